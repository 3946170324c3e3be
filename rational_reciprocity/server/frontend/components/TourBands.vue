<template>
  <div class="rr-strip" role="img" :aria-label="summary">
    <i v-for="range in game.ranges" :key="range.low" :style="band(range)"></i>
    <span v-for="({ name, value }, i) in thresholds" :key="name" :class="i ? 'rr-after' : 'rr-before'" :style="{ left: percent(value / most) }">
      δ<sub>{{ name }}</sub> = {{ fixed(value) }}
    </span>
  </div>
</template>

<script>
// The personalities along δ, from 0 to `most`, and the two thresholds between them.
const { fixed } = require("format");

module.exports = {
  inject: ["lab"],
  props: ["game", "most"],
  computed: {
    thresholds() {
      const both = [{ name: "C", value: this.game.delta_c }, { name: "D", value: this.game.delta_d }];
      return both.sort((a, b) => a.value - b.value);
    },
    summary() {
      const describe = ({ personality, low }) => `${this.lab.kind(personality).label} from δ = ${fixed(low)}.`;
      return this.game.ranges.map(describe).join(" ");
    },
  },
  methods: {
    fixed,
    percent: (share) => `${100 * share}%`,
    band({ personality, low, high }) {
      const width = this.percent((Math.min(high, this.most) - low) / this.most);
      return { width, background: this.lab.kind(personality).colour };
    },
  },
};
</script>
