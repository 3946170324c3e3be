"""Edge lists in which a row need not be a tie, as when a survey asks about every pair.

ego,alter,friends
Ann,Bob,no          <- no edge, if the user gives tie="friends"
"""

import csv
import logging

import numpy as np
import pandas as pd

from ...checks import show
from ..text import Row
from .headers import simplify
from .matrices import is_binary, is_empty, is_value
from .rows import cell_at, is_missing
from .source import Source, advise

# A table that may be a survey is refused, or gets a warning, if it lists this share of all pairs.
_SHARE_TO_REFUSE = 0.8
_SHARE_TO_WARN = 0.5
_MAX_ANSWERS = 10  # a column with more different values does not hold a survey's answers
_ANSWERS = {"yes": "1", "y": "1", "t": "1", "no": "0", "n": "0", "f": "0"}

log = logging.getLogger(__name__)


def split_tie(source: Source) -> tuple[str | None, str | None]:
    """The column and the answers in an option such as friends=ja. A heading may have an = too."""
    tie = source.tie
    if tie is None or "=" not in tie:
        return tie, None
    if any(tie.casefold() == cell.casefold() for row in source.rows.head for cell in row.cells):
        return tie, None
    column, _, answers = tie.rpartition("=")
    if not (column.strip() and answers.strip()):
        raise ValueError(f"tie must be a column, or COLUMN=ANSWER, not {show(tie)}.")
    return column.strip(), answers.strip()


def read_tie_column(
    source: Source, header: Row | None, column: int, lines: pd.Index
) -> tuple[np.ndarray, bool]:
    """Which of the rows on these lines are ties, and whether the ties have weights."""
    codes, cells = _read_column(source, column, lines)
    by_answer = _advice_by_answer(_name_of(column, header), cells)
    for code, cell in enumerate(cells):
        if not _is_clear(cell):
            raise ValueError(
                f"{source.path}, line {lines[np.argmax(codes == code)]}: it is unclear whether "
                f"{show(cell)} is a tie. Give {by_answer}. Or write 0 for no tie, and a positive "
                "number for a tie."
            )
    values = [_as_value(cell) for cell in cells]
    has_zeros = any(is_empty(value) and not is_missing(value) for value in values)
    is_weighted = not all(map(is_binary, values))
    if is_weighted and not has_zeros and _has_few_answers(cells, len(lines)):
        log.warning(
            "%s: every number is a tie. If they are codes, give %s.", source.path, by_answer
        )
    is_tie = np.array([not is_empty(value) for value in values])
    return is_tie[codes], is_weighted


def read_answers(source: Source, column: int, lines: pd.Index, answers: str) -> np.ndarray:
    """Which of the rows on these lines have one of the answers, which commas separate."""
    codes, cells = _read_column(source, column, lines)
    present = [cell.casefold() for cell in cells]
    is_one_answer = answers.casefold() in present  # such as "yes, often"
    listed = [answers] if is_one_answer else next(csv.reader([answers]))
    wanted = [answer.strip().casefold() for answer in listed]
    for answer, typed in zip(wanted, listed, strict=True):
        if answer not in present:
            raise ValueError(
                f"{source.path}: no row has the answer {show(typed.strip())} in column "
                f"{column + 1}. Choose from {_list_answers(cells)}."
            )
    return np.isin(present, wanted)[codes]


