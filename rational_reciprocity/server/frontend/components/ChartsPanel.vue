<template>
  <section class="rr-card rr-charts" aria-label="Charts">
    <div class="rr-title">
      <h2 class="rr-series" :class="{ 'rr-many-lines': measures.length > 3 }">
        <span v-for="({ label, meaning, colour, format, read, move }, i) in listed" :key="i">
          <i :style="{ background: colour }"></i><span :class="{ 'rr-term': meaning }" :tabindex="meaning && 0" :data-tip="meaning">{{ label }}</span>
          <span class="rr-reading rr-cooperation" :class="{ 'rr-move': move }">{{ format(read(now)) }}</span></span>
        <span v-for="{ label, column, colour } in lab.state.traits" :key="column">
          <i :style="{ background: colour }"></i><explained :text="label" />
          <span class="rr-reading">{{ fixed(now[column]) }}</span></span>
        <span v-if="listed.length < measures.length" class="rr-hint">and {{ measures.length - listed.length }} rarer moves</span>
      </h2>
      <label v-if="previous.length" class="rr-previous" title="The run before this one, as faint lines">
        <input v-model="comparing" type="checkbox" /> Previous run
      </label>
    </div>
    <time-chart class="rr-main-chart" :option="main" :label="summary" grip />
    <p v-if="lab.history.shown" class="rr-axis-name rr-rewound">
      Going on from here drops what came later.
      <button @click="lab.rewind(end)">Back to {{ count(end) }}</button>
    </p>
    <p v-else class="rr-axis-name">generation{{ end && !lab.playing ? " · drag along the chart to rewind" : "" }}</p>
    <dip-remark />
    <div v-if="lab.showsAll || lab.predicting || lab.recent" class="rr-title rr-prediction">
      <label><input v-model="lab.predicting" type="checkbox" /> <explained text="Replicator prediction" /></label>
      <choice v-model="lab.recent" label="Generations shown" :options="spans" />
    </div>
    <p v-if="lab.predicting" class="rr-hint rr-caveat" role="status"><explained :text="lab.prediction.note" /></p>

    <template v-if="hasShares">
      <div class="rr-title rr-shares">
        <h3 v-if="!lab.state.two_by_two">Class shares</h3>
        <choice v-else-if="lab.state.classes.length" v-model="lab.byClass" label="Shares shown" :options="groupings" />
        <h3 v-else>Personality shares</h3>
        <p v-if="showsClasses" class="rr-series rr-hint">
          <span v-for="{ label, colour, share } in leaders" :key="label">
            <i :style="{ background: colour }"></i>{{ label }}
            <span class="rr-reading">{{ percent(share) }}</span></span>
          <span v-if="lab.state.classes.length > leaders.length">and {{ lab.state.classes.length - leaders.length }} rarer</span>
        </p>
      </div>
      <time-chart
        class="rr-shares-chart"
        :option="shares"
        :label="'The share of each ' + (showsClasses ? 'class' : 'personality') + ' over the generations'"
      />
    </template>

    <div v-if="lab.shownFoot" class="rr-foot">
      <div class="rr-title">
        <choice v-if="lab.showsAll && lab.feet.length > 1" @input="lab.foot = $event" :value="lab.shownFoot" label="Shown below the charts" :options="offeredFeet" />
        <h3 v-else>{{ feet.find(({ value }) => value === lab.shownFoot).label }}</h3>
        <colour-key v-if="lab.shownFoot === 'density'" :scale="lab.setup.density" />
      </div>
      <earnings-table v-if="lab.shownFoot === 'earnings'" />
      <rules-table v-else-if="lab.shownFoot === 'rules'" :rules="lab.state.game.rules" :name="lab.presenting ? lab.state.game.title : null" />
      <density-chart v-else :scene="scene" />
    </div>
  </section>
</template>

<script>
const charts = require("chart_options");
const { drawnRows, faintRows, timeSpan } = require("history");
const { count, fixed, percent } = require("format");
const { measuresOf, worthListing } = require("measures");

const MOST_CLASSES = 4; // in the legend of their shares

module.exports = {
  components: parts("Choice", "ColourKey", "DensityChart", "DipRemark", "EarningsTable", "Explained", "RulesTable", "TimeChart"),
  inject: ["lab"],
  data: () => ({
    comparing: true,
    width: 0,
    feet: [{ value: "earnings", label: "Who earns what" }, { value: "rules", label: "The rules" }, { value: "density", label: "Density of δ" }],
    groupings: [{ value: true, label: "Classes" }, { value: false, label: "Personalities" }],
  }),
  computed: {
    colours() {
      return this.lab.setup.colours;
    },
    measures() {
      return measuresOf(this.lab.state, this.colours);
    },
    // The run before this one, unless its game had other moves.
    previous() {
      const { previous } = this.lab;
      return previous.length && this.measures[0].read(previous.at(-1)) !== null ? previous : [];
    },
    listed() {
      return worthListing(this.measures, this.scene.rows);
    },
    offeredFeet() {
      return this.feet.filter(({ value }) => this.lab.feet.includes(value));
    },
    spans() {
      const recent = `Last ${count(this.lab.setup.recent_generations)}`;
      return [{ value: false, label: "Whole run" }, { value: true, label: recent }];
    },
    now() {
      return this.lab.history.shown ?? this.lab.history.now;
    },
    end() {
      return this.lab.history.now.generation;
    },
    showsClasses() {
      return (this.lab.byClass || !this.lab.state.two_by_two) && this.lab.state.classes.length > 0;
    },
    hasShares() {
      const { featured, showsAll, state } = this.lab;
      return (showsAll || featured.chart === "shares") && (state.two_by_two || this.showsClasses);
    },
    leaders() {
      const classes = this.lab.state.classes.map((kind) => ({ ...kind, share: this.lab.shareOf(kind, this.now[kind.column]) }));
      return classes.sort((a, b) => b.share - a.share).slice(0, MOST_CLASSES);
    },
    summary() {
      const marks = this.lab.history.marks.map((m) => `${m.label} at generation ${m.generation}.`);
      const predicted = this.scene.prediction.at(-1);
      const prediction = predicted ? [`Predicted cooperation ${fixed(predicted.cooperation)}.`] : [];
      const last = this.comparing && this.previous.at(-1);
      const [{ label, format, read }] = this.measures;
      const previous = last ? [`The previous run ended with ${label.toLowerCase()} ${format(read(last))}.`] : [];
      const lines = [...this.measures, ...this.lab.state.traits].map((each) => each.label).join(", ");
      return [`${lines}, over the generations.`, ...marks, ...prediction, ...previous].join(" ");
    },
    scene() {
      const { history, prediction, predicting, presenting, dark, state } = this.lab;
      const span = timeSpan(history);
      return {
        rows: drawnRows(history),
        prediction: predicting ? drawnRows(prediction) : [],
        previous: this.comparing ? faintRows(this.previous, span) : [],
        span,
        zoom: presenting ? Math.max(1.2, this.width / 360) : 1,
        range: state.delta_range,
        marks: history.marks,
        measures: this.measures,
        traits: state.traits,
        colours: this.colours,
        dark,
      };
    },
    main() {
      return charts.mainChart(this.scene);
    },
    shares() {
      const { setup, state } = this.lab;
      return charts.sharesChart(this.scene, this.showsClasses ? state.classes : setup.personalities);
    },
  },
  mounted() {
    this.observer = new ResizeObserver(() => (this.width = this.$el.clientWidth));
    this.observer.observe(this.$el);
  },
  beforeDestroy() {
    this.observer.disconnect();
  },
  methods: { count, fixed, percent },
};
</script>
