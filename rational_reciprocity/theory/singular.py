"""Where selection on δ comes to rest, and what happens there, by adaptive dynamics."""

import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..games import Game
from ..kernels.play import Floats
from ..parameters import Parameters
from .directions import Stretch, find_stretches, residents_at
from .genotypes import check_fixed, read_genotypes
from .lone_mutants import (
    LoneMutants,
    belongs_to_parameter,
    check_delta_evolves,
    selection_parameters,
)
from .resting_places import RestingPlace, resting_places, wide_stretches
from .scope import traits_in
from .solver import Solver
from .solvers import solver_for

# These two are in units of the trait's resolution, which is usually a millionth.
_ACCURACY = 100  # A point that is less certain gets a warning.
_MARGIN = 20  # Slopes are unreliable within this distance of a jump.
_STEP_FROM_END = 5e-4  # as a share of the range; every listed stretch is wider
_NEARBY = 1 / 32  # Mutants within this share of the range decide a point's kind.
_EVEN_MUTANTS = 201
_RESIDENTS_PER_STRETCH = 5
_LEAST_GAIN = 1e-6  # as a share of the other mutants' typical growth rate

# By whether the point attracts, and whether nearby mutants invade it.
_TEXTBOOK_KINDS = {
    (True, False): "continuously stable",
    (True, True): "branching point",
    (False, True): "repeller",
    (False, False): "Garden of Eden",
}


class SelectionOnTrait(NamedTuple):
    """What small mutations do to one trait."""

    points: pd.DataFrame  # as from `singular_points`, with the first column named after the trait
    stretches: list[Stretch]  # They cover the range, but for slivers between them.
    mutants: LoneMutants
    others: dict[str, float]  # the values of the other traits
    noise_warning: str  # where the slope is too noisy to trust, or an empty text


def singular_points(
    game: Game | str | type, *, fixed: Mapping[str, float] | None = None, **parameters: Any
) -> pd.DataFrame:
    """A row for each δ, or stretch of δ, at which selection by small mutations comes to rest.

    `parameters` are those of `invasion_fitness`, except `share`. Any other trait has the value
    that you give in `fixed`, or else its initial value. The columns are:

    - `delta`: where the point is, to within 1e-4. It is NaN for a stretch.
    - `attracts`: whether small mutations lead there from every side.
    - `uninvadable`: whether no lone mutant in δ's whole range does better, of over 200 that are
      tried. For a stretch, this must hold at five residents across it.
    - `kind`: "continuously stable", "branching point", "repeller" or "Garden of Eden" where the
      slope changes sign. These names go by nearby mutants only. "boundary" is an end of the range
      to which selection leads, and "threshold" a jump in fitness that stops it from one side.
      A stretch is "neutral" if the slope is 0, a "stable stretch" if kinks or jumps hold each
      resident in place, and "unclear" if the slope is lost in noise.
    - `low`, `high`: the ends of a stretch. For a point, both are `delta`.

    A stretch narrower than a thousandth of the range is not listed as one. There is a warning if
    play did not settle, and one if the slope is too noisy for the accuracy above.
    """
    values = {"game": game} | parameters
    if belongs_to_parameter("fixed", fixed, values):
        values["fixed"] = fixed
        fixed = None
    covered = selection_parameters(values)
    check_delta_evolves(covered)
    solver = solver_for(covered)
    selection = analyse_selection(solver, "delta", fixed)
    solver.warn_of_unsettled(where_unsettled(solver, selection))
    return selection.points


def analyse_selection(solver: Solver, trait: str, fixed: object) -> SelectionOnTrait:
    """Find the singular points of any trait. The caller warns of play that did not settle."""
    others = _other_traits(solver.parameters, trait, fixed)
    selection = find_selection(LoneMutants(solver, trait), others)
    if selection.noise_warning:
        warnings.warn(
            f"{selection.noise_warning} Look at plot_invasibility, or raise beta if it is tiny.",
            stacklevel=3,  # The caller of `singular_points`.
        )
    return selection


