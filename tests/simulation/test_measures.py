"""Looking at the model never changes it, and every measure equals a plain recount."""

import copy
import pickle
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from rational_reciprocity import Personality, RationalAgent, ReciprocityModel, Trait
from rational_reciprocity.parameters.columns import COLUMNS, SHARES

from .test_engines import assert_same, history

N = 9
DELTAS = st.sampled_from([0, 0.1, 0.15, 0.19, 0.2, 0.7, 1])
PLACES = st.integers(0, N - 1)


class Policed(ReciprocityModel):
    def reproduce(self):
        self.payoffs = self.payoffs - 4 * (1 - np.nan_to_num(self.cooperation_rates))
        super().reproduce()


class Watcher(RationalAgent):
    def cooperation_probability(self, opponent):
        liked = not opponent.last_games or self.model.cooperation_rates[opponent.index] > 0.2
        return liked * super().cooperation_probability(opponent)


class Restated(RationalAgent):
    def utility(self, own, other, delta):
        return super().utility(own, other, delta)


def spread(model):
    return model.deltas.std()


def look_at_everything(model):
    measures = [getattr(model, name) for name in (*COLUMNS, "personalities", "cooperation_rates")]
    return [*measures, model.delta_distribution(), *model.cooperation_by_delta()]


class Twins(RuleBasedStateMachine):
    """Both are changed alike, but only the first is looked at and collects data."""

    @initialize(
        kind=st.sampled_from([ReciprocityModel, ReciprocityModel, Policed]),
        agent_type=st.sampled_from(["rational", "rational", Watcher, Restated]),
        structure=st.sampled_from(["lattice", "well_mixed", "small_world"]),
        recognition=st.sampled_from([1, 0.5]),
        collectors=st.fixed_dictionaries(
            {},
            optional={
                "collect_distribution": st.just(True),
                "collect_reciprocity": st.just(True),
                "model_reporters": st.just({"spread": spread}),
                "agent_reporters": st.just({"kind": "personality"}),
            },
        ),
    )
    def build(self, kind, collectors, **shared):
        shared |= {"n_agents": N, "R": 4.5, "initial_delta": 0.15, "mutation_rate": 0.2, "rng": 1}
        self.models = [kind(**shared, **collectors), kind(**shared, collect_every=0)]
        self.views = []
        self.note_the_players()

    def note_the_players(self):
        unseen = copy.deepcopy(self.models[1])
        self.players, self.game = unseen.deltas, unseen.game

    @rule()
    def step(self):
        for model in self.models:
            model.step()
        self.note_the_players()

    @rule(pairs=st.none() | st.lists(st.tuples(PLACES, PLACES), min_size=1, max_size=6))
    def replay(self, pairs):
        for model in self.models:
            model.play(pairs)
        self.note_the_players()

    @rule(stage=st.sampled_from(["reproduce", "mutate"]))
    def one_stage(self, stage):
        for model in self.models:
            getattr(model, stage)()

    @rule()
    def keep_a_view(self):
        self.views = [model.deltas.reshape(3, 3) for model in self.models]

    @rule(row=st.integers(0, 2), delta=DELTAS)
    def write_through_the_view(self, row, delta):
        for view in self.views:
            view[row] = delta

    @rule(place=PLACES, delta=DELTAS, way=st.sampled_from(["array", "agent", "all", "payoff"]))
    def write(self, place, delta, way):
        for model in self.models:
            if way == "array":
                model.traits["delta"][place] = delta
            elif way == "agent":
                list(model.agents)[place].delta = delta
            elif way == "all":
                model.deltas = delta
            else:
                model.payoffs[place] = 20 * delta

    @rule(
        change=st.sampled_from([{"R": 4.1}, {"game": "snowdrift"}, {"recognition": 0}, {"rng": 5}])
    )
    def update(self, change):
        for model in self.models:
            model.update(**change)

    @rule(clone=st.sampled_from([copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))]))
    def go_on_with_copies(self, clone):
        self.models = [clone(model) for model in self.models]

    @rule()
    def look(self):
        seen, unseen = self.models[0], copy.deepcopy(self.models[1])
        np.testing.assert_equal(look_at_everything(seen), look_at_everything(unseen))
        np.testing.assert_equal([seen.deltas, seen.payoffs], [unseen.deltas, unseen.payoffs])
        self.recount(unseen)

    @rule()
    def glance(self):
        assert self.models[0].mean_delta == statistics.mean(copy.deepcopy(self.models[1]).deltas)

    def teardown(self):
        if hasattr(self, "models"):
            self.look()

    def recount(self, model):
        deltas = model.deltas.tolist()
        kinds = [model.game.personality(delta) for delta in deltas]
        assert model.mean_delta == statistics.mean(deltas)
        assert [getattr(model, name) for name in SHARES] == list(map(kinds.count, Personality))
        assert list(model.delta_distribution(4) * N) == pytest.approx(
            np.histogram(deltas, 4, (0, 1))[0]
        )

        games = [(self.players[a.index], game) for a in model.agents for game in a.last_games]
        table = [[self.game.P, self.game.T], [self.game.S, self.game.R]]
        payoffs = [table[game.cooperated][game.opponent_cooperated] for _, game in games]
        assert [game.payoff for _, game in games] == payoffs
        assert model.mean_payoff == pytest.approx(np.mean(payoffs))
        assert model.cooperation == pytest.approx(np.mean([game.cooperated for _, game in games]))
        by_delta = np.zeros((3, 4))
        for delta, game in games:
            by_delta[:, min(int(4 * delta), 3)] += 1, game.cooperated, game.opponent_cooperated
        np.testing.assert_equal(model.cooperation_by_delta(4), by_delta)


