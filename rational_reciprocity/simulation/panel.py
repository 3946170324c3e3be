"""Puts questions to traits_only classes, through one stand-in for each genotype."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from ..games import PERSONALITIES
from ..games.equilibria import incentives_at, personality_code
from ..kernels.genotypes import PROFILE_SIZE
from ..kernels.play import Floats
from ..parameters import Parameters, classes_of, delta_range
from .answers import check_chances, cost_of
from .genome import CLASS
from .overrides import PREFERENCES, TOWARDS_OPPONENT, known_base, overrides_of
from .stand_ins import Breach, Genotypes, StandInModel, false_promise

FIRST_DOUBTS = 64  # how many of its first answers a class is asked for again


class Panel:
    """`traits` has an array for each trait, and in a Mix for the class. Genotypes index them.

    `overrides` are those of each class, if the caller knows better than the classes alone tell.
    """

    def __init__(
        self, parameters: Parameters, agent_type: Any, traits: Mapping[str, Floats],
        overrides: Sequence[frozenset[str]] | None = None,
    ) -> None:  # fmt: skip
        self._classes, self._positions = classes_of(agent_type), traits.get(CLASS)
        overrides = overrides or [frozenset(overrides_of(cls)) for cls in self._classes]
        self._model, changed = StandInModel(parameters), frozenset().union(*overrides)
        shared = {"model": self._model, "_population": Genotypes(traits), "_place": 0}
        if all(hasattr(known_base(cls), "utility") for cls in self._classes):
            shared |= _shortcuts(changed, self._model.referee)
        self._attributes = [shared | {"_overrides": each} for each in overrides]  # by class
        self._size = len(next(iter(traits.values())))
        self._visible = None if parameters.recognition == 1 else delta_range(agent_type)
        self.asks_pairs = not TOWARDS_OPPONENT.isdisjoint(changed)
        self.members: list[Any] = []
        self._opponents: list[Any] = []  # other objects, as nobody meets itself

    def seat(self, start: int, stop: int) -> None:
        """Make the stand-ins for these genotypes, which follow those before `start`."""
        self.members[start:] = self._stand_ins(start, stop, 0)
        if self.asks_pairs:
            self._opponents[start:] = self._stand_ins(start, stop, -self._size)

    def profiles(self, genotypes: Iterable[int]) -> Floats:
        """For each: its incentives, those that it shows, its cost and its personality."""
        rows = self.ask(self._profile, [self.members[k] for k in genotypes])
        return np.fromiter(chain.from_iterable(rows), np.float64).reshape(-1, PROFILE_SIZE)

    def incentives_at(self, delta: float, genotypes: Iterable[int]) -> Floats:
        """What others would take their incentives to be, if they assumed this δ."""
        agents = [self.members[k] for k in genotypes]
        return np.array(self.ask(lambda agent: agent._incentives(delta), agents), np.float64)

    def chances(self, first: list[int], second: list[int], coin: float, leads: bool) -> Floats:
        """For each pair of genotypes: how likely the first is to cooperate, and the second."""
        self._model.referee.coin, self._model.referee.first_leads = coin, leads
        ones, others = [self.members[k] for k in first], [self._opponents[k] for k in second]
        agents = ones + others
        answers = self.ask(_cooperation_probability, agents, others + ones)
        return check_chances(answers, agents).reshape(2, -1).T

    def ask(self, question: Callable[..., Any], agents: list[Any], *more: list[Any]) -> list[Any]:
        """Each agent's answer. One that breaks its promise is named."""
        answers: list[Any] = []
        try:
            answers.extend(map(question, agents, *more))
        except Breach as breach:
            error = false_promise(type(agents[len(answers)]), breach)
            raise error.with_traceback(breach.__traceback__) from None
        if len(answers) < len(agents):  # `map` takes it for the end
            raise RuntimeError(f"{type(agents[len(answers)]).__name__} raised StopIteration.")
        refuse_state(agents, self._attributes[0])
        return answers

    def check_repeated(self, genotypes: list[int], before: Floats, now: Floats) -> None:
        """Both have a row of answers for each of the genotypes."""
        if before.tobytes() != now.tobytes():
            for genotype, old, new in zip(genotypes, before, now, strict=True):
                if not np.array_equal(old, new, equal_nan=True):
                    raise false_promise(
                        type(self.members[genotype]),
                        "it gave two answers to one question: it draws random numbers, keeps "
                        "state, or had a constant changed during the run",
                    )

    def check_repeated_pairs(
        self, first: list[int], second: list[int], before: Floats, now: Floats
    ) -> None:
        self.check_repeated(first, before[:, 0], now[:, 0])
        self.check_repeated(second, before[:, 1], now[:, 1])

    def _profile(self, agent: Any) -> tuple[float, ...]:
        delta, shown = agent.delta, agent.displayed_delta
        if self._visible:
            shown = min(max(float(shown), self._visible[0]), self._visible[1])
        mine = agent._incentives(delta)
        seen = mine if shown == delta else agent._incentives(shown)
        if "personality" in agent._overrides:
            return *mine, *seen, cost_of(agent), PERSONALITIES.index(agent.personality)
        return *mine, *seen, cost_of(agent), personality_code(mine[0], mine[1])

    def _stand_ins(self, start: int, stop: int, offset: int) -> list[Any]:
        positions = [0] * (stop - start) if self._positions is None else self._positions[start:stop]
        made = []
        for place, position in enumerate(map(int, positions), start + offset):
            agent: Any = object.__new__(self._classes[position])
            agent.__dict__ = {**self._attributes[position], "_place": place}
            made.append(agent)
        return made


def _shortcuts(changed: frozenset[str], referee: Any) -> dict[str, Any]:
    """What RationalAgent's methods come to where nobody overrides them, in far fewer calls."""
    shortcuts: dict[str, Any] = {}
    if PREFERENCES.isdisjoint(changed):
        shortcuts["_incentives"] = partial(incentives_at, referee.lines)
    if "perceived_delta" not in changed and referee.sees_exactly:
        shortcuts["perceived_delta"] = lambda opponent: opponent.displayed_delta
        if "displayed_delta" not in changed:
            shortcuts["perceived_delta"] = lambda opponent: opponent.delta
    return shortcuts


def refuse_state(agents: list[Any], allowed: Collection[str]) -> None:
    """An attribute of an agent's own could change its answers behind the model's back."""
    if sum(map(len, map(vars, agents))) > len(agents) * len(allowed):
        for agent in agents:
            if (own := vars(agent).keys() - allowed) and agent._overrides:
                raise false_promise(type(agent), f"it keeps state in self.{min(own)}")


def _cooperation_probability(agent: Any, opponent: Any) -> Any:
    return agent.cooperation_probability(opponent)
