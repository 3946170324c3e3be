<template>
  <section class="rr-card rr-encounter" aria-label="Encounter explorer" tabindex="-1">
    <div class="rr-title">
      <h2>One encounter</h2>
      <p class="rr-hint">Move the sliders, or click an agent or the map below.</p>
    </div>
    <p class="rr-verdict" aria-live="polite">{{ encounter.explanation }}</p>
    <div class="rr-columns">
      <div v-for="(player, i) in encounter.players" :key="i">
        <label class="rr-inline">
          <b>δ of {{ names[i] }}</b>
          <input
            type="range"
            :aria-label="'δ of ' + names[i]"
            min="0"
            max="1"
            step="0.01"
            :value="deltas[i]"
            @input="move(i, Number($event.target.value))"
          />
          <span class="rr-reading">{{ number(deltas[i]) }}</span>
        </label>
        <p class="rr-kind"><i :style="{ background: kind(player).colour }"></i>{{ kind(player).label }}</p>
        <matrix :cells="subjective(player)" :own="names[i]" :other="names[1 - i]" mark="best reply">
          How {{ names[i] }} values each outcome
        </matrix>
      </div>
      <div>
        <p class="rr-inline"><b>The equilibrium</b></p>
        <p class="rr-kind">
          On average A earns {{ number(encounter.players[0].earns, 2) }} and B earns
          {{ number(encounter.players[1].earns, 2) }}.
        </p>
        <matrix :cells="outcomes" own="A" other="B">How often each outcome happens</matrix>
      </div>
    </div>
    <p v-if="encounter.caveat" class="rr-hint">{{ encounter.caveat }}</p>
    <notice at="encounter" />
  </section>
</template>

<script>
const { number, percent } = require("format");

module.exports = {
  components: { Matrix: require("Matrix"), Notice: require("Notice") },
  inject: ["lab"],
  data: () => ({ names: ["A", "B"], draft: null }),
  computed: {
    encounter() {
      return this.lab.encounter;
    },
    deltas() {
      return this.draft ?? this.encounter.players.map(({ delta }) => delta);
    },
    outcomes() {
      const cell = (share) => ({ text: percent(share), marked: share > 0 });
      return this.encounter.outcomes.map((row) => row.map(cell));
    },
  },
  methods: {
    number,
    kind({ personality }) {
      return this.lab.setup.personalities[personality];
    },
    subjective({ values, best_replies }) {
      const cell = (row, column) => ({
        text: number(values[row][column]),
        marked: best_replies[column] === row,
      });
      return [0, 1].map((row) => [cell(row, 0), cell(row, 1)]);
    },
    async move(player, delta) {
      const draft = (this.draft = this.deltas.map((old, i) => (i === player ? delta : old)));
      await this.lab.explore(...draft);
      if (this.draft === draft) this.draft = null;
    },
  },
};
</script>
