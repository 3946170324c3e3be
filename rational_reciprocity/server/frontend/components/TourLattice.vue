<template>
  <div class="rr-lattice">
    <template v-if="ready">
      <p class="rr-title">
        <span>Generation <b class="rr-reading">{{ count(lab.frame.generation) }}</b></span>
        <span>Cooperation <b class="rr-reading">{{ percent(lab.history.now.cooperation) }}</b></span>
      </p>
      <population-picture :geometry="lab.geometry" :frame="lab.frame">
        <svg v-if="circle" class="rr-spotlight" :viewBox="[0, 0, lab.geometry.columns, lab.geometry.rows].join(' ')" aria-hidden="true">
          <path :d="shade" />
        </svg>
      </population-picture>
    </template>
  </div>
</template>

<script>
// The lab's population, once it is the tour's. All but a `circle` of it can be dimmed.
const { count, percent } = require("format");

module.exports = {
  components: parts("PopulationPicture"),
  inject: ["lab"],
  props: ["ready", "circle"],
  computed: {
    // The lattice's edges are joined, so a circle that leaves on one side returns on the other.
    shade() {
      const [{ x, y, radius: r }, { columns, rows }] = [this.circle, this.lab.geometry];
      const hole = (left, top) => `M${left + x - r} ${top + y}a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0z`;
      const holes = [-columns, 0, columns].flatMap((left) => [-rows, 0, rows].map((top) => hole(left, top)));
      return `M-9 -9H${columns + 9}V${rows + 9}H-9z${holes.join("")}`;
    },
  },
  methods: { count, percent },
};
</script>
