"""Replicator-mutator dynamics: the model in the limit of an infinite, well-mixed population."""

import itertools
import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import check_integer
from ..games import PERSONALITIES, Game
from ..kernels.theory import advance
from ..parameters import Parameters, own_parameters
from ..parameters.games import has_personalities
from . import other_games
from .encounters import Encounters, find_encounters, limits_for, recall, remember
from .genotypes import Array, Indices, check_linear_fitness
from .grid import Bins, Grid, all_genotypes
from .scope import (
    GAME,
    SELECTION,
    Assumption,
    as_sentence,
    covered_parameters,
    covers_class,
    is_built_in,
    parameters_of_model,
    unmet_assumptions,
)
from .starts import starting_point
from .thresholds import misses_band, personality_thresholds
from .trajectory import Trajectory

MAX_GENERATIONS = 10_000_000  # the series then take 640 MB or more
MAX_KEPT_VALUES = 100_000_000
_USUAL_KEPT_VALUES = 10_000_000
_USED = (*GAME, *SELECTION, "agent_type", "mutation_rate", "mutation", "mutation_sd", "payoff_mode")
_STARTS = ("initial_delta", "initial_traits", "initial_distribution")


def replicator(
    game: Game | str | type = "prisoners_dilemma",
    generations: int = 10_000,
    n_bins: int | Sequence[int] = 400,
    *,
    initial_delta: ArrayLike | str | None = None,
    initial_traits: Mapping[str, ArrayLike | str] | None = None,
    initial_distribution: ArrayLike | Trajectory | None = None,
    keep_every: int | None = None,
    **parameters: Any,
) -> Trajectory:
    """Compute how an infinite, well-mixed population evolves, on a grid of `n_bins` values of δ.

    `parameters` are those of the model, the game or your class. One that the dynamics do not
    cover is a ValueError. The distribution is kept every `keep_every` generations, by default
    about a thousand times. There can be up to 10 million `generations`.

    Each trait starts at its `initial` value, and bounded agents as half cooperators. To start
    elsewhere, give `initial_delta` or `initial_traits` as a number, "uniform" or a sample; these
    move to the nearest value of the grid. Or give `initial_distribution` as a weight for each
    value of the grid, or as a Trajectory to continue.

    `agent_type` may be a traits_only class in which one or two traits vary. For two traits, give
    `n_bins` as a pair with δ first; a single number gives each trait at most 100 values.

    The grid can have 4,000 values of one trait, or 160,000 points for two. It is smaller where
    every pair must be worked out, and two traits are then limited to 28 × 28 points:

    - with your own `personality`, or an equilibrium other than "mixed";
    - with your own `cooperation_probability` or `perceived_delta` (2,000 values of one trait);
    - in a SequentialGame or a ContinuousGame (1,000 values of one trait).
    """
    p = covered_parameters({"game": game} | parameters, _USED)
    start = initial_delta, initial_traits, initial_distribution
    return _solve(p, generations, n_bins, keep_every, start)


def predict(parameters: Parameters, generations: int = 10_000, **options: Any) -> Trajectory:
    """Run `replicator` with those of `model.parameters` that it covers.

    The result's `caveats` name the others.

    `options` are those of `replicator`, and win over the model's values.
    """
    values = {name: getattr(parameters, name) for name in _USED}
    initial_delta = parameters.initial_delta
    if not covers_class(parameters.agent_type, initial_delta):
        values["agent_type"] = "rational"
        if not isinstance(initial_delta, str | None):
            initial_delta = np.clip(initial_delta, 0, 1)
    if "game" not in options:
        values |= parameters.game_values
    if "agent_type" not in options:
        values |= {name: getattr(parameters, name) for name in own_parameters(values["agent_type"])}

    traits = options.get("initial_traits")
    has_delta = isinstance(traits, Mapping) and "delta" in traits
    if options.get("initial_distribution") is None and not has_delta:
        options.setdefault("initial_delta", initial_delta)
    start = tuple(options.pop(name, None) for name in _STARTS)
    n_bins, keep_every = options.pop("n_bins", 400), options.pop("keep_every", None)

    # The class may read these too, though they mean nothing to the dynamics.
    readable = parameters_of_model(parameters) | {"n_agents": parameters.n_agents}
    p = covered_parameters(values | options, _USED).with_values(**readable)
    return _solve(p, generations, n_bins, keep_every, start, list(unmet_assumptions(parameters)))


