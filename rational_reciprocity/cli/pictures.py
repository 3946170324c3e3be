"""The pictures of a run: a figure of all of it, and a movie of its population."""

from __future__ import annotations

import argparse
import logging
from pathlib import Path
from typing import TYPE_CHECKING

from ..checks import show
from .output import OutputFile

if TYPE_CHECKING:
    from ..model import ReciprocityModel
    from ..parameters import Parameters
    from ..plots.film import Film

FIGURE_ENDINGS = (".png", ".pdf", ".svg")
MOVIE_ENDINGS = (".gif", ".mp4")
DPI = 150

log = logging.getLogger(__name__)


def add_picture_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--plot", metavar="FILE", help="draw the run and its last population: PNG, PDF or SVG")
    add("--movie", metavar="FILE", help="record the population: GIF, or MP4 if ffmpeg is installed")
    add(
        "--colour-by",
        metavar="NAME",
        help="what the colours of --plot and --movie show: delta or another trait, personality, "
        "cooperation, payoff or class",
    )


def picture_file(
    flag: str, name: str | None, endings: tuple[str, ...], force: bool
) -> OutputFile | None:
    """The file that this flag names, if it was given."""
    if name is None:
        return None
    if Path(name).suffix.lower() not in endings:
        listed = f"{', '.join(endings[:-1])} or {endings[-1]}"
        raise ValueError(f"{flag} takes a name that ends in {listed}, not {show(name)}.")
    return OutputFile(name, force)


class Pictures:
    """The files of --plot and --movie. Call `watch` once, `run` any number of times, then `save`.

    The constructor and `watch` make all checks, so that a mistake shows before the run.
    """

    def __init__(self, args: argparse.Namespace, parameters: Parameters, generations: int) -> None:
        self._film: Film | None = None
        self._colouring = args.colour_by
        self._generations = generations
        self._plot = picture_file("--plot", args.plot, FIGURE_ENDINGS, args.force)
        self._movie = picture_file("--movie", args.movie, MOVIE_ENDINGS, args.force)
        if self._movie and Path(args.movie).suffix.lower() == ".mp4":
            from .movie import check_ffmpeg

            check_ffmpeg()
        if self._colouring is not None and not (self._plot or self._movie):
            raise ValueError("--colour-by has nothing to colour. Add --plot FILE or --movie FILE.")
        self._check(parameters)

    def watch(self, model: ReciprocityModel) -> None:
        """Check that this model can be drawn, and start its movie."""
        self._model = model
        if not (self._plot or self._movie):
            return
        from ..plots.arrangements import why_too_large
        from ..plots.film import Film
        from ..plots.population import choose_colouring

        self._check(model.parameters)  # A subclass of the model may have changed the parameters.
        self._colouring = choose_colouring(model, self._colouring)
        problem = why_too_large(model.parameters)
        if problem:
            log.warning("%s The plot will show only the curves.", problem)
        self._shows_population = not problem
        self._film = Film(model, self._colouring) if self._movie else None

    def run(self, generations: int) -> None:
        """Advance the model, and take the movie's frames on the way if there is a movie."""
        from ..simulation.clock import run_to

        if self._film:
            self._film.run(generations)
        else:
            run_to(self._model, self._model.generation + generations)

    def save(self, title: str) -> None:
        if self._plot:
            from ..plots.overview import draw_run

            figure = draw_run(self._model, title, self._colouring, self._shows_population)
            self._plot.write(lambda path: figure.savefig(path, dpi=DPI))
            print(f"Drew the run in {self._plot.name}")
        if self._movie and self._film:
            self._record(self._movie, self._film)

    def _record(self, file: OutputFile, film: Film) -> None:
        from tqdm import tqdm

        from .movie import write_gif, write_mp4

        film.finish()
        is_gif = Path(file.name).suffix.lower() == ".gif"
        write_movie = write_gif if is_gif else write_mp4
        count = len(film.snapshots)
        frames = film.frames(indexed=is_gif)
        with tqdm(frames, total=count, unit=" frames", disable=None, leave=False) as bar:
            file.write(lambda path: write_movie(bar, path))
        noun = "frames" if count > 1 else "frame"
        print(f"Recorded {count} {noun} in {file.name}")

    def _check(self, parameters: Parameters) -> None:
        """Refuse a plot for which too little is collected, or a movie of too large a population."""
        every = parameters.collect_every
        most = max(self._generations, 1)
        if self._plot and not 0 < every <= most:
            raise ValueError(
                f"--collect-every {every} leaves nothing for --plot. Use a value from 1 to {most}."
            )
        if self._movie:
            from ..plots.arrangements import why_too_large

            problem = why_too_large(parameters)
            if problem:
                raise ValueError(f"{problem} Leave --movie out, or use a smaller one.")
