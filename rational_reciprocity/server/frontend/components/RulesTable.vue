<template>
  <div class="rr-rules">
    <div class="rr-rules-frame" tabindex="0" role="group" aria-label="The payoffs">
      <table :class="{ 'rr-stacked': isStacked, 'rr-tall': isTall }" :style="{ '--columns': rules.columns.labels.length }">
        <thead>
          <tr>
            <td></td>
            <th class="rr-rules-title" scope="colgroup" :colspan="rules.columns.labels.length">{{ rules.columns.title }}</th>
          </tr>
          <tr>
            <th class="rr-rules-title" scope="col">{{ rules.rows.title }}</th>
            <th v-for="(label, column) in rules.columns.labels" :key="column" scope="col">{{ label }}</th>
          </tr>
        </thead>
        <tbody>
          <tr v-for="(label, row) in rules.rows.labels" :key="row">
            <th scope="row">{{ label }}</th>
            <td v-for="(payoffs, column) in rules.cells[row]" :key="column" :style="{ '--level': level(payoffs) }">
              <span v-for="(payoff, player) in payoffs" :key="player">{{ amount(payoff) }}</span>
            </td>
          </tr>
        </tbody>
      </table>
    </div>
    <p class="rr-hint"><b v-if="name">{{ name }}.</b> {{ rules.caption }}</p>
  </div>
</template>

<script>
// The payoffs of a game other than the paper's. Where a cell has one payoff, a greener one pays more.
const { along } = require("format");
const { amount } = require("measures");

const MOST_PAIRS_IN_A_LINE = 5;
const MOST_LINES_ON_A_PROJECTOR = 5;

module.exports = {
  props: { rules: Object, name: String },
  computed: {
    isStacked() {
      return this.rules.columns.labels.length > MOST_PAIRS_IN_A_LINE;
    },
    isTall() {
      const linesInCell = this.isStacked ? this.rules.cells[0][0].length : 1;
      return this.rules.cells.length * linesInCell > MOST_LINES_ON_A_PROJECTOR;
    },
    span() {
      const payoffs = this.rules.cells.flat(2);
      return [Math.min(...payoffs), Math.max(...payoffs)];
    },
  },
  methods: {
    amount,
    level(payoffs) {
      if (payoffs.length > 1) return 0;
      return along(this.span, payoffs[0]) || 0;
    },
  },
};
</script>
