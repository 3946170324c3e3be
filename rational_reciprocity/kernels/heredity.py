"""Passing traits on, and mutating them."""

import math

from numpy import uint64

from .draws import MUTATION, REPLACEMENT, fine_uniform, normal, stream, uniform
from .jit import inline, lean_kernel
from .machine import widen
from .play import Floats, Indices, Part

UNIFORM, GAUSSIAN, EITHER_END = range(3)  # the kinds of mutation


@inline
def is_replaced(key: int, i: int, replacement_rate: float) -> bool:
    return uniform(stream(key, REPLACEMENT), i, 0) < replacement_rate


@lean_kernel
def spare_survivors(parents: Indices, key: int, replacement_rate: float) -> None:
    """An agent that is not replaced counts as its own parent."""
    for i in range(len(parents)):
        parents[i] = parents[i] if is_replaced(key, i, replacement_rate) else i


@lean_kernel
def copy_from_parents(part: Part, offspring: Floats, values: Floats, parents: Indices) -> None:
    for i in range(part[0], part[1]):
        offspring[uint64(i)] = values[uint64(parents[uint64(i)])]


@lean_kernel
def mutate(
    values: Floats, key: int, trait: int, low: float, high: float,
    kind: int, rate: float, sd: float, replacement_rate: float, classes: Floats | None, only: int,
) -> None:  # fmt: skip
    """Mutate each newborn with probability `rate`; in a Mix, `only` those of one class.

    The gaps between mutants are geometric, so this jumps from one to the next.
    """
    gaps, i = stream(key, MUTATION + 2 * trait), -1
    while rate > 0:
        gap = math.log1p(-fine_uniform(gaps, i + 1)) / math.log1p(-rate)
        if gap >= len(values) - 1 - i:
            return
        i += 1 + widen(gap)
        if is_replaced(key, i, replacement_rate) and (classes is None or classes[i] == only):
            values[i] = mutated(values[i], key, trait, i, low, high, kind, sd)


@inline
def mutated(
    value: float, key: int, trait: int, i: int, low: float, high: float, kind: int, sd: float
) -> float:
    changes = stream(key, MUTATION + 2 * trait + 1)
    share = fine_uniform(changes, 2 * i)
    if kind == GAUSSIAN:
        step = sd * normal(share, fine_uniform(changes, 2 * i + 1))
        folded = abs((value - low) / (high - low) + step) % 2
        share = min(folded, 2 - folded)
    elif kind == EITHER_END:
        share = 1.0 if share < 0.5 else 0.0
    return min(low + share * (high - low), high)
