"""The dashed lines of the charts: replicator dynamics that follow a run through its changes."""

import copy
import inspect
from collections import deque
from typing import Any, NamedTuple, Self

import numpy as np

from ...model import ReciprocityModel
from ...parameters import Mix, Parameters
from ...theory import Trajectory, predict
from ...theory.scope import (
    can_be_asked,
    count_varying,
    covers_class,
    is_built_in,
    unmet_assumptions,
)
from ...theory.solvers import limits_for
from ...theory.threshold_search import misses_band
from ..explanations.genotypes import affordable_genotypes
from ..faults import describe_fault
from ..history import DataRow, History
from ..labels import choice_label
from ..panels import Panels

# By the number of traits that vary: the generations that one request predicts, which are few
# enough to keep the controls responsive.
_CHUNKS = {1: 500, 2: 100}
# By the number of traits that vary: the numbers of values that a trait's grid may have, the best
# first. A coarser grid would miss the conditional players.
_GRIDS = {1: (400, 200, 100), 2: (100,)}
_SECONDS = 1.0  # for asking a class about its grid, after each change
MAX_WAITING = 1_000_000  # genotypes kept for paintings that the prediction has yet to reach


class GenotypeCounts(NamedTuple):
    """A population by its genotypes, which takes far less memory than all agents' traits."""

    trait_names: list[str]
    genotypes: np.ndarray  # a row for each genotype, and a column for each trait
    counts: np.ndarray


class _PendingChange(NamedTuple):
    """The run's state after a change that the prediction has yet to reach."""

    generation: int
    parameters: Parameters
    population: GenotypeCounts | None  # only if agents were painted


class Prediction:
    """Computes nothing until `catch_up` is called, and then starts from generation 0.

    It ends at anything that the theory cannot follow. `left_out` then gives the reason.
    """

    def __init__(self, model: ReciprocityModel, panels: Panels) -> None:
        self.history = History()
        self.generation = 0
        self.latest: DataRow = {}
        self.left_out = _why_no_prediction(model, panels)
        self._parameters = model.parameters
        self._unmet_earlier: dict[str, tuple[str, str]] = {}  # as `_unmet` gives them
        self._n_bins = 0  # the grid's values for each trait, or 0 until a grid is chosen
        self._trajectory: Trajectory | None = None
        self._pending: deque[_PendingChange] = deque()

    def copy(self) -> Self:
        duplicate = copy.copy(self)
        duplicate.history = self.history.copy()
        duplicate._pending = self._pending.copy()
        return duplicate

    def follow(self, model: ReciprocityModel, painted: bool) -> None:
        """Note a change to the model, which the prediction makes on reaching this generation."""
        if self.left_out:
            return
        population = _count_genotypes(model) if painted else None
        if self._pending and self._pending[-1].generation == model.generation:
            replaced = self._pending.pop()
            population = population or replaced.population
        self._pending.append(_PendingChange(model.generation, model.parameters, population))
        if painted and self._count_waiting_genotypes() > MAX_WAITING:
            self.left_out = "There is too much paint to catch up with. Turn it on before painting."
            self._pending.clear()

    def _count_waiting_genotypes(self) -> int:
        return sum(len(change.population.counts) for change in self._pending if change.population)

    def catch_up(self, generation: int) -> bool:
        """Predict one chunk on the way to `generation`. Return whether nothing is left to do."""
        population = None
        if self._pending and self._pending[0].generation == self.generation:
            change = self._pending.popleft()
            self._parameters = change.parameters
            self._n_bins = 0
            population = change.population
        elif self.left_out or (self.latest and self.generation == generation):
            return True
        stop = self._pending[0].generation if self._pending else generation
        try:
            self._advance(stop, population)
        except Exception as error:
            self.left_out = describe_fault(error, "The class")
            self._pending.clear()
        return bool(self.left_out) or (self.generation == generation and not self._pending)

    def note(self, parameters: Parameters, thresholds: dict[str, float | None]) -> str:
        """Say what the dashed lines are and which settings they ignore, or why there are none."""
        if self.left_out:
            opening = "The prediction ends here." if self.latest else "There is no prediction."
            return f"{opening} {self.left_out}"
        grid = ""
        caveats = []
        if self._trajectory and not is_built_in(parameters.agent_type):
            sizes = [len(values) for values in self._trajectory.grids.values()]
            shape = " × ".join(str(size) for size in sizes if size > 1) or "1"
            grid = f" of {parameters.agent_type.__name__} ({shape} genotypes)"
            if misses_band(self._trajectory.deltas, thresholds.values()):
                caveats.append("No δ on their grid is that of a conditional player.")
        caveats += self._describe_ignored_settings(parameters)
        if caveats:
            return " ".join([f"Dashed: replicator dynamics{grid}, for comparison only.", *caveats])
        return f"Dashed: an infinite, well-mixed population{grid} under the same rules."

    def _describe_ignored_settings(self, parameters: Parameters) -> list[str]:
        """At most one sentence about the settings that break, or broke, an assumption."""
        unmet_now = _unmet(parameters)
        assumptions = {}  # by the fact that breaks each
        for name, (assumption, value) in (self._unmet_earlier | unmet_now).items():
            verb = "is" if name in unmet_now else "was"
            assumptions[f"{name.replace('_', ' ')} {verb} {value}"] = assumption
        if len(assumptions) > 1:  # a sentence for each would leave the charts no room
            return [f"They ignore that {'; '.join(assumptions)}."]
        return [f"They assume that {assumed}, but {fact}." for fact, assumed in assumptions.items()]

    def _advance(self, stop: int, population: GenotypeCounts | None) -> None:
        """Predict one chunk, from a painted `population` or else from the last chunk's end."""
        parameters = self._parameters
        start: dict[str, Any] = {"initial_distribution": self._trajectory}
        if population:
            agents = population.genotypes.repeat(population.counts, axis=0)
            start = {"initial_traits": dict(zip(population.trait_names, agents.T, strict=True))}
        n_traits = count_varying(parameters.agent_type, parameters.initial_delta) or 1
        chunk = _CHUNKS[n_traits]
        generations = min(stop - self.generation, chunk)
        self._n_bins = self._n_bins or _choose_grid(parameters, n_traits)
        path = predict(parameters, generations, n_bins=self._n_bins, keep_every=chunk, **start)
        for step in range(generations + 1):
            if step == generations or self.history.wants(self.generation + step):
                self.latest = {
                    "generation": self.generation + step,
                    "cooperation": float(path.cooperation[step]),
                    "mean_delta": float(path.mean_delta[step]),
                }
                self.history.add(self.latest)
        if generations:
            # This makes a new dict, since copies of this prediction share the old one.
            self._unmet_earlier = self._unmet_earlier | _unmet(parameters)
        self.generation += generations
        self._trajectory = path


