// The page's keys. Returns a function that stops listening.
const TYPING = "input[type=text], textarea";
const USES_SPACE = "button, summary, select, [type=checkbox]";

// Escape closes a card or a menu. Only if none is open does it leave the tour or the presenter view.
function escape(lab) {
  const press = { hasClosed: false };
  lab.$emit("escape", press);
  if (!press.hasClosed) lab.$emit("leave");
}

function listenToKeys(target, lab) {
  // A click leaves the focus on its button. Space presses that again only if Tab led there.
  let cameByPointer = false;
  const spaceIsFree = (event) => cameByPointer || !event.target.closest(USES_SPACE);

  function onKeyDown(event) {
    const key = event.key?.toLowerCase(); // a browser's autofill sends none
    if (key === "tab") cameByPointer = false;
    if (!lab.state || lab.linkRefusal || event.ctrlKey || event.metaKey || event.altKey) return;
    // Jupyter takes the keys of any focused button or slider for its commands, bar running the cell.
    if (!lab.ownsWindow && !(event.shiftKey && key === "enter")) event.stopPropagation();
    if (key === "escape") return escape(lab);
    const choosing = event.target.closest("select") && key !== " ";
    if (lab.away || lab.touring || choosing || event.target.closest(TYPING)) return;
    if (key === "p" || (key === " " && spaceIsFree(event))) lab.playing = !lab.playing;
    else if (key === "s") lab.step();
    else if (key === "r") lab.reset();
    else if (key === "b") lab.goBack();
    else return;
    event.preventDefault();
  }

  // Firefox presses a button when Space is let go.
  function onKeyUp(event) {
    if (event.key !== " " || lab.touring || event.target.closest(TYPING)) return;
    if (spaceIsFree(event)) event.preventDefault();
  }

  const listening = new AbortController();
  const options = { signal: listening.signal };
  target.addEventListener("pointerdown", () => (cameByPointer = true), options);
  target.addEventListener("keydown", onKeyDown, options);
  target.addEventListener("keyup", onKeyUp, options);
  return () => listening.abort();
}

module.exports = { listenToKeys };
