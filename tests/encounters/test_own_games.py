"""A user's game plays what it shows, or an error names the fix."""

import copy
import gc
import pickle
import tracemalloc
from dataclasses import dataclass

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from rational_reciprocity import (
    BoundedAgent,
    ContinuousGame,
    Encounter,
    GroupGame,
    Mix,
    Parameter,
    RationalAgent,
    ReciprocityModel,
    SequentialGame,
    scan,
)
from rational_reciprocity.encounters import payoff_tables
from rational_reciprocity.theory import invasion_fitness

from .conftest import Hunt, Spiteful, history, one_game, small

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


# In each of these three, the selfish cooperate fully if `benefit` is 10, and not at all if it is 0.


class Gift(SequentialGame):
    benefit = 0
    first = second = (0, 1)

    def payoffs(self, first, second):
        return (self.benefit - 1) * first, (self.benefit - 1) * second


class Pot(GroupGame):
    benefit = 0

    def payoff(self, cooperates, others, size):
        return self.benefit * (others + cooperates) / size - cooperates


class Effort(ContinuousGame):
    benefit = 0
    low, high = 0, 1

    def payoff(self, own, other):
        return (self.benefit - 1) * own


each_family = pytest.mark.parametrize("family", [Gift, Pot, Effort])


def selfish(game, **values):
    return ReciprocityModel(game, n_agents=25, mutation_rate=0, rng=1, **values)


@each_family
def test_a_constant_that_init_sets_is_played(family):
    class Mine(family):
        def __init__(self, **values):
            super().__init__(**values)
            self.benefit = 10

    assert (selfish(family).cooperation, selfish(Mine).cooperation) == (0, 1)


@each_family
@pytest.mark.parametrize("holder", [lambda game: game, type])
def test_a_constant_that_is_changed_later_is_refused_and_nothing_is_lost(family, holder):
    model = small(type("Mine", (family,), {}))
    holder(model.game).benefit = 10
    with pytest.raises(ValueError, match=r"Mine\.benefit has changed.*model\.update"):
        model.step()
    holder(model.game).benefit = 0
    assert_frame_equal(history(model, 3), history(small(family), 3))


@each_family
def test_so_is_a_change_that_no_attribute_shows(family):
    settings = {"benefit": 0}
    model = selfish(type("Mine", (family,), {"benefit": property(lambda _: settings["benefit"])}))
    settings["benefit"] = 10
    with pytest.raises(ValueError, match=r"What Mine\.payoffs?\(.*\) pays has changed"):
        model.step()


def test_a_hidden_change_of_one_payoff_in_a_large_table_is_found_in_time():
    table = np.zeros((20, 20))

    class Large(SequentialGame):
        first = second = range(20)

        def payoffs(self, first, second):
            return table[first, second], 0

    model = selfish(Large)
    table[13, 7] = 1
    with pytest.raises(ValueError, match=r"Large\.payoffs\(13, 7\) pays has changed"):
        model.run(25)


@pytest.mark.parametrize(
    ("game", "name", "value"),
    [(Gift, "first", (0, 1, 2)), (Effort, "high", 2), ("investment", "high", 8)],
)
def test_so_is_a_change_of_the_moves(game, name, value):
    model = selfish(game)
    setattr(model.game, name, value)
    with pytest.raises(ValueError, match=rf"\.{name} has changed"):
        model.step()


def test_a_change_that_falls_between_the_sampled_actions_is_played():
    class Threshold(ContinuousGame):
        low, high = 0, 1
        needed = 0.36

        def payoff(self, own, other):
            return 2 * (own >= self.needed) - own

    model = selfish(Threshold)
    model.game.needed = 0.38
    model.step()
    assert model.cooperation == pytest.approx(0.38)


@each_family
def test_an_attribute_that_changes_no_payoff_may_change(family):
    model = small(family)
    model.run(1)
    model.game.label = "wet season"
    assert_frame_equal(history(model, 2), history(small(family), 3))


def test_a_parameter_is_changed_through_the_model():
    with pytest.raises(ValueError, match=r"Give the model needed=2.*update"):
        selfish(Hunt).game.needed = 2


def test_an_update_that_spoils_the_payoffs_changes_nothing():
    class Shared(Gift):
        among = Parameter(1)
        benefit = property(lambda self: 10 / self.among)

    model = selfish(Shared)
    with pytest.raises(ValueError, match="raised ZeroDivisionError"):
        model.update(among=0)
    model.step()
    assert (model.among, model.cooperation) == (1, 1)


class Forgetful(Hunt):
    def __init__(self, **values):
        super().__init__()


class Four(Encounter):
    def __init__(self, **values):
        super().__init__(**values)
        self.group_size = 4


@dataclass
class WithField(Pot):
    benefit: float = 10


@dataclass
class WithParameter(Gift):
    benefit: float = Parameter(10.0)


@pytest.mark.parametrize(
    ("game", "values", "message"),
    [
        (Forgetful, {"needed": 2}, r"needed = 2, but Forgetful\.__init__ did not pass that on"),
        (Four, {}, "Write `group_size = 4` in the body of the class"),
        (WithField, {}, "Declare each setting as a Parameter.*@dataclass"),
        (WithParameter, {}, "Declare each setting as a Parameter.*@dataclass"),
    ],
)
def test_an_init_that_cannot_be_followed_is_refused(game, values, message):
    with pytest.raises(ValueError, match=message):
        selfish(game, **values)


def test_also_at_an_update():
    model = selfish(Forgetful)
    with pytest.raises(ValueError, match="did not pass that on"):
        model.update(needed=2)
    assert model.needed == model.game.needed == 3


