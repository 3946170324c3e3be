"""What a traits_only class does with any traits, for the theory and the lab. No model is needed."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ...games.equilibria import MIXED, RULES
from ...kernels.genotypes import COST, PERSONALITY, chances_by_profile
from ...kernels.play import Floats, Indices
from ...parameters import Mix, Parameters
from ..hooks.answers import felt_by
from ..population.genome import CLASS
from .questions import FIRST_SPOT_CHECKS, Questioner


class GenotypeTable:
    """The costs, personalities and encounters of some genotypes, which are numbered from 0.

    `traits` has an array for each trait, and `classes` each genotype's position in a Mix.
    Everyone sees δ exactly here, whatever the parameters say.
    """

    def __init__(
        self, parameters: Parameters, agent_type: type | Mix, traits: Mapping[str, ArrayLike],
        classes: ArrayLike | None = None,
    ) -> None:  # fmt: skip
        exact = parameters.with_values(perception_noise=0.0, recognition=1.0)
        given = {**traits} if classes is None else {**traits, CLASS: classes}
        arrays = {name: np.array(values, np.float64, ndmin=1) for name, values in given.items()}
        count, self._rule = len(next(iter(arrays.values()))), RULES.index(exact.equilibrium)
        self._questioner = questioner = Questioner(exact, agent_type, arrays)
        self._profiles, again = questioner.profiles(range(count)), _sample(count)
        questioner.check_repeated(again, self._profiles[again], questioner.profiles(again))
        self.asks_pairs = questioner.asks_pairs
        self.costs = self._profiles[:, COST]
        self.personalities = self._profiles[:, PERSONALITY].astype(np.uint8)

    def subjective_payoffs(self, genotype: int) -> Floats:
        """How a rational genotype values each outcome, at its true δ."""
        felt = self._questioner.ask_each(lambda agent: felt_by(agent, agent.delta), [int(genotype)])
        return felt.reshape(2, 2)

    def outcomes(self, own: ArrayLike, other: ArrayLike) -> Floats:
        """The chances of CC, CD, DC and DD (own action first), along a new last axis."""
        everyone = np.arange(len(self._profiles), dtype=np.int32)
        first, second = np.broadcast_arrays(everyone[np.asarray(own)], everyone[np.asarray(other)])
        # The coin and the lead are even chances. The lead matters only to a class that is asked.
        draws = [(0.0, True)] if self._rule == MIXED else [(0.0, True), (1.0, True)]
        if self._rule != MIXED and self.asks_pairs:
            draws += [(0.0, False), (1.0, False)]
        total = np.zeros((first.size, 4))
        for coin, leads in draws:
            p, q = self._chances(first.flatten(), second.flatten(), coin, leads).T
            for k, chance in enumerate((p * q, p * (1 - q), (1 - p) * q, (1 - p) * (1 - q))):
                total[:, k] += chance / len(draws)
        return total.reshape(*first.shape, 4)

    def _chances(self, first: Indices, second: Indices, coin: float, leads: bool) -> Floats:
        if not self.asks_pairs:
            chances = np.empty((len(first), 2))
            chances_by_profile(chances, first, second, self._profiles, self._rule, coin)
            return chances
        chances = self._questioner.chances(first.tolist(), second.tolist(), coin, leads)
        again = _sample(len(first))
        ones, others = first[again].tolist(), second[again].tolist()
        repeated = self._questioner.chances(ones, others, coin, leads)
        self._questioner.check_repeated_pairs(ones, others, chances[again], repeated)
        return chances


def _sample(count: int) -> list[int]:
    return list(range(0, count, 1 + count // FIRST_SPOT_CHECKS))
