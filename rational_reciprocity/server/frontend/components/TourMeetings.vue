<template>
  <tour-step title="Who earns what?" :waiting="!allMet">
    <p>Agents see each other's δ, and then choose by their feelings. But evolution counts only real points.</p>
    <p><b>Try each of the three opponents.</b></p>
    <template #scene>
      <table class="rr-board rr-meetings" aria-label="What each personality earns against each">
        <tr>
          <td></td>
          <th v-for="({ personality }, other) in cast" :key="other" scope="col">
            <button class="rr-pick" :aria-pressed="String(other === opponent)" @click="meet(other)">
              <tour-face :personality="personality" /><span>Against {{ lab.kind(personality).label.toLowerCase() }}s</span>
            </button>
          </th>
        </tr>
        <tr v-for="({ personality, delta }, own) in cast" :key="own">
          <th scope="row">
            <tour-face :personality="personality" />
            <span>{{ lab.kind(personality).label }}<small>δ = {{ delta }}</small></span>
          </th>
          <td v-for="(_, other) in cast" :key="other" :class="{ 'rr-marked': other === opponent }">
            <template v-if="met.includes(other)"><b>{{ earns(own, other) }}</b><small>{{ conduct(own, other) }}</small></template>
            <template v-else>?</template>
          </td>
        </tr>
      </table>
    </template>
    <template v-if="opponent !== null" #result>
      <p v-if="opponent === 0">
        A defector robs those who always help. The conditional cooperator sees it coming and defects
        too, so it earns {{ earns(1, 0) }}, no less than a defector would.
      </p>
      <p v-else-if="opponent === 1">
        Two conditional cooperators cannot be sure of each other, so at this δ each helps only
        {{ percent(tour.lesson.cooperates[1][1]) }} of the time. Still, {{ earns(1, 1) }} beats the
        {{ earns(0, 1) }} that a defector gets from them.
      </p>
      <p v-else>
        Those who always help get help from all who care enough. But a defector takes {{ earns(0, 2) }}
        from them, so they cannot get started alone.
      </p>
      <p v-if="allMet">
        <b>Among defectors, a conditional cooperator loses nothing. Beside its own kind, it gains.</b>
        Is that enough?
      </p>
    </template>
  </tour-step>
</template>

<script>
// The cast is a defector (0), a conditional cooperator (1) and an unconditional one (2).
const { number, percent } = require("format");
const { keeping } = require("tour_notes");

module.exports = {
  components: parts("TourFace", "TourStep"),
  inject: ["lab", "tour"],
  mixins: [keeping(() => ({ opponent: null, met: [] }))],
  computed: {
    cast() {
      return this.tour.lesson.cast;
    },
    allMet() {
      return this.cast.every((_, other) => this.met.includes(other));
    },
  },
  methods: {
    percent,
    meet(other) {
      this.opponent = other;
      this.met = [...this.met, other];
    },
    earns(own, other) {
      return number(this.tour.lesson.earns[own][other], 1);
    },
    conduct(own, other) {
      const chance = this.tour.lesson.cooperates[own][other];
      return { 0: "defects", 1: "helps" }[chance] ?? `helps ${percent(chance)}`;
    },
  },
};
</script>
