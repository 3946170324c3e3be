"""Where the dynamics start: at the class's own values, at a sample, or at a distribution."""

import math
from collections.abc import Collection

import numpy as np

from ..checks import check_array
from ..parameters import initial_delta_of
from .genotypes import Array, by_trait, check_values_of
from .grid import Bins, Grid, Limits, all_genotypes
from .scope import Start, declared_start, traits_in
from .trajectory import Trajectory


def starting_point(
    agent_type: str | type, n_bins: Bins, limits: Limits,
    initial_delta: object, initial_traits: object, initial_distribution: object,
) -> tuple[Grid, Array]:  # fmt: skip
    """The grid, and the first shares on it."""
    traits = traits_in(agent_type)
    given = _given_starts(agent_type, initial_delta, initial_traits, "initial_traits")
    starts = {name: declared_start(trait) for name, trait in traits.items()} | given
    if initial_distribution is None:
        grid = Grid(agent_type, starts, n_bins, limits)
        return grid, grid.starting_shares()

    if isinstance(initial_distribution, Trajectory):
        _check_alone(given)
        grids = initial_distribution.grids
        if list(grids) != list(traits):
            raise ValueError(
                f"initial_distribution is a trajectory of the traits {', '.join(grids)}, but these "
                f"agents have {', '.join(traits)}. Give the same agent_type again."
            )
        sample = _given_starts(agent_type, None, all_genotypes(grids), "initial_distribution")
        grid = Grid(agent_type, sample, n_bins, limits)
        return grid, grid.starting_shares(initial_distribution.joint_distributions[-1].ravel())

    weights = check_array("initial_distribution", initial_distribution, 0, math.inf)
    first = next(iter(traits))
    _check_alone([name for name in given if weights.ndim > 1 or name == first])
    spread = {} if weights.shape[:1] == (1,) else {first: "uniform"}
    grid = Grid(agent_type, starts | spread, n_bins, limits)
    return grid, grid.given_shares(weights)


def _given_starts(
    agent_type: str | type, initial_delta: object, initial_traits: object, what: str
) -> dict[str, Start]:
    """The checked starts of some traits. A sample has one value for each agent."""
    traits = traits_in(agent_type)
    starts: dict[str, Start] = {}
    named = {} if initial_traits is None else by_trait(traits, what, initial_traits)
    for name, start in named.items():
        if isinstance(start, str) and start.strip().casefold() == "uniform":
            starts[name] = start
        else:
            starts[name] = check_values_of(traits[name], f"{what}[{name!r}]", start).ravel()
    if initial_delta is not None and "delta" in traits:
        if "delta" in starts:
            raise ValueError("Give initial_delta or a delta in initial_traits, not both.")
        starts["delta"] = initial_delta_of(agent_type).check(initial_delta)

    sizes = {name: np.size(start) for name, start in starts.items() if np.size(start) != 1}
    for name, size in sizes.items():
        if not size:
            raise ValueError(f"The sample of {name} is empty. Give at least one value.")
    if len(set(sizes.values())) > 1:
        counts = " and ".join(f"{size:,} values of {name}" for name, size in sizes.items())
        raise ValueError(f"The start has {counts}. Give one of each for every agent.")
    return starts


def _check_alone(also_given: Collection[str]) -> None:
    if also_given:
        other = "initial_delta" if "delta" in also_given else "initial_traits"
        raise ValueError(f"Give {other} or initial_distribution, not both.")
