<template>
  <section class="rr-card rr-game" aria-label="The game">
    <div class="rr-title"><h2>The game</h2></div>
    <div class="rr-columns">
      <div>
        <matrix :cells="payoffs" own="A" other="B">What A earns</matrix>
        <p><b>{{ game.title }}.</b> {{ game.meaning }}</p>
        <p v-if="portrait.altruistic && !portrait.thresholds.length">
          With T = S, altruism changes nothing, so there are no thresholds.
        </p>
        <p v-for="{ name, value, above } in portrait.thresholds" :key="name">
          <b>δ<sub>{{ name }}</sub> = {{ number(value, digits) }}</b>{{ portrait.altruistic ? " is " + formulas[name] : "" }}.
          {{ above ? "Above" : "Below" }} it, cooperating is the best reply to a {{ opponents[name] }}.
        </p>
      </div>
      <div v-if="portrait.left_out">
        <p v-if="portrait.left_out !== lab.encounter.left_out" class="rr-left-out">{{ portrait.left_out }}</p>
      </div>
      <template v-else>
        <div>
          <h3>δ decides the personality{{ portrait.name && " of " + portrait.name }}</h3>
          <delta-axis :portrait="portrait" :thresholds="thresholds" :digits="digits" />
        </div>
        <div>
          <h3>Who cooperates with whom</h3>
          <equilibrium-map :portrait="portrait" :thresholds="thresholds" />
        </div>
      </template>
    </div>
    <p v-if="portrait.note" class="rr-hint rr-held">{{ portrait.note }}</p>
  </section>
</template>

<script>
const { along, number } = require("format");

module.exports = {
  components: parts("DeltaAxis", "EquilibriumMap", "Matrix"),
  inject: ["lab"],
  data: () => ({
    formulas: { C: "(T − R)/(T − S)", D: "(P − S)/(T − S)" },
    opponents: { C: "cooperator", D: "defector" },
  }),
  computed: {
    portrait() {
      return this.lab.portrait;
    },
    digits() {
      return Math.max(3, this.portrait.band?.digits ?? 0); // enough to tell the thresholds apart
    },
    game() {
      return this.lab.state.game;
    },
    payoffs() {
      const cell = (name) => ({ name, text: `= ${number(this.lab.state.values[name])}` });
      return [["R", "S"].map(cell), ["T", "P"].map(cell)];
    },
    thresholds() {
      const { colours } = this.lab.setup;
      const drawn = ({ name, value }) => ({
        name,
        value,
        along: along(this.portrait.span, value),
        colour: name === "C" ? colours.delta_c : colours.delta_d,
      });
      return this.portrait.thresholds.map(drawn).filter((each) => each.along >= 0 && each.along <= 1);
    },
  },
  methods: { number },
};
</script>