def check_for_survey(
    source: Source, header: Row | None, columns: list[int], lines: pd.Index, ends: np.ndarray
) -> None:
    """For a table read without the option tie, check whether one of `columns` should be the tie.

    A column might be if it has zeros or blanks, or only a few different values. The more of all
    possible pairs the table lists, the likelier it is a survey. Zeros always get a warning.
    `lines` has the line number of each edge, and `ends` a row with the indices of its two nodes.
    """
    if not (columns and len(lines)):
        return
    share = 0.0 if source.keeps_all else _share_of_pairs(ends)
    sample = [row.cells for row in source.rows.head if row.line in lines]
    advice = []  # for each column that may hold the ties, how to say so
    zeros = {}  # the number of zeros in each column, by its name
    for column in columns:
        has_values = any(is_value(_as_value(cell_at(row, column))) for row in sample)
        if not (has_values or share >= _SHARE_TO_WARN):
            continue
        codes, cells = _read_column(source, column, lines)
        if cells[:3] == ["0", "1", "2"] and len(cells) == len(lines):
            continue  # The rows are numbered.

        name = _name_of(column, header)
        counts = np.bincount(codes)
        n_blanks = counts[[is_missing(cell) for cell in cells]].sum()
        n_empty = counts[[is_empty(_as_value(cell)) for cell in cells]].sum()
        zeros[name] = n_empty - n_blanks
        are_clear = all(map(_is_clear, cells))
        if n_empty and n_blanks < len(lines):
            advice.append(advise("tie", name) if are_clear else _advice_by_answer(name, cells))
        elif _has_few_answers(cells, len(lines)) and not (are_clear and simplify(name) == "weight"):
            advice.append(_advice_by_answer(name, cells))

    choices = "; or ".join(advice[:5])
    if advice and share >= _SHARE_TO_REFUSE:
        raise ValueError(
            f"{source.path} lists nearly every pair, as a survey does. Name the column that holds "
            f"the tie: {choices}. If every row is an edge, add {advise('tie', 'all')}."
        )
    if advice and share >= _SHARE_TO_WARN and not any(zeros.values()):
        message = "%s: every row is read as an edge. If it is a survey, add %s."
        log.warning(message, source.path, choices)
    for name, n_zeros in zeros.items():
        if n_zeros:
            message = (
                "%s: a 0 in column %s is still an edge; there are %d such. If it means no tie, "
                "add %s."
            )
            log.warning(message, source.path, name, n_zeros, advise("tie", name))


def _read_column(source: Source, column: int, lines: pd.Index) -> tuple[np.ndarray, list[str]]:
    """Return `codes` and the column's distinct `cells`, such that row i has cells[codes[i]]."""
    table = source.rows.columns(lines[0], [column], ())
    codes, distinct = pd.factorize(table[column].loc[lines])
    return codes, [str(cell).strip() for cell in distinct]


def _as_value(cell: str) -> str:
    """Turn yes and no into 1 and 0, and leave any other cell as it is."""
    return _ANSWERS.get(cell.casefold(), cell)


def _is_clear(cell: str) -> bool:
    """Whether the cell itself says if there is a tie.

    A negative number does not. It may be a dislike, or a survey's code for a missing answer.
    """
    value = _as_value(cell)
    return is_empty(value) or (is_value(value) and not value.startswith(("-", "−")))


def _has_few_answers(cells: list[str], n_rows: int) -> bool:
    count = len({cell.casefold() for cell in cells})
    return 1 < count <= _MAX_ANSWERS and count < n_rows


def _name_of(column: int, header: Row | None) -> str:
    """A name for the column that can be typed in a shell without quotes."""
    heading = cell_at(header.cells, column) if header else ""
    return heading if heading.isidentifier() else str(column + 1)


def _advice_by_answer(name: str, cells: list[str]) -> str:
    """Advice to give the option tie as COLUMN=ANSWER, with the answers that the column has."""
    return (
        f"{advise('tie', f'{name}=ANSWER')}, where ANSWER lists those of {_list_answers(cells)} "
        "that mean a tie"
    )


def _list_answers(cells: list[str]) -> str:
    answers = [repr(cell[:100]) for cell in dict.fromkeys(cells) if cell]
    return ", ".join(answers[:_MAX_ANSWERS]) + (" and so on" if len(answers) > _MAX_ANSWERS else "")


def _share_of_pairs(ends: np.ndarray) -> float:
    """The share of the possible pairs of a first-column and a second-column node that are listed.

    Only pairs within a connected component count, since one file may hold several school classes.
    """
    from scipy.sparse import coo_array, triu
    from scipy.sparse.csgraph import connected_components

    n_nodes = ends.max() + 1
    listed = coo_array((np.ones(len(ends)), ends.T), shape=(n_nodes, n_nodes)).tocsr()
    _, component = connected_components(listed, directed=False)
    is_first, is_second = (np.bincount(column, minlength=n_nodes) > 0 for column in ends.T)
    n_firsts = np.bincount(component, is_first)
    n_seconds = np.bincount(component, is_second)
    n_both = np.bincount(component, is_first & is_second)
    # Among nodes that are in both columns, leave out the loops and count each pair only once.
    n_possible = (n_firsts * n_seconds - n_both * (n_both + 1) / 2).sum()
    # A star or a single edge has all the pairs that it could have, and is no survey.
    has_only_stars = np.minimum(n_firsts, n_seconds).max() <= 1
    return 0.0 if has_only_stars else float(triu(listed + listed.T, 1).nnz / n_possible)
