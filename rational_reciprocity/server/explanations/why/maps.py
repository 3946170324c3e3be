"""Two maps over all pairs of δ: what a lone mutant earns among residents, and how it breeds."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....kernels.play import Floats
from ....parameters import Parameters
from ....theory.directions import residents_at
from ....theory.lone_mutants import LoneMutants
from ....theory.solvers import solver_for
from ... import pictures
from ...messages import Reply
from ..genotypes import clock
from .scope import held_traits

SECONDS = 1.0  # for the finest maps that are made
# The numbers of values of δ. Each has a prime number of steps, which miss round values such as
# 0.5. Players are often exactly torn there, and that would draw a line as wide as a whole step.
SIZES = (12, 24, 48, 98)
_TRIAL_SIZES = (2, 4)
_TRIAL_SECONDS = 0.33  # If a trial takes longer, even the coarsest maps could take 3 seconds.
# Pairs of a mutant and a resident, as positions among four evenly spaced values of δ.
_SAMPLED_PAIRS = np.array([(0, 0), (0, 3), (3, 0), (3, 3), (1, 2)])
_FAINTEST = 0.2  # The least gain or loss has this share of the full colour, so that its sign shows.
_ROUNDING = 1e-9  # as a share of the payoffs


class _Tables(NamedTuple):
    """The arrays are [mutant, resident], with rising δ."""

    deltas: Floats
    payoffs: Floats
    growth: Floats  # It is exactly 0 where the mutant ties.
    is_settled: bool


def describe_maps(parameters: Parameters) -> Reply:
    """The finest maps that there is time for, with their legends and warnings."""
    tables = _finest_tables(parameters)
    if tables is None:
        return {"left_out": "There is no picture of what each δ earns: it would take too long."}
    size = len(tables.deltas)
    warnings = []
    if size < SIZES[-1]:
        warnings.append(
            f"There was time for only {size} values of δ, so narrow bands may not show."
        )
    if not tables.is_settled:
        warnings.append(
            "For some pairs, the best replies did not settle. The pictures show those games as "
            "they stood, which is no equilibrium."
        )
    payoff_shades, payoff_legend = _colour_payoffs(tables.payoffs)
    return {
        "deltas": tables.deltas.tolist(),
        "payoffs": tables.payoffs.astype("<f8").tobytes(),
        "growth": tables.growth.astype("<f8").tobytes(),
        "payoff_shades": pictures.shade_codes(payoff_shades).tobytes(),
        "growth_shades": pictures.shade_codes(_shades_of_growth(tables.growth)).tobytes(),
        "payoff_legend": payoff_legend,
        "growth_legend": pictures.ramp("", "fewer", "more", "RdBu"),
        "warnings": warnings,
    }


def sample_of_maps(parameters: Parameters) -> bytes:
    """The payoffs of a few pairs, by which to notice that a user's code plays differently."""
    solver = solver_for(parameters)
    mutants = LoneMutants(solver, "delta")
    deltas = np.linspace(mutants.low, mutants.high, _SAMPLED_PAIRS.max() + 1)
    genotypes = residents_at(deltas, "delta", held_traits(parameters))
    return solver.lone_payoffs(genotypes, *_SAMPLED_PAIRS.T).tobytes()


def _finest_tables(parameters: Parameters) -> _Tables | None:
    """Work up through the sizes, as long as the time of the last one says that the next fits."""
    if any(_fails_trial(parameters, size) for size in _TRIAL_SIZES):
        return None
    tables, seconds = _timed_tables(parameters, SIZES[0])
    for last_size, size in pairwise(SIZES):
        if seconds * (size / last_size) ** 2 > SECONDS:
            break
        tables, seconds = _timed_tables(parameters, size)
    return tables


def _fails_trial(parameters: Parameters, size: int) -> bool:
    """A slow trial is repeated, as it may have waited for Numba or the garbage collector."""
    for _ in range(2):
        _, seconds = _timed_tables(parameters, size)
        if seconds <= _TRIAL_SECONDS:
            return False
    return True


def _timed_tables(parameters: Parameters, size: int) -> tuple[_Tables, float]:
    """The tables, and the seconds that they took."""
    start = clock()
    tables = _tabulate(parameters, size)
    return tables, clock() - start


def _tabulate(parameters: Parameters, size: int) -> _Tables:
    solver = solver_for(parameters)
    mutants = LoneMutants(solver, "delta")
    deltas = np.linspace(mutants.low, mutants.high, size)
    genotypes = residents_at(deltas, "delta", held_traits(parameters))
    everyone = np.arange(size)
    payoffs = solver.lone_payoffs(genotypes, everyone[:, None], everyone)

    growth = mutants.growth(deltas[:, None], genotypes)
    _, noise = mutants.rounding_errors(genotypes)
    growth[np.abs(growth) <= noise] = 0
    return _Tables(deltas, payoffs, growth, is_settled=not solver.n_unsettled)


def _colour_payoffs(payoffs: Floats) -> tuple[Floats, Reply]:
    """Each payoff's position in a ramp, from 0 to 1, and the ramp's legend."""
    lowest = payoffs.min()
    highest = payoffs.max()
    low, high = (f"{round(end, 9) + 0.0:.4g}".replace("-", "−") for end in (lowest, highest))
    legend = pictures.ramp("", low, high, "YlGn")
    if highest - lowest <= _ROUNDING * np.abs(payoffs).max():
        return np.full(payoffs.shape, 0.5), legend
    return (payoffs - lowest) / (highest - lowest), legend


def _shades_of_growth(growth: Floats) -> Floats:
    """Positions in a ramp whose middle is a tie. A square root brings out the small effects."""
    largest = np.abs(growth).max() or 1
    strength = _FAINTEST + (0.9 - _FAINTEST) * np.sqrt(np.abs(growth) / largest)
    return 0.5 + np.sign(growth) * strength / 2
