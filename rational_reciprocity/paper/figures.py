"""Draws the paper's Figures 1 to 5. The captions in `catalogue.py` say what each panel shows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.typing import ColorType

from .. import palette
from ..games import PERSONALITIES, Game
from ..parameters.bins import cell_centres
from ..parameters.columns import SHARES
from ..plots import plot_curve, plot_density, plot_equilibria, plot_personalities, plot_reciprocity
from . import design
from .design import DILEMMA, GAMES, LATTICE, LINEAR_LATTICE, SWEPT_PAYOFF, WELL_MIXED
from .sheet import GUIDE_LINE, LINE_STYLES, Sheet
from .studies import Studies

SHOWN_GENERATIONS = 3_000  # few enough that single cycles can be seen
_LEGEND_IN_A_ROW: dict[str, Any] = {
    "loc": "upper center",
    "ncols": 3,
    "borderaxespad": 0,
    "borderpad": 0,
    "columnspacing": 0.8,
    "handlelength": 1,
    "handletextpad": 0.4,
}
TITLES = {"dilemma": "Prisoner's Dilemma", "snowdrift": "Snowdrift", "stag_hunt": "Stag Hunt"}


def figure1_subjective_games(studies: Studies) -> Sheet:
    sheet = Sheet("AAAA;1234", 3.85, height_ratios=[1.08, 1.15])
    conditions = {"δ > δ_C": [True, True, False, False], "δ > δ_D": [True, False, True, False]}
    personalities = pd.DataFrame({"personality": PERSONALITIES} | conditions)
    _draw_schema(sheet.panel("A", "From payoffs to personalities", personalities, letter="a"))

    delta, opponent = (grid.ravel() for grid in np.meshgrid(cell_centres(100), cell_centres(100)))
    for panel, letter, title, game in (
        ("1", "b(i)", "Dilemma, $R$ = 3", replace(DILEMMA, R=3)),
        ("2", "b(ii)", "Dilemma, $R$ = 4.7", replace(DILEMMA, R=4.7)),
        ("3", "b(iii)", "Snowdrift, $R$ = 3", GAMES["snowdrift"]),
        ("4", "b(iv)", "Stag Hunt, $T$ = 2", GAMES["stag_hunt"]),
    ):
        chances = game.cooperation_probability(delta, opponent)
        data = pd.DataFrame({"delta": delta, "opponent_delta": opponent, "cooperation": chances})
        ax = sheet.panel(panel, title, data, letter)
        plot_equilibria(game, ax=ax, colourbar=False).set(xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
        if panel != "1":
            ax.set(ylabel="", yticklabels=[])
    bar = sheet.axes["4"].inset_axes((1.06, 0, 0.05, 1))
    sheet.figure.colorbar(sheet.axes["4"].images[0], cax=bar, label="Probability of cooperating")
    sheet.legend("1")
    return sheet


def _draw_schema(ax: Axes) -> None:
    """Three tables: the game, the game as one player values it, and the four personalities."""
    ax.set(xlim=(0, 100), ylim=(-0.35, 3.25))
    ax.axis("off")

    title = "Payoffs (row, column)"
    cells = ["$R$, $R$", "$S$, $T$", "$T$, $S$", "$P$, $P$"]
    _draw_table(ax, title, cells, fills=["white"] * 4, left=3, cell_width=8.5)

    title = "As the row player values them"
    cells = ["$R$", r"$(1-\delta)\,S+\delta T$", r"$(1-\delta)\,T+\delta S$", "$P$"]
    _draw_table(ax, title, cells, fills=["white", "0.92", "0.92", "white"], left=28)

    title = r"$\delta_C=(T-R)/(T-S)$,  $\delta_D=(P-S)/(T-S)$"
    cells = [personality.capitalize().replace("_", "\n") for personality in PERSONALITIES]
    fills = [to_rgba(colour, 0.45) for colour in palette.PERSONALITY_COLOURS.values()]
    rows = [r"$\delta>\delta_C$", r"$\delta\leq\delta_C$"]
    columns = [r"$\delta>\delta_D$", r"$\delta\leq\delta_D$"]
    _draw_table(ax, title, cells, fills, left=70, row_labels=rows, column_labels=columns)

    for x in (21.5, 58.5):  # the arrows between the tables
        ax.annotate("", (x + 3.5, 1), (x, 1), arrowprops={"arrowstyle": "-|>", "color": "0.3"})


def _draw_table(
    ax: Axes,
    title: str,
    cells: Sequence[str],
    fills: Sequence[ColorType],
    left: float,
    cell_width: float = 14.5,
    row_labels: Sequence[str] = ("C", "D"),
    column_labels: Sequence[str] = ("C", "D"),
) -> None:
    """A 2×2 table between y = 0 and y = 2. `cells` and `fills` are in reading order."""
    centred: dict[str, Any] = {"ha": "center", "va": "center"}
    ax.text(left + cell_width, 2.85, title, **centred)
    for index in (0, 1):
        ax.text(left + (index + 0.5) * cell_width, 2.25, column_labels[index], **centred)
        ax.text(left - 0.8, 1.5 - index, row_labels[index], ha="right", va="center")
    for index, (text, fill) in enumerate(zip(cells, fills, strict=True)):
        row, column = divmod(index, 2)
        x = left + column * cell_width
        y = 1 - row
        ax.fill_between([x, x + cell_width], y, y + 1, facecolor=fill, edgecolor="0.3", lw=0.6)
        ax.text(x + cell_width / 2, y + 0.5, text, **centred)


def figure2_rise_of_altruism(studies: Studies) -> Sheet:
    sheet = Sheet("ab;cd", 4.4)
    series = studies.table("dilemma", "series").query("label == @WELL_MIXED and replicate == 0")
    colour_of_R = {3.9: "0.2", 4.1: palette.BLUE, 4.5: palette.VERMILION}
    for panel, y, title in (("a", "mean_delta", "Altruism"), ("b", "cooperation", "Cooperation")):
        data = series.loc[series["R"].isin(colour_of_R), ["R", "generation", y]]
        ax = sheet.panel(panel, f"{title}: one run at each $R$", data)
        for R, colour in colour_of_R.items():
            style: dict[str, Any] = {"color": colour, "linewidth": 0.7, "label": f"$R$ = {R}"}
            plot_curve(data[data["R"] == R], y=y, ax=ax, **style).margins(x=0)
    sheet.axes["a"].set_ylim(top=0.68)  # room for the legend
    sheet.axes["a"].legend(**_LEGEND_IN_A_ROW)

    bins = studies.table("cycles", "reciprocity").query("label == @WELL_MIXED")
    for panel, direction, preposition in (("c", "given", "by"), ("d", "received", "against")):
        data = bins[["replicate", "delta", "games", f"cooperation_{direction}"]]
        ax = sheet.panel(panel, rf"Played {preposition} agents with each $\delta$, $R$ = 4.1", data)
        _shade_actions(plot_reciprocity(data, direction, DILEMMA, ax=ax))
    sheet.legend("c")
    return sheet


def _shade_actions(ax: Axes) -> None:
    """Make the curve a stacked histogram: cooperation under it, defection over it."""
    shares = np.asarray(ax.lines[0].get_ydata())
    edges = np.linspace(0, 1, len(shares) + 1)
    for name, base, colour in (("Cooperation", 0, "#CCECE3"), ("Defection", 1, "0.9")):
        ax.stairs(shares, edges, baseline=base, fill=True, color=colour, label=name, zorder=0)


def figure3_dilemma(studies: Studies) -> Sheet:
    sheet = Sheet("ab;AB;cd;ef", 7.4, height_ratios=[1, 0.55, 1, 1])
    for history_panel, average_panel, label in (("a", "c", WELL_MIXED), ("b", "d", LATTICE)):
        _draw_history(sheet, history_panel, studies, label)
        title = f"{LINE_STYLES[label]['label']}: time average"
        _draw_time_average(sheet, average_panel, title, studies, "dilemma", label)
    sheet.colourbar("ab", "Share of agents")
    sheet.colourbar("cd", "Share of agents")

    theory = studies.replicator("dilemma").query("fitness == 'exponential'")
    runs = studies.runs("dilemma").query("label != @LINEAR_LATTICE")
    data = pd.concat([runs, theory.assign(label="replicator")])
    for panel, y, title in (("e", "mean_delta", "Altruism"), ("f", "cooperation", "Cooperation")):
        ax = sheet.panel(panel, title, data[["label", "R", "replicate", y]])
        ax.axvline(4, **GUIDE_LINE)
        _draw_curves(ax, data, "R", y, LINE_STYLES)
    sheet.axes["e"].legend(loc="upper left")
    _zoom_above_four(sheet.axes["f"], data, LINE_STYLES)
    return sheet


def _draw_history(sheet: Sheet, panel: str, studies: Studies, label: str) -> None:
    """One run's δ over time in a panel such as "a", and its personalities in the strip "A"."""
    shown = f"label == '{label}' and replicate == 0 and generation <= {SHOWN_GENERATIONS}"
    distributions = studies.table("cycles", "distribution_series").query(shown)
    data = distributions[["generation", "delta", "share"]]
    ax = sheet.panel(panel, f"{LINE_STYLES[label]['label']}: one run at $R$ = 4.1", data)
    plot_density(data, game=DILEMMA, ax=ax, colourbar=False).set(xlabel="", xticklabels=[])

    data = studies.table("cycles", "series").query(shown)[["generation", *SHARES]]
    sheet.data[f"{panel}-personalities"] = data
    strip = plot_personalities(data, ax=sheet.axes[panel.upper()], legend=False)
    strip.set(xlim=ax.get_xlim(), ylim=(-0.03, 1.35), yticks=[0, 0.5, 1], ylabel="Share")
    strip.spines["left"].set_bounds(0, 1)  # The space above 1 is for the legend.
    names = [str(line.get_label()).removeprefix("Unconditional ") for line in strip.lines]
    strip.legend(strip.lines, map(str.capitalize, names), **_LEGEND_IN_A_ROW)


