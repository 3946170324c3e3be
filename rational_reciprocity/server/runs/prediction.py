"""The replicator dynamics, following a live run through its changes."""

import copy
import inspect
from collections import deque
from typing import Any, Self

import numpy as np

from ...model import ReciprocityModel
from ...parameters import Mix, Parameters
from ...parameters.games import has_personalities
from ...theory import Trajectory, predict
from ...theory.encounters import limits_for
from ...theory.scope import (
    can_be_asked,
    count_varying,
    covers_class,
    is_built_in,
    unmet_assumptions,
)
from ...theory.thresholds import misses_band
from ..explanations.genotypes import affordable
from ..faults import describe_fault
from ..history import History, Row
from ..labels import choice_label

# Generations in one request, with one trait and with two: catching up must not block the controls.
_CHUNKS = {1: 500, 2: 100}
_GRIDS = {1: (400, 200, 100), 2: (100,)}  # values of a trait; fewer would miss conditional players
_SECONDS = 1.0  # for asking a class about its grid, after each change
MAX_WAITING = 1_000_000  # genotypes of painted populations that the prediction has yet to reach

Census = tuple[list[str], np.ndarray, np.ndarray]  # trait names, genotypes and their counts


class Prediction:
    """Computes nothing until asked, then starts from generation 0.

    Once it meets something that the theory cannot follow, `left_out` says what, and it ends.
    """

    def __init__(self, model: ReciprocityModel) -> None:
        self.history = History()
        self.generation = 0
        self.now: Row = {}
        self.left_out = _why_not(model)
        self._parameters = model.parameters
        self._once_unmet: dict[str, tuple[str, str]] = {}  # by name: the assumption and the value
        self._n_bins = 0  # until it is chosen for these parameters
        self._path: Trajectory | None = None
        self._events: deque[tuple[int, Parameters, Census | None]] = deque()

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.history, twin._events = self.history.copy(), self._events.copy()
        return twin

    def follow(self, model: ReciprocityModel, painted: bool) -> None:
        """Take the model's parameters from its generation on, and its population if painted."""
        if self.left_out:
            return
        census = _census_of(model) if painted else None
        if self._events and self._events[-1][0] == model.generation:
            earlier = self._events.pop()[2]
            census = census or earlier
        self._events.append((model.generation, model.parameters, census))
        if painted and sum(len(each[2]) for *_, each in self._events if each) > MAX_WAITING:
            self.left_out = "There is too much paint to catch up with. Turn it on before painting."
            self._events.clear()

    def catch_up(self, generation: int) -> bool:
        """Move some way towards `generation`, and say whether that is all."""
        census = None
        if self._events and self._events[0][0] == self.generation:
            _, self._parameters, census = self._events.popleft()
            self._n_bins = 0
        elif self.left_out or (self.now and self.generation == generation):
            return True
        try:
            self._advance(self._events[0][0] if self._events else generation, census)
        except Exception as error:
            self.left_out = describe_fault(error, "The class")
            self._events.clear()
        return bool(self.left_out) or (self.generation == generation and not self._events)

    def note(self, parameters: Parameters, thresholds: Row) -> str:
        """Say what the dashed lines are and which settings they ignore, or why there are none."""
        if self.left_out:
            opening = "The prediction ends here." if self.now else "There is no prediction."
            return f"{opening} {self.left_out}"
        grid, reasons = "", []
        if self._path and not is_built_in(parameters.agent_type):
            sides = [str(len(values)) for values in self._path.grids.values() if len(values) > 1]
            grid = f" of {parameters.agent_type.__name__} ({' × '.join(sides) or 1} genotypes)"
            if misses_band(self._path.deltas, thresholds.values()):
                reasons.append("No δ on their grid is that of a conditional player.")
        unmet = _unmet(parameters)
        settings = {
            f"{name.replace('_', ' ')} {'is' if name in unmet else 'was'} {value}": assumption
            for name, (assumption, value) in (self._once_unmet | unmet).items()
        }
        if len(settings) > 1:  # a sentence for each would leave the charts no room
            reasons.append(f"They ignore that {'; '.join(settings)}.")
        else:
            reasons += [f"They assume that {usual}, but {now}." for now, usual in settings.items()]
        if reasons:
            return " ".join([f"Dashed: replicator dynamics{grid}, for comparison only.", *reasons])
        return f"Dashed: an infinite, well-mixed population{grid} under the same rules."

    def _advance(self, stop: int, census: Census | None) -> None:
        start: dict[str, Any] = {"initial_distribution": self._path}
        if census:
            names, genotypes, counts = census
            start = {"initial_traits": dict(zip(names, genotypes.repeat(counts, 0).T, strict=True))}
        n_traits = count_varying(self._parameters.agent_type, self._parameters.initial_delta) or 1
        chunk = _CHUNKS[n_traits]
        generations = min(stop - self.generation, chunk)
        self._n_bins = self._n_bins or _choose_grid(self._parameters, n_traits)
        path = predict(
            self._parameters, generations, n_bins=self._n_bins, keep_every=chunk, **start
        )
        for step in range(generations + 1):
            if step == generations or self.history.wants(self.generation + step):
                self.now = {
                    "generation": self.generation + step,
                    "cooperation": float(path.cooperation[step]),
                    "mean_delta": float(path.mean_delta[step]),
                }
                self.history.add(self.now)
        if generations:
            self._once_unmet = self._once_unmet | _unmet(self._parameters)
        self.generation += generations
        self._path = path


def _unmet(parameters: Parameters) -> dict[str, tuple[str, str]]:
    return {
        name: (assumption, choice_label(name, value).lower() if name == "structure" else value)
        for assumption, name, value in unmet_assumptions(parameters)
    }


def _why_not(model: ReciprocityModel) -> str:
    agent_type, family = model.parameters.agent_type, type(model).__mro__
    subclasses = (vars(cls) for cls in family if cls not in ReciprocityModel.__mro__)
    methods = [name for name, each in vars(ReciprocityModel).items() if inspect.isfunction(each)]
    if any(name in members for members in subclasses for name in methods):
        return f"The theory does not know the rules that {type(model).__name__} adds."
    if not has_personalities(model.parameters.game):
        return (
            "The lab predicts only 2×2 games. For other games of two, call replicator() in Python."
        )
    if isinstance(agent_type, Mix):
        return "The theory is of one class, and this run has a Mix."
    if not can_be_asked(agent_type):
        return f"The theory can follow {agent_type.__name__} once it says traits_only = True."
    if not covers_class(agent_type, model.parameters.initial_delta):
        return f"The theory follows at most two traits, and {agent_type.__name__} has more."
    return ""


def _choose_grid(parameters: Parameters, n_traits: int) -> int:
    """The finest grid that there is time for."""
    cls = parameters.agent_type
    if is_built_in(cls):
        return _GRIDS[1][0]
    most = min(affordable(parameters, cls, _SECONDS), limits_for(parameters).genotypes)
    for n_bins in _GRIDS[n_traits]:
        if n_bins**n_traits <= most:
            return n_bins
    rule = "" if parameters.equilibrium == "mixed" else " under this equilibrium rule"
    raise ValueError(
        f"It would take too long for {cls.__name__}{rule}. Call replicator() from Python instead."
    )


def _census_of(model: ReciprocityModel) -> Census:
    """Count the agents of each genotype, which takes far less memory than all their traits."""
    columns = list(model.traits.values())
    rows = np.column_stack(columns)[np.lexsort(columns)]
    firsts = np.flatnonzero(np.diff(rows, axis=0, prepend=np.nan).any(axis=1))
    return list(model.traits), rows[firsts], np.diff(firsts, append=len(rows))
