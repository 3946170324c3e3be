"""Writes a run's recipe: the JSON file beside its data, from which `reciprocity repeat` reruns it.

A recipe may also list changes that were made in the lab during the run. This module replays them.
"""

import argparse
import hashlib
import json
import logging
import os
import re
import shlex
import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import networkx as nx
import numpy as np

from .. import __version__
from ..checks import show
from ..files.changes import Change, read_agents
from ..files.saved_runs import RECIPE_ENDING, as_stored, describe_start
from ..model import ReciprocityModel
from ..parameters import Parameters, flag
from .output import OutputFile
from .run import RunPlan

# Even between double quotes, cmd.exe or PowerShell would act on these.
_NOT_QUOTABLE = re.compile(r'[%!$`"“”„\x00-\x1f]|\\$')

log = logging.getLogger(__name__)


class RecipeFile:
    """The recipe beside the file `data`. `save` decides whether an earlier recipe is kept."""

    def __init__(self, data: OutputFile) -> None:
        self._data = data
        self._replaces_data = data.force and data.path.exists()  # The data is not yet written.
        self.file = OutputFile(data.name + RECIPE_ENDING, force=True)

    def save(
        self, args: argparse.Namespace, plan: RunPlan, start: Parameters, model: ReciprocityModel
    ) -> str:
        """Write the recipe, and return what to tell the user. The model began with `start`."""
        recipe = describe_start(type(model), plan.values, plan.seed, __version__)
        recipe["generations"] = model.generation
        recipe["burn_in"] = min(plan.burn_in, model.generation)  # The run may have ended early.
        recipe["defaults"] = {
            name: as_stored(name, value)
            for name, value in vars(start).items()
            if name not in plan.values
        }
        changes_made = [change for change in plan.changes if change.generation <= model.generation]
        if changes_made:
            recipe["changes"] = [change.to_json() for change in changes_made]
        code = _flags_with_code(args)
        if code:
            recipe["code"] = code
        if plan.network:
            recipe["network"] = {
                "file": self._path_to(plan.network.file),
                "options": plan.network.options,
                "fingerprint": fingerprint(plan.network.graph),
            }
        # The user may have renamed an earlier run's data, so its recipe is moved aside.
        if self.file.path.exists() and not self._replaces_data:
            self.file.path.replace(f"{self.file.path}.old")
            log.warning("Moved the recipe of an earlier run to %s.old.", self.file.name)
        text = json.dumps(recipe, indent=2, default=repr) + "\n"
        self.file.write(lambda path: path.write_text(text, "utf-8"))
        command = repeat_command(self._data.name, code)
        return f"Its seed and parameters are in {self.file.name}. To repeat it: {command}"

    def _path_to(self, file: str) -> str:
        """The path from the recipe to `file`, so that a folder with both can be moved."""
        path = Path(file).expanduser().resolve()
        try:
            return Path(os.path.relpath(path, self.file.path.parent)).as_posix()
        except ValueError:  # On Windows, no relative path leads to another drive.
            return path.as_posix()


def _flags_with_code(args: argparse.Namespace) -> dict[str, str]:
    """The flags that name a user's class as FILE.py:CLASS."""
    flags = {
        "agent_type": args.parameter_agent_type,
        "game": args.parameter_game,
        "model": args.model,
    }
    return {name: text for name, text in flags.items() if text and ":" in text}


def repeat_command(name: str, code: Mapping[str, object]) -> str:
    """The shell command that repeats the run in the file `name`.

    `code` names the user's classes by setting, as in {"game": "hunt.py:Hunt"}.
    """
    words = [_quote(f"./{name}" if name.startswith("-") else name, "FILE")]
    for setting, text in code.items():
        words += [_quote(flag(setting), "--FLAG"), _quote(str(text), "FILE.py:CLASS")]
    return " ".join(["reciprocity repeat", *words])


def _quote(word: str, placeholder: str) -> str:
    """The word as this system's shells read it, or the placeholder if no quoting is safe."""
    if sys.platform != "win32":
        return shlex.quote(word)
    if _NOT_QUOTABLE.search(word):
        return placeholder
    return word if re.fullmatch(r"[\w./:\\-]+", word, re.ASCII) else f'"{word}"'


def fingerprint(graph: nx.Graph) -> str:
    """A hash of which places are linked, which is all of a graph that a run depends on."""
    places = {node: place for place, node in enumerate(graph)}
    edge_codes = [places[source] * len(graph) + places[target] for source, target in graph.edges()]
    edge_bytes = np.sort(edge_codes).astype("<i8").tobytes()
    return hashlib.sha256(edge_bytes + str(len(graph)).encode()).hexdigest()[:16]


def schedule(model: ReciprocityModel, changes: Sequence[Change]) -> dict[int, list[Change]]:
    """Group the changes by generation, and check each before the run starts.

    A change with `agents` sets (paints) a trait of those agents. Any other change sets a parameter.
    """
    by_generation = defaultdict(list)
    parameters = model.parameters
    for change in sorted(changes, key=lambda change: change.generation):
        if not change.agents:
            parameters = parameters.updated(type(model), **{change.name: change.value})
        elif change.name in model.traits:
            read_agents(change.agents, parameters.n_agents)  # This refuses agents out of range.
        else:
            raise ValueError(f"The recipe paints {show(change.name)}, which these agents lack.")
        by_generation[change.generation].append(change)
    return dict(by_generation)


def make_changes(model: ReciprocityModel, changes: Sequence[Change]) -> None:
    """Make each change and play again. As in the lab, the generation gets a second row of data."""
    for change in changes:
        if change.agents:
            painted = read_agents(change.agents, model.parameters.n_agents)
            model.traits[change.name][painted] = change.value
        else:
            model.update(**{change.name: change.value})
        model.play()
    if changes:
        model.collect()
