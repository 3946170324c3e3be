<template>
  <section class="rr-card rr-game" aria-label="The game">
    <div class="rr-title"><h2>The game</h2></div>
    <div class="rr-columns">
      <div>
        <matrix :cells="payoffs" own="A" other="B">What A earns</matrix>
        <p class="rr-class"><b>{{ game.title }}.</b> {{ game.meaning }}</p>
        <p v-if="game.delta_c === null">With T = S, altruism changes nothing, so there are no thresholds.</p>
        <template v-else>
          <p>
            <b>δ<sub>C</sub> = {{ number(game.delta_c) }}</b> is (T − R)/(T − S).
            {{ side }} it, cooperating is the best reply to a cooperator.
          </p>
          <p>
            <b>δ<sub>D</sub> = {{ number(game.delta_d) }}</b> is (P − S)/(T − S).
            {{ side }} it, cooperating is the best reply to a defector.
          </p>
        </template>
      </div>
      <div>
        <h3>δ decides the personality</h3>
        <delta-axis :game="game" :thresholds="thresholds" />
      </div>
      <div>
        <h3>Who cooperates with whom</h3>
        <equilibrium-map :codes="lab.state.equilibrium_map" :thresholds="thresholds" />
      </div>
    </div>
  </section>
</template>

<script>
const { number } = require("format");

const PARTS = ["DeltaAxis", "EquilibriumMap", "Matrix"];

module.exports = {
  components: Object.fromEntries(PARTS.map((name) => [name, require(name)])),
  inject: ["lab"],
  computed: {
    game() {
      return this.lab.state.game;
    },
    payoffs() {
      const cell = (name) => ({ name, text: `= ${number(this.lab.state.values[name])}` });
      return [["R", "S"].map(cell), ["T", "P"].map(cell)];
    },
    side() {
      return this.lab.state.values.T > this.lab.state.values.S ? "Above" : "Below";
    },
    thresholds() {
      const { colours } = this.lab.setup;
      return [
        { name: "C", value: this.game.delta_c, colour: colours.delta_c },
        { name: "D", value: this.game.delta_d, colour: colours.delta_d },
      ].filter(({ value }) => value !== null && value >= 0 && value <= 1);
    },
  },
  methods: { number },
};
</script>
