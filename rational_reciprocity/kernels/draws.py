"""Random numbers that are a hash of seed, generation, kind of decision and who decides.

1. `first_key` turns the seed into the key of generation 0. Each generation adds KINDS to the key.
2. `stream` hashes a key and a kind of decision into a 64-bit *stream id*.
3. The other functions hash a stream id with two agents' draw ids, or a counter, into one draw.

No generator is advanced. So a draw is the same in every engine, in any order and on any number
of threads, and a loop of draws can be vectorised.
"""

import math

import numpy as np
from numpy import int32, int64, uint32, uint64

from .jit import inline, require_compiler
from .machine import times32

# The kinds of decision. Each trait's mutations use two kinds, from MUTATION on.
ACTION, COIN, RECOGNITION, NOISE_SIZE, NOISE_ANGLE, PAIRING, PARENT, REPLACEMENT = range(8)
MUTATION = 8
KINDS = 256  # how many kinds there is room for
ASSORTMENT, PLACE, EVENT = range(KINDS - 3, KINDS)

_GOLDEN = uint64(0x9E3779B97F4A7C15)  # It is odd, so different numbers keep different products.


def first_key(seed: int) -> int:
    """The key of generation 0. Similar seeds give unrelated keys."""
    require_compiler()
    (hashed_seed,) = np.random.SeedSequence(seed).generate_state(1, uint64)
    return int(hashed_seed) >> 2  # 62 bits leave room for later keys in a signed integer.


@inline
def _mix(x: uint64) -> uint64:
    """Scramble 64 bits one to one, with the constants of SplitMix64."""
    x = (x ^ (x >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> uint64(27))) * uint64(0x94D049BB133111EB)
    return x ^ (x >> uint64(31))


@inline
def stream(key: int, kind: int) -> uint64:
    """The stream id for one kind of draw in one generation. Within a run, no two are the same."""
    return _mix(uint64(key + kind) * _GOLDEN)


@inline
def bits(stream_id: uint64, agent: int, other: int) -> int32:
    """32 random bits for `agent` facing `other`. Only 32-bit arithmetic is used, for more lanes.

    Mix the agent with the low half of the stream id and scramble. Then mix in the other agent and
    the high half, and scramble twice. The large constants are odd multipliers from common hashes.
    Mixing is by exclusive or, since addition would make one stream a shifted copy of another.
    """
    low_half = uint32(stream_id)
    high_half = uint32(stream_id >> uint64(32))
    x = uint32(times32(uint32(agent), uint32(0x9E3779B1)) ^ low_half)
    x = _scramble(x, 16, 0x85EBCA6B)
    x = uint32(x ^ times32(uint32(other), uint32(0xC2B2AE35)) ^ high_half)
    x = _scramble(x, 16, 0x7FEB352D)
    return int32(_scramble(x, 15, 0x846CA68B))


@inline
def _scramble(x: uint32, shift: int, multiplier: int) -> uint32:
    """Fold the high bits into the low ones. Multiplying then spreads them upwards again."""
    return times32(uint32(x ^ uint32(x >> uint32(shift))), uint32(multiplier))


@inline
def uniform(stream_id: uint64, agent: int, other: int) -> float:
    """Uniform, strictly between 0 and 1. The signed bits are scaled to ±1/2, and then shifted."""
    return bits(stream_id, agent, other) * 2.0**-32 + (0.5 + 2.0**-33)


@inline
def long_bits(stream_id: uint64, count: int) -> uint64:
    """Draw number `count` of a stream: 64 bits, for loops that cannot be vectorised anyway."""
    return _mix(stream_id ^ (uint64(count) * _GOLDEN))


@inline
def fine_uniform(stream_id: uint64, count: int) -> float:
    """Uniform on [0, 1), with the full 53 bits of a float."""
    return int64(long_bits(stream_id, count) >> uint64(11)) * 2.0**-53


@inline
def below(random: uint64, n: int) -> uint64:
    """A whole number below n ≤ 2^24: n times the top 40 random bits, read as a fraction."""
    return ((random >> uint64(24)) * uint64(n)) >> uint64(40)


@inline
def normal(size: float, angle: float) -> float:
    """A standard normal from two uniform draws (Box and Muller)."""
    return math.sqrt(-2.0 * math.log(1.0 - size)) * math.cos(2.0 * math.pi * angle)
