"""A figure of lettered panels in a journal's style, which is saved with the data of each panel."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import palette
from .design import LATTICE, WELL_MIXED

WIDTH = 7.1  # in inches; the width of a journal's two columns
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
LINE_STYLES: dict[str, dict[str, Any]] = {
    WELL_MIXED: {"color": palette.GREEN, "marker": "s", "label": "Well mixed"},
    LATTICE: {"color": palette.BLUE, "marker": "o", "label": "Lattice"},
    "replicator": {"color": palette.PURPLE, "label": "Replicator", "linewidth": 2.2, "zorder": 1.5},
}
GUIDE_LINE: dict[str, Any] = {"color": "0.6", "linewidth": 0.6, "dashes": (2, 2), "zorder": 0}


class Sheet:
    """One figure. `layout`, such as "ab;cd", and `grid` go to `Figure.subplot_mosaic`."""

    def __init__(self, layout: str, height: float, **grid: Any) -> None:
        self.figure = Figure(figsize=(WIDTH, height), layout="constrained")
        self.axes: dict[str, Axes] = self.figure.subplot_mosaic(layout, **grid)
        self.data: dict[str, pd.DataFrame] = {}  # by the suffix of each table's CSV file

    def panel(self, name: str, title: str, data: pd.DataFrame, letter: str = "") -> Axes:
        """Give a panel its title and data. Its printed letter is its name, unless one is given."""
        letter = letter or name
        file_suffix = letter.replace("(", "-").rstrip(")")  # "b(ii)" becomes "b-ii".
        self.data[file_suffix] = data
        self.axes[name].set_title(rf"$\mathbf{{{letter}}}$  {title}", loc="left")
        return self.axes[name]

    def colourbar(self, names: str, text: str) -> None:
        """Add one colour bar for panels that share a scale, such as "ab"."""
        panels = [self.axes[name] for name in names]
        image = [*panels[0].images, *panels[0].collections][0]
        self.figure.colorbar(image, ax=panels, label=text, fraction=0.04, pad=0.015, aspect=25)

    def legend(self, name: str, extra: Iterable[Artist] = (), columns: int = 8) -> None:
        """Add a legend under the figure, for `extra` and the labelled lines of this panel."""
        lines, _ = self.axes[name].get_legend_handles_labels()
        handles = {handle.get_label(): handle for handle in [*extra, *lines]}
        self.figure.legend(handles=handles.values(), loc="outside lower center", ncols=columns)

    def save(self, stem: Path, note: str = "") -> None:
        """Write STEM.png, STEM.pdf, and STEMa.csv and so on for the panels."""
        if note:
            self.figure.suptitle(note, x=0.995, ha="right", fontsize=6.5, color="0.35")
        self.figure.savefig(f"{stem}.png")
        self.figure.savefig(f"{stem}.pdf", metadata={"CreationDate": None})  # The same each time.
        for file_suffix, table in self.data.items():
            table.to_csv(f"{stem}{file_suffix}.csv", index=False, float_format="%.6g")
