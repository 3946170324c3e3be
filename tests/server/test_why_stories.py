"""Every claim of the presets' stories, against the payoffs and against runs."""

import numpy as np
import pytest

from rational_reciprocity import ReciprocityModel
from rational_reciprocity.games import PRESETS
from rational_reciprocity.parameters import Parameters
from rational_reciprocity.parameters.games import ENCOUNTERS
from rational_reciprocity.server.explanations.why.presets import STORIES
from rational_reciprocity.server.settings import Settings
from rational_reciprocity.simulation.data.collection import measure_moves
from rational_reciprocity.theory import invasion_fitness
from rational_reciprocity.theory.solvers import solver_for

from .conftest import Desk

SEED = 1
both_structures = pytest.mark.parametrize("structure", ["lattice", "well_mixed"])


def earns(game, players, opponents):
    """[player, opponent]: the mean payoff."""
    deltas = np.append(players, opponents).astype(float)
    rows, columns = np.split(np.arange(len(deltas)), [np.size(players)])
    solver = solver_for(Parameters.create(game=game))
    return solver.lone_payoffs({"delta": deltas}, rows[:, None], columns)


def level(game, player, opponent):
    solver = solver_for(Parameters.create(game=game))
    return solver.cooperation_table({"delta": np.array([player, opponent], float)})[1, 0]


def run(game, structure, generations):
    given = Settings.from_python(game=game, structure=structure).given
    model = ReciprocityModel(**given, collect_every=0, rng=SEED)
    model.run(generations)
    return model


