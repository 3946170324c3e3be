"""Run the trials of a contest, pair after pair, until there are enough."""

import logging
import sys
import time
from collections.abc import Iterator
from typing import Any

from tqdm import tqdm

from ..batch.runs.notices import Notice, is_watched, show_new
from ..batch.runs.pools import count_workers
from ..checks import check_integer, check_number
from .contest import Contest, Pair
from .tally import CONFIDENCE, CONFIDENCE_WHEN_STOPPING, Tally, looks
from .types import name_of
from .workers import Crew

DEFAULT_TRIALS = 10_000
MAX_TRIALS = 10**10
FINEST_PRECISION = 1e-6
LONG_WAIT = 30  # seconds

log = logging.getLogger(__name__)


class Sampling:
    """A tally holds only an unbroken run of the first trials. Those that finish early are short."""

    def __init__(self, trials: Any, precision: Any, workers: Any, progress: bool) -> None:
        if trials is not None and precision is not None:
            raise ValueError("trials and precision both say when to stop. Leave one out.")
        trials = DEFAULT_TRIALS if trials is None else trials
        self._trials = check_integer("trials", trials, 1, MAX_TRIALS)
        self._precision, self.confidence = None, CONFIDENCE
        if precision is not None:
            self._precision = check_number("precision", precision, FINEST_PRECISION, 0.25)
            self.confidence = CONFIDENCE_WHEN_STOPPING
        self._workers, self._progress = count_workers(workers, 1), progress
        self._shown: set[Notice] = set()
        self._said: set[str] = set()
        self.tallies: dict[Pair, Tally] = {}

    def run(self, contest: Contest) -> None:
        self.tallies = dict.fromkeys(contest.pairs, Tally())
        total = None if self._precision else self._trials * len(contest.pairs)
        with _progress_bar(total, self._progress) as bar:
            for number, pair in enumerate(contest.pairs, 1):
                if len(contest.pairs) > 1:
                    bar.set_description(f"Pair {number} of {len(contest.pairs)}", refresh=False)
                self._run_pair(contest, pair, bar)

    def _run_pair(self, contest: Contest, pair: Pair, bar: Any) -> None:
        if (compiled := contest.compiled(pair)) is None:
            self._check_copies(contest)
        early: dict[int, Tally] = {}  # by their first trial
        last_news = time.monotonic()
        with Crew(contest, pair, self._workers, compiled) as crew:
            for goal in self._goals(pair, bar):
                for chunks in crew.run(goal):
                    early |= {trials.start: chunk.tally for trials, chunk in chunks.items()}
                    while (tally := self.tallies[pair]).trials in early:
                        self.tallies[pair] = tally.plus(early.pop(tally.trials))
                    for chunk in chunks.values():
                        show_new(chunk.notices, self._shown)
                        if chunk.tally.undecided:
                            self._tell_of_undecided(contest, pair)
                    if chunks:
                        last_news = time.monotonic()
                    elif time.monotonic() - last_news > LONG_WAIT:
                        self._tell_of_wait(contest)
                    bar.update(sum(map(len, chunks)))

    def _goals(self, pair: Pair, bar: Any) -> Iterator[int]:
        if self._precision is None:
            yield self._trials
            return
        for trials in looks():
            yield trials
            if (error := self.tallies[pair].sampling_error()) <= self._precision:
                return
            bar.set_postfix_str(f"±{error:.2g} on the way to ±{self._precision:g}", refresh=False)

    def _check_copies(self, contest: Contest) -> None:
        parcel = contest.parcel
        if self._workers > 1 and not parcel.can_travel:
            raise ValueError(
                f"Your classes cannot be sent to a worker: {parcel.problem}, or use one worker."
            )
        if parcel.problem:
            self._say_once(
                "Your classes cannot be copied for each trial, so one trial may affect the next: "
                f"{parcel.problem}."
            )

    def _tell_of_undecided(self, contest: Contest, pair: Pair) -> None:
        resident, mutant = (name_of(contest.types[position]) for position in pair)
        self._say_once(
            f"A trial of mutant {mutant} and resident {resident} is undecided after "
            f"{contest.max_generations:,} generations. If the two coexist or swap for ever, a "
            "lower max_generations saves time. If they are slow, a higher one narrows the interval."
        )

    def _tell_of_wait(self, contest: Contest) -> None:
        self._say_once(
            f"The trials under way have run for {LONG_WAIT} seconds. If the types coexist or swap "
            f"for ever, each takes {contest.max_generations:,} generations. To save time, lower "
            "max_generations or n_agents."
        )

    def _say_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            with tqdm.external_write_mode(sys.stderr):
                log.warning(message)


def _progress_bar(total: int | None, is_wanted: bool) -> Any:
    """It appears only if there is a wait, and its clock ticks during a long trial too."""
    layout = "{l_bar}{bar}| {n:,}/{total:,} trials, {elapsed} so far, {remaining} left"
    return tqdm(
        total=total,
        disable=not is_wanted,
        bar_format=layout if total else "{desc}{n:,} trials{postfix}, {elapsed} so far",
        smoothing=0,
        miniters=0,
        mininterval=0.2 if is_watched() else 10,  # a log file keeps every update
        delay=1 if is_watched() else 10,
        leave=False,
    )
