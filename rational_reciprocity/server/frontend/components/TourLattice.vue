<template>
  <div class="rr-lattice">
    <template v-if="ready">
      <p class="rr-title">
        <span>Generation <b class="rr-reading">{{ count(lab.frame.generation) }}</b></span>
        <span>Cooperation <b class="rr-reading">{{ percent(lab.history.now.cooperation) }}</b></span>
      </p>
      <population-picture :geometry="lab.geometry" :frame="frame">
        <svg v-if="points" class="rr-spotlight" :viewBox="[0, 0, lab.geometry.columns, lab.geometry.rows].join(' ')" aria-hidden="true">
          <path :d="shade" />
        </svg>
      </population-picture>
      <small v-if="circle" class="rr-moved" :class="{ 'rr-unseen': !points || !shift.some(Boolean) }">The grid's edges are joined. We moved the view to centre the circle.</small>
    </template>
  </div>
</template>

<script>
// The lab's population, once it is the tour's. It keeps a `circle` whole, and dims the rest
// while it `points` at that.
const { count, percent } = require("format");

module.exports = {
  components: parts("PopulationPicture"),
  inject: ["lab"],
  props: ["ready", "circle", "points"],
  computed: {
    // By how many cells the view moves right and down. It stays unless an edge would cut the circle.
    shift() {
      const [{ x, y, radius }, { columns, rows }] = [this.circle, this.lab.geometry];
      const isCut = Math.min(x, y, columns - x, rows - y) < radius;
      return isCut ? [Math.round(columns / 2 - x), Math.round(rows / 2 - y)] : [0, 0];
    },
    frame() {
      const { frame, geometry: { columns, rows } } = this.lab;
      if (!this.circle) return frame;
      const [right, down] = this.shift;
      const source = (i) => ((Math.floor(i / columns) - down + rows) % rows) * columns + ((i - right + columns) % columns);
      return Object.freeze({ ...frame, codes: frame.codes.map((_, i) => frame.codes[source(i)]) });
    },
    shade() {
      const [{ x, y, radius: r }, { columns, rows }, [right, down]] = [this.circle, this.lab.geometry, this.shift];
      const hole = `M${x + right - r} ${y + down}a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0z`;
      return `M-9 -9H${columns + 9}V${rows + 9}H-9z${hole}`;
    },
  },
  methods: { count, percent },
};
</script>
