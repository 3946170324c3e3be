<template>
  <div class="rr-density" :style="box"><canvas ref="canvas" :style="extent"></canvas></div>
</template>

<script>
// The share of agents at each δ over time, as one pixel for each row of data and bin of δ.
const { imageOf } = require("colours");
const { inPixels } = require("format");

// Whole populations sit in the first or last bin. There a thin bright row would merge with the
// page, so it is drawn three times as thick, inside a dark border.
const [THICKENING, BORDER] = [2, 2];
const RIM = THICKENING + BORDER;

module.exports = {
  props: ["rows", "span", "colours", "margins"],
  computed: {
    box() {
      return inPixels(this.margins);
    },
    bins() {
      return this.rows[0]?.density.length;
    },
    extent() {
      const [min, max] = this.span;
      const [first, last] = [this.rows[0], this.rows.at(-1)].map((row) => row?.generation ?? min);
      const percent = (generations) => `${(100 * generations) / (max - min)}%`;
      const rim = (100 * RIM) / this.bins;
      const across = { left: percent(first - min), width: percent(Math.max(1, last - first)) };
      return { ...across, top: `${-rim}%`, height: `${100 + 2 * rim}%` };
    },
  },
  watch: { rows: "draw" },
  mounted() {
    this.draw();
  },
  methods: {
    draw() {
      const [width, height, last] = [this.rows.length, this.bins + 2 * RIM, this.bins - 1];
      if (!width) return;
      const codes = new Uint8Array(width * height);
      for (let y = BORDER; y < height - BORDER; y++) {
        const bin = Math.min(last, Math.max(0, last + RIM - y));
        this.rows.forEach(({ density }, x) => (codes[y * width + x] = density[bin]));
      }
      imageOf(codes, width, height, this.colours, this.$refs.canvas);
    },
  },
};
</script>
