"""Read the entries of the contest, and hold them to the rules in entry_template.py."""

import ast
import runpy
from pathlib import Path

from rational_reciprocity import Parameter, RationalAgent, ReciprocityModel, Trait

WORLD = {"R": 4.5, "structure": "well_mixed"}
ALLOWED = {"traits_only", "delta", "utility", "subjective_payoffs"}


class _Empty(RationalAgent):
    """Has only what Python gives to every class."""

    annotated: int


# All else that the model asks of an agent or does to it.
FORBIDDEN = set(dir(RationalAgent)) - set(vars(_Empty)) - ALLOWED


class Foul(Exception):
    """An entry breaks a rule."""


def read_entries(files: list[Path]) -> tuple[dict[Path, type], dict[Path, str]]:
    """The class in each file that may enter, and why each of the others may not."""
    entries: dict[Path, type] = {}
    left_out: dict[Path, str] = {}
    names: dict[str, Path] = {}
    codes: dict[str, Path] = {}
    for file in files:
        try:
            entry = read_entry(file)
            name, code = _plain(file.stem), _bare_code(file)
            if name in names:
                raise Foul(f"It has the same name as {names[name]}. Rename one.")
            if code in codes:
                raise Foul(f"It is a copy of {codes[code]}, and would double that one's chances.")
        except Foul as foul:
            left_out[file] = str(foul)
        else:
            entries[file], names[name], codes[code] = entry, file, file
    return entries, left_out


def read_entry(file: Path) -> type:
    """Run the file, check its class, and try that out. A Foul says what is wrong."""
    if file.suffix != ".py" or not file.is_file():
        raise Foul("It is not a file whose name ends in .py.")
    try:
        entry = _find_class(file)
        _check_members(entry)
        # With every offspring a mutant, a short run tries traits from all over their ranges.
        ReciprocityModel(agent_type=entry, n_agents=100, mutation_rate=1, rng=0, **WORLD).run(10)
    except Foul:
        raise
    except (Exception, SystemExit) as error:  # a student's code may raise anything
        raise Foul(f"{type(error).__name__}: {error}") from error
    except KeyboardInterrupt as stop:
        stop.add_note(f"The entry that was being tried is {file}.")
        raise
    return entry


def _find_class(file: Path) -> type:
    members = runpy.run_path(str(file), run_name="entry").values()
    classes = [each for each in members if isinstance(each, type) and each.__module__ == "entry"]
    named = {each for each in classes if _plain(each.__name__) == _plain(file.stem)}
    if len(named) != 1:
        found = ", ".join(each.__name__ for each in classes) or "none"
        raise Foul(f"It needs one class that is named like the file. It has: {found}.")
    return named.pop()


def _check_members(entry: type) -> None:
    if not issubclass(entry, RationalAgent):
        raise Foul(f"{entry.__name__} must be a subclass of RationalAgent.")
    for own_class in entry.__mro__:
        if own_class in RationalAgent.__mro__:
            continue
        for name, member in vars(own_class).items():
            if name in FORBIDDEN:
                raise Foul(f"An entry chooses only what it wants, so it may not have {name}.")
            if isinstance(member, Parameter):
                raise Foul(f"Other entries would share the Parameter {name}. Make it a number.")
    if not isinstance(entry.delta, Trait):
        raise Foul("delta must be a Trait. To fix it, write Trait(0.3, mutation_rate=0).")
    if vars(entry).get("traits_only") is not True:
        raise Foul(f"{entry.__name__} must say traits_only = True.")


def _bare_code(file: Path) -> str:
    """The code without its comments, docstrings, layout and names of classes."""
    tree = ast.parse(file.read_bytes())
    for node in ast.walk(tree):
        if isinstance(node, ast.ClassDef):
            node.name = ""
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = node.body[ast.get_docstring(node) is not None :]
    return ast.dump(tree)


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
