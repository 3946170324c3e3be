// What the phones and the projector have in common.
const FOR_GOOD = 4000; // After a closing with this code, trying again would not help.
const [PATIENCE_MS, SILENCE_MS] = [5000, 20000]; // for an answer, and for any view at all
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
function writeGame({ R, S, T, P }, describe = (own, other, paid, theirs) => [paid, `they get ${points(theirs)}`]) {
  const real = [[R, S], [T, P]];
  real.forEach((row, own) => row.forEach((paid, other) => {
    const [value, note, isBest] = describe(own, other, paid, real[other][own]);
    const cell = Object.assign($("game").rows[own + 1].cells[other + 1], { className: isBest ? "best" : "" });
    cell.replaceChildren(element("b", {}, points(value)), element("small", {}, note));
  }));
}

// Keeps a socket open, shows each view that comes, and returns the function that sends.
function connect(path, render) {
  let socket, timer, unsent;
  const after = (ms, act) => (clearTimeout(timer), (timer = setTimeout(act, ms)));

  function lose({ code, reason }) {
    $("controls").disabled = true;
    unsent = null;
    write("notice", reason || "No connection. Trying again…");
    document.body.classList.toggle("ended", code === FOR_GOOD);
    if (code === FOR_GOOD) clearTimeout(timer);
    else after(1000 + 1000 * Math.random(), open);
  }

  // A tap just after waking up waits here for the new socket.
  function flush() {
    if (!unsent || socket.readyState !== WebSocket.OPEN) return;
    socket.send(JSON.stringify(unsent));
    unsent = null;
  }

  function open() {
    if (socket) Object.assign(socket, { onclose: null, onmessage: null }).close();
    socket = Object.assign(new WebSocket(location.origin.replace("http", "ws") + path), { onopen: flush, onclose: lose });
    socket.onmessage = ({ data }) => {
      const view = JSON.parse(data);
      after(SILENCE_MS, () => lose({}));
      if (view.message || $("controls").disabled) write("notice", view.message);
      $("controls").disabled = false;
      document.body.classList.remove("ended");
      render(view);
    };
    after(PATIENCE_MS, () => lose({}));
  }

  // A phone that has slept may hold a socket that is dead without saying so.
  document.addEventListener("visibilitychange", () => document.hidden || open());
  open();
  return (message) => {
    write("notice", "");
    unsent = message;
    flush();
    after(PATIENCE_MS, () => lose({}));
  };
}
