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
    <p v-if="lab.predicting" class="rr-hint rr-caveat" role="status">{{ lab.prediction.note }}</p>

    <div class="rr-title rr-shares">
      <choice v-if="lab.state.classes.length" v-model="byClass" label="Shares shown" :options="groupings" />
      <h3 v-else>Personality shares</h3>
      <p v-if="showsClasses" class="rr-series rr-hint">
        <span v-for="{ label, column, colour } in leaders" :key="column">
          <i :style="{ background: colour }"></i>{{ label }}
          <span class="rr-reading">{{ percent(now[column]) }}</span></span>
      </p>
    </div>
    <time-chart
      class="rr-shares-chart"
      :option="shares"
      :label="'The share of each ' + (showsClasses ? 'class' : 'personality') + ' over the generations'"
    />

    <div class="rr-title">
      <h3 class="rr-series">
        Density of δ
        <span v-if="draws('delta_c')"><i :style="{ background: colours.delta_c }"></i>δ<sub>C</sub></span>
        <span v-if="draws('delta_d')"><i :style="{ background: colours.delta_d }"></i>δ<sub>D</sub></span>
      </h3>
      <colour-key :scale="lab.setup.density" />
    </div>
    <time-chart :option="density" label="The share of agents at each δ over the generations">
      <p v-if="lab.state.bounded" class="rr-absent">Bounded agents have no δ.</p>
      <density-image v-else :rows="scene.rows" :span="scene.span" :colours="lab.setup.density.colours" />
    </time-chart>
    <p class="rr-axis-name">generation</p>
    <p v-if="lab.state.unknown_thresholds.length" class="rr-hint rr-no-thresholds">
      No line marks
      <span v-for="(name, i) in lab.state.unknown_thresholds" :key="name">{{ i ? " or " : "" }}δ<sub>{{ name }}</sub></span>:
      no one value is known to hold for all these agents.
    </p>
  </section>
</template>

<script>
const charts = require("chart_options");
const { drawnRows, timeSpan } = require("history");
const { count, fixed, percent } = require("format");

const PARTS = ["Choice", "ColourKey", "DensityImage", "TimeChart"];

module.exports = {
  components: Object.fromEntries(PARTS.map((name) => [name, require(name)])),
  inject: ["lab"],
  data: () => ({
    byClass: true,
    groupings: [{ value: true, label: "Classes" }, { value: false, label: "Personalities" }],
  }),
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
    showsClasses() {
      return this.byClass && this.lab.state.classes.length > 0;
    },
    leaders() {
      const share = ({ column }) => this.now[column];
      return [...this.lab.state.classes].sort((a, b) => share(b) - share(a)).slice(0, 3);
    },
    summary() {
      const marks = this.lab.history.marks.map((m) => `${m.label} at generation ${m.generation}.`);
      const predicted = this.scene.prediction.at(-1);
      const prediction = predicted ? [`Predicted cooperation ${fixed(predicted.cooperation)}.`] : [];
      return ["Cooperation and mean δ over the generations.", ...marks, ...prediction].join(" ");
    },
    scene() {
      const { history, prediction, predicting, dark, state } = this.lab;
      return {
        rows: drawnRows(history),
        prediction: predicting ? drawnRows(prediction) : [],
        span: timeSpan(history),
        range: state.delta_range,
        marks: history.marks,
        traits: state.traits,
        colours: this.colours,
        dark,
      };
    },
    cooperation() {
      return charts.cooperationChart(this.scene);
    },
    shares() {
      const { setup, state } = this.lab;
      return charts.sharesChart(this.scene, this.showsClasses ? state.classes : setup.personalities);
    },
    density() {
      return charts.densityChart(this.scene);
    },
  },
  methods: {
    fixed,
    percent,
    draws(column) {
      return this.scene.rows.some((row) => row[column] !== null);
    },
  },
};
</script>
