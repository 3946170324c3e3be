"""The server's side of the panel "Why it works"."""

import itertools
import warnings

import numpy as np
import pytest

from examples.mimics import Mimic
from examples.spite import Spiteful
from rational_reciprocity import (
    ContinuousGame,
    Encounter,
    MatrixGame,
    Mix,
    OutcomeAgent,
    RationalAgent,
    ReciprocityModel,
)
from rational_reciprocity.server.explanations import why

from .conftest import Desk


class Cournot(ContinuousGame):
    low, high = 10, 0

    def payoff(self, own, other):
        return own * (10 - own - other / 2)


class Lottery(Encounter):
    def play(self, players, rng):
        return rng.random(players.shape), np.zeros(players.shape)


class Moralist(OutcomeAgent):
    def value(self, outcome):
        universal = outcome.payoff_if(outcome.action, outcome.action)
        return (1 - self.delta) * outcome.payoff + self.delta * universal


class Unpromising(RationalAgent):
    def utility(self, own, other, delta):
        return own + delta * other


class Taxed(ReciprocityModel):
    pass


@pytest.fixture(autouse=True)
def nothing_kept(monkeypatch):
    monkeypatch.setattr(why, "_kept", {})


@pytest.fixture(autouse=True)
def stopped_clock(monkeypatch):
    """No result may depend on the machine's speed. The coarsest maps keep the tests quick."""
    set_clock(monkeypatch, lambda: 0)
    monkeypatch.setattr(why.maps, "SIZES", (12,))


def set_clock(monkeypatch, clock):
    monkeypatch.setattr(why.maps, "clock", clock)
    monkeypatch.setattr(why.points, "clock", clock)


def ask(part, **parameters):
    return Desk(n_agents=16, **parameters).do("why", part)["why"]


def table(maps, name):
    return np.frombuffer(maps[name], "<f8").reshape(len(maps["deltas"]), -1)


def steps(**parameters):
    return " ".join(step["text"] for step in ask("words", **parameters)["steps"])


def test_the_maps_of_the_dilemma_have_its_payoffs_and_their_growth_rates():
    maps = ask("maps")
    corners = np.ix_([0, -1], [0, -1])
    assert table(maps, "payoffs")[corners].tolist() == [[1, 5], [0, 4.1]]
    expected = 0.5 * np.array([[0, 5 - 4.1], [0 - 1, 0]])
    assert table(maps, "growth")[corners] == pytest.approx(expected)
    tie, gain, loss, _ = np.frombuffer(maps["growth_shades"], np.uint8)[[0, 11, -12, -1]]
    assert loss < tie < gain


def test_the_maps_follow_the_settings():
    kin = ask("maps", structure="well_mixed", assortment=0.25)
    assert table(kin, "payoffs")[-1, 0] == pytest.approx(0.25 * 4.1)
    for rule, earned in ("mixed", 1.5), ("payoff_dominant", 3):
        assert table(ask("maps", game="stag_hunt", equilibrium=rule), "payoffs")[0, 0] == earned
    # Only a leader who sees the honest follower sends it the coin, of which it keeps 1.5.
    for recognition in 0, 0.4, 1:
        maps = ask("maps", game="trust", recognition=recognition)
        assert table(maps, "payoffs")[-1, 0] == pytest.approx(recognition * 1.5 / 2)


@pytest.mark.parametrize(
    "parameters",
    [
        {"game": "snowdrift"},
        {"game": "trust", "recognition": 0.3},
        {"game": "investment", "recognition": 0.5},
        {"agent_type": Mimic, "price": 0.5, "S": 1, "P": 2},
    ],
)
def test_under_linear_fitness_a_mutant_breeds_as_it_earns(parameters):
    maps = ask("maps", fitness="linear", structure="well_mixed", assortment=0.2, **parameters)
    payoffs = table(maps, "payoffs")
    assert np.exp(table(maps, "growth")) == pytest.approx(payoffs / payoffs.diagonal(), rel=1e-5)


def test_the_investment_game_rests_at_half_its_spillover():
    rising, point, falling, _ = ask("points", game="investment", spillover=0.4)["places"]
    assert (rising["kind"], falling["kind"]) == ("up", "down")
    assert point["low"] == point["high"] == pytest.approx(0.2, abs=1e-4)
    assert point["text"] == "Small mutations lead here from both sides. No lone mutant does better."


def test_an_outcome_agents_morality_rests_at_the_assortment():
    unseen_kin = {"recognition": 0, "assortment": 0.25, "structure": "well_mixed"}
    places = ask("points", game="investment", agent_type=Moralist, **unseen_kin)["places"]
    assert places[1]["low"] == pytest.approx(0.25, abs=1e-4)


def test_an_end_that_holds_is_not_passed_off_as_drift():
    places = ask("points", game="ultimatum")["places"]
    assert [place["kind"] for place in places] == ["boundary", "neutral", "neutral"]
    assert "cannot take δ away" in places[0]["text"]
    assert ["Beyond a jump" in place["text"] for place in places] == [False, False, True]


