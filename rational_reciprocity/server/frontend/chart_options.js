// ECharts options for the three charts over time.
const { count, fixed, number, percent } = require("format");
const { axisOfMoves } = require("measures");

const MARGINS = { left: 40, right: 18, top: 8, bottom: 22 };
const RIGHT_AXIS = 40; // All charts leave this room if the main one needs it, so that they line up.
const FONT = 11;
const INK = {
  light: { text: "#566070", grid: "#e6e9ee", mark: "#1b2430", paper: "#ffffff" },
  dark: { text: "#a3aebd", grid: "#2b3440", mark: "#e9edf2", paper: "#1a2029" },
};

const line = (name, rows, column, colour, style = {}) => ({
  id: name,
  name,
  type: "line",
  symbol: "none",
  silent: true,
  emphasis: { disabled: true },
  color: colour,
  lineStyle: { width: 2, ...style },
  data: rows.map((row) => [row.generation, row[column]]),
});

const short = (value) =>
  value >= 1e6 ? `${value / 1e6}M` : value >= 1e4 ? `${value / 1e3}k` : count(value);

// `scene` holds the rows, the span of generations, the marks, the colours, the theme and a
// `zoom` for type and lines. `rim` is room between the plot and the labels below it.
function frameOf(scene, series, { format, range = [0, 1], grid = true, labelled = false, markColour, rim = 0 }) {
  const ink = INK[scene.dark ? "dark" : "light"];
  const [min, max] = scene.span;
  const axis = { type: "value", axisLine: { show: false }, axisTick: { show: false } };
  const label = { color: ink.text, fontSize: FONT * scene.zoom, hideOverlap: true };
  const margins = { ...MARGINS, top: labelled ? 16 : MARGINS.top + rim / 2, bottom: MARGINS.bottom + rim };
  if (axisOfMoves(scene.measures)) margins.right = RIGHT_AXIS;
  const ends = { showMinLabel: min === 0, showMaxLabel: min === 0 };
  const marks = { id: "marks", type: "line", data: [] };
  marks.markLine = markLines(scene, markColour ?? ink.mark, labelled);
  return {
    animation: false,
    textStyle: { fontFamily: "system-ui, sans-serif" },
    grid: Object.fromEntries(Object.entries(margins).map(([side, pixels]) => [side, pixels * scene.zoom])),
    tooltip: {
      trigger: "axis",
      renderMode: "richText",
      confine: true,
      backgroundColor: ink.paper,
      borderColor: ink.grid,
      textStyle: { color: ink.mark, fontSize: 12 * scene.zoom },
      axisPointer: { label: { formatter: ({ value }) => `Generation ${count(value)}` } },
      valueFormatter: (value) => format(value ?? null),
    },
    xAxis: {
      ...axis,
      min,
      max,
      splitLine: { show: false },
      axisLabel: { ...label, ...ends, formatter: short, margin: 8 * scene.zoom + rim },
    },
    yAxis: {
      ...axis,
      min: range[0],
      max: range[1],
      interval: (range[1] - range[0]) / 2,
      splitLine: { show: grid, lineStyle: { color: ink.grid } },
      axisLabel: { ...label, formatter: format === percent ? percent : (value) => number(value) },
    },
    series: [...series, marks],
  };
}

// Labels stand above the chart. One gives way to the next if the two could overlap.
function markLines({ marks, span: [min, max], zoom }, colour, labelled) {
  const share = (mark) => (mark.generation - min) / (max - min);
  const room = (one, next) => 0.013 * zoom * (one.label.length + next.label.length);
  const shown = marks.filter((mark) => mark.generation >= min);
  const data = shown.map((mark, i) => ({
    xAxis: mark.generation,
    label: {
      show: labelled && !(shown[i + 1] && share(shown[i + 1]) - share(mark) < room(mark, shown[i + 1])),
      formatter: () => mark.label,
      align: share(mark) < 0.1 ? "left" : share(mark) > 0.9 ? "right" : "center",
    },
  }));
  const label = { color: colour, position: "end", distance: 2, fontSize: FONT * zoom };
  const lineStyle = { color: colour, type: [3, 3], width: 1 };
  return { silent: true, z: 9, symbol: "none", lineStyle, label, data };
}

