"""A figure of lettered panels, in a journal's size and type, and the data that each one shows."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import palette
from .design import LATTICE, WELL_MIXED

WIDTH = 7.1  # inches: two columns
STYLE: Any = {
    "font.size": 7.5,
    "axes.titlesize": 7.5,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.constrained_layout.h_pad": 0.05,
    "legend.fontsize": 6.5,
    "legend.frameon": False,
    "lines.linewidth": 1.0,
    "lines.markersize": 2.8,
    "mathtext.fontset": "dejavusans",
    "pdf.fonttype": 42,  # text stays text, which journals ask for
    "savefig.dpi": 300,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
}
LINES: dict[str, dict[str, Any]] = {
    WELL_MIXED: {"color": palette.GREEN, "marker": "s", "label": "Well mixed"},
    LATTICE: {"color": palette.BLUE, "marker": "o", "label": "Lattice"},
    "replicator": {"color": palette.PURPLE, "label": "Replicator", "linewidth": 2.2, "zorder": 1.5},
}
GUIDE: dict[str, Any] = {"color": "0.6", "linewidth": 0.6, "dashes": (2, 2), "zorder": 0}


class Sheet:
    """`layout` names the panels as for `Figure.subplot_mosaic`, such as "ab;cd"."""

    def __init__(self, layout: str, height: float, **grid: Any) -> None:
        self.figure = Figure(figsize=(WIDTH, height), layout="constrained")
        self.axes: dict[str, Axes] = self.figure.subplot_mosaic(layout, **grid)
        self.data: dict[str, pd.DataFrame] = {}

    def panel(self, key: str, title: str, data: pd.DataFrame, letter: str = "") -> Axes:
        """Give a panel its letter, title and data."""
        letter = letter or key
        self.data[letter.replace("(", "-").rstrip(")")] = data
        self.axes[key].set_title(rf"$\mathbf{{{letter}}}$  {title}", loc="left")
        return self.axes[key]

    def colourbar(self, keys: str, text: str) -> None:
        """One colour bar for panels that share a scale."""
        panels = [self.axes[key] for key in keys]
        image = [*panels[0].images, *panels[0].collections][0]
        self.figure.colorbar(image, ax=panels, label=text, fraction=0.04, pad=0.015, aspect=25)

    def legend(self, key: str, extra: Iterable[Artist] = (), columns: int = 8) -> None:
        """One legend, under the figure, for the labelled lines of this panel."""
        lines = self.axes[key].get_legend_handles_labels()[0]
        handles = {handle.get_label(): handle for handle in [*extra, *lines]}
        self.figure.legend(handles=handles.values(), loc="outside lower center", ncols=columns)

    def save(self, stem: Path, note: str = "") -> None:
        """Write STEM.png, STEM.pdf, and STEMa.csv and so on for the panels."""
        if note:
            self.figure.suptitle(note, x=0.995, ha="right", fontsize=6.5, color="0.35")
        self.figure.savefig(f"{stem}.png")
        self.figure.savefig(f"{stem}.pdf", metadata={"CreationDate": None})
        for letter, table in self.data.items():
            table.to_csv(f"{stem}{letter}.csv", index=False, float_format="%.6g")