def series(model, generations, measure=lambda model: model.cooperation):
    values = []
    for _ in range(generations // 10):
        model.run(10)
        values.append(measure(model))
    return np.array(values)


def share_between(model, low, high):
    return np.mean((low < model.deltas) & (model.deltas <= high))


def scope(**parameters):
    return Desk(**parameters).do("why", "words")["why"]["story"]["scope"]


def test_every_preset_has_a_story():
    assert set(STORIES) == {*PRESETS, *ENCOUNTERS}


def test_a_story_holds_only_under_the_settings_that_were_checked():
    assert scope(game="trust", rng=7) == ""
    assert scope(game="trust", structure="well_mixed") == ""
    assert scope(R=3.5) == ""
    assert "(R = 4.1)" in scope(R=5.5)
    assert "(R = 3)" in scope(game="snowdrift", R=3.5)
    assert "(Multiplier = 3, β = 0.5)" in scope(game="trust", multiplier=4, beta=1)
    assert "(Number of agents = 10000)" in scope(game="trust", n_agents=100)
    assert "(Lattice)" in scope(structure="moore_lattice")
    assert "(Initial δ = 0)" in scope(initial_delta=np.linspace(0, 1, 10_000))
    assert "rational agents" in scope(agent_type="bounded")


# The reasons


@pytest.mark.parametrize("R", [4.01, 4.1, 4.5, 4.99])
def test_above_four_some_altruists_are_safe_from_the_selfish_and_earn_more_together(R):
    solver = solver_for(Parameters.create(R=R))
    everyone = np.arange(2_001)
    genotypes = {"delta": everyone / 2_000}
    is_safe = solver.lone_payoffs(genotypes, everyone, np.array(0)) == 1
    assert (solver.lone_payoffs(genotypes, everyone, everyone)[is_safe] > 1).any()


def test_in_snowdrift_caring_draws_cooperation_until_it_is_exploited():
    below = np.linspace(0, 0.49, 8)
    assert (np.diff([level("snowdrift", 0.2, delta) for delta in below]) > 0).all()
    assert (np.diff(earns("snowdrift", below, below), axis=0) > 0).all()
    assert earns("snowdrift", [0.51, 1], below) == pytest.approx(1)
    assert earns("snowdrift", below, [0.51, 1]) == pytest.approx(5)


def test_in_the_stag_hunt_only_a_leap_pays():
    below = np.linspace(0, 0.49, 8)
    assert earns("stag_hunt", [0, 0.51], [0, 0.51]) == pytest.approx(np.array([[1.5, 3], [3, 3]]))
    assert (np.diff(earns("stag_hunt", below, below), axis=0) < 0).all()


def test_in_turns_the_selfish_cooperate_with_one_who_answers_in_kind():
    assert earns("sequential_dilemma", [0.181, 0.199], 0) == pytest.approx((4.1 + 1) / 2)
    assert earns("sequential_dilemma", [0, 0.179], 0) == pytest.approx(1)
    assert earns("sequential_dilemma", 0.201, 0) == pytest.approx(0)


def test_the_trustworthy_are_sent_the_coin_and_feed_the_selfish():
    expected = np.array([[1 + 0, 1.5 + 3], [0 + 1.5, 1.5 + 1.5]]) / 2  # leading + following
    assert earns("trust", [0, 0.51], [0, 0.51]) == pytest.approx(expected)
    assert earns("trust", 0.49, 0) == pytest.approx(0)


def test_in_the_ultimatum_game_a_follower_who_cares_is_offered_nothing():
    expected = np.array([[4.5 + 0.5], [4.5 + 0], [0 + 0]]) / 2  # leading + following
    assert earns("ultimatum", [0, 0.001, 0.51], 0) == pytest.approx(expected)


@pytest.mark.parametrize("delta", [0.2, 0.3, 0.4])
def test_a_moderate_altruist_pays_in_only_among_its_own_kind(delta):
    group = {"game": "public_goods", "structure": "well_mixed", "n_agents": 5}
    assert ReciprocityModel(**group, initial_delta=delta).cooperation == 1
    assert ReciprocityModel(**group, initial_delta=[delta, 0, 0, 0, 0]).cooperation == 0
    game = ReciprocityModel(**group).game
    costs = [game.payoff(False, others, 5) - game.payoff(True, others, 5) for others in range(5)]
    assert (np.diff(costs) < 0).all()


def test_an_investment_is_answered_and_that_pays_up_to_a_quarter():
    assert level("investment", 0.2, 0) > level("investment", 0, 0.2) > level("investment", 0, 0)
    for delta, pays in (0, True), (0.24, True), (0.26, False):
        same, more = earns("investment", [delta, delta + 0.005], delta)[:, 0]
        assert (more > same) == pays


def test_a_high_claim_earns_three_and_gives_seven():
    earned = earns("travellers_dilemma", [0, 0.51], [0, 0.51])
    assert earned == pytest.approx(np.array([[2, 5 + 2], [5 - 2, 6]]))


@pytest.mark.parametrize("delta", [0.181, 0.19, 0.21, 0.39])
def test_with_a_way_out_some_altruists_lose_nothing_and_gain_together(delta):
    assert earns("optional_dilemma", [0, delta], 0) == pytest.approx(2)
    assert earns("optional_dilemma", delta, delta) > 2.1


def test_in_the_inspection_game_only_the_risk_differs():
    below = np.linspace(0, 0.19, 5)
    assert earns("inspection", below, below) == pytest.approx(1)
    assert (earns("inspection", [0.21, 0.5, 1], below) < 1).all()
    # Where the means are equal, the growth rate at a small β is β²/2 × the gain in variance.
    assert (invasion_fitness("inspection", below[1:], below[:-1], beta=0.01) > 0).all()
    assert (invasion_fitness("inspection", below[1:], below[:-1]) > 0).all()


# What evolves


@both_structures
def test_snowdrift_ends_just_below_a_half(structure):
    model = run("snowdrift", structure, 1_000)
    assert share_between(model, 0.47, 0.5) > 0.9
    assert model.cooperation > 0.95


@both_structures
def test_the_stag_hunt_ends_above_a_half(structure):
    model = run("stag_hunt", structure, 300)
    assert share_between(model, 0.5, 1) > 0.9
    assert model.cooperation > 0.95


@both_structures
def test_those_who_answer_in_kind_spread_fast(structure):
    model = run("sequential_dilemma", structure, 100)
    assert share_between(model, 0.18, 0.2) > 0.5
    assert model.cooperation > 0.95


@pytest.mark.parametrize(
    ("structure", "low", "high"), [("lattice", 0.01, 0.05), ("well_mixed", 0.14, 0.19)]
)
def test_the_trustworthy_level_off(structure, low, high):
    model = run("trust", structure, 200)
    assert low < series(model, 300, lambda model: share_between(model, 0.5, 1)).mean() < high


@both_structures
def test_ultimatum_players_stay_selfish(structure):
    model = run("ultimatum", structure, 500)
    moves = measure_moves(model)
    assert np.mean(model.deltas == 0) > 0.9
    assert moves["leader_mean_move"] == pytest.approx(0.1, abs=0.01)
    assert moves["follower_plays_accept"] > 0.99


@pytest.mark.slow
def test_paying_in_comes_sooner_on_the_lattice_and_can_fall_back_if_well_mixed():
    assert run("public_goods", "lattice", 150).cooperation > 0.9
    mixed = series(run("public_goods", "well_mixed", 0), 4_000)
    assert mixed[:10].max() < 0.9 < mixed.max()
    # The story says only that it can. Of the seeds 1 to 8, five fall this far.
    assert (np.maximum.accumulate(mixed) - mixed).max() > 0.25


@pytest.mark.slow
@both_structures
def test_investors_settle_near_a_quarter(structure):
    model = run("investment", structure, 0)
    assert measure_moves(model)["mean_move"] == pytest.approx(2.7, abs=0.05)
    model.run(1_500)
    assert model.mean_delta == pytest.approx(0.25, abs=0.04)
    assert measure_moves(model)["mean_move"] == pytest.approx(3, abs=0.05)


@pytest.mark.parametrize(("structure", "claim"), [("lattice", 5), ("well_mixed", 3)])
def test_two_kinds_of_traveller_live_side_by_side(structure, claim):
    model = run("travellers_dilemma", structure, 200)
    claims = series(model, 300, lambda model: measure_moves(model)["mean_move"])
    assert claim - 0.3 < claims.mean() < claim
    assert 0.05 < share_between(model, 0.5, 1) < 0.95


@pytest.mark.slow
def test_with_a_way_out_cooperation_takes_the_lattice_and_comes_and_goes_if_well_mixed():
    def cooperators(model):
        return measure_moves(model)["plays_cooperate"]

    assert series(run("optional_dilemma", "lattice", 1_500), 500, cooperators).min() > 0.8
    mixed = series(run("optional_dilemma", "well_mixed", 0), 5_000, cooperators)
    first_rise = np.flatnonzero(mixed > 0.7)[0]
    assert mixed[first_rise:].min() < 0.2


@pytest.mark.slow
@both_structures
def test_employers_come_to_inspect_seldom(structure):
    model = run("inspection", structure, 2_000)
    moves = measure_moves(model)
    assert share_between(model, 0.16, 0.2) > 0.9
    assert moves["first_plays_inspect"] < 0.15
    assert moves["second_plays_shirk"] == pytest.approx(1 / 3, abs=0.04)


def story_in(desk):
    return desk.do("why", "words")["why"]["story"]


def test_the_travellers_scenario_has_a_story_for_its_own_bonus():
    desk = Desk(rng=SEED)
    desk.do("scenario", "travellers")
    story = story_in(desk)
    assert ("3.8" in story["text"], story["scope"]) == (True, "")
    solver = solver_for(desk.model.parameters)
    both = np.arange(2)
    payoffs = solver.lone_payoffs({"delta": np.array([0, 0.6])}, both[:, None], both)
    assert payoffs == pytest.approx(np.array([[2, 6.2], [3.8, 6]]))
    desk.run(100)
    assert measure_moves(desk.model)["mean_move"] > 5
    assert share_between(desk.model, 0.5, 1) > 0.4

    desk.do("set", {"bonus": "3"})
    assert "(Bonus = 2)" in story_in(desk)["scope"]


@pytest.mark.slow
@pytest.mark.parametrize(("recognition", "delta"), [(1, 0.25), (0.5, 0.130388), (0, 0)])
def test_the_unseen_scenario_has_a_story_for_every_recognition(recognition, delta):
    desk = Desk(rng=SEED)
    desk.do("scenario", "unseen")
    desk.do("set", {"recognition": str(recognition)})
    story = story_in(desk)
    assert (story["title"], story["scope"]) == ("Caring pays only if it is seen", "")
    desk.run(1_000)
    # At the end of the range, mutations of the scenario's size, 0.05, lead only upwards.
    assert desk.table().mean_delta[500:].mean() == pytest.approx(delta, abs=0.05)
