<template>
  <span class="rr-inline rr-trait">
    <input
      type="range"
      :aria-label="label"
      :min="trait.low"
      :max="trait.high"
      :step="trait.step"
      :value="value"
      @input="$emit('input', Number($event.target.value))"
    />
    <span class="rr-reading">{{ reading }}</span>
  </span>
</template>

<script>
// A value within a trait's range.
const { number } = require("format");

module.exports = {
  props: ["value", "trait", "label"],
  computed: {
    reading() {
      return number(this.value, Math.max(0, 1 - Math.round(Math.log10(this.trait.step))));
    },
  },
};
</script>
