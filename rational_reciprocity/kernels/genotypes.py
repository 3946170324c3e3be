"""Games among agents whose behaviour is looked up by genotype.

A genotype is a number that stands for a class and the values of its traits. A *profile* is a row
of what one genotype answered: its incentives, those that it shows, its cost and its personality.
"""

import numpy as np
from numpy import int32, int64, uint64
from numpy.typing import NDArray

from ..games.equilibria import MIXED, Incentives
from .jit import inline, kernel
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
    stance_of,
)

Numbers = NDArray[int64]
Keys = NDArray[uint64]

MINE, SHOWN, COST, PERSONALITY, PROFILE_SIZE = 0, 3, 6, 7, 8  # places in a profile
_SPREAD = uint64(0x9E3779B97F4A7C15)


@kernel
def number_keys(numbers: Numbers, keys: Keys, slots: Indices, known: Keys, count: Numbers) -> bool:
    """Fill in the number of each column of `keys`, in a hash table. False if that is full.

    `known` lists the `count[0]` keys seen so far, and new ones join it. `slots` is a power of two
    long, and holds their numbers, or −1.
    """
    mask = uint64(len(slots) - 1)
    numbers[:] = 0
    for row in range(len(keys)):
        for i in range(len(numbers)):
            mixed = uint64(numbers[i]) ^ keys[row, i]
            numbers[i] = int64((mixed ^ (mixed >> uint64(32))) * _SPREAD)
    for i in range(len(numbers)):
        slot = (uint64(numbers[i]) >> uint64(33)) & mask
        while True:
            number, difference = int64(slots[slot]), uint64(0)
            if number < 0:
                number = count[0]
                if number == known.shape[1]:
                    return False
                slots[slot], count[0] = number, number + 1
                for row in range(len(keys)):
                    known[row, number] = keys[row, i]
            for row in range(len(keys)):
                difference |= known[row, uint64(number)] ^ keys[row, i]
            if difference == 0:
                numbers[i] = number
                break
            slot = (slot + uint64(1)) & mask
    return True


@inline
def _incentives(table: Floats, genotype: int, place: int) -> Incentives:
    row = uint64(genotype)
    return table[row, place], table[row, place + 1], table[row, place + 2]


@kernel
def take_stances(stances: Indices, profiles: Floats) -> int:
    """Fill in each profile's stance towards those who match (row 0) and who differ (row 1).

    Returns the kinds of conditional player among them, as bits: 1 for those who match, 2 differ.
    """
    kinds = 0
    for k in range(len(profiles)):
        mine, shown = _incentives(profiles, k, MINE), _incentives(profiles, k, SHOWN)
        stances[0, k], stances[1, k] = stance_of(mine, shown, True), stance_of(mine, shown, False)
        kinds |= (mine[0] > 0 >= mine[1]) + 2 * (mine[1] > 0 >= mine[0])
    return kinds


@kernel
def play_by_profile(
    outcomes: Outcomes, first: Indices, second: Indices, aliases: Indices, genotypes: Numbers,
    profiles: Floats, key: int, pure_rule: int | None, recognition: float, assumed: Floats | None,
) -> None:  # fmt: skip
    """Fill in each game's outcome. An unrecognised genotype has the incentives in `assumed`."""
    for k in range(len(first)):
        i, j = first[k], aliases[k]
        a, b = genotypes[uint64(i)], genotypes[uint64(second[k])]
        seen_a, seen_b = _incentives(profiles, a, SHOWN), _incentives(profiles, b, SHOWN)
        if assumed is not None:
            seen_a = seen_a if recognises(key, j, i, recognition) else _incentives(assumed, a, 0)
            seen_b = seen_b if recognises(key, i, j, recognition) else _incentives(assumed, b, 0)
        rule, side = (MIXED, 0.0) if pure_rule is None else (pure_rule, coin(key, i, j))
        p = equilibrium_choice(_incentives(profiles, a, MINE), seen_b, rule, side, i < j)
        q = equilibrium_choice(_incentives(profiles, b, MINE), seen_a, rule, side, j < i)
        outcomes[k] = draw_outcome(key, i, j, as_chance(p), as_chance(q))


@kernel
def chances_by_profile(
    chances: Floats, own: Numbers, other: Numbers, profiles: Floats, rule: int, side: float
) -> None:
    """Fill in how likely each of two genotypes is to cooperate, if the first leads."""
    for k in range(len(own)):
        a, b = own[k], other[k]
        mine, theirs = _incentives(profiles, a, MINE), _incentives(profiles, b, MINE)
        chances[k, 0] = equilibrium_choice(mine, _incentives(profiles, b, SHOWN), rule, side, True)
        chances[k, 1] = equilibrium_choice(
            theirs, _incentives(profiles, a, SHOWN), rule, side, False
        )


# For a class that has to be asked about each pair. A *meeting* is all that its answers can depend
# on: the lower genotype (from bit 32), the higher (from bit 2), the coin, and if the lower leads.


@kernel
def name_meetings(
    meetings: Numbers, first: Indices, second: Indices, aliases: Indices, genotypes: Numbers,
    key: int, pure_rule: int | None,
) -> None:  # fmt: skip
    for k in range(len(first)):
        a, b = genotypes[uint64(first[k])], genotypes[uint64(second[k])]
        meetings[k] = min(a, b) << 32 | max(a, b) << 2
        if pure_rule is not None:
            i, j = first[k], aliases[k]
            meetings[k] |= 2 * (coin(key, i, j) > 0) + ((i < j) == (a <= b))


@kernel
def play_by_meeting(
    outcomes: Outcomes, first: Indices, second: Indices, aliases: Indices, genotypes: Numbers,
    meetings: Numbers, answers: Floats, key: int,
) -> None:  # fmt: skip
    """Fill in each game's outcome, from the lower and the higher genotype's answer."""
    chance_i, chance_j = np.empty(BLOCK, int32), np.empty(BLOCK, int32)
    for start in range(0, len(first), BLOCK):
        block = slice(start, start + BLOCK)
        i, j, others, rows = first[block], aliases[block], second[block], meetings[block]
        for k in range(len(i)):
            side = uint64(genotypes[uint64(i[k])] > genotypes[uint64(others[k])])
            chance_i[k] = as_chance(answers[uint64(rows[k]), side])
            chance_j[k] = as_chance(answers[uint64(rows[k]), uint64(1) - side])
        out = outcomes[block]
        for k in range(len(i)):
            out[k] = draw_outcome(key, i[k], j[k], chance_i[k], chance_j[k])
