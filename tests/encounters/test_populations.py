"""Other games in a model: who sits where, and what is counted."""

import copy
import math
import pickle
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from rational_reciprocity import (
    BoundedAgent,
    Encounter,
    GroupGame,
    Mix,
    Parameter,
    RationalAgent,
    ReciprocityModel,
)
from rational_reciprocity.parameters import STRUCTURES, UPDATE_RULES
from rational_reciprocity.simulation.engines import numbering

from .conftest import PRESETS, Hunt, InequityAverse, Spiteful, assert_one_history, history, small


class Seats(Encounter):
    """Pays 1 for the first seat and 10 for any other. A player's level is its δ."""

    def play(self, players, rng):
        return np.full(players.shape, 10) - 9 * (np.arange(players.shape[1]) == 0), players["delta"]


class Others(Encounter):
    """Pays the sum of the others' δ."""

    def play(self, players, rng):
        deltas = players["delta"]
        return deltas.sum(axis=1, keepdims=True) - deltas, deltas


class OthersInGroups(Others):
    group_size = Parameter(5, 2, 100)


class Taxed(InequityAverse):
    traits_only = True

    def fitness_cost(self):
        return 0.1 * self.envy


def test_each_link_is_one_game_and_each_agent_hosts_one_group():
    graph = nx.disjoint_union(nx.gnm_random_graph(30, 70, seed=1), nx.empty_graph(1))
    links = nx.to_numpy_array(graph)
    model = small(Others, structure=graph, n_agents=None)
    assert model.payoffs == pytest.approx(links @ model.deltas)
    assert {agent.index for agent in model.agents[0].neighbors} == set(graph[0])

    model, groups = small(OthersInGroups, structure=graph, n_agents=None), links + np.eye(31)
    games = groups.sum(axis=1)
    assert model.payoffs == pytest.approx(groups @ groups @ model.deltas - games * model.deltas)
    assert model.cooperation == pytest.approx(np.average(model.deltas, weights=games))
    assert model.mean_payoff == pytest.approx(model.payoffs.sum() / games.sum())
    assert model.cooperation_rates == pytest.approx(model.deltas)
    assert model.cooperation_by_delta(1)[1] == pytest.approx([games @ model.deltas])
    totals = model.payoffs.copy()
    model.update(payoff_mode="mean")
    model.play()
    assert model.payoffs == pytest.approx(totals / games)


@pytest.mark.parametrize(("game", "size"), [(Others, 2), (OthersInGroups, 5)])
def test_a_short_group_is_filled_with_others_who_are_not_paid(game, size):
    bits = 2.0 ** -np.arange(1, 14)  # A payoff then spells out who else was there.
    model, met = small(game, structure="well_mixed", n_agents=13, initial_delta=bits), Counter()
    for seed in range(400):
        model.reset_rng(seed)
        model.play()
        assert model.cooperation == pytest.approx(bits.mean())
        for agent, payoff in enumerate(model.payoffs):
            others = [k for k, bit in enumerate(f"{int(payoff * 2**13):013b}") if bit == "1"]
            assert len(others) == size - 1
            assert agent not in others
            met.update((agent, other) for other in others)
    expected = 400 * (size - 1) / 12
    assert len(met) == 13 * 12
    assert max(abs(count - expected) for count in met.values()) < 4.5 * math.sqrt(expected)


def test_seats_are_drawn_by_lot_and_a_replay_has_the_same_luck():
    model = small(Seats, n_agents=10_000)
    leads = (40 - model.payoffs) / 9
    assert np.bincount(leads.astype(int)) / 10_000 == pytest.approx(
        np.array([1, 4, 6, 4, 1]) / 16, abs=0.02
    )
    before = model.payoffs.copy()
    model.play()
    assert (model.payoffs == before).all()
    model.step()
    assert (model.payoffs != before).mean() > 0.5


def test_assortment_and_chosen_pairs():
    model = small(Others, structure="well_mixed", assortment=1)
    assert model.payoffs == pytest.approx(model.deltas)
    model = small(Seats, structure="well_mixed", assortment=1, n_agents=4_000)
    assert (model.payoffs == 1).mean() == pytest.approx(0.5, abs=0.03)  # A copy may lead too.
    model = small(Others)
    model.play([(0, 1), (0, 1), (2, 2)])
    a, b, c = model.deltas[:3]
    assert model.payoffs == pytest.approx([2 * b, 2 * a, c] + [0] * 33)
    model.play([])
    assert math.isnan(model.cooperation)