def _draw_curves(ax: Axes, data: pd.DataFrame, x: str, y: str, styles: dict[str, Any]) -> None:
    """`styles` maps each value of the "label" column that is drawn to its curve's options."""
    for label, style in styles.items():
        plot_curve(data[data["label"] == label], x, y, ax=ax, **style)


def _zoom_above_four(ax: Axes, data: pd.DataFrame, styles: dict[str, Any]) -> None:
    """Add an inset for R > 4, since on the whole scale the curves of cooperation overlap."""
    inset = ax.inset_axes((0.17, 0.3, 0.5, 0.62))
    data = data[(data["R"] > 4) & data["label"].isin(styles)]
    _draw_curves(inset, data, "R", "cooperation", styles)
    lowest = data.groupby(["label", "R"])["cooperation"].mean().min()
    inset.set(xlabel="", ylabel="", ylim=(lowest - 0.04, 1.01), xticks=[4.1, 4.5, 5])
    inset.tick_params(labelsize=6, length=2, pad=1.5)


def figure4_other_games(studies: Studies) -> Sheet:
    sheet = Sheet("ab", 2.6)
    for panel, study in (("a", "snowdrift"), ("b", "stag_hunt")):
        _draw_time_average(sheet, panel, f"{TITLES[study]}, well mixed", studies, study, WELL_MIXED)
    sheet.colourbar("ab", "Share of agents")
    return sheet


