"""How a traits_only class plays the paper's game, for the theory and the lab. It needs no model."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ...games.equilibria import MIXED, RULES
from ...kernels.genotypes import COST, PERSONALITY, chances_by_genotype
from ...kernels.play import Floats, Indices
from ...parameters import Mix, Parameters
from ..hooks.answers import utilities_of
from ..population.genome import CLASS
from .questions import FIRST_SPOT_CHECKS, Questioner


class GenotypeTable:
    """The costs, personalities and games of some genotypes, which are numbered from 0.

    `traits` has an array for each trait, and `classes` each genotype's position in a Mix.
    Everyone sees δ exactly here, whatever the parameters say.
    """

    def __init__(
        self,
        parameters: Parameters,
        agent_type: type | Mix,
        traits: Mapping[str, ArrayLike],
        classes: ArrayLike | None = None,
    ) -> None:
        parameters = parameters.with_values(perception_noise=0.0, recognition=1.0)
        if classes is not None:
            traits = {**traits, CLASS: classes}
        arrays = {name: np.array(values, np.float64, ndmin=1) for name, values in traits.items()}
        n_genotypes = len(next(iter(arrays.values())))

        questioner = Questioner(parameters, agent_type, arrays)
        answers = questioner.answers(range(n_genotypes))  # incentives, cost and personality
        again = _spot_checks(n_genotypes)
        questioner.check_repeated(again, answers[again], questioner.answers(again))

        self._rule = RULES.index(parameters.equilibrium)
        self._questioner = questioner
        self._answers = answers
        self.asks_pairs = questioner.asks_pairs  # whether a class has a hook that sees its opponent
        self.costs = answers[:, COST]
        self.personalities = answers[:, PERSONALITY].astype(np.uint8)

    def subjective_payoffs(self, genotype: int) -> Floats:
        """How a rational genotype values each outcome, at its true δ."""
        utilities = self._questioner.ask_numbers(
            lambda agent: utilities_of(agent, agent.delta), [int(genotype)]
        )
        return utilities.reshape(2, 2)

    def outcomes(self, own: ArrayLike, other: ArrayLike) -> Floats:
        """The chances of CC, CD, DC and DD (own action first), along a new last axis."""
        # The kernel checks no index. Indexing this range does, and makes negative ones positive.
        genotypes = np.arange(len(self._answers), dtype=np.int32)
        first, second = np.broadcast_arrays(
            genotypes[np.asarray(own)], genotypes[np.asarray(other)]
        )

        draws = self._equally_likely_draws()
        total = np.zeros((first.size, 4))
        for coin, first_leads in draws:
            p, q = self._chances(first.flatten(), second.flatten(), coin, first_leads).T
            chances = p * q, p * (1 - q), (1 - p) * q, (1 - p) * (1 - q)
            for outcome, chance in enumerate(chances):
                total[:, outcome] += chance / len(draws)
        return total.reshape(*first.shape, 4)

    def _equally_likely_draws(self) -> list[tuple[float, bool]]:
        """The draws that can choose between two pure equilibria, each as (coin, first_leads).

        Both players follow a fair coin, whose sides are 1 for C and 0 for D. If the equilibria need
        opposite actions, one player follows the coin, which is called leading.
        """
        if self._rule == MIXED:
            return [(0.0, True)]
        if not self.asks_pairs:  # The other leader then only gives the other side of the coin.
            return [(0.0, True), (1.0, True)]
        return [(0.0, True), (1.0, True), (0.0, False), (1.0, False)]

    def _chances(self, first: Indices, second: Indices, coin: float, first_leads: bool) -> Floats:
        """For each pair of genotypes: how likely the first is to cooperate, and the second."""
        if not self.asks_pairs:
            chances = np.empty((len(first), 2))
            chances_by_genotype(chances, first, second, self._answers, self._rule, coin)
            return chances

        questioner = self._questioner
        chances = questioner.chances(first.tolist(), second.tolist(), coin, first_leads)
        again = _spot_checks(len(first))
        firsts = first[again].tolist()
        seconds = second[again].tolist()
        repeated = questioner.chances(firsts, seconds, coin, first_leads)
        questioner.check_repeated_pairs(firsts, seconds, chances[again], repeated)
        return chances


def _spot_checks(count: int) -> list[int]:
    """Some evenly spaced rows to ask for again, to catch a class that is not really traits_only."""
    return list(range(0, count, 1 + count // FIRST_SPOT_CHECKS))
