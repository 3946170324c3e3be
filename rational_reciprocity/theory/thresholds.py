"""δ_C and δ_D of the agents that are running, where they have them."""

from collections.abc import Iterable, Mapping

import numpy as np

from ..games.codes import DEFECTS_AGAINST
from ..parameters import Mix, Parameters
from ..parameters.games import has_personalities
from ..simulation.hooks.overrides import PREFERENCES
from ..simulation.hooks.traits import Switch
from .genotypes import Array, Genotypes, check_fixed, table_of
from .scope import can_be_asked, overrides_in, traits_in

Thresholds = tuple[float | None, float | None]


def thresholds_of(parameters: Parameters, fixed: Mapping[str, float] | None = None) -> Thresholds:
    """The δ at which these agents change their answer to a cooperator, and that to a defector.

    Each is None if it is unknown, if there is not just one, or if it moves with a trait that is
    not `fixed`. The classes of a Mix must agree on it.
    """
    agent_type = parameters.agent_type
    if isinstance(agent_type, Mix):
        classes = [each for each in agent_type.classes if "delta" in traits_in(each)]
        found = [thresholds_of(parameters.with_values(agent_type=each)) for each in classes]
        return _agreed([each[0] for each in found]), _agreed([each[1] for each in found])

    if "cooperation_probability" in overrides_in(agent_type):  # it need not act on its personality
        return None, None
    return personality_thresholds(parameters, fixed)


def personality_thresholds(parameters: Parameters, fixed: object = None) -> Thresholds:
    """Those of one class's preferences, whatever it does about them."""
    agent_type = parameters.agent_type
    if "delta" not in traits_in(agent_type) or not has_personalities(parameters.game):
        return None, None
    if PREFERENCES.isdisjoint(overrides_in(agent_type)):
        game = parameters.resolved_game
        return game.delta_c, game.delta_d
    if not can_be_asked(agent_type):
        return None, None
    return _search(parameters, _settings_of_other_traits(agent_type, fixed))


def _agreed(values: list[float | None]) -> float | None:
    distinct = {value if value is None else round(value, 10) for value in values}
    return values[0] if len(distinct) == 1 else None


def _settings_of_other_traits(agent_type: type, fixed: object) -> Genotypes:
    """Both ends of each trait's range, and some points between, which are always the same."""
    traits = traits_in(agent_type)
    held, points = check_fixed(traits, fixed), np.random.default_rng(0)
    settings = {}
    for name, trait in list(traits.items())[1:]:
        between = points.uniform(trait.low, trait.high, 6)
        values = np.append([trait.low, trait.high], between)
        if name in held:
            values[:] = held[name]
        settings[name] = values.round() if isinstance(trait, Switch) else values
    return settings


def _search(parameters: Parameters, others: Genotypes) -> Thresholds:
    """Look along the whole range of δ, then close in on each change of personality."""

    def personalities(deltas: Array) -> np.ndarray:
        """A row for each setting of the other traits."""
        settings = {name: values[:, None] for name, values in others.items()}
        arrays = np.broadcast_arrays(deltas[None, :], *settings.values())
        flat = {name: each.ravel() for name, each in zip(("delta", *others), arrays, strict=True)}
        return table_of(parameters, flat).personalities.reshape(-1, len(deltas))

    def close_in(deltas: Array, codes: np.ndarray, action: str) -> float | None:
        while True:
            answers = codes & DEFECTS_AGAINST[action]
            (changes,) = np.nonzero(answers[0, 1:] != answers[0, :-1])
            if len(changes) != 1 or (answers != answers[0]).any():
                return None
            low, high = deltas[changes[0] : changes[0] + 2]
            if high - low < 1e-11 * max(1, abs(low)):
                return round(float(low), 10) + 0.0  # and not -0.0
            deltas = np.linspace(low, high, 5)
            codes = personalities(deltas)

    trait = traits_in(parameters.agent_type)["delta"]
    deltas = np.linspace(trait.low, trait.high, 101)
    codes = personalities(deltas)
    return close_in(deltas, codes, "C"), close_in(deltas, codes, "D")


def misses_band(deltas: Array, thresholds: Iterable[float | None]) -> bool:
    """Whether a grid spans the stretch between the two thresholds, but has no value inside it."""
    ends = sorted(each for each in thresholds if each is not None)
    is_spanned = len(ends) == 2 and deltas[0] <= ends[0] < ends[1] <= deltas[-1]
    return is_spanned and not any((ends[0] < deltas) & (deltas < ends[1]))
