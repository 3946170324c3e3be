"""Games among agents whose behaviour is looked up by genotype.

A genotype is a number that stands for a class and the values of its traits. A *profile* is a row
of what one genotype answered: its incentives, those that it shows, its cost and its personality.
"""

import numpy as np
from numpy import int32, int64, uint8, uint64
from numpy.typing import NDArray

from ..games.equilibria import MIXED, Incentives
from .jit import inline, kernel, lean_kernel
from .play import (
    BLOCK,
    Floats,
    Indices,
    Outcomes,
    as_chance,
    coin,
    draw_outcome,
    equilibrium_choice,
    recognises,
    type_code,
)

Keys = NDArray[uint64]

MINE, SHOWN, COST, PERSONALITY, PROFILE_SIZE = 0, 3, 6, 7, 8  # places in a profile
_SPREAD = uint64(0x9E3779B97F4A7C15)


@inline
def _stir(bits: uint64) -> uint64:
    return (bits ^ (bits >> uint64(32))) * _SPREAD


@lean_kernel
def number_keys(
    numbers: Indices, keys: tuple[Keys, ...], slots: Indices, known: Keys, count: Indices
) -> bool:
    """Fill in the number of each key in a hash table. Returns False if the table is full.

    Key i is made of item i of each of `keys`: a tuple, so that the loops over it are unrolled.
    `known` lists the `count[0]` keys seen so far, and new ones join it. `slots` is a power of two
    long, and holds their numbers, or −1.
    """
    mask = uint64(len(slots) - 1)
    for i in range(len(numbers)):
        mixed = uint64(0)
        for part in keys:
            mixed = _stir(mixed ^ part[i])
        slot = home = (mixed >> uint64(33)) & mask
        while True:
            number, difference = int64(slots[slot]), uint64(0)
            if number < 0:
                number = int64(count[0])
                if number == known.shape[1]:
                    return False
                slots[slot], count[0] = number, number + 1
                for row in range(len(keys)):
                    known[row, number] = keys[row][i]
            for row in range(len(keys)):
                difference |= known[row, uint64(number)] ^ keys[row][i]
            if difference == 0:
                break
            slot = (slot + uint64(1)) & mask
        if slot != home:  # Move the key to its first slot, where it is found at once next time.
            slots[slot], slots[home] = slots[home], number
        numbers[i] = number
    return True


@inline
def number_of(key: uint64, slots: Indices, known: Keys) -> int:
    """The number of a key with one part in the table of `number_keys`, or −1 if it is absent."""
    mask = uint64(len(slots) - 1)
    slot = (_stir(key) >> uint64(33)) & mask
    while slots[slot] >= 0 and known[0, slots[slot]] != key:
        slot = (slot + uint64(1)) & mask
    return slots[slot]


@lean_kernel
def look_up(out: np.ndarray, table: np.ndarray, genotypes: Indices) -> None:
    for i in range(len(out)):
        out[i] = table[uint64(genotypes[i])]


@inline
def _incentives(table: Floats, genotype: int, place: int) -> Incentives:
    row = uint64(genotype)
    return table[row, place], table[row, place + 1], table[row, place + 2]


@lean_kernel
def encode_types(type_codes: Indices, profiles: Floats, start: int, stop: int) -> int:
    """Fill in these profiles' type codes towards those who match (row 0) and who differ (row 1).

    Returns the kinds of conditional player among them, as bits: 1 for those who match, 2 differ.
    """
    kinds = 0
    for k in range(start, stop):
        mine, shown = _incentives(profiles, k, MINE), _incentives(profiles, k, SHOWN)
        type_codes[0, k] = type_code(mine, shown, True)
        type_codes[1, k] = type_code(mine, shown, False)
        kinds |= (mine[0] > 0 >= mine[1]) + 2 * (mine[1] > 0 >= mine[0])
    return kinds


