"""A recipe is input like any other: checked, and bounded."""

import base64
import json
import zlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity.files.changes import MAX_GENERATION
from rational_reciprocity.server import links
from rational_reciprocity.server.runs import prediction, recipe

from .conftest import Desk, caught_up
from .test_recipes import SMALL, eventful


def packed(changes):
    return base64.urlsafe_b64encode(zlib.compress(json.dumps(changes).encode())).decode()


_SET = {"generation": 2, "set": "R", "value": 3}
_PAINT = {"generation": 2, "paint": "delta", "value": 1, "agents": "0-3"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"R": 3}, "must be a list"),
        ([_SET | {"value": [3]}], "one value"),
        ([_SET | {"agents": "1"}], "A change looks like"),
        ([_SET | {"generation": -1}], "from 0 to 10,000,000"),
        ([_SET | {"generation": 9}], "before a change at 9"),
        ([_SET, _SET | {"generation": 1}], "in the order"),
        ([_SET | {"value": 1e9}], "to 1,000"),
        ([_SET | {"set": "engine"}], "Unknown parameter"),
        ([_SET | {"set": "structure", "value": "well_mixed"}], "cannot change during a run"),
        ([_PAINT | {"agents": "all"}], "look like"),
        ([_PAINT | {"agents": "0-9"}], "from 0 to 8"),
        ([_PAINT | {"agents": "0-8,0-8"}], "upwards"),
        ([_PAINT | {"value": 2}], "from 0 to 1"),
        ([_PAINT | {"paint": "payoff"}], "Unknown trait"),
        ([_SET] * (recipe.MAX_CHANGES + 1), "at most 10,000 changes"),
        ([_PAINT | {"agents": "1," * recipe.MAX_RANGES + "1"}], "at most 60,000 stretches"),
        (" " * links.MAX_UNPACKED, "more than 4,000,000 bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_bad_recipe_is_explained_and_the_settings_are_kept(changes, message):
    desk = Desk()
    link = f"?v=2&n_agents=9&R=4.5&run.generation=5&run.changes={packed(changes)}"
    assert message in desk.arrive("open", link)["message"]
    assert (desk.model.R, desk.model.n_agents) == (4.5, 9)
    desk.do("advance", 1)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ("run.generation=1e9", "to 10,000,000"),
        ("view.speed=7", "speed was left out"),
        ("run.changes=%F0%9F%99%82", "damaged"),
        ("run.changes=" + "A" * (links.MAX_PACKED + 1), "more than 900,000"),
        ("run.other=1", "Unknown parameter"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_part_of_a_link_is_named(part, message):
    desk = Desk()
    assert message in desk.arrive("open", f"?v=2&n_agents=9&{part}")["message"]
    assert desk.model.n_agents == 9


_VALUES = (
    st.none() | st.booleans() | st.floats() | st.integers(-1, 9) | st.text("R0-3,", max_size=4)
)
_FIELDS = st.sampled_from(["generation", "set", "paint", "value", "agents", "continues"])
_DAMAGED = st.builds(
    dict.__or__, st.sampled_from([_SET, _PAINT]), st.dictionaries(_FIELDS, _VALUES)
)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(_DAMAGED, max_size=3))
def test_no_recipe_breaks_the_lab(changes):
    link = f"?v=2&n_agents=9&run.generation=9&run.changes={packed(changes)}"
    reply = Desk(n_agents=9).arrive("open", link, link=True)
    assert "stopped with" not in reply["message"]
    json.dumps(reply, allow_nan=False, default=len)


def test_a_full_recipe_refuses_a_change_and_the_run_goes_on(monkeypatch):
    monkeypatch.setattr(recipe, "MAX_CHANGES", 4)
    desk = eventful(SMALL)
    before = desk.table()
    for action, value in (("set", {"R": "2"}), ("paint", {"places": [0], "value": 1})):
        assert "Rewind it, or start another" in desk.ask(action, value)["message"]
    pd.testing.assert_frame_equal(desk.table(), before)
    desk.do("advance", 1)


@pytest.mark.parametrize("watching", [True, False])
def test_paint_that_waits_for_the_prediction_is_bounded(monkeypatch, watching):
    monkeypatch.setattr(prediction, "MAX_WAITING", 100)
    desk = Desk(n_agents=36, initial_delta="uniform", mutation_rate=1)
    for _ in range(4):
        desk.run(1)
        desk.do("paint", {"places": [0], "value": 1})
        if watching:
            caught_up(desk)
    assert ("too much paint" in caught_up(desk)["note"]) != watching


def test_the_largest_recipe_fits_into_a_link():
    rng, start = np.random.default_rng(1), Desk(n_agents=9).session.settings
    each = 2 * recipe.MAX_RANGES // recipe.MAX_CHANGES
    changes = []
    for generation in np.sort(rng.choice(MAX_GENERATION, recipe.MAX_CHANGES)).tolist():
        ends = np.sort(rng.choice(40_000, each, replace=False)).reshape(-1, 2)
        agents = ",".join(f"{low}-{high}" for low, high in ends)
        changes.append(recipe.Change(generation, "delta", rng.random(), agents))
    link = links.Link(recipe.Recipe(start, tuple(changes)), MAX_GENERATION)
    restored, message = links.read_run(links.write_run(link), start)
    assert (message, restored.recipe.changes) == ("", tuple(changes))
