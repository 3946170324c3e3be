"""Fair timing, and the rows of the table."""

import statistics
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

Run = Callable[[int], object]  # takes this many steps


def seconds_per_step(runs: Mapping[str, Run], rounds: int = 9) -> dict[str, float]:
    """The median over rounds."""
    samples = timings(runs, rounds)
    return {name: statistics.median(sample[name] for sample in samples) for name in runs}


def timings(runs: Mapping[str, Run], rounds: int, seconds: float = 0.2) -> list[dict[str, float]]:
    """Seconds per step. Each round times every entry, so that drift hits all alike."""
    counts = {name: _steps_that_fill(seconds, run) for name, run in runs.items()}
    return [{name: _time(run, counts[name]) for name, run in runs.items()} for _ in range(rounds)]


def _steps_that_fill(seconds: float, run: Run) -> int:
    """The first steps can be slow. Going by them would give short turns, which run slower too."""
    pace = min(_time(run, 2) for _ in range(3))
    return max(1, round(seconds / pace))


def _time(run: Run, steps: int) -> float:
    start = time.perf_counter()
    run(steps)
    return (time.perf_counter() - start) / steps


def repeating(step: Callable[[], object]) -> Run:
    def run(steps: int) -> None:
        for _ in range(steps):
            step()

    return run


@dataclass
class Row:
    """A measurement, and a ratio that must be at least `must` (or at most, if `ceiling`)."""

    what: str
    measured: str
    ratio: float | None = None
    unit: str = ""
    must: float | None = None
    aim: float | None = None
    ceiling: bool = False

    def meets(self, target: float | None) -> bool:
        if target is None or self.ratio is None:
            return True
        return self.ratio <= target if self.ceiling else self.ratio >= target

    def __str__(self) -> str:
        digits = 0 if (self.ratio or 0) >= 20 else 2
        ratio = "" if self.ratio is None else f"{self.ratio:,.{digits}f}{self.unit}"
        targets = " | ".join(self._verdict(target) for target in (self.must, self.aim))
        return f"| {self.what} | {self.measured} | {ratio} | {targets} |"

    def _verdict(self, target: float | None) -> str:
        if target is None:
            return ""
        verdict = "met" if self.meets(target) else "**missed**"
        return f"{'≤' if self.ceiling else '≥'} {target:,g}: {verdict}"


def print_table(rows: Iterable[Row]) -> int:
    """Print each row as it is measured. Returns the exit status: 1 if a "must" is missed."""
    print("| what | measured | ratio | must | aim |\n|---|--:|--:|---|---|")
    all_met = True
    for row in rows:
        print(row, flush=True)
        all_met &= row.meets(row.must)
    return 0 if all_met else 1
