"""The file beside a run's data that says how the run was made."""

from __future__ import annotations

import argparse
import hashlib
import json
import logging
import os
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import __version__
from ..parameters import flag
from .output import OutputFile

if TYPE_CHECKING:
    import networkx as nx

    from ..model import ReciprocityModel
    from .run import Plan

log = logging.getLogger(__name__)


class RecipeFile:
    def __init__(self, data: OutputFile) -> None:
        from ..files.saved_runs import RECIPE_ENDING

        self._data, self._is_replacing = data, data.force and data.path.exists()
        self.file = OutputFile(data.name + RECIPE_ENDING, force=True)

    def save(
        self, args: argparse.Namespace, plan: Plan, start: Any, model: ReciprocityModel
    ) -> str:
        """`start` is the parameters that the model began with. Returns what to tell the user."""
        from ..files.saved_runs import describe_start, plain

        recipe = describe_start(type(model), plan.values, plan.seed, __version__)
        defaults = {n: plain(n, value) for n, value in vars(start).items() if n not in plan.values}
        burn_in = min(plan.burn_in, model.generation)  # the run may have ended early
        recipe |= {"generations": model.generation, "burn_in": burn_in, "defaults": defaults}
        if made := [each.to_json() for each in plan.changes if each.generation <= model.generation]:
            recipe["changes"] = made
        if code := named_code(args):
            recipe["code"] = code
        if plan.network:
            file, options, graph = plan.network
            recipe["network"] = {
                "file": self._way_to(file), "options": options, "fingerprint": fingerprint(graph),
            }  # fmt: skip
        if self.file.path.exists() and not self._is_replacing:  # its data may have been renamed
            self.file.path.replace(f"{self.file.path}.old")
            log.warning("Moved the recipe of an earlier run to %s.old.", self.file.name)
        text = json.dumps(recipe, indent=2, default=repr) + "\n"
        self.file.write(lambda path: path.write_text(text, "utf-8"))
        command = repeat_command(self._data.name, code)
        return f"Its seed and parameters are in {self.file.name}. To repeat it: {command}"

    def _way_to(self, file: str) -> str:
        """From the recipe, so that a folder with both can be moved."""
        path = Path(file).expanduser().resolve()
        try:
            return Path(os.path.relpath(path, self.file.path.parent)).as_posix()
        except ValueError:  # another drive
            return path.as_posix()


def named_code(args: argparse.Namespace) -> dict[str, str]:
    """The flags that name a user's code."""
    texts = {"agent_type": args.parameter_agent_type, "model": args.model}
    return {name: text for name, text in texts.items() if ":" in (text or "")}


def repeat_command(name: str, code: Mapping[str, Any]) -> str:
    flags = [(flag(key), str(text)) for key, text in code.items()]
    file = f"./{name}" if name.startswith("-") else name
    return shlex.join(["reciprocity", "repeat", file, *(word for pair in flags for word in pair)])


def fingerprint(graph: nx.Graph) -> str:
    """It covers all that a run depends on: which places are linked."""
    import numpy as np

    places = {node: place for place, node in enumerate(graph)}
    codes = np.sort([places[a] * len(graph) + places[b] for a, b in graph.edges()]).astype("<i8")
    return hashlib.sha256(codes.tobytes() + str(len(graph)).encode()).hexdigest()[:16]
