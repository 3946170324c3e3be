<template>
  <canvas class="rr-loupe" role="img" aria-label="The cluster, enlarged" :width="side" :height="side"></canvas>
</template>

<script>
// A circle of the lattice, enlarged, and whole even where it crosses an edge.
const { imageOf } = require("colours");

module.exports = {
  inject: ["lab"],
  props: ["circle"],
  computed: {
    side() {
      return 2 * Math.ceil(this.circle.radius);
    },
  },
  mounted() {
    const { frame, geometry: { columns, rows } } = this.lab;
    const context = this.$el.getContext("2d");
    context.fillStyle = context.createPattern(imageOf(frame.codes, columns, rows, frame.scale.colours), "repeat");
    const [left, top] = [this.circle.x, this.circle.y].map((middle) => Math.round(middle - this.side / 2));
    context.translate(-left, -top);
    context.fillRect(left, top, this.side, this.side);
  },
};
</script>
