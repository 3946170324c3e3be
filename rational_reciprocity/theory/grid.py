"""The grid of genotypes on which the dynamics are solved: its values, its start, its mutations."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ..checks import check_integer, show
from ..kernels.heredity import GAUSSIAN
from ..kernels.play import Floats
from ..parameters import Parameters
from ..simulation.hooks.traits import Switch, Trait, is_constant
from .genotypes import TraitArrays
from .scope import MAX_VARYING, Start, agent_kind, traits_in, varying_traits

MAX_BINS = 4_000  # Values of one trait. The outcomes of all their pairs take up to 512 MB.

Bins = int | Sequence[int]  # How many values each trait gets.


class Limits(NamedTuple):
    """How large a grid a solver can take."""

    per_trait: int  # If two traits vary, a single `n_bins` is capped at this.
    genotypes: int
    reason: str = ""  # Why there can be no more genotypes, for the error message.


class Mutations(NamedTuple):
    """The grid's mutations as `mutate_grid` takes them, which is always along two axes."""

    shape: list[int]  # The traits that vary come last. Any other axis has length 1.
    rates: Floats  # The mutation rate along each axis.
    steps: tuple[Floats, ...]  # For each axis, a table [parent, child], or an empty one if uniform.


class Grid:
    """The finite set of genotypes that stands for the continuous ranges of the traits.

    1. A trait varies if it mutates, or if its start has several values.
    2. A trait that varies gets `n_bins` evenly spaced `values`, which include both ends of its
       range. A Switch gets 1 and 0. A trait that does not vary gets only its start.
    3. Every combination of these values is a genotype. A value stands for its bin: all the
       numbers that lie nearest to it. So the two bins at the ends are half as wide as the others.

    A distribution is an array of shares with the grid's `shape`. Its first axis is δ, or a bounded
    agent's action. Each other trait that varies adds an axis.
    """

    def __init__(
        self, agent_type: str | type, starts: Mapping[str, Start], n_bins: Bins, limits: Limits
    ) -> None:
        traits = traits_in(agent_type)
        constants = {name: trait.initial for name, trait in traits.items() if is_constant(trait)}
        self._traits = traits
        self._starts = {**starts, **constants}
        self._varying = varying_traits(traits, self._starts)
        if len(self._varying) > MAX_VARYING:
            raise ValueError(
                f"The replicator dynamics let at most two traits vary, but agent_type is "
                f"{agent_kind(agent_type)}, with {', '.join(self._varying)}. Hold the others "
                "still, as in Trait(0.5, mutation_rate=0), or run ReciprocityModel."
            )

        continuous = [name for name in self._varying if not isinstance(traits[name], Switch)]
        counts = _bin_counts(continuous, n_bins, limits.per_trait)
        self.values = {name: np.ravel(self._starts[name])[:1] for name in traits}
        for name in self._varying:
            if name in continuous:
                self.values[name] = _evenly_spaced(traits[name], counts[name])
            else:
                self.values[name] = np.array([1.0, 0.0])  # Cooperators come first.

        first_trait = next(iter(traits))
        self._axes = [first_trait] + [name for name in self._varying if name != first_trait]
        self.shape = tuple(len(self.values[name]) for name in self._axes)
        self.size = math.prod(self.shape)
        if self.size > limits.genotypes:
            reason = f", since {limits.reason}" if limits.reason else ""
            raise ValueError(
                f"n_bins makes {self.size:,} genotypes, but the limit is {limits.genotypes:,}"
                f"{reason}. Give fewer values."
            )

    def averaged_traits(self) -> TraitArrays:
        """Each genotype's value of each trait whose mean a trajectory reports."""
        genotypes = all_genotypes(self.values)
        genotypes.pop("cooperates", None)  # A bounded agent's action is reported as cooperation.
        return genotypes

    def starting_shares(self, weights: Floats | None = None) -> Floats:
        """The distribution that the traits' starts give, as a histogram over the bins.

        1. Along each axis whose start is a number or a sample, find the nearest value of the grid.
        2. Count the members of the sample in each bin, with their `weights` if there are any.
        3. Repeat those counts along each axis whose start is "uniform", and scale the sum to 1.
        """
        flat_bins: int | np.ndarray = 0  # Each member's index in the flattened histogram.
        histogram_shape = []
        for name, count in zip(self._axes, self.shape, strict=True):
            start = self._starts[name]
            values = self.values[name]
            is_uniform = isinstance(start, str) or count == 1
            histogram_shape.append(1 if is_uniform else count)
            if not is_uniform:
                fraction = (start - values[0]) / (values[-1] - values[0])
                nearest = np.rint(fraction * (count - 1)).astype(int)
                flat_bins = flat_bins * count + nearest
        given_weights = 1.0 if weights is None else weights
        flat_bins, weights = np.broadcast_arrays(np.atleast_1d(flat_bins), given_weights)
        histogram = np.bincount(flat_bins, weights, math.prod(histogram_shape))
        shares = np.broadcast_to(histogram.reshape(histogram_shape), self.shape).copy()
        return shares / shares.sum()

    def given_shares(self, weights: Floats) -> Floats:
        """Scale `weights` to shares. If they are for δ alone, the other trait is at its start."""
        if weights.shape not in (self.shape, self.shape[:1]):
            raise ValueError(
                f"initial_distribution has shape {weights.shape}, but there are "
                f"{' × '.join(map(str, self.shape))} bins. Give one weight for each, or change "
                "n_bins."
            )
        if not weights.any():
            raise ValueError("initial_distribution is all zero. Give some bin a positive weight.")
        shares = weights / weights.max()  # This keeps the sum from overflowing.
        if shares.shape != self.shape:
            # The first trait starts as "uniform" or has one value, so all rows are alike.
            other_trait_shares = self.starting_shares()[0]
            shares = np.multiply.outer(shares, other_trait_shares)
        return np.ascontiguousarray(shares / shares.sum())

    def mutations(self, parameters: Parameters) -> Mutations:
        shape = [1, 1]
        rates = np.zeros(2)
        steps = [np.empty((0, 0))] * 2
        for axis, name in enumerate(self._varying, start=2 - len(self._varying)):
            shape[axis] = len(self.values[name])
            mutation, rate = self._traits[name].mutation_terms(parameters)
            rates[axis] = rate
            if mutation == GAUSSIAN:
                steps[axis] = _gaussian_steps(shape[axis], parameters.mutation_sd)
        return Mutations(shape, rates, tuple(steps))


