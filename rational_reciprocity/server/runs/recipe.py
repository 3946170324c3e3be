"""A run as a recipe: its settings, and what was done to it in which generation.

One seed gives one history, so this is all that it takes to repeat a run. Links, downloads,
rewinding and the return after a lost connection all use a recipe.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...checks import show
from ...files.changes import Change, read_agents, write_agents
from ...parameters import Parameters
from ..settings import Settings

MAX_CHANGES = 10_000
MAX_RANGES = 60_000  # of painted agents, in all changes together


@dataclass(frozen=True, eq=False)
class Recipe:
    start: Settings
    changes: tuple[Change, ...] = ()
    n_ranges: int = 0  # of painted agents in `changes`; "10-25,110" has two
    # The changes to agents' traits that `initial_actions` implies. They come before all `changes`.
    opening: tuple[Change, ...] = ()

    @classmethod
    def of(cls, start: Settings, changes: Sequence[Change]) -> Self:
        return cls(start, tuple(changes), sum(change.n_ranges for change in changes))

    @classmethod
    def from_json(cls, start: Settings, listed: object) -> Self:
        if not isinstance(listed, list):
            raise ValueError(f"The changes must be a list, not {show(listed)}.")
        _check_room(len(listed), 0)
        changes = tuple(map(Change.from_json, listed))
        generations = [change.generation for change in changes]
        if generations != sorted(generations):
            raise ValueError("The changes must be in the order of their generations.")
        recipe = cls.of(start, changes)
        _check_room(len(changes), recipe.n_ranges)
        return recipe

    def adding(self, change: Change, may_join: bool) -> Self:
        """A copy with one more change. With `may_join`, it is merged with the last if possible."""
        earlier = self.changes
        n_ranges = self.n_ranges
        joined = _join(earlier[-1], change) if may_join and earlier else None
        if joined:
            n_ranges -= earlier[-1].n_ranges
            earlier = earlier[:-1]
            change = joined
        n_ranges += change.n_ranges
        _check_room(len(earlier) + 1, n_ranges, " Rewind it, or start another.")
        return replace(self, changes=(*earlier, change), n_ranges=n_ranges)


def one_defector(parameters: Parameters) -> tuple[Change, ...]:
    """The paint that leaves one defector among cooperators, in the centre if there is one."""
    n_agents = parameters.n_agents
    width = parameters.width or 1
    middle_row = n_agents // width // 2
    centre = middle_row * width + width // 2
    all_cooperate = Change(0, "cooperates", 1, f"0-{n_agents - 1}")
    centre_defects = Change(0, "cooperates", 0, str(centre))
    return all_cooperate, centre_defects


def _join(old: Change, new: Change) -> Change | None:
    """One change with the effect of both, or None if there is no such change."""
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
