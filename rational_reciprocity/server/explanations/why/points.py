"""Where small mutations take δ, in a student's words."""

from typing import Any

import numpy as np

from ....kernels.play import Floats
from ....parameters import Parameters
from ....theory.directions import Direction, residents_at
from ....theory.genotypes import TraitArrays
from ....theory.lone_mutants import LoneMutants
from ....theory.singular import SelectionOnTrait, find_selection, where_unsettled
from ....theory.solver import Solver
from ....theory.solvers import solver_for
from ...messages import Reply
from ..genotypes import clock
from .scope import held_traits

SECONDS = 2.0
MAX_POINTS = 8
_PAIRS_TIMED = 100  # A smaller batch says little about the time of a large one.

_MEANINGS = {
    "continuously stable": "Small mutations lead here from both sides.",
    "branching point": "Small mutations lead here. Then nearby mutants do better, so the "
    "population can split in two.",
    "repeller": "Small mutations lead away from here, on both sides.",
    "Garden of Eden": "No nearby mutant does better here, but small mutations lead away on both "
    "sides.",
    "boundary": "Small mutations cannot take δ away from this end of the range.",
    "threshold": "A jump in earnings stops small mutations from one side. On the other, they lead "
    "away.",
    "neutral": "Small mutations neither gain nor lose, so δ drifts.",
    "stable stretch": "No small mutation gains and some lose, so δ stays where it is.",
    "unclear": "The effect of a small mutation is too faint to work out.",
}
_DRIFTS_AGAIN = "Beyond a jump in earnings, δ drifts again."
# In these kinds, the meaning already says all that is known about mutants who do better.
_COMPLETE_MEANINGS = ("unclear", "branching point", "repeller")
_SLOPES = {Direction.UP: "Small mutations raise δ.", Direction.DOWN: "Small mutations lower δ."}
_ADVICE = "The command “reciprocity theory” lists them."


class _OutOfTimeError(Exception):
    pass


class _HurriedMutants(LoneMutants):
    """Gives up before any batch of pairs that would end after the deadline."""

    def __init__(self, solver: Solver, others: dict[str, float]) -> None:
        super().__init__(solver, "delta")
        self._deadline = clock() + SECONDS
        self._seconds_per_pair = 0.0
        deltas = np.linspace(self.low, self.high, _PAIRS_TIMED)
        self.growth(deltas[::-1], residents_at(deltas, "delta", others))

    def growth(self, values: Floats, residents: TraitArrays) -> Floats:
        n_pairs = np.broadcast(values, residents["delta"]).size
        start = clock()
        if start + n_pairs * self._seconds_per_pair > self._deadline:
            raise _OutOfTimeError
        growth = super().growth(values, residents)
        if n_pairs >= _PAIRS_TIMED:
            self._seconds_per_pair = (clock() - start) / n_pairs
        return growth


def describe_points(parameters: Parameters) -> Reply:
    """The singular points and the slopes between them, from the lowest δ to the highest."""
    solver = solver_for(parameters)
    others = held_traits(parameters)
    try:
        selection = find_selection(_HurriedMutants(solver, others), others)
        if len(selection.points) > MAX_POINTS:
            return {"left_out": f"δ can rest in {len(selection.points)} places. {_ADVICE}"}
        places = [*_points(selection), *_slopes(selection)]
        unsettled = where_unsettled(solver, selection)
    except _OutOfTimeError:
        return {"left_out": f"The places where δ can rest take too long to find here. {_ADVICE}"}

    warnings = []
    if unsettled:
        warnings.append(f"In the search for these places, some play did not settle. {unsettled}")
    if selection.noise_warning:
        warnings.append(selection.noise_warning)
    places.sort(key=lambda place: place["low"] + place["high"])
    return {"places": places, "warnings": warnings}


def _points(selection: SelectionOnTrait) -> list[dict[str, Any]]:
    places = []
    drifts_up_to = None  # the end of the last neutral stretch
    for row in selection.points.itertuples():
        drifts_again = row.kind == "neutral" and row.low == drifts_up_to
        drifts_up_to = row.high if row.kind == "neutral" else None
        sentences = [_DRIFTS_AGAIN if drifts_again else _MEANINGS[row.kind]]
        if row.kind not in _COMPLETE_MEANINGS:
            sentences.append(_on_invasion(row))
        if row.kind == "neutral" and row.uninvadable and not drifts_again:
            sentences.append("One that ties may still gain, once it meets its own kind.")
        text = " ".join(sentences)
        places.append({"low": row.low, "high": row.high, "kind": row.kind, "text": text})
    return places


def _slopes(selection: SelectionOnTrait) -> list[dict[str, Any]]:
    return [
        {"low": low, "high": high, "kind": direction.name.lower(), "text": _SLOPES[direction]}
        for low, high, direction in selection.stretches
        if direction in _SLOPES
    ]


def _on_invasion(row: Any) -> str:
    if row.uninvadable:
        return "No lone mutant does better."
    return "But a mutant further away can do better."
