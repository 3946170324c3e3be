from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import RationalAgent, Trait
from rational_reciprocity.checks import Unavailable
from rational_reciprocity.parameters import STRUCTURES
from rational_reciprocity.parameters.games import ENCOUNTERS
from rational_reciprocity.server.links import read_link, read_run, write_link
from rational_reciprocity.server.settings import SPECS, Settings

START = Settings.from_python()

_CHANGES = st.one_of(
    st.tuples(st.sampled_from("RSTP"), st.floats(0, 1000)),
    st.tuples(st.sampled_from(["mutation_rate", "initial_delta", "recognition"]), st.floats(0, 1)),
    st.tuples(st.sampled_from(["width", "height", "seed"]), st.integers(3, 90)),
    st.tuples(st.just("n_agents"), st.sampled_from([100, 900, 10_000])),
    st.tuples(st.just("structure"), st.sampled_from(STRUCTURES)),
    st.tuples(st.just("game"), st.sampled_from(SPECS["game"].choices)),
    st.sampled_from([("initial_delta", "uniform"), ("agent_type", "bounded")]),
)


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.lists(_CHANGES, max_size=6))
def test_a_link_restores_every_value(changes):
    current = START
    for name, value in changes:
        if name in (*"RSTP", "width", "height") and getattr(current.parameters, name) is None:
            continue
        # Only other games than the paper's may refuse a setting.
        refusals = [Unavailable] if current.parameters.game in ENCOUNTERS else []
        with suppress(*refusals):
            current = current.changing(name, value)
    restored, message = read_link(f"?{write_link(current)}", START)
    assert (restored.parameters, restored.seed, message) == (current.parameters, current.seed, "")


def test_the_format_is_short_and_versioned():
    assert write_link(START.changing("R", 3.0).changing("seed", 7)) == "v=1&R=3&seed=7"


def test_a_typed_link_is_forgiven_its_spelling():
    restored, message = read_link("?Structure=Well-Mixed&mutation-rate=1e-2&r=3", START)
    p = restored.parameters
    assert (p.structure, p.mutation_rate, p.R, message) == ("well_mixed", 0.01, 3, "")


@pytest.mark.parametrize(
    ("part", "named"),
    [
        ("beta=-1", "beta must be"),
        ("betta=1", "Did you mean 'beta'?"),
        ("agent_type=os:system", "Unknown agent_type"),
        ("structure=/some/file.csv", "Unknown structure"),
        ("n_agents=16000000", "40,000"),
        ("collect_every=1", "Unknown parameter"),
    ],
)
def test_a_bad_part_is_named_and_the_rest_is_used(part, named):
    restored, message = read_link(f"?R=3&{part}", START)
    assert named in message
    assert restored.parameters == START.changing("R", 3).parameters


@pytest.mark.parametrize(
    "query",
    ["?v=3&R=3", "?R=3&n_agents=5000", "?R=3" + "&x=1" * 1000, "?v=2&n_agents=5000&view.speed=3"],
)
def test_an_unusable_link_gives_the_usual_start(query):
    link, message = read_run(query, START)
    assert link is None
    assert message.startswith("The link was not used")


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.sampled_from(list(SPECS)), st.text())
def test_no_text_breaks_the_reader(name, text):
    assert len(read_run(f"?{name}={text}", START)[1]) < 600


def test_a_link_never_names_the_owners_class():
    class Student(RationalAgent):
        pass

    start = Settings.from_python(agent_type=Student)
    assert write_link(start) == "v=1&agent_type=own&seed=1&n_agents=10000"
    assert read_link("?v=1&R=3", start)[0].parameters.agent_type is Student
    plain = write_link(start.changing("agent_type", "rational"))
    assert read_link(plain, start)[0].parameters.agent_type == "rational"


def test_a_link_keeps_an_initial_delta_of_0_where_the_class_starts_elsewhere():
    class HalfKind(RationalAgent):
        delta = Trait(0.5)

    start = Settings.from_python(agent_type=HalfKind)
    assert "initial_delta" not in write_link(start)
    link = write_link(start.changing("initial_delta", 0.0))
    assert read_link(link, start)[0].parameters.initial_delta == 0
