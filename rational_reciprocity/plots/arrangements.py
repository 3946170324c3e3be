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
from ..kernels.play import Floats
from ..model import ReciprocityModel
from ..parameters import Parameters
from ..parameters.sizes import LATTICES
from .colourings import line_up
from .layouts import count_links, layout_of, numbered_edges

MAX_NODES = 50_000
MAX_EDGES = 250_000
MAX_SIDE = 2_000  # In cells. A page at 300 dpi cannot show more.
_MAX_ASPECT = 10  # A lattice whose sides differ by more than this factor is stretched.
_CROWDED = 5_000  # A graph with more nodes or links than this is drawn differently.


def arrangement_for(
    model: ReciprocityModel, positions: object = None, side: int = MAX_SIDE
) -> "Arrangement":
    """The arrangement that suits the model's structure.

    Its `arrange` turns one value for each agent into the array that its `draw` shows, in the `cmap`
    and `norm` that `draw` is given. Its `caption` says what is shown. A grid gets at most `side`
    cells a side. `positions` may map a graph's nodes to their x and y.
    """
    parameters = model.parameters
    structure = parameters.structure
    if structure not in (*LATTICES, "well_mixed"):
        return Nodes(model, positions)
    if positions is not None:
        raise ValueError(f"positions are for a graph, not for {structure}. Leave them out.")
    if parameters.width and parameters.height:  # Only a lattice has them.
        return Cells(parameters.width, parameters.height, side)
    return SortedCells(model, side)


def why_too_large(parameters: Parameters) -> str:
    """Why the population cannot be drawn, or "" if it can. A grid always can."""
    nodes = parameters.n_agents
    edges = count_links(parameters)
    is_grid = parameters.structure in (*LATTICES, "well_mixed")
    if is_grid or (nodes <= MAX_NODES and edges <= MAX_EDGES):
        return ""
    return (
        f"A graph of {nodes:,} nodes and {edges:,} edges is too large to draw. The limits are "
        f"{MAX_NODES:,} nodes and {MAX_EDGES:,} edges."
    )


class Cells:
    """A lattice, with its first row on top. A large one shows only every nth row and column."""

    def __init__(self, columns: int, rows: int, side: int) -> None:
        self.columns = columns
        self.rows = rows
        self._column_step = math.ceil(columns / side)
        self._row_step = math.ceil(rows / side)
        self.caption = f"{columns:,} × {rows:,} agents"
        every = self._column_step * self._row_step
        if every > 1:
            self.caption += f", one in {every:,} shown"

    def arrange(self, values: np.ndarray) -> np.ndarray:
        lattice = values.reshape(self.rows, self.columns)
        return lattice[:: self._row_step, :: self._column_step].astype(float)

    def draw(self, ax: Axes, arranged: np.ndarray, **scale: Any) -> AxesImage:
        aspect = self.rows / self.columns
        stretch = np.clip(aspect, 1 / _MAX_ASPECT, _MAX_ASPECT) / aspect
        extent = (-0.5, self.columns - 0.5, self.rows - 0.5, -0.5)
        # Blending neighbours would make colours that mean something else.
        return ax.imshow(
            arranged, extent=extent, origin="upper", aspect=stretch, interpolation="none", **scale
        )


