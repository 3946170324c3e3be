"""The results that `fixation` and `fixation_matrix` return, and how they are printed."""

import math
import textwrap
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .shares import absorbing_groups, estimate_shares

_INTERRUPTED = "Interrupted: these are only the trials that had finished."
_LINE_WIDTH = 100


@dataclass(frozen=True)
class Fixation:
    """`probability` is `fixed` / `trials`, and lies in the 95% interval from `low` to `high`.

    The interval holds whichever way the `undecided` trials would end. `mean_time` is the mean
    number of generations of the trials in which the mutant fixed, and NaN if there were none.
    `neutral` is 1/N, and `interrupted` says whether Ctrl-C cut the trials short. `mutant`,
    `resident`, `n_agents`, `max_generations` and `seed` record what was run.
    """

    mutant: str
    resident: str
    probability: float
    low: float
    high: float
    neutral: float
    mean_time: float
    fixed: int
    undecided: int
    trials: int
    n_agents: int
    max_generations: int
    seed: int
    interrupted: bool

    def __str__(self) -> str:
        if not self.trials:
            return "Interrupted before the first trial had finished."
        time = f"{self.mean_time:,.1f} generations" if self.fixed else "unknown"
        interval = f"95% interval {self.low:.4g} to {self.high:.4g}"
        lines = [
            f"Mutant {self.mutant}, resident {self.resident}, {self.n_agents:,} agents, "
            f"seed {self.seed}",
            f"  probability  {self.probability:.4g} ({interval})",
            f"  neutral      {self.neutral:.4g} ({self._verdict()})",
            f"  mean time    {time}, over the {self.fixed:,} trials in which the mutant fixed",
            f"  trials       {self.trials:,}, of which {self.undecided:,} were undecided after "
            f"{self.max_generations:,} generations",
        ]
        if self.interrupted:
            lines.insert(0, _INTERRUPTED)
        return "\n".join(lines)

    def _verdict(self) -> str:
        if self.low <= self.neutral <= self.high:
            return "within the interval"
        return f"the mutant does {'better' if self.low > self.neutral else 'worse'}"


class FixationMatrix:
    """The results for every pair of `types`. `matrix[mutant, resident]` is a `Fixation`."""

    def __init__(self, types: list[str], results: list[Fixation], confidence: float) -> None:
        self.types = types
        self._results = {(result.mutant, result.resident): result for result in results}
        self.neutral = results[0].neutral
        self.seed = results[0].seed
        self.interrupted = results[0].interrupted
        self._confidence = confidence

    def __getitem__(self, names: tuple[str, str]) -> Fixation:
        return self._results[names]

    @property
    def pairs(self) -> pd.DataFrame:
        """A row for each mutant and resident, with all that `fixation` reports."""
        return pd.DataFrame(map(asdict, self._results.values()))

    @property
    def probabilities(self) -> pd.DataFrame:
        """Rows are residents, and columns mutants. The diagonal is NaN."""
        return self._square("probability")

    @cached_property
    def shares(self) -> pd.DataFrame:
        """Each type's `share` of time when mutations are rare, from `low` to `high` at 95%."""
        fixed = self._counts("fixed")
        undecided = self._counts("undecided")
        trials = self._counts("trials")
        shares, low, high = estimate_shares(fixed, undecided, trials, self._confidence, self.seed)
        if self.undetermined:
            shares[:] = math.nan
        table = np.column_stack([shares, low, high])
        return pd.DataFrame(table, pd.Index(self.types, name="type"), ["share", "low", "high"])

    @property
    def undetermined(self) -> str:
        """Why the trials leave the shares open, which are then NaN. Empty if they do not."""
        if not all(result.trials for result in self._results.values()):
            return "Some pairs have had no trial."
        groups = absorbing_groups(self._counts("fixed"))
        if len(groups) == 1:
            return ""
        names = (" or ".join(self.types[position] for position in group) for group in groups)
        return (
            f"No other type was seen to take over from {', nor from '.join(names)}. The shares "
            "depend on how rare those fixations are, which only more trials, fewer agents or "
            "weaker selection can show."
        )

    def __str__(self) -> str:
        first = next(iter(self._results.values()))
        digits = "{:.4g}".format
        pairs = self.pairs.set_index(["resident", "mutant"])
        columns = ["probability", "low", "high", "mean_time", "undecided", "trials"]
        if self.undetermined:
            shares = textwrap.fill(f"Undetermined. {self.undetermined}", _LINE_WIDTH)
        else:
            shares = self.shares.to_string(float_format=digits, index_names=False)
        parts = [
            f"Fixation among {first.n_agents:,} agents, with 95% intervals; neutral "
            f"{self.neutral:.4g}, seed {self.seed}",
            self.probabilities.to_string(float_format=digits, na_rep="-"),
            pairs[columns].to_string(float_format=digits, na_rep="-"),
            "Shares of time when mutations are rare",
            shares,
        ]
        undecided = pairs["undecided"].sum()
        if undecided:
            note = (
                f"{undecided:,} trials were undecided after {first.max_generations:,} generations, "
                "and widen the intervals. Shares assume that one type is left before the next "
                "mutant comes, so they do not describe types that coexist."
            )
            parts.append(textwrap.fill(note, _LINE_WIDTH))
        if self.interrupted:
            parts.insert(0, _INTERRUPTED)
        return "\n\n".join(parts)

    __repr__ = __str__

    def _square(self, column: str) -> pd.DataFrame:
        """One column of `pairs`, with a row for each resident and a column for each mutant."""
        square = self.pairs.pivot(index="resident", columns="mutant", values=column)
        return square.loc[self.types, self.types]

    def _counts(self, column: str) -> np.ndarray:
        return self._square(column).fillna(0).to_numpy(np.int64)
