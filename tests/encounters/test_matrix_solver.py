"""The solver for matrix games, against exact fractions and against Nashpy."""

from fractions import Fraction

import nashpy
import numpy as np
import pytest

from rational_reciprocity.encounters.choices import sizes_of
from rational_reciprocity.encounters.nash import (
    chances_of_cells,
    extreme_equilibria,
    shape_of_vertices,
    vertices_of,
)
from rational_reciprocity.games.equilibria import MATRIX_RULES
from rational_reciprocity.kernels.vertices import REPLIES, USED

from . import exact_equilibria as exact

ONLY = np.zeros(1, np.int32)


def both_vertices(first, second, delta=0.0, feel=lambda utilities: utilities):
    """Of two of the paper's agents. Both tables have the first one's action as the row."""
    first = np.array(first, float)
    second = np.array(second, float)
    return [
        vertices_of(feel((1 - delta) * own + delta * other)[None], sizes_of(own, other))
        for own, other in [(first, second), (second.T, first.T)]
    ]


def solved(*tables, rule="mixed", **options):
    first, second = both_vertices(*tables, **options)
    return extreme_equilibria(first[0], second[0], rule)


def chances(*tables, rule="mixed", **options):
    first, second = both_vertices(*tables, **options)
    return chances_of_cells(first, ONLY, second, ONLY, rule)[0]


def exact_utilities(own, other, delta):
    return ((1 - delta) * own.astype(object) + delta * other.astype(object)).tolist()


def assert_same(equilibria, pairs_of_mixtures):
    found = np.array([[*each.first, *each.second] for each in equilibria])
    wanted = np.array([[*x, *y] for x, y in pairs_of_mixtures], float)
    assert found.shape == wanted.shape
    is_close = abs(found[:, None] - wanted).max(axis=2) < 1e-9
    assert is_close.any(axis=0).all()
    assert is_close.any(axis=1).all()


def assert_solved_exactly(first, second, delta):
    felt = exact_utilities(first, second, delta), exact_utilities(second, first, delta)
    extreme = exact.extreme_equilibria(*felt)
    undominated = exact.undominated(extreme, *felt)
    for rule in MATRIX_RULES:
        kept = exact.kept(undominated, *felt, rule)
        found = solved(first, second, rule=rule, delta=float(delta))
        assert_same(found, extreme)
        assert_same([each for each in found if not each.is_dominated], undominated)
        assert_same([each for each in found if each.is_kept], kept)
        mean = np.mean([np.outer(x, y).astype(float) for x, y in kept], axis=0)
        assert chances(first, second, rule=rule, delta=float(delta)) == pytest.approx(
            mean, abs=1e-9
        )


def small_integers(shape, count, high=3):
    return np.random.default_rng(shape).integers(0, high, (count, 2, *shape))


@pytest.mark.parametrize("delta", ["0", "0.3", "-0.7", "0.123456789"])
@pytest.mark.parametrize("shape", [(1, 1), (1, 4), (3, 1), (2, 2), (2, 5), (3, 3), (4, 3), (4, 4)])
def test_tables_with_many_ties_agree_with_exact_fractions(shape, delta):
    for first, second in small_integers(shape, 6):
        assert_solved_exactly(first, second, Fraction(delta))


@pytest.mark.slow
@pytest.mark.parametrize("delta", ["0", "0.3", "0.5"])
@pytest.mark.parametrize(
    ("shape", "count"), [((3, 3), 200), ((5, 5), 15), ((6, 6), 2), ((8, 3), 10), ((2, 8), 10)]
)
def test_more_and_larger_tables_agree_with_exact_fractions(shape, count, delta):
    for first, second in small_integers(shape, count, high=4):
        assert_solved_exactly(first, second, Fraction(delta))


@pytest.mark.slow
@pytest.mark.parametrize("tenths", range(11))
def test_the_travellers_dilemma_at_round_deltas_agrees_with_exact_fractions(tenths):
    own, other = np.indices((5, 5)) + 2
    table = np.minimum(own, other) + 2 * np.sign(other - own)
    assert_solved_exactly(table, table.T, Fraction(tenths, 10))


