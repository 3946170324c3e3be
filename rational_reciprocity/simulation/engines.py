"""The two ways to get a generation's outcomes: from the kernels, or from the agent objects."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..checks import check_number
from ..kernels import play
from ..kernels.parallel import PART_SIZE, each_part, ranges
from ..kernels.play import Floats, Indices, Outcomes
from ..parameters import Parameters
from ..parameters.sizes import check_object_count
from .overrides import choose_engine
from .pairings import Pairing
from .players import Roster
from .referee import Referee
from .rounds import Round

_BYTE = np.dtype(np.uint8)


class Engine(ABC):
    def __init__(self, roster: Roster, name: str, stages: tuple[Any, ...]) -> None:
        self._roster, self._population, self._model = roster, roster.population, roster.model
        self._structure, self._name, self._stages = roster.structure, name, stages

    @property
    def name(self) -> str:
        """The engine in use: "compiled" or "agents"."""
        return self._name

    @abstractmethod
    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        """The outcome of each game."""

    def can_replace(self, reproduce: Any, mutate: Any, play: Any) -> bool:
        """Whether `reproduce_mutate_and_play` would do just what these three do."""
        return False

    def reproduce_mutate_and_play(self, key: int) -> None:
        raise NotImplementedError


class KernelEngine(Engine):
    """Applies the rules to the array of δ."""

    _parameters: Parameters | None = None  # those for which `_terms` were worked out

    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        self._population.settle()
        deltas = self._population.values[self._population.strategy]
        threads, key, lines = self._model.parameters.threads, referee.key, referee.lines
        if referee.pure_rule is None and referee.perception is None and pairing.aliases is None:
            stances = np.empty(len(deltas), np.int32)
            each_part(play.take_stances, ranges(len(deltas)), threads, stances, deltas, lines)
            return pairing.play(stances, key)

        (first, second), outcomes = pairing.pairs, np.empty(pairing.n_games, np.uint8)
        games = outcomes, first, second, second if pairing.aliases is None else pairing.aliases
        terms = key, lines, referee.pure_rule, referee.perception
        each_part(play.play_by_rules, ranges(len(first)), threads, *games, deltas, *terms)
        return outcomes

    def can_replace(self, reproduce: Any, mutate: Any, play: Any) -> bool:
        if self._parameters is not self._model.parameters:
            self._terms = self._terms_of_one_call(self._model.parameters)
            self._parameters = self._model.parameters
        try:
            stages = reproduce.__func__, mutate.__func__, play.__func__
        except AttributeError:  # a plain function was put on the model
            return False
        return self._terms is not None and stages == self._stages

    def reproduce_mutate_and_play(self, key: int) -> None:
        """Saves the Python between the stages, which is most of a small population's cost."""
        population, structure, referee = self._population, self._structure, self._model.referee
        (payoffs, levels, beta), pairing = population.fitness, structure.pair_up(key)
        deltas = population.checked(population.strategy)
        offspring, totals = np.empty(len(deltas)), np.empty(len(deltas))
        outcomes = np.empty(pairing.n_games, _BYTE)
        census, counts = structure.next_generation(
            levels, (offspring, totals, outcomes, deltas, payoffs, key, beta, self._terms)
        )
        played = Round(pairing, outcomes, referee.table, offspring, counts)
        population.succeed(played, totals, (offspring, referee.lines, census))

    def _terms_of_one_call(self, settings: Parameters) -> Floats | None:
        """None unless the population is small and its setting is the paper's."""
        trait, *others = self._population.declared.values()
        referee = self._model.referee
        rules = referee.pure_rule, referee.perception, settings.payoff_mode
        papers = rules == (None, None, "sum") and settings.replacement_rate == 1
        if others or not papers or settings.n_agents > PART_SIZE:
            return None
        kind = trait.mutation_kind(settings.mutation)
        mutation = kind, settings.mutation_rate, settings.mutation_sd
        return np.array([*referee.table, *mutation, *referee.lines])


class ObjectEngine(Engine):
    """Asks both agents of every pair how likely they are to cooperate, then draws their actions."""

    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        self._population.settle()
        agents, (first, second) = self._roster.players, pairing.pairs
        aliases = second if pairing.aliases is None else pairing.aliases
        with self._roster.playing(pairing):
            if pairing.aliases is None:
                ones, others = ([agents[i] for i in side.tolist()] for side in (first, second))
                sides = zip(ones, others, strict=True), zip(others, ones, strict=True)
            else:
                sides = (
                    _under_aliases(referee, agents, first, second, first, aliases),
                    _under_aliases(referee, agents, second, first, aliases, first),
                )
            return play.act(first, aliases, *map(self._ask, sides), referee.key)

    def _ask(self, games: Iterable[tuple[Any, Any]]) -> Floats:
        answers = [agent.cooperation_probability(opponent) for agent, opponent in games]
        try:
            chances = np.array(answers, dtype=np.float64)
            if chances.ndim == 1 and ((chances >= 0) & (chances <= 1)).all():
                return chances
        except (TypeError, ValueError):
            pass
        what = f"What {self._population.agent_class.__name__}.cooperation_probability returns"
        return np.array([check_number(what, answer, 0, 1) for answer in answers])


def _under_aliases(referee: Referee, agents: list[Any], *columns: Indices) -> Any:
    """Each game's two players, while the referee knows them by the two numbers that follow."""
    for i, j, a, b in np.column_stack(columns).tolist():
        referee.aliases = {(j, i): (b, a)} | {(i, j): (a, b)}
        yield agents[i], agents[j]
    referee.aliases = {}


def build_engine(roster: Roster, stages: tuple[Any, ...]) -> Engine:
    """`stages` are the model's own reproduce, mutate and play."""
    name = choose_engine(roster.model.parameters.engine, roster.population.agent_class)
    if name == "agents":
        check_object_count(roster.population.n_agents, "the agents engine")
    return (ObjectEngine if name == "agents" else KernelEngine)(roster, name, stages)