def find_selection(mutants: LoneMutants, others: dict[str, float]) -> SelectionOnTrait:
    """The search of `analyse_selection`, which leaves every warning to its caller."""
    stretches = find_stretches(mutants, others)
    wide = wide_stretches(stretches, mutants)
    places = _with_ends_that_hold(resting_places(wide, mutants), mutants, others)
    # A band of mutants that behave alike may be too narrow for the even ones, but is a stretch.
    middles = [(stretch.low + stretch.high) / 2 for stretch in stretches]
    rivals = np.append(np.linspace(mutants.low, mutants.high, _EVEN_MUTANTS), middles)
    rows = [_describe(place, rivals, mutants, others) for place in places]

    columns = [mutants.trait, "attracts", "uninvadable", "kind", "low", "high"]
    table = pd.DataFrame(rows, columns=columns)
    points = table.astype({"attracts": bool, "uninvadable": bool})
    return SelectionOnTrait(points, wide, mutants, others, _where_noisy(places, mutants))


def where_unsettled(solver: Solver, selection: SelectionOnTrait) -> str:
    """A sentence that says which rows of the table rest on play that did not settle."""
    if not solver.n_unsettled:
        return ""
    mutants = selection.mutants
    places = []
    for row in selection.points.itertuples():
        # The ends of a stretch are left out, because play is often slow just where it changes.
        values = np.unique(np.linspace(row.low, row.high, _RESIDENTS_PER_STRETCH + 2)[1:-1])
        tried = np.array([_mutants_around(value, mutants) for value in values])
        before = solver.n_unsettled
        mutants.growth(tried, residents_at(values[:, None], mutants.trait, selection.others))
        if solver.n_unsettled > before:
            is_point = row.low == row.high
            places.append(f"{row.low:.4g}" if is_point else f"{row.low:.4g} to {row.high:.4g}")
    if places:
        return f"Do not trust what is listed for δ = {', '.join(places)}."
    return "Around each listed point, and within each listed stretch, play did settle."


def _other_traits(parameters: Parameters, trait: str, fixed: object) -> dict[str, float]:
    """The value of each trait but this one: that in `fixed`, or else the initial one."""
    traits = traits_in(parameters.agent_type)
    given = check_fixed(traits, fixed)
    if trait in given:
        raise ValueError(f"{trait} is the trait that evolves, so it cannot be fixed. Leave it out.")
    genotype = read_genotypes(parameters.agent_type, "fixed", given | {trait: traits[trait].low})
    return {name: float(value) for name, value in genotype.items() if name != trait}


def _with_ends_that_hold(
    places: list[RestingPlace], mutants: LoneMutants, others: dict[str, float]
) -> list[RestingPlace]:
    """Add each end of the range at which small mutations lose, though they are neutral beside it.

    Such an end is too narrow to show as a stretch, but runs often start there.
    """
    step = _STEP_FROM_END * mutants.width
    ends = []
    for end, inside in (mutants.low, mutants.low + step), (mutants.high, mutants.high - step):
        beside = [place.kind for place in places if place.low <= end <= place.high]
        if beside != ["neutral"]:
            continue
        resident = residents_at(np.array([end]), mutants.trait, others)
        _, noise = mutants.rounding_errors(resident)
        if mutants.growth(np.array([inside]), resident) < -noise:
            ends.append(RestingPlace(end, end, attracts=False, kind="boundary"))
    return sorted([*places, *ends], key=lambda place: (place.low, place.high))


