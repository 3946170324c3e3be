"""The theory of the paper's 2×2 game, which works with the chances of its four outcomes."""

import itertools
import warnings

import numpy as np
from scipy.special import logsumexp

from ..games import PERSONALITIES
from ..kernels.play import Floats, Integers
from ..kernels.theory import COOPERATION_COLUMN, FIRST_MEAN_COLUMN, PAYOFF_COLUMN, advance
from .genotypes import TraitArrays, genotype_table, shape_of
from .grid import Grid, Limits, Mutations
from .outcomes import GridOutcomes, find_outcomes, outcome_limits, recall, remember
from .scope import is_built_in
from .solver import (
    MAX_ASKED_PAIRS,
    DynamicsProblem,
    InvasionProblem,
    Solver,
    check_pair_count,
    make_trajectory,
)
from .threshold_search import Thresholds, find_thresholds, misses_band
from .trajectory import Trajectory

# Ctrl-C takes effect only between two calls of the kernel, so each call is kept short.
_GENERATIONS_PER_CALL = 200
_UPDATES_PER_CALL = 1_000_000  # Genotypes times generations.


class TwoByTwoSolver(Solver):
    cooperation_table_title = "Probability of cooperating"

    def limits(self) -> Limits:
        return outcome_limits(self.parameters)

    def evolve(self, problem: DynamicsProblem) -> Trajectory:
        """Iterate the discrete replicator-mutator equation.

        1. Work out how the genotypes play one another, unless the earlier run has done so.
        2. List the quantities to average: a genotype's cost, its personality and its traits.
        3. Let the kernel `advance` run the generations and record those averages.
        """
        grid = problem.grid
        outcomes = recall(problem.earlier, self.parameters, grid)
        if outcomes is None:
            outcomes = find_outcomes(self.parameters, grid)
            self._warn_of_missed_band(grid)

        traits = grid.averaged_traits()
        has_personality = np.eye(len(PERSONALITIES))[outcomes.personalities]
        quantities = np.column_stack([outcomes.costs, has_personality, *traits.values()])
        series, distributions = self._run_kernel(problem, outcomes, quantities)
        mean_cost, *means = series[FIRST_MEAN_COLUMN:]
        personality_shares = means[: len(PERSONALITIES)]
        trait_means = means[len(PERSONALITIES) :]

        trajectory = make_trajectory(
            self.parameters,
            problem,
            cooperation=series[COOPERATION_COLUMN],
            net_payoff=series[PAYOFF_COLUMN] - mean_cost,
            trait_means=dict(zip(traits, trait_means, strict=True)),
            personality_shares=dict(zip(PERSONALITIES, personality_shares, strict=True)),
            distributions=distributions,
        )
        remember(trajectory, self.parameters, outcomes)
        return trajectory

    def log_fitnesses(self, problem: InvasionProblem) -> tuple[Floats, Floats]:
        """Take the expected fitness over the four outcomes, for mutants and then for residents.

        1. Mix the chances of the outcomes against a resident and a mutant, by their shares.
        2. Mix in the chances against a copy of the player, by the assortment.
        3. Weight each outcome's fitness by its chance. Exponential fitness is summed in logs, so
           that no β overflows.
        """
        parameters = self.parameters
        assortment = parameters.assortment
        table = genotype_table(parameters, problem.genotypes)
        if table.asks_pairs:
            check_pair_count(problem.mutants, problem.residents, MAX_ASKED_PAIRS)
        # The player's payoffs for CC, CD, DC and DD. The table puts the player's action first.
        payoffs = np.array([parameters.R, parameters.S, parameters.T, parameters.P])

        def log_fitness(players: Integers) -> Floats:
            chances = (1 - problem.share) * table.outcomes(players, problem.residents)
            if problem.share:
                chances = chances + problem.share * table.outcomes(players, problem.mutants)
            if assortment:
                chances = (1 - assortment) * chances + assortment * table.outcomes(players, players)
            costs = table.costs[players]
            if parameters.fitness == "linear":
                net_payoffs = payoffs - costs[..., None]
                self._refuse_negative_payoffs(net_payoffs, can_occur=chances > 0)
                return np.log((chances * net_payoffs).sum(axis=-1))
            before_costs = logsumexp(parameters.beta * payoffs + np.log(chances), axis=-1)
            return before_costs - parameters.beta * costs

        return log_fitness(problem.mutants), log_fitness(problem.residents)

    def lone_payoffs(
        self, genotypes: TraitArrays, mutants: Integers, residents: Integers
    ) -> Floats:
        parameters = self.parameters
        assortment = parameters.assortment
        table = genotype_table(parameters, genotypes)
        chances = table.outcomes(mutants, residents)
        if assortment:
            chances = (1 - assortment) * chances + assortment * table.outcomes(mutants, mutants)
        payoffs = np.array([parameters.R, parameters.S, parameters.T, parameters.P])
        return (chances * payoffs).sum(axis=-1) - table.costs[mutants]

    def cooperation_table(self, genotypes: TraitArrays) -> Floats:
        everyone = np.arange(shape_of(genotypes)[0])
        chances = genotype_table(self.parameters, genotypes).outcomes(everyone, everyone[:, None])
        return chances[..., :2].sum(axis=-1)  # CC and CD

    def personality_thresholds(self, fixed: object = None) -> Thresholds:
        return find_thresholds(self.parameters, fixed)

    def _run_kernel(
        self, problem: DynamicsProblem, outcomes: GridOutcomes, quantities: Floats
    ) -> tuple[Floats, Floats]:
        """Return the series, one in each row, and the kept distributions.

        The series are cooperation, the payoff before costs, and then the population's mean of each
        column of `quantities`, which has a row for each genotype.
        """
        parameters = self.parameters
        grid = problem.grid
        mutations = grid.mutations(parameters)
        shares = problem.shares.reshape(mutations.shape)
        # The player's payoffs for CC, CD, DC and DD. The kernel puts the opponent's action first.
        payoffs = np.array([parameters.R, parameters.T, parameters.S, parameters.P])
        is_linear = parameters.fitness == "linear"
        if is_linear and outcomes.costs.any():
            can_occur = self._possible_outcomes(shares, mutations, outcomes)
            self._refuse_negative_payoffs(payoffs - outcomes.costs[:, None], can_occur)

        rules = (
            outcomes.behaviours,
            tuple(outcomes.tables),
            parameters.assortment,
            payoffs,
            outcomes.costs,
            is_linear,
            parameters.beta,
            mutations.rates,
            mutations.steps,
        )
        kept = problem.kept_generations
        record = np.empty((kept[-1] + 1, FIRST_MEAN_COLUMN + quantities.shape[1]))
        distributions = np.empty((len(kept), *grid.shape))
        per_call = min(_GENERATIONS_PER_CALL, 1 + _UPDATES_PER_CALL // grid.size)
        for row, (start, stop) in enumerate(itertools.pairwise([*kept, len(record)])):
            distributions[row] = shares.reshape(grid.shape)
            for first in range(start, stop, per_call):
                advance(shares, *rules, quantities, record[first : min(first + per_call, stop)])
        return record.T, distributions

    def _possible_outcomes(
        self, shares: Floats, mutations: Mutations, outcomes: GridOutcomes
    ) -> np.ndarray:
        """[genotype, outcome]: whether the genotype can arise in this run and have that outcome."""
        # A genotype can arise if it is present, or if one that is present can mutate to it.
        mutating_axes = tuple(np.flatnonzero(mutations.rates).tolist())
        is_reachable = (shares > 0).any(axis=mutating_axes, keepdims=True)
        can_arise = np.broadcast_to(is_reachable, shares.shape).ravel()
        chances = outcomes.against(can_arise / can_arise.sum(), self.parameters.assortment)
        return can_arise[:, None] & (chances > 0)

    def _refuse_negative_payoffs(self, net_payoffs: Floats, can_occur: np.ndarray) -> None:
        lowest = np.where(can_occur, net_payoffs, 0).min(initial=0)
        if lowest < 0:
            name = self.parameters.agent_type.__name__
            raise ValueError(
                f"Linear fitness needs payoffs of 0 or more, but {name}.fitness_cost can leave an "
                f"agent with {lowest:g}. Add {-lowest:g} to all four payoffs, or use exponential "
                "fitness."
            )

    def _warn_of_missed_band(self, grid: Grid) -> None:
        """Warn if the grid has no δ between the thresholds of a user's class.

        Built-in agents are not checked, since the default grid is fine enough for them.
        """
        deltas = grid.values.get("delta", np.empty(0))
        if is_built_in(self.parameters.agent_type) or len(deltas) < 2:
            return
        if misses_band(deltas, self.personality_thresholds()):
            warnings.warn(
                f"None of the {len(deltas)} values of δ lies between δ_C and δ_D, so the grid "
                "misses the conditional players, who may be the ones to start cooperation. Raise "
                "n_bins, as a pair if two traits vary.",
                stacklevel=5,  # The caller of `replicator` or `predict`.
            )
