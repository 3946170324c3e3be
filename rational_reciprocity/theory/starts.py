"""Where the dynamics start: at the class's own values, at a sample, or at a distribution."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ..checks import check_array
from ..kernels.play import Floats
from ..parameters import initial_delta_of
from .genotypes import by_trait, check_trait_values
from .grid import Bins, Grid, Limits, all_genotypes
from .scope import Start, declared_start, traits_in
from .trajectory import Trajectory


class StartOptions(NamedTuple):
    """The arguments of `replicator` that say where to start, as the user gave them."""

    initial_delta: object
    initial_traits: object
    initial_distribution: object

    @property
    def earlier_run(self) -> Trajectory | None:
        """The trajectory that is to be continued, if there is one."""
        given = self.initial_distribution
        return given if isinstance(given, Trajectory) else None


def starting_point(
    agent_type: str | type, n_bins: Bins, limits: Limits, options: StartOptions
) -> tuple[Grid, Floats]:
    """Return the grid, and the distribution on it at generation 0."""
    traits = traits_in(agent_type)
    given = _given_starts(
        agent_type, options.initial_delta, options.initial_traits, "initial_traits"
    )
    starts = {name: declared_start(trait) for name, trait in traits.items()} | given
    if options.initial_distribution is None:
        grid = Grid(agent_type, starts, n_bins, limits)
        return grid, grid.starting_shares()

    earlier = options.earlier_run
    if earlier is not None:
        _refuse_second_start(given)
        if list(earlier.grids) != list(traits):
            raise ValueError(
                f"initial_distribution is a trajectory of the traits {', '.join(earlier.grids)}, "
                f"but these agents have {', '.join(traits)}. Give the same agent_type again."
            )
        # The new grid may differ, so the old genotypes are a sample, weighted by their last shares.
        old_genotypes = all_genotypes(earlier.grids)
        sample = _given_starts(agent_type, None, old_genotypes, "initial_distribution")
        grid = Grid(agent_type, sample, n_bins, limits)
        return grid, grid.starting_shares(earlier.joint_distributions[-1].ravel())

    # What remains is an array with a weight for each value of the grid.
    weights = check_array("initial_distribution", options.initial_distribution, 0, math.inf)
    first_trait = next(iter(traits))
    # Weights with one axis set only the first trait, so another trait may have a start as well.
    _refuse_second_start([name for name in given if weights.ndim > 1 or name == first_trait])
    if weights.shape[:1] != (1,):  # The first trait needs all its bins, even if it never mutates.
        starts[first_trait] = "uniform"
    grid = Grid(agent_type, starts, n_bins, limits)
    return grid, grid.given_shares(weights)


def _given_starts(
    agent_type: str | type, initial_delta: object, initial_traits: object, what: str
) -> dict[str, Start]:
    """Check the starts that the user gave, and return them by trait. `what` is for errors."""
    traits = traits_in(agent_type)
    starts: dict[str, Start] = {}
    named = {} if initial_traits is None else by_trait(traits, what, initial_traits)
    for name, start in named.items():
        if isinstance(start, str) and start.strip().casefold() == "uniform":
            starts[name] = start
        else:
            starts[name] = check_trait_values(traits[name], f"{what}[{name!r}]", start).ravel()
    if initial_delta is not None and "delta" in traits:
        if "delta" in starts:
            raise ValueError("Give initial_delta or a delta in initial_traits, not both.")
        starts["delta"] = initial_delta_of(agent_type).check(initial_delta)

    # A sample has one value for each agent, so all samples must be equally long.
    sizes = {name: np.size(start) for name, start in starts.items() if np.size(start) != 1}
    for name, size in sizes.items():
        if not size:
            raise ValueError(f"The sample of {name} is empty. Give at least one value.")
    if len(set(sizes.values())) > 1:
        counts = " and ".join(f"{size:,} values of {name}" for name, size in sizes.items())
        raise ValueError(f"The start has {counts}. Give one of each for every agent.")
    return starts


def _refuse_second_start(also_given: Collection[str]) -> None:
    """Raise an error if any traits were given a start as well as `initial_distribution`."""
    if also_given:
        other = "initial_delta" if "delta" in also_given else "initial_traits"
        raise ValueError(f"Give {other} or initial_distribution, not both.")
