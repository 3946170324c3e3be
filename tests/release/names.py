"""What a program can name: modules' members, their signatures, and the commands' flags."""

import argparse
import inspect
from importlib import import_module

from rational_reciprocity.cli import build_parser


def find(path):
    """The object at "module:name.member"."""
    module, _, names = path.partition(":")
    found = import_module(f"rational_reciprocity{module}")
    for name in names.split("."):
        found = getattr(found, name)
    return found


def arguments_of(thing):
    """The name, kind and default of each argument, or None if it is not a function or a class."""
    if not (inspect.isfunction(thing) or inspect.isclass(thing)) or hasattr(thing, "__members__"):
        return None
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(thing).parameters.values()
    ]


def flags():
    """For each command, its flags and arguments, and how many values each takes."""
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        command: {flag: a.nargs for a in parser._actions for flag in a.option_strings or [a.dest]}
        for command, parser in commands.choices.items()
    }
