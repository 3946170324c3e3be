"""Runs the trials of each pair of types in turn, and decides when there are enough."""

import logging
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing

from tqdm import tqdm

from ..batch.runs.feedback import RecordedWarning, progress_bar, show_new_warnings
from ..batch.runs.pools import count_workers
from ..checks import check_integer, check_number
from .tally import CONFIDENCE, CONFIDENCE_WHEN_STOPPING, Tally, checkpoints
from .trial_setup import Pair, TrialSetup
from .types import name_of
from .workers import ChunkResult, run_trials

DEFAULT_TRIALS = 10_000
MAX_TRIALS = 10**10
FINEST_PRECISION = 1e-6
COARSEST_PRECISION = 0.25
LONG_WAIT = 30  # After this many seconds without a result, a warning explains the wait.

log = logging.getLogger(__name__)


class Sampling:
    """Monte Carlo sampling, with a fixed number of trials or a sequential stopping rule.

    For each pair of types:

    1. Set a goal: `trials`, or with `precision` the next of the `checkpoints`.
    2. Have the workers run the trials up to that goal, in chunks.
    3. Add the chunks to `tallies` in the order in which they were started. Short trials finish
       first, so the order of finishing would bias an estimate that Ctrl-C cuts short.
    4. With `precision`, go back to step 1 while the tally's `sampling_error` is larger than that.
    """

    def __init__(
        self, trials: int | None, precision: float | None, workers: int | None, progress: bool
    ) -> None:
        if trials is not None and precision is not None:
            raise ValueError("trials and precision both say when to stop. Leave one out.")
        trials = DEFAULT_TRIALS if trials is None else trials
        self._trials = check_integer("trials", trials, 1, MAX_TRIALS)
        self._precision = None
        self.confidence = CONFIDENCE
        if precision is not None:
            self._precision = check_number(
                "precision", precision, FINEST_PRECISION, COARSEST_PRECISION
            )
            self.confidence = CONFIDENCE_WHEN_STOPPING
        self._workers = count_workers(workers, 1)
        self._progress = progress
        self._shown_worker_warnings: set[RecordedWarning] = set()
        self._logged_messages: set[str] = set()
        self.tallies: dict[Pair, Tally] = defaultdict(Tally)

    def run(self, setup: TrialSetup) -> None:
        total = None if self._precision else self._trials * len(setup.pairs)
        # With miniters=0, the bar's clock also ticks during a long trial.
        with progress_bar(
            total, "trials", self._progress, is_brief=True, smoothing=0, miniters=0
        ) as bar:
            for number, pair in enumerate(setup.pairs, 1):
                if len(setup.pairs) > 1:
                    bar.set_description(f"Pair {number} of {len(setup.pairs)}", refresh=False)
                self._run_pair(setup, pair, bar)

    def _run_pair(self, setup: TrialSetup, pair: Pair, bar: tqdm) -> None:
        compiled = setup.compiled(pair)
        if not compiled:
            uses_workers = self._workers > 1
            warning = setup.snapshot.check("Your classes", "trial", uses_workers)
            if warning:
                self._warn_once(warning)
        uncounted: dict[int, Tally] = {}  # Finished chunks, by the number of their first trial.
        last_result_time = time.monotonic()
        results = run_trials(setup, pair, compiled, self._workers, self._goals(pair, bar))
        with closing(results):
            for chunks in results:
                for numbers, chunk in chunks.items():
                    uncounted[numbers.start] = chunk.tally
                self._count_in_order(pair, uncounted)
                for chunk in chunks.values():
                    self._show_warnings(setup, pair, chunk)
                if chunks:
                    last_result_time = time.monotonic()
                elif time.monotonic() - last_result_time > LONG_WAIT:
                    self._warn_of_wait(setup)
                bar.update(sum(len(numbers) for numbers in chunks))

    def _count_in_order(self, pair: Pair, uncounted: dict[int, Tally]) -> None:
        """Move chunks from `uncounted` to the pair's tally, up to the first one that is missing."""
        while self.tallies[pair].trials in uncounted:
            tally = self.tallies[pair]
            self.tallies[pair] = tally.plus(uncounted.pop(tally.trials))

    def _goals(self, pair: Pair, bar: tqdm) -> Iterator[int]:
        """Ever larger numbers of trials to reach, until the estimate is precise enough."""
        if self._precision is None:
            yield self._trials
            return
        for trials in checkpoints():
            yield trials
            # `run_trials` asks for the next goal only when all trials up to this one are counted.
            error = self.tallies[pair].sampling_error()
            if error <= self._precision:
                return
            bar.set_postfix_str(f"±{error:.2g} on the way to ±{self._precision:g}", refresh=False)

    def _show_warnings(self, setup: TrialSetup, pair: Pair, chunk: ChunkResult) -> None:
        show_new_warnings(chunk.warnings, self._shown_worker_warnings)
        if chunk.tally.undecided:
            self._warn_of_undecided(setup, pair)

    def _warn_of_undecided(self, setup: TrialSetup, pair: Pair) -> None:
        resident, mutant = (name_of(setup.types[position]) for position in pair)
        self._warn_once(
            f"A trial of mutant {mutant} and resident {resident} is undecided after "
            f"{setup.max_generations:,} generations. If the two coexist or swap for ever, a "
            "lower max_generations saves time. If they are slow, a higher one narrows the interval."
        )

    def _warn_of_wait(self, setup: TrialSetup) -> None:
        self._warn_once(
            f"The trials under way have run for {LONG_WAIT} seconds. If the types coexist or swap "
            f"for ever, each takes {setup.max_generations:,} generations. To save time, lower "
            "max_generations or n_agents."
        )

    def _warn_once(self, message: str) -> None:
        if message not in self._logged_messages:
            self._logged_messages.add(message)
            with tqdm.external_write_mode(sys.stderr):
                log.warning(message)
