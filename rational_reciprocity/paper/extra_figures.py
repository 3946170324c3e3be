"""Figures that the paper's main text does not have: robustness, invasion and the T–S plane."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes

from .. import palette
from ..parameters.bins import cell_centres
from ..plots import plot_curve, plot_invasibility, plot_phases
from ..plots.common import label
from ..plots.games import FATES, fate_patches, mutant_fates
from ..theory import invasion_fitness
from . import design
from .design import EXAMPLE, GAMES, LATTICE, PURE_RULES, SMALL_R, WELL_MIXED
from .sheet import GUIDE, Sheet
from .studies import Studies

MUTANT_SHARE = 0.01
_MARKERS = "os^v"
_CORNER: dict[str, Any] = {"handlelength": 1.4, "labelspacing": 0.25, "borderpad": 0}


def robustness(studies: Studies) -> Sheet:
    sheet = Sheet("abc;def;ggg", 6.0, height_ratios=[1, 1, 0.6])
    runs = pd.concat([studies.runs("dilemma"), studies.runs("variants")])
    runs = runs[runs["R"].isin(studies.size.points["variants"])]
    rates = {name: name.replace("ν", r"$\nu$") for name in design.MUTATION_RATES}
    rules = {WELL_MIXED: "Mixed"} | {rule: rule.capitalize() for rule in PURE_RULES}
    fitness = {WELL_MIXED: "Exponential", design.MIXED_LINEAR: "Linear"}
    mutation = {WELL_MIXED: r"$\nu$ = 0.001", **rates, design.GAUSSIAN: "Gaussian"}
    for key, title, names in (
        ("a", "Fitness", fitness),
        ("b", "Mutation", mutation),
        ("c", "Equilibrium rule", rules),
    ):
        ax = _compare(sheet, key, title, runs, names)
        ax.axvline(4, **GUIDE)

    snowdrift = pd.concat([studies.runs("snowdrift"), studies.runs("pure")])
    snowdrift = snowdrift[snowdrift["R"].isin(studies.runs("pure")["R"])]
    _compare(sheet, "d", "Equilibrium rule, Snowdrift", snowdrift, rules)
    _bins(sheet, studies)
    _population_size(sheet, studies)
    return sheet


def _compare(sheet: Sheet, key: str, title: str, runs: pd.DataFrame, names: dict[str, str]) -> Axes:
    data = runs.loc[runs["label"].isin(names), ["label", "R", "replicate", "cooperation"]]
    ax = sheet.panel(key, title, data)
    for (name, text), colour, marker in zip(names.items(), palette.SERIES, _MARKERS, strict=False):
        plot_curve(data[data["label"] == name], "R", ax=ax, label=text, color=colour, marker=marker)
    ax.legend(loc="lower right", **_CORNER)
    return ax


def _bins(sheet: Sheet, studies: Studies) -> None:
    data = studies.replicator_by_bins()[["R", "n_bins", "cooperation"]]
    ax = sheet.panel("e", "Grid of the replicator", data)
    colours = colormaps["viridis"](np.linspace(0, 0.85, data["R"].nunique()))
    for (R, rows), colour in zip(data.groupby("R"), colours, strict=True):
        plot_curve(rows, "n_bins", ax=ax, label=f"$R$ = {R:g}", color=colour, marker="o")
    _log_ticks(ax, design.BIN_COUNTS)
    ax.legend(loc="center right", bbox_to_anchor=(1, 0.35), **_CORNER)


def _population_size(sheet: Sheet, studies: Studies) -> None:
    large = studies.runs("dilemma").query("label == @WELL_MIXED and R == @SMALL_R")
    data = pd.concat([studies.runs("small"), large])[["n_agents", "replicate", "cooperation"]]
    ax = sheet.panel("f", f"Population size, $R$ = {SMALL_R}", data)
    plot_curve(data, "n_agents", ax=ax, color=palette.BLUE, marker="o")
    _log_ticks(ax, [*design.SMALL_SIZES, design.FULL.n_agents])

    smallest = design.SMALL_SIZES[0]
    run = studies.table("small", "series").query("n_agents == @smallest and replicate == 0")
    data = run[["generation", "cooperation", "mean_delta"]]
    ax = sheet.panel("g", f"One run with $N$ = {smallest}, $R$ = {SMALL_R}", data)
    for y, colour in (("mean_delta", palette.DELTA), ("cooperation", palette.COOPERATION)):
        plot_curve(data, y=y, ax=ax, color=colour, linewidth=0.6, label=label(y))
    ax.set_ylabel("Population mean")
    ax.margins(x=0)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0.1)


def _log_ticks(ax: Axes, values: Sequence[int]) -> None:
    ax.set_xscale("log")
    ax.set_xticks(values, [f"{value:,}" for value in values])
    ax.minorticks_off()


def invasion(studies: Studies) -> Sheet:
    sheet = Sheet("abcd;eeee", 3.7, height_ratios=[1.3, 1])
    resident, mutant = (grid.ravel() for grid in np.meshgrid(*[cell_centres(100)] * 2))
    for key, title, game in (
        ("a", "Dilemma, $R$ = 3.5", replace(EXAMPLE, R=3.5)),
        ("b", "Dilemma, $R$ = 4.5", replace(EXAMPLE, R=4.5)),
        ("c", "Snowdrift, $R$ = 3", GAMES["snowdrift"]),
        ("d", "Stag Hunt, $T$ = 2", GAMES["stag_hunt"]),
    ):
        fates = np.array(list(FATES))[mutant_fates(game, mutant, resident)]
        data = pd.DataFrame({"resident": resident, "mutant": mutant, "fate": fates})
        ax = plot_invasibility(game, ax=sheet.panel(key, title, data), legend=False)
        ax.set(xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
        if key != "a":
            ax.set(ylabel="", yticklabels=[])

    deltas = cell_centres(2_000)
    best = [
        (R, invasion_fitness(EXAMPLE, deltas, 0, MUTANT_SHARE, R=R).max())
        for R in design.steps(3, 5, 81)
    ]
    data = pd.DataFrame(best, columns=["R", "growth_rate"])
    title = f"The fittest mutant, at {MUTANT_SHARE:.0%} of a selfish population in the dilemma"
    ax = sheet.panel("e", title, data)
    ax.axvline(4, **GUIDE)
    plot_curve(data, "R", "growth_rate", ax=ax, color=palette.BLUE).margins(x=0)
    ax.set_ylabel("Growth rate")
    sheet.legend("a", fate_patches())
    return sheet


def plane(studies: Studies) -> Sheet:
    sheet = Sheet("ab;cd", 6.6, sharex=True, sharey=True)
    sources = {"replicator": studies.replicator_plane(), LATTICE: studies.runs("plane")}
    panels = [(source, kind) for source in sources for kind in ("rational", "bounded")]
    for key, (source, kind) in zip("abcd", panels, strict=True):
        table = sources[source]
        data = table.loc[table["agent_type"] == kind, ["R", "S", "T", "P", "cooperation"]]
        ax = sheet.panel(key, f"{kind.capitalize()} agents, {source}", data)
        plot_phases(data, ax=ax, colourbar=False).label_outer()
        box = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1.5}
        for name, x, y in (
            ("Harmony", 0.47, 0.96),
            ("Snowdrift", 0.97, 0.96),
            ("Stag Hunt", 0.47, 0.04),
            ("Dilemma", 0.85, 0.04),
        ):
            ax.text(x, y, name, transform=ax.transAxes, ha="right", va="center", bbox=box)
    sheet.colourbar("abcd", "Cooperation")
    sheet.legend("a")
    return sheet
