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

FIGURES, MOVIES = (".png", ".pdf", ".svg"), (".gif", ".mp4")

log = logging.getLogger(__name__)


def add_picture_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--plot", metavar="FILE", help="draw the run and its last population: PNG, PDF or SVG")
    add("--movie", metavar="FILE", help="record the population: GIF, or MP4 if ffmpeg is installed")
    add(
        "--colour-by", metavar="NAME",
        help="what the colours of --plot and --movie show: delta or another trait, personality, "
        "cooperation, payoff or class",
    )  # fmt: skip


def picture_file(
    flag: str, name: str | None, endings: tuple[str, ...], force: bool
) -> OutputFile | None:
    """The file that this flag names, if it was given."""
    if name is not None and Path(name).suffix.lower() not in endings:
        listed = f"{', '.join(endings[:-1])} or {endings[-1]}"
        raise ValueError(f"{flag} takes a name that ends in {listed}, not {show(name)}.")
    return None if name is None else OutputFile(name, force)


class Pictures:
    """The files of --plot and --movie. All checks come before the run, here or in `watch`."""

    def __init__(self, args: argparse.Namespace, parameters: Parameters, generations: int) -> None:
        self._film: Film | None = None
        self._by, self._generations = args.colour_by, generations
        self._plot = picture_file("--plot", args.plot, FIGURES, args.force)
        self._movie = picture_file("--movie", args.movie, MOVIES, args.force)
        if self._movie and Path(args.movie).suffix.lower() == ".mp4":
            from .movie import check_ffmpeg

            check_ffmpeg()
        if self._by is not None and not (self._plot or self._movie):
            raise ValueError("--colour-by has nothing to colour. Add --plot FILE or --movie FILE.")
        self._check(parameters)

    def watch(self, model: ReciprocityModel) -> None:
        self._model = model
        if not (self._plot or self._movie):
            return
        from ..plots.arrangements import why_too_large
        from ..plots.film import Film
        from ..plots.population import choose_colouring

        self._check(model.parameters)  # a subclass may have set its own
        self._by = choose_colouring(model, self._by)
        if problem := why_too_large(model.parameters):
            log.warning("%s The plot will show only the curves.", problem)
        self._shows_population = not problem
        self._film = Film(model, self._by) if self._movie else None

    def run(self, generations: int) -> None:
        from ..simulation.clock import run_to  # This loads Mesa, which is slow.

        if self._film:
            self._film.run(generations)
        else:
            run_to(self._model, self._model.generation + generations)

    def save(self, title: str) -> None:
        if self._plot:
            from ..plots.overview import draw_run

            figure = draw_run(self._model, title, self._by, self._shows_population)
            self._plot.write(lambda path: figure.savefig(path, dpi=150))
            print(f"Drew the run in {self._plot.name}")
        if self._movie and self._film:
            self._record(self._movie, self._film)

    def _record(self, file: OutputFile, film: Film) -> None:
        from tqdm import tqdm

        from .movie import write_gif, write_mp4

        film.finish()
        is_gif, count = Path(file.name).suffix.lower() == ".gif", len(film.snapshots)
        frames = film.frames(indexed=is_gif)
        with tqdm(frames, total=count, unit=" frames", disable=None, leave=False) as bar:
            file.write(lambda path: (write_gif if is_gif else write_mp4)(bar, path))
        print(f"Recorded {count} frame{'s' * (count > 1)} in {file.name}")

    def _check(self, parameters: Parameters) -> None:
        every, most = parameters.collect_every, max(self._generations, 1)
        if self._plot and not 0 < every <= most:
            raise ValueError(
                f"--collect-every {every} leaves nothing for --plot. Use a value from 1 to {most}."
            )
        if self._movie:
            from ..plots.arrangements import why_too_large

            if problem := why_too_large(parameters):
                raise ValueError(f"{problem} Leave --movie out, or use a smaller one.")