// A game's moves take the left axis, and δ then has the right one.
function mainChart(scene) {
  const { rows, previous, prediction, measures, traits, colours, zoom } = scene;
  const means = traits.map((trait) => ({ ...trait, format: fixed, read: (row) => row[trait.column] }));
  const axis = axisOfMoves(measures);
  const curve = (measure, name, points, style) => ({
    ...line(name, [], null, measure.colour, style),
    data: points.map((row) => [row.generation, measure.read(row)]),
    yAxisIndex: axis?.measures.includes(measure) ? 1 : 0,
    tooltip: { valueFormatter: (value) => measure.format(value ?? null) },
  });
  const all = [...means, ...measures];
  const dashed = { type: [6, 4], width: 1.5 * zoom };
  // Two roles often do the same, and the first line would then vanish behind the second.
  const widthOf = (each) => (measures.length === 2 && each === measures[0] ? 4 : 2) * zoom;
  const series = [
    ...all.map((each) => curve(each, each.label, rows, { width: widthOf(each) })),
    ...all.map((each) => ({ ...curve(each, `${each.label} before`, previous, { width: 1.5 * zoom, opacity: 0.35 }), z: 1 })),
    line("Predicted mean δ", prediction, "mean_delta", colours.delta, dashed),
    line("Predicted cooperation", prediction, "cooperation", colours.cooperation, dashed),
  ];
  const option = frameOf(scene, series, { format: fixed, range: scene.range, labelled: true });
  return { ...option, yAxis: axis ? twoAxes(option.yAxis, axis, scene) : [{ ...option.yAxis, position: "left" }] };
}

// Where numbers have the left axis, shares are drawn against the right one.
function twoAxes(usual, { measures: onLeft, range: [min, max], format }, { traits, measures }) {
  const top = traits[0]?.column === "mean_delta" ? usual.max : null;
  const hasShares = onLeft.length < measures.length;
  function labelOnRight(value) {
    const label = value === top ? `δ = ${number(value)}` : number(value);
    return hasShares && value === 1 ? `${label}\n100%` : label;
  }
  const right = {
    ...usual,
    position: "right",
    show: traits.length > 0 || hasShares,
    splitLine: { show: false },
    axisLabel: { ...usual.axisLabel, formatter: labelOnRight, lineHeight: 1.3 * usual.axisLabel.fontSize },
  };
  const left = {
    ...usual,
    position: "left",
    min,
    max,
    interval: (max - min) / 2,
    axisLabel: { ...usual.axisLabel, formatter: (value) => format(value) },
  };
  return [right, left];
}

// ECharts would stack along the wrong axis, so each area reaches up to a running total instead.
function sharesChart(scene, kinds) {
  const { rows } = scene;
  const totals = rows.map(() => 0);
  const series = kinds.map(({ label, column, colour }, order) => ({
    ...line(label, [], column, colour, { width: 0 }),
    data: rows.map((row, i) => [row.generation, (totals[i] += row[column]), row[column]]),
    encode: { x: 0, y: 1, tooltip: 2 },
    areaStyle: { opacity: 1 },
    z: 1 + (kinds.length - order) / kinds.length,
  }));
  const before = scene.previous.filter((row) => kinds.every(({ column }) => column in row));
  const earlier = before.map(() => 0);
  const borders = (kinds.length > 4 ? [] : kinds.slice(0, -1)).map(({ label, column }) => ({
    ...line(`${label} before`, [], column, INK[scene.dark ? "dark" : "light"].mark, { width: 1, opacity: 0.3 }),
    data: before.map((row, i) => [row.generation, (earlier[i] += row[column])]),
    tooltip: { show: false },
    z: 3,
  }));
  const option = frameOf(scene, [...series, ...borders], { format: percent });
  option.tooltip.formatter = kinds.length > 4 ? largestShares : null;
  return option;
}

// A line for each of many classes would not fit into the chart.
function largestShares(points) {
  const largest = [...points].sort((a, b) => b.value[2] - a.value[2]).slice(0, 3);
  const lines = largest.map(({ marker, seriesName, value }) => `${marker}${seriesName} ${percent(value[2])}`);
  return [`Generation ${count(points[0].value[0])}`, ...lines].join("\n");
}

function densityChart(scene) {
  const { rows, colours } = scene;
  const series = [
    { ...line("δC", rows, "delta_c", colours.delta_c, { width: 1.5 }), step: "end" },
    { ...line("δD", rows, "delta_d", colours.delta_d, { width: 1.5 }), step: "end" },
  ];
  return frameOf(scene, series, { format: fixed, range: scene.range, grid: false, markColour: "#ffffff", rim: 7 });
}

module.exports = { mainChart, sharesChart, densityChart };
