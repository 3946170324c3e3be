"""Any agents, asked one game at a time."""

import copy
import logging
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from functools import partial

import numpy as np

from ...games import PERSONALITIES
from ...kernels import play
from ...kernels.play import Floats, Indices, Outcomes
from ...kernels.players import ByObject, Players
from ..attributes import adopt_assignments
from ..hooks.answers import check_chances, cost_of
from ..hooks.overrides import is_traits_only, unpromised
from ..luck import keeping_random_state
from ..population.player import Player
from ..population.referee import Referee
from ..population.state import Costs
from ..space.pairings import Pairing
from .engine import Personalities
from .two_by_two import Pay, TwoByTwoEngine

Games = Iterable[tuple[Player, Player]]  # an agent that is asked, and its opponent

_PATIENCE = 5.0  # seconds of asking agent objects, after which their author hears of traits_only
_advised: set[str] = set()  # the classes of which that has been said


class ObjectEngine(TwoByTwoEngine):
    """Asks both agents of every pair how likely they are to cooperate, then draws their actions."""

    _seconds = 0.0

    @property
    def costs(self) -> Costs:  # type: ignore[override]
        return self._ask_costs if "fitness_cost" in self._roster.overrides else None

    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        self._get_ready()
        with self._roster.playing(pairing):
            return self._outcomes(pairing, referee)

    def players(self, referee: Referee) -> Players:
        return ByObject(self._population.classes.copy())

    def replay(
        self, known: Players, place: int, games: Pairing, referee: Referee, pay: Pay
    ) -> Players:
        newborn = self._roster.newborn(place)
        has_cost = "fitness_cost" in self._roster.overrides
        pay(self._outcomes(games, referee), partial(cost_of, newborn) if has_cost else 0.0)
        return known

    def _get_ready(self) -> None:
        """Take note of what the user has written since the last games."""
        adopt_assignments(self._model)
        self._roster.charging.watch_payoffs()
        self._population.settle()

    def _outcomes(self, pairing: Pairing, referee: Referee) -> Outcomes:
        agents, (first, second) = self._roster.players, pairing.pairs
        aliases = pairing.draws_under
        ones, others = ([agents[i] for i in side.tolist()] for side in (first, second))
        sides: tuple[Games, Games]
        if pairing.aliases is None:
            sides = zip(ones, others, strict=True), zip(others, ones, strict=True)
        else:
            others = [
                b if b is not a else _twin(a, len(agents))
                for a, b in zip(ones, others, strict=True)
            ]
            sides = (
                _under_aliases(referee, ones, others, first, aliases),
                _under_aliases(referee, others, ones, aliases, first),
            )
        return play.act(first, aliases, *map(self._ask, sides, (ones, others)), referee.key)

    def personalities(self) -> Personalities:
        if self.knows_personalities:
            return super().personalities()
        agents = self._roster.players
        self._population.checked(self._population.strategy)
        # A utility may draw random numbers. Only the thread that plays may take draws back.
        is_playing_thread = self._roster.thread == threading.get_ident()
        with keeping_random_state(self._model) if is_playing_thread else nullcontext():
            return np.array([PERSONALITIES.index(a.personality) for a in agents], np.uint8)

    def _ask(self, games: Games, agents: list[Player]) -> Floats:
        started = time.perf_counter()
        answers = [agent.cooperation_probability(opponent) for agent, opponent in games]
        self._seconds += time.perf_counter() - started
        if self._seconds > _PATIENCE and self._model.parameters.engine == "auto":
            self._seconds = -np.inf
            _advise(self._population.genome.classes)
        return check_chances(answers, agents)

    def _ask_costs(self) -> Floats:
        return np.array([cost_of(agent) for agent in self._roster.players])


def _advise(classes: tuple[type, ...]) -> None:
    """This goes to the log, because a program that turns warnings into errors is still right."""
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


def _twin(agent: Player, n_agents: int) -> Player:
    """The copy that an agent plays. Its negative place indexes the same traits."""
    twin = copy.copy(agent)
    twin._place -= n_agents
    return twin


def _under_aliases(
    referee: Referee, ones: list[Player], others: list[Player], *numbers: Indices
) -> Iterator[tuple[Player, Player]]:
    """Each game's two players, while the referee knows them by their two `numbers`."""
    for one, other, (a, b) in zip(ones, others, np.column_stack(numbers).tolist(), strict=True):
        referee.aliases = {(one._place, other._place): (a, b), (other._place, one._place): (b, a)}
        yield one, other
    referee.aliases = {}
