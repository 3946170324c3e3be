// A student's phone: the open round, and below it the last result.
const TASKS = {
  hand: "You play one game with a classmate, and will not learn who it was.",
  care: "δ is how much your partner's points matter to you. Your agent plays everyone by that feeling, but only real points count.",
  evolve: "Your δ founds a family on a grid. Agents play their neighbours, and those with more points have more offspring.",
};
let view;
const send = connect("/socket", (next) => {
  const isNewRound = next.open && next.open.number !== view?.open?.number;
  view = next;
  if (isNewRound) {
    const { choice, last_delta, feelings } = view.open;
    if (feelings) $("delta").value = Math.round(100 * (choice ?? last_delta ?? 0));
    write("notice", "");
    scrollTo(0, 0);
  }
  render();
});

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
  write("caption", byHand ? "Your points" : `How it feels at δ = ${delta.toFixed(2)}`);
  $("dial").hidden = $("tick").hidden = $("kind").hidden = $("choose").hidden = byHand;
  if (byHand) writeGame(game);
  else {
    const { kind, values } = feelings[$("delta").value];
    writeGame(game, (own, other, paid) => {
      const isBest = (values[0][other] > values[1][other]) === (own === 0); // A tie counts for defecting.
      return [values[own][other], `${isBest ? "✓ " : ""}pays ${points(paid)}`, isBest];
    });
    const { colour, label, meaning } = view.kinds[kind];
    $("kind").replaceChildren(swatch(colour), element("b", {}, label), `: your agent ${meaning}`);
  }
  for (const action of ["cooperate", "defect"]) {
    $(action).hidden = !byHand;
    $(action).setAttribute("aria-pressed", choice === action);
  }
  write("choose", `Choose δ = ${delta.toFixed(2)}`);
  $("choose").setAttribute("aria-pressed", choice === delta);
  $("delta").setAttribute("aria-valuetext", delta.toFixed(2));
  const chosen = byHand ? `to ${choice}` : `δ = ${choice?.toFixed(2)}`;
  write("saved", choice === null ? "You have not chosen yet." : `You chose ${chosen}. You can change that until the round closes.`);
}

function renderResult(round) {
  const { activity, generation, mine } = round;
  write("last-round", heading(round) + (activity === "evolve" ? ` · generation ${generation}` : ""));
  $("against").hidden = !mine?.against;
  $("share").hidden = !mine || activity !== "evolve";
  const [result, why] = mine ? TELL[activity](mine, round) : ["You sat this round out.", "You can play in the next one."];
  write("result", result);
  write("why", why + (mine && round.stand_in && activity !== "hand" ? " You were alone, so a bot played too." : ""));
}

const place = ({ ahead, players }) => `place ${ahead + 1} of ${players}`;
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
    const blind = "mean_delta" in mine ? ` Everyone assumed a partner with the average δ, ${mine.mean_delta.toFixed(3)}.` : "";
    return [
      `Your points a game: ${points(mine.payoff)}`,
      `That is ${place(mine)}. With ${identity(mine)} you cooperated in ${percent(mine.cooperation)} of your games, and your partners in ${percent(mine.received)}.${blind}`,
    ];
  },
  evolve(mine, { generation }) {
    $("share").replaceChildren(element("b", {}, percent(mine.share)));
    const began = `You began with ${percent(1 / mine.players)} and ${identity(mine)}.`;
    if (!mine.share) return ["Your family has died out.", began];
    const now = generation ? ` Now you are in ${place(mine)}.` : "";
    return ["Your family's share", `${began}${now} This is your family's colour.`];
  },
};

const choose = (choice) => send({ round: view.open.number, choice });
$("cooperate").onclick = $("defect").onclick = ({ target }) => choose(target.id);
$("choose").onclick = () => choose($("delta").value / 100);
$("delta").oninput = render;
$("less").onclick = () => ($("delta").stepDown(), render());
$("more").onclick = () => ($("delta").stepUp(), render());
