// Which run of Evolve the projector shows, and the question before an unfinished one is left.
/* global $, element */
/* exported mayLeaveRun, renderRuns */

function renderRuns({ round, runs, evolve }) {
  const earlier = runs.filter(({ number }) => number !== round.number);
  $("shown").hidden = !earlier.length;
  const labels = new Map(earlier.map(({ number }) => [number, `Show round ${number} again`]));
  if (round) labels.set(round.number, `Show round ${round.number}`);
  // Renewing the menu would close it under the teacher's hand, and a lattice sends many views.
  const contents = [...labels.values()].join("");
  if ($("shown").textContent !== contents) {
    const options = [...labels].map(([value, label]) => element("option", { value }, label));
    $("shown").replaceChildren(...options);
  }
  const shown = String((evolve?.round ?? round)?.number);
  if ($("shown").value !== shown) $("shown").value = shown;
}

function mayLeaveRun({ runs, evolve }) {
  if (!evolve) return true;
  const { number, generation, generations } = runs.find((run) => run.number === evolve.round.number);
  if (generation === generations) return true;
  return confirm(
    `Round ${number} has run only ${generation} of its ${generations} generations. ` +
      "Start a new round anyway? You can show this one again later.",
  );
}
