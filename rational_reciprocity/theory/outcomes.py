"""How the genotypes of a grid play one another in the 2×2 game, for `TwoByTwoSolver`.

Genotypes that act alike, and are treated alike, are merged into one *behaviour*. The outcomes are
CC, CD, DC and DD, with the opponent's action first. The kernel takes `PlayTables` in two forms:

- `outcomes[opponent, 4 * player + outcome]` is the chance of that outcome between two behaviours.
- Or, if personality decides how a player acts, `personalities` has that of each behaviour, and
  `cooperation[opponent, personality]` is the chance that such a player cooperates with it.
"""

import hashlib
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..checks import are_identical
from ..games import PERSONALITIES
from ..games.codes import COOPERATOR, DEFECTOR, MIRRORED_OUTCOMES
from ..kernels.play import Floats, Integers, outcome_matrix
from ..kernels.theory import PlayTables, outcome_chances
from ..parameters import Parameters
from ..simulation.hooks.overrides import TOWARDS_OPPONENT
from .genotypes import MAX_GENOTYPES, TraitArrays, genotype_table
from .grid import MAX_BINS, Grid, Limits, all_genotypes
from .scope import agent_kind, is_built_in, overrides_in
from .trajectory import Trajectory

_SPOT_CHECKS = 24  # This many genotypes are asked again before a run is continued.


class GridOutcomes(NamedTuple):
    """Each genotype's personality, cost and behaviour, and how the behaviours play one another."""

    personalities: NDArray[np.integer]
    costs: Floats
    behaviours: Integers
    tables: PlayTables

    def against(self, shares: Floats, assortment: float = 0.0) -> Floats:
        """[genotype, outcome]: the chances in a population with these shares of the genotypes."""
        behaviour_shares = np.bincount(self.behaviours, shares)
        return outcome_chances(behaviour_shares, self.tables, assortment)[self.behaviours]


def outcome_limits(parameters: Parameters) -> Limits:
    """How large a grid `find_outcomes` can take.

    Unless personality decides, the work grows with the number of pairs. So a single `n_bins` gives
    two traits at most 28 values each, which make 784 genotypes and about 600,000 pairs. With one
    trait each bin is a genotype, so MAX_BINS also limits the genotypes in a table of all pairs.
    """
    if _personality_decides(parameters):
        return Limits(per_trait=100, genotypes=MAX_GENOTYPES)
    # These are the hooks that are given the opponent.
    if overrides_in(parameters.agent_type) & TOWARDS_OPPONENT:
        return Limits(per_trait=28, genotypes=2_000, reason="the class is asked about each pair")
    return Limits(per_trait=28, genotypes=MAX_BINS, reason="each pair needs an entry in a table")


def find_outcomes(parameters: Parameters, grid: Grid) -> GridOutcomes:
    """Work out how all genotypes play, in the cheapest way that the agents' class allows."""
    agents = agent_kind(parameters.agent_type)
    if agents == "bounded":
        # Behaviour 0 cooperates and 1 defects. So the four pairs of an opponent and a player end
        # in CC, CD, DC and DD for certain, which are the four rows of the identity matrix.
        tables = PlayTables(outcomes=np.eye(4).reshape(2, 8))
        return GridOutcomes(np.array([COOPERATOR, DEFECTOR]), np.zeros(2), np.arange(2), tables)
    if agents == "rational":
        return _of_rational_agents(parameters, grid.values["delta"])
    if _personality_decides(parameters):
        return _by_personality(parameters, all_genotypes(grid.values))
    return _by_pair(parameters, all_genotypes(grid.values))


def _personality_decides(parameters: Parameters) -> bool:
    """Whether all players of one personality treat a given opponent alike.

    They do in a mixed equilibrium, where a player's action follows from its own personality and
    from the incentives that its opponent shows.
    """
    overrides = overrides_in(parameters.agent_type)
    has_own_rule = "personality" in overrides or bool(overrides & TOWARDS_OPPONENT)
    return parameters.equilibrium == "mixed" and not has_own_rule


def _of_rational_agents(parameters: Parameters, deltas: Floats) -> GridOutcomes:
    """Unconditional cooperators share one behaviour, and so do unconditional defectors."""
    game = parameters.resolved_game
    personalities = game.personality_codes(deltas)
    is_unconditional = np.isin(personalities, (COOPERATOR, DEFECTOR))
    # Each of those two personalities gets one negative label. Every other δ gets its own label.
    labels = np.where(is_unconditional, -1 - personalities, np.arange(len(deltas)))
    _, examples, behaviours = np.unique(labels, return_index=True, return_inverse=True)
    # [opponent, player, outcome]
    chances = outcome_matrix(game, deltas[examples], deltas[examples], parameters.equilibrium)
    tables = PlayTables(outcomes=chances.reshape(len(examples), -1))
    return GridOutcomes(personalities, np.zeros(len(deltas)), behaviours, tables)


