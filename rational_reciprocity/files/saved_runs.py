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

from ..checks import check_integer, is_spelling_of, show, squash
from ..parameters import PARAMETERS, Mix, parse_number
from ..parameters.columns import COLUMNS, SHARES
from ..parameters.sizes import is_graph
from .changes import Change, check_generation
from .text import DELIMITERS, MAX_TITLE_ROWS, read_text, split_line, split_lines

RECIPE_FORMAT = 1
RECIPE_ENDING = ".recipe.json"
# A recipe has this in place of a user's graph or array. The lab's controls use it for a class too.
NOT_STORED = "own"

log = logging.getLogger(__name__)


class SavedRun(NamedTuple):
    path: Path  # of the file with the recipe
    recipe: dict[str, Any]
    changes: list[Change]
    rows: pd.DataFrame | None  # the saved measures by generation, or None if they cannot be read


def describe_start(
    model_class: type, given: Mapping[str, object], seed: int | None, version: str
) -> dict[str, Any]:
    """The part of a recipe that says how the model was built. `given` holds its parameters."""
    return {
        "format": RECIPE_FORMAT,
        "version": version,
        "model": model_class.__name__,
        "parameters": {name: as_stored(name, value) for name, value in sorted(given.items())},
        "seed": seed,
    }


def is_users_object(value: object) -> bool:
    """Whether a parameter's value is one that JSON cannot store."""
    return isinstance(value, type | Mix | np.ndarray) or is_graph(value)


def as_stored(name: str, value: object) -> Any:
    """The value in a recipe: a class's name, or NOT_STORED for a graph or an array."""
    if not is_users_object(value):
        return value
    return getattr(value, "__name__", repr(value)) if name in ("agent_type", "game") else NOT_STORED


def read_saved_run(path: Path) -> SavedRun:
    """Read a run, given the path of either its data or its recipe file."""
    data_path = path.with_name(path.name.removesuffix(RECIPE_ENDING) or path.name)
    recipe_path = data_path.with_name(data_path.name + RECIPE_ENDING)
    if path != recipe_path and not recipe_path.exists():
        return _from_lab(_read_table(data_path), data_path)
    recipe = _check_recipe(_parse_json(read_text(recipe_path), recipe_path), recipe_path)
    changes = _read_changes([recipe.get("changes", [])], recipe_path)
    try:
        table = _read_table(data_path)
    except ValueError as error:
        log.warning("%s The repeat cannot be compared with it.", error)
        return SavedRun(recipe_path, recipe, changes, None)
    if "recipe.start" in table and path != recipe_path:  # a CSV from the lab overwrote a saved run
        return _from_lab(table, data_path)
    return SavedRun(recipe_path, recipe, changes, _as_numbers(table))


def _from_lab(table: pd.DataFrame, path: Path) -> SavedRun:
    """The run in a CSV from the lab, whose columns hold the recipe as JSON.

    "recipe.start" has one filled cell. "recipe.changes" is filled in the rows that have changes.
    """
    if "recipe.start" in table:
        starts = [text for text in table["recipe.start"] if text.strip()]
        if len(starts) != 1:
            raise ValueError(f"{path} has {len(starts)} recipes, not one. Download it again.")
        recipe = _parse_json(starts[0], path)
        cells = table.get("recipe.changes", ())
        changes = _read_changes([_parse_json(text, path) for text in cells if text.strip()], path)
    elif "seed" in table:
        recipe, changes = _from_columns(table, path)
    else:
        raise ValueError(
            f"{path} does not say how it was made, and there is no {path.name}{RECIPE_ENDING} "
            "beside it. Put that file back, or give the flags and the seed to reciprocity run."
        )
    if isinstance(recipe, dict):  # anything else is refused by _check_recipe
        recipe["generations"] = check_generation(int(table.index[-1]))
    return SavedRun(path, _check_recipe(recipe, path), changes, _as_numbers(table))


def _from_columns(table: pd.DataFrame, path: Path) -> tuple[dict[str, Any], list[Change]]:
    """Rebuild a recipe from a CSV of version 0.1.0.

    It has a column for the seed, and for each parameter that could change during the run.
    """
    log.warning(
        "%s has no recipe, so it does not say the structure, the agents, their first δ or what was "
        "painted. The defaults are tried; flags set others.",
        path,
    )
    cells = table[[name for name in table if name in PARAMETERS]].map(_parse_cell)
    changes = []
    for name, column in cells.items():
        new_values = column[column != column.shift()].iloc[1:]
        changes += [Change(int(when), name, value) for when, value in new_values.items()]
    parameters = cells.iloc[:1].to_dict("records")[0]
    # The columns in SHARES count the agents of each personality.
    parameters["n_agents"] = int(_as_numbers(table).filter(SHARES).iloc[0].sum()) or None
    start = {"format": RECIPE_FORMAT, "version": "0.1.0", "model": "ReciprocityModel"}
    seed = _parse_cell(table["seed"].iloc[0])
    return start | {"parameters": parameters, "seed": seed}, changes


def _read_changes(entries: list[object], path: Path) -> list[Change]:
    """Each entry is the JSON of one change, or of a list of changes."""
    try:
        groups = (entry if isinstance(entry, list) else [entry] for entry in entries)
        return [Change.from_json(fields) for group in groups for fields in group]
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _parse_json(text: str, path: Path) -> Any:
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
        default: object = {} if key in optional else None
        if not format or not isinstance(recipe.get(key, default), kind):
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
        generations = pd.to_numeric(table.pop("generation").map(_parse_cell), errors="coerce")
        is_generation = (generations % 1 == 0).to_numpy()  # false for a row of notes or totals
        table = table.set_axis(generations)[is_generation]
        if len(table):
            return table.set_axis(table.index.astype("int64")).sort_index(kind="stable")
    raise ValueError(f"{path} is no saved run: it has no generations. Give the file of --out.")


def _read_cells(text: str) -> pd.DataFrame:
    """Read a CSV as text cells from its header on, or return an empty table if it has no header."""
    # The limit on titles is widened, since blank lines and comments count here too.
    for index, line in enumerate(islice(split_lines(text), 5 * MAX_TITLE_ROWS)):
        for delimiter in DELIMITERS[:-1]:  # all but the space
            headings = set(map(squash, split_line(line, delimiter)))
            if {"generation", "cooperation"} <= headings:
                body = io.BytesIO(text.split("\n", index)[-1].encode())
                table = pd.read_csv(
                    body, sep=delimiter, dtype=object, na_filter=False, skipinitialspace=True
                )
                return table.rename(columns=_proper_name)
    return pd.DataFrame()


def _proper_name(heading: str) -> str:
    """Our own spelling of a heading, which a user may have saved in another case or spacing."""
    known = ("generation", "seed", "recipe.start", "recipe.changes", *COLUMNS, *PARAMETERS)
    return next((name for name in known if is_spelling_of(heading, name)), heading.strip())


def _as_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """The table as numbers, with one row for each generation. Other cells become NaN."""

    def convert(column: pd.Series) -> pd.Series:
        if column.dtype == object:
            column = column.astype(str).str.replace(",", ".")
        return pd.to_numeric(column, errors="coerce")

    return table[~table.index.duplicated(keep="last")].apply(convert)


def _parse_cell(cell: object) -> object:
    return parse_number(cell.strip().replace(",", ".")) if isinstance(cell, str) else cell
