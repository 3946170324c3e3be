// The population as a picture to keep: on white, with its generation and its legend below.
const { count, percent } = require("format");

const [WIDTH, MARGIN, LINE, SWATCH] = [1000, 20, 40, 24];

function withLegend(picture, { generation, scale }) {
  const { kinds, colours, title, low, high, missing } = scale;
  const entries = kinds?.map(({ colour, label, share }) => [colour, `${label}  ${percent(share)}`])
    ?? (missing ? [[colours.at(-1), missing]] : []);
  const first = kinds ? 1 : 2; // A ramp takes a line of its own.
  const canvas = document.createElement("canvas");
  canvas.width = Math.max(WIDTH, picture.width);
  canvas.height = picture.height + (first + Math.ceil(entries.length / 2)) * LINE + MARGIN;

  const context = canvas.getContext("2d");
  Object.assign(context, { font: "24px system-ui, sans-serif", textBaseline: "top" });
  const top = (line) => picture.height + MARGIN + line * LINE;
  const write = (text, x, line, room) => Object.assign(context, { fillStyle: "#1b2430" }).fillText(text, x, top(line), room);
  const fill = (fillStyle, ...box) => Object.assign(context, { fillStyle }).fillRect(...box);

  fill("#ffffff", 0, 0, canvas.width, canvas.height);
  context.drawImage(picture, Math.floor((canvas.width - picture.width) / 2), 0);
  write(`Generation ${count(generation)}${kinds ? "" : `: ${title}`}`, MARGIN, 0, WIDTH - 2 * MARGIN);
  if (!kinds) {
    const [left, shades] = [Math.ceil(2 * MARGIN + context.measureText(low).width), colours.slice(0, -1)];
    shades.forEach((colour, i) => fill(colour, left + 6 * i, top(1), 6, SWATCH));
    write(low, MARGIN, 1, WIDTH);
    write(high, left + 6 * shades.length + MARGIN, 1, WIDTH);
  }
  entries.forEach(([colour, text], i) => {
    const [x, line] = [MARGIN + ((i % 2) * WIDTH) / 2, first + Math.floor(i / 2)];
    fill(colour, x, top(line), SWATCH, SWATCH);
    write(text, x + 1.5 * SWATCH, line, WIDTH / 2 - 3 * SWATCH);
  });
  return canvas;
}

module.exports = { withLegend };
