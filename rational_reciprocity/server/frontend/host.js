// What the page needs from the browser or notebook around it.
const THEME_KEY = "rational-reciprocity.v1.theme";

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

function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null; // the visitor has blocked storage
  }
}

let addressTimer;
function showInAddressBar(query) {
  clearTimeout(addressTimer); // browsers limit how often the address may change
  addressTimer = setTimeout(() => history.replaceState(history.state, "", `?${query}`), 200);
}

function download(name, blob) {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(blob);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}

// The chart library arrives through the widget, which works wherever the widget does.
function runLibrary(bytes) {
  const library = {};
  new Function("exports", "module", new TextDecoder().decode(bytes))(library, {});
  return library;
}

module.exports = { ownsWindow, prefersDark, rememberTheme, showInAddressBar, download, runLibrary };
