<template>
  <div class="rr-earnings">
    <table v-if="earnings" :class="{ 'rr-four': rows.length > 3 }" aria-label="What each personality earns in a game">
      <thead>
        <tr>
          <th scope="col" class="rr-earner">A game pays…</th>
          <th scope="col" class="rr-share">Share</th>
          <th v-for="{ kind } in rows" :key="kind.label" scope="col" class="rr-opponent" :title="'Against ' + plural(kind)">
            <span>vs <span class="rr-opponent-name">{{ plural(kind) }}</span></span>
            <i :style="{ background: kind.colour }"></i>
          </th>
          <th v-if="earnings.net" scope="col" class="rr-average" title="The average, with all that is paid outside the games">After costs</th>
          <th v-else scope="col" class="rr-average">Average</th>
        </tr>
      </thead>
      <tbody>
        <tr v-for="row in rows" :key="row.personality">
          <th scope="row">
            <span class="rr-kind"><i :style="{ background: row.kind.colour }"></i>{{ row.kind.label }}</span>
          </th>
          <td class="rr-share">{{ percent(row.share) }}</td>
          <td
            v-for="(payoff, column) in row.against"
            :key="column"
            class="rr-pay"
            :class="{ 'rr-marked': isMarked(row, rows[column]) }"
            :style="{ '--level': level(payoff) }"
            :title="'Games in this generation: ' + count(row.games[column])"
          >{{ amount(payoff) }}</td>
          <td class="rr-average" :style="{ '--level': level(row.average), '--colour': row.kind.colour }">{{ amount(row.average) }}</td>
        </tr>
      </tbody>
    </table>
    <p v-if="earnings && earnings.changed" class="rr-hint">δ or the payoffs changed after these games.</p>
  </div>
</template>

<script>
// The mechanism of the model: who earns what against whom. A greener cell pays more.
const { along, clamp, count, percent } = require("format");

module.exports = {
  inject: ["lab"],
  props: { marked: { default: () => [] } }, // cells to point at, each as two personalities
  computed: {
    earnings() {
      return this.lab.earnings;
    },
    rows() {
      return this.earnings.rows.map((row) => ({ ...row, kind: this.lab.kind(row.personality) }));
    },
  },
  methods: {
    count,
    plural: ({ label }) => `${label.toLowerCase()}s`,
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
    isMarked(row, column) {
      return this.marked.some(([own, other]) => own === row.personality && other === column.personality);
    },
  },
};
</script>