def test_the_largest_tables_get_only_exact_best_replies():
    def as_fractions(mixture):
        return [Fraction(chance).limit_denominator(100_000) for chance in mixture]

    for first, second in small_integers((8, 8), 5):
        for each in solved(first, second):
            x = as_fractions(each.first)
            y = as_fractions(each.second)
            assert sum(x) == sum(y) == 1
            assert exact.support(x) <= exact.best_replies(first.tolist(), y)
            assert exact.support(y) <= exact.best_replies(second.T.tolist(), x)


@pytest.mark.parametrize(
    "shape", [(2, 2), (3, 3), (3, 5), (4, 4), pytest.param((8, 8), marks=pytest.mark.slow)]
)
def test_tables_without_ties_agree_with_nashpy(shape):
    for first, second in np.random.default_rng(shape).normal(size=(5, 2, *shape)):
        assert_same(solved(first, second), nashpy.Game(first, second).vertex_enumeration())


def test_a_coordination_game_has_an_equilibrium_for_every_set_of_actions():
    table = np.diag(np.arange(1, 9))
    assert len(solved(table, table)) == 2**8 - 1
    assert chances(table, table, rule="random_pure") == pytest.approx(np.eye(8) / 8)
    assert chances(table, table, rule="payoff_dominant")[7, 7] == 1


def test_equilibria_whose_worth_differs_by_rounding_alone_do_not_beat_each_other():
    table = np.diag([0.1 + 0.2, 0.3, 0.2])
    assert chances(table, table, rule="payoff_dominant") == pytest.approx(np.diag([0.5, 0.5, 0]))