@pytest.mark.parametrize("family", [Gift, Effort])
@pytest.mark.parametrize("options", [{}, {"frozen": True}])
def test_a_dataclass_without_parameters_is_played(family, options):
    @dataclass(**options)
    class Mine(family):
        benefit: float = 10

    assert selfish(Mine).cooperation == 1
    spec = {"generations": 2, "parameters": {"game": Mine, "n_agents": 9, "mutation_rate": 0}}
    assert scan(spec, workers=1, progress=False).cooperation.tolist() == [1]


@each_family
@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_goes_on_as_the_original_does(family, clone):
    model = small(family)
    assert_frame_equal(history(clone(model), 3), history(model, 3))


# Games within an Encounter


def seasons(make_game, group_size=None):
    """Each round plays one of two games, and earns what it would in that game alone."""

    class Seasons(Encounter):
        rounds = 0

        def play(self, players, rng):
            self.rounds += 1
            return make_game(self.rounds % 2).play(players, rng)

    Seasons.group_size = group_size
    return Seasons


@pytest.mark.parametrize("engine", ["auto", "agents"])
@pytest.mark.parametrize("keeps_games", [False, True])
@pytest.mark.parametrize(("family", "group_size"), [(Gift, None), (Effort, None), (Pot, 5)])
def test_two_games_in_one_encounter_have_their_own_solutions(
    family, group_size, keeps_games, engine
):
    def make_game(is_rich):
        game = family()
        game.benefit = 10 * is_rich
        return game

    kept = [make_game(0), make_game(1)]
    model = selfish(
        seasons(kept.__getitem__ if keeps_games else make_game, group_size), engine=engine
    )
    assert history(model, 5).cooperation.tolist() == [1, 0] * 3


def test_nothing_is_kept_of_a_game_that_is_gone():
    model = selfish(seasons(lambda _: Gift()))
    gc.collect()
    before = len(payoff_tables._tables)
    model.run(20)
    assert len(payoff_tables._tables) <= before
    assert len(model._engine._numbers.knowledge._answers) == 0


@pytest.mark.parametrize("family", [Gift, Effort])
def test_a_game_for_two_refuses_players_that_do_not_suit_it(family):
    with pytest.raises(ValueError, match="for two players, but was given groups of 5"):
        selfish(seasons(lambda _: family(), 5))
    with pytest.raises(ValueError, match="does not work with bounded agents"):
        selfish(seasons(lambda _: family()), agent_type="bounded")


# Bounded agents in an Encounter


def donation(decide):
    class Donation(Encounter):
        def play(self, players, rng):
            gives = decide(players, players.utility(-1, 3) > players.utility(0, 0))
            return 3 * gives[:, ::-1] - gives, gives

    return Donation


@pytest.mark.parametrize("agent_type", ["bounded", Mix(RationalAgent, BoundedAgent)])
def test_a_game_must_not_take_bounded_agents_for_rational_ones(agent_type):
    with pytest.raises(ValueError, match=r'NaN for bounded agents.*players\["cooperates"\]'):
        selfish(donation(lambda players, likes: likes), agent_type=agent_type)

    advised = donation(lambda players, likes: likes | (players["cooperates"] == 1))
    model = selfish(advised, agent_type=agent_type)
    assert model.cooperation == pytest.approx(np.nansum(model.traits["cooperates"]) / 25)
    assert model.cooperation > 0


def test_a_game_with_a_rule_for_their_class_runs_with_a_warning():
    game = donation(lambda players, likes: likes | (players["class"] == 1))
    with pytest.warns(UserWarning, match="NaN for bounded agents"):
        model = selfish(game, agent_type=Mix(RationalAgent, BoundedAgent, shares=[4, 1]))
    assert model.cooperation == pytest.approx(0.2)


# Where less is kinder


class Cournot(ContinuousGame):
    low, high = 10, 0

    def payoff(self, own, other):
        return own * (10 - own - other / 2)


@pytest.mark.parametrize("deltas", [(0, 0), (0.5, 0.5), (-0.25, 0.3)])
def test_cournot_solves_its_first_order_conditions(deltas):
    a, b = deltas
    outputs = np.linalg.solve([[2 * (1 - a), 0.5], [0.5, 2 * (1 - b)]], [10 - 10 * a, 10 - 10 * b])
    payoffs, levels = one_game(Cournot, deltas)
    assert levels == pytest.approx(1 - outputs / 10, abs=1e-6)
    assert payoffs == pytest.approx(Cournot().payoff(outputs, outputs[::-1]), abs=1e-5)


def test_a_range_that_falls_starts_at_its_high_and_breaks_ties_towards_its_low():
    def play(payoff):
        return one_game(type("Mine", (Cournot,), {"payoff": payoff}), [0, 0])[1]

    assert play(lambda self, own, other: -abs(own - other)) == [1, 1]
    assert play(lambda self, own, other: -max(own, 4)) == pytest.approx([0.6, 0.6])
    assert [Cournot().describe(0, level) for level in (0, 1)] == ["plays 10", "plays 0"]


def test_no_mutant_invades_the_known_spite_of_cournot():
    mutants = np.linspace(-1, 0.5, 7)
    gains = invasion_fitness(Cournot, mutants, -0.25, agent_type=Spiteful)
    assert mutants[gains.argmax()] == -0.25


# Large groups


def test_the_replies_of_a_large_group_are_worked_out_a_few_at_a_time():
    settings = {"structure": "well_mixed", "initial_delta": "uniform", "rng": 1}
    ReciprocityModel(Pot, n_agents=10, **settings)  # This compiles.
    tracemalloc.start()
    try:
        ReciprocityModel(Pot, group_size=2_000, n_agents=4_000, **settings)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    all_values_at_once = 4_000 * 2 * 2_000 * 8
    assert peak < all_values_at_once / 2
