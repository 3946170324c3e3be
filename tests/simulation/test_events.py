"""Asynchronous updating. Statistical bounds are p = 1e-5, or 4.5 standard errors."""

import pickle
from collections import Counter, defaultdict
from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from rational_reciprocity import BoundedAgent, Game, Mix, RationalAgent, ReciprocityModel, Trait
from rational_reciprocity.games.equilibria import RULES
from rational_reciprocity.parameters import UPDATE_RULES
from rational_reciprocity.simulation.engines import numbering

from .classes import AGENT_TYPES, Echo, Tithed, Wary, name_of
from .test_engines import assert_same, history
from .test_update_rules import chances_by_definition

ONE_BY_ONE = {"updating": "asynchronous"}
PAW = nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3)])


def exact_next_generation(model, start, games, cost):
    """The chance of each population of bounded agents after N events, from the Markov chain.

    `games` lists (player, opponent) for each side that counts.
    """
    n, table = len(start), np.array([[model.P, model.T], [model.S, model.R]])
    chances = {start: 1.0}
    for _ in range(n):
        after = defaultdict(float)
        for state, chance in chances.items():
            combine = np.mean if model.payoff_mode == "mean" else np.sum
            earned = [[table[state[a], state[b]] for a, b in games if a == i] for i in range(n)]
            payoffs = np.array(list(map(combine, earned))) - cost * np.array(state)
            parents = chances_by_definition(model, payoffs)
            after[state] += chance * (1 - model.replacement_rate)
            for place, parent in product(range(n), repeat=2):
                born = (*state[:place], state[parent], *state[place + 1 :])
                after[born] += chance * model.replacement_rate * parents[place, parent] / n
        chances = after
    return chances


@pytest.mark.parametrize("rule", UPDATE_RULES)
@pytest.mark.parametrize(
    ("settings", "pairs"),
    [
        ({"structure": PAW, "beta": 0.7}, None),
        ({"structure": PAW, "payoff_mode": "mean", "agent_type": Tithed, "beta": 2}, None),
        ({"structure": PAW, "fitness": "linear", "replacement_rate": 0.5}, None),
        ({"structure": "well_mixed", "n_agents": 4, "beta": 1.5}, [(0, 1), (2, 2), (3, 1), (1, 0)]),
    ],
    ids=["sums", "means and costs", "linear", "own pairs"],
)
def test_a_generation_is_n_events_that_each_see_the_last(rule, settings, pairs):
    settings = {"agent_type": "bounded", "update_rule": rule, "mutation_rate": 0} | settings
    model, start = ReciprocityModel(Game(3, 0, 4, 1), rng=1, **ONE_BY_ONE, **settings), (1, 0, 1, 0)
    seen = Counter()
    for _ in range(1000):
        model.traits["cooperates"][:] = start
        model.play(pairs)
        model.reproduce()
        seen[tuple(model.traits["cooperates"].astype(int).tolist())] += 1

    games = [side for a, b in pairs or PAW.edges for side in {(a, b), (b, a)}]
    exact = exact_next_generation(model, start, games, 0.5 * (settings["agent_type"] is Tithed))
    for state in product((0, 1), repeat=4):
        assert stats.binomtest(seen[state], 1000, min(exact.get(state, 0), 1)).pvalue > 1e-5 / 16


@pytest.mark.parametrize("mode", ["sum", "mean"])
@pytest.mark.parametrize(
    "settings",
    [
        {"structure": "lattice", "width": 3, "height": 11},
        {"structure": "scale_free", "n_agents": 33},
        {"structure": "well_mixed", "n_agents": 33},
        {"structure": "well_mixed", "n_agents": 33, "assortment": 0.4},
    ],
    ids=str,
)
def test_after_the_events_everyone_has_the_payoff_of_its_present_games(settings, mode):
    model = history(
        0, agent_type=Tithed, mutation_rate=0.3, payoff_mode=mode, **ONE_BY_ONE, **settings
    )
    table = np.array([[model.P, model.T], [model.S, model.R]])
    for _ in range(20):
        partners = [[game.opponent.index for game in agent.last_games] for agent in model.agents]
        model.reproduce()
        acts = model.traits["cooperates"].astype(int)
        earned = [getattr(np, mode)(table[acts[i], acts[js]]) for i, js in enumerate(partners)]
        np.testing.assert_allclose(model.payoffs, earned - 0.5 * acts, atol=1e-12)
        model.play()


