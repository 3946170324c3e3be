"""The columns that say what each role did, in the game's own units."""

import copy
import enum
import math
import pickle
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import mesa
import numpy as np
import pytest

from examples.rock_paper_scissors import RockPaperScissors
from rational_reciprocity import (
    ContinuousGame,
    Encounter,
    Parameter,
    RationalAgent,
    ReciprocityModel,
    SequentialGame,
    Trait,
)
from rational_reciprocity.encounters import MatrixGame
from rational_reciprocity.encounters.presets import Investment, PublicGoods, Ultimatum

from .conftest import Hunt, history, small

OTHER_COLUMNS = ["cooperation", "mean_delta", "mean_payoff", "unsettled"]
ALIKE = {"mutation_rate": 0, "initial_delta": 0}


def moves_in(model, generations=0):
    row = history(model, generations).iloc[-1]
    return row.drop(OTHER_COLUMNS, errors="ignore").to_dict()


def with_moves(moves):
    """A game in which kinder leaders take later moves, and the follower has no choice."""

    class Listed(SequentialGame):
        first = moves
        second = (0,)

        def payoffs(self, first, second):
            listed = list(moves)
            place = listed.index(first) / len(listed)
            return -(place**2), 2 * place

    return Listed


class Gift(SequentialGame):
    """Its gifts are unevenly spaced, so their mean does not follow from the mean level."""

    first = (0, 1, 10, 50)
    second = ("shirk", "work", "toil")

    def payoffs(self, first, second):
        gift = self.first.index(first)
        effort = self.second.index(second)
        return 2 * effort - gift**2 / 3, 2 * gift - effort**2 / 2


class Audit(MatrixGame):
    actions = ("inspect", "trust")
    second_actions = (0, 5, 6)
    table = ((1, 0, 0), (-1, 2, 1))
    second_table = ((-2, 1, 0), (3, 1, 0))


class Menu(SequentialGame):
    """The leader takes the last move, whatever that is."""

    size = Parameter(2, 1, 30)
    unit = Parameter(1.0)
    second = property(lambda self: [f"dish {k}" for k in range(self.size)])
    first = property(lambda self: (0, self.unit))

    def payoffs(self, first, second):
        return first, self.second.index(second)


class Mover(RationalAgent):
    move = Trait(0.25, mutation_rate=0)


# Known answers


def test_selfish_ultimatum_players_offer_a_tenth():
    # A selfish follower is indifferent to an offer of nothing, and a tie goes to rejection.
    assert moves_in(small("ultimatum", **ALIKE), 2) == {
        "leader_mean_move": 0.1,
        "follower_plays_reject": 0,
        "follower_plays_accept": 1,
    }


@pytest.mark.parametrize("spillover", [0.5, -0.5])
@pytest.mark.parametrize("delta", [0, 0.2, 0.4])
def test_investments_are_those_of_the_closed_form(spillover, delta):
    # The best reply to y is 2 + spillover × y / (2 (1 − δ)), and both play its fixed point.
    expected = 4 * (1 - delta) / (2 * (1 - delta) - spillover)
    model = small("investment", spillover=spillover, initial_delta=delta, mutation_rate=0)
    assert moves_in(model) == {"mean_move": pytest.approx(expected, abs=1e-5)}


def test_a_range_may_run_downwards():
    class Catch(ContinuousGame):
        low, high = 10, 1

        def payoff(self, own, other):
            return own * (12 - own - other)

    assert moves_in(small(Catch, **ALIKE)) == {"mean_move": pytest.approx(4, abs=1e-4)}


def test_just_enough_of_a_group_hunt():
    model = small(Hunt, needed=2, n_agents=35, structure="well_mixed", **ALIKE)
    assert moves_in(model) == {"plays_defect": 0.6, "plays_cooperate": 0.4}


# Counts by hand


def words_of_paid(model, seats):
    """What the game says that each paid player in these seats did."""
    return Counter(
        model.game.describe(seat, levels[seat]).split()[-1]
        for played in model.last_round.games
        for places, levels in zip(played.seats, played.levels, strict=True)
        for seat in seats or range(len(places))
        if places[seat] >= 0
    )


def counted(model, prefix, seats, names=None):
    words = words_of_paid(model, seats)
    assert len(words) > 1
    if names:
        return {f"{prefix}plays_{name}": words[name] / words.total() for name in names}
    total = sum(float(word) * count for word, count in words.items())
    return {f"{prefix}mean_move": total / words.total()}


SPACES = [
    {"structure": "lattice", "n_agents": 121},
    {"structure": "scale_free", "n_agents": 121},
    {"structure": "well_mixed", "n_agents": 121},
    {"structure": "well_mixed", "n_agents": 121, "assortment": 0.5},
]


@pytest.mark.parametrize("space", SPACES, ids=str)
def test_the_columns_count_the_paid_players_of_each_role(space):
    model = small(Gift, **space)
    expected = counted(model, "leader_", [0]) | counted(model, "follower_", [1], Gift.second)
    assert moves_in(model) == pytest.approx(expected)
    assert list(moves_in(model)) == list(expected)

    model = small(RockPaperScissors, **space)
    assert moves_in(model) == pytest.approx(counted(model, "", [0, 1], RockPaperScissors.actions))

    model = small(Audit, **space)
    expected = counted(model, "first_", [0], Audit.actions) | counted(model, "second_", [1])
    assert moves_in(model) == pytest.approx(expected)

    model = small("investment", **space)
    assert moves_in(model) == pytest.approx(counted(model, "", [0, 1]), abs=1e-5)


