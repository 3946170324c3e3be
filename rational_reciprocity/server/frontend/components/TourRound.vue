<template>
  <tour-step title="Play one round" :waiting="mine === null">
    <p>You meet a selfish stranger. You both choose at once, and both want points.</p>
    <p><b>Will you cooperate, or defect?</b></p>
    <template #scene>
      <div class="rr-pair">
        <p><tour-face :mood="mine === null ? 'wary' : ['sad', 'flat'][mine]" />You</p>
        <p><tour-face :personality="stranger.personality" :mood="mine === 0 ? 'glad' : 'flat'" />The stranger</p>
      </div>
      <table class="rr-board" aria-label="The points of each outcome">
        <tr>
          <td></td>
          <th scope="col">It cooperates</th>
          <th scope="col">It defects</th>
        </tr>
        <tr v-for="(name, own) in ['Cooperate', 'Defect']" :key="name">
          <th scope="row">
            <button class="rr-pick" :aria-pressed="String(mine === own)" @click="mine = own">{{ name }}</button>
          </th>
          <td v-for="other in [0, 1]" :key="other" :class="{ 'rr-marked': own === mine && other === theirs }">
            You get <b>{{ payoffs[own][other] }}</b><small>it gets {{ payoffs[other][own] }}</small>
          </td>
        </tr>
      </table>
    </template>
    <template v-if="mine !== null" #result>
      <p>
        <b>The stranger {{ theirs ? "defects" : "cooperates" }}.</b>
        You get {{ payoffs[mine][theirs] }}, and it gets {{ payoffs[theirs][mine] }}.
      </p>
      <p>
        Defecting always pays more: {{ payoffs[1][0] }} beats {{ payoffs[0][0] }}, and {{ payoffs[1][1] }}
        beats {{ payoffs[0][1] }}. So two selfish players get {{ payoffs[1][1] }} each, when both could
        have had {{ payoffs[0][0] }}. This is the Prisoner's Dilemma.
      </p>
    </template>
  </tour-step>
</template>

<script>
// A move is 0 to cooperate and 1 to defect.
const { keeping } = require("tour_notes");

module.exports = {
  components: parts("TourFace", "TourStep"),
  inject: ["tour"],
  mixins: [keeping(() => ({ mine: null }))],
  computed: {
    payoffs() {
      return this.tour.lesson.payoffs;
    },
    stranger() {
      return this.tour.lesson.cast[0];
    },
    theirs() {
      return this.stranger.best_replies[this.mine];
    },
  },
};
</script>
