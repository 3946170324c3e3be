"""Plays the paper's game between agents i and j, or between the pairs in `first` and `second`.

An outcome is one byte: CC, CD, DC or DD, with the first player's action first. A *chance* is a
probability times 2^28, as an integer, so that it can be compared with 28 random bits. `i` and `j`
are the players' draw ids. The lower one *leads*, which can decide between two pure equilibria.

`play_by_rules` applies `games/equilibria.py` to both players of each game. Its `pure_rule` is the
number of an equilibrium rule, or None for "mixed". Its `perception` is None if all see δ exactly.

`play_by_type` is faster, for mixed equilibria without noise. A player then either has a dominant
action, or does what every conditional player would do against that opponent. So the rules are
applied only once for each agent, to give its *type code*. The code's two lowest bits are the
agent's personality, and the higher bits the chance that a conditional player cooperates with it.
"""

import numpy as np
from numpy import float64, int32, uint8, uint64
from numpy.typing import ArrayLike, NDArray

from ..checks import check_array, match_name
from ..games import Game, equilibria
from ..games.equilibria import MIXED, RULES, IncentiveLines, Incentives
from ..games.incentives import incentive_lines
from .draws import ACTION, COIN, NOISE_ANGLE, NOISE_SIZE, RECOGNITION, bits, normal, stream, uniform
from .jit import inline, kernel, lean_kernel

Floats = NDArray[float64]
Indices = NDArray[int32]
Integers = NDArray[np.int64]
Outcomes = NDArray[uint8]
# The noise, the recognition, the population's mean δ, and the lowest and highest δ that is seen.
Perception = tuple[float, float, float, float, float]
Part = tuple[int, int]  # the start and stop of the indices that one call handles

incentives_at = inline(equilibria.incentives_at)
personality_code = inline(equilibria.personality_code)
equilibrium_choice = inline(equilibria.equilibrium_choice)

CC, CD, DC, DD = range(4)  # Bit 1 is set if the first player defects, and bit 0 if the second does.
BLOCK = 512  # games handled at once
_CERTAIN = 2**28  # the chance for a probability of 1
_PERSONALITY_BITS = 0b11  # of a type code
_ALWAYS_COOPERATES, _ALWAYS_DEFECTS = 0, 3  # positions in Personality


@inline
def as_chance(probability: float) -> int32:
    return int32(probability * _CERTAIN)


@inline
def draw_outcome(key: int, i: int, j: int, chance_i: int32, chance_j: int32) -> uint8:
    """The outcome when each player draws its action, and cooperates with its chance."""
    stream_id = stream(key, ACTION)
    mask = _CERTAIN - 1  # With the shift, this keeps the top 28 of 32 random bits.
    i_defects = int32(bits(stream_id, i, j) >> 4 & mask) >= chance_i
    j_defects = int32(bits(stream_id, j, i) >> 4 & mask) >= chance_j
    return uint8(2 * i_defects + j_defects)


@inline
def type_code(mine: Incentives, shown: Incentives, conditionals_match: bool) -> int32:
    """The type code of an agent that acts on the incentives `mine`, and is seen to have `shown`.

    `conditionals_match` says whether conditional players do as their opponent does, or the reverse.
    """
    # The incentives of a conditional opponent. Only their signs matter in a mixed equilibrium.
    conditional = (1.0, -1.0, 0.0) if conditionals_match else (-1.0, 1.0, 0.0)
    chance = as_chance(equilibrium_choice(conditional, shown, MIXED, 0.0, False))
    return int32(chance << 2 | personality_code(mine[0], mine[1]))


@inline
def type_code_at(lines: IncentiveLines, delta: float) -> int32:
    """The type code of one of the paper's agents with this δ."""
    g, h, _ = incentives_at(lines, 0.0)
    mine = incentives_at(lines, delta)
    # g − h is the same at every δ, so a game's conditional players all match or all differ.
    return type_code(mine, mine, g > h)


