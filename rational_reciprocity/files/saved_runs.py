"""A saved run: its rows, and the recipe that repeats it.

The lab puts the recipe into two columns of its CSV, and `reciprocity run` into a file beside it.
"""

import io
import json
import logging
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..checks import check_integer, show, squash
from ..parameters import PARAMETERS, Mix, parse_number
from ..parameters.columns import COLUMNS, SHARES
from ..parameters.sizes import is_graph
from .changes import Change, check_generation
from .text import DELIMITERS, MAX_TITLE_ROWS, read_text, split_line, split_lines

RECIPE_FORMAT = 1
RECIPE_ENDING = ".recipe.json"
OWN = "own"  # stands for a user's graph or array, and in the lab for classes too

log = logging.getLogger(__name__)


class SavedRun(NamedTuple):
    path: Path  # of the file with the recipe
    recipe: dict[str, Any]
    changes: list[Change]
    rows: pd.DataFrame | None  # numbers, by generation


def describe_start(
    model_class: type, given: Mapping[str, object], seed: int | None, version: str
) -> dict[str, Any]:
    return {
        "format": RECIPE_FORMAT,
        "version": version,
        "model": model_class.__name__,
        "parameters": {name: plain(name, value) for name, value in sorted(given.items())},
        "seed": seed,
    }


def is_object(value: object) -> bool:
    return isinstance(value, type | Mix | np.ndarray) or is_graph(value)


def plain(name: str, value: object) -> Any:
    """The value as a recipe stores it: a class by its name, and a graph or an array as OWN."""
    if not is_object(value):
        return value
    return getattr(value, "__name__", repr(value)) if name in ("agent_type", "game") else OWN


def read_saved_run(path: Path) -> SavedRun:
    """`path` is that of the data or of the recipe beside it."""
    data = path.with_name(path.name.removesuffix(RECIPE_ENDING) or path.name)
    beside = data.with_name(data.name + RECIPE_ENDING)
    if path != beside and not beside.exists():
        return _from_lab(_read_table(data), data)
    recipe = _check_recipe(_parse(read_text(beside), beside), beside)
    changes = _read_changes([recipe.get("changes", [])], beside)
    try:
        table = _read_table(data)
    except ValueError as error:
        log.warning("%s The repeat cannot be compared with it.", error)
        return SavedRun(beside, recipe, changes, None)
    if "recipe.start" in table and path != beside:  # a CSV from the lab overwrote a saved run
        return _from_lab(table, data)
    return SavedRun(beside, recipe, changes, _numbers(table))


def _from_lab(table: pd.DataFrame, path: Path) -> SavedRun:
    if "recipe.start" in table:
        starts = [text for text in table["recipe.start"] if text.strip()]
        if len(starts) != 1:
            raise ValueError(f"{path} has {len(starts)} recipes, not one. Download it again.")
        recipe, cells = _parse(starts[0], path), table.get("recipe.changes", ())
        changes = _read_changes([_parse(text, path) for text in cells if text.strip()], path)
    elif "seed" in table:
        recipe, changes = _from_columns(table, path)
    else:
        raise ValueError(
            f"{path} does not say how it was made, and there is no {path.name}{RECIPE_ENDING} "
            "beside it. Put that file back, or give the flags and the seed to reciprocity run."
        )
    if isinstance(recipe, dict):
        recipe["generations"] = check_generation(int(table.index[-1]))
    return SavedRun(path, _check_recipe(recipe, path), changes, _numbers(table))


def _from_columns(table: pd.DataFrame, path: Path) -> tuple[dict[str, Any], list[Change]]:
    """The lab of version 0.1.0 wrote only the seed and the parameters that can change."""
    log.warning(
        "%s has no recipe, so it does not say the structure, the agents, their first δ or what was "
        "painted. The defaults are tried; flags set others.",
        path,
    )
    cells = table[[name for name in table if name in PARAMETERS]].map(_value)
    changes = [
        Change(int(generation), name, value)
        for name, column in cells.items()
        for generation, value in column[column != column.shift()].iloc[1:].items()
    ]
    parameters = cells.iloc[:1].to_dict("records")[0]
    parameters["n_agents"] = int(_numbers(table).filter(SHARES).iloc[0].sum()) or None
    start = {"format": RECIPE_FORMAT, "version": "0.1.0", "model": "ReciprocityModel"}
    return start | {"parameters": parameters, "seed": _value(table["seed"].iloc[0])}, changes


