"""Run the model over many parameter values; repeat the command to resume."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..checks import is_spelling_of, show
from ..parameters import PARAMETERS, flag, parse_number
from .networks import add_network_flags, network_entry
from .options import add_parameter_flags, has_users_class, warn_of_idle
from .output import check_folder_name

if TYPE_CHECKING:
    from ..batch.check.spec import Spec

RUNS_FAILED = 1  # An exit status.
_NUMBER_FLAGS = {
    "replicates": "runs for each parameter set (default: 1)",
    "generations": "the length of each run (default: 1000)",
    "burn_in": "the generation at which the averages begin (default: half way)",
    "seed": "the scan's seed, from which each run gets its own (default: 0)",
}
# In a scan, --record takes the place of these two parameters.
_PARAMETER_FLAGS = [
    name for name in PARAMETERS if name not in ("collect_distribution", "collect_reciprocity")
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="a TOML scan file, or a table of parameter sets"
    )
    parser.add_argument("--out", metavar="DIR", help="the folder for the results")
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="NAME=VALUES",
        help="a parameter and its values, as in R=3:5:21 (start:stop:count), beta=0.01:1:3:log or "
        "game=snowdrift,stag_hunt; give it several times to run every combination",
    )
    for name, text in _NUMBER_FLAGS.items():
        parser.add_argument(flag(name), metavar="N", help=text)
    parser.add_argument(
        "--record",
        action="append",
        metavar="KINDS",
        help="keep more than the means: series (each generation), distribution (of δ), "
        "distribution_series or reciprocity (cooperation by δ), with commas between",
    )
    parser.add_argument("--workers", metavar="N", help="how many processes (default: one a core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument(
        "--dry-run", action="store_true", help="only check the scan, and estimate its time"
    )
    parser.add_argument("--quiet", action="store_true", help="show no progress bar")
    add_parameter_flags(parser, _PARAMETER_FLAGS)
    add_network_flags(parser)


def execute(args: argparse.Namespace) -> int:
    overrides = _read_flags(args)
    if not (args.file or overrides["parameters"] or args.replicates or args.model):
        # Given no names, this function of `Parser` refuses any unknown flag, the likelier mistake.
        args.own_flags(())
        raise ValueError("Say what to scan: give a scan file, or a flag such as --vary R=3:5:21.")
    if not (args.out or args.dry_run):
        raise ValueError("Say where the results go, with --out DIR.")
    if args.out:
        check_folder_name(args.out)

    from ..batch.check.idle import idle_in_scan
    from ..batch.check.spec import check_spec
    from ..batch.read.entries import Entries
    from ..batch.scanning import run_scan

    # The scan calls `own_flags` once it has loaded the user's classes and knows their parameters.
    spec = check_spec(Entries(args.file or {}, overrides, args.own_flags))
    has_users_code = has_users_class(*spec.code.agent_types.values())
    warn_of_idle(idle_in_scan(spec), has_users_code, as_flags=not args.file)
    folder = Path(args.out).expanduser() if args.out else None
    workers: Any = args.workers and parse_number(args.workers)
    progress = not args.quiet
    if args.dry_run or folder is None:
        return _dry_run(spec, folder, workers, args.scheduler, progress)
    try:
        report = run_scan(spec, folder, workers, args.scheduler, progress, plot=True)
    except KeyboardInterrupt:
        print("\nFinished runs are stored. The same command goes on.", end="", file=sys.stderr)
        raise
    new = report.total - report.reused - report.failed
    print(f"Runs: {new:,} new, {report.reused:,} already stored, {report.failed:,} failed.")
    names = ["runs.csv", "summary.csv", *(f"{kind}.parquet" for kind in spec.settings.record)]
    if (folder / "plot.png").exists():
        names.append("plot.png")
    print(f"In {folder}: {', '.join(names)}")
    return RUNS_FAILED if report.failed else 0


def _read_flags(args: argparse.Namespace) -> dict[str, object]:
    """The flags in the shape of a scan file. The values stay text, for the scan to check."""
    flags = {name: getattr(args, f"parameter_{name}") for name in _PARAMETER_FLAGS}
    parameters = {name: text for name, text in flags.items() if text is not None}
    network = network_entry(args)
    if network is not None:
        parameters["network"] = network
    for assignment in args.vary:
        name, _, values = assignment.partition("=")
        if not values.strip():
            raise ValueError(f"--vary takes NAME=VALUES, such as R=3:5:21, not {show(assignment)}.")
        if is_spelling_of(name, *parameters):
            raise ValueError(f"{name} is given twice. Put all its values in one --vary.")
        is_range = ":" in values and "," not in values
        parameters[name] = values if is_range else [value.strip() for value in values.split(",")]

    overrides: dict[str, object] = {"parameters": parameters}
    for name in (*_NUMBER_FLAGS, "model"):
        text = getattr(args, name)
        if text is not None:
            overrides[name] = text
    if args.record:
        overrides["record"] = ",".join(args.record).split(",")
    return overrides


def _dry_run(
    spec: Spec, folder: Path | None, workers: int | None, scheduler: str | None, progress: bool
) -> int:
    from ..batch.dry_run import estimate_scan
    from ..batch.runs.pools import count_workers

    has_cluster = scheduler is not None
    workers = count_workers(workers, spec.execution.get("threads", 1), has_cluster)
    uses_workers = has_cluster or workers > 1
    sets, runs, reused, seconds = estimate_scan(spec, folder, uses_workers, progress)
    print(f"Runs: {runs:,} (parameter sets: {sets:,}, replicates: {spec.settings.replicates:,})")
    print(f"Already stored: {reused:,}")
    if runs > reused:
        estimate = f"{_duration(seconds)} on one core"
        busy_workers = min(workers, runs - reused)
        if busy_workers > 1 and not scheduler:
            estimate += f", {_duration(seconds / busy_workers)} on {busy_workers}"
        print(f"Estimate: {estimate}, plus a few seconds to start")
    return 0


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3_600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.1f} {unit}"
    return f"{seconds:.1f} seconds"
