"""One flag for each parameter."""

import argparse
from collections.abc import Iterable
from typing import Any

from ..parameters import PARAMETERS, Parameter, flag


def add_parameter_flags(
    parser: argparse.ArgumentParser, names: Iterable[str] | None = None
) -> None:
    """Add the flags of the named parameters, or of all, in groups."""
    groups: dict[str, Any] = {}
    for name in PARAMETERS if names is None else names:
        spec = PARAMETERS[name]
        if spec.group not in groups:
            groups[spec.group] = parser.add_argument_group(spec.group)
        form: dict[str, Any] = {"metavar": {str: "NAME", int: "N"}.get(spec.kind, "X")}
        if spec.kind is bool:
            form = {"action": "store_const", "const": "true"}
        # The prefix keeps parameters apart from a command's own arguments.
        groups[spec.group].add_argument(
            flag(name), dest=f"parameter_{name}", help=_describe(spec), **form
        )


def given_parameters(args: argparse.Namespace) -> dict[str, Any]:
    """The checked values of the parameter flags that were given."""
    values = {}
    for name, spec in PARAMETERS.items():
        if (text := getattr(args, f"parameter_{name}", None)) is not None:
            is_class = name == "agent_type" and (":" in text or text.endswith(".py"))
            values[name] = _load_class(text) if is_class else spec.parse(text)
    return values


def _load_class(text: str) -> type:
    from ..files.loading import load_agent_type  # --help should not wait for the file readers

    return load_agent_type(text)


def _describe(spec: Parameter) -> str:
    choices = [*spec.choices, "FILE.py:CLASS"] if spec.name == "agent_type" else spec.choices
    notes = [", ".join(choices)] if choices else []
    if spec.default is not None and spec.kind is not bool:
        notes.append(f"default: {spec.default}")
    return f"{spec.help} ({'; '.join(notes)})" if notes else spec.help
