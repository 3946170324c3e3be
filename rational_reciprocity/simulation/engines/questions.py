"""Puts questions to traits_only classes, through one stand-in for each genotype."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ...games import PERSONALITIES
from ...games.equilibria import incentives_at, personality_code
from ...kernels.genotypes import COIN_BIT, HIGHER_SHIFT, LEAD_BIT, LOWER_SHIFT, N_ANSWERS
from ...kernels.play import Floats
from ...parameters import Mix, Parameters, classes_of, delta_range
from ..hooks.answers import check_chances, check_delta, cost_of
from ..hooks.overrides import PREFERENCES, TOWARDS_OPPONENT, is_rational, overrides_of
from ..hooks.stand_ins import (
    BrokenPromise,
    GenotypeArrays,
    StandInModel,
    StandInReferee,
    StandIns,
    false_promise,
)
from ..population.genome import CLASS
from ..population.player import Player

FIRST_SPOT_CHECKS = 64  # how many of its first answers a class is asked for again
# Many live stand-ins slow Python's garbage collector, so a model keeps few, and asks in batches.
MAX_STAND_INS = 400
_BATCH_SIZE = 128


class Questioner:
    """Asks genotypes how they play, and checks that their classes really are traits_only.

    `traits` has an array for each trait, and in a Mix for the class. A genotype is an index into
    these arrays, and that index is also its stand-in's place. `overrides` has the hooks that each
    class changes. The stand-ins are dropped when there are more than `max_stand_ins`. `referee` is
    given for an Encounter, and is None for the paper's game.
    """

    def __init__(
        self,
        parameters: Parameters,
        agent_type: type | Mix,
        traits: Mapping[str, Floats],
        overrides: Sequence[frozenset[str]] | None = None,
        max_stand_ins: float = math.inf,
        referee: Any = None,
    ) -> None:
        classes = classes_of(agent_type)
        overrides = overrides or [frozenset(overrides_of(cls)) for cls in classes]
        all_overrides = frozenset().union(*overrides)
        self._model = StandInModel(parameters, referee)

        attributes = {"model": self._model, "_population": GenotypeArrays(traits), "_place": 0}
        are_all_rational = all(is_rational(cls) for cls in classes)
        if referee is None and are_all_rational:
            attributes |= _faster_methods(all_overrides, self._model.referee)
        attributes_by_class = [
            (cls, attributes | {"_overrides": hooks})
            for cls, hooks in zip(classes, overrides, strict=True)
        ]
        self._stand_ins = StandIns(attributes_by_class, traits.get(CLASS))
        self._allowed_attributes = {*attributes, "_overrides"}
        self._max_stand_ins = max_stand_ins
        self._array_length = len(next(iter(traits.values())))

        # Under imperfect recognition, the δ that an agent shows is clipped to the range of δ.
        self._shown_range = None if parameters.recognition == 1 else delta_range(agent_type)
        # Whether a class treats its opponent in a way of its own, and must be asked about pairs.
        self.asks_pairs = not TOWARDS_OPPONENT.isdisjoint(all_overrides)

    # Questions to one genotype

    def ask(
        self, question: Callable[..., Any], genotypes: Sequence[int], *arguments: list[Any]
    ) -> list[Any]:
        """`question(stand_in, ...)` for each genotype. Each list gives one further argument."""
        answers = []
        for batch in self._batches(len(genotypes)):
            agents = [self._stand_ins[genotype] for genotype in genotypes[batch]]
            batch_arguments = [values[batch] for values in arguments]
            answers += self._ask_stand_ins(question, agents, *batch_arguments)
        return answers

    def ask_numbers(self, question: Callable[[Any], Any], genotypes: Sequence[int]) -> Floats:
        """Ask a question whose answer is several numbers, and join all into one flat array."""
        answers = self.ask(question, genotypes)
        return np.array(list(chain.from_iterable(answers)), np.float64)

    def answers(self, genotypes: Sequence[int]) -> Floats:
        """A row for each genotype: its true and its shown incentives, its cost and personality."""
        return self.ask_numbers(self._row_of_answers, genotypes).reshape(-1, N_ANSWERS)

    def _row_of_answers(self, agent: Any) -> tuple[float, ...]:
        delta = agent.delta
        shown_delta = check_delta(agent.displayed_delta)
        if self._shown_range:
            low, high = self._shown_range
            shown_delta = min(max(float(shown_delta), low), high)

        mine = agent._incentives(delta)
        shown = mine if shown_delta == delta else agent._incentives(shown_delta)
        cost = cost_of(agent)
        if "personality" in agent._overrides:
            personality = PERSONALITIES.index(agent.personality)
        else:
            personality = personality_code(mine[0], mine[1])
        return *mine, *shown, cost, personality

    # Questions to a pair of genotypes

    def chances(
        self, first: list[int], second: list[int], coin: float, first_leads: bool
    ) -> Floats:
        """A row for each pair of genotypes: how likely the first is to cooperate, and the second.

        Where the rule favours neither of two pure equilibria, both players follow the `coin`: 1 is
        cooperate, and 0 defect. If they must act differently, only the one that leads follows it.
        """
        self._model.referee.coin = coin
        self._model.referee.first_leads = first_leads
        stand_ins = self._stand_ins
        length = self._array_length
        chances = np.empty((len(first), 2))
        for batch in self._batches(len(first)):
            # The referee knows the first player by its lower place. So unless a < b, the first
            # gets the place `a - length`, a negative index that reaches the same traits as `a`.
            pairs = zip(first[batch], second[batch], strict=True)
            firsts = [stand_ins[a if a < b else a - length] for a, b in pairs]
            seconds = [stand_ins[b] for b in second[batch]]

            agents = firsts + seconds
            opponents = seconds + firsts
            answers = self._ask_stand_ins(_cooperation_probability, agents, opponents)
            chances[batch] = check_chances(answers, agents).reshape(2, -1).T
        return chances

    def chances_by_code(self, codes: list[int]) -> Floats:
        """`chances` for each pair code, with the lower genotype as the first player.

        A pair code is one integer that packs two genotypes, the coin, and whether the lower leads.
        """
        if self._model.parameters.equilibrium == "mixed":  # It needs no coin and no leader.
            lower, higher = _genotypes_in(codes)
            return self.chances(lower, higher, 0.0, False)

        chances = np.empty((len(codes), 2))
        both_bits = COIN_BIT | LEAD_BIT
        for bits in range(both_bits + 1):
            rows = [row for row, code in enumerate(codes) if code & both_bits == bits]
            lower, higher = _genotypes_in([codes[row] for row in rows])
            coin = 1.0 if bits & COIN_BIT else 0.0
            chances[rows] = self.chances(lower, higher, coin, bool(bits & LEAD_BIT))
        return chances

    # Spot checks

    def check_repeated(self, genotypes: list[int], before: Floats, now: Floats) -> None:
        """Refuse answers that have changed. `before` and `now` have a row for each genotype."""
        if before.tobytes() == now.tobytes():
            return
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

    def check_repeated_codes(self, codes: list[int], before: Floats, now: Floats) -> None:
        lower, higher = _genotypes_in(codes)
        self.check_repeated_pairs(lower, higher, before, now)

    def _batches(self, count: int) -> Iterator[slice]:
        for start in range(0, count, _BATCH_SIZE):
            if len(self._stand_ins) > self._max_stand_ins:
                self._stand_ins.clear()
            yield slice(start, start + _BATCH_SIZE)

    def _ask_stand_ins(
        self, question: Callable[..., Any], agents: list[Any], *arguments: list[Any]
    ) -> list[Any]:
        """Each stand-in's answer. If one needs more than its traits, the error names its class."""
        answers: list[Any] = []
        try:
            # `extend` keeps the answers that came before an error, which shows who raised it.
            answers.extend(map(question, agents, *arguments))
        except BrokenPromise as broken:
            error = false_promise(type(agents[len(answers)]), broken)
            raise error.with_traceback(broken.__traceback__) from None
        if len(answers) < len(agents):  # A hook raised StopIteration, which ends `extend` silently.
            raise RuntimeError(f"{type(agents[len(answers)]).__name__} raised StopIteration.")
        refuse_state(agents, self._allowed_attributes)
        return answers