def all_genotypes(values: Mapping[str, Floats]) -> TraitArrays:
    """Every combination of the traits' values, in the order of a flattened distribution."""
    size = math.prod(map(len, values.values()))
    repeats = size
    genotypes = {}
    for name, trait_values in values.items():
        repeats //= len(trait_values)
        genotypes[name] = np.resize(np.repeat(trait_values, repeats), size)
    return genotypes


def _bin_counts(names: list[str], n_bins: Bins, per_trait: int) -> dict[str, int]:
    """Check `n_bins`, and return the number of values for each of the named traits."""
    if isinstance(n_bins, int) or not (isinstance(n_bins, tuple | list) or np.ndim(n_bins)):
        count = check_integer("n_bins", n_bins, 2, MAX_BINS)
        if len(names) > 1:
            count = min(count, per_trait)
        return dict.fromkeys(names, count)
    if len(n_bins) != len(names):
        raise ValueError(
            f"n_bins is {show(n_bins)}, but the traits that range over a grid are: "
            f"{', '.join(names) or 'none'}. Give one number, or one for each."
        )
    counts = (check_integer("n_bins", count, 2, MAX_BINS) for count in n_bins)
    return dict(zip(names, counts, strict=True))


def _evenly_spaced(trait: Trait, count: int) -> Floats:
    # Unlike `linspace` this divides last, so a value such as 0.2 equals a threshold of 1/5 exactly.
    steps = np.arange(count)
    values = (trait.low * steps[::-1] + trait.high * steps) / (count - 1)
    return values.clip(trait.low, trait.high)


def _gaussian_steps(n_bins: int, sd: float) -> Floats:
    """[parent, child]: the chance that a normal step, reflected at the ends, lands in child's bin.

    `sd` is a share of the trait's range. This is the method of images: reflecting at both ends is
    the same as walking round a circle twice as long as the range, and folding the circle in half.

    1. Integrate the normal density over each bin of an unbounded line.
    2. Wrap the line round the circle, adding up the bins that coincide.
    3. Fold: add the chance of reaching the child to that of reaching its mirror image.
    """
    if sd * n_bins < 0.01:  # No step reaches the next bin.
        return np.eye(n_bins)
    circumference = 2 * (n_bins - 1)
    turns = math.ceil(4 * sd) + 1  # These cover eight standard deviations each way.
    distances = np.abs(np.arange(-turns * circumference, turns * circumference))
    sd_in_bins = sd * (n_bins - 1)
    on_line = ndtr((0.5 - distances) / sd_in_bins) - ndtr((-0.5 - distances) / sd_in_bins)
    on_circle = on_line.reshape(-1, circumference).sum(axis=0)
    parent, child = np.ogrid[:n_bins, :n_bins]
    to_child = (child - parent) % circumference
    to_mirror_image = (child + parent) % circumference
    folded = on_circle[to_child] + on_circle[to_mirror_image]
    folded[:, [0, -1]] /= 2  # Each end is its own mirror image, and so was counted twice.
    return folded
