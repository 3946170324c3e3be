"""Replicator-mutator dynamics: the model in the limit of an infinite, well-mixed population."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr

from ..checks import check_array, check_integer
from ..games import PERSONALITIES, Game, Personality
from ..kernels.play import outcome_matrix
from ..kernels.theory import advance
from ..parameters import PARAMETERS, Parameters
from .scope import GAME, SELECTION, agent_kind, caveats, covered_parameters

if TYPE_CHECKING:
    import pandas as pd

Array = NDArray[np.float64]

MAX_BINS = 4_000  # the table of outcomes then takes up to 512 MB
MAX_GENERATIONS = 10_000_000  # the series then take 560 MB
MAX_KEPT_VALUES = 100_000_000
_LONGEST_CALL = 200  # generations; between calls Python can hear Ctrl-C
_USED = (*GAME, *SELECTION, "agent_type", "mutation_rate", "mutation", "mutation_sd", "payoff_mode")
_COOPERATOR = PERSONALITIES.index(Personality.UNCONDITIONAL_COOPERATOR)
_DEFECTOR = PERSONALITIES.index(Personality.UNCONDITIONAL_DEFECTOR)


@dataclass(frozen=True, repr=False, eq=False)
class Trajectory:
    """A solution of the replicator dynamics. Each series has one value per generation, from 0."""

    game: Game
    deltas: Array  # the grid; two NaNs for bounded agents, cooperators first
    cooperation: Array
    mean_delta: Array
    mean_payoff: Array
    personality_shares: dict[Personality, Array]
    kept_generations: NDArray[np.int64]  # always with the first and the last
    distributions: Array  # one row of shares for each kept generation
    caveats: tuple[str, ...] = ()  # from `predict`: the model's settings that are left out

    def to_dataframe(self) -> pd.DataFrame:
        """The series under the model's column names, with shares where it has counts."""
        import pandas as pd

        means = {name: getattr(self, name) for name in ("cooperation", "mean_delta", "mean_payoff")}
        shares = {f"{kind}s": series for kind, series in self.personality_shares.items()}
        return pd.DataFrame(means | shares).rename_axis("generation")

    def __repr__(self) -> str:
        summary = (
            f"<Trajectory of {self.game} to generation {self.kept_generations[-1]:,}: "
            f"cooperation {self.cooperation[-1]:.4f}, mean δ {self.mean_delta[-1]:.4f}>"
        )
        return "\n".join([summary, *self.caveats])


def replicator(
    game: Game | str = "prisoners_dilemma",
    generations: int = 10_000,
    n_bins: int = 400,
    *,
    initial_delta: ArrayLike | str | None = None,
    initial_distribution: ArrayLike | None = None,
    keep_every: int | None = None,
    **parameters: Any,
) -> Trajectory:
    """Solve the dynamics on `n_bins` evenly spaced values of δ, from 0 to 1 inclusive.

    Everyone starts at δ = 0, unless `initial_delta` (a number, "uniform" or a sample of δ values,
    moved to the nearest grid value) or `initial_distribution` (a weight for each grid value) says
    otherwise. The distribution is kept every `keep_every` generations, by default about a thousand
    times. Other `parameters` are the model's; one that the dynamics do not cover is a ValueError.
    """
    p = covered_parameters({"game": game} | parameters, _USED)
    generations = check_integer("generations", generations, 0, MAX_GENERATIONS)
    n_bins = check_integer("n_bins", n_bins, 2, MAX_BINS)
    game = p.resolved_game
    mutations = np.empty((0, 0))

    if agent_kind(p.agent_type) == "bounded":
        deltas, codes = np.full(2, np.nan), np.array([_COOPERATOR, _DEFECTOR])
        shares = _starting_shares(2, "uniform", initial_distribution)
        kept = _kept_generations(generations, keep_every, 2)
        kinds, outcomes = np.arange(2), np.eye(4).reshape(2, 8)
    else:
        if initial_delta is not None and initial_distribution is not None:
            raise ValueError("Give initial_delta or initial_distribution, not both.")
        deltas = np.arange(n_bins) / (n_bins - 1)
        codes = game.personality_codes(deltas)
        shares = _starting_shares(n_bins, initial_delta, initial_distribution)
        kept = _kept_generations(generations, keep_every, n_bins)
        kinds, outcomes = _outcomes_by_kind(game, deltas, codes, p.equilibrium)
        if p.mutation == "gaussian":
            mutations = _reflected_steps(n_bins, p.mutation_sd)

    payoffs = np.array([game.R, game.T, game.S, game.P])
    traits = np.column_stack([deltas, np.eye(len(PERSONALITIES))[codes]])
    rules = (kinds, outcomes, payoffs, p.fitness == "linear", p.beta, p.mutation_rate, mutations)
    record = np.empty((generations + 1, 2 + traits.shape[1]))
    distributions = np.empty((len(kept), len(shares)))
    for row, (start, stop) in enumerate(itertools.pairwise([*kept, generations + 1])):
        distributions[row] = shares
        for first in range(start, stop, _LONGEST_CALL):
            advance(shares, *rules, traits, record[first : min(first + _LONGEST_CALL, stop)])

    cooperation, mean_payoff, mean_delta, *by_personality = record.T
    personalities = dict(zip(PERSONALITIES, by_personality, strict=True))
    return Trajectory(
        game, deltas, cooperation, mean_delta, mean_payoff, personalities, kept, distributions
    )


