"""Which node a name stands for, and the order of the nodes."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from unicodedata import normalize

from ...checks import show
from ..text import tidy

Node = int | str

# Programs write 7 as 7.0 or 7.00e+00, and 1200 as 1,200. An ID such as 007 stays text.
_WHOLE = re.compile(r"(0|-?[1-9]\d{0,17}|[1-9]\d{0,2}(?:[ ,.]\d{3}){1,4})(?:[.,](?:00?|0{4,}))?")
_EXPONENT = re.compile(r"-?\d([.,]\d{1,30})?[eE]\+\d\d")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_NARROW_DIGITS = str.maketrans("０１２３４５６７８９", "0123456789")


def nodes_of_cells(names: Sequence[Node], case: str | None, path: Path) -> list[Node]:
    """The node for each name in a table, where people and spreadsheets vary the spelling."""
    nodes: list[Node] = []
    spellings: dict[str, str] = {}
    has_three_decimals = all(str(name).endswith((".000", ",000")) for name in names)
    for name in names:
        if isinstance(name, int):
            nodes.append(name)
        elif (number := _whole_number(name[:-1] if has_three_decimals else name)) is not None:
            if number >= 10**11:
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
    """The node for each id of a format that declares its nodes. No two of those become one."""
    plain = [_as_integer(tidy(name).strip(), ".0") for name in ids]
    return plain if len(set(plain[:n_declared])) == n_declared else list(map(_as_integer, ids))


def two_modes(first: Sequence[Node], second: Sequence[Node]) -> list[Node]:
    """Both kinds of node in one list. If they share a name, the second kind gets new ones."""
    if set(first).isdisjoint(second):
        return [*first, *second]
    numbers = [[node for node in mode if isinstance(node, int)] for mode in (first, second)]
    shift = max(numbers[0], default=0) - min(numbers[1], default=0) + 1
    return [*first, *(n + shift if isinstance(n, int) else f"{n} (second mode)" for n in second)]


def in_order(nodes: Iterable[Node]) -> list[Node]:
    """Each node once: numbers first, then names from A to Z. A seed's history depends on this."""
    distinct = set(nodes)
    if all(isinstance(node, int) for node in distinct):
        return sorted(distinct)
    return sorted(distinct, key=_order)


def _order(node: Node) -> tuple[int, Node, str]:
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
    if _EXPONENT.fullmatch(name):
        number = Decimal(name.replace(",", "."))
        if len(number.as_tuple().digits) <= number.adjusted():
            raise ValueError(
                f"{path}: the node {name} has lost digits, as long numbers do in a spreadsheet. "
                "Format its column as text and save it again."
            )
