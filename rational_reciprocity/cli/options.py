"""One flag for each parameter."""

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

log = logging.getLogger(__name__)


def add_parameter_flags(
    parser: argparse.ArgumentParser, names: Iterable[str] | None = None
) -> None:
    """Add the flags of the named parameters, or of all, in groups."""
    specs = PARAMETERS if names is None else {name: PARAMETERS[name] for name in names}
    _add_flags(parser, specs)
    if "agent_type" in specs:
        parser.add_argument(
            "--model", metavar="FILE.py:CLASS", help="your own subclass of ReciprocityModel"
        )


def add_own_flags(parser: argparse.ArgumentParser, args: argparse.Namespace) -> None:
    """For --help: the parameters of the classes that `args` name."""
    _add_flags(parser, own_parameters(_all_classes(args), given_model(args), _given_game(args)))


def given_parameters(args: argparse.Namespace) -> dict[str, Any]:
    """The checked values of the parameter flags that were given, those of own classes too."""
    agent_type, model_class = _given_agent_type(args), given_model(args)
    classes, game = _all_classes(args), _given_game(args)
    specs = parameters_for(classes, model_class, game)
    texts = {name: getattr(args, f"parameter_{name}", None) for name in PARAMETERS}
    texts |= args.own_flags(own_parameters(classes, model_class, game))
    loaded = {"game": game, "agent_type": agent_type}
    return {
        name: loaded.get(name) or specs[name].parse(text)
        for name, text in texts.items()
        if text is not None
    }


def given_model(args: argparse.Namespace) -> type | None:
    """The class that --model names."""
    if (text := getattr(args, "model", None)) is None:
        return None
    from ..files.loading import load_class  # --help should wait for neither of these
    from ..model import ReciprocityModel

    if not issubclass(found := load_class(text), ReciprocityModel):
        raise ValueError(
            f"--model takes a subclass of ReciprocityModel, which {found.__name__} is not. "
            "An agent class goes after --agent-type."
        )
    return found


def warn_of_idle_flags(given: Mapping[str, object], model_class: type | None) -> None:
    """Warn of flags without effect. A subclass of the model may have any defaults, so skip it."""
    if model_class is None:
        warn_of_idle(idle_among(given, given), has_own_code(given.get("agent_type")))


def warn_of_idle(reasons: Mapping[str, str], is_own: bool, as_flags: bool = True) -> None:
    unless = ", unless your own code reads it" if is_own else ""
    for name, reason in reasons.items():
        log.warning("%s has no effect %s%s.", flag(name) if as_flags else name, reason, unless)


def has_own_code(*holders: object) -> bool:
    return any(is_users(cls) for holder in holders for cls in classes_of(holder))


def _all_classes(args: argparse.Namespace) -> str | type | Mix | None:
    """The agent type, joined by any classes that a command's own flags name."""
    agent_type = _given_agent_type(args)
    others = args.other_classes(args) if hasattr(args, "other_classes") else []
    return Mix(*dict.fromkeys([*classes_of(agent_type), *others])) if others else agent_type


def _given_agent_type(args: argparse.Namespace) -> str | type | Mix | None:
    if (text := getattr(args, "parameter_agent_type", None)) is None:
        return None
    from ..files.loading import names_classes, read_agent_type

    if not names_classes(text):
        return PARAMETERS["agent_type"].parse(text)
    from ..agents import AGENT_CLASSES

    return read_agent_type(text, AGENT_CLASSES)


def _given_game(args: argparse.Namespace) -> str | type | None:
    if (text := getattr(args, "parameter_game", None)) is None:
        return None
    if ":" not in text and ".py" not in text:
        return PARAMETERS["game"].parse(text)
    from ..files.loading import read_game  # A preset should not wait for the readers.

    return read_game(text)


def _add_flags(parser: argparse.ArgumentParser, specs: Mapping[str, Parameter]) -> None:
    titles = dict.fromkeys(spec.group for spec in specs.values())
    groups = {title: parser.add_argument_group(title) for title in titles}
    for name, spec in specs.items():
        form: dict[str, Any] = {"metavar": {str: "NAME", int: "N"}.get(spec.kind, "X")}
        if spec.kind is bool:
            form = {"action": "store_const", "const": "true"}
        # The prefix keeps parameters apart from a command's own arguments.
        groups[spec.group].add_argument(
            flag(name), dest=f"parameter_{name}", help=_describe(spec).replace("%", "%%"), **form
        )


def _describe(spec: Parameter) -> str:
    choices = list(spec.choices)
    if spec.name == "agent_type":
        choices += ["FILE.py:CLASS", 'a mix such as "0.9*rational + 0.1*bounded"']
    choices += ["FILE.py:CLASS"] if spec.name == "game" else []
    notes = [", ".join(choices)] if choices else []
    if spec.default is not None and spec.kind is not bool:
        notes.append(f"default: {spec.default}")
    return f"{spec.help} ({'; '.join(notes)})".strip() if notes else spec.help
