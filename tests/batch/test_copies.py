"""Each run starts from the user's code as it was sent, and the caller's own stays as it was."""

import functools
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from random import random

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import RationalAgent, ReciprocityModel, Trait, scan
from rational_reciprocity.batch.own_code.snapshot import Snapshot
from rational_reciprocity.files.loading import load_class

from .conftest import HERE

CALLS = []
LEVEL = 0.0
QUESTIONS = 2 * 9 * 4  # in two generations, each of nine agents meets four neighbours


def rates(agent_type, workers=1, **parameters):
    parameters |= {"n_agents": 9, "agent_type": agent_type}
    spec = {"generations": 1, "burn_in": 0, "replicates": 6, "parameters": parameters}
    runs = scan(spec, workers=workers, progress=False)
    assert runs.error.isna().all(), runs.error[0]
    return list(runs.cooperation)


def forgetful_classes():
    """Each cooperates only while it has been asked no more than one run's questions."""
    asked = 0

    class InAttribute(RationalAgent):
        book = {"asked": 0}  # noqa: RUF012

        def cooperation_probability(self, opponent):
            self.book["asked"] += 1
            return float(self.book["asked"] <= QUESTIONS)

    class InNewAttribute(RationalAgent):
        def cooperation_probability(self, opponent):
            type(self).asked = getattr(self, "asked", 0) + 1
            return float(self.asked <= QUESTIONS)

    class InGlobal(RationalAgent):
        def cooperation_probability(self, opponent):
            CALLS.append(1)
            return float(len(CALLS) <= QUESTIONS)

    class InClosure(RationalAgent):
        def cooperation_probability(self, opponent):
            nonlocal asked
            asked += 1
            return float(asked <= QUESTIONS)

    class InDefault(RationalAgent):
        def cooperation_probability(self, opponent, calls=[]):  # noqa: B006
            calls.append(1)
            return float(len(calls) <= QUESTIONS)

    return [InAttribute, InNewAttribute, InGlobal, InClosure, InDefault]


@pytest.mark.parametrize("workers", [1, 2])
def test_no_state_passes_from_run_to_run_or_back_to_the_caller(workers):
    classes = forgetful_classes()
    before = [dict(vars(cls)) for cls in classes]
    assert rates(classes, workers) == [1.0] * 30
    assert [dict(vars(cls)) for cls in classes] == before
    assert (classes[0].book, CALLS) == ({"asked": 0}, [])


@pytest.mark.parametrize("workers", [1, 2])
def test_workers_run_the_value_that_was_sent(workers):
    class Fixed(RationalAgent):
        def cooperation_probability(self, opponent):
            return getattr(self, "chance", 0.0)

    for chance in (0.0, 1.0, 0.0, 1.0):
        Fixed.chance = chance
        assert rates(Fixed, workers) == [chance] * 6
    del Fixed.chance
    assert rates(Fixed, workers) == [0.0] * 6


def test_a_helper_module_is_copied_with_its_functions(tmp_path, monkeypatch):
    (tmp_path / "far").mkdir()
    (tmp_path / "far" / "tally.py").write_text("N = 0\ndef bump():\n    global N\n    N += 1\n")
    (tmp_path / "near").mkdir()
    (tmp_path / "near" / "a.py").write_text(
        "import tally\nfrom rational_reciprocity import RationalAgent\n"
        "class A(RationalAgent):\n    def cooperation_probability(self, opponent):\n"
        f"        tally.bump()\n        return float(0 < tally.N <= {QUESTIONS})\n"
    )
    monkeypatch.syspath_prepend(tmp_path / "far")
    assert rates(f"{tmp_path}/near/a.py:A") == [1.0] * 6
    assert sys.modules.pop("tally").N == 0


def test_a_cache_does_not_outlive_the_constant_behind_it(monkeypatch):
    @functools.cache
    def level():
        return LEVEL

    class Cached(RationalAgent):
        @functools.cached_property
        def chance(self):
            return level()

        def cooperation_probability(self, opponent):
            return self.chance

    assert level() == 0
    monkeypatch.setitem(globals(), "LEVEL", 1.0)
    assert rates(Cached) == rates(Cached, workers=2) == [1.0] * 6


def test_runs_do_not_all_get_the_same_draws_from_pythons_own_generator():
    def draw():
        return random()

    snapshot = Snapshot(draw, [])
    assert snapshot.open()() != snapshot.open()()


def test_runs_do_not_share_a_network():
    class Marker(RationalAgent):
        def cooperation_probability(self, opponent):
            return float(
                self.model.graph.graph.setdefault("seed", self.model.seed) == self.model.seed
            )

    assert rates(Marker, structure=nx.cycle_graph(9)) == [1.0] * 6


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.permutations(["anger", "mood", "zeal"]))
def test_a_copy_has_the_history_of_the_original_whatever_the_order_of_its_traits(names):
    cls = type("Moody", (RationalAgent,), {name: Trait("uniform") for name in names})
    parameters = {"n_agents": 9, "agent_type": cls, "mutation_rate": 0.5}
    (row,) = scan({"generations": 3, "burn_in": 3, "parameters": parameters}, **HERE).itertuples()
    model = ReciprocityModel(**parameters, rng=row.seed)
    model.run(3)
    assert row.mean_zeal == pytest.approx(model.traits["zeal"].mean())


def test_a_copy_keeps_a_promise_that_repeats_its_bases():
    base = type("Base", (RationalAgent,), {"traits_only": True})
    child = type("Child", (base,), {"traits_only": True})
    assert vars(Snapshot(child, [child]).open())["traits_only"] is True


def test_threads_get_classes_of_their_own():
    cls = forgetful_classes()[0]
    with ThreadPoolExecutor(2) as threads:
        copies = list(threads.map(Snapshot.open, [Snapshot(cls, [cls])] * 4))
    assert len({id(each.book) for each in (cls, *copies)}) == 5


def test_what_cannot_be_copied_runs_on_one_worker_with_a_warning(caplog):
    class Locked(RationalAgent):
        lock = threading.Lock()

        def cooperation_probability(self, opponent):
            with self.lock:
                return 1.0

    assert rates(Locked) == [1.0] * 6
    assert "Locked cannot be copied for each run" in caplog.text
    with pytest.raises(ValueError, match=r"Locked cannot be sent.*use one worker"):
        rates(Locked, workers=2)


def test_a_name_that_is_looked_up_by_text_is_still_found_on_one_worker(tmp_path, caplog):
    (tmp_path / "a.py").write_text(
        "from rational_reciprocity import RationalAgent\nCHANCE = 1.0\nclass A(RationalAgent):\n"
        "    def cooperation_probability(self, opponent):\n        return globals()['CHANCE']\n"
    )
    assert rates(load_class("a.py:A", tmp_path)) == [1.0] * 6
    assert "calls globals" in caplog.text