def predict(parameters: Parameters, generations: int = 10_000, **options: Any) -> Trajectory:
    """The dynamics nearest to `model.parameters`. The result's `caveats` say what is left out.

    `options` go to `replicator`, and win over the model's values.
    """
    values = {name: getattr(parameters, name) for name in _USED}
    if agent_kind(parameters.agent_type) != "bounded":
        values["agent_type"] = "rational"
    if "initial_distribution" not in options:
        values["initial_delta"] = parameters.initial_delta
    nearest = replicator(generations=generations, **values | options)
    return replace(nearest, caveats=tuple(caveats(parameters)))


def _starting_shares(n_bins: int, initial_delta: Any, weights: ArrayLike | None) -> Array:
    if weights is None:
        start = PARAMETERS["initial_delta"].check(0 if initial_delta is None else initial_delta)
        if isinstance(start, str):
            return np.full(n_bins, 1 / n_bins)
        nearest = np.rint(np.atleast_1d(start) * (n_bins - 1)).astype(int)
        if not nearest.size:
            raise ValueError("initial_delta is empty. Give at least one δ.")
        return np.bincount(nearest, minlength=n_bins) / nearest.size

    shares = check_array("initial_distribution", weights, 0, math.inf)
    if shares.shape != (n_bins,):
        raise ValueError(
            f"initial_distribution has shape {shares.shape}, but there are {n_bins} bins. "
            "Give one weight for each, or change n_bins."
        )
    if not shares.any():
        raise ValueError("initial_distribution is all zero. Give some bin a positive weight.")
    shares = shares / shares.max()  # so that the sum cannot overflow
    return shares / shares.sum()


def _kept_generations(generations: int, every: int | None, n_bins: int) -> NDArray[np.int64]:
    if every is None:
        every = max(1, math.ceil(generations / 1_000))
    every = check_integer("keep_every", every, 1, MAX_GENERATIONS)
    if (needed := math.ceil(generations * n_bins / MAX_KEPT_VALUES)) > every:
        raise ValueError(
            f"keep_every={every} would keep more than {MAX_KEPT_VALUES:,} shares. "
            f"Use keep_every={needed} or more."
        )
    return np.append(np.arange(0, generations, every), generations)


def _outcomes_by_kind(game: Game, deltas: Array, codes: Any, equilibrium: str) -> tuple[Any, Array]:
    """Each δ's kind, and the table of outcomes between kinds that the kernel takes."""
    unconditional = np.isin(codes, (_COOPERATOR, _DEFECTOR))
    labels = np.where(unconditional, -1 - codes, np.arange(len(deltas)))
    _, examples, kinds = np.unique(labels, return_index=True, return_inverse=True)
    table: Any = outcome_matrix(game, deltas[examples], deltas[examples], equilibrium)
    return kinds, table.reshape(len(examples), -1)


def _reflected_steps(n_bins: int, sd: float) -> Array:
    """[parent, child]: the chance that a normal step, reflected at 0 and 1, ends nearest child."""
    if sd * n_bins < 0.01:  # no step reaches the next value
        return np.eye(n_bins)
    # Reflecting at both ends is wrapping round a circle of length 2 and folding it in half.
    around = 2 * (n_bins - 1)
    turns = math.ceil(4 * sd) + 1  # beyond eight standard deviations nothing is left
    distances = np.abs(np.arange(-turns * around, turns * around))
    spread = sd * (n_bins - 1)
    steps = ndtr((0.5 - distances) / spread) - ndtr((-0.5 - distances) / spread)
    wrapped = steps.reshape(-1, around).sum(axis=0)
    parent, child = np.ogrid[:n_bins, :n_bins]
    folded = wrapped[(child - parent) % around] + wrapped[(child + parent) % around]
    folded[:, [0, -1]] /= 2  # each end is its own mirror image
    return folded
