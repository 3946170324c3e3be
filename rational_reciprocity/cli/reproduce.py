"""Compute the paper's figures, test its claims, and write a report."""

import argparse
import sys

from .output import check_folder_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        metavar="DIR",
        help="the folder to write to, or to resume (default: reproduction, or reproduction-quick)",
    )
    parser.add_argument(
        "--quick", action="store_true", help="a smaller run than the paper's, in about a minute"
    )
    parser.add_argument(
        "--figure",
        type=int,
        nargs="+",
        action="extend",
        choices=range(1, 9),
        metavar="N",
        help="draw only these figures, without the report: 1 to 5 are the paper's; "
        "6 is robustness, 7 invasion, 8 the plane of games",
    )
    parser.add_argument("--workers", type=int, metavar="N", help="cores to use (default: all)")


def execute(args: argparse.Namespace) -> int:
    from ..paper.reproduction import reproduce

    out = args.out or ("reproduction-quick" if args.quick else "reproduction")
    check_folder_name(out)
    try:
        reproduce(out, quick=args.quick, figures=args.figure, workers=args.workers)
    except KeyboardInterrupt:
        print("\nFinished runs are kept. The same command resumes.", end="", file=sys.stderr)
        raise
    return 0
