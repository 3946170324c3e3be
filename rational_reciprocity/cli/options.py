"""Gives each parameter of the model a flag, and reads those flags.

A built-in parameter's text is stored as `args.parameter_NAME`, apart from a command's other flags.
Own parameters are those that a user's class or an Encounter declares. `parser.Parser` sets their
flags aside, and attaches the function `args.own_flags`. It takes the names of the own parameters,
returns {name: text} for those that were given, and exits with an error at any other unknown flag.
"""

import argparse
import logging
from collections.abc import Iterable, Mapping
from typing import Any

from ..parameters import (
    PARAMETERS,
    Mix,
    Parameter,
    classes_of,
    flag,
    own_parameters,
    parameters_for,
)
from ..parameters.effects import idle_among
from ..parameters.own import is_users
from .networks import is_tie_flag, take_tie_flag

_METAVARS = {str: "NAME", int: "N"}

log = logging.getLogger(__name__)


def add_parameter_flags(
    parser: argparse.ArgumentParser, names: Iterable[str] | None = None, takes_model: bool = True
) -> None:
    """Add the flags of the named parameters, or of all, in groups, and --model with agents."""
    specs = PARAMETERS if names is None else {name: PARAMETERS[name] for name in names}
    _add_flags(parser, specs)
    if takes_model and "agent_type" in specs:
        parser.add_argument(
            "--model", metavar="FILE.py:CLASS", help="your own subclass of ReciprocityModel"
        )


def add_own_flags(parser: argparse.ArgumentParser, args: argparse.Namespace) -> None:
    """Add flags for the own parameters of the classes that `args` name, for --help to list."""
    specs = own_parameters(_all_classes(args), given_model(args), _given_game(args))
    _add_flags(parser, {name: spec for name, spec in specs.items() if not is_tie_flag(args, name)})


def given_parameters(args: argparse.Namespace) -> dict[str, Any]:
    """The checked values of the parameter flags that were given, own parameters included."""
    agent_type = _given_agent_type(args)
    model_class = given_model(args)
    classes = _all_classes(args)
    game = _given_game(args)
    specs = parameters_for(classes, model_class, game)
    texts = {name: getattr(args, f"parameter_{name}", None) for name in PARAMETERS}
    own_names = own_parameters(classes, model_class, game)
    texts |= args.own_flags(own_names)
    texts |= take_tie_flag(args, own_names)
    # These two may name a class in a user's file. `parse` cannot load one, so it is loaded above.
    loaded = {"game": game, "agent_type": agent_type}
    return {
        name: loaded.get(name) or specs[name].parse(text)
        for name, text in texts.items()
        if text is not None
    }


def given_model(args: argparse.Namespace) -> type | None:
    """The class that --model names."""
    text = getattr(args, "model", None)
    if text is None:
        return None
    from ..files.loading import load_class
    from ..model import ReciprocityModel

    model_class = load_class(text)
    if not issubclass(model_class, ReciprocityModel):
        raise ValueError(
            f"--model takes a subclass of ReciprocityModel, which {model_class.__name__} is not. "
            "An agent class goes after --agent-type."
        )
    return model_class


def warn_of_idle_flags(given: Mapping[str, object], model_class: type | None) -> None:
    """Warn of idle flags, which are those that have no effect beside the other settings.

    With a subclass of the model there is no warning, since it may have other defaults.
    """
    if model_class is None:
        # `given` supplies both the names to check and the run's values. The rest are defaults.
        reasons = idle_among(given, in_force=given)
        warn_of_idle(reasons, has_users_class(given.get("agent_type")))


def warn_of_idle(reasons: Mapping[str, str], has_users_code: bool, as_flags: bool = True) -> None:
    """Log the reason why each of these parameters has no effect."""
    unless = ", unless your own code reads it" if has_users_code else ""
    for name, reason in reasons.items():
        log.warning("%s has no effect %s%s.", flag(name) if as_flags else name, reason, unless)


def has_users_class(*values: object) -> bool:
    """Whether any of these values is a user's class, or a Mix that has one."""
    return any(is_users(cls) for value in values for cls in classes_of(value))


def _all_classes(args: argparse.Namespace) -> str | type | Mix | None:
    """The agent type, mixed with any classes that other flags name, such as --mutant."""
    agent_type = _given_agent_type(args)
    # Only `fixation` attaches `other_classes`. It lists the classes that its types name.
    others = args.other_classes(args) if hasattr(args, "other_classes") else []
    if not others:
        return agent_type
    return Mix(*dict.fromkeys([*classes_of(agent_type), *others]))


def _given_agent_type(args: argparse.Namespace) -> str | type | Mix | None:
    text = getattr(args, "parameter_agent_type", None)
    if text is None:
        return None
    from ..files.loading import names_classes, read_agent_type

    if not names_classes(text):
        return PARAMETERS["agent_type"].parse(text)
    from ..agents import AGENT_CLASSES

    return read_agent_type(text, AGENT_CLASSES)


def _given_game(args: argparse.Namespace) -> str | type | None:
    text = getattr(args, "parameter_game", None)
    if text is None:
        return None
    if ":" not in text and ".py" not in text:
        return PARAMETERS["game"].parse(text)
    from ..files.loading import read_game

    return read_game(text)


def _add_flags(parser: argparse.ArgumentParser, specs: Mapping[str, Parameter]) -> None:
    titles = dict.fromkeys(spec.group for spec in specs.values())
    groups = {title: parser.add_argument_group(title) for title in titles}
    for name, spec in specs.items():
        options: dict[str, Any] = {"metavar": _METAVARS.get(spec.kind, "X")}
        if spec.kind is bool:
            options = {"action": "store_const", "const": "true"}  # Every flag is stored as text.
        text = _help_of(spec).replace("%", "%%")
        groups[spec.group].add_argument(flag(name), dest=f"parameter_{name}", help=text, **options)


def _help_of(spec: Parameter) -> str:
    """The parameter's help, followed by its choices and its default."""
    choices = list(spec.choices)
    if spec.name == "agent_type":
        choices += ["FILE.py:CLASS", 'a mix such as "0.9*rational + 0.1*bounded"']
    if spec.name == "game":
        choices.append("FILE.py:CLASS")
    notes = [", ".join(choices)] if choices else []
    if spec.default is not None and spec.kind is not bool:
        notes.append(f"default: {spec.default}")
    return f"{spec.help} ({'; '.join(notes)})".strip() if notes else spec.help
