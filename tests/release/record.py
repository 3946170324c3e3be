"""Record a release. With it installed, run: python -m tests.release.record FOLDER"""

import inspect
import json
import sys
from importlib import import_module
from pathlib import Path

from rational_reciprocity import ReciprocityModel

from .names import arguments_of, find, flags
from .results import RESULTS, result_of
from .runs import RUNS, history_of

# The manual's examples import these too.
OTHER_NAMES = {
    ".agents": ["RationalAgent", "BoundedAgent"],
    ".model": ["ReciprocityModel"],
    ".games": ["Game", "GameClass", "Personality", "PERSONALITIES", "PRESETS"],
    ".palette": ["COOPERATION", "DELTA", "DELTA_C", "DELTA_D", "PERSONALITY_COLOURS", "SERIES"],
    ".cli": ["main"],
}


def public_paths():
    for module in ("", ".batch", ".plots", ".server", ".takeover", ".theory"):
        for name in import_module(f"rational_reciprocity{module}").__all__:
            yield (path := f"{module}:{name}")
            if inspect.isclass(found := find(path)):
                ours = [c for c in found.__mro__ if c.__module__.startswith("rational_reciprocity")]
                members = {member for c in ours for member in vars(c) if member[0] != "_"}
                yield from (f"{path}.{member}" for member in sorted(members))
    for module, names in OTHER_NAMES.items():
        yield from (f"{module}:{name}" for name in names)


def write(path, entries):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def rounded(history):
    return {column: [round(value, 12) for value in values] for column, values in history.items()}


def record_new(path, names, compute):
    """Only what no earlier release has recorded, since those recordings are tested too."""
    earlier = Path(__file__).parent.glob(f"*/{path.name}")
    known = {name for file in earlier for name in json.loads(file.read_text())}
    if new := {name: rounded(compute(name)) for name in names if name not in known}:
        write(path, new)


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir()
    record_new(folder / "histories.json", RUNS, history_of)
    record_new(folder / "results.json", RESULTS, result_of)
    write(folder / "names.json", {path: arguments_of(find(path)) for path in public_paths()})
    write(folder / "flags.json", flags())
    write(folder / "defaults.json", vars(ReciprocityModel().parameters))
