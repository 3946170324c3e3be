"""Where the agents stand in a figure: in the cells of a grid, or at the nodes of a graph."""

import math
from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.image import AxesImage
from matplotlib.patches import Polygon
from scipy.spatial import KDTree

from .. import palette
from ..checks import check_array, show
from ..model import ReciprocityModel
from ..parameters import Parameters
from ..parameters.sizes import LATTICES
from .colourings import line_up
from .layouts import Floats, count_links, layout_of, numbered_edges

MAX_NODES, MAX_EDGES = 50_000, 250_000
MAX_SIDE = 2_000  # cells; a page at 300 dpi has no more dots
_THINNEST = 10  # a grid that is longer than this for its width is stretched


def arrangement_for(
    model: ReciprocityModel, positions: object = None, side: int = MAX_SIDE
) -> "Arrangement":
    """An object that can `arrange` the agents' values, and `draw` values that are so arranged."""
    p = model.parameters
    if p.structure not in (*LATTICES, "well_mixed"):
        return Nodes(model, positions)
    if positions is not None:
        raise ValueError(f"positions are for a graph, not for {p.structure}. Leave them out.")
    return Cells(p.width, p.height, side) if p.width and p.height else SortedCells(model, side)


def why_too_large(p: Parameters) -> str:
    """Why the population cannot be drawn, or "". A grid always can."""
    edges, is_grid = count_links(p), p.structure in (*LATTICES, "well_mixed")
    if is_grid or (p.n_agents <= MAX_NODES and edges <= MAX_EDGES):
        return ""
    return (
        f"A graph of {p.n_agents:,} nodes and {edges:,} edges is too large to draw. The limits are "
        f"{MAX_NODES:,} nodes and {MAX_EDGES:,} edges."
    )


class Cells:
    """A lattice, with its first row on top. One with more than `side` cells a side is thinned."""

    def __init__(self, columns: int, rows: int, side: int) -> None:
        self.columns, self.rows = columns, rows
        self._across, self._down = math.ceil(columns / side), math.ceil(rows / side)
        self.caption = f"{columns:,} × {rows:,} agents"
        if (every := self._across * self._down) > 1:
            self.caption += f", one in {every:,} shown"

    def arrange(self, values: np.ndarray) -> np.ndarray:
        return values.reshape(self.rows, self.columns)[:: self._down, :: self._across].astype(float)

    def draw(self, ax: Axes, arranged: np.ndarray, **scale: Any) -> AxesImage:
        shape = self.rows / self.columns
        stretch = np.clip(shape, 1 / _THINNEST, _THINNEST) / shape
        extent = (-0.5, self.columns - 0.5, self.rows - 0.5, -0.5)
        # Blending neighbours would make colours that mean something else.
        return ax.imshow(
            arranged, extent=extent, origin="upper", aspect=stretch, interpolation="none", **scale
        )


class SortedCells:
    """A well-mixed population, lined up in columns from the bottom left."""

    def __init__(self, model: ReciprocityModel, side: int) -> None:
        count = model.parameters.n_agents
        self._model, self._every = model, math.ceil(count / side**2)
        self._shown = math.ceil(count / self._every)
        self._rows = math.isqrt(self._shown)
        self.caption = f"{count:,} well-mixed agents, sorted"
        if self._every > 1:
            self.caption += f", one in {self._every:,} shown"

    def arrange(self, values: np.ndarray) -> np.ndarray:
        lined_up = values[line_up(self._model, self._every)].astype(float)
        padded = np.pad(lined_up, (0, -len(lined_up) % self._rows), mode="edge")
        return padded.reshape(-1, self._rows).T

    def draw(self, ax: Axes, arranged: np.ndarray, **scale: Any) -> AxesImage:
        image = ax.imshow(arranged, origin="lower", aspect="equal", interpolation="none", **scale)
        if taken := self._shown % self._rows:  # the last column is not full
            left = arranged.shape[1] - 1.5
            corners = [(-0.5, -0.5), (left + 1, -0.5), (left + 1, taken - 0.5), (left, taken - 0.5)]
            corners += [(left, self._rows - 0.5), (-0.5, self._rows - 0.5)]
            image.set_clip_path(Polygon(corners, transform=ax.transData))
        return image


class Nodes:
    def __init__(self, model: ReciprocityModel, positions: object) -> None:
        if problem := why_too_large(model.parameters):
            raise ValueError(f"{problem} Use a smaller one.")
        if positions is None:
            x, y, self._radii = layout_of(model.graph, model.parameters.structure)
            self._places = np.column_stack([x, 1 - y])  # the lab's y runs downwards
            if len(x) > 5_000:  # the links between such small dots would wash out their colours
                self._radii = 1.5 * self._radii
        else:
            self._places, self._radii = _read_positions(model.graph, positions)
        self._edges = np.array(numbered_edges(model.graph), dtype=int).reshape(-1, 2)
        self.caption = f"{len(self._places):,} agents, {len(self._edges):,} links"

    def arrange(self, values: np.ndarray) -> np.ndarray:
        return values.astype(float)

    def draw(self, ax: Axes, arranged: np.ndarray, **scale: Any) -> EllipseCollection:
        is_crowded = len(self._edges) > 5_000  # as vectors they would make a PDF slow to open
        links = LineCollection(
            list(self._places[self._edges]),
            colors=palette.NO_VALUE,
            alpha=np.clip(400 / max(len(self._edges), 1), 0.035, 0.6),
            linewidths=0.6,
            rasterized=is_crowded,
        )
        widths = 2 * self._radii
        dots = EllipseCollection(
            widths, widths, 0, units="xy", offsets=self._places, offset_transform=ax.transData,
            array=arranged, edgecolors="0.25", linewidths=0.3 * (len(widths) <= 1_000),
            rasterized=is_crowded, zorder=3, **scale,
        )  # fmt: skip
        ax.add_collection(links, autolim=False)
        ax.add_collection(dots, autolim=False)
        margin = 1.2 * self._radii.max()
        low, high = self._places.min(axis=0) - margin, self._places.max(axis=0) + margin
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        return dots


Arrangement = Cells | SortedCells | Nodes


def _read_positions(graph: nx.Graph, positions: object) -> tuple[Floats, Floats]:
    """The places that a user chose, and a radius at which most dots stay apart."""
    if not isinstance(positions, Mapping):
        raise ValueError(f"positions must map each node to its x and y, not {show(positions)}.")
    if missing := [node for node in graph if node not in positions]:
        raise ValueError(f"positions has no place for the node {show(missing[0])}. Add one.")
    places = check_array("positions", [positions[node] for node in graph], -math.inf, math.inf)
    if places.shape != (len(graph), 2):
        raise ValueError("positions must give each node two numbers, its x and y.")
    size = np.ptp(places, axis=0).max() or 1
    gap = np.median(KDTree(places).query(places, k=2)[0][:, 1])
    return places, np.full(len(graph), np.clip(0.4 * gap, 0.003 * size, 0.03 * size))
