"""The changes that a user makes during a run, in the form that links and saved runs store."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import check_integer, show

MAX_GENERATION = 10_000_000

# Numbers and ranges with commas between them, such as "10-25,110".
_RANGES = re.compile(r"[0-9]{1,6}(-[0-9]{1,6})?(,[0-9]{1,6}(-[0-9]{1,6})?)*")
_EXAMPLE = '{"generation": 30, "set": "R", "value": 3.5}'


class Change(NamedTuple):
    """A new value for a parameter during a run, or for a trait of agents "painted" in the lab."""

    generation: int
    name: str
    value: Any
    agents: str = ""  # the places of the painted agents, such as "10-25,110", or "" for a parameter
    continues: bool = False  # whether it soon follows a change of the same subject, as in a drag

    @property
    def subject(self) -> tuple[str, bool]:
        """What is changed: its name, and whether it is a trait rather than a parameter."""
        return self.name, bool(self.agents)

    @property
    def n_ranges(self) -> int:
        return self.agents.count(",") + 1 if self.agents else 0

    def to_json(self) -> dict[str, Any]:
        kind = "paint" if self.agents else "set"
        fields = {"generation": self.generation, kind: self.name, "value": self.value}
        optional = {"agents": self.agents, "continues": self.continues}
        return fields | {name: value for name, value in optional.items() if value}

    @classmethod
    def from_json(cls, fields: Any) -> Change:
        """Check only the form of the change. Its name and value are checked when it is applied."""
        keys = fields.keys() - {"generation", "continues"} if isinstance(fields, dict) else None
        if keys not in ({"set", "value"}, {"paint", "value", "agents"}):
            raise ValueError(f"A change looks like {_EXAMPLE}, not {show(fields)}.")
        name = fields.get("set", fields.get("paint"))
        value = fields["value"]
        if not (isinstance(name, str) and isinstance(value, str | int | float)):
            raise ValueError(f"A change needs a name and one value, unlike {show(fields)}.")
        agents = fields.get("agents", "")
        if "paint" in fields and not (isinstance(agents, str) and _RANGES.fullmatch(agents)):
            raise ValueError(f"Painted agents look like '10-25,110', not {show(agents)}.")
        generation = check_generation(fields.get("generation"))
        return cls(generation, name, value, agents, bool(fields.get("continues")))


def check_generation(generation: object) -> int:
    return check_integer("A generation to replay", generation, 0, MAX_GENERATION)


def write_agents(agents: NDArray[np.intp]) -> str:
    """Write the places of agents as ranges: [10, 11, 12, 110] becomes "10-12,110"."""
    agents = np.unique(agents)
    ends_range = np.append(np.diff(agents) > 1, True)
    starts_range = np.roll(ends_range, 1)
    ranges = zip(agents[starts_range].tolist(), agents[ends_range].tolist(), strict=True)
    return ",".join(str(low) if low == high else f"{low}-{high}" for low, high in ranges)


def read_agents(text: str, n_agents: int = 10**6) -> NDArray[np.intp]:
    """The inverse of `write_agents`. The ranges must ascend and must not overlap.

    The default `n_agents` admits every place of up to six digits, as `_RANGES` does.
    """
    ranges = (part.split("-") for part in text.split(","))
    low, high = np.array([(int(bounds[0]), int(bounds[-1])) for bounds in ranges]).T
    if (low > high).any() or (low[1:] <= high[:-1]).any() or high[-1] >= n_agents:
        raise ValueError(
            f"Painted agents are numbered upwards from 0 to {n_agents - 1:,}, unlike {show(text)}."
        )
    lengths = high - low + 1
    n_skipped = high + 1 - lengths.cumsum()  # how many unlisted agents come before each range
    return np.arange(lengths.sum()) + np.repeat(n_skipped, lengths)
