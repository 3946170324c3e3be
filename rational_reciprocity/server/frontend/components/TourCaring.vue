<template>
  <tour-step :title="opponent ? 'Care a little more' : 'Now care a little'" :waiting="!flipped">
    <template v-if="opponent">
      <p>At δ = {{ start }} you help a cooperator, but you still refuse a defector.</p>
      <p><b>Raise δ until that reply flips too.</b></p>
    </template>
    <template v-else>
      <p>
        Suppose that the other's points matter to you too. The number <b>δ</b> (delta) says how much:
        at 0 only yours count, and at 0.5 both count alike.
      </p>
      <p><b>Raise δ until your best reply flips.</b></p>
    </template>
    <template #scene>
      <div class="rr-dial">
        <tour-face :personality="opponent ? choice.personality : null" :mood="opponent ? '' : ['glad', 'flat'][reply]" />
        <div>
          <p>You care <b class="rr-reading">δ = {{ fixed(choice.delta) }}</b></p>
          <input v-model.number="delta" type="range" aria-label="How much you care, δ" min="0" :max="most" :step="choices[1].delta" />
          <tour-bands :class="{ 'rr-unseen': !(opponent && flipped) }" :game="game" :most="most" />
        </div>
      </div>
      <div class="rr-feelings">
        <h3>If the other {{ opponent ? "defects" : "cooperates" }}, what feels better?</h3>
        <div v-for="(name, own) in ['Cooperate', 'Defect']" :key="name" class="rr-feeling" :class="{ 'rr-marked': own === reply }">
          <p><b>{{ name }}</b><em v-if="own === reply">best reply</em><b class="rr-reading">{{ fixed(feels(own)) }}</b></p>
          <i class="rr-bar" :style="{ '--level': feels(own) / strongest }"></i>
          <small>
            {{ percent(1 - delta) }} of your {{ payoffs[own][opponent] }} +
            {{ percent(delta) }} of its {{ payoffs[opponent][own] }}
          </small>
        </div>
        <p class="rr-hint" :class="{ 'rr-unseen': fixed(feels(0)) !== fixed(feels(1)) }">A tie counts for defecting.</p>
      </div>
    </template>
    <template v-if="flipped" #result>
      <p v-if="!opponent">
        <b>It flipped!</b> Above δ = {{ fixed(game.delta_c) }}, cheating a cooperator no longer feels worth it.
        This threshold is called <b>δ<sub>C</sub></b>.
      </p>
      <template v-else>
        <p>
          Above δ = {{ fixed(game.delta_d) }}, called <b>δ<sub>D</sub></b>, you help even a defector.
          So one number makes three personalities:
        </p>
        <ul class="rr-cast">
          <li v-for="({ personality }, i) in game.ranges" :key="personality">
            <tour-face :personality="personality" /><span><b>{{ lab.kind(personality).label }}</b> {{ habits[i] }}</span>
          </li>
        </ul>
      </template>
    </template>
  </tour-step>
</template>

<script>
// The visitor raises δ until the best reply to an `opponent` flips: 0 cooperates and 1 defects.
const { fixed, percent } = require("format");
const { keeping } = require("tour_notes");

module.exports = {
  components: parts("TourBands", "TourFace", "TourStep"),
  inject: ["lab", "tour"],
  mixins: [keeping(({ tour, opponent }) => ({ delta: tour.lesson.cast[opponent].delta, flipped: false }))],
  props: ["opponent"],
  data() {
    const { cast, choices, game, payoffs } = this.tour.lesson;
    const start = cast[this.opponent].delta;
    const habits = ["never helps.", "would like to do as the other does.", "always helps."];
    return { choices, game, payoffs, habits, start, most: choices.at(-1).delta };
  },
  computed: {
    choice() {
      return this.choices[Math.round(this.delta / this.choices[1].delta)];
    },
    reply() {
      return this.choice.best_replies[this.opponent];
    },
    strongest() {
      return Math.max(...this.choices.flatMap(({ values }) => values.map((row) => row[this.opponent])));
    },
  },
  watch: {
    reply() {
      this.flipped = true;
    },
  },
  methods: {
    fixed,
    percent,
    feels(own) {
      return this.choice.values[own][this.opponent];
    },
  },
};
</script>