@lean_kernel
def encode_types(part: Part, out: Indices, deltas: Floats, lines: IncentiveLines) -> None:
    """Fill in each agent's type code."""
    out = out[part[0] : part[1]]
    deltas = deltas[part[0] : part[1]]
    for i in range(len(out)):
        out[i] = type_code_at(lines, deltas[i])


@inline
def _chance_against(own: int32, other: int32) -> int32:
    """The chance that an agent with the type code `own` cooperates with one that has `other`."""
    personality = int32(own & _PERSONALITY_BITS)
    chance = int32(_CERTAIN) if personality == _ALWAYS_COOPERATES else int32(other >> 2)
    return int32(0) if personality == _ALWAYS_DEFECTS else chance


@inline
def outcome_by_type(key: int, i: int, j: int, code_i: int32, code_j: int32) -> uint8:
    """The outcome of i's game with j, from their type codes."""
    return draw_outcome(key, i, j, _chance_against(code_i, code_j), _chance_against(code_j, code_i))


@inline
def recognises(key: int, i: int, j: int, recognition: float) -> bool:
    return uniform(stream(key, RECOGNITION), i, j) < recognition


@kernel
def play_by_type(
    outcomes: Outcomes,
    first: Indices,
    second: Indices,
    type_codes: Indices,
    key: int,
    recognition: tuple[float, int32] | None,
) -> None:
    """Fill in the outcome of each listed pair's game.

    `recognition` is the probability to recognise the opponent, and the type code assumed otherwise.
    """
    code_i = np.empty(BLOCK, int32)
    code_j = np.empty(BLOCK, int32)
    for start in range(0, len(first), BLOCK):
        block = slice(start, start + BLOCK)
        i = first[block]
        j = second[block]
        out = outcomes[block]
        # Reads at random indices get a loop of their own, so that the next loop is vectorised.
        for k in range(len(i)):
            code_i[k], code_j[k] = type_codes[uint64(i[k])], type_codes[uint64(j[k])]
        for k in range(len(i)):
            seen_i = code_i[k]
            seen_j = code_j[k]
            if recognition is not None:
                probability = recognition[0]
                assumed = int32(recognition[1])
                seen_i = seen_i if recognises(key, j[k], i[k], probability) else assumed
                seen_j = seen_j if recognises(key, i[k], j[k], probability) else assumed
            chances = _chance_against(code_i[k], seen_j), _chance_against(code_j[k], seen_i)
            out[k] = draw_outcome(key, i[k], j[k], *chances)


@lean_kernel
def coin(key: int, i: int, j: int) -> float:
    """The coin that i and j both see: 1 or 0."""
    return 1.0 if bits(stream(key, COIN), min(i, j), max(i, j)) < 0 else 0.0


@lean_kernel
def perceive(key: int, i: int, j: int, shown: float, perception: Perception) -> float:
    """The δ that i believes j to have."""
    noise, recognition, mean_delta, low, high = perception
    if not recognises(key, i, j, recognition):
        return mean_delta
    if noise:
        size = uniform(stream(key, NOISE_SIZE), i, j)
        angle = uniform(stream(key, NOISE_ANGLE), i, j)
        shown += noise * normal(size, angle)
    return min(max(shown, low), high)


@inline
def _chance(
    key: int,
    i: int,
    j: int,
    own: float,
    other: float,
    lines: IncentiveLines,
    pure_rule: int | None,
    perception: Perception | None,
) -> int32:
    """The chance that i, whose δ is `own`, cooperates with j, whose δ is `other`."""
    mine = incentives_at(lines, own)
    g, h, _ = mine
    # A normal draw is slow, and only a conditional player acts on what it sees.
    if perception is not None and (g > 0) != (h > 0):
        other = perceive(key, i, j, other, perception)
    theirs = incentives_at(lines, other)
    if pure_rule is None:
        return as_chance(equilibrium_choice(mine, theirs, MIXED, 0.0, False))
    return as_chance(equilibrium_choice(mine, theirs, pure_rule, coin(key, i, j), i < j))


