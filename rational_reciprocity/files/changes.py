"""What was done to a run on its way, as links and the lab's CSV store it."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import check_integer, show

MAX_GENERATION = 10_000_000

_RANGES = re.compile(r"[0-9]{1,6}(-[0-9]{1,6})?(,[0-9]{1,6}(-[0-9]{1,6})?)*")
_FORM = '{"generation": 30, "set": "R", "value": 3.5}'


class Change(NamedTuple):
    """A new value for a live parameter, or for a trait of some agents."""

    generation: int
    name: str
    value: Any
    agents: str = ""  # the painted agents, such as "10-25,110"
    continues: bool = False  # whether it is part of the same drag or stroke as the one before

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


def check_generation(generation: object) -> int:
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
