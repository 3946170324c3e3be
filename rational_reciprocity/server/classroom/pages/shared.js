// What the phones and the projector have in common.
const TITLES = { hand: "Play by hand", care: "Choose how much you care", evolve: "Let evolution decide" };

const $ = (id) => document.getElementById(id);
const points = (value) => `${+value.toFixed(2)}`.replace("-", "−");
const setting = ({ game, hidden }) => `R = ${game.R}${hidden ? ", δ hidden" : ""}`;
const heading = (round) => `Round ${round.number} · ${setting(round)}`;

// A few must not read as none, nor nearly all as all.
function percent(share) {
  if (share < 0.1) return share > 0 && share < 0.001 ? "<0.1%" : `${+(100 * share).toFixed(1)}%`;
  return share >= 0.995 && share < 1 ? ">99%" : `${Math.round(100 * share)}%`;
}

// Strings among the children become text, and never markup.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const swatch = (colour) => element("i", { style: `background: ${colour}` });

// A screen reader would repeat a text that is written again.
function write(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
}

// Fills the table of the game. `describe` gives a cell's number, its note and whether it is best.
function writeGame({ R, S, T, P }, describe = (own, other, paid, theirs) => [points(paid), `they get ${points(theirs)}`]) {
  const real = [[R, S], [T, P]];
  real.forEach((row, own) => row.forEach((paid, other) => {
    const [value, note, isBest] = describe(own, other, paid, real[other][own]);
    const cell = Object.assign($("game").rows[own + 1].cells[other + 1], { className: isBest ? "best" : "" });
    cell.replaceChildren(element("b", {}, value), element("small", {}, note));
  }));
}
