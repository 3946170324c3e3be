// The lines of the main chart that show what is done: how often agents cooperate, or else their
// moves in the game's own units. explanations/measures.py describes those.
const { fixed, minus, percent } = require("format");

const LEVEL = "The mean level of cooperation, from 0 for the least cooperative move to 1 for the most.";
const LONGEST_LEGEND = 6;

// Three digits, or more where that leaves a whole number.
function amount(value) {
  const isWhole = Math.abs(value) >= 100 && Math.abs(value) < 1e6;
  const rounded = isWhole ? Math.round(value) : Number(value.toPrecision(3));
  return minus(Math.abs(rounded) >= 1e6 ? rounded.toExponential().replace("+", "") : String(rounded));
}

// As many decimals as the range needs, so that a changing number keeps its width.
function formatFor([low, high]) {
  const decimals = Math.max(0, 2 - Math.floor(Math.log10(high - low || 1)));
  const fits = decimals <= 6 && Math.max(-low, high) < 1e6;
  return (value) => {
    if (value === null) return "–";
    return fits ? minus(value.toFixed(decimals)) : amount(value);
  };
}

// Each has a `label`, a `colour`, a `format` for its numbers, and a way to `read` them from a row.
// A row of the previous run may be of another game, and then reads as null.
function measuresOf(state, colours) {
  const moves = state.game.measures ?? [];
  if (!moves.length) {
    const read = (row) => (state.two_by_two && row.moves ? null : row.cooperation);
    const meaning = state.two_by_two ? null : LEVEL;
    return [{ label: "Cooperation", meaning, colour: colours.cooperation, format: fixed, read }];
  }
  return moves.map((measure) => ({
    ...measure,
    format: measure.range ? formatFor(measure.range) : percent,
    read: (row) => row.moves?.[measure.move] ?? null,
  }));
}

// The axis for the game's moves, or null if they share that of δ. Numbers get it before shares do.
function axisOfMoves(measures) {
  const numbers = measures.filter(({ range }) => range);
  if (numbers.length) {
    const ends = numbers.flatMap(({ range }) => range);
    return { measures: numbers, range: [Math.min(...ends), Math.max(...ends)], format: amount };
  }
  return measures[0].move ? { measures, range: [0, 1], format: percent } : null;
}

// A long legend keeps the moves that have been most common in these rows, and every mean.
function worthListing(measures, rows) {
  const total = ({ range, read }) => (range ? Infinity : rows.reduce((sum, row) => sum + read(row), 0));
  if (measures.length <= LONGEST_LEGEND) return measures;
  const totals = new Map(measures.map((measure) => [measure, total(measure)]));
  const ranked = [...measures].sort((one, other) => totals.get(other) - totals.get(one));
  const kept = ranked.slice(0, LONGEST_LEGEND - 1);
  return measures.filter((measure) => kept.includes(measure));
}

module.exports = { amount, axisOfMoves, measuresOf, worthListing };
