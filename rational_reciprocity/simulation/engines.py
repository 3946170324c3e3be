"""The ways to get a generation's outcomes: from kernels, agent objects or remembered answers."""

import logging
import threading
import time
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..games import PERSONALITIES
from ..kernels import counting, play
from ..kernels.parallel import PART_SIZE, each_part, ranges
from ..kernels.play import Floats, Indices, Outcomes
from ..parameters import Parameters
from ..parameters.sizes import check_object_count
from .answers import check_chances, cost_of
from .members import adopt_assignments
from .memory import FIRST_DOUBTS, Memory
from .overrides import (
    PREFERENCES,
    choose_engine,
    is_traits_only,
    needs_answers,
    unpromised,
    why_objects,
)
from .pairings import Pairing
from .panel import refuse_state
from .population import Costs
from .referee import Referee
from .roster import ATTRIBUTES, Roster
from .rounds import Round

_PATIENCE = 5.0  # seconds of asking agent objects, after which their author hears of traits_only
_advised: set[str] = set()  # the classes of which that has been said
_BYTE = np.dtype(np.uint8)


class Engine(ABC):
    def __init__(self, roster: Roster, name: str, stages: tuple[Any, ...]) -> None:
        self._roster, self._population, self._model = roster, roster.population, roster.model
        self._structure, self._name, self._stages = roster.structure, name, stages
        # Whether personalities follow from δ alone, so that the kernels can count them.
        genome = self._population.genome
        self.knows_personalities = (
            PREFERENCES.isdisjoint(roster.overrides) and genome.strategy not in genome.with_gaps
        )

    @property
    def name(self) -> str:
        """The engine in use: "compiled" or "agents"."""
        return self._name

    @abstractmethod
    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        """The outcome of each game."""

    costs: Costs = None  # gives each agent's fitness_cost, if any has one

    def personalities(self) -> Any:
        """Each agent's personality, as its position in `list(Personality)`."""
        strategies = self._population.checked(self._population.strategy)
        return counting.personalities(strategies, self._model.referee.lines)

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
        noise, recognition, mean, *_ = referee.perception or (0.0, 1.0, 0.0)
        if referee.pure_rule is None and not noise and pairing.aliases is None:
            stances = np.empty(len(deltas), np.int32)
            each_part(play.take_stances, ranges(len(deltas)), threads, stances, deltas, lines)
            if recognition == 1:
                return pairing.play(stances, key)
            assumed = np.empty(1, np.int32)
            play.take_stances((0, 1), assumed, np.array([mean]), lines)
            return pairing.play(stances, key, (recognition, assumed[0]))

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
        name, *others = self._population.genome.inherited
        trait = self._population.genome.owners[name][0]
        referee = self._model.referee
        rules = referee.pure_rule, referee.perception, settings.payoff_mode
        papers = rules == (None, None, "sum") and settings.replacement_rate == 1
        if (
            others
            or (trait.low, trait.high) != (0, 1)
            or not papers
            or settings.n_agents > PART_SIZE
        ):
            return None
        mutation = *trait.mutation_terms(settings), settings.mutation_sd
        return np.array([*referee.table, *mutation, *referee.lines])


class ObjectEngine(Engine):
    """Asks both agents of every pair how likely they are to cooperate, then draws their actions."""

    _seconds = 0.0

    @property
    def costs(self) -> Costs:  # type: ignore[override]
        return self._ask_costs if "fitness_cost" in self._roster.overrides else None

    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        adopt_assignments(self._model)
        self._population.settle()
        agents, (first, second) = self._roster.players, pairing.pairs
        aliases = second if pairing.aliases is None else pairing.aliases
        ones, others = ([agents[i] for i in side.tolist()] for side in (first, second))
        with self._roster.playing(pairing):
            if pairing.aliases is None:
                sides = zip(ones, others, strict=True), zip(others, ones, strict=True)
            else:
                sides = (
                    _under_aliases(referee, agents, first, second, first, aliases),
                    _under_aliases(referee, agents, second, first, aliases, first),
                )
            return play.act(first, aliases, *map(self._ask, sides, (ones, others)), referee.key)

    def personalities(self) -> Any:
        if self.knows_personalities:
            return super().personalities()
        model, agents = self._model, self._roster.players
        self._population.checked(self._population.strategy)
        states = model.random.getstate(), model.rng.bit_generator.state
        try:
            return np.array([PERSONALITIES.index(a.personality) for a in agents], np.uint8)
        finally:  # a utility may draw random numbers, which the games must not miss
            if self._roster.thread == threading.get_ident():  # another's are not ours to undo
                model.random.setstate(states[0])
                model.rng.bit_generator.state = states[1]

    def _ask(self, games: Iterable[tuple[Any, Any]], agents: list[Any]) -> Floats:
        started = time.perf_counter()
        answers = [agent.cooperation_probability(opponent) for agent, opponent in games]
        self._seconds += time.perf_counter() - started
        if self._seconds > _PATIENCE and self._model.parameters.engine == "auto":
            self._seconds = -np.inf
            _advise(self._population.genome.classes)
        return check_chances(answers, agents)

    def _ask_costs(self) -> Floats:
        return np.array([cost_of(agent) for agent in self._roster.players])


