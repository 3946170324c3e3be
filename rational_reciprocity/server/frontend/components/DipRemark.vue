<template>
  <p v-if="dip" class="rr-remark" role="status">
    <b>Why a dip after raising R?</b> Conditional cooperators help each other most when they only just
    care enough, and that bar fell from δ = {{ fixed(dip.from) }} to {{ fixed(dip.to) }}. So the old ones
    help less and die out, and defectors spread until new ones evolve.
  </p>
</template>

<script>
// A better reward can lower cooperation for a while. This says why, if the chart shows that it did.
const { drawnRows } = require("history");
const { fixed } = require("format");

const CLEAR_FALL = 0.05;
const SOME = 0.02;

module.exports = {
  inject: ["lab"],
  computed: {
    dip() {
      const { history, state } = this.lab;
      const { equilibrium, perception_noise, recognition } = state.values;
      const isPapers = !state.running && !state.other_rules && equilibrium === "mixed" && !perception_noise && recognition === 1;
      const since = history.marks.findLastIndex(({ label }) => !label.startsWith("R = ")) + 1;
      const marks = history.marks.slice(since);
      if (!isPapers || !marks.length || history.shown) return null;
      const [rows, { generation }] = [drawnRows(history), marks.at(-1)];
      const before = rows.findLast((row) => row.generation < generation);
      const [from, to] = [before?.delta_c, history.now.delta_c];
      const wereConditional = before?.conditional_cooperators > SOME && to > 0 && to < from;
      const fell = wereConditional && rows.some((row) => row.generation >= generation && row.cooperation < before.cooperation - CLEAR_FALL);
      return fell ? { from, to } : null;
    },
  },
  methods: { fixed },
};
</script>
