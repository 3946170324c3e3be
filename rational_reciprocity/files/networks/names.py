"""Which node a name stands for, and the order of the nodes."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from unicodedata import normalize

from ...checks import show
from ..text import tidy

Node = int | str

# A whole number as programs write it: 7, 7.0, 7.00, 7.0000 or 1,200. The group is the part before
# the decimals. 7.000 is seven thousand, and an ID such as 007 does not match.
_WHOLE = re.compile(r"(0|-?[1-9]\d{0,17}|[1-9]\d{0,2}(?:[ ,.]\d{3}){1,4})(?:[.,](?:00?|0{4,}))?")
_EXPONENT = re.compile(r"-?\d([.,]\d{1,30})?[eE]\+\d\d")  # 1.2E+03
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")  # no leading zero, and small enough for 64 bits
_NARROW_DIGITS = str.maketrans("０１２３４５６７８９", "0123456789")


def nodes_of_cells(names: Sequence[Node], case: str | None, path: Path) -> list[Node]:
    """The node for each name in a table, where people and spreadsheets vary the spelling."""
    nodes: list[Node] = []
    spellings: dict[str, str] = {}  # the first spelling of each name, ignoring case and a last dot
    # If every name ends like 7.000, those zeros are decimals, so one is dropped to make that clear.
    has_three_decimals = all(str(name).endswith((".000", ",000")) for name in names)
    for name in names:
        if isinstance(name, int):
            nodes.append(name)
            continue
        number = _whole_number(name[:-1] if has_three_decimals else name)
        if number is not None:
            if number >= 10**11:  # a spreadsheet shortens numbers of 12 digits or more
                _refuse_lost_digits(name, path)
            nodes.append(number)
        else:
            first = spellings.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)
            if first != name and case is None:
                raise ValueError(
                    f"{path}: {show(first)} and {show(name)} differ only in case or a dot. Say if "
                    "they are one node, with --network-case ignore or keep (the option case)."
                )
            nodes.append(first if case == "ignore" else name)
    return nodes


def nodes_of_ids(ids: Sequence[str], n_declared: int) -> list[Node]:
    """The node for each id. The first `n_declared` ids are those that the file lists as nodes.

    Ids lose invisible marks, outer spaces and an integer's ".0", unless listed ones would merge.
    """
    tidied = [_as_integer(tidy(name).strip(), ".0") for name in ids]
    return tidied if len(set(tidied[:n_declared])) == n_declared else list(map(_as_integer, ids))


def two_modes(first: Sequence[Node], second: Sequence[Node]) -> list[Node]:
    """List both modes (kinds of node) of a bipartite network, renaming the second if they clash."""
    if set(first).isdisjoint(second):
        return [*first, *second]
    highest_first = max((node for node in first if isinstance(node, int)), default=0)
    lowest_second = min((node for node in second if isinstance(node, int)), default=0)
    shift = highest_first - lowest_second + 1
    return [*first, *(n + shift if isinstance(n, int) else f"{n} (second mode)" for n in second)]


def in_order(nodes: Iterable[Node]) -> list[Node]:
    """Each node once: numbers first, then names from A to Z. A seed's history depends on this."""
    distinct = set(nodes)
    if all(isinstance(node, int) for node in distinct):
        return sorted(distinct)
    return sorted(distinct, key=_sort_key)


def _sort_key(node: Node) -> tuple[int, Node, str]:
    if isinstance(node, int):
        return 0, node, ""
    number = _whole_number(node)
    return (1, node.casefold(), node) if number is None else (0, number, node)


def _as_integer(name: str, ending: str = "") -> Node:
    digits = name.removesuffix(ending)
    return int(digits) if _INTEGER.fullmatch(digits) else name


def _whole_number(name: str) -> int | None:
    if name[:1].isalpha():
        return None
    if whole := _WHOLE.fullmatch(name.translate(_NARROW_DIGITS)):
        return int(re.sub("[ ,.]", "", whole[1]))
    if not _EXPONENT.fullmatch(name):
        return None
    number = Decimal(name.replace(",", "."))
    return int(number) if number == int(number) else None


def _refuse_lost_digits(name: str, path: Path) -> None:
    """Refuse an ID such as 1.23457E+14, which shows fewer digits than the number has."""
    if _EXPONENT.fullmatch(name):
        number = Decimal(name.replace(",", "."))
        if len(number.as_tuple().digits) <= number.adjusted():
            raise ValueError(
                f"{path}: the node {name} has lost digits, as long numbers do in a spreadsheet. "
                "Format its column as text and save it again."
            )
