"""What the teacher takes home: every round as a table, and the figures on one page."""

import io
from dataclasses import asdict

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from ... import palette
from .room import Room
from .store import Result
from .views import KINDS, describe_round, describe_student, families, rounds_of, summarise

_COLUMNS = (
    "round activity R S T P delta_hidden seed student bot action partner partner_action delta "
    "personality cooperation payoff generation share"
)
_MOST_ROUNDS, _MOST_FAMILIES = 6, 10  # that fit on the page


def table(room: Room) -> str:
    """A row for each player of each closed round."""
    rows = []
    for played in room.store.rounds:
        head = {"round": played.number, "activity": played.activity, **asdict(played.game)}
        head["seed"] = played.seed
        for student, result in sorted(played.results.items()):
            who, choice = describe_student(room, student), played.choices[student]
            row = head | result | {"student": who["name"], "bot": who["bot"]}
            if isinstance(choice, str):
                row["partner"] = describe_student(room, result["partner"])["name"]
                row |= {"action": choice, "partner_action": played.choices[result["partner"]]}
            else:
                row |= {"delta": choice, "personality": played.game.personality(choice)}
                row["delta_hidden"] = played.hidden
            rows.append(row | ({"generation": played.generation} if "share" in result else {}))
    return pd.DataFrame(rows, columns=_COLUMNS.split(), dtype=object).to_csv(index=False)


def gather(room: Room) -> tuple[str, list[Result], list[Result], Result | None]:
    """All that `summary` needs, so that it can draw while the class goes on."""
    players = {student for played in room.store.rounds for student in played.results}
    n_bots = sum(bool(describe_student(room, student)["bot"]) for student in players)
    game, evolved = room.store.lesson.game, room.last("evolve")
    facts = f"Students: {len(players) - n_bots}. Bots: {n_bots}. "
    facts += f"Payoffs: S = {game.S:g}, T = {game.T:g}, P = {game.P:g}, and R as shown."
    hand, care = ([*map(summarise, rounds_of(room, kind))] for kind in ("hand", "care"))
    lattice = describe_round(evolved) | {"families": families(room, evolved)} if evolved else None
    return facts, hand, care, lattice


def summary(facts: str, hand: list[Result], care: list[Result], lattice: Result | None) -> bytes:
    """An A4 page, as PDF."""
    figure = Figure((8.27, 11.69))
    figure.set_layout_engine("constrained", rect=(0.05, 0.03, 0.9, 0.88), hspace=0.05)
    figure.suptitle(f"Rational reciprocity: what our class did\n{facts}", y=0.965)
    rows = figure.add_gridspec(3, height_ratios=(2, 4, 3))
    first, second, third = (figure.add_subfigure(rows[row]) for row in range(3))
    shown = care if len(care) <= _MOST_ROUNDS else [care[0], *care[1 - _MOST_ROUNDS :]]
    left_out = f" ({len(shown)} of {len(care)} rounds)" * (len(shown) < len(care))
    for part, title, was_played in (
        (first, "1. Play by hand", hand),
        (second, f"2. Choose how much you care{left_out}", care),
        (third, "3. Let evolution decide" + " (the last run)" * bool(lattice), lattice),
    ):
        part.suptitle(title + " (not played)" * (not was_played), x=0, ha="left", weight="bold")
    if hand:
        _draw_cooperation(first.subplots(), hand)
    if care:
        panels = second.subplots(2, 3, sharex=True, sharey=True).ravel()
        for ax, played in zip(panels, shown, strict=False):
            _draw_earnings(ax, played)
        for ax in panels[len(shown) :]:
            ax.remove()
        second.supylabel("Points a game", size=10)
        key = [Patch(color=kind["colour"], label=kind["label"]) for kind in KINDS.values()]
        second.legend(handles=key, loc="outside lower center", ncols=4, frameon=False, fontsize=8)
    if lattice:
        _draw_families(third.subplots(), lattice)
    figure.savefig(file := io.BytesIO(), format="pdf")
    return file.getvalue()


def _title(played: Result) -> str:
    hidden = ", δ hidden" if played["hidden"] else ""
    return f"Round {played['number']}, R = {played['game']['R']:g}{hidden}"


def _draw_cooperation(ax: Axes, rounds: list[Result]) -> None:
    labels = [f"{each['number']}\n{each['game']['R']:g}" for each in rounds]
    bars = ax.bar(labels, [each["cooperation"] for each in rounds], 0.6, color=palette.COOPERATION)
    ax.bar_label(bars, fmt="{:.0%}", size=min(8, 140 / len(rounds)))
    ax.set(xlabel="Round, and below it R", ylabel="Cooperated", ylim=(0, 1.15))
    ax.tick_params("x", labelsize=min(9, 160 / len(rounds)))
    ax.yaxis.set_major_formatter(PercentFormatter(1))


def _draw_earnings(ax: Axes, played: Result) -> None:
    points = pd.DataFrame(played["points"])
    colours = [KINDS[kind]["colour"] for kind in points["kind"]]
    sizes = 18 * points["count"] ** 0.7
    ax.scatter(points["delta"], points["payoff"], sizes, colours, edgecolors="k", linewidths=0.3)
    ax.set_title(f"{_title(played)}\ncooperation {played['cooperation']:.0%}", size=9)
    ax.set_xlabel("δ")
    ax.tick_params(labelbottom=True)


def _draw_families(ax: Axes, lattice: Result) -> None:
    top = lattice["families"][:_MOST_FAMILIES][::-1]
    names = [f"{each['name']}{' (bot)' * each['bot']}, δ = {each['delta']:g}" for each in top]
    colours = [KINDS[each["kind"]]["colour"] for each in top]
    ax.bar_label(ax.barh(names, [each["share"] for each in top], color=colours), fmt=" {:.1%}")
    ax.set_title(
        f"{_title(lattice)}: the largest families in generation {lattice['generation']}", size=9
    )
    ax.set_xlabel("Share of the lattice")
    ax.margins(x=0.15)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
