<template>
  <figure class="rr-map">
    <div class="rr-map-plot">
      <span class="rr-map-y">
        <span>{{ ends.b[0] }}</span>
        <span class="rr-name">{{ portrait.windows[1] ? "δ of B" : "B has no δ" }}</span>
        <span>{{ ends.b[1] }}</span>
      </span>
      <div class="rr-map-square" @pointerdown="onDown" @pointermove="onMove">
        <canvas ref="canvas" role="img" aria-label="The probability that A cooperates, for every pair of δ"></canvas>
        <svg viewBox="0 0 1 1" aria-hidden="true">
          <path
            v-for="{ name, along, colour } in lines"
            :key="name"
            :d="'M' + along + ' 0V1' + (portrait.alike ? 'M0 ' + (1 - along) + 'H1' : '')"
            :stroke="colour"
          />
        </svg>
        <i v-if="marker" class="rr-cursor rr-chosen" :style="marker"></i>
      </div>
      <span class="rr-map-x"><span>{{ ends.a[0] }}</span>δ of A<span>{{ ends.a[1] }}</span></span>
    </div>
    <p class="rr-series rr-hint">
      <span v-for="{ name, value, colour } in lines" :key="name">
        <i :style="{ background: colour }"></i>δ<sub>{{ name }}</sub>{{ portrait.zoomed ? " = " + label(value, portrait.band) : "" }}
      </span>
    </p>
    <colour-key :scale="lab.setup.equilibria" />
    <zoom-button />
  </figure>
</template>

<script>
// Who cooperates with whom. A click or a drag picks the pair that the explorer shows.
const { imageOf } = require("colours");
const { along, clamp, number } = require("format");

const placeIn = ({ low, high }, delta) => along([low, high], delta);
const isShown = (place) => place >= 0 && place <= 1;

module.exports = {
  components: parts("ColourKey", "ZoomButton"),
  inject: ["lab"],
  props: ["portrait", "thresholds"],
  computed: {
    ends() {
      const labels = (axis) => (axis ? [axis.low, axis.high].map((end) => this.label(end, axis)) : []);
      const [a, b] = this.portrait.windows.map(labels);
      return { a, b };
    },
    lines() {
      const placed = (each) => ({ ...each, along: placeIn(this.portrait.windows[0], each.value) });
      return this.thresholds.map(placed).filter((each) => isShown(each.along));
    },
    marker() {
      const { windows } = this.portrait;
      const place = ({ traits }, i) => (windows[i] ? placeIn(windows[i], traits.delta) : 0.5);
      const [a, b] = this.lab.encounter.players?.map(place) ?? [];
      if (!isShown(a) || !isShown(b)) return null;
      return { left: `${100 * a}%`, top: `${100 * (1 - b)}%`, width: "14px" };
    },
  },
  watch: { portrait: "draw" },
  mounted() {
    this.draw();
  },
  methods: {
    label: (delta, { digits }) => number(delta, Math.max(3, digits)),
    draw() {
      const side = Math.sqrt(this.portrait.map.length);
      imageOf(this.portrait.map, side, side, this.lab.setup.equilibria.colours, this.$refs.canvas);
    },
    onDown(event) {
      event.currentTarget.setPointerCapture(event.pointerId);
      this.onMove(event);
    },
    onMove({ currentTarget, pointerId, clientX, clientY }) {
      if (!currentTarget.hasPointerCapture(pointerId)) return;
      const { left, bottom, width } = currentTarget.getBoundingClientRect();
      const at = ({ low, high, digits }, pixels) => ({
        delta: clamp(+(low + ((high - low) * pixels) / width).toFixed(digits), low, high),
      });
      const [a, b] = this.portrait.windows;
      this.lab.explore(at(a, clientX - left), b ? at(b, bottom - clientY) : {});
    },
  },
};
</script>
