// A tab remembers its run, so that a reload, a sleep or a restarted server loses nothing.
const { withStorage } = require("host");

const KEY = "rational-reciprocity.v1.run";
const ADDRESS_DELAY_MS = 200; // browsers limit how often the address may change

const address = () => location.pathname + location.search + location.hash;
const inTab = (use) => withStorage(use, "sessionStorage");

let latest, former, timer;

// `run` has the link, and whatever else the page needs to look the same.
function saveRun(run) {
  latest = run;
  inTab((storage) => storage.setItem(KEY, JSON.stringify({ address: address(), former, run })));
}

// Another address is another wish, unless it changed while the page was already reloading.
function savedRun() {
  const saved = inTab((storage) => JSON.parse(storage.getItem(KEY)));
  const reloaded = performance.getEntriesByType("navigation")[0]?.type === "reload";
  return saved?.address === address() || (reloaded && saved?.former === address()) ? saved.run : null;
}

// The faint lines are kept apart, as they are long and seldom change.
const savePrevious = (rows) => inTab((storage) => storage.setItem(`${KEY}.previous`, JSON.stringify(rows)));
const savedPrevious = () => inTab((storage) => JSON.parse(storage.getItem(`${KEY}.previous`))) ?? [];

function showInAddressBar(link) {
  clearTimeout(timer);
  timer = setTimeout(() => {
    former = address();
    history.replaceState(history.state, "", `?${link}`);
    saveRun(latest);
  }, ADDRESS_DELAY_MS);
}

module.exports = { saveRun, savedRun, savePrevious, savedPrevious, showInAddressBar };