@pytest.mark.parametrize("game", PRESETS)
@pytest.mark.parametrize("agent_type", [Spiteful, Mix(RationalAgent, Taxed)])
def test_remembering_forgetting_and_asking_every_agent_give_one_history(
    game, agent_type, monkeypatch
):
    assert_one_history(game, agent_type, monkeypatch)


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("rule", UPDATE_RULES)
def test_every_structure_and_rule_selects_on_the_games_payoffs(structure, rule):
    class Own(Encounter):
        group_size = 5

        def play(self, players, rng):
            return 10 * players["delta"], players["delta"]

    data = history(
        small(Own, structure=structure, update_rule=rule, payoff_mode="mean", mutation_rate=0), 30
    )
    assert data.mean_delta[0] < 0.6 < 0.8 < data.mean_delta[30]


def test_the_columns_describe_the_game_that_is_paid():
    means = ["cooperation", "mean_delta", "mean_payoff"]
    moves = ["leader_plays_keep", "leader_plays_send"]
    moves += ["follower_plays_keep", "follower_plays_return"]
    assert list(history(small("trust"))) == [*means, *moves]
    data = history(small("public_goods", initial_delta=0.13, mutation_rate=0))
    assert list(data) == [*means, "unsettled", "plays_defect", "plays_cooperate"]
    assert data.iloc[-1].tolist() == pytest.approx([1, 0.13, 0.6 * 6.1051 - 1, 0, 0, 1])


def test_costs_are_charged_once_a_generation():
    model = small("sequential_dilemma", agent_type=Taxed, initial_delta=0)
    model.traits["envy"][:] = 0.5
    model.play()
    assert model.payoffs == pytest.approx(4 - 0.05)
    assert model.mean_payoff == pytest.approx(1 - 0.05 / 4)


def test_bounded_agents_keep_their_action_and_others_reply_to_it():
    model = small(
        Hunt,
        agent_type=Mix(RationalAgent, BoundedAgent),
        structure="well_mixed",
        n_agents=5,
        initial_delta=0,
    )
    is_bounded = model.classes == 1
    for action in 0, 1:
        model.traits["cooperates"][is_bounded] = action
        model.play()
        assert (model.cooperation_rates[is_bounded] == action).all()
    assert model.cooperation == 3 / 5  # just as many as are needed
    assert (
        history(small("public_goods", agent_type="bounded", mutation_rate=0), 50).cooperation[50]
        == 0
    )


def test_a_hub_with_a_thousand_neighbours():
    model = ReciprocityModel(
        "public_goods", structure=nx.star_graph(1_000), initial_delta=0.9, rng=1
    )
    large, pair = 3 / 1001 * (1.1**1001 - 1) / 0.1 - 1, 1.5 * 2.1 - 1
    assert model.payoffs[:2] == pytest.approx([large + 1_000 * pair, large + pair])
    assert history(model, 3).cooperation[3] > 0.9
    with pytest.raises(ValueError, match=r"2,000 neighbours.*at most 2,000 members"):
        ReciprocityModel("public_goods", structure=nx.star_graph(2_000))


def test_games_that_do_not_settle_are_counted_and_warned_of_once():
    class Pennies(GroupGame):
        def payoff(self, cooperates, others, size):
            return [[0, 3], [-1, 1.5]][cooperates][others]

    class Contrary(RationalAgent):
        traits_only = True

        def utility(self, own, other, delta):
            return (own in (0, 1.5)) == (delta > 0.5)  # One wants to match, and one to differ.

    options = {"structure": "well_mixed", "n_agents": 2, "group_size": 2, "mutation_rate": 0}
    options |= {"agent_type": Contrary, "initial_delta": [0, 1], "replacement_rate": 0}
    with pytest.warns(UserWarning, match="had not settled") as caught:
        data = history(small(Pennies, **options), 3)
    assert data.unsettled.tolist() == [1] * 4
    assert len(caught) == 1


def test_a_games_parameter_is_a_keyword_and_an_attribute():
    model = small("public_goods", synergy=1, initial_delta=0.13, mutation_rate=0)
    assert (model.cooperation, model.synergy, model.game.synergy) == (0, 1, 1)
    model.synergy = 1.1
    model.play()
    assert model.cooperation == 1
    assert model.changes == [(0, {"synergy": 1.1})]
    with pytest.raises(ValueError, match="Unknown parameter 'synergy'"):
        small("trust", synergy=1)


def test_an_agents_own_synergy_stays_its_own_in_the_papers_games():
    class Keen(RationalAgent):
        synergy = Parameter(7.0)

    assert small("snowdrift", agent_type=Keen, synergy=8).agents[0].synergy == 8
    with pytest.raises(ValueError, match=r"PublicGoods.synergy and Keen.synergy differ"):
        small("public_goods", agent_type=Keen)


@pytest.mark.parametrize("game", ["investment", Hunt])
@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_goes_on_alike(game, clone):
    model = small(game, agent_type=Spiteful)
    model.run(3)
    assert_frame_equal(history(clone(model)), history(model))


