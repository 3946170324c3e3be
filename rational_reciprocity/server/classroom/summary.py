"""The teacher's PDF summary, which shows every closed round. `pagination.py` lays out its pages.

All lengths are in inches.
"""

import io
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ... import palette
from . import views
from .activities import SPARE_BOT
from .pagination import (
    CONTENT_WIDTH,
    TEXT_SIZE,
    PageRow,
    PageSection,
    PageSpot,
    draw_pages,
    text_rows,
)
from .room import Room
from .views import PERSONALITY_STYLES, PageData

_TITLE = "Rational reciprocity: what our class did"
_SMALL_TEXT_SIZE = TEXT_SIZE - 1
_AXIS_LABEL_WIDTH = 0.55
_HAND_ROUNDS_PER_ROW = 8
_HAND_ROW_HEIGHT = 1.5
_CARE_ROUNDS_PER_ROW = 3
_CARE_ROW_HEIGHT = 2.1
_RUNS_PER_ROW = 2
_RUN_HEIGHT_WITHOUT_FAMILIES = 2.15
_BAR_HEIGHT = 0.17
_BAR_NAME_WIDTH = 1.55
_FULL_BAR_WIDTH = 1.15
_MAX_FAMILIES = 8  # A family here is the descendants of one student's agent.

_HIDDEN_COLOUR = "#E2E2E2"
_HIDDEN_KEY = ("δ hidden", _HIDDEN_COLOUR)
_PERSONALITY_KEY = tuple((style["label"], style["colour"]) for style in PERSONALITY_STYLES.values())


class LessonSummary(NamedTuple):
    """A copy of what the PDF shows, so that a thread can draw it while the class goes on."""

    subtitle: str
    hand_rounds: list[PageData]
    care_rounds: list[PageData]
    evolve_rounds: list[PageData]
    unplayed_rounds: list[PageData]  # the closed rounds in which nobody chose


class _ShareBar(NamedTuple):
    name: str
    share: float  # of the lattice
    colour: str
    label: str  # the share in print


def summarise_lesson(room: Room) -> LessonSummary:
    closed_rounds = [round_ for round_ in room.store.rounds if not round_.is_open]
    evolve_rounds = [
        views.describe_round(round_) | {"families": views.describe_families(room, round_)}
        for round_ in closed_rounds
        if round_.has_lattice
    ]
    unplayed = [views.describe_round(round_) for round_ in closed_rounds if not round_.results]
    return LessonSummary(
        subtitle=f"Closed rounds: {len(closed_rounds)}. {_describe_class(room)}",
        hand_rounds=views.summarise_rounds(room, "hand"),
        care_rounds=views.summarise_rounds(room, "care"),
        evolve_rounds=evolve_rounds,
        unplayed_rounds=unplayed,
    )


def _describe_class(room: Room) -> str:
    players = {student_id for round_ in room.store.rounds for student_id in round_.results}
    players.discard(SPARE_BOT)  # It has no seat, and the sections say where it played.
    n_bots = sum(views.describe_student(room, student_id)["bot"] for student_id in players)
    game = room.store.lesson.game
    return (
        f"Students: {len(players) - n_bots}. Bots: {n_bots}. "
        f"Payoffs: S = {game.S:g}, T = {game.T:g}, P = {game.P:g}, and R as shown."
    )


def summary_pdf(summary: LessonSummary) -> bytes:
    """As many A4 pages as the lesson takes, with a section for each activity that it had."""
    file = io.BytesIO()
    with PdfPages(file, metadata={"Title": _TITLE}) as pdf:
        for page in summary_pages(summary):
            pdf.savefig(page)
    return file.getvalue()


def summary_pages(summary: LessonSummary) -> Iterator[Figure]:
    sections = [_hand_section(summary), _care_section(summary), _evolve_section(summary)]
    return draw_pages(_TITLE, summary.subtitle, [section for section in sections if section.rows])


# Play by hand


