<template>
  <figure class="rr-mutant-map">
    <h3>{{ title }}</h3>
    <div class="rr-mutant-plot">
      <span class="rr-map-y"><span>{{ ends[0] }}</span><span class="rr-name">δ of the mutant</span><span>{{ ends[1] }}</span></span>
      <div v-if="!shades" class="rr-map-square rr-hint rr-blank">Working it out…</div>
      <div
        v-show="shades"
        class="rr-map-square"
        tabindex="0"
        role="img"
        :aria-label="title + ', for every pair of δ. The arrow keys read its numbers.'"
        @pointerdown="onPoint"
        @pointermove="onPoint"
        @keydown="onKey"
      >
        <canvas ref="canvas"></canvas>
        <template v-if="shades">
          <svg viewBox="0 0 1 1" aria-hidden="true">
            <path class="rr-diagonal" d="M0 1L1 0" />
            <path v-for="place in restingPlaces" :key="place.mark" class="rr-stretch" :d="place.path" />
          </svg>
          <i v-if="population" class="rr-mean" :style="{ left: 100 * along(population.mean_delta) + '%' }"></i>
          <i v-for="place in restingPlaces" :key="place.mark" class="rr-place" :style="place.middle">{{ place.mark }}</i>
          <i v-if="value" class="rr-cursor" :style="spot(deltas[value.resident], deltas[value.mutant])"></i>
        </template>
      </div>
      <svg class="rr-crowd" viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true"><path :d="bars" /></svg>
      <span class="rr-map-x"><span>{{ ends[0] }}</span>δ of all the others<span>{{ ends[1] }}</span></span>
    </div>
    <div class="rr-ramp">
      <template v-if="legend">
        <span>{{ legend.low }}</span><i :style="{ background: gradientOf(legend.colours) }"></i><span>{{ legend.high }}</span>
      </template>
    </div>
  </figure>
</template>

<script>
// One value for each pair of a resident's and a mutant's δ, with the population along its foot.
const { gradientOf, imageOf } = require("colours");
const { along, clamp, number } = require("format");

const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

module.exports = {
  inject: ["lab"],
  props: {
    title: String,
    deltas: Array,
    shades: Uint8Array,
    legend: Object,
    places: Array,
    population: Object, // a row of the charts
    value: Object, // the cell that is pointed at
  },
  computed: {
    range() {
      return this.deltas ? [this.deltas[0], this.deltas.at(-1)] : this.lab.state.delta_range;
    },
    ends() {
      return this.range.map((end) => number(end));
    },
    restingPlaces() {
      return this.places
        .filter(({ isSlope }) => !isSlope)
        .map(({ low, high, mark }) => {
          const [from, to] = [this.along(low), this.along(high)];
          const middle = (low + high) / 2;
          return { mark, path: `M${from} ${1 - from}L${to} ${1 - to}`, middle: this.spot(middle, middle) };
        });
    },
    // The rows give each bin's share as a shade on a log scale, so a few mutants show as well.
    bars() {
      if (!this.shades || !this.population) return "";
      const { density } = this.population;
      const [low, high] = this.lab.state.delta_range;
      const edge = (bin) => this.along(low + ((high - low) * bin) / density.length);
      const tallest = Math.max(...density, 1);
      return density.map((shade, bin) => `M${edge(bin)} 1V${1 - shade / tallest}H${edge(bin + 1)}V1Z`).join("");
    },
  },
  watch: { shades: "draw" },
  mounted() {
    this.draw();
  },
  methods: {
    gradientOf,
    // Each value of δ lies in the middle of its cell, the two ends too.
    along(delta) {
      const size = this.deltas.length;
      return (0.5 + (size - 1) * along(this.range, delta)) / size;
    },
    spot(resident, mutant) {
      return { left: `${100 * this.along(resident)}%`, top: `${100 * (1 - this.along(mutant))}%` };
    },
    draw() {
      if (!this.shades) return;
      const size = this.deltas.length;
      imageOf(this.shades, size, size, this.legend.colours, this.$refs.canvas);
    },
    choose(resident, mutant) {
      const within = (position) => clamp(Math.floor(position), 0, this.deltas.length - 1);
      this.$emit("input", { resident: within(resident), mutant: within(mutant) });
    },
    onPoint({ currentTarget, clientX, clientY }) {
      const { left, bottom, width } = currentTarget.getBoundingClientRect();
      const cellWidth = width / this.deltas.length;
      this.choose((clientX - left) / cellWidth, (bottom - clientY) / cellWidth);
    },
    onKey(event) {
      if (!(event.key in STEPS)) return;
      event.preventDefault();
      const [right, up] = STEPS[event.key];
      const { resident, mutant } = this.value ?? { resident: 0, mutant: 0 };
      this.choose(resident + right, mutant + up);
    },
  },
};
</script>
