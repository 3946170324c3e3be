"""The flags that read a network from a file."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import networkx as nx


def add_network_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("network from a file")
    group.add_argument("--network", metavar="FILE", help="an edge list or a GraphML file")
    group.add_argument(
        "--network-header",
        choices=("yes", "no"),
        type=str.casefold,
        help="whether the edge list's first row names its columns, if that is unclear",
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


def given_network(args: argparse.Namespace) -> nx.Graph | None:
    """The network that the flags name, or None without --network."""
    options: dict[str, Any] = {
        name: value
        for name in ("header", "columns", "case", "encoding")
        if (value := getattr(args, f"network_{name}")) is not None
    }
    if args.network is None:
        if options:
            raise ValueError(f"--network-{next(iter(options))} needs --network FILE.")
        return None
    if getattr(args, "parameter_structure", None) is not None:
        raise ValueError("--network and --structure both say who meets whom. Leave one out.")
    if "header" in options:
        options["header"] = options["header"] == "yes"
    if "columns" in options:
        options["columns"] = options["columns"].split(",")

    from ..files import read_network

    return read_network(args.network, **options)