def _hand_section(summary: LessonSummary) -> PageSection:
    rows = [
        PageRow(_HAND_ROW_HEIGHT, partial(_draw_cooperation, rounds=rounds))
        for rounds in _in_groups(summary.hand_rounds, _HAND_ROUNDS_PER_ROW)
    ]
    notes = _stand_in_note(summary.hand_rounds) + _unplayed_note(summary, "hand")
    caption = "A green bar is the share of the class that cooperated. Below it are the mean points."
    return _section("Play by hand", caption, rows, notes)


def _draw_cooperation(spot: PageSpot, rounds: list[PageData]) -> None:
    """A bar for each round. Fewer rounds make a narrower chart, rather than wider bars."""
    width_per_round = (CONTENT_WIDTH - _AXIS_LABEL_WIDTH) / _HAND_ROUNDS_PER_ROW
    ax = spot.moved(_AXIS_LABEL_WIDTH, 0.22).add_axes(width_per_round * len(rounds), 0.8)
    names = [
        f"Round {round_['number']}\nR = {round_['game']['R']:g}\n{round_['payoff']:.2f} points"
        for round_ in rounds
    ]
    shares = [round_["cooperation"] for round_ in rounds]
    bars = ax.bar(names, shares, width=0.6, color=palette.COOPERATION)
    ax.bar_label(bars, [_percent(share) for share in shares], padding=1, size=TEXT_SIZE)
    ax.set(xlim=(-0.5, len(rounds) - 0.5), ylim=(0, 1))
    ax.set_yticks([0, 0.5, 1], ["0%", "50%", "100%"])
    ax.set_ylabel("Cooperated", size=_SMALL_TEXT_SIZE, labelpad=2)


# Choose δ


def _care_section(summary: LessonSummary) -> PageSection:
    deltas = [point["delta"] for round_ in summary.care_rounds for point in round_["points"]]
    # Many classes stay below 0.5, and their dots then get twice the room.
    highest_delta = 1 if max(deltas, default=0) > 0.5 else 0.5
    draw_panel = partial(_draw_earnings, highest_delta=highest_delta)
    rows = []
    for rounds in _in_groups(summary.care_rounds, _CARE_ROUNDS_PER_ROW):
        draw = partial(_draw_panels, rounds, draw_panel, _CARE_ROUNDS_PER_ROW)
        rows.append(PageRow(_CARE_ROW_HEIGHT, draw, _panel_key(rounds)))
    notes = _stand_in_note(summary.care_rounds) + _unplayed_note(summary, "care")
    caption = "What each δ earned. A larger dot is more players. The headings give the means."
    return _section("Choose δ", caption, rows, notes)


def _draw_earnings(spot: PageSpot, round_: PageData, highest_delta: float) -> None:
    width = CONTENT_WIDTH / _CARE_ROUNDS_PER_ROW - _AXIS_LABEL_WIDTH
    middle = spot.moved(_AXIS_LABEL_WIDTH + width / 2)
    middle.moved(down=0.1).write(_round_title(round_), _SMALL_TEXT_SIZE, weight="bold", ha="center")
    means = f"cooperation {_percent(round_['cooperation'])}, {round_['payoff']:.2f} points"
    middle.moved(down=0.25).write(means, _SMALL_TEXT_SIZE, ha="center")

    ax = spot.moved(_AXIS_LABEL_WIDTH, 0.42).add_axes(width, 1.3)
    # The large dots come first, so that they do not cover the small ones.
    points = sorted(round_["points"], key=lambda point: -point["count"])
    ax.scatter(
        [point["delta"] for point in points],
        [point["payoff"] for point in points],
        s=[14 * point["count"] ** 0.5 for point in points],
        c=[PERSONALITY_STYLES[point["kind"]]["colour"] for point in points],
        edgecolors="black",
        linewidths=0.3,
    )
    # The scale spans the game's payoffs, so rounds of the same game can be compared.
    ax.update_datalim([(0, round_["game"][name]) for name in "RSTP"])
    ax.margins(y=0.1)
    ax.grid(axis="y", linewidth=0.3)
    ax.set_axisbelow(True)
    ax.set_xlim(-0.08 * highest_delta, 1.08 * highest_delta)
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5]))
    ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5]))
    ax.set_xlabel("δ", size=TEXT_SIZE, labelpad=1)
    ax.set_ylabel("Points a game", size=_SMALL_TEXT_SIZE, labelpad=2)
    _shade_if_hidden(ax, round_)