def _draw_time_average(
    sheet: Sheet, panel: str, title: str, studies: Studies, study: str, label: str
) -> None:
    """The time-averaged distribution of δ, at each value of the payoff that the study varies."""
    payoff = SWEPT_PAYOFF[study]
    table = studies.table(study, "distribution")
    data = table.loc[table["label"] == label, [payoff, "replicate", "delta", "share"]]
    ax = sheet.panel(panel, title, data)
    plot_density(data, payoff, GAMES[study], ax=ax, colourbar=False)
    # The frame keeps the legend readable on a dark density plot.
    frame: dict[str, Any] = {"frameon": True, "framealpha": 0.9, "edgecolor": "none"}
    ax.legend(loc="upper center" if study == "dilemma" else "upper right", borderpad=0.3, **frame)


def figure5_against_bounded_agents(studies: Studies) -> Sheet:
    sheet = Sheet("abc", 2.85, sharey=True)
    hollow = {"markerfacecolor": "white", "markeredgewidth": 0.7}
    circles = {"color": palette.SKY, "marker": "o"}
    solid = LINE_STYLES["replicator"]
    dotted = {"color": "#7A2E5A", "dashes": (1, 1), "zorder": 4}
    dashed = {"color": "black", "dashes": (4, 2), "lw": 0.8}
    up_triangles = {"color": palette.ORANGE, "marker": "^"}
    down_triangles = {"color": palette.VERMILION, "marker": "v"}
    rational_styles = {
        LATTICE: LINE_STYLES[LATTICE] | {"label": "Rational, Structured I", "zorder": 3},
        LINEAR_LATTICE: circles | hollow | {"label": "Rational, Structured II"},
        "exponential replicator": solid | {"label": "Replicator, exponential fitness"},
        "linear replicator": dotted | {"label": "Replicator, linear fitness"},
    }
    all_styles = rational_styles | {
        design.STRUCTURED_I: up_triangles | {"label": "Bounded, Structured I"},
        design.STRUCTURED_II: down_triangles | {"label": "Bounded, Structured II"},
        "Nash": dashed | {"label": "Selfish Nash equilibrium"},
    }
    for panel, (study, payoff) in zip("abc", SWEPT_PAYOFF.items(), strict=True):
        theory = studies.replicator(study)
        theory = theory.assign(label=theory["fitness"] + " replicator")
        rational = studies.runs(study).query("label != @WELL_MIXED")
        bounded = studies.runs(f"{study}_bounded")
        data = pd.concat([rational, bounded, _selfish_nash(GAMES[study], payoff), theory])
        ax = sheet.panel(panel, TITLES[study], data[["label", payoff, "replicate", "cooperation"]])
        _draw_curves(ax, data, payoff, "cooperation", all_styles)
        ax.label_outer()
        if study == "dilemma":
            _zoom_above_four(ax, data, rational_styles)
    sheet.legend("a", columns=4)
    return sheet


def _selfish_nash(game: Game, payoff: str) -> pd.DataFrame:
    """The equilibrium cooperation of two players with δ = 0, as one payoff goes from 1 to 5."""
    values = np.linspace(1, 5, 401)
    chances = [replace(game, **{payoff: value}).cooperation_probability(0, 0) for value in values]
    return pd.DataFrame({"label": "Nash", payoff: values, "cooperation": chances})
