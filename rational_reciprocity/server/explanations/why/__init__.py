"""The panel "Why it works". The page asks for its three parts in turn, while they are on screen.

The words cost next to nothing. The picture and the singular points can take seconds, so all
visitors share them, and only one of them is worked out at a time.
"""

import threading
from collections.abc import Callable, Hashable

from ....checks import show
from ....model import ReciprocityModel
from ....parameters import Parameters
from ....theory.scope import GAME_PARAMETERS, SELECTION_PARAMETERS, is_built_in
from ...faults import describe_fault
from ...messages import Reply
from .maps import describe_maps, sample_of_maps
from .points import describe_points
from .presets import describe_story
from .scope import caveats_of_maps, why_no_maps
from .steps import describe_steps

MAX_KEPT = 64  # A picture takes about 170 kB.

_THEORY: dict[str, Callable[[Parameters], Reply]] = {
    "maps": describe_maps,
    "points": describe_points,
}
_kept: dict[Hashable, Reply] = {}  # the oldest first
_computing = threading.Lock()


def answer(model: ReciprocityModel, question: object) -> Reply:
    """The part that `question` names: "words", "maps" or "points".

    The last two may instead say why they are `left_out`, or that the server is `busy`.
    """
    if question == "words":
        return _words(model)
    if not isinstance(question, str) or question not in _THEORY:
        raise ValueError(f"The panel has words, maps and points, but no {show(question)}.")
    if reason := why_no_maps(model.parameters):
        return {"left_out": reason}
    try:
        return _shared(question, model.parameters)
    except Exception as error:
        return {"left_out": f"The theory has no answer here. {describe_fault(error, 'It')}"}


def _words(model: ReciprocityModel) -> Reply:
    no_maps = why_no_maps(model.parameters)
    return {
        "steps": describe_steps(model),
        "story": describe_story(model),
        "no_maps": no_maps,
        "caveats": [] if no_maps else caveats_of_maps(model),
    }


def _shared(part: str, parameters: Parameters) -> Reply:
    key = (part, _what_the_theory_reads(parameters))
    if kept := _kept.get(key):
        return kept
    # To wait here would halt this visitor's run, so the page asks again instead.
    if not _computing.acquire(blocking=False):
        return {"busy": True}
    try:
        reply = _THEORY[part](parameters)
        _kept[key] = reply
        if len(_kept) > MAX_KEPT:
            del _kept[next(iter(_kept))]
        return reply
    finally:
        _computing.release()


def _what_the_theory_reads(parameters: Parameters) -> Hashable:
    names = ("agent_type", *GAME_PARAMETERS, *SELECTION_PARAMETERS, *parameters.own)
    values = tuple((name, getattr(parameters, name)) for name in names)
    if is_built_in(parameters.agent_type) and not isinstance(parameters.game, type):
        return values
    # A user's code may also read a constant, which a notebook can change between two labs.
    return values, sample_of_maps(parameters)
