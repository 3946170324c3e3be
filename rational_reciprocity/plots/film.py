"""Snapshots of a running model's population, and the frames that they make."""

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
from .colourings import Kinds, colour_agents
from .population import draw_population

MAX_FRAMES = 200
SIDE = 500  # cells; a frame has about as many pixels for them


class Snapshot(NamedTuple):
    generation: int
    shares: np.ndarray  # scaled from low to high, since payoffs can overflow a small float
    low: float
    high: float

    @property
    def values(self) -> np.ndarray:
        return self.low + (self.high - self.low) * self.shares.astype(float)


class Film:
    """Evenly spaced snapshots of a run of any length. When full, it drops every other one."""

    def __init__(self, model: ReciprocityModel, by: str) -> None:
        self._model, self._by, self._arrangement = model, by, arrangement_for(model, side=SIDE)
        self._every, self._due = 1, model.generation + 1
        self.snapshots = [self._snapshot()]

    def run(self, generations: int) -> None:
        """Run the model, and take the snapshots that fall due."""
        model, end = self._model, self._model.generation + generations
        while model.running and (start := model.generation) < end:
            run_to(model, min(self._due, end))
            if model.generation >= self._due:
                self.snapshots.append(self._snapshot())
                if len(self.snapshots) >= MAX_FRAMES:
                    self.snapshots, self._every = self.snapshots[::2], 2 * self._every
                self._due = max(self.snapshots[-1].generation + self._every, model.generation + 1)
            elif model.generation == start:  # a subclass's step may do nothing
                return

    def finish(self) -> None:
        """The last frame is the model as it is now."""
        if self.snapshots[-1].generation != self._model.generation:
            self.snapshots.append(self._snapshot())

    def frames(self, indexed: bool) -> Iterator[Image.Image]:
        """All have one scale of colours. `indexed` ones share a palette of 256, for a GIF."""
        colours = colour_agents(self._model, self._by)
        # The legend must explain agents without a value, even if the first frame has none.
        fullest = max(self.snapshots, key=lambda each: np.isnan(each.shares).any())
        colours = colours._replace(values=fullest.values)
        if not isinstance(colours, Kinds):
            low = min(each.low for each in self.snapshots)
            colours = colours._replace(low=low, high=max(each.high for each in self.snapshots))
        margins = ConstrainedLayoutEngine(w_pad=0.12, h_pad=0.1)
        canvas = FigureCanvasAgg(Figure(figsize=(7.6, 6), dpi=100, layout=margins))
        ax = canvas.figure.subplots()
        agents = draw_population(ax, self._arrangement, colours, self._by, legend=True)
        title = ax.set_title("Generation", loc="left")
        canvas.draw()  # settles the layout

        canvas.figure.set_layout_engine("none")
        agents.set_animated(True)  # drawn apart from the links and the legend, which stay
        title.set_text("")
        canvas.draw()
        backdrop, gif_palette = canvas.copy_from_bbox(canvas.figure.bbox), _palette(agents.cmap)
        for each in self.snapshots:
            canvas.restore_region(backdrop)
            agents.set_array(each.values)
            title.set_text(f"Generation {each.generation:,}")
            ax.draw_artist(agents)
            ax.draw_artist(title)
            frame = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
            yield (
                frame.quantize(palette=gif_palette, dither=Image.Dither.NONE) if indexed else frame
            )

    def _snapshot(self) -> Snapshot:
        colours = colour_agents(self._model, self._by)
        low, high = (0, len(colours.names)) if isinstance(colours, Kinds) else colours[1:3]
        shares = (self._arrangement.arrange(colours.values) - low) / (high - low or 1)
        return Snapshot(self._model.generation, shares.astype(np.float16), low, high)


def _palette(colourmap: Colormap) -> Image.Image:
    """The agents' own colours, and the paler ones at the rims of dots, links and letters."""
    own = colourmap(np.linspace(0, 1, 128))[:, :3]
    # Pillow matches colours coarsely, and would take a grey that is any closer for white.
    greys = [np.linspace(to_rgb("black"), 1, 24), np.linspace(to_rgb(palette.NO_VALUE), 1, 12)]
    colours = np.vstack([own, (own[::2] + 1) / 2, *greys])
    image = Image.new("P", (1, 1))
    image.putpalette(np.unique(np.rint(255 * colours).astype(np.uint8), axis=0).tobytes())
    return image
