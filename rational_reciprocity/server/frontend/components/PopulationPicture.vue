<template>
  <figure class="rr-picture">
    <div ref="stage" class="rr-stage">
      <div class="rr-canvas" :style="size">
        <canvas
          ref="canvas"
          role="img"
          :aria-label="frame.caption"
          :data-generation="frame.generation"
          :data-kind="geometry.kind"
        ></canvas>
        <slot :view="view"></slot>
      </div>
    </div>
    <div v-if="frame.quantiles" class="rr-quantiles" :style="{ width: size.width }">
      <span v-for="(delta, i) in frame.quantiles" :key="i">{{ i ? "" : "δ = " }}{{ fixed(delta) }}</span>
    </div>
    <colour-key :scale="frame.scale" />
  </figure>
</template>

<script>
// The population on a canvas that fills its room, with the legend below.
const { viewOf } = require("views");
const { withLegend } = require("printing");

const PRINTED_PIXELS = 1000;

module.exports = {
  components: parts("ColourKey"),
  props: { geometry: Object, frame: Object, focus: { default: null } },
  data: () => ({ room: [0, 0] }),
  computed: {
    view() {
      return viewOf(this.geometry);
    },
    pixels() {
      const [width, height] = this.room;
      const most = Math.floor(Math.min(width, height / this.view.aspect) * devicePixelRatio);
      return Math.max(1, this.view.fit(most));
    },
    size() {
      const width = this.pixels / devicePixelRatio;
      return { width: `${width}px`, height: `${width * this.view.aspect}px` };
    },
  },
  watch: { frame: "repaint", pixels: "repaint", focus: "repaint" },
  mounted() {
    this.observer = new ResizeObserver(([{ contentRect }]) => {
      this.room = [contentRect.width, contentRect.height];
    });
    this.observer.observe(this.$refs.stage);
  },
  beforeDestroy() {
    this.observer.disconnect();
  },
  methods: {
    fixed: require("format").fixed,
    repaint() {
      this.drawOn(this.$refs.canvas, this.pixels, this.focus);
    },
    printed() {
      const { columns = 1, rows = 1 } = this.geometry;
      const cell = Math.ceil(PRINTED_PIXELS / Math.max(columns, rows));
      return withLegend(this.drawOn(document.createElement("canvas"), cell * columns, null), this.frame);
    },
    drawOn(canvas, width, focus) {
      const height = Math.max(1, Math.round(width * this.view.aspect));
      if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
      const context = canvas.getContext("2d");
      context.clearRect(0, 0, width, height);
      this.view.draw(context, this.frame.codes, this.frame.scale.colours, focus);
      return canvas;
    },
  },
};
</script>
