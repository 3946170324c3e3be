// How numbers and names read on the page.
const minus = (text) => text.replace("-", "−");

// A few mutants must not read as none, nor their hosts as all.
function percent(share) {
  if (share === null) return "–";
  if (share > 1e-9 && share < 0.005) return "<1%";
  return share >= 0.995 && share < 1 - 1e-9 ? ">99%" : `${Math.round(100 * share)}%`;
}

module.exports = {
  minus,
  count: (value) => value.toLocaleString("en-US"),
  number: (value, digits = 3) => (value === null ? "none" : minus(`${+value.toFixed(digits)}`)),
  fixed: (value) => (value === null ? "–" : minus(value.toFixed(2))),
  percent,
  inPixels: (sides) => Object.fromEntries(Object.entries(sides).map(([side, pixels]) => [side, `${pixels}px`])),
  along: ([low, high], value) => (value - low) / (high - low),
  clamp: (value, low, high) => Math.min(high, Math.max(low, value)),
};