def test_a_newborn_replays_with_new_luck_and_in_the_game_of_the_moment():
    model = history(0, game="snowdrift", initial_delta=0.1, mutation_rate=0, **ONE_BY_ONE)
    before = model.payoffs
    model.reproduce()
    assert (model.payoffs != before).mean() > 0.5

    model = history(0, structure="well_mixed", initial_delta=0, mutation_rate=0, **ONE_BY_ONE)
    model.P = 0.5
    model.reproduce()
    assert set(model.payoffs) == {1, 0.5}
    untouched = np.exp(-2)  # neither of the pair was drawn
    assert (model.payoffs == 1).mean() == pytest.approx(
        untouched, abs=4.5 * (untouched / 5e3) ** 0.5
    )


@pytest.mark.parametrize("replacement_rate", [1, 0.3])
def test_only_newborns_mutate_and_each_trait_at_its_own_rate(replacement_rate):
    class Tagged(RationalAgent):
        tag = Trait(-1, low=-2, high=3, mutation_rate=0.5)

    model = history(
        1, agent_type=Tagged, structure=nx.empty_graph(10_000), initial_delta=0, mutation_rate=0.1,
        replacement_rate=replacement_rate, **ONE_BY_ONE,
    )  # fmt: skip
    for name, start, rate in (("delta", 0, 0.1), ("tag", -1, 0.5)):
        mutants = model.traits[name][model.traits[name] != start]
        chance = 1 - (1 - rate * replacement_rate / 10_000) ** 10_000
        assert stats.binomtest(len(mutants), 10_000, chance).pvalue > 1e-5
    assert stats.kstest(mutants, stats.uniform(-2, 5).cdf).pvalue > 1e-5


@pytest.mark.filterwarnings("ignore:The payoffs were changed", "ignore:Remembered answers")
@pytest.mark.parametrize(
    ("number", "agent_type"), list(enumerate(AGENT_TYPES)), ids=map(name_of, AGENT_TYPES)
)
@pytest.mark.parametrize("extra", [{}, {"recognition": 0.6}, {"assortment": 0.3}], ids=str)
def test_own_classes_have_one_history_on_every_engine(number, agent_type, extra):
    shared = {
        "agent_type": agent_type, "n_agents": 25, "mutation_rate": 0.1,
        "structure": "well_mixed" if "assortment" in extra else "lattice",
        "update_rule": UPDATE_RULES[number % 4], "equilibrium": RULES[number % 3],
    }  # fmt: skip
    a, b = (history(6, engine=e, **ONE_BY_ONE, **shared, **extra) for e in ("auto", "agents"))
    assert_same(a, b)
    np.testing.assert_array_equal(a.classes, b.classes)


class Taxed(RationalAgent):
    traits_only = True

    def fitness_cost(self):
        return 2 + self.delta


class Favoured(RationalAgent):
    traits_only = True

    def step(self):
        self.payoff += self.index % 5


@pytest.mark.filterwarnings("ignore:The payoffs were changed")
@pytest.mark.parametrize("agent_type", [Taxed, Favoured])
@pytest.mark.parametrize("rule", ["proportional", "best"])
def test_costs_and_bonuses_weigh_alike_on_every_engine(agent_type, rule):
    shared = {"agent_type": agent_type, "structure": "well_mixed", "n_agents": 100} | ONE_BY_ONE
    assert_same(*(history(4, engine=e, update_rule=rule, **shared) for e in ("auto", "agents")))


def test_a_newborns_cost_may_follow_from_what_it_has_earned():
    class Halved(RationalAgent):
        def fitness_cost(self):
            return self.payoff / 2

    model = history(0, agent_type=Halved, n_agents=36, initial_delta=0, **ONE_BY_ONE)
    model.reproduce()
    assert set(model.payoffs) == {2}


