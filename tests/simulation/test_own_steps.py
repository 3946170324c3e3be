"""A step of one's own may hold several generations, or one without births."""

import mesa
import numpy as np
import pytest

from rational_reciprocity import RationalAgent, ReciprocityModel, fixation, load_scan, scan
from rational_reciprocity.simulation import mesa_internals
from rational_reciprocity.simulation.clock import run_to

from .test_clock import Copying, run
from .test_engines import assert_same

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def state(model):
    return model.generation, model.deltas.tolist(), model.payoffs.tolist()


class Season(ReciprocityModel):
    def step(self):
        for _ in range(4):
            self.reproduce()
            self.mutate()
            self.play()
            self.collect()


class CountedSeason(Season):
    def step(self):
        self.generation += 1
        super().step()


class UsualStepAndThenStages(ReciprocityModel):
    def step(self):
        for _ in range(2):
            super().step()
            self.reproduce()
            self.mutate()
            self.play()
            self.collect()


@pytest.mark.parametrize("kind", [Season, CountedSeason, UsualStepAndThenStages])
@pytest.mark.parametrize(
    "settings",
    [{}, {"structure": "well_mixed"}, {"engine": "agents"}, {"updating": "asynchronous"}],
)
def test_each_pass_through_the_stages_is_a_generation(kind, settings):
    assert_same(run(kind, 3, **settings), run(ReciprocityModel, 12, **settings))


def test_also_in_another_game():
    settings = {"game": "trust", "R": None, "structure": "well_mixed"}
    assert state(run(Season, 3, **settings)) == state(run(ReciprocityModel, 12, **settings))


class Truncation(ReciprocityModel):
    def reproduce(self):
        ranked = np.argsort(self.payoffs, kind="stable")
        super().reproduce(self.rng.choice(ranked[20:], self.n_agents))


class Islands(ReciprocityModel):
    def reproduce(self):
        super().reproduce()
        super().reproduce(self.rng.permutation(self.n_agents))


@pytest.mark.parametrize("kind", [Copying, Truncation, Islands])
def test_also_with_a_reproduce_of_ones_own(kind):
    in_seasons = type("InSeasons", (Season, kind), {})
    assert_same(run(in_seasons, 3, structure="well_mixed"), run(kind, 12, structure="well_mixed"))


def test_a_season_that_fails_is_taken_back_whole():
    failures = [LookupError]

    class Brittle(Season):
        def play(self):
            super().play()
            if self.generation == 7 and failures:
                raise failures.pop()

    model = run(Brittle, 1)
    with pytest.raises(LookupError):
        model.step()
    assert model.generation == 4
    model.run(2)
    assert_same(model, run(ReciprocityModel, 12))


def test_fixation_counts_the_generations_of_a_season():
    settings = {"n_agents": 9, "beta": 0, "trials": 40, "workers": 1, "rng": 1, "progress": False}
    plain = fixation(0.5, 0, **settings)
    in_seasons = fixation(0.5, 0, model=Season, **settings)
    assert in_seasons.probability == plain.probability > 0
    assert plain.mean_time <= in_seasons.mean_time < plain.mean_time + 4


def test_running_to_a_generation_passes_it_by_less_than_a_step():
    model = run(Season, 0)
    run_to(model, 10)
    assert model.generation == 12


def test_a_scan_labels_the_distributions_of_a_season_rightly(tmp_path):
    parameters = {"n_agents": 9, "n_bins": 2}
    spec = {"model": Season, "generations": 12, "record": ["distribution_series"]}
    scan(spec | {"parameters": parameters}, out=tmp_path, workers=1, progress=False)
    assert load_scan(tmp_path).distribution_series.generation.unique().tolist() == [0, 4, 8, 12]


# What cannot be put right gets one warning.


class CountsAfterwards(ReciprocityModel):
    def step(self):
        super().step()
        self.generation += 1


class CountsBeforehand(ReciprocityModel):
    def step(self):
        self.generation += 1
        super().step()


class SelectsTwice(ReciprocityModel):
    def reproduce(self):
        super().reproduce()
        super().reproduce()


class MutatesTwice(ReciprocityModel):
    def mutate(self):
        super().mutate()
        super().mutate()


class WhollyOwnSeason(Season, Copying):
    def mutate(self):
        pass

    def collect(self):
        pass


@pytest.mark.parametrize(
    ("kind", "generation", "message"),
    [
        (CountsAfterwards, 24, r"raised self\.generation by 2.*delete the line"),
        (CountsBeforehand, 24, r"raised self\.generation by 2.*delete the line"),
        (SelectsTwice, 12, "reproduce twice in one generation.*same random draws"),
        (MutatesTwice, 12, "mutate twice in one generation.*same random draws"),
        (WhollyOwnSeason, 12, r"same random draws.*`self\.generation \+= 1`"),
    ],
)
@pytest.mark.parametrize("engine", ["auto", "agents"])
def test_a_miscounted_generation_gets_one_warning(kind, generation, message, engine):
    with pytest.warns(UserWarning, match=message) as said:
        model = run(kind, engine=engine)
    assert (model.generation, len(said)) == (generation, 1)


# Generations without births


class Slow(ReciprocityModel):
    period = 3

    def reproduce(self):
        if self.generation % self.period == 0:
            super().reproduce()


@pytest.mark.parametrize("setting", [{"update_rule": "fermi"}, {"updating": "asynchronous"}])
def test_a_model_may_breed_in_only_some_generations(setting):
    slow = run(Slow, 6, **setting)

    usual = run(ReciprocityModel, 0, **setting)
    for generation in range(1, 7):
        usual.generation = generation
        if generation % 3 == 0:
            usual.reproduce()
        usual.mutate()
        usual.play()
    assert state(slow) == state(usual)
    assert state(slow) != state(run(Slow, 6))


class SlowDrift(Slow):
    def mutate(self):
        self.deltas = self.deltas / 2


class Learner(RationalAgent):
    def step(self):
        self.delta /= 2


@pytest.mark.parametrize(("kind", "agent_type"), [(SlowDrift, "rational"), (Slow, Learner)])
def test_it_runs_with_a_warning_if_its_own_code_changes_the_traits(kind, agent_type):
    with pytest.warns(UserWarning, match="'fermi' had no effect") as said:
        model = run(kind, agent_type=agent_type, update_rule="fermi")
    assert (model.generation, len(said)) == (12, 1)


def test_a_model_that_never_breeds_is_told_that_its_rule_is_idle():
    model = run(type("Barren", (Slow,), {"period": 1_000}), 99, update_rule="fermi")
    with pytest.warns(UserWarning, match="'fermi' had no effect"):
        model.step()


# Mesa


def test_a_mesa_that_bypasses_the_clock_is_refused(monkeypatch):
    build = mesa.Model.__init__

    def build_with_the_step_of_the_class(self, **settings):
        del self.step
        build(self, **settings)

    mesa_internals.check_that_step_is_called.cache_clear()
    monkeypatch.setattr(mesa.Model, "__init__", build_with_the_step_of_the_class)
    with pytest.raises(ValueError, match=r"bypasses our checks.*pip install"):
        ReciprocityModel(n_agents=9)