# Evolve


def _evolve_section(summary: LessonSummary) -> PageSection:
    shares = [family["share"] for run in summary.evolve_rounds for family in run["families"]]
    top_share = max(shares, default=1)
    rows = []
    for runs in _in_groups(summary.evolve_rounds, _RUNS_PER_ROW):
        # Neighbouring runs leave room for as many bars, so that their charts line up.
        n_places = max(len(_largest(run["families"])) for run in runs)
        height = _RUN_HEIGHT_WITHOUT_FAMILIES + n_places * _BAR_HEIGHT
        draw_panel = partial(_draw_run, n_places=n_places, top_share=top_share)
        draw = partial(_draw_panels, runs, draw_panel, _RUNS_PER_ROW)
        rows.append(PageRow(height, draw, _panel_key(runs)))
    caption = (
        "Shares of the lattice, on the same scales for all runs. A family is the descendants of "
        "one player's agent, and all families start equal. A black mark shows a personality's "
        "share at the start."
    )
    return _section("Evolve", caption, rows, _unplayed_note(summary, "evolve"))


def _draw_run(spot: PageSpot, run: PageData, n_places: int, top_share: float) -> None:
    families = run["families"]
    spot.moved(down=0.12).write(_round_title(run), weight="bold")
    spot.moved(down=0.28).write(f"Generation {run['generation']} of {run['generations']}")

    families_spot = spot.moved(down=0.5)
    families_spot.write(_account_for(families), _SMALL_TEXT_SIZE, style="italic")
    bars = [_family_bar(family) for family in _largest(families)]
    ax = _draw_shares(families_spot.moved(down=0.29), bars, n_places, top_share)
    _shade_if_hidden(ax, run)

    personalities_spot = families_spot.moved(down=0.55 + n_places * _BAR_HEIGHT)
    personalities_spot.write("Personalities, from start to end:", _SMALL_TEXT_SIZE, style="italic")
    ax = _draw_personalities(personalities_spot.moved(down=0.16), families)
    _shade_if_hidden(ax, run)


def _largest(families: list[PageData]) -> list[PageData]:
    """The families that get a bar, out of a list that begins with the largest."""
    if len(families) <= _MAX_FAMILIES:
        return families
    return [family for family in families[:_MAX_FAMILIES] if family["share"] > 0]


def _account_for(families: list[PageData]) -> str:
    """Says which families have a bar, and what became of the others."""
    n_shown = len(_largest(families))
    others = families[n_shown:]
    if not others:
        return f"All {len(families)} families:"
    share = sum(family["share"] for family in others)
    n_extinct = sum(family["share"] == 0 for family in others)
    return (
        f"The largest {n_shown} of {len(families)} families.\n"
        f"The rest hold {_percent(share, decimals=1)}, and {n_extinct} of them died out."
    )


def _family_bar(family: PageData) -> _ShareBar:
    bot = " (bot)" if family["bot"] else ""
    return _ShareBar(
        name=f"{family['name']}{bot}, δ = {family['delta']:.2f}",
        share=family["share"],
        colour=PERSONALITY_STYLES[family["kind"]]["colour"],
        label=_percent(family["share"], decimals=1),
    )


