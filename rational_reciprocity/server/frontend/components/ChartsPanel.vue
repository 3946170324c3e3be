<template>
  <section class="rr-card rr-charts" aria-label="Charts">
    <div class="rr-title">
      <h2 class="rr-series">
        <span><i :style="{ background: colours.cooperation }"></i>Cooperation
          <span class="rr-reading rr-cooperation">{{ fixed(now.cooperation) }}</span></span>
        <span v-for="{ label, column, colour } in lab.state.traits" :key="column">
          <i :style="{ background: colour }"></i>{{ label }}
          <span class="rr-reading">{{ fixed(now[column]) }}</span></span>
      </h2>
    </div>
    <time-chart class="rr-main-chart" :option="cooperation" :label="summary" />
    <div class="rr-title rr-prediction">
      <label><input v-model="lab.predicting" type="checkbox" /> Replicator prediction</label>
      <choice v-model="lab.recent" label="Generations shown" :options="spans" />
    </div>
    <p v-if="lab.predicting" class="rr-hint rr-caveat" role="status">{{ lab.state.prediction_note }}</p>

    <div class="rr-title"><h3>Personality shares</h3></div>
    <time-chart :option="personalities" label="The share of each personality over the generations" />

    <div class="rr-title">
      <h3 class="rr-series">
        Density of δ
        <span><i :style="{ background: colours.delta_c }"></i>δ<sub>C</sub></span>
        <span><i :style="{ background: colours.delta_d }"></i>δ<sub>D</sub></span>
      </h3>
      <colour-key :scale="lab.setup.density" />
    </div>
    <time-chart :option="density" label="The share of agents at each δ over the generations">
      <p v-if="lab.state.bounded" class="rr-absent">Bounded agents have no δ.</p>
      <density-image v-else :rows="scene.rows" :span="scene.span" :colours="lab.setup.density.colours" />
    </time-chart>
    <p class="rr-axis-name">generation</p>
  </section>
</template>

<script>
const charts = require("chart_options");
const { drawnRows, timeSpan } = require("history");
const { count, fixed } = require("format");

const PARTS = ["Choice", "ColourKey", "DensityImage", "TimeChart"];

module.exports = {
  components: Object.fromEntries(PARTS.map((name) => [name, require(name)])),
  inject: ["lab"],
  computed: {
    colours() {
      return this.lab.setup.colours;
    },
    spans() {
      const recent = `Last ${count(this.lab.setup.recent_generations)}`;
      return [{ value: false, label: "Whole run" }, { value: true, label: recent }];
    },
    now() {
      return this.lab.history.now;
    },
    summary() {
      const marks = this.lab.history.marks.map((m) => `${m.label} at generation ${m.generation}.`);
      const predicted = this.scene.prediction.at(-1);
      const prediction = predicted ? [`Predicted cooperation ${fixed(predicted.cooperation)}.`] : [];
      return ["Cooperation and mean δ over the generations.", ...marks, ...prediction].join(" ");
    },
    scene() {
      const { history, prediction, predicting, dark, setup, state } = this.lab;
      const rows = drawnRows(history);
      return {
        rows: state.bounded ? rows.map((row) => ({ ...row, delta_c: null, delta_d: null })) : rows,
        prediction: predicting ? drawnRows(prediction) : [],
        span: timeSpan(history),
        marks: history.marks,
        traits: state.traits,
        colours: this.colours,
        personalities: setup.personalities,
        dark,
      };
    },
    cooperation() {
      return charts.cooperationChart(this.scene);
    },
    personalities() {
      return charts.personalityChart(this.scene);
    },
    density() {
      return charts.densityChart(this.scene);
    },
  },
  methods: { fixed },
};
</script>
