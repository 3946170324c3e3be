"""The declaration of one parameter, which checks its values and parses them from text."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from numbers import Integral, Real
from typing import Any

from ..checks import check_array, check_integer, check_number, match_name, show, squash
from ..games import Game
from .mix import Mix
from .sizes import is_graph


class HoldsValues:
    """The base of Encounter, by which this layer recognises one without importing it.

    An Encounter has no model, and so keeps the values of its Parameters itself.
    """


@dataclass(frozen=True)
class Parameter:
    """A setting of the model. Declare your own in the body of an agent class, a game or a model.

    It becomes a checked keyword, a flag, a scan axis and a control in the lab, and the class reads
    it as an attribute. The default sets its kind: a number (1.0), a whole number (1), True or
    False, or one of the names in `choices`. A `live` one can change while a model runs, by
    `update`, or by an assignment to the model that is checked at the next `step` or `play`.
    """

    default: Any
    low: float = -math.inf
    high: float = math.inf
    help: str = ""
    _: KW_ONLY
    choices: tuple[str, ...] = ()
    live: bool = True
    name: str = ""
    kind: Any = None
    group: str = "own"

    def __post_init__(self) -> None:
        if self.kind is not None:  # Built-in parameters state their kind, and need no checks.
            return
        attributes = vars(self)  # The dataclass is frozen, so they cannot be assigned.
        attributes["kind"] = _kind_of(self)
        attributes["choices"] = tuple(self.choices)
        named_for_errors = replace(self, name="A parameter's default")
        attributes["default"] = named_for_errors.check(self.default)

    def __set_name__(self, owner: type, name: str) -> None:
        vars(self)["name"] = self.name or name

    def __get__(self, holder: Any, owner: type | None = None) -> Any:
        """Read the value through `holder`, which is an Encounter, a model or an agent."""
        if holder is None:
            return self
        if isinstance(holder, HoldsValues):
            return holder.__dict__[self.name]
        model = holder if _is_model(holder) else holder.model
        return getattr(model.parameters, self.name)

    def __set__(self, holder: Any, value: Any) -> None:
        if isinstance(holder, HoldsValues):
            raise ValueError(
                f"A game gets its parameter {self.name} from the model. Give the model "
                f"{self.name}={show(value)}, as a keyword or with update()."
            )
        if not _is_model(holder):
            raise ValueError(
                f"The parameter {self.name} is the same for all agents. Change it with "
                f"model.update({self.name}={show(value)}), or make it a Trait."
            )
        if not hasattr(holder, "parameters"):  # The model's `__init__` has not run yet.
            raise ValueError(f"Pass {self.name}={show(value)} on to super().__init__() instead.")
        holder.update(**{self.name: value})

    def check(self, value: Any) -> Any:
        """Return the value in its one proper form, or raise ValueError."""
        is_left_unset = value is None and self.default is None
        if is_left_unset or _is_accepted_object(self.name, value):
            return value
        if self.name == "initial_delta":
            return _check_initial_delta(value, self.low, self.high)
        if self.name == "agent_type" and isinstance(value, list | tuple):
            raise ValueError("agent_type is one class. For several, write Mix(One, Other).")
        if self.name == "game" and isinstance(value, HoldsValues | type):
            raise ValueError(
                f"game takes a name, a Game or a subclass of Encounter, not {show(value)}. Give "
                "the class itself, with its parameters as keywords beside it."
            )
        if self.name == "game" and _is_table(value):
            raise ValueError(_TABLE_ADVICE)
        if self.choices:
            return match_name(value, self.choices, self.name)
        if self.kind is bool:
            if isinstance(value, Iterable) or value not in (True, False):
                raise ValueError(f"{self.name} must be true or false, not {show(value)}.")
            return bool(value)
        is_users_integer = self.kind is int and self.group == "own"
        if is_users_integer and isinstance(value, float) and value % 1 > 0:
            raise ValueError(
                f"{self.name} must be a whole number, not {value:g}. To allow fractions, write "
                f"its default as {self.default}.0."
            )
        check = check_integer if self.kind is int else check_number
        return check(self.name, value, self.low, self.high)

    def parse(self, text: str) -> Any:
        """The same as `check`, for a value that is given as text."""
        if self.kind is bool:
            word = text.strip().casefold()
            return self.check(_BOOLEANS.get(word, text))
        return self.check(text if self.choices else parse_number(text))


_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_TABLE_ADVICE = """\
game takes a class, not a bare table of payoffs. Give the model one like this:

    class MyGame(MatrixGame):
        actions = ("defect", "cooperate")  # the least cooperative first
        table = [[1, 5], [0, 4]]  # what a player earns, with its own action as the row

