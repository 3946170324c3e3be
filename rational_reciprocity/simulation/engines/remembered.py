"""Agents that say traits_only, played from their remembered answers."""

import threading
import warnings
from typing import Any

from ...kernels.play import Floats, Outcomes
from ..members import adopt_assignments
from ..overrides import why_objects
from ..pairings import Pairing
from ..panel import FIRST_DOUBTS, refuse_state
from ..referee import Referee
from ..roster import ATTRIBUTES, Roster
from .engine import Pay
from .memory import Memory
from .objects import ObjectEngine


class MemoryEngine(ObjectEngine):
    """Asks each genotype, or each pair of them, once. Some settings still need the objects."""

    _memory: Memory | None = None
    _setting: tuple[Any, str] = None, ""  # the parameters, and why they need the objects
    _has_said_so = False

    def __init__(self, roster: Roster, name: str, stages: tuple[Any, ...]) -> None:
        super().__init__(roster, name, stages)
        self.lock = threading.RLock()  # a thread that only counts personalities asks it too

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_memory": None, "lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, lock=threading.RLock())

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
                    "instead, which gives the same results at their speed.",
                    stacklevel=3,
                )
            return super().play(pairing, referee)
        self._population.settle()
        refuse_state(self._roster.made, ATTRIBUTES)
        with self.lock:
            return self._recall().play(pairing, referee)

    def contestants(self, referee: Referee) -> Any:
        if self._why_objects():
            return super().contestants(referee)
        return self._recall().contestants(referee)

    def replay(self, known: Any, place: int, games: Pairing, referee: Referee, pay: Pay) -> Any:
        if self._why_objects():
            return super().replay(known, place, games, referee, pay)
        return self._recall().replay(known, place, games, referee, pay)

    def personalities(self) -> Any:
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
            doubts = 1 if self._population.rounds_played else FIRST_DOUBTS
            self._memory = Memory(self._population, self._roster.hooks, doubts)
        return self._memory

    def _why_objects(self) -> str:
        if self._setting[0] is not (parameters := self._model.parameters):
            self._setting = parameters, why_objects(parameters)
        return self._setting[1]
