"""Agents that say traits_only, played from their remembered answers."""

import threading
import warnings
from typing import Any

from ...kernels.play import Floats, Outcomes
from ...kernels.players import Players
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
    """Asks each genotype, or each pair of them, once. Some settings still need the objects."""

    _memory: Memory | None = None
    _setting: tuple[Parameters | None, str] = (
        None,
        "",
    )  # the parameters, and why they need the objects
    _has_said_so = False

    def __init__(self, roster: Roster, name: str, stages: Stages) -> None:
        super().__init__(roster, name, stages)
        self.lock = threading.RLock()  # Another thread may count the personalities.

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_memory": None, "lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, lock=threading.RLock())

    @property
    def name(self) -> str:
        return "agents" if self._why_objects() else "compiled"

    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        self._get_ready()
        if reason := self._why_objects():
            if not self._has_said_so:
                self._has_said_so = True
                warnings.warn(
                    f"Remembered answers cannot be used: {reason}. The agent objects are asked "
                    "instead, which gives the same results at their speed.",
                    stacklevel=3,
                )
            return super().play(pairing, referee)
        refuse_state(self._roster.made, ATTRIBUTES)
        with self.lock:
            return self._recall().play(pairing, referee)

    def players(self, referee: Referee) -> Players:
        if self._why_objects():
            return super().players(referee)
        return self._recall().players(referee)

    def replay(
        self, known: Players, place: int, games: Pairing, referee: Referee, pay: Pay
    ) -> Players:
        if self._why_objects():
            return super().replay(known, place, games, referee, pay)
        return self._recall().replay(known, place, games, referee, pay)

    def personalities(self) -> Personalities:
        if self.knows_personalities or self._why_objects():
            return super().personalities()
        with self.lock:
            return self._recall().personalities()

    def _ask_costs(self) -> Floats:
        if self._why_objects():
            return super()._ask_costs()
        with self.lock:
            return self._recall().costs()

    def _recall(self) -> Memory:
        if self._memory is None or self._memory.parameters is not self._model.parameters:
            spot_checks = 1 if self._population.rounds_played else FIRST_SPOT_CHECKS
            self._memory = Memory(self._population, self._roster.hooks, spot_checks)
        return self._memory

    def _why_objects(self) -> str:
        if self._setting[0] is not (parameters := self._model.parameters):
            self._setting = parameters, why_objects(parameters)
        return self._setting[1]