@pytest.mark.parametrize("space", SPACES[:3], ids=str)
def test_the_columns_count_the_paid_members_of_groups(space):
    model = small("public_goods", multiplier=1.2, **space)
    expected = counted(model, "", None, ["defects", "cooperates"])
    assert list(moves_in(model).values()) == pytest.approx(list(expected.values()))


@pytest.mark.parametrize("game", [Gift, RockPaperScissors, "investment"])
def test_without_games_there_is_no_number(game):
    model = small(game)
    model.play([])
    model.collect()
    assert np.isnan(list(moves_in(model).values())).all()


# Which games have columns, and their names


@pytest.mark.parametrize(
    "family", [Encounter, Ultimatum, PublicGoods, Investment, RockPaperScissors]
)
def test_a_play_of_the_users_gets_no_columns(family):
    class Own(family):
        def play(self, players, rng):
            return players["delta"], players["delta"]

    assert moves_in(small(Own), 1) == {}


class Bid(enum.IntEnum):
    LOW = 1
    HIGH = 2


@pytest.mark.parametrize(
    ("moves", "names"),
    [
        (("a", "A", "a, 'b' = $c$", "é"), ["a", "A", "a, 'b' = $c$", "é"]),
        ((False, True), ["False", "True"]),
        (np.array([False, True]), ["False", "True"]),
        (np.array(["x", "y"]), ["x", "y"]),
        ((None, 0.5, "all"), ["None", "0.5", "all"]),
        ((1, math.inf), ["1", "inf"]),
        (((0, "a"), (1, "b")), ["(0, 'a')", "(1, 'b')"]),
        (tuple(Bid), ["LOW", "HIGH"]),
        (("a", "b", "a"), ["a", "b"]),
        ((1, "1"), ["1", "'1'"]),
        (("a", "a ", ""), ["'a'", "'a '", "''"]),
        (("a\nb", "\ud800"), [r"'a\nb'", r"'\ud800'"]),
        (list("abcdefghijklmnopqrst"), list("abcdefghijklmnopqrst")),
        (list("abcdefghijklmnopqrstu"), []),
        ((object(), object()), []),
    ],
)
def test_each_named_move_has_a_column_of_its_own(moves, names):
    found = moves_in(small(with_moves(moves)))
    assert found.pop("follower_mean_move") == 0
    assert list(found) == [f"leader_plays_{name}" for name in names]
    assert sum(found.values()) == pytest.approx(1 if names else 0)


@pytest.mark.parametrize(
    "moves",
    [range(7, 2_507), np.array([7, 9], np.float32), (Fraction(7), Decimal(8)), (7,), (7, 7, 8)],
)
def test_numbers_of_any_kind_and_count_have_a_mean(moves):
    assert moves_in(small(with_moves(moves), **ALIKE))["leader_mean_move"] == 7


# Moves that change


def test_a_row_has_the_moves_of_the_games_that_it_describes():
    model = small(Menu, **ALIKE)
    model.update(unit=3)
    model.collect()  # The last games were played before the change.
    model.step()
    model.update(unit=5)
    model.play()
    model.update(unit=7)
    model.collect()
    assert history(model, 1).leader_mean_move.tolist() == [1, 1, 3, 5, 7]


def test_a_move_that_is_gone_has_no_number():
    model = small(Menu, **ALIKE)
    for size in 3, 1, 25, 2:
        model.update(size=size)
        model.step()
    shares = history(model, 0).filter(like="dish").fillna(-1)
    assert shares.to_numpy().tolist() == [[0, 1], [0, 0], [1, -1], [-1, -1], [0, 1]]


# A user's names


def test_a_reporter_or_a_trait_keeps_its_name():
    model = small("investment", model_reporters={"mean_move": lambda model: -1})
    assert moves_in(model, 1) == {"mean_move": -1}
    assert moves_in(small("investment", agent_type=Mover), 1) == {"mean_move": 0.25}


def test_a_reporter_that_is_added_later_keeps_its_name():
    model = small("investment")
    model.datacollector.model_reporters["mean_move"] = lambda model: -1
    model.datacollector.model_vars["mean_move"] = [-2]
    assert history(model, 1).mean_move.tolist() == [-2, -1]


class Declares(ReciprocityModel):
    mean_move = Parameter(0.0)


class TakesKeyword(ReciprocityModel):
    def __init__(self, mean_move=0, **settings):
        super().__init__(**settings)


@pytest.mark.parametrize("model", [Declares, TakesKeyword])
def test_an_axis_of_batch_run_keeps_its_name(model):
    values = {"game": "investment", "mean_move": [8, 9], "n_agents": 16}
    rows = mesa.batch_run(model, values, max_steps=1, display_progress=False)
    assert [row["mean_move"] for row in rows] == [8, 9]


def test_batch_run_has_the_columns_and_the_model_no_such_attribute():
    values = {"game": "ultimatum", "n_agents": 16, **ALIKE}
    (row,) = mesa.batch_run(ReciprocityModel, values, max_steps=1, display_progress=False)
    assert row["leader_mean_move"] == 0.1
    assert not hasattr(small("ultimatum"), "leader_mean_move")


def test_a_collector_of_mesas_can_use_our_reporters():
    model = small(Gift)
    expected = moves_in(model)
    model.datacollector = mesa.DataCollector(model.datacollector.model_reporters)
    model.collect()
    assert moves_in(model) == expected


def test_copies_go_on_alike():
    model = small(Gift)
    copies = [copy.deepcopy(model), pickle.loads(pickle.dumps(model))]
    expected = moves_in(model, 3)
    assert [moves_in(each, 3) for each in copies] == [expected, expected]