@pytest.mark.slow
def test_unsettled_play_is_told_on_the_page_and_not_in_the_log():
    class Chase(ContinuousGame):
        low, high = 0, 1

        def payoff(self, own, other):
            return -((own - 0.05 - 3.7 * other * (1 - other)) ** 2)

    with pytest.warns(UserWarning, match="not settled"):
        desk = Desk(game=Chase, n_agents=16)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert "did not settle" in desk.do("why", "maps")["why"]["warnings"][0]
        points = ask("points", game=Cournot, agent_type=Spiteful)
    assert "did not settle" in points["warnings"][0]
    assert points["places"][1]["low"] == pytest.approx(-0.25, abs=1e-4)


def test_a_noisy_slope_is_told_on_the_page_and_not_in_the_log():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert "too noisy" in ask("points", game="investment", beta=1e-13)["warnings"][0]


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ({"game": "public_goods"}, "in groups"),
        ({"game": Lottery}, "Lottery has a play of its own"),
        ({"agent_type": "bounded"}, "no δ"),
        ({"agent_type": Mix(RationalAgent, Spiteful)}, "a Mix"),
        ({"agent_type": Unpromising}, "traits_only"),
        ({"recognition": 0.5}, "always see δ"),
        ({"perception_noise": 0.1}, "see it exactly"),
    ],
)
def test_a_run_without_maps_is_told_why(parameters, reason):
    assert reason in ask("words", **parameters)["no_maps"]
    assert reason in ask("maps", **parameters)["left_out"]


def test_the_caveats_are_those_of_the_run():
    def caveats(**parameters):
        return " ".join(ask("words", **parameters)["caveats"])

    for words, parameters in {
        "neighbours": {"structure": "lattice"},
        "rewards risk": {"fitness": "exponential"},
        "another rule": {"update_rule": "fermi"},
        "20% of its games": {"assortment": 0.2},
        "mask at 0": {"agent_type": Mimic},
        "Taxed adds": {"model": Taxed},
    }.items():
        plain = {"structure": "well_mixed", "fitness": "linear"}
        assert words not in caveats(**plain)
        assert words in caveats(**plain | parameters)


@pytest.mark.parametrize(
    ("parameters", "said", "unsaid"),
    [
        ({}, "see each other's δ", "leader"),
        ({"game": "trust"}, "leader foresees", "on average"),
        ({"game": "trust", "recognition": 0}, "Nobody sees", "foresees"),
        ({"game": "investment", "recognition": 0.3}, "In 30% of games", "leader"),
        ({"recognition": 0.3}, "assumes the population's mean", "on average"),
        ({"game": "public_goods"}, "mean of the others'", "Two agents"),
        ({"game": Lottery}, "its own rules", "best reply"),
        ({"agent_type": Moralist}, "as the class Moralist says", "altruism"),
        ({"agent_type": Mimic}, "less any cost", "see each other"),
        ({"agent_type": Unpromising}, "Unpromising", "Nobody remembers"),
        ({"agent_type": "bounded"}, "parent's action", "δ"),
        ({"beta": 0}, "chance alone", "really earns"),
    ],
)
def test_the_steps_are_those_of_the_run(parameters, said, unsaid):
    assert said in steps(**parameters)
    assert unsaid not in steps(**parameters)


@pytest.mark.parametrize(("seconds", "size"), [(0.01, 98), (0.3, 12), (0.5, None)])
def test_the_maps_are_as_fine_as_there_is_time_for(monkeypatch, seconds, size):
    monkeypatch.setattr(why.maps, "SIZES", (12, 24, 48, 98))
    set_clock(monkeypatch, itertools.count(step=seconds).__next__)
    maps = ask("maps")
    if size is None:
        assert "too long" in maps["left_out"]
    else:
        assert len(maps["deltas"]) == size
        assert bool(maps["warnings"]) == (size < 98)


def test_slow_points_are_left_to_the_command(monkeypatch):
    set_clock(monkeypatch, itertools.count(step=0.5).__next__)
    assert "reciprocity theory" in ask("points", game="investment")["left_out"]


def test_visitors_share_a_few_answers(monkeypatch):
    monkeypatch.setattr(why, "MAX_KEPT", 2)
    first = ask("maps")
    assert ask("maps", rng=5, structure="well_mixed") is first
    assert ask("maps", R=3) != first
    ask("maps", R=2)
    assert ask("maps") is not first


def test_nobody_waits_for_another_visitors_theory():
    kept = ask("maps")
    with why._computing:
        assert ask("maps", R=3) == {"busy": True}
        assert ask("maps") is kept
    assert "deltas" in ask("maps", R=3)


def test_a_changed_constant_of_a_users_game_gets_its_own_maps():
    class Dilemma(MatrixGame):
        actions = ("defect", "cooperate")
        table = ((1, 5), (0, 4))

    assert table(ask("maps", game=Dilemma), "payoffs")[0, 0] == 1
    Dilemma.table = ((2, 5), (0, 4))
    assert table(ask("maps", game=Dilemma), "payoffs")[0, 0] == 2


def test_looking_does_not_change_the_run():
    watched, unwatched = (Desk(game="inspection", n_agents=100, mutation_rate=0.1) for _ in "ab")
    for part in "words", "maps", "points":
        watched.do("why", part)
        watched.run(5)
        unwatched.run(5)
    assert watched.table().equals(unwatched.table())


def test_an_unknown_question_is_refused():
    assert "words, maps and points" in Desk(n_agents=16).ask("why", ["maps"])["message"]