def refuse_state(agents: Sequence[Player], allowed: Collection[str]) -> None:
    """Refuse attributes beyond those `allowed`, since remembered answers would ignore them."""
    # Counting all attributes is quick, and spares the usual case a look at each agent.
    n_attributes = sum(map(len, map(vars, agents)))
    if n_attributes <= len(agents) * len(allowed):
        return
    for agent in agents:
        own_attributes = vars(agent).keys() - allowed
        if own_attributes and agent._overrides:  # The built-in hooks never read such attributes.
            raise false_promise(type(agent), f"it keeps state in self.{min(own_attributes)}")


def _faster_methods(overrides: frozenset[str], referee: StandInReferee) -> dict[str, Any]:
    """Faster forms of RationalAgent's methods, if no class overrides them. They take no `self`."""
    methods: dict[str, Any] = {}
    if PREFERENCES.isdisjoint(overrides):
        lines = referee.lines
        methods["_incentives"] = lambda delta: incentives_at(lines, check_delta(delta))
    if "perceived_delta" not in overrides and referee.sees_exactly:
        if "displayed_delta" in overrides:
            methods["perceived_delta"] = lambda opponent: opponent.displayed_delta
        else:
            methods["perceived_delta"] = lambda opponent: opponent.delta
    return methods


def _genotypes_in(codes: list[int]) -> tuple[list[int], list[int]]:
    """The lower and the higher genotype of each pair code."""
    below_lower = (1 << LOWER_SHIFT) - 1
    lower = [code >> LOWER_SHIFT for code in codes]
    higher = [(code & below_lower) >> HIGHER_SHIFT for code in codes]
    return lower, higher


def _cooperation_probability(agent: Player, opponent: Player) -> object:
    return agent.cooperation_probability(opponent)
