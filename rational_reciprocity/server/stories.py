"""Which scenario's story a run tells, and how that story goes on after a change.

Both follow from the run's recipe and data alone. So a run tells the same story after a reload,
from a link, and when it is rewound.
"""

import math
from bisect import bisect_left
from operator import itemgetter
from typing import Any, Literal

import numpy as np

from ..files.changes import Change
from ..games.explanations import write_chance
from ..model import ReciprocityModel
from .history import DataRow
from .messages import Reply
from .runs.experiment import Experiment
from .runs.recipe import Recipe
from .scenarios import MEAN_DELTA, SCENARIOS, StoryMeasure, Twist, scenario_of, twisted_scenario_of

# Where the twist's parameter stands. "Home" is the scenario's own value.
Side = Literal["home", "opposite", "part_way", "enough"]

_CLEAR_FALL_OF_DELTA = 0.03
_MOMENT = 4  # generations
_PAINTED = "You have painted, so the run may not follow the story."


def story_of(experiment: Experiment) -> str | None:
    """The scenario from which a run differs only by paint, or by the parameter of its twist."""
    if experiment.model.parameters.changes_since(experiment.settings.parameters):
        return None  # The model was changed from Python, which the recipe does not record.
    recipe = experiment.recipe
    name = scenario_of(recipe.start) or twisted_scenario_of(recipe.start)
    if name is None:
        return None
    twist = SCENARIOS[name].twist
    allowed = {twist.name} if twist else set()
    changed = {change.name for change in recipe.changes if not change.agents}
    return name if changed <= allowed else None


def sequel_of(experiment: Experiment, now: DataRow) -> Reply | None:
    """What the page says in place of the story, or None while the run is the story's own.

    Its `facts` compare `now` with the run before the change, and its `comment` says what to make
    of them. Its `gist` leaves out whatever changes with every generation.
    """
    name = story_of(experiment)
    if name is None:
        return None
    scenario = SCENARIOS[name]
    paints = [change for change in experiment.recipe.changes if change.agents]
    if scenario.twist and _has_left_home(experiment.recipe, scenario.twist):
        return _after_twist(
            experiment, now, scenario.measure, scenario.twist, is_painted=bool(paints)
        )
    if not paints:
        return None
    before = _row_before(experiment, _start_of_gesture(paints, len(paints) - 1))
    measure = scenario.measure
    facts = f"{measure.words} is {_reading(measure, now)}."
    if now["generation"] > 0:
        facts = f"{_past(measure, before)}, and is {_reading(measure, now)} now."
    comment = f"{_PAINTED} {scenario.twist.request}" if scenario.twist else _PAINTED
    return {"facts": facts, "comment": comment, "gist": comment}


def _after_twist(
    experiment: Experiment, now: DataRow, measure: StoryMeasure, twist: Twist, is_painted: bool
) -> Reply:
    side = _side(_value(twist, now), twist)
    since = _start_of_side(experiment.recipe, side, twist)
    before = _row_before(experiment, since)
    way_back = f"go back to {_setting(twist, twist.home)}"
    # A long run keeps too few rows to know how things stood at the change.
    knows_before = since - before["generation"] <= _MOMENT

    if side == "home":
        comment = twist.request if twist.fall else ""
    elif side == "opposite":
        comment = f"The story goes the other way: drag it {twist.goal}."
    elif side == "part_way":
        comment = f"That is only part of the way: drag it {twist.goal}."
    elif is_painted:
        comment = "You have painted too, so either change may be the cause."
    elif twist.fall and since == 0:
        comment = f"To see the story from its beginning, {way_back}."
    elif twist.fall and knows_before and _rise(experiment, before, measure) < twist.fall:
        comment = f"There was little to lose. To let it grow first, {way_back}."
    elif now["generation"] == since:
        comment = "No generation has passed since the change."
    elif _cause_holds(experiment, before, now, measure, twist):
        comment = twist.reason
    else:
        comment = ""
    facts = _comparison(measure, twist, before, now, was_changed=since > 0)
    gist = f"{_setting(twist, _value(twist, now))} {comment}"
    return {"facts": facts, "comment": comment, "gist": gist}


# The twist's parameter


def _value(twist: Twist, row: DataRow) -> Any:
    return getattr(row["context"].parameters, twist.name)


def _has_left_home(recipe: Recipe, twist: Twist) -> bool:
    values = [change.value for change in recipe.changes if not change.agents]
    values.append(getattr(recipe.start.parameters, twist.name))
    return any(value != twist.home for value in values)


