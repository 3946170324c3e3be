"""Repeat a saved run, or one downloaded from the lab, and check that it comes out the same.

Flags of `run` may stand beside the file. Code runs only if a flag names it, never because the
file does.
"""

import argparse

from . import run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="a file from `run --out`, or a CSV from the lab"
    )
    run.add_arguments(parser, length="as saved", seed="as saved")


def execute(args: argparse.Namespace) -> int:
    if args.file is None:
        raise ValueError("Name the saved run, as in: reciprocity repeat run.csv")

    from .repeating import repeat

    return repeat(args)
