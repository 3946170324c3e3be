<template>
  <div class="rr-inline rr-kind rr-pot">
    <choice v-if="traits.length > 1" :value="trait.name" label="Trait to paint" :options="options" :most="0" @input="name = $event" />
    <choice v-if="trait.switch" v-model="value" label="Action to paint" :options="actions" />
    <template v-else>
      <i v-if="kind" :style="{ background: kind.colour }"></i>
      <choice v-if="kind" class="rr-named" :value="range.personality" label="Personality to paint" :options="personalities" :most="0" @input="choose" />
      <template v-if="traits.length === 1">{{ trait.label }}</template>
      <trait-slider v-model="value" :trait="trait" :label="trait.label + ' to paint'" />
    </template>
  </div>
</template>

<script>
// What the brush holds: one trait, and a value for it.
const { clamp } = require("format");

module.exports = {
  components: parts("Choice", "TraitSlider"),
  inject: ["lab"],
  data: () => ({
    actions: [{ value: 1, label: "Cooperators" }, { value: 0, label: "Defectors" }],
    name: null,
    values: { delta: 0.19 }, // in the first game, a conditional cooperator: the one that can invade
  }),
  computed: {
    traits() {
      return this.lab.state.paints;
    },
    options() {
      return this.traits.map(({ name, label }) => ({ value: name, label }));
    },
    trait() {
      return this.traits.find(({ name }) => name === this.name) ?? this.traits[0];
    },
    value: {
      get() {
        const { name, low, high } = this.trait;
        return clamp(this.values[name] ?? high, low, high);
      },
      set(value) {
        this.$set(this.values, this.trait.name, value);
      },
    },
    paint() {
      return { trait: this.trait.name, value: this.value };
    },
    // The personalities along δ, if a δ gives every agent the same one.
    ranges() {
      const { portrait, state } = this.lab;
      const byDeltaAlone = portrait && !state.classes.length && (portrait.altruistic || this.traits.length === 1);
      return (this.trait.name === "delta" && byDeltaAlone && portrait.ranges) || [];
    },
    range() {
      return this.ranges.find(({ high }) => this.value <= high);
    },
    kind() {
      return this.range && this.lab.kind(this.range.personality);
    },
    personalities() {
      const present = new Set(this.ranges.map(({ personality }) => personality));
      return [...present].map((value) => ({ value, label: this.lab.kind(value).label }));
    },
  },
  methods: {
    choose(personality) {
      const { low, high } = this.ranges.find((range) => range.personality === personality);
      this.value = Number(((low + high) / 2).toPrecision(6));
    },
  },
};
</script>
