"""Encounters. An outcome is a byte: 0 to 3 for CC, CD, DC and DD, the first player's action first.

A *chance* is a probability as an integer, to be compared with random bits. In the paper's setting
(mixed equilibria, no noise) a player either has a dominant action, or does what any other
conditional player would do against that opponent. So the rules are applied once per agent, not
twice per game, and give its *type code*: the chance that a conditional player cooperates with it,
plus its own personality in the two lowest bits.

Any other setting applies the rules to each game. There `pure_rule` is an equilibrium rule's
number, or None for mixed, and `perception` is (noise, recognition, the population's mean δ, the
lowest and highest δ that can be seen), or None if everyone sees exactly.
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
Outcomes = NDArray[uint8]
Perception = tuple[float, float, float, float, float]
Part = tuple[int, int]

incentives_at = inline(equilibria.incentives_at)
personality_code = inline(equilibria.personality_code)
equilibrium_choice = inline(equilibria.equilibrium_choice)

BLOCK = 512  # games handled at once
_CERTAIN = 2**28
_ALWAYS_COOPERATES, _ALWAYS_DEFECTS = 0, 3  # positions in Personality


@inline
def as_chance(probability: float) -> int32:
    return int32(probability * _CERTAIN)


@inline
def draw_outcome(key: int, i: int, j: int, chance_i: int32, chance_j: int32) -> uint8:
    """The outcome when each player draws its action, and cooperates with its chance."""
    name, mask = stream(key, ACTION), _CERTAIN - 1
    i_defects = int32(bits(name, i, j) >> 4 & mask) >= chance_i
    j_defects = int32(bits(name, j, i) >> 4 & mask) >= chance_j
    return uint8(2 * i_defects + j_defects)


@inline
def type_code(mine: Incentives, shown: Incentives, others_match: bool) -> int32:
    conditional = (1.0, -1.0, 0.0) if others_match else (-1.0, 1.0, 0.0)
    chance = as_chance(equilibrium_choice(conditional, shown, MIXED, 0.0, False))
    return int32(chance << 2 | personality_code(mine[0], mine[1]))


@inline
def type_code_at(lines: IncentiveLines, delta: float) -> int32:
    g, h, _ = incentives_at(lines, 0.0)
    mine = incentives_at(lines, delta)
    return type_code(mine, mine, g > h)  # a game has only one kind of conditional player


@lean_kernel
def encode_types(part: Part, out: Indices, deltas: Floats, lines: IncentiveLines) -> None:
    """Fill in each agent's type code."""
    out, deltas = out[part[0] : part[1]], deltas[part[0] : part[1]]
    for i in range(len(out)):
        out[i] = type_code_at(lines, deltas[i])


@inline
def _chance_against(own: int32, other: int32) -> int32:
    chance = int32(_CERTAIN) if int32(own & 3) == _ALWAYS_COOPERATES else int32(other >> 2)
    return int32(0) if int32(own & 3) == _ALWAYS_DEFECTS else chance


@inline
def encounter(key: int, i: int, j: int, code_i: int32, code_j: int32) -> uint8:
    """The outcome of i's game with j."""
    return draw_outcome(key, i, j, _chance_against(code_i, code_j), _chance_against(code_j, code_i))


@inline
def recognises(key: int, i: int, j: int, recognition: float) -> bool:
    return uniform(stream(key, RECOGNITION), i, j) < recognition


@kernel
def play_by_type(
    outcomes: Outcomes, first: Indices, second: Indices, type_codes: Indices, key: int,
    recognition: tuple[float, int32] | None,
) -> None:  # fmt: skip
    """Fill in the outcome of each listed pair's game.

    `recognition` is the chance to recognise the opponent, and the type code assumed otherwise.
    """
    code_i, code_j = np.empty(BLOCK, int32), np.empty(BLOCK, int32)
    for start in range(0, len(first), BLOCK):
        block = slice(start, start + BLOCK)
        i, j, out = first[block], second[block], outcomes[block]
        # Scattered reads get a loop of their own, so that the next one is vectorised.
        for k in range(len(i)):
            code_i[k], code_j[k] = type_codes[uint64(i[k])], type_codes[uint64(j[k])]
        for k in range(len(i)):
            seen_i, seen_j = code_i[k], code_j[k]
            if recognition is not None:
                chance, assumed = recognition[0], int32(recognition[1])
                seen_i = seen_i if recognises(key, j[k], i[k], chance) else assumed
                seen_j = seen_j if recognises(key, i[k], j[k], chance) else assumed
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
        shown += noise * normal(size, uniform(stream(key, NOISE_ANGLE), i, j))
    return min(max(shown, low), high)


