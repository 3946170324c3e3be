"""Each step is one whole generation with luck of its own, however a subclass writes it."""

import copy

import mesa
import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from rational_reciprocity import RationalAgent, ReciprocityModel

from .test_engines import assert_same, history

SHARED = {"R": 4.5, "n_agents": 49, "initial_delta": "uniform", "mutation_rate": 0.1, "rng": 1}
needs_events = pytest.mark.skipif(not hasattr(mesa.Model, "run_for"), reason="needs Mesa 3.5")


class Stages(ReciprocityModel):
    def step(self):
        self.reproduce()
        self.mutate()
        self.play()
        self.collect()


class Counting(Stages):
    def step(self):
        self.generation += 1
        super().step()


class Tallying(Stages):
    def step(self):
        self.generation = self.steps
        super().step()


class Copying(ReciprocityModel):
    def reproduce(self):
        self.deltas = np.roll(self.deltas, 1)


def run(kind, generations=12, **settings):
    model = kind(**SHARED | settings)
    model.run(generations)
    return model


@pytest.mark.parametrize("kind", [Stages, Counting, Tallying])
@pytest.mark.parametrize("structure", ["lattice", "well_mixed"])
def test_a_step_made_of_the_stages_is_the_usual_step(kind, structure):
    assert_same(run(kind, structure=structure), run(ReciprocityModel, structure=structure))


def test_also_with_its_own_reproduction():
    assert_same(run(type("Both", (Stages, Copying), {})), run(Copying))


def test_also_with_its_own_mutation_too():
    class Own(Stages, Copying):
        def mutate(self):
            pass

    data = run(Own, game="snowdrift", R=3).datacollector.get_model_vars_dataframe()
    assert list(data.index) == list(range(13))
    frozen = run(Own, game="snowdrift", R=3, initial_delta=0.1).datacollector.model_vars
    assert len(set(frozen["cooperation"])) > 5


def test_the_stages_called_by_hand_are_the_usual_step():
    model = run(ReciprocityModel, 2)
    for _ in range(5):
        Stages.step(model)
    model.run(5)
    assert_same(model, run(ReciprocityModel))


def test_a_replay_or_a_mutation_by_hand_is_no_generation():
    model = run(ReciprocityModel, 2)
    model.mutate()
    model.play()
    assert model.generation == 2


@pytest.mark.parametrize("settings", [{}, {"structure": "well_mixed", "engine": "agents"}])
def test_branches_differ_by_their_seeds_and_the_record_repeats_them(settings):
    trunk = run(ReciprocityModel, 5, **settings)
    branches = [copy.deepcopy(trunk) for _ in range(4)]
    for branch, rng in zip(branches, (11, 11, 12, np.random.default_rng(3)), strict=True):
        branch.reset_rng(rng)
        branch.run(4)
        branch.R = 4.2
        branch.run(4)
    assert_same(*branches[:2])
    assert len({branch.mean_delta for branch in branches}) == 3

    last = branches[-1]
    again = ReciprocityModel(**SHARED | settings | {"rng": last.seed})
    for generation, changes in last.changes:
        again.run(generation - again.generation)
        again.update(**changes)
    again.run(last.generation - again.generation)
    assert_same(again, last)
    assert again.changes == last.changes


def test_a_branch_also_reseeds_what_agents_draw_from():
    a, b, c = (ReciprocityModel(n_agents=9, rng=1) for _ in range(3))
    for model, seed in ((a, 5), (b, 5), (c, 6)):
        model.reset_rng(seed)
    draws = [(model.random.random(), model.rng.random()) for model in (a, b, c)]
    assert draws[0] == draws[1]
    assert set(draws[0]).isdisjoint(draws[2])


def test_a_wrong_seed_changes_nothing():
    model = ReciprocityModel(n_agents=9)
    with pytest.raises(ValueError, match="seed must be"):
        model.update(R=3, rng=-1)
    assert (model.R, model.changes) == (4.1, [])


@pytest.mark.filterwarnings("error")
def test_the_seed_can_be_stored_again_but_not_falsified():
    class Habitual(ReciprocityModel):
        def __init__(self, seed=None):
            self.seed = seed
            super().__init__(n_agents=9, rng=self.seed)
            self.seed = seed

    assert isinstance(Habitual().seed, int)
    model = Habitual(4)
    with pytest.warns(UserWarning, match=r"reset_rng\(5\)"):
        model.seed = 5
    assert model.seed == 4