def _by_personality(parameters: Parameters, genotypes: TraitArrays) -> GridOutcomes:
    """Let one genotype of each personality play every genotype."""
    table = genotype_table(parameters, genotypes)
    personalities = table.personalities.astype(np.int64)
    everyone = np.arange(len(personalities))
    cooperation = np.zeros((len(everyone), len(PERSONALITIES)))
    for personality, example in zip(*np.unique(personalities, return_index=True), strict=True):
        # A row for each opponent. Here the example's action is first, so it cooperates in CC and
        # CD. Their sum is divided by the total, so that certain cooperation is exactly 1.
        chances = table.outcomes(np.array([example]), everyone)
        cooperation[:, personality] = chances[:, :2].sum(axis=1) / chances.sum(axis=1)
    behaviours, examples = _group_equal_rows(np.column_stack([personalities, cooperation]))
    tables = PlayTables(personalities=personalities[examples], cooperation=cooperation[examples])
    return GridOutcomes(personalities, np.array(table.costs), behaviours, tables)


def _by_pair(parameters: Parameters, genotypes: TraitArrays) -> GridOutcomes:
    """Let each pair of genotypes play once, and mirror the result for the second player."""
    table = genotype_table(parameters, genotypes)
    count = len(table.costs)
    chances = np.empty((count, count, 4))  # [opponent, player, outcome]
    for j in range(count):
        chances[j, j:] = table.outcomes(np.array([j]), np.arange(j, count))
        chances[j + 1 :, j] = chances[j, j + 1 :][:, MIRRORED_OUTCOMES]
    # A genotype's column mirrors its row, so genotypes with equal rows have equal columns too.
    behaviours, examples = _group_equal_rows(chances)
    if len(examples) < count:
        chances = chances[np.ix_(examples, examples)]
    tables = PlayTables(outcomes=chances.reshape(len(examples), -1))
    return GridOutcomes(table.personalities, np.array(table.costs), behaviours, tables)


def _group_equal_rows(rows: Floats) -> tuple[Integers, Integers]:
    """Return the number of each row's group, and the index of the first row in each group."""
    numbers: dict[bytes, int] = {}
    digests = (hashlib.sha256(row).digest() for row in rows)
    groups = np.array([numbers.setdefault(digest, len(numbers)) for digest in digests])
    _, first_rows = np.unique(groups, return_index=True)
    return groups, first_rows


# Asking a user's class is slow, so a run that continues a trajectory reuses its outcomes. They are
# stored with the attributes that the class had at the time.
_REMEMBERED: WeakKeyDictionary[Trajectory, tuple[list[object], GridOutcomes]] = WeakKeyDictionary()


def remember(trajectory: Trajectory, parameters: Parameters, outcomes: GridOutcomes) -> None:
    """Keep the outcomes of a user's class for as long as the trajectory exists."""
    if not is_built_in(parameters.agent_type):
        _REMEMBERED[trajectory] = _class_attributes(parameters.agent_type), outcomes


def recall(earlier: Trajectory | None, parameters: Parameters, grid: Grid) -> GridOutcomes | None:
    """The outcomes of an earlier run, if the parameters, grid and class have not changed since."""
    if earlier is None or earlier not in _REMEMBERED:
        return None
    old_attributes, outcomes = _REMEMBERED[earlier]
    attributes = _class_attributes(parameters.agent_type)
    is_unchanged = (
        earlier.parameters == parameters
        and all(map(np.array_equal, earlier.grids.values(), grid.values.values()))
        and are_identical(old_attributes, attributes)
        and _pass_spot_check(outcomes, parameters, all_genotypes(grid.values))
    )
    return outcomes if is_unchanged else None


def _class_attributes(agent_type: str | type) -> list[object]:
    ancestors = getattr(agent_type, "__mro__", ())
    return [attribute for ancestor in ancestors for attribute in vars(ancestor).values()]


def _pass_spot_check(
    outcomes: GridOutcomes, parameters: Parameters, genotypes: TraitArrays
) -> bool:
    """Whether a sample of genotypes answers as before. The class may read a global that changed."""
    count = len(outcomes.behaviours)
    rng = np.random.default_rng(0)
    sample = np.sort(rng.choice(count, min(count, _SPOT_CHECKS), replace=False))
    table = genotype_table(parameters, {name: values[sample] for name, values in genotypes.items()})
    # Compare the chances in a population that consists of the sample in equal shares.
    shares = np.bincount(sample, minlength=count) / len(sample)
    everyone = np.arange(len(sample))
    # The first argument is the opponent here, and the mean is over the opponents.
    chances = table.outcomes(everyone[:, None], everyone).mean(axis=0)
    return (
        np.array_equal(table.personalities, outcomes.personalities[sample])
        and np.array_equal(table.costs, outcomes.costs[sample])
        and np.allclose(chances, outcomes.against(shares)[sample], rtol=0, atol=1e-13)
    )
