"""Figs. 1 to 5, with the panels that the paper's captions describe."""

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
from .design import BOUNDED, EXAMPLE, GAMES, LATTICE, LINEAR, SWEPT, WELL_MIXED
from .sheet import GUIDE, LINES, Sheet
from .studies import Studies

SHOWN = 3_000  # generations of a history: few enough that single cycles can be seen
_IN_A_ROW: dict[str, Any] = {
    "loc": "upper center",
    "ncols": 3,
    "borderaxespad": 0,
    "borderpad": 0,
    "columnspacing": 0.8,
    "handlelength": 1,
    "handletextpad": 0.4,
}
TITLES = {"dilemma": "Prisoner's Dilemma", "snowdrift": "Snowdrift", "stag_hunt": "Stag Hunt"}


def subjective_games(studies: Studies) -> Sheet:
    sheet = Sheet("AAAA;1234", 3.85, height_ratios=[1.08, 1.15])
    gains = {"δ > δ_C": [True, True, False, False], "δ > δ_D": [True, False, True, False]}
    kinds = pd.DataFrame({"personality": PERSONALITIES} | gains)
    _draw_schema(sheet.panel("A", "From payoffs to personalities", kinds, "a"))

    own, other = (grid.ravel() for grid in np.meshgrid(cell_centres(100), cell_centres(100)))
    for key, numeral, title, game in (
        ("1", "i", "Dilemma, $R$ = 3", replace(EXAMPLE, R=3)),
        ("2", "ii", "Dilemma, $R$ = 4.7", replace(EXAMPLE, R=4.7)),
        ("3", "iii", "Snowdrift, $R$ = 3", GAMES["snowdrift"]),
        ("4", "iv", "Stag Hunt, $T$ = 2", GAMES["stag_hunt"]),
    ):
        chances = game.cooperation_probability(own, other)
        data = pd.DataFrame({"delta": own, "opponent_delta": other, "cooperation": chances})
        ax = sheet.panel(key, title, data, f"b({numeral})")
        plot_equilibria(game, ax=ax, colourbar=False).set(xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
        if key != "1":
            ax.set(ylabel="", yticklabels=[])
    bar = sheet.axes["4"].inset_axes((1.06, 0, 0.05, 1))
    sheet.figure.colorbar(sheet.axes["4"].images[0], cax=bar, label="Probability of cooperating")
    sheet.legend("1")
    return sheet


def _draw_schema(ax: Axes) -> None:
    """Three tables: the game, the game as one player values it, and the four personalities."""
    ax.set(xlim=(0, 100), ylim=(-0.35, 3.25))
    ax.axis("off")

    def table(
        left: float,
        width: float,
        title: str,
        heads: Sequence[Sequence[str]],
        cells: list[str],
        fills: Sequence[ColorType],
    ) -> None:
        centred: dict[str, Any] = {"ha": "center", "va": "center"}
        ax.text(left + width, 2.85, title, **centred)
        for k in (0, 1):
            ax.text(left + (k + 0.5) * width, 2.25, heads[0][k], **centred)
            ax.text(left - 0.8, 1.5 - k, heads[1][k], ha="right", va="center")
        for k, (text, fill) in enumerate(zip(cells, fills, strict=True)):
            x, y = left + k % 2 * width, 1 - k // 2
            ax.fill_between([x, x + width], y, y + 1, facecolor=fill, edgecolor="0.3", lw=0.6)
            ax.text(x + width / 2, y + 0.5, text, **centred)

    actions, plain = ["CD", "CD"], "white"
    objective = ["$R$, $R$", "$S$, $T$", "$T$, $S$", "$P$, $P$"]
    table(3, 8.5, "Payoffs (row, column)", actions, objective, [plain] * 4)
    valued = ["$R$", r"$(1-\delta)\,S+\delta T$", r"$(1-\delta)\,T+\delta S$", "$P$"]
    title = "As the row player values them"
    table(28, 14.5, title, actions, valued, [plain, "0.92", "0.92", plain])
    sides = [[rf"$\delta>\delta_{x}$", rf"$\delta\leq\delta_{x}$"] for x in "DC"]
    names = [kind.capitalize().replace("_", "\n") for kind in PERSONALITIES]
    fills = [to_rgba(colour, 0.45) for colour in palette.PERSONALITY_COLOURS.values()]
    title = r"$\delta_C=(T-R)/(T-S)$,  $\delta_D=(P-S)/(T-S)$"
    table(70, 14.5, title, sides, names, fills)
    for x in (21.5, 58.5):
        ax.annotate("", (x + 3.5, 1), (x, 1), arrowprops={"arrowstyle": "-|>", "color": "0.3"})


def rise_of_altruism(studies: Studies) -> Sheet:
    sheet = Sheet("ab;cd", 4.4)
    series = studies.table("dilemma", "series").query("label == @WELL_MIXED and replicate == 0")
    colours = {3.9: "0.2", 4.1: palette.BLUE, 4.5: palette.VERMILION}
    for key, y, title in (("a", "mean_delta", "Altruism"), ("b", "cooperation", "Cooperation")):
        data = series.loc[series["R"].isin(colours), ["R", "generation", y]]
        ax = sheet.panel(key, f"{title}: one run at each $R$", data)
        for R, colour in colours.items():
            style: dict[str, Any] = {"color": colour, "linewidth": 0.7, "label": f"$R$ = {R}"}
            plot_curve(data[data["R"] == R], y=y, ax=ax, **style).margins(x=0)
    sheet.axes["a"].set_ylim(top=0.68)  # room for the legend
    sheet.axes["a"].legend(**_IN_A_ROW)

    bins = studies.table("cycles", "reciprocity").query("label == @WELL_MIXED")
    for key, direction, title in (("c", "given", "by"), ("d", "received", "against")):
        data = bins[["replicate", "delta", "games", f"cooperation_{direction}"]]
        ax = sheet.panel(key, rf"Played {title} agents with each $\delta$, $R$ = 4.1", data)
        _shade_actions(plot_reciprocity(data, direction, EXAMPLE, ax=ax))
    sheet.legend("c")
    return sheet


def _shade_actions(ax: Axes) -> None:
    """Make the curve a stacked histogram: cooperation under it, defection over it."""
    shares = np.asarray(ax.lines[0].get_ydata())
    edges = np.linspace(0, 1, len(shares) + 1)
    for name, base, colour in (("Cooperation", 0, "#CCECE3"), ("Defection", 1, "0.9")):
        ax.stairs(shares, edges, baseline=base, fill=True, color=colour, label=name, zorder=0)


def dilemma(studies: Studies) -> Sheet:
    sheet = Sheet("ab;AB;cd;ef", 7.4, height_ratios=[1, 0.55, 1, 1])
    shown = f"replicate == 0 and generation <= {SHOWN}"
    histories = studies.table("cycles", "distribution_series").query(shown)
    series = studies.table("cycles", "series").query(shown)
    for history, average, label in (("a", "c", WELL_MIXED), ("b", "d", LATTICE)):
        name = LINES[label]["label"]
        data = histories.loc[histories["label"] == label, ["generation", "delta", "share"]]
        ax = sheet.panel(history, f"{name}: one run at $R$ = 4.1", data)
        plot_density(data, game=EXAMPLE, ax=ax, colourbar=False).set(xlabel="", xticklabels=[])
        data = series.loc[series["label"] == label, ["generation", *SHARES]]
        sheet.data[f"{history}-personalities"] = data
        strip = plot_personalities(data, ax=sheet.axes[history.upper()], legend=False)
        strip.set(xlim=ax.get_xlim(), ylim=(-0.03, 1.35), yticks=[0, 0.5, 1], ylabel="Share")
        strip.spines["left"].set_bounds(0, 1)  # the room above is the legend's
        names = [str(line.get_label()).removeprefix("Unconditional ") for line in strip.lines]
        strip.legend(strip.lines, map(str.capitalize, names), **_IN_A_ROW)
        _time_average(sheet, average, f"{name}: time average", studies, "dilemma", label)
    sheet.colourbar("ab", "Share of agents")
    sheet.colourbar("cd", "Share of agents")

    theory = studies.replicator("dilemma").query("fitness == 'exponential'")
    runs = studies.runs("dilemma").query("label != @LINEAR")
    both = pd.concat([runs, theory.assign(label="replicator")])
    for key, y, title in (("e", "mean_delta", "Altruism"), ("f", "cooperation", "Cooperation")):
        ax = sheet.panel(key, title, both[["label", "R", "replicate", y]])
        ax.axvline(4, **GUIDE)
        _draw_curves(ax, both, "R", y, LINES)
    sheet.axes["e"].legend(loc="upper left")
    _zoom_above_four(sheet.axes["f"], both, LINES)
    return sheet


def _draw_curves(ax: Axes, data: pd.DataFrame, x: str, y: str, styles: dict[str, Any]) -> None:
    for label, style in styles.items():
        plot_curve(data[data["label"] == label], x, y, ax=ax, **style)


def _zoom_above_four(ax: Axes, data: pd.DataFrame, styles: dict[str, Any]) -> None:
    """An inset, since on the whole scale the curves of cooperation hide each other."""
    inset = ax.inset_axes((0.17, 0.3, 0.5, 0.62))
    data = data[(data["R"] > 4) & data["label"].isin(styles)]
    _draw_curves(inset, data, "R", "cooperation", styles)
    lowest = data.groupby(["label", "R"])["cooperation"].mean().min()
    inset.set(xlabel="", ylabel="", ylim=(lowest - 0.04, 1.01), xticks=[4.1, 4.5, 5])
    inset.tick_params(labelsize=6, length=2, pad=1.5)


def other_games(studies: Studies) -> Sheet:
    sheet = Sheet("ab", 2.6)
    for key, study in (("a", "snowdrift"), ("b", "stag_hunt")):
        _time_average(sheet, key, f"{TITLES[study]}, well mixed", studies, study, WELL_MIXED)
    sheet.colourbar("ab", "Share of agents")
    return sheet


def _time_average(
    sheet: Sheet, key: str, title: str, studies: Studies, study: str, label: str
) -> None:
    x, table = SWEPT[study], studies.table(study, "distribution")
    data = table.loc[table["label"] == label, [x, "replicate", "delta", "share"]]
    ax = plot_density(data, x, GAMES[study], ax=sheet.panel(key, title, data), colourbar=False)
    # The frame keeps the legend readable on a dark density plot.
    frame: dict[str, Any] = {"frameon": True, "framealpha": 0.9, "edgecolor": "none"}
    ax.legend(loc="upper center" if study == "dilemma" else "upper right", borderpad=0.3, **frame)


def against_bounded_agents(studies: Studies) -> Sheet:
    sheet = Sheet("abc", 2.85, sharey=True)
    purple, hollow = LINES["replicator"], {"markerfacecolor": "white", "markeredgewidth": 0.7}
    dotted = {"color": "#7A2E5A", "dashes": (1, 1), "zorder": 4}
    styles: dict[str, dict[str, Any]] = {
        LATTICE: LINES[LATTICE] | {"label": "Rational, Structured I", "zorder": 3},
        LINEAR: {"color": palette.SKY, "marker": "o", "label": "Rational, Structured II"} | hollow,
        "exponential replicator": purple | {"label": "Replicator, exponential fitness"},
        "linear replicator": dotted | {"label": "Replicator, linear fitness"},
        BOUNDED[0]: {"color": palette.ORANGE, "marker": "^", "label": "Bounded, Structured I"},
        BOUNDED[1]: {"color": palette.VERMILION, "marker": "v", "label": "Bounded, Structured II"},
        "Nash": {
            "color": "black",
            "dashes": (4, 2),
            "lw": 0.8,
            "label": "Selfish Nash equilibrium",
        },
    }
    for key, (study, x) in zip("abc", SWEPT.items(), strict=True):
        theory = studies.replicator(study)
        runs = studies.runs(study).query("label != @WELL_MIXED")
        tables = [runs, studies.runs(f"{study}_bounded"), _selfish_nash(GAMES[study], x)]
        data = pd.concat([*tables, theory.assign(label=theory["fitness"] + " replicator")])
        ax = sheet.panel(key, TITLES[study], data[["label", x, "replicate", "cooperation"]])
        _draw_curves(ax, data, x, "cooperation", styles)
        ax.label_outer()
        if study == "dilemma":
            rational = {k: style for k, style in styles.items() if k not in (*BOUNDED, "Nash")}
            _zoom_above_four(ax, data, rational)
    sheet.legend("a", columns=4)
    return sheet


def _selfish_nash(game: Game, x: str) -> pd.DataFrame:
    payoffs = np.linspace(1, 5, 401)
    chances = [replace(game, **{x: value}).cooperation_probability(0, 0) for value in payoffs]
    return pd.DataFrame({"label": "Nash", x: payoffs, "cooperation": chances})
