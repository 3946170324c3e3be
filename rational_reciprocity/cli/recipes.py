"""A run's recipe: the file beside its data that says how it was made, and the changes in it."""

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
from ..files.saved_runs import RECIPE_ENDING, describe_start, plain
from ..model import ReciprocityModel
from ..parameters import Parameters, flag
from .output import OutputFile
from .run import Plan

# Even between double quotes, cmd.exe or PowerShell would act on these.
_NOT_QUOTABLE = re.compile(r'[%!$`"“”„\x00-\x1f]|\\$')

log = logging.getLogger(__name__)


class RecipeFile:
    def __init__(self, data: OutputFile) -> None:
        self._data, self._is_replacing = data, data.force and data.path.exists()
        self.file = OutputFile(data.name + RECIPE_ENDING, force=True)

    def save(
        self, args: argparse.Namespace, plan: Plan, start: Parameters, model: ReciprocityModel
    ) -> str:
        """`start` is the parameters that the model began with. Returns what to tell the user."""
        recipe = describe_start(type(model), plan.values, plan.seed, __version__)
        defaults = {n: plain(n, value) for n, value in vars(start).items() if n not in plan.values}
        burn_in = min(plan.burn_in, model.generation)  # the run may have ended early
        recipe |= {"generations": model.generation, "burn_in": burn_in, "defaults": defaults}
        if made := [each.to_json() for each in plan.changes if each.generation <= model.generation]:
            recipe["changes"] = made
        flags = {
            "agent_type": args.parameter_agent_type,
            "game": args.parameter_game,
            "model": args.model,
        }
        if code := {name: text for name, text in flags.items() if text and ":" in text}:
            recipe["code"] = code
        if plan.network:
            file, options, graph = plan.network
            recipe["network"] = {
                "file": self._path_to(file), "options": options, "fingerprint": fingerprint(graph),
            }  # fmt: skip
        if self.file.path.exists() and not self._is_replacing:  # its data may have been renamed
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
        except ValueError:  # another drive
            return path.as_posix()


def repeat_command(name: str, code: Mapping[str, object]) -> str:
    words = [_quote(f"./{name}" if name.startswith("-") else name, "FILE")]
    for key, text in code.items():
        words += [_quote(flag(key), "--FLAG"), _quote(str(text), "FILE.py:CLASS")]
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
    codes = np.sort([places[a] * len(graph) + places[b] for a, b in graph.edges()]).astype("<i8")
    return hashlib.sha256(codes.tobytes() + str(len(graph)).encode()).hexdigest()[:16]


def schedule(model: ReciprocityModel, changes: Sequence[Change]) -> dict[int, list[Change]]:
    """The changes by generation. One that the model could not take is refused now."""
    due, parameters = defaultdict(list), model.parameters
    for change in sorted(changes, key=lambda each: each.generation):
        if not change.agents:
            parameters = parameters.updated(type(model), **{change.name: change.value})
        elif change.name in model.traits:
            read_agents(change.agents, parameters.n_agents)
        else:
            raise ValueError(f"The recipe paints {show(change.name)}, which these agents lack.")
        due[change.generation].append(change)
    return dict(due)


def make_changes(model: ReciprocityModel, changes: Sequence[Change]) -> None:
    """Make the changes and replay the present generation, which gets a second row of data."""
    for change in changes:
        if change.agents:
            painted = read_agents(change.agents, model.parameters.n_agents)
            model.traits[change.name][painted] = change.value
        else:
            model.update(**{change.name: change.value})
        model.play()
    if changes:
        model.collect()
