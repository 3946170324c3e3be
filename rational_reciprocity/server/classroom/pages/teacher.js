// The projector: who has joined, the class's results, and the teacher's controls.
const MOST_FAMILIES = 8;
const chart = echarts.init($("chart"), null, { renderer: "svg" });
const chips = new Map(); // They are kept, so that a click is not lost to the next view.
let [view, wantsList] = [null, false];

const connection = new Connection("/teacher/socket", showView, () => ($("controls").disabled = true));

function showView(next) {
  if (!view) [$("reward").value, $("hide").checked] = [(next.round ?? next).game.R, next.round?.hidden];
  // Another tab may have opened the round, with other settings than this one holds.
  if (next.round?.is_open) $("reward").value = next.round.game.R;
  if (next.round?.is_open && next.round.activity !== "hand") $("hide").checked = next.round.hidden;
  if (next.evolve?.by_personality !== view?.evolve?.by_personality) $("by-kind").checked = next.evolve?.by_personality;
  if (next.message || (view?.trouble && !next.trouble)) write("message", next.message);
  write("trouble", next.trouble);
  $("controls").disabled = false;
  view = next;
  render();
}

function command(name, values) {
  write("message", connection.isLive ? "" : "That click was not sent. Please click again.");
  if (connection.isLive) connection.send({ do: name, with: values });
}

const nameOf = ({ name, bot }) => (bot ? `${name} (bot)` : name);

function render() {
  const { round, students } = view;
  const isLobby = wantsList || !round;
  $("controls").className = isLobby ? "lobby" : "";
  $("lobby").hidden = !round;
  $("lobby").setAttribute("aria-pressed", isLobby);
  [$("close").hidden, $("next").hidden] = [!round?.is_open, round?.is_open];
  $("cancel").hidden = !round?.is_open;
  renderRuns(view);
  const chosen = students.filter(({ has_chosen }) => has_chosen).length;
  // For evolution, those who do nothing keep their last δ.
  write("close", `Close the round: ${chosen} of ${students.length} have ${round?.activity === "evolve" ? "a δ" : "chosen"}`);
  renderClass(students);
  if (!isLobby) renderStage(view.evolve?.round ?? round);
}

function renderClass(students) {
  const away = students.filter((each) => each.away).length;
  write("count", students.length ? `${students.length} joined${away ? `, ${away} away` : ""}` : "Scan the code to join");
  write("door", view.door_open ? "Close the door" : "Open the door");
  $("code").hidden = !view.door_open;
  $("shut").hidden = view.door_open;
  $("remove-away").hidden = !away;
  for (const [id, chip] of chips) chip.hidden = !students.some((each) => each.id === id);
  for (const student of students) {
    if (!chips.has(student.id)) {
      const onclick = () => confirm(`Remove ${student.name}? This cannot be undone.`) && command("remove", { students: [student.id] });
      const name = element("span", { className: "rr-name" }, nameOf(student));
      chips.set(student.id, element("button", { onclick, title: "Remove" }, swatch(student.colour), name));
      $("students").prepend(chips.get(student.id)); // A newcomer is in sight, however large the class.
    }
    chips.get(student.id).className = `${student.away ? "away" : ""} ${student.has_chosen ? "chosen" : ""}`;
  }
  $("students").className = students.length > 48 ? "crowd" : "";
}

