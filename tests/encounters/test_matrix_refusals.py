"""A faulty matrix game gets an error that names the cell or the shape."""

import itertools
import math
import re

import numpy as np
import pandas as pd
import pytest

from rational_reciprocity import OutcomeAgent, Parameter
from rational_reciprocity.encounters import MatrixGame

from .conftest import small

SOUND = {"actions": ("D", "C"), "table": [[1, 5], [0, 4]]}


def game_with(**members):
    return type("Own", (MatrixGame,), members)


def with_cell(cell):
    return {"table": [[1, 5], [cell, 4]]}


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"table": [[1, 5], [0]]}, "Own.table has length 1 in row 1. It must be 2 × 2"),
        ({"table": pd.DataFrame(np.eye(2))}, "Own.table is an object of pandas"),
        ({"second_tabel": np.eye(2)}, "Own.second_tabel is not played"),
        ({"table2": [[1, 0], [0, 1]]}, "name it second_table"),
        ({"table": np.eye(3)}, "Own.table has length 3. It must be 2 × 2"),
        ({"table": [1, 5]}, "Own.table has 1 in place of row 0"),
        ({"table": ["15", "04"]}, "Own.table has '15' in place of row 0"),
        ({"table": {"D": [1, 5], "C": [0, 4]}}, "Own.table is {"),
        ({"table": np.array(3)}, "Own.table is 3. It must be 2 × 2"),
        (with_cell(math.nan), "Own.table[1][0], for 'C' and 'D', is nan. It must be one number"),
        (with_cell(-math.inf), "Own.table[1][0], for 'C' and 'D', is -inf"),
        (with_cell("0"), "Own.table[1][0], for 'C' and 'D', is '0'"),
        (with_cell(None), "Own.table[1][0], for 'C' and 'D', is None"),
        (with_cell(1j), "Own.table[1][0], for 'C' and 'D', is 1j"),
        (with_cell(1e101), "is 1e+101. It must be one number, from -1e+100 to 1e+100."),
        (with_cell(10**400), "Own.table[1][0]"),
        (with_cell(Parameter(1.0)), "write a @property that reads it from self"),
        (with_cell((0, 5)), "is (0, 5), but a cell holds one player's payoff"),
        ({"table": np.zeros((2, 2, 2))}, "and the second's in second_table"),
        ({"table": lambda self: [[1, 5], [0, 4]]}, "Own.table is a method. Write @property"),
        ({"table": property(lambda self: self.bonus)}, "Own.table raised AttributeError"),
        ({"second_table": property(lambda self: None)}, "Does that property lack a `return`?"),
        ({"second_table": [[1, 0], [5, math.nan]]}, "Own.second_table[1][1], for 'C' and 'C'"),
        ({"second_actions": ("L", "R")}, "Own has second_actions, but no second_table"),
        ({"second_actions": "LR", "second_table": np.eye(2)}, "Own.second_actions must list"),
        (
            {"second_actions": (1, 2, 3), "table": np.eye(2, 3), "second_table": np.eye(3, 2)},
            "Own.second_table has length 3. It must be 2 × 3",
        ),
        ({"actions": "DC"}, "Own.actions must list the actions"),
        ({"actions": {"D", "C"}}, "Own.actions must list the actions"),
        ({"actions": ()}, "It is ()."),
        ({"actions": ("C", "C")}, "Own.actions lists 'C' twice"),
        ({"actions": (1, 1.0)}, "Own.actions lists 1.0 twice"),
        ({"actions": (0, math.nan)}, "Own.actions[1] is nan"),
        ({"actions": (None, "C")}, "Own.actions[0] is None"),
        ({"actions": range(9), "table": np.eye(9)}, "lists 9 actions, and the limit is 8"),
        ({"actions": range(10**12)}, "the limit is 8"),
    ],
)
def test_a_faulty_game_is_refused_when_the_model_is_built(members, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        small(game_with(**SOUND | members))


@pytest.mark.parametrize("name", SOUND)
def test_a_missing_attribute_is_named(name):
    members = {key: value for key, value in SOUND.items() if key != name}
    with pytest.raises(ValueError, match=rf"Own\.{name} .*is missing"):
        small(game_with(**members))


def test_an_update_that_leads_to_a_faulty_table_changes_nothing():
    class Shared(MatrixGame):
        ways = Parameter(2.0)
        actions = ("D", "C")

        @property
        def table(self):
            return [[1, 5], [0, 8 / self.ways]]

    model = small(Shared)
    with pytest.raises(ValueError, match=r"Shared\.table raised ZeroDivisionError"):
        model.update(ways=0)
    with pytest.raises(ValueError, match=r"Shared\.table\[1\]\[1\]"):
        model.update(ways=1e-200)
    assert model.ways == 2
    model.step()


def test_a_table_with_luck_is_refused():
    numbers = itertools.count()
    table = property(lambda self: [[1, next(numbers)], [0, 4]])
    with pytest.raises(ValueError, match=r"Own\.table\[0\]\[1\] gave two different answers"):
        small(game_with(actions=("D", "C"), table=table))


@pytest.mark.parametrize("kind", [list, np.array])
@pytest.mark.parametrize("name", ["table", "second_table"])
def test_a_table_that_is_edited_in_place_is_refused(name, kind):
    game = game_with(**SOUND | {name: kind([[1.0, 5.0], [0.0, 4.0]])})
    model = small(game)
    getattr(game, name)[1][0] = 2
    with pytest.raises(ValueError, match=rf"Own\.{name}\[1\]\[0\] has changed"):
        model.step()


def test_actions_that_are_edited_in_place_are_refused():
    game = game_with(**SOUND | {"actions": ["D", "C"]})
    model = small(game)
    game.actions.reverse()
    with pytest.raises(ValueError, match=r"Own\.actions has changed"):
        model.step()


@pytest.mark.parametrize("name", ["table", "second_table"])
def test_a_table_that_is_assigned_later_is_refused(name):
    model = small(game_with(**SOUND))
    setattr(model.game, name, [[1, 5], [0, 3]])
    with pytest.raises(ValueError, match=rf"Own\.{name} has changed"):
        model.step()


def test_utilities_that_cannot_be_solved_are_shown_and_not_played():
    class Extreme(OutcomeAgent):
        def value(self, outcome):
            return np.where(outcome.payoff > 2, 1e308, -1e308)

    with pytest.raises(ValueError, match=r"equilibria of Own .* \[\[-1e\+308, 1e\+308\]"):
        small(game_with(**SOUND), agent_type=Extreme)


def test_actions_that_are_assigned_later_are_refused():
    game = game_with(**SOUND)
    model = small(game)
    game.actions = (10, 20)
    with pytest.raises(ValueError, match=r"Own\.actions has changed"):
        model.step()