def _unmet(parameters: Parameters) -> dict[str, tuple[str, str]]:
    """For each parameter that breaks an assumption of the theory: (assumption, value)."""
    unmet = {}
    for assumption, name, value in unmet_assumptions(parameters):
        text = choice_label(name, value).lower() if name == "structure" else value
        unmet[name] = assumption, text
    return unmet


def _why_no_prediction(model: ReciprocityModel, panels: Panels) -> str:
    """The reason why this run cannot be predicted at all, or an empty text."""
    agent_type = model.parameters.agent_type
    if _overrides_a_method(type(model)):
        return f"The theory does not know the rules that {type(model).__name__} adds."
    if panels.why_no_prediction:
        return panels.why_no_prediction
    if isinstance(agent_type, Mix):
        return "The theory is of one class, and this run has a Mix."
    if not can_be_asked(agent_type):
        return f"The theory can follow {agent_type.__name__} once it says traits_only = True."
    if not covers_class(agent_type, model.parameters.initial_delta):
        return f"The theory follows at most two traits, and {agent_type.__name__} has more."
    return ""


def _overrides_a_method(model_class: type) -> bool:
    members = vars(ReciprocityModel)
    methods = {name for name, member in members.items() if inspect.isfunction(member)}
    user_classes = [cls for cls in model_class.__mro__ if cls not in ReciprocityModel.__mro__]
    return any(methods.intersection(vars(cls)) for cls in user_classes)


def _choose_grid(parameters: Parameters, n_traits: int) -> int:
    """The number of values of each trait, in the finest grid that there is time for."""
    cls = parameters.agent_type
    if is_built_in(cls):
        return _GRIDS[1][0]
    most = min(affordable_genotypes(parameters, cls, _SECONDS), limits_for(parameters).genotypes)
    for n_bins in _GRIDS[n_traits]:
        if n_bins**n_traits <= most:
            return n_bins
    rule = "" if parameters.equilibrium == "mixed" else " under this equilibrium rule"
    raise ValueError(
        f"It would take too long for {cls.__name__}{rule}. Call replicator() from Python instead."
    )


def _count_genotypes(model: ReciprocityModel) -> GenotypeCounts:
    """Sort the agents by their traits, and count each stretch of equal ones."""
    columns = list(model.traits.values())
    rows = np.column_stack(columns)[np.lexsort(columns)]
    differs_from_previous = np.diff(rows, axis=0, prepend=np.nan).any(axis=1)
    starts = np.flatnonzero(differs_from_previous)
    return GenotypeCounts(list(model.traits), rows[starts], np.diff(starts, append=len(rows)))
