"""A run as a recipe: its settings, and what was done to it in which generation.

One seed gives one history, so this is all that it takes to repeat a run. Links, downloads,
rewinding and the return after a lost connection are all made of it.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...checks import check_integer, show
from ...parameters import Parameters
from ..settings import Settings

MAX_GENERATION = 10_000_000
MAX_CHANGES = 10_000
MAX_RANGES = 60_000  # of painted agents, in all changes together

_RANGES = re.compile(r"[0-9]{1,6}(-[0-9]{1,6})?(,[0-9]{1,6}(-[0-9]{1,6})?)*")
_FORM = '{"generation": 30, "set": "R", "value": 3.5}'


class Change(NamedTuple):
    """A new value for a live parameter, or for a trait of some agents."""

    generation: int
    name: str
    value: Any
    agents: str = ""  # those that are painted, such as "10-25,110"
    continues: bool = False  # the drag or stroke before it

    @property
    def subject(self) -> tuple[str, bool]:
        return self.name, bool(self.agents)

    @property
    def n_ranges(self) -> int:
        return self.agents.count(",") + bool(self.agents)

    def to_json(self) -> dict[str, Any]:
        kind = "paint" if self.agents else "set"
        fields = {"generation": self.generation, kind: self.name, "value": self.value}
        return fields | {k: v for k in ("agents", "continues") if (v := getattr(self, k))}

    @classmethod
    def from_json(cls, fields: Any) -> Change:
        """Checks the form. Whether the run can take the change shows when it is made."""
        keys = fields.keys() - {"generation", "continues"} if isinstance(fields, dict) else None
        if keys not in ({"set", "value"}, {"paint", "value", "agents"}):
            raise ValueError(f"A change looks like {_FORM}, not {show(fields)}.")
        name, value = fields.get("set", fields.get("paint")), fields["value"]
        if not (isinstance(name, str) and isinstance(value, str | int | float)):
            raise ValueError(f"A change needs a name and one value, unlike {show(fields)}.")
        agents = fields.get("agents", "")
        if "paint" in fields and not (isinstance(agents, str) and _RANGES.fullmatch(agents)):
            raise ValueError(f"Painted agents look like '10-25,110', not {show(agents)}.")
        generation = check_generation(fields.get("generation"))
        return cls(generation, name, value, agents, bool(fields.get("continues")))


@dataclass(frozen=True, eq=False)
class Recipe:
    start: Settings
    changes: tuple[Change, ...] = ()
    n_ranges: int = 0
    opening: tuple[Change, ...] = ()  # the paint that `start` stands for, before all `changes`

    @classmethod
    def from_json(cls, start: Settings, listed: Any) -> Recipe:
        if not isinstance(listed, list):
            raise ValueError(f"The changes must be a list, not {show(listed)}.")
        _check_room(len(listed), 0)
        changes = tuple(map(Change.from_json, listed))
        generations = [change.generation for change in changes]
        if generations != sorted(generations):
            raise ValueError("The changes must be in the order of their generations.")
        _check_room(len(changes), n_ranges := sum(change.n_ranges for change in changes))
        return cls(start, changes, n_ranges)

    def adding(self, change: Change, may_join: bool) -> Recipe:
        """With one more change. If it `may_join` the last, a drag or a stroke counts once."""
        kept, n_ranges = self.changes, self.n_ranges
        if may_join and kept and (joined := _join(kept[-1], change)):
            change, kept, n_ranges = joined, kept[:-1], n_ranges - kept[-1].n_ranges
        _check_room(len(kept) + 1, n_ranges + change.n_ranges, " Rewind it, or start another.")
        return replace(self, changes=(*kept, change), n_ranges=n_ranges + change.n_ranges)


def one_defector(parameters: Parameters) -> tuple[Change, ...]:
    """The paint that leaves one defector among cooperators, in the centre if there is one."""
    n, width = parameters.n_agents, parameters.width or 1
    centre = n // width // 2 * width + width // 2
    return Change(0, "cooperates", 1, f"0-{n - 1}"), Change(0, "cooperates", 0, str(centre))


def check_generation(generation: Any) -> int:
    return check_integer("A generation to replay", generation, 0, MAX_GENERATION)


def write_agents(agents: NDArray[np.intp]) -> str:
    agents = np.unique(agents)
    last = np.append(np.diff(agents) > 1, True)
    ends = zip(agents[np.roll(last, 1)].tolist(), agents[last].tolist(), strict=True)
    return ",".join(str(low) if low == high else f"{low}-{high}" for low, high in ends)


def read_agents(text: str, n_agents: int = 10**6) -> NDArray[np.intp]:
    parts = (part.split("-") for part in text.split(","))
    low, high = np.array([(int(part[0]), int(part[-1])) for part in parts]).T
    if (low > high).any() or (low[1:] <= high[:-1]).any() or high[-1] >= n_agents:
        raise ValueError(
            f"Painted agents are numbered upwards from 0 to {n_agents - 1:,}, unlike {show(text)}."
        )
    lengths = high - low + 1
    return np.arange(lengths.sum()) + np.repeat(high + 1 - lengths.cumsum(), lengths)


def _join(old: Change, new: Change) -> Change | None:
    if (old.generation, old.subject) != (new.generation, new.subject):
        return None
    if not new.agents:
        return old._replace(value=new.value)
    if old.value != new.value:
        return None
    both = np.append(read_agents(old.agents), read_agents(new.agents))
    return old._replace(agents=write_agents(both))


def _check_room(n_changes: int, n_ranges: int, advice: str = "") -> None:
    if n_changes > MAX_CHANGES:
        raise ValueError(f"A run holds at most {MAX_CHANGES:,} changes.{advice}")
    if n_ranges > MAX_RANGES:
        raise ValueError(f"A run holds at most {MAX_RANGES:,} stretches of painted agents.{advice}")
