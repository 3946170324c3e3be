<template>
  <figure class="rr-map">
    <div class="rr-map-plot">
      <span class="rr-map-y">
        <span>{{ ends.b[0] }}</span>{{ portrait.other_span ? "δ of B" : "B has no δ" }}<span>{{ ends.b[1] }}</span>
      </span>
      <div class="rr-map-square" @pointerdown="onDown" @pointermove="onMove">
        <canvas ref="canvas" role="img" aria-label="The probability that A cooperates, for every pair of δ"></canvas>
        <svg viewBox="0 0 1 1" aria-hidden="true">
          <path
            v-for="{ name, along, colour } in thresholds"
            :key="name"
            :d="'M' + along + ' 0V1' + (portrait.alike ? 'M0 ' + (1 - along) + 'H1' : '')"
            :stroke="colour"
          />
        </svg>
        <i v-if="lab.encounter.players" class="rr-cursor rr-chosen" :style="marker"></i>
      </div>
      <span class="rr-map-x"><span>{{ ends.a[0] }}</span>δ of A<span>{{ ends.a[1] }}</span></span>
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
const { along, clamp, number } = require("format");

module.exports = {
  components: { ColourKey: require("ColourKey") },
  inject: ["lab"],
  props: ["portrait", "thresholds"],
  computed: {
    ends() {
      const labels = (span) => (span ?? []).map((end) => number(end));
      return { a: labels(this.portrait.span), b: labels(this.portrait.other_span) };
    },
    marker() {
      const spans = [this.portrait.span, this.portrait.other_span];
      const place = ({ traits }, i) => (spans[i] ? along(spans[i], traits.delta) : 0.5);
      const [a, b] = this.lab.encounter.players.map(place);
      return { left: `${100 * a}%`, top: `${100 * (1 - b)}%`, width: "14px" };
    },
  },
  watch: { portrait: "draw" },
  mounted() {
    this.draw();
  },
  methods: {
    draw() {
      const side = Math.sqrt(this.portrait.map.length);
      const image = imageOf(this.portrait.map, side, side, this.lab.setup.equilibria.colours);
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
      const at = ([low, high], pixels) => ({
        delta: clamp(low + (high - low) * (pixels / width).toFixed(2), low, high),
      });
      const { span, other_span } = this.portrait;
      this.lab.explore(at(span, clientX - left), other_span ? at(other_span, bottom - clientY) : {});
    },
  },
};
</script>
