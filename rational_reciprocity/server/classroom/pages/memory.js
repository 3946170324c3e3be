// What a tab remembers through a reload. A browser may forbid that, and the page then does without.
/* exported recall, remember */

function recall(name) {
  try {
    return JSON.parse(sessionStorage.getItem(`rr-${name}`));
  } catch {
    return null;
  }
}

function remember(name, value) {
  try {
    sessionStorage.setItem(`rr-${name}`, JSON.stringify(value));
  } catch {
    // The value is then lost in a reload.
  }
}
