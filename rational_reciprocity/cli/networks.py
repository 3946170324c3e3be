"""The flags that read a network from a file."""

from __future__ import annotations

import argparse
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import networkx as nx


def add_network_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("network from a file")
    group.add_argument(
        "--network",
        metavar="FILE",
        help="a table of edges or neighbours, a matrix, GraphML, GEXF, GML, Pajek, Matrix Market "
        "or JSON; packed or in .xlsx too",
    )
    group.add_argument(
        "--network-format",
        metavar="NAME",
        help="if it is not recognised: edge_list, two_mode_list, adjacency_list, adjacency_matrix, "
        "two_mode_matrix, sif, graphml, gexf, gml, pajek, matrix_market, json",
    )
    group.add_argument(
        "--network-sheet", metavar="NAME", help="a workbook's sheet, or its number from 1"
    )
    group.add_argument(
        "--network-header",
        choices=("yes", "no"),
        type=str.casefold,
        help="whether a table's first row names its columns, if that is unclear",
    )
    group.add_argument(
        "--network-columns",
        metavar="A,B",
        help="the two columns with the nodes, by name or by number from 1",
    )
    group.add_argument(
        "--network-case",
        choices=("keep", "ignore"),
        type=str.casefold,
        help="whether Ann and ann are two nodes (keep) or one (ignore)",
    )
    group.add_argument("--network-encoding", metavar="NAME", help="such as cp1251")


def network_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `read_network` that the flags give."""
    options: dict[str, Any] = {
        name: value
        for name in ("format", "sheet", "header", "columns", "case", "encoding")
        if (value := getattr(args, f"network_{name}")) is not None
    }
    if "header" in options:
        options["header"] = options["header"] == "yes"
    if "columns" in options:
        options["columns"] = options["columns"].split(",")
    return options


def given_network(args: argparse.Namespace) -> nx.Graph | None:
    """The network that the flags name, or None without --network."""
    options = network_options(args)
    if args.network is None:
        if options:
            raise ValueError(f"--network-{next(iter(options))} needs --network FILE.")
        return None
    if getattr(args, "parameter_structure", None) is not None:
        raise ValueError("--network and --structure both say who meets whom. Leave one out.")

    from ..files import read_network

    return read_network(args.network, **options)


class _Printer(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage())


@contextmanager
def printing_networks() -> Iterator[None]:
    """Print the size of each network that is read, be it named by a flag or in a scan file."""
    logger, printer = logging.getLogger("rational_reciprocity.networks_read"), _Printer()
    logger.setLevel(logging.INFO)
    logger.addHandler(printer)
    try:
        yield
    finally:
        logger.removeHandler(printer)
        logger.setLevel(logging.NOTSET)
