"""How the genotypes of a grid play one another, in the form that the kernel takes."""

import hashlib
import operator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..games import PERSONALITIES
from ..games.codes import COOPERATOR, DEFECTOR
from ..kernels.play import outcome_matrix
from ..kernels.theory import assorted_chances
from ..parameters import Parameters
from ..parameters.games import has_personalities
from ..simulation.hooks.overrides import TOWARDS_OPPONENT
from .genotypes import MAX_GENOTYPES, Array, Genotypes, Indices, table_of
from .grid import MAX_BINS, Grid, Limits, all_genotypes
from .scope import agent_kind, is_built_in, overrides_in
from .trajectory import Trajectory

_MIRRORED = [0, 2, 1, 3]  # the outcomes as the other player sees them
_NO_TABLE, _NO_CODES = np.empty((0, 0)), np.empty(0, np.int64)

BY_PERSONALITY = Limits(100, MAX_GENOTYPES, "")
BY_TABLE = Limits(28, MAX_BINS, ", since each pair needs an entry in a table")
BY_ASKING = Limits(28, 2_000, ", since the class is asked about each pair")
BY_PLAYING = Limits(28, 1_000, ", since each pair has to play this game")


class Encounters(NamedTuple):
    """The first three have a value for each genotype. See `kernels.theory` for the others."""

    personalities: NDArray[np.integer]
    costs: Array
    kinds: Indices
    outcomes: Array = _NO_TABLE
    codes: Indices = _NO_CODES
    offers: Array = _NO_TABLE

    @property
    def tables(self) -> tuple[Array, Indices, Array]:
        return self.outcomes, self.codes, self.offers

    def against(self, shares: Array, assortment: float = 0.0) -> Array:
        """Each genotype's chance of each outcome among these, the opponent's action first."""
        masses = np.bincount(self.kinds, shares)
        return assorted_chances(masses, self.tables, assortment)[self.kinds]


def limits_for(parameters: Parameters) -> Limits:
    """In a mixed equilibrium, what I do follows from my personality and from what you show."""
    if not has_personalities(parameters.game):
        return BY_PLAYING
    overrides = overrides_in(parameters.agent_type)
    if overrides & TOWARDS_OPPONENT:
        return BY_ASKING
    is_plain = parameters.equilibrium == "mixed" and "personality" not in overrides
    return BY_PERSONALITY if is_plain else BY_TABLE


def find_encounters(parameters: Parameters, grid: Grid) -> Encounters:
    kind = agent_kind(parameters.agent_type)
    if kind == "bounded":
        personalities = np.array([COOPERATOR, DEFECTOR])
        return Encounters(personalities, np.zeros(2), np.arange(2), np.eye(4).reshape(2, 8))
    if kind == "rational":
        return _papers_encounters(parameters, grid.values["delta"])
    find = _by_personality if limits_for(parameters) is BY_PERSONALITY else _by_pair
    return find(parameters, all_genotypes(grid.values))


def _papers_encounters(parameters: Parameters, deltas: Array) -> Encounters:
    """All unconditional cooperators are of one kind, and so are all unconditional defectors."""
    game = parameters.resolved_game
    personalities = game.personality_codes(deltas)
    unconditional = np.isin(personalities, (COOPERATOR, DEFECTOR))
    labels = np.where(unconditional, -1 - personalities, np.arange(len(deltas)))
    _, examples, kinds = np.unique(labels, return_index=True, return_inverse=True)
    table = outcome_matrix(game, deltas[examples], deltas[examples], parameters.equilibrium)
    return Encounters(personalities, np.zeros(len(deltas)), kinds, table.reshape(len(examples), -1))


def _by_personality(parameters: Parameters, genotypes: Genotypes) -> Encounters:
    """Let one genotype of each personality play everyone."""
    table = table_of(parameters, genotypes)
    personalities = table.personalities.astype(np.int64)
    offers = np.zeros((len(personalities), len(PERSONALITIES)))
    for code, example in zip(*np.unique(personalities, return_index=True), strict=True):
        outcomes = table.outcomes(np.array([example]), np.arange(len(offers)))
        offers[:, code] = outcomes[:, :2].sum(axis=1) / outcomes.sum(axis=1)  # 1 stays just 1
    kinds, examples = _alike(np.column_stack([personalities, offers]))
    tables = _NO_TABLE, personalities[examples], offers[examples]
    return Encounters(personalities, np.array(table.costs), kinds, *tables)


def _by_pair(parameters: Parameters, genotypes: Genotypes) -> Encounters:
    """Let everyone play everyone."""
    table = table_of(parameters, genotypes)
    count = len(table.costs)
    pairs = np.empty((count, count, 4))
    for j in range(count):
        pairs[j, j:] = table.outcomes(np.array([j]), np.arange(j, count))
        pairs[j + 1 :, j] = pairs[j, j + 1 :][:, _MIRRORED]
    kinds, examples = _alike(pairs)
    if len(examples) < count:
        pairs = pairs[np.ix_(examples, examples)]
    outcomes = pairs.reshape(len(examples), -1)
    return Encounters(table.personalities, np.array(table.costs), kinds, outcomes)


def _alike(rows: Array) -> tuple[Indices, Indices]:
    """A number that equal rows share, and a row for each number."""
    seen: dict[bytes, int] = {}
    kinds = np.array([seen.setdefault(hashlib.sha256(row).digest(), len(seen)) for row in rows])
    return kinds, np.unique(kinds, return_index=True)[1]


# A run that is continued need not ask its class everything again. Any other run does.
_ASKED: WeakKeyDictionary[Trajectory, tuple[list[object], Encounters]] = WeakKeyDictionary()


def remember(trajectory: Trajectory, parameters: Parameters, encounters: Encounters) -> None:
    """Keep the encounters of a user's class for as long as the trajectory lives."""
    if not is_built_in(parameters.agent_type):
        _ASKED[trajectory] = _members(parameters.agent_type), encounters


def recall(earlier: object, parameters: Parameters, grid: Grid) -> Encounters | None:
    """The encounters of an earlier run, if parameters, grid and class are as they were then."""
    if not isinstance(earlier, Trajectory) or earlier not in _ASKED:
        return None
    (members, encounters), now = _ASKED[earlier], _members(parameters.agent_type)
    is_same = (
        earlier.parameters == parameters
        and all(map(np.array_equal, earlier.grids.values(), grid.values.values()))
        and len(members) == len(now)
        and all(map(operator.is_, members, now))
        and _still_hold(encounters, parameters, all_genotypes(grid.values))  # it may read globals
    )
    return encounters if is_same else None


def _members(agent_type: str | type) -> list[object]:
    ancestors = getattr(agent_type, "__mro__", ())
    return [member for ancestor in ancestors for member in vars(ancestor).values()]


def _still_hold(encounters: Encounters, parameters: Parameters, genotypes: Genotypes) -> bool:
    """Whether some genotypes from all over the grid, when asked again, answer as before."""
    count = len(encounters.kinds)
    some = np.sort(np.random.default_rng(0).choice(count, min(count, 24), replace=False))
    table = table_of(parameters, {name: values[some] for name, values in genotypes.items()})
    shares, numbers = np.bincount(some, minlength=count) / len(some), np.arange(len(some))
    chances = table.outcomes(numbers[:, None], numbers).mean(axis=0)
    return (
        np.array_equal(table.personalities, encounters.personalities[some])
        and np.array_equal(table.costs, encounters.costs[some])
        and np.allclose(chances, encounters.against(shares)[some], rtol=0, atol=1e-13)
    )