In an asymmetric game, add second_table."""


def _is_table(value: Any) -> bool:
    """Whether it is an array, a list of rows or of tables, or a game of Nashpy's.

    A single row counts too, since a scan takes a table for a list of values.
    """
    if isinstance(value, list | tuple):
        return any(isinstance(item, Real) or _is_table(item) for item in value)
    return getattr(value, "ndim", 0) > 0 or hasattr(value, "payoff_matrices")


def _is_model(holder: Any) -> bool:
    return hasattr(holder, "register_agent")  # a method of mesa.Model, which is not imported here


def _kind_of(declared: Parameter) -> type:
    """Check a user's declaration, and return the type of its values: str, bool, int or float."""
    default = declared.default
    low, high = declared.low, declared.high
    choices = declared.choices
    if not (isinstance(low, Real) and isinstance(high, Real) and low < high):
        raise ValueError(f"A parameter's high ({show(high)}) must be above its low ({show(low)}).")
    if not isinstance(declared.help, str):
        raise ValueError(f"A parameter's help must be text, not {show(declared.help)}.")
    if choices or isinstance(default, str):
        if not _are_distinct_names(choices):
            raise ValueError(f"choices must be a list of different names, not {show(choices)}.")
        return str
    if isinstance(default, bool):
        return bool
    if isinstance(default, Real):
        return int if isinstance(default, Integral) else float
    raise ValueError(
        f"A parameter's default is a number, True, False or a choice, not {show(default)}."
    )


def _are_distinct_names(choices: object) -> bool:
    if not isinstance(choices, list | tuple) or not choices:
        return False
    if not all(isinstance(choice, str) for choice in choices):
        return False
    return len({squash(choice) for choice in choices}) == len(choices)


def parse_number(text: str) -> int | float | str:
    """The number that `text` spells, or else the text, for a check to complain about."""
    for kind in (int, float):
        try:
            return kind(text.replace("−", "-"))
        except ValueError:
            pass
    return text


def flag(name: str) -> str:
    """The command-line flag for a name, such as -R or --n-agents."""
    return f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"


def _is_accepted_object(name: str, value: Any) -> bool:
    """Whether `value` is an object that this parameter takes in place of one of its choices."""
    if name == "game":
        is_encounter_class = isinstance(value, type) and issubclass(value, HoldsValues)
        return is_encounter_class or isinstance(value, Game)
    if name == "agent_type":
        return isinstance(value, type | Mix)
    return name == "structure" and is_graph(value)


def _check_initial_delta(value: Any, low: float, high: float) -> Any:
    """Return "uniform", one δ for everyone, or a flat array with a δ for each agent."""
    if isinstance(value, str):
        if value.strip().casefold() != "uniform":
            raise ValueError(
                f"initial_delta must be a number from {low:g} to {high:g} or 'uniform', "
                f"not {show(value)}."
            )
        return "uniform"
    if not isinstance(value, Iterable):
        return check_number("initial_delta", value, low, high)
    deltas = check_array("initial_delta", value, low, high)
    return deltas.flatten() if deltas.ndim else float(deltas)
