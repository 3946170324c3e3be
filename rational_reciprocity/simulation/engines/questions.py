"""Puts questions to traits_only classes, through one stand-in for each genotype."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ...games import PERSONALITIES
from ...games.equilibria import incentives_at, personality_code
from ...kernels.genotypes import PROFILE_SIZE
from ...kernels.play import Floats
from ...parameters import Mix, Parameters, classes_of, delta_range
from ..hooks.answers import check_chances, check_delta, cost_of
from ..hooks.overrides import PREFERENCES, TOWARDS_OPPONENT, known_base, overrides_of
from ..hooks.stand_ins import (
    BrokenPromise,
    Genotypes,
    StandInModel,
    StandInReferee,
    StandIns,
    false_promise,
)
from ..population.genome import CLASS
from ..population.player import Player

FIRST_SPOT_CHECKS = 64  # how many of its first answers a class is asked for again
_BATCH = 128


class Questioner:
    """Asks genotypes how they play, and checks that they keep the promise of traits_only.

    `traits` has an array for each trait, and in a Mix for the class; a genotype is an index into
    them. `overrides` are the hooks that each class changes, and `room` is about how many stand-ins
    may be kept. An Encounter brings its own `referee`.
    """

    def __init__(
        self, parameters: Parameters, agent_type: type | Mix, traits: Mapping[str, Floats],
        overrides: Sequence[frozenset[str]] | None = None, room: float = math.inf,
        referee: Any = None,
    ) -> None:  # fmt: skip
        classes = classes_of(agent_type)
        hooks = overrides or [frozenset(overrides_of(cls)) for cls in classes]
        self._model, changed = StandInModel(parameters, referee), frozenset().union(*hooks)
        shared = {"model": self._model, "_population": Genotypes(traits), "_place": 0}
        if not referee and all(hasattr(known_base(cls), "utility") for cls in classes):
            shared |= _shortcuts(changed, self._model.referee)
        self._attributes = {*shared, "_overrides"}
        kinds = [
            (cls, shared | {"_overrides": own}) for cls, own in zip(classes, hooks, strict=True)
        ]
        self._stand_ins, self._room = StandIns(kinds, traits.get(CLASS)), room
        self._size = len(next(iter(traits.values())))
        self._visible = None if parameters.recognition == 1 else delta_range(agent_type)
        self.asks_pairs = not TOWARDS_OPPONENT.isdisjoint(changed)

    def profiles(self, genotypes: Sequence[int]) -> Floats:
        """A row for each genotype: its true and its shown incentives, cost and personality."""
        return self.ask_each(self._profile, genotypes).reshape(-1, PROFILE_SIZE)

    def ask_each(self, question: Callable[[Any], Any], genotypes: Sequence[int]) -> Floats:
        """The numbers in every genotype's answer, one after the other."""
        return np.array(list(chain.from_iterable(self.ask(question, genotypes))), np.float64)

    def ask(
        self, question: Callable[..., Any], genotypes: Sequence[int], *more: list[Any]
    ) -> list[Any]:
        """Each genotype's answer. The question also gets its item from each of `more`."""
        answers = []
        for batch in self._batches(len(genotypes)):
            agents = [self._stand_ins[k] for k in genotypes[batch]]
            answers += self._ask(question, agents, *(items[batch] for items in more))
        return answers

    def chances(self, first: list[int], second: list[int], coin: float, leads: bool) -> Floats:
        """For each pair of genotypes: how likely the first is to cooperate, and the second."""
        self._model.referee.coin, self._model.referee.first_leads = coin, leads
        chances, stand_ins, size = np.empty((len(first), 2)), self._stand_ins, self._size
        for batch in self._batches(len(first)):
            # The first must be another object than the second, in a lower place. A negative
            # place indexes the same traits.
            pairs = zip(first[batch], second[batch], strict=True)
            ones = [stand_ins[a if a < b else a - size] for a, b in pairs]
            others = [stand_ins[b] for b in second[batch]]
            agents = ones + others
            answers = self._ask(_cooperation_probability, agents, others + ones)
            chances[batch] = check_chances(answers, agents).reshape(2, -1).T
        return chances

    def meetings(self, meetings: list[int]) -> Floats:
        """The `chances` for each meeting, which is a number as in `kernels.genotypes`."""
        if self._model.parameters.equilibrium == "mixed":
            return self.chances(*_sides(meetings), 0.0, False)
        answers = np.empty((len(meetings), 2))
        for draws in range(4):  # The two lowest bits are the coin, and who leads.
            alike = [row for row, meeting in enumerate(meetings) if meeting & 3 == draws]
            sides = _sides([meetings[row] for row in alike])
            answers[alike] = self.chances(*sides, float(draws // 2), draws % 2 == 1)
        return answers

    def _batches(self, count: int) -> Iterator[slice]:
        """Ask a few at a time, since many live stand-ins slow Python's garbage collector."""
        for start in range(0, count, _BATCH):
            if len(self._stand_ins) > self._room:
                self._stand_ins.clear()
            yield slice(start, start + _BATCH)

    def _ask(self, question: Callable[..., Any], agents: list[Any], *more: list[Any]) -> list[Any]:
        """Each agent's answer. A broken promise becomes an error that names the class."""
        answers: list[Any] = []
        try:
            answers.extend(map(question, agents, *more))
        except BrokenPromise as broken:
            error = false_promise(type(agents[len(answers)]), broken)
            raise error.with_traceback(broken.__traceback__) from None
        if len(answers) < len(agents):  # `map` takes a StopIteration for the end.
            raise RuntimeError(f"{type(agents[len(answers)]).__name__} raised StopIteration.")
        refuse_state(agents, self._attributes)
        return answers

    def check_repeated(self, genotypes: list[int], before: Floats, now: Floats) -> None:
        """Refuse answers that have changed. `before` and `now` have a row for each genotype."""
        if before.tobytes() != now.tobytes():
            for genotype, old, new in zip(genotypes, before, now, strict=True):
                if not np.array_equal(old, new, equal_nan=True):
                    raise false_promise(
                        type(self._stand_ins[genotype]),
                        "it gave two answers to one question: it draws random numbers, keeps "
                        "state, or had a constant changed during the run",
                    )

    def check_repeated_pairs(
        self, first: list[int], second: list[int], before: Floats, now: Floats
    ) -> None:
        self.check_repeated(first, before[:, 0], now[:, 0])
        self.check_repeated(second, before[:, 1], now[:, 1])

    def check_repeated_meetings(self, meetings: list[int], before: Floats, now: Floats) -> None:
        self.check_repeated_pairs(*_sides(meetings), before, now)

    def _profile(self, agent: Any) -> tuple[float, ...]:
        delta, shown = agent.delta, check_delta(agent.displayed_delta)
        if self._visible:
            shown = min(max(float(shown), self._visible[0]), self._visible[1])
        mine = agent._incentives(delta)
        seen = mine if shown == delta else agent._incentives(shown)
        if "personality" in agent._overrides:
            return *mine, *seen, cost_of(agent), PERSONALITIES.index(agent.personality)
        return *mine, *seen, cost_of(agent), personality_code(mine[0], mine[1])


def _shortcuts(changed: frozenset[str], referee: StandInReferee) -> dict[str, Any]:
    """Faster forms of those methods of RationalAgent that no class overrides."""
    shortcuts: dict[str, Any] = {}
    if PREFERENCES.isdisjoint(changed):
        lines = referee.lines
        shortcuts["_incentives"] = lambda delta: incentives_at(lines, check_delta(delta))
    if "perceived_delta" not in changed and referee.sees_exactly:
        shortcuts["perceived_delta"] = lambda opponent: opponent.displayed_delta
        if "displayed_delta" not in changed:
            shortcuts["perceived_delta"] = lambda opponent: opponent.delta
    return shortcuts


def refuse_state(agents: Sequence[Player], allowed: Collection[str]) -> None:
    """Refuse an agent's own attributes, which could change answers that are remembered."""
    if sum(map(len, map(vars, agents))) > len(agents) * len(allowed):
        for agent in agents:
            if (own := vars(agent).keys() - allowed) and agent._overrides:
                raise false_promise(type(agent), f"it keeps state in self.{min(own)}")


def _sides(meetings: list[int]) -> tuple[list[int], list[int]]:
    """The lower and the higher genotype of each meeting."""
    return [each >> 32 for each in meetings], [(each & 0xFFFFFFFF) >> 2 for each in meetings]


def _cooperation_probability(agent: Player, opponent: Player) -> object:
    return agent.cooperation_probability(opponent)
