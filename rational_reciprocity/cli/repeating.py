"""The work of `reciprocity repeat`: plan a run from its recipe, and compare the results."""

import argparse
import logging
import os
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .. import __version__
from ..agents import AGENT_CLASSES
from ..checks import show
from ..files import read_network
from ..files.saved_runs import NOT_STORED, SavedRun, as_stored, read_saved_run
from ..parameters import MODEL_PARAMETERS, PARAMETERS, Mix, check_values, flag, parse_number
from ..parameters.games import description_of
from ..parameters.sizes import SIZES
from . import run
from .networks import network_options
from .recipes import fingerprint, repeat_command
from .tables import spread_arrays

RESULTS_DIFFER = 1  # An exit status.
# A recipe stores a Mix as its repr, such as "Mix(RationalAgent, Masked, shares=[0.9, 0.1])".
_MIX_REPR = re.compile(r"Mix\((?P<classes>.*?)(?:, shares=\[(?P<shares>.*)\])?\)")

log = logging.getLogger(__name__)


def repeat(args: argparse.Namespace) -> int:
    saved = read_saved_run(Path(args.file).expanduser())
    version = saved.recipe.get("version")
    if version != __version__:
        log.warning("%s was made by version %s; this is %s.", args.file, show(version), __version__)
    plan = _plan(args, saved)
    changed_flags = _flags_that_change_the_run(plan, saved)
    start, data = run.perform(args, plan)
    if changed_flags:
        print(f"With another {', '.join(changed_flags)}, this is not the run of {args.file}.")
        return 0
    # A recipe's "defaults" are the values that the run had for the parameters that were not given.
    for name, old in saved.recipe.get("defaults", {}).items():
        if name not in plan.values:
            new = as_stored(name, vars(start).get(name))
            if new != old:
                log.warning("The default of %s was %s, and is now %s.", name, show(old), show(new))
    return 0 if saved.rows is None else _compare(data, saved.rows, args.file)


def _plan(args: argparse.Namespace, saved: SavedRun) -> run.RunPlan:
    """The run that the recipe describes, except where a flag overrides it."""
    recipe = saved.recipe
    saved_game = recipe["parameters"].get("game")
    # A game's own parameters are accepted as flags only if --game names that game, so fill it in
    # for a built-in Encounter. The `classes` of any other saved game are empty.
    if args.parameter_game is None and description_of(saved_game).classes:
        args.parameter_game = saved_game
    plan = run.read_flags(args, _network(args, saved), recipe["generations"], recipe.get("burn_in"))

    overridden = set(plan.values)
    if overridden.intersection(SIZES) or plan.network:
        overridden.update(SIZES)  # One new size would contradict the other saved sizes.
    values = {name: value for name, value in recipe["parameters"].items() if name not in overridden}
    if "agent_type" in values:
        values["agent_type"] = _built_in_agent_type(str(values["agent_type"]))
    _check_code_is_named(args, saved, values)
    _check_values_were_saved(args.file, values)
    try:
        values = check_values(values | plan.values, plan.model_class)
    except ValueError as error:
        raise ValueError(f"{saved.path}: {error}") from None
    seed = recipe["seed"] if args.seed is None else plan.seed
    return plan._replace(values=values, seed=seed, changes=saved.changes)


def _network(args: argparse.Namespace, saved: SavedRun) -> run.NetworkFile | None:
    """The network to play on. The flags override the recipe's file, and its options for reading."""
    entry = saved.recipe.get("network")
    if not entry or args.parameter_structure is not None:
        return run.network_of_flags(args)
    file = args.network or os.path.normpath(saved.path.resolve().parent / str(entry.get("file")))
    is_saved_file = not args.network
    if is_saved_file and not Path(file).is_file():
        raise ValueError(f"The run's network, {file}, is gone. Name it with --network FILE.")
    options = network_options(args) or entry.get("options", {})
    # These releases read every row as an edge in some files that now need the option `tie`. It is
    # safe to assume "all" for the saved file, since the fingerprint shows if the graph differs.
    is_older = saved.recipe.get("version") in ("0.2.0", "0.3.0")
    assumed = {"tie": "all"} if is_older and is_saved_file else {}
    try:
        graph = read_network(file, **(assumed | options))
    except TypeError:
        raise ValueError(f"{saved.path}: {show(options)} are no options of a network.") from None
    if is_saved_file and fingerprint(graph) != entry.get("fingerprint"):
        raise ValueError(
            f"{file} has changed since the run. Name the original with --network FILE, or this "
            "one for another run."
        )
    return run.NetworkFile(file, options, graph)


