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
from ..files.saved_runs import OWN, SavedRun, plain, read_saved_run
from ..parameters import MODEL_PARAMETERS, PARAMETERS, Mix, check_values, flag, parse_number
from ..parameters.games import ENCOUNTERS
from ..parameters.sizes import SIZES
from . import run
from .networks import network_options
from .recipes import fingerprint, repeat_command

DIFFERS = 1
_MIX = re.compile(r"Mix\((.*?)(?:, shares=\[(.*)\])?\)")

log = logging.getLogger(__name__)


def repeat(args: argparse.Namespace) -> int:
    saved = read_saved_run(Path(args.file).expanduser())
    if (version := saved.recipe.get("version")) != __version__:
        log.warning("%s was made by version %s; this is %s.", args.file, show(version), __version__)
    plan = _plan(args, saved)
    changed = _changed(plan, saved)
    start, data = run.perform(args, plan)
    if changed:
        print(f"With another {', '.join(changed)}, this is not the run of {args.file}.")
        return 0
    for name, before in saved.recipe.get("defaults", {}).items():
        if name not in plan.values and (now := plain(name, vars(start).get(name))) != before:
            log.warning("The default of %s was %s, and is now %s.", name, show(before), show(now))
    return 0 if saved.rows is None else _compare(data, saved.rows, args.file)


def _plan(args: argparse.Namespace, saved: SavedRun) -> run.Plan:
    """The recipe, with whatever the flags say instead."""
    recipe = saved.recipe
    if args.parameter_game is None and recipe["parameters"].get("game") in ENCOUNTERS:
        args.parameter_game = recipe["parameters"]["game"]  # Then its parameters are flags.
    plan = run.read_flags(args, _network(args, saved), recipe["generations"], recipe.get("burn_in"))
    values = {name: v for name, v in recipe["parameters"].items() if name not in plan.values}
    if plan.values.keys() & SIZES or plan.network:
        values = {name: value for name, value in values.items() if name not in SIZES}
    if "agent_type" in values:
        values["agent_type"] = _built_in_agents(values["agent_type"])
    _refuse_what_is_missing(args, saved, values)
    try:
        values = check_values(values | plan.values, plan.model_class)
    except ValueError as error:
        raise ValueError(f"{saved.path}: {error}") from None
    seed = recipe["seed"] if args.seed is None else plan.seed
    return plan._replace(values=values, seed=seed, changes=saved.changes)


def _network(args: argparse.Namespace, saved: SavedRun) -> run.Network | None:
    """The network of the flags or else of the recipe, read as it was unless the flags say how."""
    before = saved.recipe.get("network")
    if not before or args.parameter_structure is not None:
        return run.network_of_flags(args)
    file = args.network or os.path.normpath(saved.path.resolve().parent / str(before.get("file")))
    if not args.network and not Path(file).is_file():
        raise ValueError(f"The run's network, {file}, is gone. Name it with --network FILE.")
    options = network_options(args) or before.get("options", {})
    # The fingerprint vouches for the recipe's own file, which these releases could read without
    # asking for a tie.
    is_older = saved.recipe.get("version") in ("0.2.0", "0.3.0")
    assumed = {"tie": "all"} if is_older and not args.network else {}
    try:
        network = run.Network(file, options, read_network(file, **assumed | options))
    except TypeError:
        raise ValueError(f"{saved.path}: {show(options)} are no options of a network.") from None
    if not args.network and fingerprint(network.graph) != before.get("fingerprint"):
        raise ValueError(
            f"{file} has changed since the run. Name the original with --network FILE, or this "
            "one for another run."
        )
    return network


def _built_in_agents(name: object) -> str | type | Mix | None:
    """What the recipe names, or None if that takes a user's code."""
    classes = AGENT_CLASSES | {cls.__name__: cls for cls in AGENT_CLASSES.values()}
    if not (mix := _MIX.fullmatch(str(name))):
        return str(name) if str(name) in AGENT_CLASSES else classes.get(str(name))
    if not set(names := mix[1].split(", ")) <= classes.keys():
        return None
    shares: Any = mix[2] and [parse_number(share) for share in mix[2].split(",")]
    return Mix(*(classes[name] for name in names), shares=shares)


def _refuse_what_is_missing(
    args: argparse.Namespace, saved: SavedRun, values: dict[str, object]
) -> None:
    recipe, lacking = saved.recipe, {}
    if values.get("agent_type", "") is None:
        lacking["agent_type"] = recipe["parameters"]["agent_type"]
    if "game" in values and values["game"] not in PARAMETERS["game"].choices:
        lacking["game"] = values["game"]
    if recipe["model"] != "ReciprocityModel" and args.model is None:
        lacking["model"] = recipe["model"]
    if lacking:
        code = {key: _where(name) for key, name in lacking.items()} | recipe.get("code", {})
        raise ValueError(
            f"The run used {' and '.join(map(show, lacking.values()))}, and code runs only if you "
            f"name it: {repeat_command(args.file, code)}"
        )
    for name, remedy in ("structure", "add --network FILE, or "), ("initial_delta", ""):
        if values.get(name) == OWN:
            raise ValueError(
                f"{args.file} does not hold the {name} that the lab was started with. To repeat "
                f"the run, {remedy}use the lab's Copy as Python."
            )


def _where(name: object) -> str:
    """How the flag would name a class or a Mix whose file the lab did not record."""
    if not (mix := _MIX.fullmatch(str(name))):
        return f"FILE.py:{name}"
    names = mix[1].split(", ")
    shares = [f"{share}*" for share in mix[2].split(", ")] if mix[2] else [""] * len(names)
    short = {cls.__name__: word for word, cls in AGENT_CLASSES.items()}
    return " + ".join(s + short.get(n, f"FILE.py:{n}") for s, n in zip(shares, names, strict=False))


def _changed(plan: run.Plan, saved: SavedRun) -> list[str]:
    """The flags that make this another run."""
    recipe = saved.recipe
    before = recipe.get("defaults", {}) | recipe["parameters"]
    shaping = [name for name in plan.flags if name in MODEL_PARAMETERS or name not in PARAMETERS]
    changed = [
        flag(name)
        for name in shaping
        if name in before and plain(name, plan.values[name]) != before[name]
    ]
    if "network" in recipe and plan.network:
        is_same = fingerprint(plan.network.graph) == recipe["network"].get("fingerprint")
        changed += ["--network"] * (not is_same)
    return changed + ["--seed"] * (plan.seed != recipe["seed"])


def _compare(data: pd.DataFrame, rows: pd.DataFrame, file: str) -> int:
    """Compare the rows to six digits, since a spreadsheet may have rounded the saved ones."""
    new, old = run.one_value_a_column(data).select_dtypes("number").align(rows, join="inner")
    if new.empty:
        log.warning("No row is in both this run and %s, so nothing was compared.", file)
        return 0
    agree = np.isclose(new, old, rtol=1e-6, atol=1e-9, equal_nan=True)
    if agree.all():
        of = f" of {len(rows):,}" if len(new) < len(rows) else ""
        print(f"It agrees with {file}, in {len(new):,}{of} saved rows.")
        return 0
    row, column = np.argwhere(~agree)[0]
    log.error(
        "This is NOT the run of %s. In generation %d, %s is %.9g, but was %.9g.",
        *(file, new.index[row], new.columns[column], new.iat[row, column], old.iat[row, column]),
    )
    return DIFFERS