@pytest.mark.parametrize("agent_type", [Wary, Echo])
def test_a_memory_that_fills_up_between_two_events_changes_nothing(agent_type, monkeypatch):
    shared = {"agent_type": agent_type, "n_agents": 25, "initial_delta": 0.3, "mutation_rate": 0.4}
    roomy = history(**shared, **ONE_BY_ONE)
    monkeypatch.setattr(numbering, "FIRST_ROOM_FOR_GENOTYPES", 4)
    monkeypatch.setattr(numbering, "FIRST_ROOM_FOR_PAIRS", 4)
    assert_same(history(**shared, **ONE_BY_ONE), roomy)


def test_an_agent_object_is_of_its_new_class_when_it_is_asked():
    class Keen(BoundedAgent):
        def cooperation_probability(self, opponent):
            kinds = [self.model.agent_types[self.model.classes[a.index]] for a in (self, opponent)]
            assert [type(self), type(opponent)] == kinds
            return 1

    model = history(3, agent_type=Mix(Keen, RationalAgent), n_agents=36, **ONE_BY_ONE)
    assert len(model.agents_by_type[Keen]) == (model.classes == 0).sum() != 18


def test_a_hook_writes_into_the_living_population():
    class Repentant(RationalAgent):
        def fitness_cost(self):
            if self.model.generation:
                self.delta = 1
            return 0

    model = history(0, agent_type=Repentant, n_agents=36, initial_delta=0, **ONE_BY_ONE)
    model.reproduce()
    assert 0 < model.mean_delta == model.deltas.mean() < 1


def test_events_that_are_cut_short_are_taken_back():
    class Interrupted(RationalAgent):
        patience = np.inf

        def cooperation_probability(self, opponent):
            Interrupted.patience -= 1
            if Interrupted.patience == 0:
                raise KeyboardInterrupt
            return super().cooperation_probability(opponent)

    shared = {"agent_type": Mix(Interrupted, BoundedAgent), "n_agents": 36} | ONE_BY_ONE
    model, Interrupted.patience = history(1, **shared), 60
    with pytest.raises(KeyboardInterrupt):
        model.step()
    model.run(3)
    assert_same(model, history(4, **shared))


@pytest.mark.parametrize("structure", ["lattice", "well_mixed", "small_world"])
def test_a_pickled_run_goes_on_alike_and_old_arrays_stay(structure):
    model = history(3, structure=structure, n_agents=100, **ONE_BY_ONE)
    copy, kept = pickle.loads(pickle.dumps(model)), model.deltas
    then = kept.copy()
    model.run(3)
    copy.run(3)
    assert_same(model, copy)
    np.testing.assert_array_equal(kept, then)


def test_payoffs_that_were_changed_by_hand_count_but_get_a_warning():
    model = history(0, structure="well_mixed", n_agents=400, update_rule="best", **ONE_BY_ONE)
    richest = model.deltas[7]
    model.payoffs[7] = 100
    with pytest.warns(UserWarning, match="fitness_cost"):
        model.step()
    assert (model.deltas == richest).sum() > 1


def test_two_generations_of_events_need_a_round_between_them():
    model = history(2, n_agents=36, **ONE_BY_ONE)
    model.reproduce()
    with pytest.raises(ValueError, match=r"Call play\(\) between"):
        model.reproduce()


def test_a_cost_that_leaves_a_newborn_below_zero_is_refused():
    class Ruinous(RationalAgent):
        traits_only = True

        def fitness_cost(self):
            return 100.0 * (self.delta > 0)

    for engine in ("auto", "agents"):
        model = history(
            0, agent_type=Ruinous, engine=engine, n_agents=36, initial_delta=0, fitness="linear",
            mutation_rate=0.5, **ONE_BY_ONE,
        )  # fmt: skip
        with pytest.raises(ValueError, match=r"Ruinous\.fitness_cost leaves one below 0"):
            model.reproduce()
        assert not model.deltas.any()


@pytest.mark.parametrize("seed", range(20))
def test_the_engines_agree_on_costs_after_a_write_without_play(seed):
    class Costly(RationalAgent):
        traits_only = True

        def fitness_cost(self):
            return 10 * self.delta

    shared = {"structure": "well_mixed", "n_agents": 20, "mutation_rate": 0, "beta": 2, "rng": seed}
    models = [
        history(0, agent_type=Costly, engine=engine, initial_delta=0, **shared, **ONE_BY_ONE)
        for engine in ("auto", "agents")
    ]
    for model in models * 3:
        model.deltas[:8] = 0.1
        model.step()
    assert_same(*models)
