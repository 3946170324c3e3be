"""Takes snapshots of a running model's population, and draws them as the frames of a film."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import Colormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image

from .. import palette
from ..model import ReciprocityModel
from ..simulation.clock import run_to
from .arrangements import arrangement_for
from .colourings import Categories, Ramp, colour_agents
from .common import agent_types_in
from .population import draw_population

MAX_FRAMES = 200
SIDE = 500  # In cells. A frame has about this many pixels for the population.


class PopulationSnapshot(NamedTuple):
    """The agents' values in one generation, arranged for drawing and stored as 16-bit floats.

    A payoff could overflow those, so each value is stored as its share of the way from low to high.
    """

    generation: int
    shares: np.ndarray
    low: float
    high: float

    @property
    def values(self) -> np.ndarray:
        return self.low + (self.high - self.low) * self.shares.astype(float)


class Film:
    """Evenly spaced snapshots of a run of any length, in the colouring that `by` names.

    On reaching MAX_FRAMES it drops every other snapshot, and takes them half as often.
    """

    def __init__(self, model: ReciprocityModel, by: str) -> None:
        self._model = model
        self._by = by
        self._arrangement = arrangement_for(model, side=SIDE)
        self._every = 1
        self._due = model.generation + 1
        self.snapshots = [self._snapshot()]

    def run(self, generations: int) -> None:
        """Run the model, and take the snapshots that fall due."""
        model = self._model
        end = model.generation + generations
        while model.running and model.generation < end:
            start = model.generation
            run_to(model, min(self._due, end))
            if model.generation >= self._due:
                self.snapshots.append(self._snapshot())
                if len(self.snapshots) >= MAX_FRAMES:
                    self.snapshots = self.snapshots[::2]
                    self._every = 2 * self._every
                self._due = max(self.snapshots[-1].generation + self._every, model.generation + 1)
            elif model.generation == start:  # A subclass's step may do nothing.
                return

    def finish(self) -> None:
        """Take a last snapshot, unless the present generation has one."""
        if self.snapshots[-1].generation != self._model.generation:
            self.snapshots.append(self._snapshot())

    def frames(self, indexed: bool) -> Iterator[Image.Image]:
        """Draw each snapshot. `indexed` frames share a palette of 256 colours, for a GIF.

        The legend and the links are drawn once, as a backdrop. Each frame restores the backdrop,
        and draws only the agents and the title on it.
        """
        colours = self._common_colours()
        margins = ConstrainedLayoutEngine(w_pad=0.12, h_pad=0.1)
        canvas = FigureCanvasAgg(Figure(figsize=(7.6, 6), dpi=100, layout=margins))
        ax = canvas.figure.subplots()
        agent_types = agent_types_in(self._model)
        agents = draw_population(ax, self._arrangement, colours, self._by, agent_types, legend=True)
        title = ax.set_title("Generation", loc="left")
        canvas.draw()  # This settles the layout, with room for a title.

        canvas.figure.set_layout_engine("none")
        agents.set_animated(True)  # `canvas.draw` leaves out an animated artist.
        title.set_text("")
        canvas.draw()
        backdrop = canvas.copy_from_bbox(canvas.figure.bbox)
        gif_palette = _gif_palette(agents.cmap)
        for snapshot in self.snapshots:
            canvas.restore_region(backdrop)
            agents.set_array(snapshot.values)
            title.set_text(f"Generation {snapshot.generation:,}")
            ax.draw_artist(agents)
            ax.draw_artist(title)
            frame = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
            if indexed:
                frame = frame.quantize(palette=gif_palette, dither=Image.Dither.NONE)
            yield frame

    def _common_colours(self) -> Categories | Ramp:
        """One colouring whose scale and legend suit every snapshot."""
        colours = colour_agents(self._model, self._by)
        # The legend must explain agents without a value if any snapshot has one.
        example = max(self.snapshots, key=lambda snapshot: np.isnan(snapshot.shares).any())
        if isinstance(colours, Categories):
            return colours._replace(values=example.values)
        low = min(snapshot.low for snapshot in self.snapshots)
        high = max(snapshot.high for snapshot in self.snapshots)
        return colours._replace(values=example.values, low=low, high=high)

    def _snapshot(self) -> PopulationSnapshot:
        colours = colour_agents(self._model, self._by)
        if isinstance(colours, Ramp):
            low, high = colours.low, colours.high
        else:
            low, high = 0, len(colours.names)
        shares = (self._arrangement.arrange(colours.values) - low) / (high - low or 1)
        return PopulationSnapshot(self._model.generation, shares.astype(np.float16), low, high)


def _gif_palette(colourmap: Colormap) -> Image.Image:
    """The agents' colours, and the paler colours at the edges of dots, links and letters."""
    agent_colours = colourmap(np.linspace(0, 1, 128))[:, :3]
    paler = (agent_colours[::2] + 1) / 2
    # Pillow matches colours coarsely. With more greys, it would draw white as the palest grey.
    greys = [np.linspace(to_rgb("black"), 1, 24), np.linspace(to_rgb(palette.NO_VALUE), 1, 12)]
    colours = np.rint(255 * np.vstack([agent_colours, paler, *greys])).astype(np.uint8)
    image = Image.new("P", (1, 1))
    image.putpalette(np.unique(colours, axis=0).tobytes())
    return image
