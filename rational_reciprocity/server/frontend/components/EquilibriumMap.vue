<template>
  <figure class="rr-map">
    <div class="rr-map-plot">
      <span class="rr-map-y"><span>0</span>δ of B<span>1</span></span>
      <div class="rr-map-square" @pointerdown="onDown" @pointermove="onMove">
        <canvas ref="canvas" role="img" aria-label="The probability that A cooperates, for every pair of δ"></canvas>
        <svg viewBox="0 0 1 1" aria-hidden="true">
          <path
            v-for="{ name, value, colour } in thresholds"
            :key="name"
            :d="'M' + value + ' 0V1M0 ' + (1 - value) + 'H1'"
            :stroke="colour"
          />
        </svg>
        <i class="rr-cursor rr-chosen" :style="marker"></i>
      </div>
      <span class="rr-map-x"><span>0</span>δ of A<span>1</span></span>
    </div>
    <p class="rr-series rr-hint">
      <span v-for="{ name, colour } in thresholds" :key="name"><i :style="{ background: colour }"></i>δ<sub>{{ name }}</sub></span>
    </p>
    <colour-key :scale="lab.setup.equilibria" />
  </figure>
</template>

<script>
// Who cooperates with whom. A click or a drag picks the pair that the explorer shows.
const { imageOf } = require("colours");
const { clamp } = require("format");

module.exports = {
  components: { ColourKey: require("ColourKey") },
  inject: ["lab"],
  props: ["codes", "thresholds"],
  computed: {
    marker() {
      const [a, b] = this.lab.encounter.players;
      return { left: `${100 * a.delta}%`, top: `${100 * (1 - b.delta)}%`, width: "14px" };
    },
  },
  watch: { codes: "draw" },
  mounted() {
    this.draw();
  },
  methods: {
    draw() {
      const side = Math.sqrt(this.codes.length);
      const image = imageOf(this.codes, side, side, this.lab.setup.equilibria.colours);
      const canvas = Object.assign(this.$refs.canvas, { width: side, height: side });
      canvas.getContext("2d").drawImage(image, 0, 0);
    },
    onDown(event) {
      event.currentTarget.setPointerCapture(event.pointerId);
      this.onMove(event);
    },
    onMove({ currentTarget, pointerId, clientX, clientY }) {
      if (!currentTarget.hasPointerCapture(pointerId)) return;
      const { left, bottom, width } = currentTarget.getBoundingClientRect();
      const delta = (pixels) => clamp(pixels / width, 0, 1).toFixed(2);
      this.lab.explore(delta(clientX - left), delta(bottom - clientY));
    },
  },
};
</script>
