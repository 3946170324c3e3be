"""What the agents want, asked once for each genotype. `encounters.players` explains the methods."""

import math
from collections.abc import Callable, Mapping
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ...checks import missing_return, show
from ...encounters.players import WorkOut
from ...kernels.play import Floats, Indices
from ..hooks.answers import cost_of
from ..hooks.overrides import known_base
from ..population.genome import Genome
from .memory import STRIDE, KeyTable

# Puts a question to the agent of each genotype, with its item from each further list.
Ask = Callable[..., list[Any]]

_ROOM = {1: 2**12, 2: 2**16}  # at first, for genotypes and for pairs of them
# Working out more at once would only take memory.
_MAX_ROWS = 4_096
_MAX_VALUES = 2**19


class Preferences:
    """`traits` has an array for each trait, by genotype, and `overrides` are the changed hooks.

    With `repeats`, it asks a question again now and then, to catch a false `traits_only`.
    """

    def __init__(
        self, genome: Genome, overrides: frozenset[str], traits: Mapping[str, Floats], ask: Ask,
        repeats: bool,
    ) -> None:  # fmt: skip
        self._traits, self._ask, self._repeats = traits, ask, repeats
        self._bounded = {cls for cls in genome.classes if not hasattr(known_base(cls), "utility")}
        self._names = " or ".join(cls.__name__ for cls in genome.classes)
        self._memory: WeakKeyDictionary[object, dict[str, tuple[KeyTable, Any]]]
        self._memory = WeakKeyDictionary()
        self.has_bounded = bool(self._bounded)
        self.are_altruists = not self._bounded and overrides.isdisjoint(("utility", "delta"))

    def deltas(self, genotypes: Indices) -> Floats:
        return self._traits["delta"].take(genotypes)

    def utility(self, genotypes: Indices, own: Floats, other: Floats) -> Floats:
        if self.are_altruists:
            deltas = self.deltas(genotypes)[:, None]
            return (1 - deltas) * own + deltas * other
        shape = len(genotypes), own.shape[-1]
        payoffs = (np.broadcast_to(each, shape).tolist() for each in (own, other))
        return np.array(self._ask(self._values, genotypes.tolist(), *payoffs), float).reshape(shape)

    def fixed_actions(self, genotypes: Indices) -> Floats:
        if not self._bounded:
            return np.full(len(genotypes), math.nan)
        return np.array(self._ask(self._fixed_action, genotypes.tolist()))

    def costs(self, genotypes: Indices) -> Floats:
        rows, costs = self.recall(
            self, "cost", genotypes, lambda new: np.array(self._ask(cost_of, new.tolist()))
        )
        return costs.take(rows)

    def recall(
        self, owner: object, topic: str, keys: Indices, work_out: WorkOut, n_values: int = 1
    ) -> tuple[Indices, Any]:
        memory = self._memory.setdefault(owner, {})
        batch = min(_MAX_ROWS, _MAX_VALUES // n_values)
        is_pairs = keys.ndim == 2
        packed = (keys.ravel().view(np.uint64) if is_pairs else keys.astype(np.uint64),)
        table, answers = memory.get(topic) or (KeyTable(1, _ROOM[keys.ndim]), None)
        while (rows := table.number(packed)) is None:
            table, answers = KeyTable(1, table.room_for(packed)), None
        for start in range(table.answered, len(table), batch):
            stop = min(start + batch, len(table))
            again = start * STRIDE % stop
            asked = table.known[0, [*range(start, stop), *[again] * self._repeats]]
            new = work_out(
                asked.view(np.int32).reshape(-1, 2) if is_pairs else asked.astype(np.int32)
            )
            if answers is None:
                answers = np.empty((table.known.shape[1], *new.shape[1:]), new.dtype)
            answers[start:stop] = new[: stop - start]
            if self._repeats:
                self._check_repeated(answers[again], new[-1])
            table.answered = stop
        memory[topic] = table, answers
        return rows, answers

    def _values(self, agent: Any, own: list[float], other: list[float]) -> list[float]:
        if type(agent) in self._bounded:
            return [math.nan] * len(own)
        utility, delta = agent.utility, agent.delta
        values = [utility(mine, theirs, delta) for mine, theirs in zip(own, other, strict=True)]
        if not _is_finite(values):
            k = next(k for k, value in enumerate(values) if not _is_finite([value]))
            raise ValueError(
                f"{type(agent).__name__}.utility{own[k], other[k], delta} returned "
                f"{show(values[k])}. It must return one finite number.{missing_return(values[k])}"
            )
        return values

    def _fixed_action(self, agent: Any) -> float:
        return float(bool(agent.cooperates)) if type(agent) in self._bounded else math.nan

    def _check_repeated(self, before: np.ndarray, now: np.ndarray) -> None:
        if before.tobytes() != now.tobytes() and not np.allclose(before, now):
            raise ValueError(
                f"{self._names} gave two answers to one question in this game. A traits_only class "
                "and a game's payoff may not draw random numbers, keep state, or have a constant "
                "changed during the run. Declare what varies as a Trait or a Parameter."
            )


def _is_finite(values: list[Any]) -> bool:
    try:
        return all(map(math.isfinite, values))
    except TypeError:
        return False
