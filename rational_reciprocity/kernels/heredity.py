"""Passing traits on, and mutating them."""

import math

from numpy import uint64

from .draws import MUTATION, REPLACEMENT, fine_uniform, normal, stream, uniform
from .jit import inline, lean_kernel
from .machine import widen
from .play import Floats, Indices, Part

UNIFORM, GAUSSIAN, EITHER_END = range(3)  # kinds of mutation. The last draws `low` or `high`.


@inline
def is_replaced(key: int, i: int, replacement_rate: float) -> bool:
    return uniform(stream(key, REPLACEMENT), i, 0) < replacement_rate


@lean_kernel
def spare_survivors(parents: Indices, key: int, replacement_rate: float) -> None:
    """Make each agent that is not replaced in this generation its own parent."""
    for i in range(len(parents)):
        parents[i] = parents[i] if is_replaced(key, i, replacement_rate) else i


@lean_kernel
def copy_from_parents(part: Part, offspring: Floats, values: Floats, parents: Indices) -> None:
    for i in range(part[0], part[1]):
        offspring[uint64(i)] = values[uint64(parents[uint64(i)])]


@lean_kernel
def mutate(
    values: Floats,
    key: int,
    trait: int,
    low: float,
    high: float,
    kind: int,
    rate: float,
    sd: float,
    replacement_rate: float,
    classes: Floats | None,
    only_class: int,
) -> None:
    """Mutate trait number `trait` of each newborn with probability `rate`.

    In a Mix, `classes` has each agent's class, and only the agents of `only_class` mutate.

    Mutants are rare, so this does not draw for every agent. The gap from one mutant to the next
    has a geometric distribution, and is drawn as log(1 − uniform) / log(1 − rate).
    """
    gap_stream = stream(key, MUTATION + 2 * trait)
    i = -1
    while rate > 0:
        gap = math.log1p(-fine_uniform(gap_stream, i + 1)) / math.log1p(-rate)
        if gap >= len(values) - 1 - i:
            return
        i += 1 + widen(gap)
        if is_replaced(key, i, replacement_rate) and (classes is None or classes[i] == only_class):
            values[i] = mutated(values[i], key, trait, i, low, high, kind, sd)


@inline
def mutated(
    value: float, key: int, trait: int, i: int, low: float, high: float, kind: int, sd: float
) -> float:
    """The trait's new value in mutant i. A Gaussian step is reflected at `low` and `high`."""
    value_stream = stream(key, MUTATION + 2 * trait + 1)
    share = fine_uniform(value_stream, 2 * i)  # of the way from `low` to `high`
    if kind == GAUSSIAN:
        step = sd * normal(share, fine_uniform(value_stream, 2 * i + 1))
        folded = abs((value - low) / (high - low) + step) % 2
        share = min(folded, 2 - folded)
    elif kind == EITHER_END:
        share = 1.0 if share < 0.5 else 0.0
    return min(low + share * (high - low), high)
