// What the page needs from the browser or notebook around it.
const THEME_KEY = "rational-reciprocity.v1.theme";
const VIEW_KEY = "rational-reciprocity.v1.view";

// In a notebook the address, the title and the keyboard belong to Jupyter.
const ownsWindow = () => window.solara?.rootPath !== undefined;

function prefersDark() {
  const notebookIsLight = document.body.dataset.jpThemeLight;
  if (notebookIsLight) return notebookIsLight === "false";
  const chosen = withStorage((storage) => storage.getItem(THEME_KEY));
  return chosen ? chosen === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
}

const rememberTheme = (dark) =>
  withStorage((storage) => storage.setItem(THEME_KEY, dark ? "dark" : "light"));

const wantsFullView = () => withStorage((storage) => storage.getItem(VIEW_KEY)) === "full";
const rememberView = (full) => withStorage((storage) => storage.setItem(VIEW_KEY, full ? "full" : "calm"));

// The page around the lab is Solara's, which names no language and forbids zooming.
function adoptWindow() {
  document.documentElement.lang = "en";
  document.querySelector("meta[name=viewport]")?.setAttribute("content", "width=device-width, initial-scale=1");
}

function withStorage(use, kind = "localStorage") {
  try {
    return use(window[kind]);
  } catch {
    return null; // the visitor has blocked storage
  }
}

function download(name, blob) {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(blob);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}

// Tells whether it worked. WebKit allows it only within the click itself, so nothing may be awaited
// before this. A page on plain http has no clipboard, but can still copy what is selected.
async function copy(text, parent) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text).then(() => true, () => false);
  const [field, focused] = [document.createElement("textarea"), document.activeElement];
  parent.append(Object.assign(field, { value: text, readOnly: true, style: "position: fixed; top: 0; opacity: 0" }));
  field.select();
  const worked = document.execCommand("copy");
  focused.focus();
  field.remove();
  return worked;
}

// The chart library arrives through the widget, which works wherever the widget does.
function runLibrary(bytes) {
  const library = {};
  new Function("exports", "module", new TextDecoder().decode(bytes))(library, {});
  return library;
}

module.exports = {
  ownsWindow, prefersDark, rememberTheme, wantsFullView, rememberView, adoptWindow, withStorage, download,
  copy, runLibrary,
};
