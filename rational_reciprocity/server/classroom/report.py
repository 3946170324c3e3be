"""The teacher's downloads: every round as CSV, and a page of figures as PDF."""

import io
from dataclasses import asdict
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from ... import palette
from . import views
from .room import Room
from .store import ClassroomRound
from .views import PERSONALITY_STYLES, PageData

_CSV_COLUMNS = (
    "round activity R S T P delta_hidden seed student bot action partner partner_action delta "
    "personality cooperation payoff generation share"
)
_A4_INCHES = (8.27, 11.69)
# No more than these fit on the page.
_MAX_CARE_ROUNDS = 6
_MAX_FAMILIES = 10  # A family here is the descendants of one student's agent.


def rounds_csv(room: Room) -> str:
    """A row for each player of each closed round."""
    rows = [
        _csv_row(room, round_, student_id)
        for round_ in room.store.rounds
        for student_id in sorted(round_.results)
    ]
    return pd.DataFrame(rows, columns=_CSV_COLUMNS.split(), dtype=object).to_csv(index=False)


def _csv_row(room: Room, round_: ClassroomRound, student_id: int) -> dict[str, object]:
    student = views.describe_student(room, student_id)
    choice = round_.choices[student_id]
    result = round_.results[student_id]
    row = {"round": round_.number, "activity": round_.activity, "seed": round_.seed}
    row |= asdict(round_.game) | result | {"student": student["name"], "bot": student["bot"]}
    if round_.activity == "hand":
        row["action"] = choice
        row["partner"] = views.describe_student(room, result["partner"])["name"]
        row["partner_action"] = round_.choices[result["partner"]]
    else:
        row["delta"] = choice
        row["personality"] = round_.game.personality(float(choice))
        row["delta_hidden"] = round_.hidden
    if round_.activity == "evolve":
        row["generation"] = round_.generation
    return row


class LessonSummary(NamedTuple):
    """A copy of what the PDF shows, so that a thread can draw it while the class goes on."""

    subtitle: str
    hand_rounds: list[PageData]
    care_rounds: list[PageData]
    evolve_round: PageData | None


def summarise_lesson(room: Room) -> LessonSummary:
    players = {student_id for round_ in room.store.rounds for student_id in round_.results}
    n_bots = sum(views.describe_student(room, student_id)["bot"] for student_id in players)
    game = room.store.lesson.game
    subtitle = (
        f"Students: {len(players) - n_bots}. Bots: {n_bots}. "
        f"Payoffs: S = {game.S:g}, T = {game.T:g}, P = {game.P:g}, and R as shown."
    )
    hand_rounds = views.summarise_rounds(room, "hand")
    care_rounds = views.summarise_rounds(room, "care")
    evolve_round = None
    if round_ := room.last_played("evolve"):
        families = views.describe_families(room, round_)
        evolve_round = views.describe_round(round_) | {"families": families}
    return LessonSummary(subtitle, hand_rounds, care_rounds, evolve_round)


def summary_pdf(summary: LessonSummary) -> bytes:
    """One A4 page, with a section for each activity."""
    figure = Figure(_A4_INCHES)
    figure.set_layout_engine("constrained", rect=(0.05, 0.03, 0.9, 0.88), hspace=0.05)
    figure.suptitle(f"Rational reciprocity: what our class did\n{summary.subtitle}", y=0.965)
    grid = figure.add_gridspec(3, height_ratios=(2, 4, 3))
    _draw_hand_section(figure.add_subfigure(grid[0]), summary.hand_rounds)
    _draw_care_section(figure.add_subfigure(grid[1]), summary.care_rounds)
    _draw_evolve_section(figure.add_subfigure(grid[2]), summary.evolve_round)
    pdf = io.BytesIO()
    figure.savefig(pdf, format="pdf")
    return pdf.getvalue()


