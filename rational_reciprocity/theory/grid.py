"""The grid of genotypes on which the dynamics are solved: its values, its start, its mutations."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ..checks import check_integer, show
from ..kernels.heredity import GAUSSIAN
from ..parameters import Parameters
from ..simulation.hooks.traits import Switch, Trait, is_constant
from .genotypes import Array, Genotypes
from .scope import MAX_VARYING, Start, agent_kind, traits_in, varying_traits

MAX_BINS = 4_000  # the table of outcomes then takes up to 512 MB

Bins = int | Sequence[int]  # how many values each trait gets


class Limits(NamedTuple):
    side: int  # the most values that each of two traits gets from a single n_bins
    genotypes: int
    reason: str


class Grid:
    """Evenly spaced `values` of each trait that varies, and the one value of each other trait.

    A distribution has an axis for δ, or for a bounded agent's action, and one for each other
    trait that varies.
    """

    def __init__(
        self, agent_type: str | type, starts: Mapping[str, Start], n_bins: Bins, limits: Limits
    ) -> None:
        self.traits = traits_in(agent_type)
        constants = {name: each.initial for name, each in self.traits.items() if is_constant(each)}
        self._starts = starts = {**starts, **constants}
        self._varying = varying_traits(self.traits, starts)
        if len(self._varying) > MAX_VARYING:
            raise ValueError(
                f"The replicator dynamics let at most two traits vary, but agent_type is "
                f"{agent_kind(agent_type)}, with {', '.join(self._varying)}. Hold the others "
                "still, as in Trait(0.5, mutation_rate=0), or run ReciprocityModel."
            )
        ranging = [name for name in self._varying if not isinstance(self.traits[name], Switch)]
        counts = _counts(ranging, n_bins, limits.side)
        self.values = {name: np.ravel(starts[name])[:1] for name in self.traits}
        self.values |= {
            name: _values(self.traits[name], counts.get(name)) for name in self._varying
        }
        self._axes = list(dict.fromkeys([next(iter(self.traits)), *self._varying]))
        self.shape = tuple(len(self.values[name]) for name in self._axes)
        self.size = math.prod(self.shape)
        if self.size > limits.genotypes:
            raise ValueError(
                f"n_bins makes {self.size:,} genotypes, but the limit is {limits.genotypes:,}"
                f"{limits.reason}. Give fewer values."
            )

    def starting_shares(self, weights: Array | None = None) -> Array:
        """The starts, each moved to the nearest grid value. `weights` are those of a sample."""
        places: int | np.ndarray = 0
        shape = []
        for name, count in zip(self._axes, self.shape, strict=True):
            start, values = self._starts[name], self.values[name]
            is_even = isinstance(start, str) or count == 1
            shape.append(1 if is_even else count)
            if not is_even:
                along = (start - values[0]) / (values[-1] - values[0])
                places = places * count + np.rint(along * (count - 1)).astype(int)
        places, weights = np.broadcast_arrays(
            np.atleast_1d(places), 1.0 if weights is None else weights
        )
        counted = np.bincount(places, weights, math.prod(shape)).reshape(shape)
        shares = np.broadcast_to(counted, self.shape).copy()
        return shares / shares.sum()

    def given_shares(self, weights: Array) -> Array:
        """From a weight for each genotype, or for each δ, with the other trait at its start."""
        if weights.shape not in (self.shape, self.shape[:1]):
            raise ValueError(
                f"initial_distribution has shape {weights.shape}, but there are "
                f"{' × '.join(map(str, self.shape))} bins. Give one weight for each, or change "
                "n_bins."
            )
        if not weights.any():
            raise ValueError("initial_distribution is all zero. Give some bin a positive weight.")
        shares = weights / weights.max()  # so that the sum cannot overflow
        if shares.shape != self.shape:
            shares = np.multiply.outer(shares, self.starting_shares()[0])
        return np.ascontiguousarray(shares / shares.sum())

    def mutations(self, parameters: Parameters) -> tuple[list[int], Array, tuple[Array, ...]]:
        """The kernel's view: rows and columns, and the rate and steps of mutation along each."""
        sizes, rates, steps = [1, 1], np.zeros(2), [np.empty((0, 0))] * 2
        for axis, name in enumerate(self._varying, start=2 - len(self._varying)):
            trait, sizes[axis] = self.traits[name], len(self.values[name])
            kind, rates[axis] = trait.mutation_terms(parameters)
            if kind == GAUSSIAN:
                steps[axis] = _reflected_steps(sizes[axis], parameters.mutation_sd)
        return sizes, rates, tuple(steps)


def all_genotypes(values: Mapping[str, Array]) -> Genotypes:
    """Every combination of the traits' values, in the order of a flattened distribution."""
    size = repeats = math.prod(map(len, values.values()))
    genotypes = {}
    for name, each in values.items():
        repeats //= len(each)
        genotypes[name] = np.resize(np.repeat(each, repeats), size)
    return genotypes


def _counts(names: list[str], n_bins: Bins, side: int) -> dict[str, int]:
    if isinstance(n_bins, int) or not (isinstance(n_bins, tuple | list) or np.ndim(n_bins)):
        count = check_integer("n_bins", n_bins, 2, MAX_BINS)
        return dict.fromkeys(names, min(count, side) if len(names) > 1 else count)
    if len(n_bins) != len(names):
        raise ValueError(
            f"n_bins is {show(n_bins)}, but the traits that range over a grid are: "
            f"{', '.join(names) or 'none'}. Give one number, or one for each."
        )
    counts = (check_integer("n_bins", count, 2, MAX_BINS) for count in n_bins)
    return dict(zip(names, counts, strict=True))


def _values(trait: Trait, count: int | None) -> Array:
    if count is None:  # The trait is a yes or no, and cooperators come first.
        return np.array([1.0, 0.0])
    # Dividing last puts values such as 0.2 just on the thresholds that they are on paper.
    steps = np.arange(count)
    values = (trait.low * steps[::-1] + trait.high * steps) / (count - 1)
    return values.clip(trait.low, trait.high)


def _reflected_steps(n_bins: int, sd: float) -> Array:
    """[parent, child]: the chance that a normal step, reflected at the ends, ends nearest child.

    `sd` is a share of the trait's range.
    """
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
