"""Calls an OutcomeAgent's `value` for many genotypes and outcomes at once, and checks it."""

import math
from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

import numpy as np

from ...checks import missing_return, show
from ...encounters.outcomes import PossibleOutcomes
from ...encounters.players import OpponentUnknown
from ...kernels.counting import all_within
from ...kernels.play import Floats, Indices
from .game_outcome import GameOutcome, OpponentTraits, OpponentWasRead
from .stand_ins import BrokenPromise, GenotypeArrays
from .traits import Trait, traits_of

# A spot check costs two more calls. It follows each of the first calls, and then one in so many.
_CALLS_ALWAYS_CHECKED = 64
_CALLS_PER_CHECK = 61


class ValuesOutcomes:
    """The base of OutcomeAgent, by which this layer recognises one without importing it."""


class Valuer:
    """Asks one class of OutcomeAgent. `traits` has an array for each trait, by genotype.

    `model` is what the class sees as `self.model`. For `hidden`, see `OpponentTraits`.
    """

    def __init__(
        self, cls: type, model: object, traits: Mapping[str, Floats], hidden: Collection[str] = ()
    ) -> None:
        self._class = cls
        self._method = f"{cls.__name__}.value"
        self._traits = traits
        self._hidden = hidden
        columns: dict[str, Any] = {name: _ManyAtOnce(values) for name, values in traits.items()}
        self._attributes: dict[str, Any] = {"model": model, "_population": GenotypeArrays(columns)}
        self._n_calls = 0

    def values(
        self, genotypes: Indices, outcomes: PossibleOutcomes, opponents: Indices | None = None
    ) -> Floats:
        """A row for each genotype, with what each outcome is worth to it against its opponent."""
        values = self._ask(genotypes, outcomes, opponents)
        call = self._n_calls + 1
        is_due = call <= _CALLS_ALWAYS_CHECKED or call % _CALLS_PER_CHECK == 0
        if is_due and values.size > 1:
            for item in values.size // 3, values.size - 1:
                self._spot_check(values, item, genotypes, outcomes, opponents)
        self._n_calls = call  # A check that has failed stays due, in case the caller asks again.
        return values

    def assume_delta(self, delta: float) -> None:
        """Let `value` read this δ in place of the true one, as an opponent does who mistakes it."""
        declared = self._class.delta  # type: ignore[attr-defined]
        if isinstance(declared, Trait):
            every_genotype = np.full(len(self._traits["delta"]), delta)
            self._attributes["_population"].values["delta"] = _ManyAtOnce(every_genotype)
        elif isinstance(declared, Real):
            self._attributes["delta"] = delta
        else:
            raise ValueError(
                f"{self._class.__name__} works out its delta in code, so an opponent cannot take "
                "it for another. Make delta a Trait, or let everyone see δ exactly."
            )

    def _stand_in(self, genotypes: Indices, n_outcomes: int) -> Any:
        """One object of the class, each of whose traits is an array over genotypes and outcomes."""
        agent: Any = object.__new__(self._class)  # `__init__` would register it with a model.
        agent.__dict__ = {**self._attributes, "_place": (genotypes, n_outcomes)}
        return agent

    def _ask(
        self, genotypes: Indices, outcomes: PossibleOutcomes, opponents: Indices | None
    ) -> Floats:
        n_genotypes = len(genotypes)
        n_outcomes = outcomes.payoff.shape[-1]
        agent = self._stand_in(genotypes, n_outcomes)
        seen = None
        if opponents is not None:
            seen = OpponentTraits(self._traits, self._hidden, opponents, n_outcomes)
        outcome = GameOutcome(outcomes, n_genotypes, seen)

        answer = self._call(agent, outcome)
        values = self._as_numbers(answer, n_genotypes * n_outcomes)
        if not all_within(values, -math.inf, math.inf):
            raise self._not_finite(values, genotypes.repeat(n_outcomes), outcome)
        return values.reshape(n_genotypes, n_outcomes)

    # `np.where` works out both branches, so one may well divide by zero unused.
    @np.errstate(all="ignore")
    def _call(self, agent: Any, outcome: GameOutcome) -> object:
        try:
            return agent.value(outcome)
        except OpponentWasRead:
            raise OpponentUnknown(
                f"{self._method} reads outcome.opponent, which is known only in games in turns, "
                "continuous games and matrix games. Leave it out, or play one of those. The "
                "paper's game can be written as a MatrixGame."
            ) from None
        except BrokenPromise as deed:
            raise ValueError(
                f"{self._method} may use only the outcome, the agent's traits, its constants, the "
                f"game and the parameters, but {deed}. Declare what varies as a Trait or a "
                "Parameter."
            ).with_traceback(deed.__traceback__) from None
        except (TypeError, ValueError) as error:
            if "array" not in str(error):
                raise
            raise ValueError(
                f"{self._method} is called with arrays, for its traits too, but it has used one as "
                "a single value. Write np.where(condition, a, b) in place of `if`, & and | in "
                "place of `and` and `or`, np.maximum in place of max, and np.exp in place of "
                "math.exp."
            ) from error

    def _as_numbers(self, answer: object, count: int) -> Floats:
        try:
            values = np.asarray(answer)
            # These kinds are bools, integers, floats, and objects such as Fractions, but not text.
            if answer is not None and values.dtype.kind in "biufO":
                if values.shape == (count,):
                    return values.astype(np.float64, copy=False)
                if values.shape == ():
                    return np.full(count, float(values))
        except (TypeError, ValueError):
            pass
        raise ValueError(
            f"{self._method} returned {show(answer)}. It must return one number for "
            f"each outcome, in an array like outcome.payoff.{missing_return(answer)}"
        )

    def _not_finite(self, values: Floats, genotypes: Indices, outcome: GameOutcome) -> ValueError:
        item = np.isfinite(values).argmin()
        genotype = genotypes[item]
        names = traits_of(self._class)
        traits = ", ".join(f"{name} = {self._traits[name][genotype]:g}" for name in names)
        return ValueError(
            f"{self._method} returned {values[item]} for an agent with {traits}, "
            f"whose payoff is {outcome.payoff[item]:g} and the other's "
            f"{outcome.other_payoff[item]:g}. It must return finite numbers."
        )

    def _spot_check(
        self,
        values: Floats,
        item: int,
        genotypes: Indices,
        outcomes: PossibleOutcomes,
        opponents: Indices | None,
    ) -> None:
        """Ask for one item alone. This catches luck, and np.max where np.maximum was meant."""
        row, column = divmod(item, values.shape[1])
        its_row = slice(row, row + 1)
        its_opponent = None if opponents is None else opponents[its_row]
        its_outcome = outcomes.only(row, column)
        alone = self._ask(genotypes[its_row], its_outcome, its_opponent).item()
        among_others = values[row, column]

        tolerance = 1e-12 * abs(its_outcome.payoff.item())  # Payoffs may cancel in a value.
        if not math.isclose(alone, among_others, rel_tol=1e-9, abs_tol=tolerance):
            raise ValueError(
                f"{self._method} gave {among_others:g} for an outcome among others, "
                f"and {alone:g} for the same one alone. It must value each by itself, and draw no "
                "random numbers. Write np.maximum(a, b) in place of np.max, and np.minimum(a, b) "
                "in place of np.min."
            )


class _ManyAtOnce:
    """Takes the place of the array from which a Trait reads, and gives it many values for one."""

    def __init__(self, values: Floats) -> None:
        self._values = values

    def item(self, place: tuple[Indices, int]) -> Floats:
        genotypes, n_outcomes = place
        return self._values.take(genotypes).repeat(n_outcomes)