def _solve(
    p: Parameters, generations: int, n_bins: Bins, keep_every: int | None,
    start: tuple[object, ...], unmet: Sequence[Assumption] = (),
) -> Trajectory:  # fmt: skip
    generations = check_integer("generations", generations, 0, MAX_GENERATIONS)
    grid, shares = starting_point(p.agent_type, n_bins, limits_for(p), *start)
    kept = _kept_generations(generations, keep_every, grid.size)
    genotypes = all_genotypes(grid.values)
    genotypes.pop("cooperates", None)
    encounters, personalities = None, {}
    if has_personalities(p.game):
        if (encounters := recall(start[-1], p, grid)) is None:
            encounters = find_encounters(p, grid)
            _warn_of_missed_band(p, grid)
        columns = [encounters.costs, *np.eye(len(PERSONALITIES))[encounters.personalities].T]
        columns += genotypes.values()
        record, joint = _run(p, grid, encounters, shares, kept, np.column_stack(columns))
        cooperation, payoff, traits = record[0], record[1] - record[2], list(record[7:])
        personalities = dict(zip(PERSONALITIES, record[3:7], strict=True))
    else:
        (cooperation, payoff, *traits), joint = other_games.run(p, grid, shares, kept)

    means = dict(zip(genotypes, traits, strict=True))
    mean_delta = means.pop("delta") if "delta" in means else np.full(generations + 1, np.nan)
    deltas = grid.values.get("delta", np.full(2, np.nan))
    distributions = joint.sum(axis=tuple(range(2, joint.ndim))) if joint.ndim > 2 else joint
    trajectory = Trajectory(
        p.resolved_game, deltas, cooperation, mean_delta, payoff, personalities, kept,
        distributions, tuple(as_sentence(*each) for each in unmet), means, grid.values, joint, p,
        {name: value for _, name, value in unmet},
    )  # fmt: skip
    if encounters:
        remember(trajectory, p, encounters)
    return trajectory


def _run(
    p: Parameters, grid: Grid, encounters: Encounters, shares: Array, kept: Indices, columns: Array
) -> tuple[Array, Array]:
    """The series of cooperation, payoff and each column's mean; then the kept distributions."""
    shape, rates, steps = grid.mutations(p)
    plane, payoffs = shares.reshape(shape), np.array([p.R, p.T, p.S, p.P])
    if p.fitness == "linear" and encounters.costs.any():
        # A genotype can arise if it is there, or if one that is there can mutate to it.
        mutating = tuple(np.flatnonzero(rates).tolist())
        arises = np.broadcast_to((plane > 0).any(axis=mutating, keepdims=True), shape).ravel()
        occurs = arises[:, None] & (encounters.against(arises / arises.sum(), p.assortment) > 0)
        check_linear_fitness(p, payoffs, encounters.costs, occurs)

    selection = p.assortment, payoffs, encounters.costs, p.fitness == "linear", p.beta
    rules = encounters.kinds, encounters.tables, *selection, rates, steps, columns
    record = np.empty((kept[-1] + 1, 2 + columns.shape[1]))
    distributions = np.empty((len(kept), *grid.shape))
    longest = min(200, 1 + 1_000_000 // grid.size)  # Ctrl-C works only between two calls.
    for row, (start, stop) in enumerate(itertools.pairwise([*kept, len(record)])):
        distributions[row] = plane.reshape(grid.shape)
        for first in range(start, stop, longest):
            advance(plane, *rules, record[first : min(first + longest, stop)])
    return record.T, distributions


def _warn_of_missed_band(p: Parameters, grid: Grid) -> None:
    """The paper's agents have a grid that is fine by default. A class's may be coarse."""
    deltas = grid.values.get("delta", np.empty(0))
    if is_built_in(p.agent_type) or len(deltas) < 2:
        return
    if misses_band(deltas, personality_thresholds(p)):
        warnings.warn(
            f"None of the {len(deltas)} values of δ lies between δ_C and δ_D, so the grid misses "
            "the conditional players, who may be the ones to start cooperation. Raise n_bins, as "
            "a pair if two traits vary.",
            stacklevel=4,
        )


def _kept_generations(generations: int, every: int | None, size: int) -> Indices:
    if every is None:
        every = max(1, math.ceil(generations / min(1_000, _USUAL_KEPT_VALUES // size or 1)))
    every = check_integer("keep_every", every, 1, MAX_GENERATIONS)
    if (needed := math.ceil(generations * size / MAX_KEPT_VALUES)) > every:
        raise ValueError(
            f"keep_every={every} would keep more than {MAX_KEPT_VALUES:,} shares. "
            f"Use keep_every={needed} or more."
        )
    return np.append(np.arange(0, generations, every), generations)