@inline
def _chance(
    key: int, i: int, j: int, own: float, other: float,
    lines: IncentiveLines, pure_rule: int | None, perception: Perception | None,
) -> int32:  # fmt: skip
    mine = incentives_at(lines, own)
    # A normal draw is slow, and only a conditional player acts on what it sees.
    if perception is not None and (mine[0] > 0) != (mine[1] > 0):
        other = perceive(key, i, j, other, perception)
    theirs = incentives_at(lines, other)
    if pure_rule is None:
        return as_chance(equilibrium_choice(mine, theirs, MIXED, 0.0, False))
    return as_chance(equilibrium_choice(mine, theirs, pure_rule, coin(key, i, j), i < j))


@lean_kernel
def outcome_by_rules(
    key: int, i: int, j: int, own: float, other: float,
    lines: IncentiveLines, rule: int, perception: Perception,
) -> uint8:  # fmt: skip
    """One game, in any setting."""
    chance_i = _chance(key, i, j, own, other, lines, rule, perception)
    chance_j = _chance(key, j, i, other, own, lines, rule, perception)
    return draw_outcome(key, i, j, chance_i, chance_j)


@kernel
def play_by_rules(
    part: Part, out: Outcomes, first: Indices, second: Indices, aliases: Indices, deltas: Floats,
    key: int, lines: IncentiveLines, pure_rule: int | None, perception: Perception | None,
) -> None:  # fmt: skip
    """Fill in the outcome of each listed pair's game, in any setting. See `Pairing.aliases`."""
    delta_i, delta_j = np.empty(BLOCK), np.empty(BLOCK)
    chance_i, chance_j = np.empty(BLOCK, int32), np.empty(BLOCK, int32)
    for start in range(part[0], part[1], BLOCK):
        block = slice(start, min(start + BLOCK, part[1]))
        i, j, others = first[block], aliases[block], second[block]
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
    """The outcomes that follow from the probabilities which agent objects gave."""
    outcomes = np.empty(len(first), uint8)
    for k in range(len(first)):
        chance_i, chance_j = as_chance(p_first[k]), as_chance(p_second[k])
        outcomes[k] = draw_outcome(key, first[k], second[k], chance_i, chance_j)
    return outcomes


@inline
def mirrored(outcome: int) -> int:
    """An outcome as the second player sees it."""
    return (outcome >> 1) | ((outcome & 1) << 1)


def outcome_matrix(
    game: Game, deltas: ArrayLike, opponent_deltas: ArrayLike, equilibrium: str = "mixed"
) -> Floats:
    """`Game.outcome_probabilities` for every δ against every opponent's δ, compiled."""
    rule = RULES.index(match_name(equilibrium, RULES, "equilibrium"))
    own, other = (check_array("delta", values).flatten() for values in (deltas, opponent_deltas))
    return _outcome_matrix(incentive_lines(game), own, other, rule)


@kernel
def _outcome_matrix(lines: IncentiveLines, own: Floats, other: Floats, rule: int) -> Floats:
    table = np.zeros((len(own), len(other), 4))
    for i in range(len(own)):
        for j in range(len(other)):
            mine, theirs = incentives_at(lines, own[i]), incentives_at(lines, other[j])
            for side in (0.0, 1.0):
                p = equilibrium_choice(mine, theirs, rule, side, True)
                q = equilibrium_choice(theirs, mine, rule, side, False)
                for k, chance in enumerate((p * q, p * (1 - q), (1 - p) * q, (1 - p) * (1 - q))):
                    table[i, j, k] += chance / 2
    return table
