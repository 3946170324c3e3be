// A student's phone: the open round, and below it the last result.
const TASKS = {
  hand: "You play one game with a classmate, and will not learn who it was.",
  care: "δ is how much your partner's points matter to you. Your agent plays everyone by that feeling, but only real points count.",
  evolve: "Your δ founds a family on a grid. Agents play their neighbours, and those with more points have more offspring.",
};
let view;
let lastOpened; // the number of the latest round that this page has shown open
// A tab stays with the lesson in which it was opened, even if the browser reloads it.
const lesson = recall("lesson") ?? document.documentElement.dataset.lesson;
remember("lesson", lesson);
const connection = new Connection(`/socket?lesson=${lesson}`, showView, showLoss);
const outbox = new Outbox(connection, lesson);

function showView(next) {
  const isNewRound = next.open && next.open.key !== view?.open?.key;
  const isNewResult = next.last?.number !== view?.last?.number;
  const isReopened = isNewRound && next.open.number === lastOpened;
  view = next;
  outbox.hear(view);
  // While the server cannot save, the state of the choice says so.
  if (isNewRound || isNewResult || view.message) write("message", view.blocked ? "" : view.message);
  if (isReopened) write("message", `Your teacher has cancelled round ${lastOpened}, and begun it anew.`);
  if (isNewRound) {
    lastOpened = view.open.number;
    const { choice, last_delta, feelings } = view.open;
    if (feelings) $("delta").value = Math.round(100 * (outbox.choiceFor(view.open) ?? choice ?? last_delta ?? 0));
    scrollTo(0, 0);
  }
  document.body.classList.remove("ended");
  $("enter").hidden = true;
  render();
}

function showLoss(isForGood) {
  outbox.markUnsent();
  if (!isForGood) return;
  document.body.classList.add("ended");
  write("name", "No seat here");
  write("message", "");
  $("enter").hidden = !$("connection").textContent.includes("Join"); // The refusal names it if it helps.
}

function render() {
  write("name", view.name);
  document.body.style.setProperty("--own", view.colour);
  [$("wait").hidden, $("open").hidden, $("last").hidden] = [view.open || view.last, !view.open, !view.last];
  if (view.open) renderRound(view.open);
  if (view.last) renderResult(view.last);
}

function renderRound(round) {
  const { activity, choice, feelings, game } = round;
  const [byHand, delta] = [activity === "hand", $("delta").value / 100];
  write("round", heading(round));
  write("title", TITLES[activity]);
  write("task", TASKS[activity] + (round.hidden ? " Nobody can see a partner's δ, so all assume that it is average." : ""));
  write("caption", byHand ? "Your points" : `How it feels at δ = ${delta.toFixed(2)} (✓ is better)`);
  $("dial").hidden = $("tick").hidden = $("kind").hidden = $("choose").hidden = byHand;
  if (byHand) writeGame(game);
  else {
    const { kind, values } = feelings[$("delta").value];
    write("tick", `${exactly(1 - delta)} × your points + ${exactly(delta)} × theirs`);
    writeGame(game, (own, other, paid, theirs) => {
      const isTie = values[0][other] === values[1][other];
      const isBest = (values[0][other] > values[1][other]) === (own === 0); // A tie counts for defecting.
      const mark = isTie ? " (tie)" : isBest ? " ✓" : "";
      return [exactly(values[own][other]) + mark, feltSum(delta, paid, theirs), isBest];
    });
    const { colour, label, meaning } = view.kinds[kind];
    $("kind").replaceChildren(swatch(colour), element("b", {}, label), `: your agent ${meaning}${describeTies(values)}`);
  }
  const waiting = outbox.choiceFor(round);
  for (const action of ["cooperate", "defect"]) {
    $(action).hidden = !byHand;
    $(action).setAttribute("aria-pressed", waiting === null && choice === action);
  }
  write("choose", `Choose δ = ${delta.toFixed(2)}`);
  $("choose").setAttribute("aria-pressed", waiting === null && choice === delta);
  $("delta").setAttribute("aria-valuetext", delta.toFixed(2));
  const { state, text } = describeChoice({ saved: choice, waiting, dialled: byHand ? null : delta, isKept: activity === "evolve" && choice === round.last_delta, isBlocked: view.blocked });
  $("saved").className = state;
  write("saved", text);
}

function renderResult(round) {
  const { activity, generation, mine } = round;
  write("last-round", heading(round) + (activity === "evolve" ? ` · generation ${generation}` : ""));
  $("against").hidden = !mine?.against;
  $("share").hidden = !mine || activity !== "evolve";
  const [result, why] = mine ? TELL[activity](mine, round) : ["You sat this round out.", "You can play in the next one."];
  write("result", result);
  write("why", why + (mine && round.stand_in && activity !== "hand" ? " You were alone, so a bot played too." : ""));
  write("reason", mine?.reason ?? "");
}

const place = ({ ahead, players, tied }) => `place ${ahead + 1} of ${players}${tied ? `, tied with ${tied} other${tied > 1 ? "s" : ""}` : ""}`;
const identity = ({ delta, kind }) => `δ\u00a0=\u00a0${delta.toFixed(2)} (${view.kinds[kind].label.toLowerCase()})`;

// Each gives a headline and its reason.
const TELL = {
  hand: ({ action, partners_action, payoff, met_bot }) => [
    `Your points: ${points(payoff)}`,
    `You chose to ${action}, and your partner${met_bot ? ", a bot," : ""} chose to ${partners_action}.`,
  ],
  care(mine) {
    $("opponents").replaceChildren(...Object.entries(mine.against).map(([kind, each]) => {
      const { colour, label } = view.kinds[kind];
      const who = element("th", { scope: "row" }, swatch(colour), `${each.games} ${label.toLowerCase()}${each.games > 1 ? "s" : ""}`);
      const numbers = [percent(each.cooperation), percent(each.received), points(each.payoff)];
      return element("tr", {}, who, ...numbers.map((text) => element("td", {}, text)));
    }));
    return [
      `Your points a game: ${points(mine.payoff)}`,
      `That is ${place(mine)}. With ${identity(mine)} you cooperated in ${percent(mine.cooperation)} of your games, and your partners in ${percent(mine.received)}.`,
    ];
  },
  evolve(mine, { generation, by_personality }) {
    const { colour, label } = view.kinds[mine.kind];
    $("share").style.background = by_personality ? colour : view.colour;
    $("share").replaceChildren(element("b", {}, percent(mine.share)));
    const began = `You began with ${percent(1 / mine.players)} and ${identity(mine)}.`;
    if (!mine.share) return ["Your family has died out.", began];
    const now = generation ? ` Now you are in ${place(mine)}.` : "";
    const whose = by_personality ? `the colour of all ${label.toLowerCase()}s, your family among them` : "your family's colour";
    return ["Your family's share", `${began}${now} This is ${whose}.`];
  },
};

function choose(choice) {
  write("message", "");
  outbox.add(view.open, choice);
  render();
}

$("enter").onclick = () => {
  remember("lesson", null);
  location.reload();
};
$("cooperate").onclick = $("defect").onclick = ({ target }) => choose(target.id);
$("choose").onclick = () => choose($("delta").value / 100);
$("delta").oninput = render;
$("less").onclick = () => ($("delta").stepDown(), render());
$("more").onclick = () => ($("delta").stepUp(), render());