def _read_changes(lists: list[object], path: Path) -> list[Change]:
    try:
        listed = (each if isinstance(each, list) else [each] for each in lists)
        return [Change.from_json(fields) for each in listed for fields in each]
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _parse(text: str, path: Path) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(
            f"{path}: the recipe {show(text)} is damaged ({error}). Use the file as it was saved."
        ) from None


def _check_recipe(recipe: Any, path: Path) -> dict[str, Any]:
    format = recipe.get("format") if isinstance(recipe, dict) else None
    if isinstance(format, int) and format > RECIPE_FORMAT:
        raise ValueError(f"{path} is in format {format}, of a later release. Upgrade the package.")
    needed = {"format": int, "model": str, "parameters": dict, "seed": int, "generations": int}
    optional = dict.fromkeys(("defaults", "code", "network"), dict)
    for key, kind in (needed | optional).items():
        if not format or not isinstance(recipe.get(key, {} if key in optional else None), kind):
            raise ValueError(
                f"{path}: its recipe has no proper {key}. Use the file as it was saved."
            )
    for key in "seed", "generations":
        check_integer(f"{path}: {key}", recipe[key])
    return recipe


def _read_table(path: Path) -> pd.DataFrame:
    """The rows in the order of their generations, in any format that a run is saved in."""
    readers = {".parquet": pd.read_parquet, ".pq": pd.read_parquet}
    readers |= {".feather": pd.read_feather, ".arrow": pd.read_feather, ".json": pd.read_json}
    read = readers.get(path.suffix.casefold())
    text = "" if read else read_text(path)  # its errors name the file already
    try:
        table = read(path) if read else _read_cells(text)
    except (ValueError, OSError) as error:
        problem = getattr(error, "strerror", None) or str(error)
        raise ValueError(f"{path}: {problem.strip().rstrip('.')}.") from None
    if "generation" in table:
        generations = pd.to_numeric(table.pop("generation").map(_value), errors="coerce")
        table = table.set_axis(generations)[(generations % 1 == 0).to_numpy()]
        if len(table):
            return table.set_axis(table.index.astype("int64")).sort_index(kind="stable")
    raise ValueError(f"{path} is no saved run: it has no generations. Give the file of --out.")


def _read_cells(text: str) -> pd.DataFrame:
    for index, line in enumerate(islice(split_lines(text), 5 * MAX_TITLE_ROWS)):
        for delimiter in DELIMITERS[:-1]:
            if {"generation", "cooperation"} <= set(map(squash, split_line(line, delimiter))):
                body = io.BytesIO(text.split("\n", index)[-1].encode())
                table = pd.read_csv(
                    body, sep=delimiter, dtype=object, na_filter=False, skipinitialspace=True
                )
                return table.rename(columns=_proper_name)
    return pd.DataFrame()


def _proper_name(heading: str) -> str:
    known = ("generation", "seed", "recipe.start", "recipe.changes", *COLUMNS, *PARAMETERS)
    return next((name for name in known if squash(name) == squash(heading)), heading.strip())


def _numbers(table: pd.DataFrame) -> pd.DataFrame:
    def convert(column: pd.Series) -> pd.Series:
        if column.dtype == object:
            column = column.astype(str).str.replace(",", ".")
        return pd.to_numeric(column, errors="coerce")

    return table[~table.index.duplicated(keep="last")].apply(convert)


def _value(cell: object) -> object:
    return parse_number(cell.strip().replace(",", ".")) if isinstance(cell, str) else cell
