<template>
  <div>
    <div class="rr-bands">
      <i v-for="range in portrait.ranges" :key="range.low" :style="band(range)"></i>
      <span
        v-for="threshold in thresholds"
        :key="threshold.name"
        class="rr-threshold"
        :class="'rr-threshold-' + threshold.name"
        :style="{ left: 100 * threshold.along + '%' }"
      >δ<sub>{{ threshold.name }}</sub></span>
    </div>
    <div class="rr-ends"><span v-for="end in portrait.span" :key="end">{{ describeEnd(end) }}</span></div>
    <ul class="rr-ranges">
      <li v-for="range in portrait.ranges" :key="range.low">
        <i :style="{ background: lab.kind(range.personality).colour }"></i>
        <span>
          <b>{{ lab.kind(range.personality).label }}</b>, δ from {{ number(range.low, digits) }} to {{ number(range.high, digits) }}:
          {{ lab.kind(range.personality).meaning }}
        </span>
      </li>
    </ul>
  </div>
</template>

<script>
// The range of δ, split into personalities.
const { number } = require("format");

const meaningOf = (delta) => (delta < 0 ? "spiteful" : { 0: "selfish", 1: "selfless" }[delta]);

module.exports = {
  inject: ["lab"],
  props: ["portrait", "thresholds", "digits"],
  methods: {
    number,
    describeEnd(delta) {
      const meaning = this.portrait.altruistic && meaningOf(delta);
      return meaning ? `${number(delta)}, ${meaning}` : number(delta);
    },
    band(range) {
      const [low, high] = this.portrait.span;
      const width = `${(100 * (range.high - range.low)) / (high - low)}%`;
      return { width, background: this.lab.kind(range.personality).colour };
    },
  },
};
</script>
