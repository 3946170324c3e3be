"""How the genotypes of a grid play one another, in the form that the kernel takes."""

import hashlib
from typing import Any, NamedTuple

import numpy as np

from ..games import PERSONALITIES
from ..games.codes import COOPERATOR, DEFECTOR
from ..kernels.play import outcome_matrix
from ..kernels.theory import assorted_chances
from ..parameters import Parameters
from ..simulation.overrides import TOWARDS_OPPONENT
from .genotypes import MAX_GENOTYPES, Array, Genotypes, survey_of
from .grid import MAX_BINS, Grid, Limits, all_genotypes
from .scope import agent_kind, overrides_in

_MIRRORED = [0, 2, 1, 3]  # the outcomes as the other player sees them
_NO_TABLE, _NO_CODES = np.empty((0, 0)), np.empty(0, np.int64)

BY_PERSONALITY = Limits(100, MAX_GENOTYPES, "")
BY_TABLE = Limits(28, MAX_BINS, ", since each pair needs an entry in a table")
BY_ASKING = Limits(28, 2_000, ", since the class is asked about each pair")


class Encounters(NamedTuple):
    """The first three have a value for each genotype. See `kernels.theory` for the others."""

    personalities: Any
    costs: Array
    kinds: Any
    outcomes: Array = _NO_TABLE
    codes: Any = _NO_CODES
    offers: Array = _NO_TABLE

    @property
    def tables(self) -> tuple[Array, Any, Array]:
        return self.outcomes, self.codes, self.offers

    def against(self, shares: Array, assortment: float = 0.0) -> Array:
        """Each genotype's chance of each outcome among these, the opponent's action first."""
        masses = np.bincount(self.kinds, shares)
        return assorted_chances(masses, self.tables, assortment)[self.kinds]


def limits_for(parameters: Parameters) -> Limits:
    """In a mixed equilibrium, what I do follows from my personality and from what you show."""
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
    survey = survey_of(parameters, all_genotypes(grid.values))
    return (
        _by_personality(survey) if limits_for(parameters) is BY_PERSONALITY else _by_table(survey)
    )


def _papers_encounters(parameters: Parameters, deltas: Array) -> Encounters:
    """All unconditional cooperators are of one kind, and so are all unconditional defectors."""
    game = parameters.resolved_game
    personalities = game.personality_codes(deltas)
    unconditional = np.isin(personalities, (COOPERATOR, DEFECTOR))
    labels = np.where(unconditional, -1 - personalities, np.arange(len(deltas)))
    _, examples, kinds = np.unique(labels, return_index=True, return_inverse=True)
    table: Any = outcome_matrix(game, deltas[examples], deltas[examples], parameters.equilibrium)
    return Encounters(personalities, np.zeros(len(deltas)), kinds, table.reshape(len(examples), -1))


def _by_personality(survey: Any) -> Encounters:
    """Let one genotype of each personality play everyone."""
    personalities = survey.personalities.astype(np.int64)
    offers = np.zeros((len(personalities), len(PERSONALITIES)))
    for code, example in zip(*np.unique(personalities, return_index=True), strict=True):
        outcomes = survey.outcomes(np.array([example]), np.arange(len(offers)))
        offers[:, code] = outcomes[:, :2].sum(axis=1) / outcomes.sum(axis=1)  # 1 stays just 1
    kinds, examples = _alike(np.column_stack([personalities, offers]))
    tables = _NO_TABLE, personalities[examples], offers[examples]
    return Encounters(personalities, np.array(survey.costs), kinds, *tables)


def _by_table(survey: Any) -> Encounters:
    """Let everyone play everyone."""
    count = len(survey.costs)
    table = np.empty((count, count, 4))
    for j in range(count):
        table[j, j:] = survey.outcomes(np.array([j]), np.arange(j, count))
        table[j + 1 :, j] = table[j, j + 1 :][:, _MIRRORED]
    kinds, examples = _alike(table)
    if len(examples) < count:
        table = table[np.ix_(examples, examples)]
    outcomes = table.reshape(len(examples), -1)
    return Encounters(survey.personalities, np.array(survey.costs), kinds, outcomes)


def _alike(rows: Array) -> tuple[Any, Any]:
    """A number that equal rows share, and a row for each number."""
    seen: dict[bytes, int] = {}
    kinds = np.array([seen.setdefault(hashlib.sha256(row).digest(), len(seen)) for row in rows])
    return kinds, np.unique(kinds, return_index=True)[1]


def still_hold(encounters: Encounters, parameters: Parameters, genotypes: Genotypes) -> bool:
    """Whether some genotypes from all over the grid, when asked again, answer as before."""
    count = len(encounters.kinds)
    some = np.sort(np.random.default_rng(0).choice(count, min(count, 24), replace=False))
    survey = survey_of(parameters, {name: values[some] for name, values in genotypes.items()})
    shares, numbers = np.bincount(some, minlength=count) / len(some), np.arange(len(some))
    chances = survey.outcomes(numbers[:, None], numbers).mean(axis=0)
    return (
        np.array_equal(survey.personalities, encounters.personalities[some])
        and np.array_equal(survey.costs, encounters.costs[some])
        and np.allclose(chances, encounters.against(shares)[some], rtol=0, atol=1e-13)
    )