def interrupting(error, at):
    due = [at]

    def reporter(model):
        if model.generation in due:
            due.clear()
            raise error
        return 0

    return {"x": reporter}


@needs_events
@pytest.mark.parametrize("way", ["run_for", "run_until"])
def test_after_ctrl_c_in_mesas_own_loops_the_run_goes_on(way):
    model = run(ReciprocityModel, 0, model_reporters=interrupting(KeyboardInterrupt, 4))
    with pytest.raises(KeyboardInterrupt):
        getattr(model, way)(10)
    assert model.generation == model.steps == model.time == 3
    model.run(5)
    model.run_for(4)
    assert_same(model, run(ReciprocityModel, model_reporters=interrupting(None, -1)))


@needs_events
def test_ctrl_c_in_an_event_between_two_steps():
    def interrupt():
        raise KeyboardInterrupt

    model = run(ReciprocityModel, 0)
    model.schedule_event(interrupt, at=2.5)
    with pytest.raises(KeyboardInterrupt):
        model.run_for(5)
    model.run_until(12)
    assert_same(model, run(ReciprocityModel))


def test_ctrl_c_takes_back_writes_changes_and_rows_of_every_kind():
    class Busy(ReciprocityModel):
        due = True

        def step(self):
            self.payoffs[:5] += 3
            self.beta += 0.1
            super().step()
            self.payoffs[0] = 1
            self.datacollector.add_table_row("log", {"generation": self.generation})
            if self.generation == 3 and Busy.due:
                Busy.due = False
                raise KeyboardInterrupt

    extra = {"tables": {"log": ["generation"]}, "agent_reporters": {"d": "delta"}}
    model = run(Busy, 0, **extra)
    with pytest.raises(KeyboardInterrupt):
        model.run(5)
    assert len(model.datacollector.get_agent_vars_dataframe()) == 3 * 49
    model.run(10)
    calm = run(Busy, **extra)
    assert_same(model, calm)
    assert (model.changes, model.datacollector.tables) == (calm.changes, calm.datacollector.tables)


def test_an_error_in_the_games_leaves_no_half_generation():
    class Brittle(RationalAgent):
        broken = False

        def cooperation_probability(self, opponent):
            return super().cooperation_probability(opponent) / (not self.broken)

    model = history(3, agent_type=Brittle, n_agents=25)
    model.agents.set("broken", True)
    with pytest.raises(ZeroDivisionError):
        model.step()
    model.agents.set("broken", False)
    model.run(3)
    assert_same(model, history(6, n_agents=25))


@pytest.mark.parametrize("place", ["reproduce", "mutate", "play", "collect", "step", "agent"])
@pytest.mark.parametrize("updating", ["synchronous", "asynchronous"])
@pytest.mark.parametrize("collector", ["ours", "Mesa's"])
def test_a_step_that_fails_anywhere_is_taken_back(place, updating, collector):
    def history_with(failures):
        def fail(model):
            if model.generation == 3 and failures:
                model.has_failed = True
                raise failures.pop()

        def stage(self):
            getattr(ReciprocityModel, place)(self)
            fail(self)

        class Failing(RationalAgent):
            def step(self):
                if place == "agent" and self.index == 5:
                    fail(self.model)

        kind = type("Brittle", (ReciprocityModel,), {} if place == "agent" else {place: stage})
        reporters = {"agent_reporters": {"d": "delta"}}
        model = run(kind, 0, agent_type=Failing, updating=updating, **reporters)
        if collector == "Mesa's":
            model.datacollector = mesa.DataCollector({"c": "cooperation"}, **reporters)
        if failures:
            with pytest.raises(LookupError):
                model.run(5)
            assert (model.generation, model.steps, hasattr(model, "has_failed")) == (2, 2, False)
        model.run(5 - model.generation)
        return model

    broken, calm = history_with([LookupError]), history_with([])
    assert_same(broken, calm)
    assert_frame_equal(*(m.datacollector.get_agent_vars_dataframe() for m in (broken, calm)))


@pytest.mark.parametrize("reader", ["play", "reporter"])
def test_an_attribute_that_is_set_too_late_gets_advice(reader):
    class Costly(ReciprocityModel):
        def __init__(self):
            reporters = {"paid": lambda model: model.cost} if reader == "reporter" else None
            super().__init__(n_agents=9, model_reporters=reporters)
            self.cost = 1

        def play(self):
            super().play()
            if reader == "play":
                self.payoffs = self.payoffs - self.cost

    with pytest.raises(ValueError, match=r"super\(\).__init__\(\), so set self.cost before"):
        Costly()
