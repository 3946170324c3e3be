"""Estimate how likely one mutant is to take over a population of residents."""

from __future__ import annotations

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..checks import check_integer, match_name
from ..parameters import PARAMETERS, Mix, flag, parse_number
from ..parameters.effects import NOT_IN_TRIALS
from .genotypes import split_traits
from .networks import add_network_flags, given_network
from .options import add_parameter_flags, given_model, given_parameters, warn_of_idle_flags
from .pictures import DPI, FIGURE_ENDINGS, picture_file
from .tables import TableFile, add_out_flag

if TYPE_CHECKING:
    import pandas as pd

    from ..takeover.results import Fixation, FixationMatrix

_NUMBER_FLAGS = {
    "trials": "how many trials to run for each mutant and resident (default: 10000)",
    "precision": "in place of --trials: go on until the 95%% interval is within ± this",
    "max_generations": "stop a trial as undecided after this many generations (default: 100 for "
    "each agent, and at least 10000)",
    "workers": "cores to use; results are the same (default: all)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--mutant",
        metavar="TYPE",
        help="the mutant's δ, such as 0.19; for bounded agents, 1 cooperates and 0 defects. A type "
        "may also be traits (delta=0.2,mask=1), a class (FILE.py:CLASS), or both (bounded,1)",
    )
    add("--resident", metavar="TYPE", help="the type of all other agents, written in the same way")
    add(
        "--types",
        metavar="TYPE",
        nargs="+",
        help="in place of --mutant and --resident: try each of these as a mutant among each other",
    )
    for name, text in _NUMBER_FLAGS.items():
        add(flag(name), metavar="X" if name == "precision" else "N", help=text)
    add("--seed", metavar="N", help="the random seed (default: a new one, which is printed)")
    add_out_flag(parser, "a row for each mutant and resident")
    add("--plot", metavar="FILE", help="draw the invasion diagram of --types: PNG, PDF or SVG")
    add("--force", action="store_true", help="replace output files that exist")
    add("--quiet", action="store_true", help="show no progress bar")
    # These flags are hidden. They exist so that `fixation` can say why it refuses them.
    for name in NOT_IN_TRIALS:
        add(flag(name), dest=f"parameter_{name}", help=argparse.SUPPRESS)
    unused = (*NOT_IN_TRIALS, "threads")
    names = [
        name for name, spec in PARAMETERS.items() if spec.group != "data" and name not in unused
    ]
    add_parameter_flags(parser, names)
    add_network_flags(parser)
    # `options.py` calls this function, to accept the parameters of the types' classes as flags.
    parser.set_defaults(other_classes=_classes_of_types)


def execute(args: argparse.Namespace) -> int:
    options = _read_options(args)
    pair = [text for text in (args.mutant, args.resident) if text is not None]
    expected_length = 0 if args.types else 2
    if len(pair) != expected_length:
        raise ValueError(
            "Give either --mutant and --resident, as in --mutant 0.19 --resident 0, or --types."
        )
    if args.plot is not None and not args.types:
        raise ValueError("--plot draws the invasions among --types. List both types there.")
    plot = picture_file("--plot", args.plot, FIGURE_ENDINGS, args.force)
    out = None if args.out is None else TableFile(args.out, args.force)

    from ..takeover import fixation, fixation_matrix
    from ..takeover.results import FixationMatrix

    types = _given_types(args)
    _warn_of_idle_trial_flags(args, options)
    result = None
    try:
        result = fixation_matrix(types, **options) if args.types else fixation(*types, **options)
    except KeyboardInterrupt as interrupt:
        result = getattr(interrupt, "result", None)
        raise
    finally:  # After Ctrl-C too, report the trials that had finished.
        if result is not None:
            print(result)
            if out:
                out.save(_table(result))
            if plot and isinstance(result, FixationMatrix):
                plot.write(lambda path: _draw(result, path))
    return 0


def _read_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `fixation` or `fixation_matrix`."""
    options = given_parameters(args) | {"model": given_model(args), "progress": not args.quiet}
    for name in _NUMBER_FLAGS:
        text = getattr(args, name)
        if text is not None:
            options[name] = parse_number(text)
    if args.seed is not None:
        options["rng"] = check_integer("--seed", parse_number(args.seed))
    network = given_network(args)
    if network is not None:
        options["structure"] = network
    return options


def _warn_of_idle_trial_flags(args: argparse.Namespace, options: dict[str, Any]) -> None:
    """Warn of the flags that have no effect on these types, under the other settings."""
    from ..agents import AGENT_CLASSES

    given = {name: value for name, value in options.items() if name in PARAMETERS}
    classes = _classes_of_types(args)
    if classes:
        # These classes count in place of --agent-type. A type without a class may be rational.
        given["agent_type"] = Mix(*dict.fromkeys([*classes, AGENT_CLASSES["rational"]]))
    warn_of_idle_flags(given, options["model"])


def _given_types(args: argparse.Namespace) -> list[object]:
    texts = args.types or [args.mutant, args.resident]
    return [_read_type(text) for text in texts if text is not None]


def _classes_of_types(args: argparse.Namespace) -> list[type]:
    with_class = [given for given in _given_types(args) if isinstance(given, tuple)]
    return [cls for cls, _ in with_class]


def _read_type(text: str) -> object:
    """Turn "0.2" into a δ, "delta=0.2,mask=1" into a dict, and "bounded,1" into (class, 1)."""
    class_name, number_or_traits = split_traits(text)
    if class_name is None:
        return number_or_traits
    return _read_class(class_name), number_or_traits


def _read_class(text: str) -> type:
    from ..agents import AGENT_CLASSES
    from ..files.loading import load_class

    if ":" in text or text.endswith(".py"):
        return load_class(text)
    advice = "Or give a δ, traits as in delta=0.2,mask=1, or FILE.py:CLASS."
    return AGENT_CLASSES[match_name(text, AGENT_CLASSES, "type", advice)]


def _table(result: Fixation | FixationMatrix) -> pd.DataFrame:
    """A row for each mutant and resident. --types adds the resident's long-run share of time."""
    import pandas as pd

    from ..takeover.results import Fixation

    if isinstance(result, Fixation):
        return pd.DataFrame([asdict(result)])
    shares = result.shares.set_axis(["resident_share", "share_low", "share_high"], axis=1)
    return result.pairs.join(shares, on="resident")


def _draw(matrix: FixationMatrix, path: Path) -> None:
    from matplotlib.figure import Figure

    from ..plots import plot_invasions

    figure = Figure(figsize=(7, 4 + 0.4 * len(matrix.types)))
    plot_invasions(matrix, ax=figure.subplots())
    figure.savefig(path, dpi=DPI, bbox_inches="tight")