function renderStage(round) {
  const { activity, is_open, played } = round;
  const { hand, care, evolve, kinds } = view;
  write("title", TITLES[activity]);
  const isCurrent = round.number === view.round.number;
  write("round", heading(round) + (isCurrent ? "" : " · shown again"));
  write("remark", isCurrent && view.remark ? view.remark + (is_open ? " If that is a slip, cancel the round." : "") : "");
  // The last results stay up while the class chooses, unless there are new payoffs to show.
  const latest = activity === "hand" ? hand.at(-1) : care;
  const shown = !evolve && latest?.game.R === round.game.R ? latest : null;
  const means = shown && `${percent(shown.cooperation)} cooperation, and ${points(shown.payoff)} point${points(shown.payoff) === "1" ? "" : "s"} a game on average.`;
  const story = [
    is_open ? (activity === "evolve" ? "Keep your δ or change it on your phone." : "Choose on your phone.") : "",
    !isCurrent && view.round.is_open ? `Round ${view.round.number} is still open, so choose on your phone.` : "",
    is_open && activity === "evolve" && view.students.some(({ away, has_chosen }) => away && !has_chosen) ? "Wake your phone to take part." : "",
    is_open || played ? "" : "Nobody chose, so this round was not played.",
    shown ? `${shown.number === round.number ? "This round" : `Round ${shown.number} (${setting(shown)})`} had ${means}` : "",
    round.stand_in ? "A bot stood in as somebody's partner." : "",
    evolve ? `Generation ${round.generation} of ${round.generations}. Cooperation: ${percent(evolve.cooperation)}. Nothing mutates.` : "",
  ].join(" ").trim();
  $("story").setAttribute("aria-live", evolve?.playing ? "off" : "polite");
  write("story", story);

  [$("chart").hidden, $("lattice").hidden, $("game").hidden] = [!shown, !evolve, shown || evolve];
  writeGame(round.game);
  const present = new Set((evolve?.families ?? shown?.points ?? []).map(({ kind }) => kind));
  $("key").replaceChildren(...[...present].sort().map((kind) => element("span", {}, swatch(kinds[kind].colour), kinds[kind].label)));
  if (shown?.points.some(({ count }) => count > 1)) $("key").append(element("span", { className: "soft" }, "Larger dot: more players"));
  $("key").hidden = evolve && !$("by-kind").checked;
  if (evolve) renderLattice(evolve, round);
  if (!shown) return;
  const size = parseFloat(getComputedStyle($("chart")).fontSize);
  $("chart").setAttribute("aria-label", `Chart of the results. ${story}`);
  chart.resize();
  chart.setOption(activity === "hand" ? cooperationChart(hand, size) : earningsChart(care, kinds, size), true);
}

function renderLattice({ families, owners, link, playing }, { generation, generations }) {
  const colour = (family) => ($("by-kind").checked ? view.kinds[family.kind] : family).colour;
  drawCells($("cells"), owners, new Map(families.map((family) => [family.id, colour(family)])));
  $("families").replaceChildren(...families.slice(0, MOST_FAMILIES).map((family) => element("tr", {},
    element("th", { scope: "row" }, swatch(colour(family)), nameOf(family)),
    element("td", {}, `δ = ${family.delta.toFixed(2)}`),
    element("td", {}, percent(family.share)))));
  write("play", playing ? "Pause" : "Play");
  $("play").hidden = generation >= generations;
  $("rewind").hidden = !generation;
  $("lab").href = PREFIX + link;
}

// The second half of a double click would land on the button that has taken the first one's place.
document.querySelector("nav").addEventListener("click", (click) => click.detail > 1 && click.stopPropagation(), true);
for (const activity of Object.keys(TITLES)) {
  $(activity).onclick = () => {
    if (!$("reward").reportValidity() || !mayLeaveRun(view)) return;
    wantsList = false;
    command("open", { activity, R: $("reward").valueAsNumber, hidden: $("hide").checked });
  };
}
$("close").onclick = () => ((wantsList = false), command("close", { number: view.round.number }));
$("cancel").onclick = () => {
  const chosen = view.students.filter(({ has_chosen, bot }) => has_chosen && !bot).length;
  if (!chosen || confirm(`Cancel round ${view.round.number}? Its choices so far (${chosen}) are dropped.`)) command("cancel", { number: view.round.number });
};
$("shown").onchange = () => ((wantsList = false), command("show", { number: Number($("shown").value) }));
$("rewind").onclick = () => command("rewind", {});
$("play").onclick = () => command("play", { playing: !view.evolve.playing });
$("door").onclick = () => command("door", { is_open: !view.door_open });
$("remove-away").onclick = () => {
  const students = view.students.filter(({ away }) => away).map(({ id }) => id);
  if (confirm(`Remove ${students.length}? A phone that only sleeps counts as away too, and loses its seat for good.`)) command("remove", { students });
};
$("lobby").onclick = () => ((wantsList = !wantsList), render());
$("by-kind").onchange = () => command("colour", { by_personality: $("by-kind").checked });
window.onresize = () => view && render();
