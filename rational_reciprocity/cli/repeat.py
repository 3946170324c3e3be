"""Repeat a saved run, or one downloaded from the lab, and check that it comes out the same.

It also takes the flags of `run`. A user's code runs only if a flag names it, never because the file
does. The work is in `repeating.py`, whose imports are too slow for `--help`.
"""

import argparse

from . import run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="a file from `run --out`, or a CSV from the lab"
    )
    run.add_arguments(parser, default_length="as saved", default_seed="as saved")


def execute(args: argparse.Namespace) -> int:
    if args.file is None:
        raise ValueError("Name the saved run, as in: reciprocity repeat run.csv")

    from .repeating import repeat

    return repeat(args)
