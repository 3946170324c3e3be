// How numbers and names read on the page.
const minus = (text) => text.replace("-", "−");

module.exports = {
  count: (value) => value.toLocaleString("en-US"),
  number: (value, digits = 3) => (value === null ? "none" : minus(`${+value.toFixed(digits)}`)),
  fixed: (value) => (value === null ? "–" : minus(value.toFixed(2))),
  percent: (share) => (share === null ? "–" : `${Math.round(100 * share)}%`),
  along: ([low, high], value) => (value - low) / (high - low),
  clamp: (value, low, high) => Math.min(high, Math.max(low, value)),
};
