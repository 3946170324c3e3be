"""Random numbers that are a hash of seed, generation, kind of decision and who decides.

No generator is advanced. So a draw is the same in either engine, in any order and on any number
of threads, and a loop of draws can be vectorised.
"""

import math

import numpy as np
from numpy import int32, int64, uint32, uint64

from .jit import inline, require_compiler
from .machine import times32

# The kinds of decision. Each trait's mutations take two more, from MUTATION on.
ACTION, COIN, RECOGNITION, NOISE_SIZE, NOISE_ANGLE, PAIRING, PARENT, REPLACEMENT = range(8)
MUTATION = 8
KINDS = 256
ASSORTMENT, PLACE, EVENT = range(KINDS - 3, KINDS)

_GOLDEN = uint64(0x9E3779B97F4A7C15)  # odd, so multiplying by it loses nothing


def first_key(seed: int) -> int:
    """The key of generation 0; each later one's is KINDS more. Near seeds give far keys."""
    require_compiler()
    return int(np.random.SeedSequence(seed).generate_state(1, uint64)[0]) >> 2


@inline
def _mix(x: uint64) -> uint64:
    """Scramble 64 bits one to one, with the constants of SplitMix64."""
    x = (x ^ (x >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> uint64(27))) * uint64(0x94D049BB133111EB)
    return x ^ (x >> uint64(31))


@inline
def stream(key: int, kind: int) -> uint64:
    """Name the draws of one kind in one generation. Within a run, no two names are the same."""
    return _mix(uint64(key + kind) * _GOLDEN)


@inline
def bits(name: uint64, agent: int, other: int) -> int32:
    """32 random bits for `agent` facing `other`.

    The name enters by exclusive or. Added, it would make one stream a shifted copy of another.
    """
    x = uint32(times32(uint32(agent), uint32(0x9E3779B1)) ^ uint32(name))
    x = _round(x, 16, 0x85EBCA6B)
    x = uint32(x ^ times32(uint32(other), uint32(0xC2B2AE35)) ^ uint32(name >> uint64(32)))
    return int32(_round(_round(x, 16, 0x7FEB352D), 15, 0x846CA68B))


@inline
def _round(x: uint32, shift: int, multiplier: int) -> uint32:
    return times32(uint32(x ^ uint32(x >> uint32(shift))), uint32(multiplier))


@inline
def uniform(name: uint64, agent: int, other: int) -> float:
    """Uniform, strictly between 0 and 1."""
    return bits(name, agent, other) * 2.0**-32 + (0.5 + 2.0**-33)


@inline
def long_bits(name: uint64, count: int) -> uint64:
    """64 random bits, for loops that cannot be vectorised anyway."""
    return _mix(name ^ (uint64(count) * _GOLDEN))


@inline
def fine_uniform(name: uint64, count: int) -> float:
    """Uniform on [0, 1) in 53 bits."""
    return int64(long_bits(name, count) >> uint64(11)) * 2.0**-53


@inline
def below(random: uint64, n: int) -> uint64:
    """A whole number below n ≤ 2^24, from the top 40 of 64 random bits."""
    return ((random >> uint64(24)) * uint64(n)) >> uint64(40)


@inline
def normal(size: float, angle: float) -> float:
    """A standard normal from two uniform draws (Box and Muller)."""
    return math.sqrt(-2.0 * math.log(1.0 - size)) * math.cos(2.0 * math.pi * angle)