def _draw_hand_section(section: SubFigure, rounds: list[PageData]) -> None:
    """A bar for each round, with the share of the class that cooperated."""
    _set_heading(section, "1. Play by hand", was_played=bool(rounds))
    if not rounds:
        return
    ax = section.subplots()
    labels = [f"{round_['number']}\n{round_['game']['R']:g}" for round_ in rounds]
    cooperation = [round_["cooperation"] for round_ in rounds]
    bars = ax.bar(labels, cooperation, width=0.6, color=palette.COOPERATION)
    ax.bar_label(bars, fmt="{:.0%}", size=min(8, 140 / len(rounds)))  # More bars get smaller text.
    ax.set(xlabel="Round, and below it R", ylabel="Cooperated", ylim=(0, 1.15))
    ax.tick_params("x", labelsize=min(9, 160 / len(rounds)))
    ax.yaxis.set_major_formatter(PercentFormatter(1))


def _draw_care_section(section: SubFigure, rounds: list[PageData]) -> None:
    """A panel for each round or, if there are too many, for the first and the latest ones."""
    heading = "2. Choose how much you care"
    if len(rounds) > _MAX_CARE_ROUNDS:
        heading += f" ({_MAX_CARE_ROUNDS} of {len(rounds)} rounds)"
        n_latest = _MAX_CARE_ROUNDS - 1
        rounds = [rounds[0], *rounds[-n_latest:]]
    _set_heading(section, heading, was_played=bool(rounds))
    if not rounds:
        return
    panels = section.subplots(2, 3, sharex=True, sharey=True).ravel()
    for ax, round_ in zip(panels, rounds, strict=False):
        _draw_earnings(ax, round_)
    for ax in panels[len(rounds) :]:
        ax.remove()
    section.supylabel("Points a game", size=10)
    styles = PERSONALITY_STYLES.values()
    patches = [Patch(color=style["colour"], label=style["label"]) for style in styles]
    section.legend(handles=patches, loc="outside lower center", ncols=4, frameon=False, fontsize=8)


def _draw_earnings(ax: Axes, round_: PageData) -> None:
    points = pd.DataFrame(round_["points"])
    colours = [PERSONALITY_STYLES[personality]["colour"] for personality in points["kind"]]
    sizes = 18 * points["count"] ** 0.7
    ax.scatter(points["delta"], points["payoff"], sizes, colours, edgecolors="k", linewidths=0.3)
    ax.set_title(f"{_round_title(round_)}\ncooperation {round_['cooperation']:.0%}", size=9)
    ax.set_xlabel("δ")
    ax.tick_params(labelbottom=True)


def _draw_evolve_section(section: SubFigure, round_: PageData | None) -> None:
    """A bar for each of the largest families."""
    heading = "3. Let evolution decide"
    if not round_:
        _set_heading(section, heading, was_played=False)
        return
    _set_heading(section, f"{heading} (the last run)", was_played=True)
    ax = section.subplots()
    largest = round_["families"][:_MAX_FAMILIES]
    largest.reverse()  # Matplotlib draws the first bar at the bottom.
    labels = [_family_label(family) for family in largest]
    shares = [family["share"] for family in largest]
    colours = [PERSONALITY_STYLES[family["kind"]]["colour"] for family in largest]
    ax.bar_label(ax.barh(labels, shares, color=colours), fmt=" {:.1%}")
    title = f"{_round_title(round_)}: the largest families in generation {round_['generation']}"
    ax.set_title(title, size=9)
    ax.set_xlabel("Share of the lattice")
    ax.margins(x=0.15)
    ax.xaxis.set_major_formatter(PercentFormatter(1))


def _set_heading(section: SubFigure, heading: str, was_played: bool) -> None:
    text = heading if was_played else f"{heading} (not played)"
    section.suptitle(text, x=0, ha="left", weight="bold")


def _round_title(round_: PageData) -> str:
    hidden = ", δ hidden" if round_["hidden"] else ""
    return f"Round {round_['number']}, R = {round_['game']['R']:g}{hidden}"


def _family_label(family: PageData) -> str:
    bot = " (bot)" if family["bot"] else ""
    return f"{family['name']}{bot}, δ = {family['delta']:g}"
