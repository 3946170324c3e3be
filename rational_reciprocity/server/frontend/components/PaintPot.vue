<template>
  <div class="rr-inline rr-kind rr-pot">
    <choice v-if="traits.length > 1" :value="trait.name" label="Trait to paint" :options="options" :most="0" @input="name = $event" />
    <choice v-if="trait.switch" v-model="value" label="Action to paint" :options="actions" />
    <template v-else>
      <i v-if="kind" :style="{ background: kind.colour }" :title="kind.label"></i>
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
    // The personality that this δ gives, if it gives every agent the same.
    kind() {
      const { portrait, setup, state } = this.lab;
      const byDeltaAlone = portrait && !state.classes.length && (portrait.altruistic || this.traits.length === 1);
      const known = this.trait.name === "delta" && byDeltaAlone;
      const range = known && portrait.ranges?.find(({ high }) => this.value <= high);
      return range && setup.personalities[range.personality];
    },
  },
};
</script>
