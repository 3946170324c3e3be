<template>
  <section class="rr-card rr-encounter" aria-label="Encounter explorer" tabindex="-1">
    <div class="rr-title">
      <h2>One encounter</h2>
      <p v-if="!encounter.left_out" class="rr-hint">Move the sliders, or click an agent or the map below.</p>
      <zoom-button />
    </div>
    <div v-if="classes.length" class="rr-sides">
      <label v-for="(name, i) in names" :key="name" class="rr-inline">
        <b>{{ name }} is</b>
        <choice :value="encounter.classes[i]" :label="'Class of ' + name" :options="classes" :most="0" @input="choose(i, $event)" />
      </label>
    </div>
    <p v-if="encounter.left_out" class="rr-left-out">{{ encounter.left_out }}</p>
    <template v-else>
      <p class="rr-verdict" aria-live="polite">{{ encounter.explanation }}</p>
      <div class="rr-columns">
        <div v-for="(player, i) in encounter.players" :key="i">
          <div v-for="trait in player.sliders" :key="trait.name" class="rr-inline">
            <b>{{ trait.label }} of {{ names[i] }}</b>
            <choice v-if="trait.switch" :value="pair[i][trait.name]" :label="trait.label + ' of ' + names[i]" :options="actions" @input="move(i, trait.name, $event)" />
            <trait-slider
              v-else
              :value="pair[i][trait.name]"
              :trait="zoomedIn(trait, i)"
              :label="trait.label + ' of ' + names[i]"
              @input="move(i, trait.name, $event)"
            />
          </div>
          <p class="rr-kind"><i :style="{ background: lab.kind(player.personality).colour }"></i>{{ lab.kind(player.personality).label }}</p>
          <matrix v-if="player.values" :cells="subjective(player)" :own="names[i]" :other="names[1 - i]" mark="best reply">
            How {{ names[i] }} values each outcome
          </matrix>
          <p v-if="player.cost">Its traits cost it {{ number(player.cost) }} in each generation.</p>
        </div>
        <div>
          <p class="rr-inline"><b>{{ encounter.is_equilibrium ? "The equilibrium" : "What they do" }}</b></p>
          <p class="rr-kind">
            On average A earns {{ number(encounter.players[0].earns, 2) }} and B earns
            {{ number(encounter.players[1].earns, 2) }}.
          </p>
          <matrix :cells="outcomes" own="A" other="B">How often each outcome happens</matrix>
        </div>
      </div>
      <p v-if="encounter.caveat" class="rr-hint">{{ encounter.caveat }}</p>
      <p v-if="lab.state.own_model" class="rr-hint">This is the bare game, without any rules that your model adds.</p>
    </template>
    <notice at="encounter" />
  </section>
</template>

<script>
const { number, percent } = require("format");

module.exports = {
  components: parts("Choice", "Matrix", "Notice", "TraitSlider", "ZoomButton"),
  inject: ["lab"],
  data: () => ({
    names: ["A", "B"],
    actions: [{ value: 1, label: "Cooperate" }, { value: 0, label: "Defect" }],
    draft: null,
  }),
  computed: {
    encounter() {
      return this.lab.encounter;
    },
    classes() {
      return this.lab.state.classes.map(({ label }, value) => ({ label, value }));
    },
    pair() {
      return this.draft ?? this.encounter.players.map(({ traits }) => traits);
    },
    outcomes() {
      const cell = (share) => ({ text: percent(share), marked: share > 0 });
      return this.encounter.outcomes.map((row) => row.map(cell));
    },
  },
  methods: {
    number,
    // A slider of δ spans what the map shows.
    zoomedIn(trait, player) {
      const { zoomed, windows } = this.lab.portrait;
      return zoomed && trait.name === "delta" ? { ...trait, ...windows[player] } : trait;
    },
    subjective({ values, best_replies }) {
      const cell = (row, column) => ({
        text: number(values[row][column]),
        marked: best_replies[column] === row,
      });
      return [0, 1].map((row) => [cell(row, 0), cell(row, 1)]);
    },
    choose(player, position) {
      const classes = this.encounter.classes.map((old, i) => (i === player ? position : old));
      this.lab.ask("classes", classes, { at: "encounter" });
    },
    async move(player, name, value) {
      const draft = (this.draft = this.pair.map((old, i) => (i === player ? { ...old, [name]: value } : old)));
      await this.lab.explore(...draft);
      if (this.draft === draft) this.draft = null;
    },
  },
};
</script>
