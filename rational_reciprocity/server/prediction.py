"""The replicator dynamics, following a live run through its changes."""

from collections import deque
from typing import Any

import numpy as np

from ..model import ReciprocityModel
from ..parameters import Parameters
from ..theory import predict
from ..theory.scope import unmet_assumptions
from .controls import in_words
from .history import History, Row

_CHUNK = 500  # generations in one request, so that catching up never blocks the controls


class Prediction:
    """Computes nothing until asked, then starts from generation 0."""

    def __init__(self, parameters: Parameters) -> None:
        self.history = History()
        self.generation = 0
        self.now: Row = {}
        self._parameters = parameters
        self._shares: Any = None
        self._events: deque[tuple[int, Parameters, Any]] = deque()

    def follow(self, model: ReciprocityModel, painted: bool) -> None:
        """Take the model's parameters from its generation on, and its population if painted."""
        shares = _shares_of(model) if painted else None
        if self._events and self._events[-1][0] == model.generation:
            earlier = self._events.pop()[2]
            shares = earlier if shares is None else shares
        self._events.append((model.generation, model.parameters, shares))

    def catch_up(self, generation: int) -> bool:
        """Move some way towards `generation`, and say whether that is all."""
        if self._events and self._events[0][0] == self.generation:
            _, self._parameters, shares = self._events.popleft()
            self._shares = self._shares if shares is None else shares
        elif self.now and self.generation == generation:
            return True
        stop = self._events[0][0] if self._events else generation
        self._advance(min(stop - self.generation, _CHUNK))
        return self.generation == generation and not self._events

    def _advance(self, generations: int) -> None:
        start = {} if self._shares is None else {"initial_distribution": self._shares}
        path = predict(self._parameters, generations, keep_every=_CHUNK, **start)
        for step in range(generations + 1):
            if step == generations or self.history.wants(self.generation + step):
                self.now = {
                    "generation": self.generation + step,
                    "cooperation": float(path.cooperation[step]),
                    "mean_delta": float(path.mean_delta[step]),
                }
                self.history.add(self.now)
        self.generation += generations
        self._shares = path.distributions[-1]


def prediction_note(parameters: Parameters) -> str:
    """What the dashed lines are, or which of the run's settings they leave out."""
    reasons = []
    for assumption, name, value in unmet_assumptions(parameters):
        # A student's class keeps its spelling.
        shown = in_words(value).lower() if name == "structure" else value
        reasons.append(f"They assume that {assumption}, but {in_words(name).lower()} is {shown}.")
    if reasons:
        return " ".join(["Dashed: replicator dynamics, for comparison only.", *reasons])
    return "Dashed: an infinite, well-mixed population under the same rules."


def _shares_of(model: ReciprocityModel) -> Any:
    if "delta" not in model.traits:
        cooperators = float(model.traits["cooperates"].mean())
        return np.array([cooperators, 1 - cooperators])
    return predict(model.parameters, 0, initial_delta=model.deltas).distributions[0]
