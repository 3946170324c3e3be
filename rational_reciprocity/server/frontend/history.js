// The page's copy of the charts' rows. The server sends only the rows that the page lacks.
const NO_HISTORY = Object.freeze({ key: null, rows: [], start: 0, marks: [], now: null });
const TRACE_GROWTH = 1.004;
const FAINT_POINTS = 250;

function merged(history, update) {
  const firstNew = update.key === history.key ? (update.rows[0]?.generation ?? Infinity) : 0;
  const kept = history.rows.filter((row) => row.generation < firstNew);
  const rows = [...kept, ...update.rows].filter((row) => row.generation >= update.start);
  return Object.freeze({ ...update, rows });
}

const lastGeneration = (history) => history.rows.at(-1)?.generation ?? -1;

// The rows to draw: the samples, then the present generation if that falls between two.
function drawnRows(history) {
  const { rows, now } = history;
  return now && now.generation > lastGeneration(history) ? [...rows, now] : rows;
}

// The whole run grows in round steps, so that its axis holds still most of the time.
function timeSpan(history) {
  const now = history.now?.generation ?? 0;
  if (history.start > 0) return [history.start, now];
  const end = Math.max(now, 100);
  const power = 10 ** Math.floor(Math.log10(end));
  return [0, power * [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10].find((step) => step * power >= end)];
}

// A run as its faint line will need it. The next run's axis starts short, so the early
// generations are kept in full, and later ones ever more sparsely.
function traced(trace, history) {
  const rows = [...trace];
  for (const row of drawnRows(history)) {
    if (row.generation > TRACE_GROWTH * (rows.at(-1)?.generation ?? -1)) rows.push({ ...row, density: null });
  }
  return Object.freeze(rows);
}

// The points of a trace within a span, and one beyond each end.
function faintRows(trace, [min, max]) {
  const inside = trace.filter((_, i) => !(trace[i + 1]?.generation < min || trace[i - 1]?.generation > max));
  let next = -Infinity;
  return inside.filter(({ generation }, i) => {
    if (generation < next && i < inside.length - 1) return false;
    next = generation + (max - min) / FAINT_POINTS;
    return true;
  });
}

module.exports = { NO_HISTORY, merged, lastGeneration, drawnRows, timeSpan, traced, faintRows };
