"""The engine that plays any agents in the paper's game, by asking their objects about each game."""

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
from ...kernels.players import ByObject, KernelPlayers
from ..attributes import adopt_assignments
from ..hooks.answers import check_chances, cost_of
from ..hooks.overrides import is_traits_only, unpromised
from ..luck import keeping_random_state
from ..population.player import Player
from ..population.referee import Referee
from ..space.pairings import Pairing
from .engine import Personalities
from .two_by_two import Pay, TwoByTwoEngine

AgentPairs = Iterable[tuple[Player, Player]]  # for each game, the agent to ask and its opponent

_SECONDS_BEFORE_ADVICE = 5.0  # After asking objects for this long, we suggest traits_only.
_advised: set[str] = set()  # the names of the classes for which that has been suggested


class ObjectEngine(TwoByTwoEngine):
    """Asks both agents of every pair how likely they are to cooperate, then draws their actions."""

    _seconds_of_asking = 0.0

    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        self._take_in_users_changes()
        with self._roster.playing(pairing):
            return self._outcomes(pairing, referee)

    def players(self, referee: Referee) -> KernelPlayers:
        return ByObject(self._population.classes.copy())

    def play_newborn(
        self, players: KernelPlayers, place: int, games: Pairing, referee: Referee, pay: Pay
    ) -> KernelPlayers:
        newborn = self._roster.newborn(place)
        outcomes = self._outcomes(games, referee)
        if "fitness_cost" in self._roster.overrides:
            pay(outcomes, partial(cost_of, newborn))
        else:
            pay(outcomes, 0.0)
        return players

    def personalities(self) -> Personalities:
        if self._kernels_know_personalities:
            return super().personalities()
        agents = self._roster.players
        self._population.checked(self._population.strategy)  # Refuse a wrong value of the user's.
        # Looking must not change the run, so undo any random draws that a utility makes. Another
        # thread must not do so, since it would also undo the draws of a step that is under way.
        is_playing_thread = self._roster.thread == threading.get_ident()
        with keeping_random_state(self._model) if is_playing_thread else nullcontext():
            codes = [PERSONALITIES.index(agent.personality) for agent in agents]
        return np.array(codes, np.uint8)

    def _take_in_users_changes(self) -> None:
        """Check and adopt the parameters, payoffs and traits written since the last games."""
        adopt_assignments(self._model)
        self._roster.charging.watch_payoffs()
        self._population.settle()

    def _outcomes(self, pairing: Pairing, referee: Referee) -> Outcomes:
        agents = self._roster.players
        first, second = pairing.pairs
        draw_ids = pairing.second_draw_ids
        firsts = [agents[place] for place in first.tolist()]
        seconds = [agents[place] for place in second.tolist()]

        games_of_firsts: AgentPairs
        games_of_seconds: AgentPairs
        if pairing.draw_ids is None:
            games_of_firsts = zip(firsts, seconds, strict=True)
            games_of_seconds = zip(seconds, firsts, strict=True)
        else:  # An agent may play its own copy, or a pair may play twice.
            seconds = [
                _twin(agent, len(agents)) if opponent is agent else opponent
                for agent, opponent in zip(firsts, seconds, strict=True)
            ]
            games_of_firsts = _under_draw_ids(referee, firsts, seconds, first, draw_ids)
            games_of_seconds = _under_draw_ids(referee, seconds, firsts, draw_ids, first)

        chances_of_firsts = self._ask_chances(games_of_firsts, firsts)
        chances_of_seconds = self._ask_chances(games_of_seconds, seconds)
        return play.act(first, draw_ids, chances_of_firsts, chances_of_seconds, referee.key)

    def _ask_chances(self, games: AgentPairs, agents: list[Player]) -> Floats:
        """How likely each of the `agents` is to cooperate in its game."""
        started = time.perf_counter()
        answers = [agent.cooperation_probability(opponent) for agent, opponent in games]
        self._seconds_of_asking += time.perf_counter() - started

        is_slow = self._seconds_of_asking > _SECONDS_BEFORE_ADVICE
        if is_slow and self._model.parameters.engine == "auto":
            self._seconds_of_asking = -np.inf  # Once is enough.
            _suggest_traits_only(self._population.genome.classes)
        return check_chances(answers, agents)


def _suggest_traits_only(classes: tuple[type, ...]) -> None:
    """This goes to the log. A warning would stop a correct program that turns them into errors."""
    for cls in classes:
        if is_traits_only(cls) or cls.__name__ in _advised:
            continue
        _advised.add(cls.__name__)
        again = ""
        if getattr(cls, "traits_only", False) is True:  # It has inherited that from a base.
            again = f" again, since {unpromised(cls)[0]} overrides more"
        logging.getLogger(__name__).warning(
            "%s is asked about every game, which is slow. If its behaviour follows from the "
            "two agents' traits, the game and the parameters, write `traits_only = True` in "
            "its body%s. The results stay the same.",
            cls.__name__,
            again,
        )


def _twin(agent: Player, n_agents: int) -> Player:
    """The copy of itself that an agent plays. Its negative place indexes the same traits."""
    twin = copy.copy(agent)
    twin._place -= n_agents
    return twin


def _under_draw_ids(
    referee: Referee,
    agents: list[Player],
    opponents: list[Player],
    agents_ids: Indices,
    opponents_ids: Indices,
) -> Iterator[tuple[Player, Player]]:
    """Yield each game's two players. Meanwhile the referee has their draw ids."""
    games = zip(agents, opponents, agents_ids.tolist(), opponents_ids.tolist(), strict=True)
    for agent, opponent, own_id, other_id in games:
        referee.draw_ids = {
            (agent._place, opponent._place): (own_id, other_id),
            (opponent._place, agent._place): (other_id, own_id),
        }
        yield agent, opponent
    referee.draw_ids = {}
