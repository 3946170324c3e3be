"""Edge lists in which a row need not be a tie, as when a survey asks about every pair."""

import logging

import numpy as np
import pandas as pd

from ...checks import show
from ..text import Row
from .matrices import is_binary, is_empty, is_value
from .rows import is_missing
from .source import Source, advise

NEARLY_EVERY = 0.8  # of the pairs
_ANSWERS = {"yes": "1", "y": "1", "t": "1", "no": "0", "n": "0", "f": "0"}

log = logging.getLogger(__name__)


def read_tie_column(source: Source, column: int, lines: pd.Index) -> tuple[np.ndarray, bool]:
    """Which of the rows on these lines are ties, and whether the ties have weights."""
    codes, cells = _read_column(source, column, lines)
    for code, cell in enumerate(cells):
        # A negative number may be a dislike, or a survey's code for a missing answer.
        if not is_value(cell) or (cell.startswith(("-", "−")) and not is_empty(cell)):
            raise ValueError(
                f"{source.path}, line {lines[np.argmax(codes == code)]}: it is unclear whether "
                f"{show(cell)} is a tie. Write 0 for no tie, and a positive number for a tie."
            )
    return ~np.array([is_empty(cell) for cell in cells])[codes], not all(map(is_binary, cells))


def check_zeros(
    source: Source, header: Row | None, columns: list[int], lines: pd.Index, ends: np.ndarray
) -> None:
    """Ask which of these columns holds the tie if the table is a survey; else count its zeros."""
    sample = [row.cells for row in source.rows.head if row.line in lines]
    suspects = {}  # the columns that have zeros or blanks, each with its number of zeros
    for column in columns:
        if not any(is_value(_as_value("".join(row[column : column + 1]))) for row in sample):
            continue
        codes, cells = _read_column(source, column, lines)
        if cells[:3] == ["0", "1", "2"] and len(cells) == len(lines):
            continue  # The rows are numbered.
        counts = np.bincount(codes)
        n_blanks = counts[[is_missing(cell) for cell in cells]].sum()
        n_empty = counts[[is_empty(cell) for cell in cells]].sum()
        if n_empty and n_blanks < len(lines):
            name = header.cells[column] if header else ""
            suspects[name if name.isidentifier() else str(column + 1)] = n_empty - n_blanks
    if suspects and not source.keeps_all and _lists_nearly_every_pair(ends):
        choices = " or ".join(advise("tie", name) for name in list(suspects)[:5])
        raise ValueError(
            f"{source.path} lists nearly every pair, with zeros or blanks, as a survey does. Name "
            f"the column that holds the tie: {choices}. If every row is an edge, add "
            f"{advise('tie', 'all')}."
        )
    for name, n_zeros in suspects.items():
        if n_zeros:
            log.warning(
                "%s: a 0 in column %s is still an edge; there are %d such. If it means no tie, "
                "add %s.", source.path, name, n_zeros, advise("tie", name),
            )  # fmt: skip


def _read_column(source: Source, column: int, lines: pd.Index) -> tuple[np.ndarray, list[str]]:
    """The different cells of a column, after each row's place among them."""
    codes, found = pd.factorize(source.rows.columns(lines[0], [column], ())[column].loc[lines])
    return codes, [_as_value(str(cell).strip()) for cell in found]


def _as_value(cell: str) -> str:
    return _ANSWERS.get(cell.casefold(), cell)


def _lists_nearly_every_pair(ends: np.ndarray) -> bool:
    """Only pairs within a connected part count, since one file may hold several classes."""
    from scipy.sparse import coo_array, triu
    from scipy.sparse.csgraph import connected_components

    n_nodes = ends.max() + 1
    listed = coo_array((np.ones(len(ends)), ends.T), shape=(n_nodes, n_nodes)).tocsr()
    _, part = connected_components(listed, directed=False)
    is_ego, is_alter = (np.bincount(side, minlength=n_nodes) > 0 for side in ends.T)
    egos, alters, both = (np.bincount(part, x) for x in (is_ego, is_alter, is_ego & is_alter))
    n_possible = (egos * alters - both * (both + 1) / 2).sum()
    # A star or a single edge has all the pairs that it could have, and is no survey.
    is_wide = np.minimum(egos, alters).max() > 1
    return bool(is_wide and triu(listed + listed.T, 1).nnz >= NEARLY_EVERY * n_possible)
