"""The paper's game among traits_only agents, played from what their genotypes have answered.

Most classes are asked once about each genotype. Their table of `answers` has a row for each
genotype, with the columns below. A class whose action does not follow from those columns is asked
about each pair of genotypes instead, and the second half of this file serves it.

Throughout, `i` and `j` are the draw ids of a game's two players, and `a` and `b` their genotypes.
The player with the lower draw id *leads*, which can decide between two pure equilibria.
`pure_rule` is the number of an equilibrium rule, or None for "mixed".
"""

import numpy as np
from numpy import int32, int64, uint8, uint64

from ..games.equilibria import MIXED, Incentives
from .jit import inline, kernel, lean_kernel
from .numbering import TableEntries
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

# The columns of the answers.
MINE = 0  # The genotype's three incentives begin here...
SHOWN = 3  # ...and here the three that opponents take it to have.
COST = 6
PERSONALITY = 7
N_ANSWERS = 8

# The two kinds of conditional player, as bits.
MATCHES = 1  # It would cooperate only with a cooperator.
DIFFERS = 2  # It would cooperate only with a defector.


@inline
def _incentives(table: Floats, genotype: int, column: int) -> Incentives:
    row = uint64(genotype)
    return table[row, column], table[row, column + 1], table[row, column + 2]


@lean_kernel
def encode_types(type_codes: Indices, answers: Floats, start: int, stop: int) -> int:
    """Fill in the type codes of the genotypes from `start` to `stop`.

    Row 0 of `type_codes` holds in a population whose conditional players all match, and row 1 in
    one where they all differ. Returns which of MATCHES and DIFFERS these genotypes include.
    """
    conditional_kinds = 0
    for genotype in range(start, stop):
        mine = _incentives(answers, genotype, MINE)
        shown = _incentives(answers, genotype, SHOWN)
        type_codes[0, genotype] = type_code(mine, shown, True)
        type_codes[1, genotype] = type_code(mine, shown, False)

        gain_against_c, gain_against_d, _ = mine
        if gain_against_c > 0 >= gain_against_d:
            conditional_kinds |= MATCHES
        if gain_against_d > 0 >= gain_against_c:
            conditional_kinds |= DIFFERS
    return conditional_kinds


@inline
def outcome_by_genotype(
    key: int,
    i: int,
    j: int,
    a: int,
    b: int,
    answers: Floats,
    pure_rule: int | None,
    recognition: float,
    assumed: Floats | None,
) -> uint8:
    """One game's outcome. `assumed[a]` has the incentives ascribed to `a` when unrecognised."""
    seen_a = _incentives(answers, a, SHOWN)
    seen_b = _incentives(answers, b, SHOWN)
    if assumed is not None and recognition < 1:
        seen_a = seen_a if recognises(key, j, i, recognition) else _incentives(assumed, a, 0)
        seen_b = seen_b if recognises(key, i, j, recognition) else _incentives(assumed, b, 0)

    rule = MIXED if pure_rule is None else pure_rule
    toss = 0.0 if pure_rule is None else coin(key, i, j)
    chance_i = equilibrium_choice(_incentives(answers, a, MINE), seen_b, rule, toss, i < j)
    chance_j = equilibrium_choice(_incentives(answers, b, MINE), seen_a, rule, toss, j < i)
    return draw_outcome(key, i, j, as_chance(chance_i), as_chance(chance_j))


@lean_kernel
def play_by_genotype(
    outcomes: Outcomes,
    first: Indices,
    second: Indices,
    draw_ids: Indices,
    genotypes: Indices,
    answers: Floats,
    key: int,
    pure_rule: int | None,
    recognition: float,
    assumed: Floats | None,
) -> None:
    """Fill in the outcome of each game. `draw_ids` has the draw id of its second player."""
    for game in range(len(first)):
        i = first[game]
        j = draw_ids[game]
        a = genotypes[uint64(i)]
        b = genotypes[uint64(second[game])]
        outcomes[game] = outcome_by_genotype(
            key, i, j, a, b, answers, pure_rule, recognition, assumed
        )


@lean_kernel
def chances_by_genotype(
    chances: Floats, first: Indices, second: Indices, answers: Floats, rule: int, toss: float
) -> None:
    """Fill in `chances[game, seat]`, a probability of cooperating. The first genotype leads."""
    for game in range(len(first)):
        a = first[game]
        b = second[game]
        for player, (own, other) in enumerate(((a, b), (b, a))):
            mine = _incentives(answers, own, MINE)
            seen = _incentives(answers, other, SHOWN)
            chances[game, player] = equilibrium_choice(mine, seen, rule, toss, player == 0)


# A *pair code* packs into one integer all that a pair's answers can depend on. From the top, it has
# the lower genotype, the higher genotype, a bit for the coin, and a bit that is set if the lower
# genotype leads.
LOWER_SHIFT = 32
HIGHER_SHIFT = 2
COIN_BIT = 2
LEAD_BIT = 1


@inline
def pair_code(key: int, i: int, j: int, a: int, b: int, pure_rule: int | None) -> int:
    code = min(a, b) << LOWER_SHIFT | max(a, b) << HIGHER_SHIFT
    if pure_rule is not None:  # The mixed equilibrium needs neither a coin nor a leader.
        is_heads = coin(key, i, j) > 0
        lower_leads = (i < j) == (a <= b)
        code |= COIN_BIT * is_heads + LEAD_BIT * lower_leads
    return code


@lean_kernel
def encode_pairs(
    codes: TableEntries,
    swapped: Outcomes,
    first: Indices,
    second: Indices,
    draw_ids: Indices,
    genotypes: Indices,
    key: int,
    pure_rule: int | None,
) -> None:
    """Fill in each game's pair code, and whether its first player has the higher genotype."""
    for game in range(len(first)):
        a = int64(genotypes[uint64(first[game])])
        b = int64(genotypes[uint64(second[game])])
        codes[game] = pair_code(key, first[game], draw_ids[game], a, b, pure_rule)
        swapped[game] = a > b


@kernel
def play_by_pair(
    outcomes: Outcomes,
    first: Indices,
    draw_ids: Indices,
    pairs: Indices,
    swapped: Outcomes,
    chances: Floats,
    key: int,
) -> None:
    """Fill in the outcome of each game. `pairs` has the number of each game's pair code.

    `chances` is flat, with two probabilities of cooperating for each such number. The lower
    genotype's comes first. `swapped` comes from `encode_pairs`.
    A block's look-ups come before its draws, so that the draws can use vector instructions.
    """
    chance_i = np.empty(BLOCK, int32)
    chance_j = np.empty(BLOCK, int32)
    for start in range(0, len(first), BLOCK):
        block = slice(start, start + BLOCK)
        i = first[block]
        j = draw_ids[block]
        out = outcomes[block]
        numbers = pairs[block]
        is_swapped = swapped[block]
        for k in range(len(i)):
            own = uint64(2 * numbers[k] + is_swapped[k])
            other = own ^ uint64(1)
            chance_i[k] = as_chance(chances[own])
            chance_j[k] = as_chance(chances[other])
        for k in range(len(i)):
            out[k] = draw_outcome(key, i[k], j[k], chance_i[k], chance_j[k])
