<template>
  <div class="rr-density-chart">
    <time-chart :option="option" label="The share of agents at each δ over the generations">
      <density-image :rows="scene.rows" :span="scene.span" :colours="lab.setup.density.colours" :margins="option.grid" />
    </time-chart>
    <p v-if="lines.length" class="rr-series rr-hint">
      <span v-for="{ name, column, opponent } in lines" :key="name">
        <i :style="{ background: scene.colours[column] }"></i>δ<sub>{{ name }}</sub>: the reply to a {{ opponent }} flips
      </span>
    </p>
    <p v-if="lab.state.unknown_thresholds.length" class="rr-hint rr-no-thresholds">
      No line marks
      <span v-for="(name, i) in lab.state.unknown_thresholds" :key="name">{{ i ? " or " : "" }}δ<sub>{{ name }}</sub></span>:
      no one value is known to hold for all these agents.
    </p>
  </div>
</template>

<script>
const { densityChart } = require("chart_options");

const LINES = [
  { name: "C", column: "delta_c", opponent: "cooperator" },
  { name: "D", column: "delta_d", opponent: "defector" },
];

module.exports = {
  components: parts("DensityImage", "TimeChart"),
  inject: ["lab"],
  props: ["scene"],
  computed: {
    option() {
      return densityChart(this.scene);
    },
    lines() {
      return LINES.filter(({ column }) => this.scene.rows.some((row) => row[column] !== null));
    },
  },
};
</script>
