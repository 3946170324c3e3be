"""What can be measured in a generation. Measuring changes nothing."""

import math
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import NDArray

from ...checks import match_name
from ...kernels import counting
from ...kernels.play import Floats
from ...parameters import PARAMETERS
from ...parameters.columns import SHARES, share_columns
from ..engines import Engine
from ..population.encounter_rounds import EncounterRound
from ..population.genome import CLASS
from ..population.rounds import Counts, Round
from ..population.state import Population
from .moves import MoveMeasures


def _count_of(name: str) -> property:
    """A property that counts the agents of one personality."""

    def count(measures: "Measures") -> int:
        return measures.count_personalities()[SHARES.index(name)]

    count.__name__ = name
    return property(count, doc=f"How many agents are {name.replace('_', ' ')}.")


class Measures:
    """Measures of traits describe the agents as they are, and measures of play the last round."""

    def __init__(self, population: Population, engine: Engine) -> None:
        self.model = population.model
        self.population = population
        self._engine = engine

    def row(self) -> tuple[float, ...]:
        """The values of those `COLUMNS` that the game has, from one count of the agents."""
        cooperation, mean_payoff = self.population.last_round.means()
        mean_strategy, *personality_counts = self._engine.census()
        mean_delta = math.nan if self.population.is_bounded else mean_strategy
        return cooperation, mean_delta, mean_payoff, *personality_counts

    def count_personalities(self) -> tuple[int, ...]:
        return self._engine.count_personalities()

    def count_unsettled(self) -> int:
        """How many of the last round's games did not reach an equilibrium."""
        return self.last_round.n_unsettled

    @cached_property
    def moves(self) -> MoveMeasures:
        return MoveMeasures(self.model)

    def move_means(self) -> dict[str, float]:
        """What each role did in the last round, by column. The game must have roles."""
        return self.moves.means(cast(EncounterRound, self.last_round))

    unconditional_cooperators = _count_of("unconditional_cooperators")
    conditional_cooperators = _count_of("conditional_cooperators")
    conditional_defectors = _count_of("conditional_defectors")
    unconditional_defectors = _count_of("unconditional_defectors")

    @property
    def mean_delta(self) -> float:
        """The mean of δ. NaN for bounded agents."""
        mean = self.population.mean_strategy()
        return math.nan if self.population.is_bounded else mean

    @property
    def personalities(self) -> NDArray[np.uint8]:
        """Each agent's personality, as its position in `list(Personality)`."""
        return self._engine.personalities()

    def mean_trait(self, name: str) -> float:
        """The mean of a trait among the agents that have it. NaN if there are none."""
        traits = self.population.genome.traits
        name = name if name in traits else match_name(name, traits, "trait")
        values = self.population.where_present(name)
        return float(values.sum()) / len(values) if len(values) else math.nan

    @property
    def class_shares(self) -> dict[str, float]:
        """The share of each class of a Mix, under the name of its column."""
        columns = share_columns(self.population.genome.agent_type)
        return {column: self.class_share(position) for position, column in enumerate(columns)}

    def class_share(self, position: int) -> float:
        classes = self.population.values[CLASS]
        return int(np.count_nonzero(classes == position)) / len(classes)

    def delta_distribution(self, n_bins: int | None = None) -> Floats:
        """The share of agents in equal bins over the range of δ. Bounded ones are in none."""
        deltas = self.population.checked(self.population.strategy)
        return self._sum_by_delta(deltas, None, n_bins) / len(deltas)

    @property
    def last_round(self) -> Round:
        """The games that were played last."""
        return self.population.last_round

    @property
    def cooperation(self) -> float:
        """The last round's mean level of cooperation, where C is 1. NaN if nobody played."""
        cooperation, _ = self.last_round.means()
        return cooperation

    @property
    def mean_payoff(self) -> float:
        """The mean payoff of one player in one game, net of costs. NaN if nobody played."""
        _, mean_payoff = self.last_round.means()
        return mean_payoff

    @property
    def cooperation_rates(self) -> Floats:
        """Each agent's mean level of cooperation. NaN for one that had no game."""
        games, given, _ = self.last_round.actions
        return np.divide(given, games, out=np.full(len(games), np.nan), where=games > 0)

    def cooperation_by_delta(self, n_bins: int | None = None) -> tuple[Counts, ...]:
        """For each bin of δ: games played, cooperative actions given, and those received."""
        last = self.last_round
        return tuple(self._sum_by_delta(last.strategies, row, n_bins) for row in last.actions)

    def _sum_by_delta(self, deltas: Floats, amounts: Counts | None, n_bins: int | None) -> Counts:
        """Add up the agents' amounts in equal bins of δ. Without amounts, count the agents."""
        # Read it from the model, since a subclass may have put its own there.
        default = self.model.n_bins  # type: ignore[attr-defined]
        n_bins = default if n_bins is None else PARAMETERS["n_bins"].check(n_bins)
        if self.population.is_bounded:
            return np.zeros(n_bins, np.int64)
        low, high = self.population.delta_range
        scaled = deltas if (low, high) == (0, 1) else (deltas - low) / (high - low)
        sums = np.zeros(n_bins, np.int64 if amounts is None else amounts.dtype)
        counting.sum_by_bin(sums, scaled, amounts)
        return sums
