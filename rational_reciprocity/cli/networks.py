"""The flags that read a network from a file."""

from __future__ import annotations

import argparse
import logging
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from ..checks import is_spelling_of

if TYPE_CHECKING:
    import networkx as nx


class _NetworkFlag(NamedTuple):
    help: str
    metavar: str | None = "NAME"
    choices: tuple[str, ...] | None = None


# Each of these keywords of `read_network` has a flag, --network-KEYWORD.
_FLAGS = {
    "format": _NetworkFlag(
        "the format, if it is not recognised: edge_list, two_mode_list, adjacency_list, "
        "adjacency_matrix, two_mode_matrix, sif, graphml, gexf, gml, pajek, dl, "
        "matrix_market, json"
    ),
    "sheet": _NetworkFlag("a workbook's sheet, or its number from 1"),
    "header": _NetworkFlag(
        "whether a table's first row names its columns, if that is unclear", None, ("yes", "no")
    ),
    "columns": _NetworkFlag("the two columns with the nodes, by name or by number from 1", "A,B"),
    "tie": _NetworkFlag(
        "the column that says whether a pair has a tie, or the relation to read from a Pajek or DL "
        "file; 'all' makes every row an edge, and NAME=A,B only those with the answer A or B"
    ),
    "case": _NetworkFlag(
        "whether Ann and ann are two nodes (keep) or one (ignore)", None, ("keep", "ignore")
    ),
    "encoding": _NetworkFlag("the encoding of a file that is not Unicode, such as cp1251"),
}


def add_network_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("network from a file")
    group.add_argument(
        "--network",
        metavar="FILE",
        help="play on the network in this file: an edge list or a matrix, as text or .xlsx, or "
        "GraphML, GEXF, GML, Pajek, UCINET DL, Matrix Market or JSON; it may be compressed",
    )
    for name, (text, metavar, choices) in _FLAGS.items():
        convert = str.casefold if choices else str
        group.add_argument(
            f"--network-{name}", metavar=metavar, choices=choices, type=convert, help=text
        )


def is_tie_flag(args: argparse.Namespace, name: str) -> bool:
    """Whether this Parameter's flag would be the command's --network-tie.

    A Parameter cannot have the name of any other of these flags.
    """
    return hasattr(args, "network_tie") and is_spelling_of(name, "network_tie")


def take_tie_flag(args: argparse.Namespace, names: Collection[str]) -> dict[str, str | None]:
    """Without --network, hand the text of --network-tie to the Parameter that has its name."""
    for name in names:
        if is_tie_flag(args, name) and args.network is None:
            text = args.network_tie
            args.network_tie = None
            return {name: text}
    return {}


def network_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `read_network` that the flags give."""
    given = {name: getattr(args, f"network_{name}") for name in _FLAGS}
    options = {name: value for name, value in given.items() if value is not None}
    if "header" in options:
        options["header"] = options["header"] == "yes"
    if "columns" in options:
        options["columns"] = options["columns"].split(",")
    return options


def network_entry(args: argparse.Namespace) -> dict[str, Any] | None:
    """The file and its options, as a scan file has them, or None without --network."""
    options = network_options(args)
    if args.network is None:
        if options:
            raise ValueError(f"--network-{next(iter(options))} needs --network FILE.")
        return None
    if getattr(args, "parameter_structure", None) is not None:
        raise ValueError("--network and --structure both say who meets whom. Leave one out.")
    return {"file": args.network, **options}


def given_network(args: argparse.Namespace) -> nx.Graph | None:
    """The network that the flags name, or None without --network."""
    entry = network_entry(args)
    if entry is None:
        return None

    from ..files import read_network

    return read_network(entry.pop("file"), **entry)


@contextmanager
def printing_networks() -> Iterator[None]:
    """Print the size of each network that is read, whether a flag or a scan file names it."""
    logger = logging.getLogger("rational_reciprocity.networks_read")  # `read_network` logs to it.
    logger.setLevel(logging.INFO)
    printer = logging.StreamHandler(sys.stdout)
    logger.addHandler(printer)
    try:
        yield
    finally:
        logger.removeHandler(printer)
        logger.setLevel(logging.NOTSET)