TestTwins = Twins.TestCase
TestTwins.settings = settings(max_examples=150, stateful_step_count=20)


@given(st.lists(st.floats(1e-9, 1) | st.just(0.0), min_size=2, max_size=40))
def test_the_mean_is_the_exact_one_rounded_once(deltas):
    model = ReciprocityModel(structure="well_mixed", n_agents=len(deltas), initial_delta=deltas)
    assert model.mean_delta == statistics.mean(deltas)


@pytest.mark.parametrize("n_agents", [10_000, 250_000])
def test_an_assumed_mean_on_a_threshold_is_on_it(n_agents):
    model = history(2, n_agents=n_agents, initial_delta=0.2, recognition=0.8, mutation_rate=0)
    assert (model.mean_delta, model.cooperation) == (0.2, 0)


def test_a_delta_with_a_wide_range_has_its_mean_and_its_own_bins():
    class Wide(RationalAgent):
        delta = Trait("uniform", -300, 1)

    model = ReciprocityModel(agent_type=Wide, n_agents=9, rng=1)
    assert model.mean_delta == statistics.mean(model.deltas) < -1
    counts = np.histogram(model.deltas, 7, range=(-300, 1))[0]
    assert model.delta_distribution(7) == pytest.approx(counts / 9)


def test_a_stage_reads_the_rates_of_the_games_that_were_played():
    class Checking(ReciprocityModel):
        def reproduce(self):
            cooperated = np.isin(self.payoffs, [self.R, self.S])
            np.testing.assert_equal(self.cooperation_rates, cooperated)
            super().reproduce()

    model = Checking(structure="well_mixed", n_agents=101, initial_delta="uniform", rng=1)
    model.run(3)
    assert 0 < model.cooperation < 1


def test_a_hook_that_reads_the_first_round_before_it_ends_is_told():
    class Hasty(RationalAgent):
        def cooperation_probability(self, opponent):
            return self.model.cooperation_rates[opponent.index]

    with pytest.raises(ValueError, match="from generation 1 on"):
        ReciprocityModel(agent_type=Hasty, n_agents=9)


def test_counting_agents_with_a_random_utility_leaves_their_luck_alone():
    class Fickle(RationalAgent):
        def utility(self, own, other, delta):
            return own + self.random.gauss(0, 2) + self.rng.normal()

    a, b = (history(3, agent_type=Fickle, n_agents=25, collect_every=every) for every in (0, 1))
    np.testing.assert_equal(a.payoffs, b.payoffs)


def test_counts_follow_an_ordinary_attribute_that_the_utility_reads():
    class Moody(RationalAgent):
        kind = False

        def utility(self, own, other, delta):
            return other if self.kind else own

    model = ReciprocityModel(agent_type=Moody, n_agents=9)
    assert model.unconditional_defectors == 9
    model.agents.set("kind", True)
    assert model.unconditional_cooperators == 9


@pytest.mark.parametrize("settings", [{}, {"recognition": 0.5}])
def test_another_thread_may_look_while_the_model_runs(settings):
    """As Mesa's SolaraViz does."""
    shared = {"n_agents": 2_500, "mutation_rate": 0.3} | settings
    model, usual = history(0, **shared), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(model.run, 1_500)
            while not running.done():
                assert 0 <= model.mean_delta <= 1
                assert model.generation % 3 or len(model.deltas) == 2_500
            running.result()
    finally:
        sys.setswitchinterval(usual)
    assert_same(model, history(1_500, **shared))
