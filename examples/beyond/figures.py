"""Draw the figures of docs/beyond.md: python examples/beyond/figures.py RESULTS OUT"""

import argparse
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rational_reciprocity import Game, load_scan, palette
from rational_reciprocity.plots import plot_curve

STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.constrained_layout.use": True,
    "legend.frameon": False,
    "lines.linewidth": 1,
    "lines.markersize": 3,
    "savefig.dpi": 200,
}
WIDTH = 7.1  # inches: two columns of a journal
LEGEND: Any = {"loc": "outside lower center", "ncols": 4}
WORLDS = {"well_mixed": ("Well mixed", palette.GREEN), "lattice": ("Lattice", palette.BLUE)}
REWARDS = {
    4.1: {"linestyle": "--", "marker": "o", "markerfacecolor": "white"},
    4.5: {"linestyle": "-", "marker": "o"},
}


def misperception(results: Path) -> Figure:
    noise = load_scan(results / "noise")
    figure, ((a, b), (c, d)) = plt.subplots(2, 2, figsize=(WIDTH, 4.9))
    for ax, rule in [(a, "mixed"), (b, "payoff_dominant")]:
        draw_worlds(ax, noise.runs[noise.runs.equilibrium == rule], "perception_noise")
        ax.set_xscale("symlog", linthresh=0.001, linscale=0.5)  # a log scale with room for 0
        ticks = sorted(set(noise.runs.perception_noise))
        ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        ax.set(xlabel="Perception noise", xlim=(-0.0003, 0.4))
    draw_worlds(c, load_scan(results / "recognition").runs, "recognition")
    c.set_xlabel("Recognition")
    draw_crowding(d, noise.distribution)
    add_titles(
        figure,
        "Noise, mixed equilibrium",
        "Noise, payoff-dominant equilibrium",
        "Recognition, mixed equilibrium",
        "Around $\\delta_C$ (well mixed, $R$ = 4.5)",
    )
    figure.legend(*a.get_legend_handles_labels(), **LEGEND)
    return figure


def draw_worlds(ax: Axes, runs: Any, x: str) -> None:
    for structure, (name, colour) in WORLDS.items():
        for reward, style in REWARDS.items():
            rows = runs[(runs.structure == structure) & (reward == runs.R)]
            plot_curve(rows, x, ax=ax, color=colour, label=f"{name}, $R$ = {reward}", **style)


def draw_crowding(ax: Axes, distribution: Any) -> None:
    """Where δ sits, beside the range of the conditional cooperators."""
    rows = distribution.query("structure == 'well_mixed' and R == 4.5 and equilibrium == 'mixed'")
    for noise, colour in [(0, "0.25"), (0.01, palette.VERMILION)]:
        style = {"color": colour, "drawstyle": "steps-mid", "label": f"Noise {noise}"}
        plot_curve(rows[rows.perception_noise == noise], "delta", "share", ax=ax, **style)
    game: Any = Game.preset("prisoners_dilemma", R=4.5)
    ax.axvspan(game.delta_c, game.delta_d, color="0.93", zorder=0)
    for delta, name in [(0.07, "Unconditional\ndefectors"), (0.125, "Conditional\ncooperators")]:
        ax.text(delta, 0.99, name, ha="center", va="top", color="0.35")
    ax.set(xlim=(0.05, 0.15), ylim=(0, 1.03), ylabel="Share of agents")
    ax.legend(loc="center right")


def networks(results: Path) -> Figure:
    runs = load_scan(results / "networks").runs
    has_hubs = runs.label == "Scale-free"  # its runs scatter too widely for a mean
    figure, (a, b, c) = plt.subplots(1, 3, figsize=(WIDTH, 2.9), sharex=True, sharey=True)
    colours = [palette.GREEN, palette.BLUE, palette.SKY, palette.ORANGE, palette.PURPLE, "0.25"]
    for ax, agent_type in [(a, "rational"), (b, "bounded")]:
        groups = runs[~has_hubs & (runs.agent_type == agent_type)].groupby("label", sort=False)
        for (label, rows), colour, marker in zip(groups, colours, "soD^v.", strict=True):
            plot_curve(rows, "R", ax=ax, color=colour, marker=marker, label=label)
    for agent_type, shift, face in [("rational", -0.04, None), ("bounded", 0.02, "none")]:
        rows = runs[has_hubs & (runs.agent_type == agent_type)]
        x = rows.R + shift + 0.008 * rows.replicate  # so that no run hides another
        style: Any = {"color": palette.VERMILION, "markerfacecolor": face, "markeredgewidth": 0.6}
        c.plot(x, rows.cooperation, "o", label=f"One run, {agent_type}", **style)
    c.set_xlabel(a.get_xlabel())
    for ax in (a, b, c):
        ax.axvline(4, color="0.6", linewidth=0.6, linestyle=":", zorder=0)
        ax.label_outer()
    add_titles(figure, "Rational agents", "Bounded agents", "Scale-free (summed payoff)")
    figure.legend(handles=[*a.get_legend_handles_labels()[0], *c.lines[:2]], **LEGEND)
    return figure


def add_titles(figure: Figure, *titles: str) -> None:
    for ax, letter, title in zip(figure.axes, "abcd", titles, strict=False):
        ax.set_title(rf"$\mathbf{{{letter}}}$  {title}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="holds noise/, recognition/ and networks/")
    parser.add_argument("out", type=Path, help="the folder for the figures")
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    with plt.rc_context(STYLE):
        for draw in (misperception, networks):
            try:
                figure = draw(args.results)
            except ValueError as error:
                parser.error(str(error))
            figure.savefig(args.out / f"beyond_{draw.__name__}.png")
            plt.close(figure)


if __name__ == "__main__":
    main()
