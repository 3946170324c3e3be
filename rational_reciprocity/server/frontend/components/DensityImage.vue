<template>
  <div class="rr-density" :style="box"><canvas ref="canvas" :style="extent"></canvas></div>
</template>

<script>
// The share of agents at each δ over time, as one pixel for each row of data and bin of δ.
const { MARGINS } = require("chart_options");
const { imageOf } = require("colours");

module.exports = {
  props: ["rows", "span", "colours"],
  computed: {
    box() {
      const sides = Object.entries(MARGINS).map(([side, pixels]) => [side, `${pixels}px`]);
      return Object.fromEntries(sides);
    },
    extent() {
      const [min, max] = this.span;
      const [first, last] = [this.rows[0], this.rows.at(-1)].map((row) => row?.generation ?? min);
      const percent = (generations) => `${(100 * generations) / (max - min)}%`;
      return { left: percent(first - min), width: percent(Math.max(1, last - first)) };
    },
  },
  watch: { rows: "draw" },
  mounted() {
    this.draw();
  },
  methods: {
    draw() {
      const [width, height] = [this.rows.length, this.rows[0]?.density.length];
      if (!width) return;
      const codes = new Uint8Array(width * height);
      this.rows.forEach(({ density }, x) => {
        density.forEach((code, bin) => (codes[(height - 1 - bin) * width + x] = code));
      });
      const canvas = Object.assign(this.$refs.canvas, { width, height });
      canvas.getContext("2d").drawImage(imageOf(codes, width, height, this.colours), 0, 0);
    },
  },
};
</script>
