"""Tells an Encounter what its players want, and remembers what it has worked out from that."""

import math
from collections.abc import Callable, Mapping
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ...checks import missing_return, show
from ...encounters.players import WorkOut
from ...kernels.numbering import TableEntries
from ...kernels.play import Floats, Indices
from ..hooks.answers import cost_of
from ..hooks.overrides import is_rational
from ..population.genome import Genome
from . import numbering
from .answers import SPOT_CHECK_STRIDE, Answers
from .numbering import Numbering

# `ask(question, genotypes, *lists)` calls `question` with an agent of each genotype. Each of the
# lists gives one further argument.
AskAgents = Callable[..., list[Any]]

# Working out more than this in one batch would take memory, and save no time.
_MAX_ROWS = 4_096
_MAX_UTILITIES = 2**19


class AgentPreferences:
    """The `Preferences` of a population's agents. That protocol explains the methods.

    `traits` has an array for each trait, indexed by genotype. `overrides` are the hooks that any
    class changes. With `makes_spot_checks`, some questions are asked twice, to catch a class that
    only claims to be traits_only.
    """

    def __init__(
        self,
        genome: Genome,
        overrides: frozenset[str],
        traits: Mapping[str, Floats],
        ask: AskAgents,
        makes_spot_checks: bool,
    ) -> None:
        self._traits = traits
        self._ask = ask
        self._makes_spot_checks = makes_spot_checks
        self._classes = genome.classes
        self._bounded = {cls for cls in genome.classes if not is_rational(cls)}
        # What `recall` has worked out, by owner and topic. It is dropped when the owner is deleted.
        self._answers: WeakKeyDictionary[object, dict[str, Answers]] = WeakKeyDictionary()

        self.has_bounded = bool(self._bounded)
        self.are_altruists = not self._bounded and overrides.isdisjoint(("utility", "delta"))

    def deltas(self, genotypes: Indices) -> Floats:
        return self._traits["delta"].take(genotypes)

    def utility(self, genotypes: Indices, own: Floats, other: Floats) -> Floats:
        if self.are_altruists:
            deltas = self.deltas(genotypes)[:, None]
            return (1 - deltas) * own + deltas * other
        shape = (len(genotypes), own.shape[-1])
        own_rows = np.broadcast_to(own, shape).tolist()
        other_rows = np.broadcast_to(other, shape).tolist()
        utilities = self._ask(self._utilities_of, genotypes.tolist(), own_rows, other_rows)
        return np.array(utilities, float).reshape(shape)

    def fixed_actions(self, genotypes: Indices) -> Floats:
        if not self._bounded:
            return np.full(len(genotypes), math.nan)
        return np.array(self._ask(self._fixed_action_of, genotypes.tolist()))

    def costs(self, genotypes: Indices) -> Floats:
        """The fitness_cost of each genotype."""
        rows, costs = self.recall(self, "cost", genotypes, self._ask_costs)
        return costs.take(rows)

    def recall(
        self, owner: object, topic: str, genotypes: Indices, work_out: WorkOut, n_utilities: int = 1
    ) -> tuple[Indices, np.ndarray]:
        are_pairs = genotypes.ndim == 2
        topics = self._answers.setdefault(owner, {})
        # The table is put back only on success, so a genotype that has failed is not asked forever.
        answers = topics.pop(topic, None) or _new_answers(are_pairs)
        rows = answers.rows_of(_as_entries(genotypes))

        def ask(asked_rows: list[int]) -> np.ndarray:
            return work_out(_as_genotypes(answers.entries_at(asked_rows), are_pairs))

        n_rows = len(answers.numbering)
        batch_size = min(_MAX_ROWS, _MAX_UTILITIES // n_utilities)
        for start in range(answers.n_answered, n_rows, batch_size):
            stop = min(start + batch_size, n_rows)
            again = [start * SPOT_CHECK_STRIDE % stop] if self._makes_spot_checks else []
            answers.fill_in(stop, ask, again, self._check_repeated)
        topics[topic] = answers
        return rows, answers.rows

    def _ask_costs(self, genotypes: Indices) -> Floats:
        return np.array(self._ask(cost_of, genotypes.tolist()))

    def _utilities_of(self, agent: Any, own: list[float], other: list[float]) -> list[float]:
        """What the agent makes of each pair of payoffs. A bounded agent has no utility."""
        if type(agent) in self._bounded:
            return [math.nan] * len(own)
        utility = agent.utility
        delta = agent.delta
        values = [utility(mine, theirs, delta) for mine, theirs in zip(own, other, strict=True)]
        if _are_finite(values):
            return values

        wrong = next(k for k, value in enumerate(values) if not _are_finite([value]))
        arguments = (own[wrong], other[wrong], delta)
        raise ValueError(
            f"{type(agent).__name__}.utility{arguments} returned {show(values[wrong])}. It must "
            f"return one finite number.{missing_return(values[wrong])}"
        )

    def _fixed_action_of(self, agent: Any) -> float:
        return float(bool(agent.cooperates)) if type(agent) in self._bounded else math.nan

    def _check_repeated(self, rows: list[int], before: np.ndarray, now: np.ndarray) -> None:
        if before.tobytes() == now.tobytes() or np.allclose(before, now):
            return
        names = " or ".join(cls.__name__ for cls in self._classes)
        raise ValueError(
            f"{names} gave two answers to one question in this game. A traits_only class "
            "and a game's payoff may not draw random numbers, keep state, or have a constant "
            "changed during the run. Declare what varies as a Trait or a Parameter."
        )


def _new_answers(are_pairs: bool) -> Answers:
    room = numbering.FIRST_ROOM_FOR_PAIRS if are_pairs else numbering.FIRST_ROOM_FOR_GENOTYPES
    return Answers(Numbering(1, room))


def _as_entries(genotypes: Indices) -> TableEntries:
    """One 64-bit number for each genotype, or for each pair, whose two halves have 32 bits each."""
    if genotypes.ndim == 2:
        return genotypes.ravel().view(np.uint64)
    return genotypes.astype(np.uint64)


def _as_genotypes(entries: TableEntries, are_pairs: bool) -> Indices:
    if are_pairs:
        return entries.view(np.int32).reshape(-1, 2)
    return entries.astype(np.int32)


def _are_finite(values: list[Any]) -> bool:
    try:
        return all(map(math.isfinite, values))
    except TypeError:
        return False
