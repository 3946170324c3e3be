"""Several classes of agent in one population."""

import math
from collections.abc import Iterable

from ..checks import check_array, show

MAX_CLASSES = 100
_MAX_SHARE = 1e100  # This keeps the sum of the shares finite.


class Mix:
    """Classes that compete by descent: an offspring is always of its parent's class.

    Pass it as `agent_type`. The classes start at random places, in proportion to `shares` or else
    in equal numbers. The share of each is collected as `share_<name>`.

    Traits of one name share an array, which holds NaN where a class lacks the trait. Each class
    keeps its own start, range and mutation rate. Parameters of one name must be declared alike.
    When a place passes to another class, its agent object loses its ordinary attributes, and
    `__init__` runs again.
    """

    def __init__(self, *classes: type, shares: Iterable[float] | None = None) -> None:
        for cls in classes:
            if not isinstance(cls, type):
                raise ValueError(
                    f"Mix takes agent classes, as in Mix(RationalAgent, Mimic), not {show(cls)}."
                )
        if not 0 < len(classes) <= MAX_CLASSES:
            raise ValueError(f"Mix takes from 1 to {MAX_CLASSES} classes, not {len(classes):,}.")
        self.classes = classes
        self.names = tuple(cls.__name__ for cls in classes)
        for name in self.names:
            if self.names.count(name) > 1:
                raise ValueError(f"Two classes in the Mix are called {name}. Rename one.")
        if shares is None:
            shares = [1] * len(classes)
        self.shares = _check_shares(shares, len(classes))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mix) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((self.classes, self.shares))

    def __repr__(self) -> str:
        shares = f", shares={list(self.shares)}" if len(set(self.shares)) > 1 else ""
        return f"Mix({', '.join(self.names)}{shares})"


AgentType = str | type | Mix  # what the parameter `agent_type` takes


def classes_of(agent_type: object) -> tuple[type, ...]:
    """The classes of a Mix, or the one class. A name such as "rational" has none."""
    if isinstance(agent_type, Mix):
        return agent_type.classes
    return (agent_type,) if isinstance(agent_type, type) else ()


def _check_shares(shares: Iterable[float], count: int) -> tuple[float, ...]:
    """Check that there is a share for each of `count` classes, and scale them to add up to 1."""
    weights = check_array("shares", shares, 0, _MAX_SHARE)
    if weights.shape != (count,) or not weights.any():
        raise ValueError(
            f"shares needs a number for each of the {count} classes, not all zero, "
            f"but is {show(shares)}."
        )
    total = math.fsum(weights)
    # Dividing again could change the last bits, and a Mix made from `mix.shares` must equal `mix`.
    if not math.isclose(total, 1, rel_tol=1e-12):
        weights = weights / total
    return tuple(weights.tolist())
