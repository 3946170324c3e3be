"""What one parameter may be, and how it is typed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..checks import check_array, check_integer, check_number, match_name, show
from ..games import Game
from .sizes import is_graph


@dataclass(frozen=True)
class Parameter:
    """What one parameter may be. `live` ones can change while a model runs."""

    name: str
    kind: type
    default: Any
    help: str
    group: str
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    live: bool = False

    def check(self, value: Any) -> Any:
        """Return the value in its one proper form, or raise ValueError."""
        if (value is None and self.default is None) or _is_object_for(self.name, value):
            return value
        if self.name == "initial_delta":
            return _check_initial_delta(value, self.low, self.high)
        if self.choices:
            return match_name(value, self.choices, self.name)
        if self.kind is bool:
            if isinstance(value, Iterable) or value not in (True, False):
                raise ValueError(f"{self.name} must be true or false, not {show(value)}.")
            return bool(value)
        check = check_integer if self.kind is int else check_number
        return check(self.name, value, self.low, self.high)

    def parse(self, text: str) -> Any:
        """The same as `check`, for a value that was typed."""
        if self.kind is bool:
            return self.check(_TRUTHS.get(text.strip().casefold(), text))
        return self.check(text if self.choices else parse_number(text))


_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def parse_number(text: str) -> int | float | str:
    """The number that `text` spells, or else the text, for a check to complain about."""
    for kind in (int, float):
        try:
            return kind(text.replace("−", "-"))
        except ValueError:
            pass
    return text


def flag(name: str) -> str:
    """How the shell spells a parameter or a setting."""
    return f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"


def _is_object_for(name: str, value: Any) -> bool:
    """Three parameters take an object in place of a name."""
    return (
        (name == "game" and isinstance(value, Game))
        or (name == "agent_type" and isinstance(value, type))
        or (name == "structure" and is_graph(value))
    )


def _check_initial_delta(value: Any, low: float, high: float) -> Any:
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