def _built_in_agent_type(text: str) -> str | type | Mix | None:
    """The agent type that a recipe stores as `text`, or None if it needs a user's class."""
    if text in AGENT_CLASSES:
        return text
    classes = AGENT_CLASSES | {cls.__name__: cls for cls in AGENT_CLASSES.values()}
    mix = _MIX_REPR.fullmatch(text)
    if not mix:
        return classes.get(text)
    names = mix["classes"].split(", ")
    if any(name not in classes for name in names):
        return None
    shares: Any = mix["shares"]
    if shares:
        shares = [parse_number(share) for share in shares.split(",")]
    return Mix(*(classes[name] for name in names), shares=shares)


def _check_code_is_named(
    args: argparse.Namespace, saved: SavedRun, values: dict[str, object]
) -> None:
    """If the run used a user's class that no flag names, raise an error that shows the flags."""
    recipe = saved.recipe
    missing = {}  # `_plan` has set the agent type to None if it needs a user's class.
    if "agent_type" in values and values["agent_type"] is None:
        missing["agent_type"] = recipe["parameters"]["agent_type"]
    if "game" in values and values["game"] not in PARAMETERS["game"].choices:
        missing["game"] = values["game"]
    if recipe["model"] != "ReciprocityModel" and args.model is None:
        missing["model"] = recipe["model"]
    if missing:
        placeholders = {setting: _placeholder(str(name)) for setting, name in missing.items()}
        code = placeholders | recipe.get("code", {})
        raise ValueError(
            f"The run used {' and '.join(map(show, missing.values()))}, and code runs only if you "
            f"name it: {repeat_command(args.file, code)}"
        )


def _check_values_were_saved(file: str, values: dict[str, object]) -> None:
    """A recipe cannot hold a user's graph or array, so the lab writes NOT_STORED in its place."""
    remedies = {"structure": "add --network FILE, or ", "initial_delta": ""}
    for name, remedy in remedies.items():
        if values.get(name) == NOT_STORED:
            raise ValueError(
                f"{file} does not hold the {name} that the lab was started with. To repeat "
                f"the run, {remedy}use the lab's Copy as Python."
            )


def _placeholder(text: str) -> str:
    """How a flag would name this class or Mix, with FILE.py for the file, which is not known."""
    mix = _MIX_REPR.fullmatch(text)
    if not mix:
        return f"FILE.py:{text}"
    built_in_names = {cls.__name__: name for name, cls in AGENT_CLASSES.items()}
    terms = [built_in_names.get(name, f"FILE.py:{name}") for name in mix["classes"].split(", ")]
    if mix["shares"]:
        shares = mix["shares"].split(", ")
        terms = [f"{share}*{term}" for share, term in zip(shares, terms, strict=False)]
    return " + ".join(terms)


def _flags_that_change_the_run(plan: run.RunPlan, saved: SavedRun) -> list[str]:
    recipe = saved.recipe
    saved_values = recipe.get("defaults", {}) | recipe["parameters"]
    flags = []
    for name in plan.flags:
        # A name outside PARAMETERS is an own parameter. MODEL_PARAMETERS leaves out those that only
        # say how to collect data or how to compute.
        affects_history = name in MODEL_PARAMETERS or name not in PARAMETERS
        is_comparable = affects_history and name in saved_values
        if is_comparable and as_stored(name, plan.values[name]) != saved_values[name]:
            flags.append(flag(name))
    if "network" in recipe and plan.network:
        saved_fingerprint = recipe["network"].get("fingerprint")
        if fingerprint(plan.network.graph) != saved_fingerprint:
            flags.append("--network")
    if plan.seed != recipe["seed"]:
        flags.append("--seed")
    return flags


def _compare(data: pd.DataFrame, saved_rows: pd.DataFrame, file: str) -> int:
    """Compare the rows to six digits, since a spreadsheet may have rounded the saved ones."""
    numbers = spread_arrays(data).select_dtypes("number")
    new, old = numbers.align(saved_rows, join="inner")
    if new.empty:
        log.warning("No row is in both this run and %s, so nothing was compared.", file)
        return 0
    agree = np.isclose(new, old, rtol=1e-6, atol=1e-9, equal_nan=True)
    if agree.all():
        of_total = f" of {len(saved_rows):,}" if len(new) < len(saved_rows) else ""
        print(f"It agrees with {file}, in {len(new):,}{of_total} saved rows.")
        return 0
    row, column = np.argwhere(~agree)[0]
    log.error(
        "This is NOT the run of %s. In generation %d, %s is %.9g, but was %.9g.",
        file,
        new.index[row],
        new.columns[column],
        new.iat[row, column],
        old.iat[row, column],
    )
    return RESULTS_DIFFER