@pytest.mark.parametrize("size", [2, 4, 6, 8])
def test_there_is_room_for_the_most_vertices_that_a_table_can_have(size):
    """The dual of a cyclic polytope has the most."""
    angles = np.linspace(0, 2 * np.pi, 2 * size, endpoint=False)[:, None]
    multiples = angles * np.arange(1, size // 2 + 1)
    points = np.hstack([np.cos(multiples), np.sin(multiples)])
    # Its facets are points @ z <= 1. The slacks of the first half become the mixture.
    first_half, second_half = np.split(points, 2)
    slopes = -second_half @ np.linalg.inv(first_half)
    table = slopes / (1 + slopes.sum(axis=1, keepdims=True))
    vertices = vertices_of(table[None], abs(table))[0]
    assert np.count_nonzero(vertices[USED]) + 1 == shape_of_vertices(size, size)[1]


@pytest.mark.parametrize(
    ("scale", "offset"),
    [(1e-9, 0), (0.1, 0), (1e12 / 7, 0), (1, -50), (1, 1e9), (1, -1e12), (1e-9, 1), (1e12, -1e14)],
)
def test_scale_and_offset_change_nothing(scale, offset):
    def moved(values):
        return values * scale + offset

    for first, second in small_integers((3, 3), 40):
        for rule in MATRIX_RULES:
            options = {"delta": 0.3, "rule": rule}
            # An offset leaves fewer digits for the differences from which the chances follow.
            plain = pytest.approx(
                chances(first, second, **options), abs=1e-12 + 1e-14 * abs(offset) / scale
            )
            assert chances(moved(first), moved(second), **options) == plain
            assert chances(first, second, feel=moved, **options) == plain


@pytest.mark.parametrize("value", [0, -3.7, 1e12])
def test_a_table_of_equal_payoffs_is_played_by_lot(value):
    table = np.full((3, 4), value)
    for rule in MATRIX_RULES:
        assert chances(table, table, delta=0.3, rule=rule) == pytest.approx(np.full((3, 4), 1 / 12))


def test_a_duplicate_action_shares_its_chance():
    first = np.array([[1, 0], [0, 1], [0, 1]])
    halved = np.outer([2, 1, 1], [1, 1]) / 8
    assert chances(first, -first) == pytest.approx(halved)
    assert chances(-first.T, first.T) == pytest.approx(halved.T)


def test_payoffs_that_differ_by_rounding_alone_tie():
    table = [[0.1 + 0.2, 0.3 - 0.1 - 0.2], [0.3, 0]]
    assert chances(table, np.transpose(table)) == pytest.approx(np.full((2, 2), 0.25))


@pytest.mark.parametrize("penalty", [-(10**9), -(10**18)])
@pytest.mark.parametrize("delta", ["0", "0.3", "-0.2"])
def test_a_huge_penalty_makes_no_other_payoffs_tie(penalty, delta):
    for cell, (first, second) in enumerate(small_integers((3, 3), 9, high=1_000)):
        first.flat[cell] = penalty
        assert_solved_exactly(first, second, Fraction(delta))


@pytest.mark.parametrize("penalty", [-1e9, -1e18, -1e100])
def test_a_forbidden_action_leaves_the_rest_of_the_game_as_it_is(penalty):
    for first, second in small_integers((3, 3), 20, high=1_000) * 1e-6:
        with_penalty = np.vstack([np.full(3, penalty), first])
        found = chances(with_penalty, np.vstack([second[0], second]))
        assert found[1:] == pytest.approx(chances(first, second))


@pytest.mark.parametrize(
    "table",
    [
        # The last two actions share a penalty, which must not hide their other payoffs.
        [[2, -(10**18), 0], [-(10**18), 4, 9], [-(10**18), 9, 0]],
        # Payoffs of unlike sizes magnify the errors in a mixture, which must not break a tie.
        [[2001, 2, 2, 1, 3], [1, 3, 0, 1, 1], [0, 2, 0, 2, 1], [0, 1, 1, 3, 0], [1, 2, 2, 2, 0]],
    ],
)
def test_hard_tables_have_exactly_the_right_vertices(table):
    def as_bits(actions):
        return sum(1 << action for action in actions)

    utilities = np.array(table, float)
    vertices = vertices_of(utilities[None], sizes_of(utilities, utilities))[0]
    labels = vertices[[USED, REPLIES]].T[vertices[USED] > 0]
    assert sorted(labels.tolist()) == sorted(
        [as_bits(exact.support(mixture)), as_bits(exact.best_replies(table, mixture))]
        for mixture in exact.corners(table)
    )


def test_a_tiny_chance_is_accurate():
    chicken = np.array([[-1e18, 1], [-1, 0]])
    assert chances(chicken, chicken.T)[0, 1] == pytest.approx(1e-18, rel=1e-12, abs=0)


def test_dominance_is_not_iterated_and_not_by_mixtures():
    # The left column would be dominated only once the lowest row is gone.
    first = [[1, 1], [1, 1], [0, 0]]
    second = [[1, 1], [0, 1], [1, 0]]
    assert chances(first, second) == pytest.approx(np.array([[1, 1], [0, 1], [0, 0]]) / 3)

    # The last row is dominated only by a mixture of the others.
    first = [[4, 0, 1], [0, 4, 1], [1, 1, 1]]
    second = [[0, 0, 1]] * 3
    assert chances(first, second)[:, 2] == pytest.approx([1 / 3] * 3)


@pytest.mark.parametrize("blur", [1e-15, 1e-14, 1e-13, 1e-12, 1e-11])
def test_tables_at_the_edge_of_a_tie_still_get_equilibria(blur):
    tables = small_integers((5, 5), 50)
    for first, second in tables + blur * np.random.default_rng(1).normal(size=tables.shape):
        for each in solved(first, second):
            to_first = first @ each.second
            to_second = each.first @ second
            assert to_first[each.first > 0] == pytest.approx(to_first.max(), abs=1e-10)
            assert to_second[each.second > 0] == pytest.approx(to_second.max(), abs=1e-10)
