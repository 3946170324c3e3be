"""The interface between the theory and a kind of game.

To give a new kind of game a theory, subclass `Solver` and list the subclass in `solvers.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..games import Personality
from ..kernels.play import Floats, Integers
from ..parameters import Parameters
from .genotypes import TraitArrays
from .grid import Grid, Limits
from .scope import Assumption
from .threshold_search import Thresholds
from .trajectory import Trajectory

MAX_ASKED_PAIRS = 1_000_000  # The limit where a class or a game is asked about each pair.


class DynamicsProblem(NamedTuple):
    """One run of the replicator dynamics, which a solver is to work out."""

    grid: Grid
    shares: Floats  # At generation 0, in the shape of the grid. The solver may overwrite them.
    kept_generations: Integers  # Those whose distribution is kept. The last one ends the run.
    earlier: Trajectory | None  # The run that this one continues.
    unmet: Sequence[Assumption]  # These become the caveats of the trajectory.


class InvasionProblem(NamedTuple):
    """Pairs of a mutant and a resident. The two arrays broadcast against each other."""

    genotypes: TraitArrays
    mutants: Integers  # Indices into `genotypes`.
    residents: Integers
    share: float  # The mutants' share of the population.


class Solver(ABC):
    """Works out the theory of one kind of game, for one set of parameters."""

    # What the values of `cooperation_table` are called in a picture.
    cooperation_table_title: str

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        # How many games did not settle in all calls so far. The caller warns of them, once.
        self.n_unsettled = 0

    def warn_of_unsettled(self, remark: str = "") -> None:
        if self.n_unsettled:
            # This import loads Mesa, which the theory of the paper's agents does not need.
            from ..simulation.engines.encounter_calls import warn_of_unsettled

            warn_of_unsettled(self.parameters.game, self.n_unsettled, remark)

    @abstractmethod
    def limits(self) -> Limits:
        """How large a grid `evolve` can take."""

    @abstractmethod
    def evolve(self, problem: DynamicsProblem) -> Trajectory:
        """Run the replicator dynamics. `make_trajectory` builds the result from the series."""

    @abstractmethod
    def log_fitnesses(self, problem: InvasionProblem) -> tuple[Floats, Floats]:
        """The log of the mutant's expected fitness in each pair, and that of the resident's."""

    @abstractmethod
    def lone_payoffs(
        self, genotypes: TraitArrays, mutants: Integers, residents: Integers
    ) -> Floats:
        """A lone mutant's expected payoff in one game, net of its cost. The indices broadcast."""

    @abstractmethod
    def cooperation_table(self, genotypes: TraitArrays) -> Floats:
        """[opponent, player]: the player's expected level of cooperation with that opponent."""

    @abstractmethod
    def personality_thresholds(self, fixed: object = None) -> Thresholds:
        """δ_C and δ_D of one class. `fixed` may map some of its other traits to a value each."""


def make_trajectory(
    parameters: Parameters,
    problem: DynamicsProblem,
    *,
    cooperation: Floats,
    net_payoff: Floats,
    trait_means: dict[str, Floats],
    personality_shares: dict[Personality, Floats],
    distributions: Floats,
) -> Trajectory:
    """Build the result. Each series has a value for every generation.

    `distributions` has an axis for the kept generations, followed by the axes of the grid.
    """
    other_means = dict(trait_means)
    mean_delta = other_means.pop("delta", None)
    if mean_delta is None:  # Bounded agents have no δ.
        mean_delta = np.full(len(cooperation), np.nan)
    other_axes = tuple(range(2, distributions.ndim))  # The first two are the generation and δ.
    return Trajectory(
        game=parameters.resolved_game,
        deltas=problem.grid.values.get("delta", np.full(2, np.nan)),
        cooperation=cooperation,
        mean_delta=mean_delta,
        mean_payoff=net_payoff,
        personality_shares=personality_shares,
        kept_generations=problem.kept_generations,
        distributions=distributions.sum(axis=other_axes) if other_axes else distributions,
        caveats=tuple(assumption.as_sentence() for assumption in problem.unmet),
        trait_means=other_means,
        grids=problem.grid.values,
        joint_distributions=distributions,
        parameters=parameters,
        left_out={assumption.name: assumption.value for assumption in problem.unmet},
    )


def check_pair_count(mutants: np.ndarray, residents: np.ndarray, limit: int) -> None:
    count = np.broadcast(mutants, residents).size
    if count > limit:
        raise ValueError(f"mutant and resident make {count:,} pairs. Give at most {limit:,}.")
