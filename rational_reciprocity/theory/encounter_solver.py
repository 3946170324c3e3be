"""The theory of an Encounter of a family for two players, whose chances are all known.

Each pair plays the game twice, once in each order of seats. The two orders are equally likely. With
the chance `recognition` the two see each other's preferences, and otherwise play as in `unseen.py`.
"""

import logging
import time
from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import logsumexp

from ..kernels.play import Floats, Integers
from ..kernels.theory import mutate_grid, weighted_sum
from .expectations import Expectations, SeenExpectations, blend, unseen_expectations
from .genotypes import TraitArrays, shape_of
from .grid import Limits, all_genotypes
from .seat_results import SeatResults, log_mean_fitness, play_both_seats
from .solver import (
    MAX_ASKED_PAIRS,
    DynamicsProblem,
    InvasionProblem,
    Solver,
    check_pair_count,
    make_trajectory,
)
from .threshold_search import Thresholds
from .trajectory import Trajectory
from .unseen import UnseenPlay

_GENERATIONS_TIMED = 10  # They follow the first, which may have to compile.
_LONG_WAIT = 120  # seconds

log = logging.getLogger(__name__)


class EncounterSolver(Solver):
    cooperation_table_title = "Level of cooperation, over both seats"

    def limits(self) -> Limits:
        # Two traits with 28 values each make 784 genotypes, which is within the limit.
        return Limits(per_trait=28, genotypes=1_000, reason="each pair has to play this game")

    def evolve(self, problem: DynamicsProblem) -> Trajectory:
        """Iterate the discrete replicator-mutator equation.

        In each generation:

        1. Find what each genotype can expect, and record the mean level, net payoff and traits.
        2. Select: multiply each share by its genotype's expected fitness, and scale the sum to 1.
        3. Mutate.
        """
        grid = problem.grid
        expectations_at = self._expectations(all_genotypes(grid.values))
        traits = grid.averaged_traits()
        trait_values = np.column_stack(list(traits.values()))
        mutations = grid.mutations(self.parameters)

        n_rows = problem.kept_generations[-1] + 1
        cooperation = np.empty(n_rows)
        net_payoff = np.empty(n_rows)
        trait_means = np.empty((n_rows, len(traits)))
        distributions = []
        kept = set(problem.kept_generations.tolist())
        shares = problem.shares.ravel()
        for generation in _announcing_a_long_wait(n_rows):
            expected = expectations_at(shares)
            cooperation[generation] = (shares * expected.levels).sum()
            net_payoff[generation] = (shares * expected.payoffs).sum()
            trait_means[generation] = weighted_sum(shares, trait_values)
            if generation in kept:
                distributions.append(shares.reshape(grid.shape).copy())

            parents = shares * expected.fitnesses
            total = parents.sum()
            if total > 0:  # If nobody has any fitness, the shares stay as they are.
                shares = parents / total
            mutate_grid(shares.reshape(mutations.shape), mutations.rates, mutations.steps)

        return make_trajectory(
            self.parameters,
            problem,
            cooperation=cooperation,
            net_payoff=net_payoff,
            trait_means=dict(zip(traits, trait_means.T, strict=True)),
            personality_shares={},
            distributions=np.array(distributions),
        )

    def log_fitnesses(self, problem: InvasionProblem) -> tuple[Floats, Floats]:
        """Take the expected fitness over opponents and seats, for mutants and then for residents.

        1. Find the log of the fitness from each kind of game that can occur.
        2. Weight it by that kind's chance, and sum in logs, so that no β overflows.
        """
        check_pair_count(problem.mutants, problem.residents, MAX_ASKED_PAIRS)
        recognition = self.parameters.recognition
        of_mutants = self._terms_when_seen(problem, problem.mutants)
        of_residents = self._terms_when_seen(problem, problem.residents)
        if recognition < 1:
            results = self._games_when_unseen(problem)
            unseen = np.log(1 - recognition) + log_mean_fitness(self.parameters, results)
            of_mutants.append(unseen[..., 0])
            of_residents.append(unseen[..., 1])
        return _sum_in_logs(of_mutants), _sum_in_logs(of_residents)

    def lone_payoffs(
        self, genotypes: TraitArrays, mutants: Integers, residents: Integers
    ) -> Floats:
        problem = InvasionProblem(genotypes, mutants, residents, share=0)
        recognition = self.parameters.recognition
        payoffs = np.zeros(np.broadcast(mutants, residents).shape)
        for chance, results in self._games_when_seen(problem, mutants):
            payoffs += chance * results.payoffs.mean(axis=-1)
        if recognition < 1:
            unseen = self._games_when_unseen(problem).payoffs.mean(axis=-1)
            payoffs += (1 - recognition) * unseen[..., 0]
        return payoffs

    def cooperation_table(self, genotypes: TraitArrays) -> Floats:
        if self.parameters.recognition < 1:
            raise ValueError(
                f"This shows pairs who see each other's preferences, but recognition is "
                f"{self.parameters.recognition:g}. Leave it out."
            )
        everyone = np.arange(shape_of(genotypes)[0])
        results = self._play(genotypes, everyone, everyone[:, None])
        self.warn_of_unsettled()
        return results.levels.mean(axis=-1)

    def personality_thresholds(self, fixed: object = None) -> Thresholds:
        return None, None  # An Encounter has no personalities.

    def _play(self, genotypes: TraitArrays, players: Integers, opponents: Integers) -> SeatResults:
        results, n_unsettled = play_both_seats(self.parameters, genotypes, players, opponents)
        self.n_unsettled += n_unsettled
        return results

    def _play_unseen(self, play: UnseenPlay, members: Integers, shares: Floats) -> SeatResults:
        results, n_unsettled = play.results(members, shares)
        self.n_unsettled += n_unsettled
        return results

    def _expectations(self, genotypes: TraitArrays) -> Callable[[Floats], Expectations]:
        """A function from the genotypes' shares to what each can expect."""
        parameters = self.parameters
        recognition = parameters.recognition
        everyone = np.arange(shape_of(genotypes)[0])
        if recognition > 0:
            seen = SeenExpectations(parameters, self._play(genotypes, everyone, everyone[:, None]))
        if recognition == 1:
            return seen.at
        play = UnseenPlay(parameters, genotypes, is_for_slopes=False)

        def expectations_at(shares: Floats) -> Expectations:
            # Unseen play follows the shares, so it is solved anew for each.
            results = self._play_unseen(play, everyone[None], shares[None])
            unseen = unseen_expectations(parameters, results, shares)
            return blend(seen.at(shares), unseen, recognition) if recognition > 0 else unseen

        return expectations_at

    def _terms_when_seen(self, problem: InvasionProblem, players: Integers) -> list[Floats]:
        """The log of chance × fitness, for each kind of seen game."""
        return [
            np.log(chance) + log_mean_fitness(self.parameters, results)
            for chance, results in self._games_when_seen(problem, players)
        ]

    def _games_when_seen(
        self, problem: InvasionProblem, players: Integers
    ) -> Iterator[tuple[float, SeatResults]]:
        """The chance and results of meeting a resident, a mutant and a copy, if that can occur."""
        recognition = self.parameters.recognition
        assortment = self.parameters.assortment
        for chance, opponents in (
            (recognition * (1 - assortment) * (1 - problem.share), problem.residents),
            (recognition * (1 - assortment) * problem.share, problem.mutants),
            (recognition * assortment, players),
        ):
            if chance:
                yield chance, self._play(problem.genotypes, players, opponents)

    def _games_when_unseen(self, problem: InvasionProblem) -> SeatResults:
        """Each pair is a population of its own. The arrays are [..., mutant or resident, seat]."""
        pairs = np.stack(np.broadcast_arrays(problem.mutants, problem.residents), axis=-1)
        members = pairs.reshape(-1, 2)
        shares = np.tile([problem.share, 1 - problem.share], (len(members), 1))
        play = UnseenPlay(self.parameters, problem.genotypes, is_for_slopes=True)
        results = self._play_unseen(play, members, shares)
        return SeatResults._make(values.reshape(*pairs.shape, 1) for values in results)


def _announcing_a_long_wait(n_generations: int) -> Iterator[int]:
    """Count the generations. Bayesian play is solved anew in each, which can take long."""
    for generation in range(n_generations):
        if generation == 1:
            started = time.perf_counter()
        if generation == 1 + _GENERATIONS_TIMED:
            seconds = (time.perf_counter() - started) / _GENERATIONS_TIMED * n_generations
            if seconds > _LONG_WAIT:
                log.warning(
                    "The replicator dynamics will take about %d minutes. Fewer generations or a "
                    "lower n_bins would shorten that.",
                    round(seconds / 60),
                )
        yield generation


def _sum_in_logs(terms: list[Floats]) -> Floats:
    return logsumexp(np.broadcast_arrays(*terms), axis=0)