class SortedCells:
    """A well-mixed population, lined up in columns from the bottom left."""

    def __init__(self, model: ReciprocityModel, side: int) -> None:
        count = model.parameters.n_agents
        self._model = model
        self._every = math.ceil(count / side**2)
        self._shown = math.ceil(count / self._every)
        self._rows = math.isqrt(self._shown)
        self.caption = f"{count:,} well-mixed agents, sorted"
        if self._every > 1:
            self.caption += f", one in {self._every:,} shown"

    def arrange(self, values: np.ndarray) -> np.ndarray:
        lined_up = values[line_up(self._model, self._every)].astype(float)
        n_empty = -len(lined_up) % self._rows  # `draw` hides these cells of the last column.
        padded = np.pad(lined_up, (0, n_empty), mode="edge")
        return padded.reshape(-1, self._rows).T

    def draw(self, ax: Axes, arranged: np.ndarray, **scale: Any) -> AxesImage:
        image = ax.imshow(arranged, origin="lower", aspect="equal", interpolation="none", **scale)
        in_last_column = self._shown % self._rows
        if in_last_column:  # Clip the image to an L shape, which leaves out the empty cells.
            top = self._rows - 0.5
            right = arranged.shape[1] - 0.5
            notch_x, notch_y = right - 1, in_last_column - 0.5
            corners = [(-0.5, -0.5), (right, -0.5), (right, notch_y), (notch_x, notch_y)]
            corners += [(notch_x, top), (-0.5, top)]
            image.set_clip_path(Polygon(corners, transform=ax.transData))
        return image


class Nodes:
    """A graph, with a dot for each agent and a line for each link."""

    def __init__(self, model: ReciprocityModel, positions: object) -> None:
        problem = why_too_large(model.parameters)
        if problem:
            raise ValueError(f"{problem} Use a smaller one.")
        if positions is None:
            x, y, self._radii = layout_of(model.graph, model.parameters.structure)
            self._centres = np.column_stack([x, 1 - y])  # A layout's y runs downwards.
            if len(x) > _CROWDED:  # The links would hide the colours of such small dots.
                self._radii = 1.5 * self._radii
        else:
            self._centres, self._radii = _read_positions(model.graph, positions)
        self._edges = np.array(numbered_edges(model.graph), dtype=int).reshape(-1, 2)
        self.caption = f"{len(self._centres):,} agents, {len(self._edges):,} links"

    def arrange(self, values: np.ndarray) -> np.ndarray:
        return values.astype(float)

    def draw(self, ax: Axes, arranged: np.ndarray, **scale: Any) -> EllipseCollection:
        is_crowded = len(self._edges) > _CROWDED  # So many shapes make a PDF slow to open.
        links = LineCollection(
            list(self._centres[self._edges]),
            colors=palette.NO_VALUE,
            alpha=np.clip(400 / max(len(self._edges), 1), 0.035, 0.6),
            linewidths=0.6,
            rasterized=is_crowded,
        )
        widths = 2 * self._radii
        dots = EllipseCollection(
            widths,
            widths,
            0,
            units="xy",
            offsets=self._centres,
            offset_transform=ax.transData,
            array=arranged,
            edgecolors="0.25",
            linewidths=0.3 if len(widths) <= 1_000 else 0.0,
            rasterized=is_crowded,
            zorder=3,
            **scale,
        )
        ax.add_collection(links, autolim=False)
        ax.add_collection(dots, autolim=False)
        margin = 1.2 * self._radii.max()
        left, bottom = self._centres.min(axis=0) - margin
        right, top = self._centres.max(axis=0) + margin
        ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
        return dots


Arrangement = Cells | SortedCells | Nodes


def _read_positions(graph: nx.Graph, positions: object) -> tuple[Floats, Floats]:
    """The centres that a user chose for the dots, and a radius at which most dots stay apart."""
    if not isinstance(positions, Mapping):
        raise ValueError(f"positions must map each node to its x and y, not {show(positions)}.")
    missing = [node for node in graph if node not in positions]
    if missing:
        raise ValueError(f"positions has no place for the node {show(missing[0])}. Add one.")
    centres = check_array("positions", [positions[node] for node in graph], -math.inf, math.inf)
    if centres.shape != (len(graph), 2):
        raise ValueError("positions must give each node two numbers, its x and y.")
    size = np.ptp(centres, axis=0).max() or 1
    distances, _ = KDTree(centres).query(centres, k=2)  # The nearest node to each is itself.
    usual_gap = np.median(distances[:, 1])
    radius = np.clip(0.4 * usual_gap, 0.003 * size, 0.03 * size)
    return centres, np.full(len(graph), radius)