@inline
def outcome_by_profile(
    key: int, i: int, j: int, a: int, b: int,
    profiles: Floats, pure_rule: int | None, recognition: float, assumed: Floats | None,
) -> uint8:  # fmt: skip
    """The outcome of the game between i, of genotype a, and j, of b."""
    seen_a, seen_b = _incentives(profiles, a, SHOWN), _incentives(profiles, b, SHOWN)
    if assumed is not None and recognition < 1:
        seen_a = seen_a if recognises(key, j, i, recognition) else _incentives(assumed, a, 0)
        seen_b = seen_b if recognises(key, i, j, recognition) else _incentives(assumed, b, 0)
    rule, side = (MIXED, 0.0) if pure_rule is None else (pure_rule, coin(key, i, j))
    p = equilibrium_choice(_incentives(profiles, a, MINE), seen_b, rule, side, i < j)
    q = equilibrium_choice(_incentives(profiles, b, MINE), seen_a, rule, side, j < i)
    return draw_outcome(key, i, j, as_chance(p), as_chance(q))


@lean_kernel
def play_by_profile(
    outcomes: Outcomes, first: Indices, second: Indices, aliases: Indices, genotypes: Indices,
    profiles: Floats, key: int, pure_rule: int | None, recognition: float, assumed: Floats | None,
) -> None:  # fmt: skip
    """Fill in each game's outcome. An unrecognised genotype has the incentives in `assumed`."""
    for k in range(len(first)):
        i, j = first[k], aliases[k]
        a, b = genotypes[uint64(i)], genotypes[uint64(second[k])]
        outcomes[k] = outcome_by_profile(key, i, j, a, b, profiles, pure_rule, recognition, assumed)


@lean_kernel
def chances_by_profile(
    chances: Floats, own: Indices, other: Indices, profiles: Floats, rule: int, side: float
) -> None:
    """Fill in how likely each of two genotypes is to cooperate, if the first leads."""
    for k in range(len(own)):
        for player, (a, b) in enumerate(((own[k], other[k]), (other[k], own[k]))):
            mine, seen = _incentives(profiles, a, MINE), _incentives(profiles, b, SHOWN)
            chances[k, player] = equilibrium_choice(mine, seen, rule, side, player == 0)


# For a class that has to be asked about each pair. A *meeting* is all that its answers can depend
# on: the lower genotype (from bit 32), the higher (from bit 2), the coin, and if the lower leads.


@inline
def meeting_of(key: int, i: int, j: int, a: int, b: int, pure_rule: int | None) -> int:
    meeting = min(a, b) << 32 | max(a, b) << 2
    if pure_rule is not None:
        meeting |= 2 * (coin(key, i, j) > 0) + ((i < j) == (a <= b))
    return meeting


@lean_kernel
def name_meetings(
    meetings: Keys, swapped: Outcomes, first: Indices, second: Indices, aliases: Indices,
    genotypes: Indices, key: int, pure_rule: int | None,
) -> None:  # fmt: skip
    """Fill in each game's meeting, and whether its first player has the higher genotype."""
    for k in range(len(first)):
        a, b = int64(genotypes[uint64(first[k])]), int64(genotypes[uint64(second[k])])
        meetings[k], swapped[k] = meeting_of(key, first[k], aliases[k], a, b, pure_rule), a > b


@kernel
def play_by_meeting(
    outcomes: Outcomes, first: Indices, aliases: Indices, meetings: Indices, swapped: Outcomes,
    answers: Floats, key: int,
) -> None:  # fmt: skip
    """Fill in each game's outcome. A meeting has two `answers` in a row, the lower one's first."""
    p, q = np.empty(BLOCK, int32), np.empty(BLOCK, int32)
    for start in range(0, len(first), BLOCK):
        block = slice(start, start + BLOCK)
        i, j, out = first[block], aliases[block], outcomes[block]
        rows, sides = meetings[block], swapped[block]
        for k in range(len(i)):
            own = uint64(2 * rows[k] + sides[k])
            p[k], q[k] = as_chance(answers[own]), as_chance(answers[own ^ uint64(1)])
        for k in range(len(i)):
            out[k] = draw_outcome(key, i[k], j[k], p[k], q[k])
