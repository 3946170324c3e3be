"""The engine for traits_only classes in the paper's game, which plays from remembered answers."""

import threading
import warnings
from typing import Any

from ...kernels.play import Floats, Outcomes
from ...kernels.players import KernelPlayers
from ...parameters import Parameters
from ..hooks.overrides import why_objects
from ..population.referee import Referee
from ..population.roster import ATTRIBUTES, Roster
from ..space.pairings import Pairing
from .engine import Personalities, Stages
from .memory import Memory
from .objects import ObjectEngine
from .questions import FIRST_SPOT_CHECKS, refuse_state
from .two_by_two import Pay


class MemoryEngine(ObjectEngine):
    """Asks each genotype, or each pair of them, once.

    Under some parameters, such as perception noise, no answer can be used twice. An `update` can
    set those at any time, so each method falls back on the agent objects while they hold.
    """

    def __init__(self, roster: Roster, name: str, stages: Stages) -> None:
        super().__init__(roster, name, stages)
        self.lock = threading.RLock()  # Another thread may count the personalities.
        self._memory: Memory | None = None
        self._has_warned = False
        # The parameters that `_why_objects` looked at last, with its answer.
        self._last_reason: tuple[Parameters | None, str] = (None, "")

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_memory": None, "lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, lock=threading.RLock())

    @property
    def name(self) -> str:
        return "agents" if self._why_objects() else "compiled"

    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        self._take_in_users_changes()
        reason = self._why_objects()
        if not reason:
            refuse_state(self._roster.made, ATTRIBUTES)
            with self.lock:
                return self._present_memory().play(pairing, referee)

        if not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"Remembered answers cannot be used: {reason}. The agent objects are asked "
                "instead, which gives the same results at their speed.",
                stacklevel=3,
            )
        return super().play(pairing, referee)

    def players(self, referee: Referee) -> KernelPlayers:
        if self._why_objects():
            return super().players(referee)
        return self._present_memory().players(referee)

    def play_newborn(
        self, players: KernelPlayers, place: int, games: Pairing, referee: Referee, pay: Pay
    ) -> KernelPlayers:
        if self._why_objects():
            return super().play_newborn(players, place, games, referee, pay)
        return self._present_memory().play_newborn(players, place, games, referee, pay)

    def personalities(self) -> Personalities:
        if self._kernels_know_personalities or self._why_objects():
            return super().personalities()
        with self.lock:
            return self._present_memory().personalities()

    def _ask_costs(self) -> Floats:
        if self._why_objects():
            return super()._ask_costs()
        with self.lock:
            return self._present_memory().costs()

    def _present_memory(self) -> Memory:
        """The answers under the model's parameters. After an `update`, all are asked for anew."""
        if self._memory is None or self._memory.parameters is not self._model.parameters:
            n_spot_checks = 1 if self._population.rounds_played else FIRST_SPOT_CHECKS
            self._memory = Memory(self._population, self._roster.hooks, n_spot_checks)
        return self._memory

    def _why_objects(self) -> str:
        """Why the model's parameters need the agent objects, or "" if they do not."""
        parameters, reason = self._last_reason
        if parameters is not self._model.parameters:
            parameters = self._model.parameters
            reason = why_objects(parameters)
            self._last_reason = (parameters, reason)
        return reason
