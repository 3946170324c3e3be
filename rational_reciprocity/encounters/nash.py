"""Solves games in which two players move at once, by vertex enumeration.

1. Find the vertices of each player's best-reply polytope. They depend on its utilities alone.
2. Pair up the vertices at which each player uses only best replies. These are the extreme Nash
   equilibria, in games with ties too (Avis, Rosenberg, Savani and von Stengel 2010).
3. Leave out those that use an action which another action weakly dominates.
4. Keep those that the rule asks for, and give each the same chance.

The loops are in `kernels/vertices.py` and `kernels/equilibria.py`.
"""

from dataclasses import dataclass
from functools import cache
from math import comb

import numpy as np

from ..checks import match_name
from ..games.equilibria import MATRIX_RULES, RULES
from ..kernels.equilibria import add_chances, keep_by_rule, match_vertices
from ..kernels.play import Floats, Indices
from ..kernels.vertices import MIXTURE, REPLIES, UNDOMINATED_REPLIES, find_vertices


@dataclass(slots=True)
class Equilibrium:
    """The chances with which the first and the second player take each of their actions."""

    first: Floats
    second: Floats
    is_dominated: bool  # whether it uses a weakly dominated action
    is_kept: bool  # whether it takes part in the lot


class NoEquilibrium(ArithmeticError):
    """Rounding errors left a pair of players without an equilibrium."""

    def __init__(self, pair: int) -> None:
        self.pair = pair


def vertices_of(utilities: Floats, sizes: Floats) -> Floats:
    """The vertices of many players. `utilities` is indexed by player, own action and other action.

    `sizes` comes from `sizes_of`, and is the same for all of them.
    """
    n_players, n_actions, n_other_actions = utilities.shape
    vertices = np.zeros((n_players, *shape_of_vertices(n_actions, n_other_actions)))
    find_vertices(vertices, np.ascontiguousarray(utilities), sizes)
    return vertices


@cache
def shape_of_vertices(n_actions: int, n_other_actions: int) -> tuple[int, int]:
    """The shape of one player's vertices, with room for as many as McMullen's upper bound allows.

    That bound counts one vertex that is no mixture, which leaves a column to mark the end.
    """
    n_facets = n_actions + n_other_actions
    lower_half = n_other_actions // 2
    upper_half = n_other_actions - lower_half
    room = comb(n_facets - upper_half, lower_half) + comb(n_facets - lower_half - 1, upper_half - 1)
    return MIXTURE + n_other_actions, room


def chances_of_cells(
    firsts: Floats, first_rows: Indices, seconds: Floats, second_rows: Indices, rule: str
) -> Floats:
    """For each pair, a table with the chance of each cell. The first player chooses its row.

    A pair's vertices are `firsts[first_rows[pair]]` and `seconds[second_rows[pair]]`.
    """
    n_rows = seconds.shape[1] - MIXTURE
    n_columns = firsts.shape[1] - MIXTURE
    chances = np.zeros((len(first_rows), n_rows, n_columns))
    found = _room_for_equilibria(firsts, seconds)
    rule_number = _number_of(rule)
    unsolved = add_chances(chances, found, firsts, first_rows, seconds, second_rows, rule_number)
    if unsolved >= 0:
        raise NoEquilibrium(unsolved)
    return chances


def extreme_equilibria(first: Floats, second: Floats, rule: str) -> list[Equilibrium]:
    """All of them, for two players with these vertices."""
    found = _room_for_equilibria(first, second)

    def listed(count: int) -> list[list[int]]:
        return found[:count].tolist()

    extreme = listed(match_vertices(found, first, second, REPLIES))
    undominated = listed(match_vertices(found, first, second, UNDOMINATED_REPLIES))
    kept = listed(keep_by_rule(found, len(undominated), first, second, _number_of(rule)))
    if not kept:
        raise NoEquilibrium(0)

    equilibria = []
    for pair in extreme:
        of_first, of_second = pair
        first_mixture = second[MIXTURE:, of_second]
        second_mixture = first[MIXTURE:, of_first]
        is_dominated = pair not in undominated
        equilibria.append(Equilibrium(first_mixture, second_mixture, is_dominated, pair in kept))
    return equilibria


def _room_for_equilibria(first: Floats, second: Floats) -> Indices:
    return np.empty((first.shape[-1] * second.shape[-1], 2), np.int32)


@cache
def _number_of(rule: str) -> int:
    return RULES.index(match_name(rule, MATRIX_RULES, "equilibrium of a matrix game"))