class MemoryEngine(ObjectEngine):
    """Asks each genotype, or each pair of them, once. Some settings still need the objects."""

    _memory: Memory | None = None
    _setting: tuple[Any, str] = None, ""  # the parameters, and why they need the objects
    _has_said_so = False

    def __init__(self, roster: Roster, name: str, stages: tuple[Any, ...]) -> None:
        super().__init__(roster, name, stages)
        self._lock = threading.RLock()  # a thread that only counts personalities asks it too

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_memory": None, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.RLock())

    @property
    def name(self) -> str:
        return "agents" if self._why_objects() else "compiled"

    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        adopt_assignments(self._model)
        if reason := self._why_objects():
            if not self._has_said_so:
                self._has_said_so = True
                warnings.warn(
                    f"Remembered answers cannot be used: {reason}. The agent objects are asked "
                    "instead, which gives the same results far more slowly.",
                    stacklevel=3,
                )
            return super().play(pairing, referee)
        self._population.settle()
        refuse_state(self._roster.made, ATTRIBUTES)
        with self._lock:
            return self._recall().play(pairing, referee)

    def personalities(self) -> Any:
        if self.knows_personalities or self._why_objects():
            return super().personalities()
        with self._lock:
            return self._recall().personalities()

    def _ask_costs(self) -> Floats:
        if self._why_objects():
            return super()._ask_costs()
        with self._lock:
            return self._recall().costs()

    def _recall(self) -> Memory:
        if self._memory is None or self._memory.parameters is not self._model.parameters:
            doubts = 1 if self._population.rounds_played else FIRST_DOUBTS
            self._memory = Memory(self._population, self._roster.hooks, doubts)
        return self._memory

    def _why_objects(self) -> str:
        if self._setting[0] is not (parameters := self._model.parameters):
            self._setting = parameters, why_objects(parameters)
        return self._setting[1]


def _advise(classes: tuple[type, ...]) -> None:
    """Through the log, since a program that turns warnings into errors is still right."""
    for cls in classes:
        if not is_traits_only(cls) and cls.__name__ not in _advised:
            _advised.add(cls.__name__)
            promised = getattr(cls, "traits_only", False) is True
            again = f" again, since {unpromised(cls)[0]} overrides more" if promised else ""
            logging.getLogger(__name__).warning(
                "%s is asked about every game, which is slow. If its behaviour follows from the "
                "two agents' traits, the game and the parameters, write `traits_only = True` in "
                "its body%s. The results stay the same.", cls.__name__, again,
            )  # fmt: skip


def _under_aliases(referee: Referee, agents: list[Any], *columns: Indices) -> Any:
    """Each game's two players, while the referee knows them by the two numbers that follow."""
    for i, j, a, b in np.column_stack(columns).tolist():
        referee.aliases = {(j, i): (b, a)} | {(i, j): (a, b)}
        yield agents[i], agents[j]
    referee.aliases = {}


def build_engine(roster: Roster, stages: tuple[Any, ...]) -> Engine:
    """`stages` are the model's own reproduce, mutate and play."""
    agent_type = roster.population.genome.agent_type
    name = choose_engine(roster.model.parameters.engine, agent_type)
    if name == "agents":
        check_object_count(roster.population.n_agents, "the agents engine")
        return ObjectEngine(roster, name, stages)
    return (MemoryEngine if needs_answers(agent_type) else KernelEngine)(roster, name, stages)
