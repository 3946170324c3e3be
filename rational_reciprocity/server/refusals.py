"""Refuse agents and a game that do not go together, with a fix that the page's controls allow.

The model's own errors advise whoever wrote the class. A visitor cannot change it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..parameters.games import name_of_game
from .faults import describe_fault
from .labels import choice_label, game_label, name_of
from .runs.experiment import Experiment
from .settings import SPECS, Settings


class CannotPlay(ValueError):
    """The agents cannot play the game, though other agents or another game would do."""


class _Fix(NamedTuple):
    name: str
    value: object
    advice: str


@contextmanager
def advising(settings: Settings, asked: str) -> Iterator[None]:
    """If these settings fail to start, say what to change before asking for `asked` again."""
    try:
        yield
    except Exception as error:
        fix = next((fix for fix in _fixes(settings, asked) if _starts_with(settings, fix)), None)
        if fix is None:
            raise
        game = settings.parameters.game
        refusal = f"{_agents_label(settings)} cannot play {game_label(game)}"
        if settings.parameters.agent_type != "bounded":  # For those, the reason would repeat it.
            refusal += f". {_reason(error, game)}"
        raise CannotPlay(f"{refusal}. {fix.advice}") from error


def _fixes(settings: Settings, asked: str) -> Iterator[_Fix]:
    """The changes that might help, the mildest first. The value None stands for the lab's own."""
    if asked == "link":
        yield _Fix("agent_type", "rational", "Choose Rational under “Agents”, and then that game.")
    if asked in ("game", "agent_type") and settings.parameters.recognition < 1:
        yield _Fix("recognition", 1.0, "Set “Recognition” to 1 first.")
    if asked in ("game", "scenario"):
        yield _Fix("agent_type", "rational", "Choose Rational under “Agents” first.")
        if own_agents := settings.objects.get("agent_type"):
            yield _Fix("agent_type", None, f"Choose {name_of(own_agents)} under “Agents” first.")
    if asked == "agent_type":
        if own_game := settings.objects.get("game"):
            yield _Fix("game", None, f"Choose {game_label(own_game)} under “Game” first.")
        for game in SPECS["game"].choices:
            yield _Fix("game", game, f"Choose {game_label(game)} under “Game” first.")


def _starts_with(settings: Settings, fix: _Fix) -> bool:
    """Only a trial can tell, since a preference may read anything."""
    try:
        Experiment(settings.changing(fix.name, fix.value))
    except Exception:
        return False
    return True


def _agents_label(settings: Settings) -> str:
    agent_type = settings.parameters.agent_type
    if isinstance(agent_type, str):
        return f"{choice_label('agent_type', agent_type)} agents"
    return name_of(agent_type) if isinstance(agent_type, type) else " + ".join(agent_type.names)


def _reason(error: Exception, game: object) -> str:
    """The error's first sentence. The rest is advice for a programmer."""
    first_sentence = describe_fault(error, "It").partition(". ")[0].removesuffix(".")
    return first_sentence.replace(f"The game {name_of_game(game)} ", "That game ")