def test_play_goes_on_after_an_update_once_the_agents_that_failed_are_gone():
    class Picky(RationalAgent):
        traits_only = True

        def utility(self, own, other, delta):
            return math.nan if delta > 0.8 else own

    model = ReciprocityModel("trust", agent_type=Picky, n_agents=9)
    model.update(multiplier=4)
    model.deltas = 0.9
    with pytest.raises(ValueError, match="returned nan"):
        model.play()
    model.deltas = 0.1
    model.play()
    assert model.mean_payoff == 0.5  # A selfish leader keeps its 1.


@pytest.mark.parametrize("room", [2, 1024])  # The small table is replaced in the round that fails.
def test_agents_that_failed_in_a_later_round_are_not_asked_once_they_are_gone(room, monkeypatch):
    class Picky(RationalAgent):
        traits_only = True

        def utility(self, own, other, delta):
            return math.nan if delta > 0.8 else own

    monkeypatch.setattr(numbering, "FIRST_ROOM_FOR_PAIRS", room)
    model = ReciprocityModel("investment", agent_type=Picky, n_agents=9, rng=1)
    selfish_payoff = model.mean_payoff
    model.deltas = np.linspace(0.1, 0.9, 9)
    with pytest.raises(ValueError, match="returned nan"):
        model.play()
    model.deltas = 0
    model.play()
    assert model.mean_payoff == selfish_payoff


def test_a_bare_game_can_ask_for_utilities():
    class Felt(Encounter):
        def play(self, players, rng):
            return players.utility(1, 3 * np.ones(players.shape)), np.zeros(players.shape)

    model = small(Felt, agent_type=Mix(RationalAgent, InequityAverse), payoff_mode="mean")
    model.traits["envy"][:] = 0.25
    model.play()
    assert model.payoffs == pytest.approx(np.where(model.classes, 0.5, 1 + 2 * model.deltas))


# From a separate, plain implementation: the mean and standard deviation over 8 seeds of
# cooperation, mean δ and mean payoff, first when well mixed and then on the lattice.
LONG_RUNS = {
    ("sequential_dilemma", "R", 3.9): [
        (0.002, 0.0001, 0.0221, 0.0192, 1.006, 0.0002),
        (0.0008, 0, 0.0321, 0.0192, 1.0025, 0),
    ],
    ("sequential_dilemma", "R", 4.1): [
        (0.9937, 0.0018, 0.3257, 0.0182, 4.0804, 0.0057),
        (0.9984, 0.0007, 0.3349, 0.0413, 4.0951, 0.0021),
    ],
    ("trust", "returned", 0.5): [
        (0.2343, 0.0023, 0.1697, 0.0376, 0.8037, 0.0028),
        (0.0294, 0.0023, 0.0543, 0.0181, 0.5377, 0.003),
    ],
    ("public_goods", "synergy", 1.0): [
        (0.0032, 0.0001, 0.087, 0.0308, 0.0064, 0.0003),
        (0.0008, 0, 0.0894, 0.0335, 0.0016, 0),
    ],
    ("public_goods", "synergy", 1.05): [
        (0.4379, 0.2962, 0.2136, 0.1118, 0.9894, 0.684),
        (0.9929, 0.0033, 0.3966, 0.034, 2.298, 0.0082),
    ],
    ("public_goods", "synergy", 1.2): [
        (1, 0, 0.4043, 0.0382, 3.465, 0),
        (1, 0, 0.3852, 0.0923, 3.465, 0),
    ],
    ("investment", "spillover", 0.5): [
        (0.7464, 0.0085, 0.241, 0.0172, 7.4829, 0.0341),
        (0.7517, 0.007, 0.2523, 0.0142, 7.5053, 0.0281),
    ],
    ("investment", "spillover", -0.5): [
        (0.3993, 0.0001, 0.0054, 0.001, 2.5608, 0.0003),
        (0.3996, 0.0001, 0.0028, 0.0008, 2.5603, 0.0002),
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize(("game", "name", "value"), LONG_RUNS)
@pytest.mark.parametrize("structure", ["well_mixed", "lattice"])
def test_long_runs_agree_with_a_separate_implementation(game, name, value, structure):
    figures = np.array(LONG_RUNS[game, name, value][structure == "lattice"])
    options = {name: value, "structure": structure, "n_agents": 2_500}
    runs = [history(ReciprocityModel(game, rng=seed, **options), 2_000) for seed in range(4)]
    means = np.mean([run.iloc[1_000:, :3].mean() for run in runs], axis=0)
    assert (abs(means - figures[::2]) < 0.01 + 3 * figures[1::2]).all(), means
