"""What a release promised still holds. Neither these tests nor the recordings may be edited."""

import json
from pathlib import Path

import numpy as np
import pytest

from rational_reciprocity import ReciprocityModel

from .names import arguments_of, find, flags
from .runs import history_of


def each_recorded(kind):
    cases = [
        pytest.param(name, value, id=f"{file.parent.name}, {name}")
        for file in sorted(Path(__file__).parent.glob(f"*/{kind}.json"))
        for name, value in json.loads(file.read_text()).items()
    ]
    assert cases
    return pytest.mark.parametrize(("name", "released"), cases)


@each_recorded("histories")
def test_a_seed_gives_the_same_history(name, released):
    now = history_of(name)
    for column, values in released.items():
        assert {type(value) for value in now[column]} == {type(value) for value in values}
        np.testing.assert_allclose(now[column], values, rtol=0, atol=1e-9, err_msg=column)


def by_position(arguments):
    return [argument[0] for argument in arguments if argument[1].startswith("POSITIONAL")]


@each_recorded("names")
def test_a_name_takes_the_same_calls(name, released):
    now = arguments_of(find(name))
    if released is not None:
        assert [argument for argument in released if argument not in now] == []
        assert by_position(now)[: len(by_position(released))] == by_position(released)
        added = [argument for argument in now if argument not in released]
        assert all(default is not None or kind.startswith("VAR") for _, kind, default in added)


@each_recorded("flags")
def test_a_command_takes_the_same_flags(name, released):
    # A flag that takes any number of values still takes the two that it did.
    now = flags()[name]
    widened = {flag: 2 for flag, count in now.items() if count == "+" and released.get(flag) == 2}
    assert (now | widened).items() >= released.items()


@each_recorded("defaults")
def test_a_parameter_has_the_same_default(name, released):
    assert getattr(ReciprocityModel().parameters, name) == released


def test_the_model_has_the_same_attributes():
    model = ReciprocityModel(n_agents=9, rng=7)
    assert (model.generation, model.seed, model.changes) == (0, 7, [])
