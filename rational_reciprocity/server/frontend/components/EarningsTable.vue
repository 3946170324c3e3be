<template>
  <div class="rr-earnings">
    <table v-if="earnings" :class="{ 'rr-four': rows.length > 3, 'rr-classes': earnings.by_class }" :aria-label="'What each ' + (earnings.by_class ? 'class' : 'personality') + ' earns in a game'">
      <thead>
        <tr>
          <th scope="col" class="rr-earner">A game pays…</th>
          <th scope="col" class="rr-share">Share</th>
          <th v-for="{ kind } in rows" :key="kind.label" scope="col" class="rr-opponent" :title="'Against ' + plural(kind)">
            vs <span class="rr-opponent-name">{{ plural(kind) }}</span><i :style="{ background: kind.colour }"></i>
          </th>
          <th v-if="earnings.net" scope="col" class="rr-average" title="The average, with all that is paid outside the games">After costs</th>
          <th v-else scope="col" class="rr-average">Average</th>
        </tr>
      </thead>
      <tbody>
        <tr v-for="row in rows" :key="row.kind.label">
          <th scope="row">
            <span class="rr-kind"><i :style="{ background: row.kind.colour }"></i><span>{{ row.kind.label }}</span></span>
          </th>
          <td class="rr-share">{{ percent(lab.shareOf(row.kind, row.share)) }}</td>
          <td
            v-for="(payoff, column) in row.against"
            :key="column"
            class="rr-pay"
            :style="{ '--level': level(payoff) }"
            :title="'Games in this generation: ' + count(row.games[column])"
          >{{ amount(payoff) }}</td>
          <td class="rr-average" :style="{ '--level': level(row.average), '--colour': row.kind.colour }">{{ amount(row.average) }}</td>
        </tr>
      </tbody>
    </table>
    <p v-if="earnings && earnings.changed" class="rr-hint">δ or the payoffs changed after these games.</p>
    <p v-if="earnings && earnings.by_class && lab.state.classes.length > rows.length" class="rr-hint">These are the most common classes.</p>
    <p v-if="areThriving" class="rr-remark">
      <b>Why did defectors spread on so low an average?</b> Agents compete only with their neighbours. Inside a
      patch defectors earn little, but at its edge they rob dark blue and outbreed it.
    </p>
  </div>
</template>

<script>
// The mechanism of the model: who earns what against whom. A greener cell pays more.
const { along, clamp, count, percent } = require("format");

const [COOPERATOR, DEFECTOR] = [0, 3];
const CLEAR_GAP = 0.05; // between two averages, as a share of the payoffs' span

module.exports = {
  inject: ["lab"],
  data: () => ({ areThriving: false }),
  computed: {
    earnings() {
      const { earnings, state } = this.lab;
      return earnings?.by_class && !state.classes.length ? null : earnings; // It may be the last run's.
    },
    rows() {
      return this.earnings.rows.map((row) => ({ ...row, kind: this.lab.state.classes[row.class] ?? this.lab.kind(row.personality) }));
    },
  },
  watch: {
    earnings: {
      immediate: true,
      handler(earnings) {
        const [helpers, defectors] = [COOPERATOR, DEFECTOR].map((kind) => earnings?.rows.find((row) => row.personality === kind));
        // The remark comes at a wider gap than it goes, so that it does not flicker.
        const gap = this.areThriving || !earnings ? 0 : CLEAR_GAP * (earnings.span[1] - earnings.span[0]);
        this.areThriving = Boolean(earnings?.defectors_have_spread) && helpers?.average - defectors?.average > gap;
      },
    },
  },
  methods: {
    count,
    plural({ label }) {
      return this.earnings.by_class ? label : `${label.toLowerCase()}s`;
    },
    percent,
    amount(payoff) {
      if (payoff === null) return "–";
      const largest = Math.max(...this.earnings.span.map(Math.abs));
      const digits = largest >= 100 ? 0 : largest >= 10 ? 1 : largest >= 0.1 || !largest ? 2 : null;
      return (digits === null ? payoff.toPrecision(2) : payoff.toFixed(digits)).replace("-", "−");
    },
    level(payoff) {
      return payoff === null ? 0 : clamp(along(this.earnings.span, payoff) || 0, 0, 1);
    },
  },
};
</script>
