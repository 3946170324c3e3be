<template>
  <svg class="rr-face" viewBox="0 0 40 40" aria-hidden="true">
    <rect x="1" y="1" width="38" height="38" rx="13" :fill="colour" />
    <g :stroke="ink">
      <path d="M14 15v3M26 15v3" />
      <path :d="mouth" />
    </g>
  </svg>
</template>

<script>
// An agent in the colour of its personality, or in grey while that is not known.
const MOUTHS = { glad: "M13 25q7 8 14 0", wary: "M14 27q7 3 12-1", flat: "M14 28h12", sad: "M14 30q6-6 12 0" };
const MOODS = ["glad", "wary", "wary", "flat"];

module.exports = {
  inject: ["lab"],
  props: { personality: { default: null }, mood: String },
  computed: {
    colour() {
      return this.personality === null ? "#b9c2ce" : this.lab.kind(this.personality).colour;
    },
    ink() {
      return [0, 3].includes(this.personality) ? "#ffffff" : "#1b2430";
    },
    mouth() {
      return MOUTHS[this.mood || MOODS[this.personality] || "wary"];
    },
  },
};
</script>