@lean_kernel
def outcome_by_rules(
    key: int,
    i: int,
    j: int,
    own: float,
    other: float,
    lines: IncentiveLines,
    rule: int,
    perception: Perception,
) -> uint8:
    """The outcome of one game in any setting. `own` is the δ of i, and `other` that of j."""
    chance_i = _chance(key, i, j, own, other, lines, rule, perception)
    chance_j = _chance(key, j, i, other, own, lines, rule, perception)
    return draw_outcome(key, i, j, chance_i, chance_j)


@kernel
def play_by_rules(
    part: Part,
    out: Outcomes,
    first: Indices,
    second: Indices,
    draw_ids: Indices,
    deltas: Floats,
    key: int,
    lines: IncentiveLines,
    pure_rule: int | None,
    perception: Perception | None,
) -> None:
    """Fill in the outcome of each listed pair's game, in any setting.

    `draw_ids` has the draw id of each game's second player. That is the player's place, unless
    the same pair plays again or an agent plays its copy. Such a game needs draws of its own.
    """
    delta_i = np.empty(BLOCK)
    delta_j = np.empty(BLOCK)
    chance_i = np.empty(BLOCK, int32)
    chance_j = np.empty(BLOCK, int32)
    for start in range(part[0], part[1], BLOCK):
        block = slice(start, min(start + BLOCK, part[1]))
        i = first[block]
        j = draw_ids[block]
        others = second[block]
        for k in range(len(i)):
            delta_i[k], delta_j[k] = deltas[uint64(i[k])], deltas[uint64(others[k])]
        for k in range(len(i)):
            own, other = delta_i[k], delta_j[k]
            chance_i[k] = _chance(key, i[k], j[k], own, other, lines, pure_rule, perception)
            chance_j[k] = _chance(key, j[k], i[k], other, own, lines, pure_rule, perception)
        for k in range(len(i)):
            out[uint64(start + k)] = draw_outcome(key, i[k], j[k], chance_i[k], chance_j[k])


@kernel
def act(first: Indices, second: Indices, p_first: Floats, p_second: Floats, key: int) -> Outcomes:
    """Draw each game's outcome from its players' draw ids and probabilities to cooperate."""
    outcomes = np.empty(len(first), uint8)
    for k in range(len(first)):
        chance_i = as_chance(p_first[k])
        chance_j = as_chance(p_second[k])
        outcomes[k] = draw_outcome(key, first[k], second[k], chance_i, chance_j)
    return outcomes


@inline
def mirrored(outcome: int) -> int:
    """An outcome as the second player sees it: CD and DC change places."""
    return (outcome >> 1) | ((outcome & 1) << 1)


def outcome_matrix(
    game: Game, deltas: ArrayLike, opponent_deltas: ArrayLike, equilibrium: str = "mixed"
) -> Floats:
    """`Game.outcome_probabilities`, compiled. The axes are δ, the opponent's δ and the outcome."""
    rule = RULES.index(match_name(equilibrium, RULES, "equilibrium"))
    own, other = (check_array("delta", values).flatten() for values in (deltas, opponent_deltas))
    return _outcome_matrix(incentive_lines(game), own, other, rule)


@kernel
def _outcome_matrix(lines: IncentiveLines, own: Floats, other: Floats, rule: int) -> Floats:
    table = np.zeros((len(own), len(other), 4))
    for i in range(len(own)):
        for j in range(len(other)):
            mine = incentives_at(lines, own[i])
            theirs = incentives_at(lines, other[j])
            for coin_side in (0.0, 1.0):
                p = equilibrium_choice(mine, theirs, rule, coin_side, True)
                q = equilibrium_choice(theirs, mine, rule, coin_side, False)
                probabilities = p * q, p * (1 - q), (1 - p) * q, (1 - p) * (1 - q)
                for outcome, probability in enumerate(probabilities):
                    table[i, j, outcome] += probability / 2
    return table
