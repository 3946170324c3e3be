"""Finds the values of δ at which one class changes its personality in the 2×2 game."""

from collections.abc import Iterable

import numpy as np

from ..games.codes import DEFECTS_AGAINST
from ..kernels.play import Floats
from ..parameters import Parameters
from ..simulation.hooks.overrides import PREFERENCES
from ..simulation.hooks.traits import Switch
from .genotypes import TraitArrays, check_fixed, genotype_table
from .scope import can_be_asked, overrides_in, traits_in

Thresholds = tuple[float | None, float | None]  # δ_C and δ_D

DECIMALS = 10  # A threshold that is found by search is rounded to this many decimals.
_TOLERANCE = 1e-11


def find_thresholds(parameters: Parameters, fixed: object = None) -> Thresholds:
    """δ_C and δ_D of the class's personality, whether or not the class acts on it.

    `fixed` may map traits to values. A threshold that moves with any other trait is None.
    """
    agent_type = parameters.agent_type
    if "delta" not in traits_in(agent_type):
        return None, None
    if PREFERENCES.isdisjoint(overrides_in(agent_type)):  # It wants what the paper's agents want.
        game = parameters.resolved_game
        return game.delta_c, game.delta_d
    if not can_be_asked(agent_type):
        return None, None
    return _search(parameters, _sample_other_traits(agent_type, fixed))


def misses_band(deltas: Floats, thresholds: Iterable[float | None]) -> bool:
    """Whether a grid spans the band between the two thresholds, but has no value inside it."""
    known = sorted(threshold for threshold in thresholds if threshold is not None)
    if len(known) != 2:
        return False
    low, high = known
    is_spanned = deltas[0] <= low < high <= deltas[-1]
    return is_spanned and not any((low < deltas) & (deltas < high))


def _sample_other_traits(agent_type: type, fixed: object) -> TraitArrays:
    """Eight settings of the traits after δ: both ends of their ranges, and six points between."""
    traits = traits_in(agent_type)
    fixed_values = check_fixed(traits, fixed)
    rng = np.random.default_rng(0)  # Every call takes the same points.
    settings = {}
    for name, trait in list(traits.items())[1:]:
        between = rng.uniform(trait.low, trait.high, 6)
        values = np.append([trait.low, trait.high], between)
        if name in fixed_values:
            values[:] = fixed_values[name]
        settings[name] = values.round() if isinstance(trait, Switch) else values
    return settings


def _search(parameters: Parameters, other_traits: TraitArrays) -> Thresholds:
    """Find each threshold by a bisection that cuts its interval into four parts at a time.

    1. Ask the class for its personality at 101 values of δ, in each setting of the other traits.
    2. Look at its answer to a cooperator, for δ_C, or to a defector, for δ_D. There is no threshold
       unless that answer changes exactly once, and between the same two values in every setting.
    3. Ask again at 5 values that span those two, and repeat from step 2 until the two are close.
    """

    def personalities_at(deltas: Floats) -> np.ndarray:
        """A row for each setting of the other traits, and a column for each δ."""
        settings = [values[:, None] for values in other_traits.values()]
        arrays = [array.ravel() for array in np.broadcast_arrays(deltas[None, :], *settings)]
        genotypes = dict(zip(("delta", *other_traits), arrays, strict=True))
        return genotype_table(parameters, genotypes).personalities.reshape(-1, len(deltas))

    def bisect(deltas: Floats, personalities: np.ndarray, opponent_action: str) -> float | None:
        while True:
            answers = personalities & DEFECTS_AGAINST[opponent_action]  # 0 if it cooperates.
            changes = np.flatnonzero(answers[0, 1:] != answers[0, :-1])
            settings_disagree = (answers != answers[0]).any()
            if len(changes) != 1 or settings_disagree:
                return None
            low, high = deltas[changes[0]], deltas[changes[0] + 1]
            if high - low < _TOLERANCE * max(1, abs(low)):
                return round(float(low), DECIMALS) + 0.0  # Adding 0.0 turns -0.0 into 0.0.
            deltas = np.linspace(low, high, 5)
            personalities = personalities_at(deltas)

    trait = traits_in(parameters.agent_type)["delta"]
    deltas = np.linspace(trait.low, trait.high, 101)
    personalities = personalities_at(deltas)
    return bisect(deltas, personalities, "C"), bisect(deltas, personalities, "D")
