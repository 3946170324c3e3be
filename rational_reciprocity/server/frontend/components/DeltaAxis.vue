<template>
  <div class="rr-delta-axis">
    <div class="rr-bands">
      <i v-for="range in game.ranges" :key="range.low" :style="band(range)"></i>
      <span
        v-for="threshold in thresholds"
        :key="threshold.name"
        class="rr-threshold"
        :class="'rr-threshold-' + threshold.name"
        :style="{ left: 100 * threshold.value + '%' }"
      >δ<sub>{{ threshold.name }}</sub></span>
    </div>
    <div class="rr-ends"><span>0, selfish</span><span>1, selfless</span></div>
    <ul class="rr-ranges">
      <li v-for="range in game.ranges" :key="range.low">
        <i :style="{ background: kind(range).colour }"></i>
        <span>
          <b>{{ kind(range).label }}</b>, δ from {{ number(range.low) }} to {{ number(range.high) }}:
          {{ kind(range).meaning }}
        </span>
      </li>
    </ul>
  </div>
</template>

<script>
// The range of δ, split into personalities.
module.exports = {
  inject: ["lab"],
  props: ["game", "thresholds"],
  methods: {
    number: require("format").number,
    kind({ personality }) {
      return this.lab.setup.personalities[personality];
    },
    band(range) {
      return { width: `${100 * (range.high - range.low)}%`, background: this.kind(range).colour };
    },
  },
};
</script>