def _side(value: Any, twist: Twist) -> Side:
    if value == twist.home:
        return "home"
    if isinstance(twist.enough, str):  # the only other choice
        return "enough"
    progress = (value - twist.home) / (twist.enough - twist.home)
    if progress < 0:
        return "opposite"
    return "enough" if progress >= 1 else "part_way"


def _start_of_side(recipe: Recipe, side: Side, twist: Twist) -> int:
    """The generation in which the drag began that brought the parameter to its present side."""
    changes = [change for change in recipe.changes if not change.agents]
    first = len(changes)
    while first > 0 and _side(changes[first - 1].value, twist) == side:
        first -= 1
    first_value = getattr(recipe.start.parameters, twist.name)
    if first == 0 and _side(first_value, twist) == side:
        return 0
    return _start_of_gesture(changes, first)


def _start_of_gesture(changes: list[Change], position: int) -> int:
    """The generation in which the drag or stroke began that made this one of the changes."""
    while position > 0 and changes[position].continues:
        position -= 1
    return changes[position].generation


# What the run's numbers say


def _row_before(experiment: Experiment, generation: int) -> DataRow:
    """The last row that is kept from before this generation, or else that of generation 0."""
    rows = experiment.history.rows
    n_earlier = bisect_left(rows, generation, key=itemgetter("generation"))
    return rows[max(n_earlier - 1, 0)]


def _number(measure: StoryMeasure, row: DataRow) -> float:
    return row[measure.column] if measure.column in row else row["context"].moves[measure.column]


def _rise(experiment: Experiment, row: DataRow, measure: StoryMeasure) -> float:
    return _number(measure, row) - _number(measure, experiment.history.rows[0])


def _cause_holds(
    experiment: Experiment, before: DataRow, now: DataRow, measure: StoryMeasure, twist: Twist
) -> bool:
    """Whether the run shows what the twist's reason explains.

    The measure must have fallen by `twist.fall`, and must still be lower by half of that. With
    two levels, the answer does not flicker when the measure wavers about one of them.
    """
    if twist.name == "updating":
        is_wiped_out = now["cooperation"] == 0 < before["cooperation"]
        return is_wiped_out or not _is_symmetric(experiment.model)
    if _number(measure, now) > _number(measure, before) - twist.fall / 2:
        return False
    if twist.selects and not _has_fallen(experiment, before, MEAN_DELTA, _CLEAR_FALL_OF_DELTA):
        return False
    return _has_fallen(experiment, before, measure, twist.fall)


def _has_fallen(
    experiment: Experiment, before: DataRow, measure: StoryMeasure, fall: float
) -> bool:
    """Whether the measure has at any later time been this much lower than `before`."""
    low = _number(measure, before) - fall
    later_rows = (
        row for row in experiment.history.rows if row["generation"] > before["generation"]
    )
    return any(_number(measure, row) <= low for row in later_rows)


def _is_symmetric(model: ReciprocityModel) -> bool:
    """Whether the actions on a square lattice look the same after a quarter turn."""
    side = math.isqrt(model.parameters.n_agents)
    actions = model.traits["cooperates"].reshape(side, side)
    return np.array_equal(actions, np.rot90(actions))


# Words


def _reading(measure: StoryMeasure, row: DataRow) -> str:
    number = _number(measure, row)
    return write_chance(number) if measure.is_share else f"{number:.2f}"


def _past(measure: StoryMeasure, row: DataRow) -> str:
    return f"{measure.words} was {_reading(measure, row)} at generation {row['generation']:,}"


def _comparison(
    measure: StoryMeasure, twist: Twist, before: DataRow, now: DataRow, was_changed: bool
) -> str:
    setting = _setting(twist, _value(twist, now))
    old_setting = _setting(twist, _value(twist, before))
    if now["generation"] == 0:
        return f"This run starts with {setting}, where the story has {_setting(twist, twist.home)}."
    past = _past(measure, before)
    if setting == old_setting and was_changed:  # One drag went there and back.
        return f"{past}. After a change and back to {setting}, it is {_reading(measure, now)} now."
    if setting == old_setting:
        return f"{past} and is {_reading(measure, now)} now, both with {setting}."
    return f"{past}, with {old_setting}. With {setting}, it is {_reading(measure, now)} now."


def _setting(twist: Twist, value: Any) -> str:
    if twist.name == "updating":
        return f"{value} timing"
    return f"{twist.name} = {value:g}".replace("= -", "= −")