def _draw_personalities(spot: PageSpot, families: list[PageData]) -> Axes:
    """Nothing mutates, so a personality's share is that of the families that began with it."""
    bars = []
    starts = []
    for personality, style in PERSONALITY_STYLES.items():
        shares = [family["share"] for family in families if family["kind"] == personality]
        start = len(shares) / len(families)
        end = sum(shares)
        label = f"{_percent(start)} → {_percent(end)}"
        bars.append(_ShareBar(style["label"], end, style["colour"], label))
        starts.append(start)
    ax = _draw_shares(spot, bars, len(bars), top_share=1)
    ax.plot(starts, range(len(starts)), "|", color="black", markersize=11, clip_on=False)
    return ax


def _draw_shares(spot: PageSpot, bars: list[_ShareBar], n_places: int, top_share: float) -> Axes:
    """Bars between their names and their numbers. The scale ends at `top_share`."""
    ax = spot.moved(_BAR_NAME_WIDTH).add_axes(_FULL_BAR_WIDTH, n_places * _BAR_HEIGHT)
    places = range(len(bars))
    ax.barh(
        places,
        [bar.share for bar in bars],
        height=0.7,
        color=[bar.colour for bar in bars],
        edgecolor="black",
        linewidth=0.3,
        clip_on=False,
    )
    for place, bar in enumerate(bars):
        ax.text(1.04 * top_share, place, bar.label, size=_SMALL_TEXT_SIZE, va="center")
    ax.set_yticks(places, [bar.name for bar in bars])
    ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5]))
    ax.xaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    ax.set(xlim=(0, top_share), ylim=(n_places - 0.5, -0.5))  # The first bar is at the top.
    return ax


# What the sections share


def _section(heading: str, caption: str, rows: list[PageRow], notes: list[PageRow]) -> PageSection:
    """Without any chart, a section has no need of its caption."""
    return PageSection(heading, caption if rows else "", rows + notes)


def _unplayed_note(summary: LessonSummary, activity: str) -> list[PageRow]:
    rounds = [round_ for round_ in summary.unplayed_rounds if round_["activity"] == activity]
    if not rounds:
        return []
    return text_rows(f"Not played, because nobody chose: {_name_rounds(rounds)}.")


def _stand_in_note(rounds: list[PageData]) -> list[PageRow]:
    rounds = [round_ for round_ in rounds if round_["stand_in"]]
    if not rounds:
        return []
    return text_rows(f"A bot stood in as a partner in {_name_rounds(rounds)}. The means omit it.")


def _name_rounds(rounds: list[PageData]) -> str:
    numbers = ", ".join(str(round_["number"]) for round_ in rounds)
    return f"round {numbers}" if len(rounds) == 1 else f"rounds {numbers}"


def _in_groups(rounds: list[PageData], size: int) -> list[list[PageData]]:
    return [rounds[start : start + size] for start in range(0, len(rounds), size)]


def _draw_panels(
    rounds: list[PageData],
    draw_panel: Callable[[PageSpot, PageData], None],
    n_columns: int,
    spot: PageSpot,
) -> None:
    for column, round_ in enumerate(rounds):
        draw_panel(spot.moved(right=column * CONTENT_WIDTH / n_columns), round_)


def _panel_key(rounds: list[PageData]) -> tuple[tuple[str, str], ...]:
    if any(round_["hidden"] for round_ in rounds):
        return (*_PERSONALITY_KEY, _HIDDEN_KEY)
    return _PERSONALITY_KEY


def _shade_if_hidden(ax: Axes, round_: PageData) -> None:
    if round_["hidden"]:
        ax.set_facecolor(_HIDDEN_COLOUR)


def _round_title(round_: PageData) -> str:
    visibility = "hidden" if round_["hidden"] else "visible"
    return f"Round {round_['number']}, R = {round_['game']['R']:g}, δ {visibility}"


def _percent(share: float, decimals: int = 0) -> str:
    """A percentage that never rounds a few to none."""
    least = 0.01 / 10**decimals
    if 0 < share < least:
        return f"<{least:.{decimals}%}"
    return f"{share:.{decimals}%}"