def _describe(
    place: RestingPlace, rivals: Floats, mutants: LoneMutants, others: dict[str, float]
) -> tuple:
    """A row of the table. `rivals` are the mutants to try from across the range."""
    if place.is_stretch:
        uninvadable = _is_stretch_uninvadable(place, rivals, mutants, others)
        ends = [_rounded(end, mutants) for end in (place.low, place.high)]
        return np.nan, place.attracts, uninvadable, place.kind, *ends

    point = _location(place, mutants)
    margin = _MARGIN * mutants.resolution
    # A point is known only within bounds, so a mutant has to beat the residents at both of them.
    bounds = np.clip([place.low - margin, place.high + margin], mutants.low, mutants.high)
    residents = np.array([point]) if place.kind == "boundary" else bounds
    tried = np.append(rivals, _mutants_around(point, mutants))
    tried = tried[(tried <= residents[0]) | (tried >= residents[-1])]
    is_invaded = (_signs_of_growth(tried, residents, mutants, others).min(axis=0) > 0).any()

    kind = place.kind
    if kind is None:
        # The nearby mutants are judged by themselves, since distant ones would drown them out.
        nearby = tried[np.abs(tried - point) <= _NEARBY * mutants.width]
        signs = _signs_of_growth(nearby, residents, mutants, others)
        is_invaded_nearby = _does_nearest_gain(nearby - point, signs)
        kind = _TEXTBOOK_KINDS[place.attracts, is_invaded_nearby]
        is_invaded |= is_invaded_nearby
    point = _rounded(point, mutants)
    return point, place.attracts, not is_invaded, kind, point, point


def _location(place: RestingPlace, mutants: LoneMutants) -> float:
    if place.kind == "boundary":
        return mutants.low if place.low == mutants.low else mutants.high
    return (place.low + place.high) / 2


def _rounded(value: float, mutants: LoneMutants) -> float:
    """The value without the digits that are noise. An end of the range stays exact."""
    if value in (mutants.low, mutants.high):
        return value
    digits = round(-np.log10(mutants.resolution)) - 1
    return float(np.clip(round(value, digits), mutants.low, mutants.high)) + 0.0


def _mutants_around(point: float, mutants: LoneMutants) -> Floats:
    """Nearby values, which crowd towards the point."""
    distances = np.geomspace(_ACCURACY * mutants.resolution, _NEARBY * mutants.width, 12)
    return np.clip(np.append(point - distances, point + distances), mutants.low, mutants.high)


def _signs_of_growth(
    tried: Floats, residents: Floats, mutants: LoneMutants, others: dict[str, float]
) -> Floats:
    """[resident, mutant]: 1 if the mutant gains, −1 if it loses, and 0 if that is within noise."""
    growth = mutants.growth(tried, residents_at(residents[:, None], mutants.trait, others))
    _, least_ties = mutants.rounding_errors(residents_at(residents, mutants.trait, others))
    sizes = np.abs(growth)
    ties = least_ties + _LEAST_GAIN * np.median(sizes, axis=1)
    return np.where(sizes > ties[:, None], np.sign(growth), 0)


def _does_nearest_gain(offsets: Floats, signs: Floats) -> bool:
    """Whether, on either side, the nearest mutant that clearly gains or loses is one that gains."""
    gains = signs.min(axis=0) > 0
    loses = signs.max(axis=0) < 0
    for distances in (offsets, -offsets):
        counts = (gains | loses) & (distances > 0)
        if counts.any() and gains[counts][distances[counts].argmin()]:
            return True
    return False


def _is_stretch_uninvadable(
    place: RestingPlace, rivals: Floats, mutants: LoneMutants, others: dict[str, float]
) -> bool:
    margin = _ACCURACY * mutants.resolution
    residents = np.linspace(place.low + margin, place.high - margin, _RESIDENTS_PER_STRETCH)
    return not (_signs_of_growth(rivals, residents, mutants, others) > 0).any()


def _where_noisy(places: list[RestingPlace], mutants: LoneMutants) -> str:
    def is_noisy(place: RestingPlace) -> bool:
        if place.is_stretch:
            return place.kind == "unclear"
        point = _location(place, mutants)
        return max(point - place.low, place.high - point) > _ACCURACY * mutants.resolution

    spans = [f"{place.low:.4g} to {place.high:.4g}" for place in places if is_noisy(place)]
    if not spans:
        return ""
    name = "δ" if mutants.trait == "delta" else mutants.trait
    more = f" and in {len(spans) - 3} more places" if len(spans) > 3 else ""
    return (
        f"The slope is too noisy to trust where {name} is from {', '.join(spans[:3])}{more}. "
        "A point there may be misplaced or missing."
    )
