"""Reads and names the agents that are given in the shell by their δ, or by their traits."""

import numpy as np

from ..checks import check_number, show
from ..parameters import Mix, Parameters, parse_number

TraitValues = dict[str, float]


def split_traits(text: str) -> tuple[str | None, object]:
    """Split "bounded,1" into "bounded" and 1, and "delta=0.2,mask=1" into None and a dict.

    The traits are taken off from the right, since the path of a class may hold a comma.
    """
    pieces = text.split(",")
    traits = {}  # A number without a name is stored under "".
    while pieces:
        name, _, number = pieces[-1].rpartition("=")
        value = parse_number(number)
        if isinstance(value, str):  # This piece is no number, so it belongs to the class.
            break
        if name.strip() in traits:
            raise ValueError(f"{show(text)} gives a trait twice. Write decimals with a point.")
        traits[name.strip()] = value
        pieces.pop()
    if "" in traits and len(traits) > 1:
        raise ValueError(f"Name every trait in {show(text)}, as in delta=0.2,mask=1.")
    class_name = ",".join(pieces) if pieces else None
    return class_name, traits.get("", traits)


def read_player(text: str, parameters: Parameters, lowest_delta: int) -> TraitValues:
    """All traits of a player that --deltas gives. `lowest_delta` is for the paper's agents."""
    what = "each of --deltas"
    if parameters.agent_type == "rational":
        return {"delta": check_number(what, parse_number(text), lowest_delta, 1)}

    from ..takeover.types import read_type

    class_name, given = split_traits(text)
    if class_name is not None:
        raise ValueError(f"{what} is a δ, or traits as in delta=0.2,envy=1, not {show(text)}.")
    _, traits = read_type(what, given, class_of(parameters))
    return dict(traits)


def class_of(parameters: Parameters) -> type:
    """The players' class. Calling this loads Mesa, which the paper's agents do without."""
    from ..agents import AGENT_CLASSES
    from ..theory.scope import agent_kind, can_be_asked

    agent_type = parameters.agent_type
    if isinstance(agent_type, Mix):
        raise ValueError(f"This command shows players of one class, not of {agent_type}. Give one.")
    if not can_be_asked(agent_type):
        raise ValueError(
            f"This command builds no model, so it cannot ask {agent_kind(agent_type)}. Give a "
            "class that says traits_only = True, and has no __init__, step or advance."
        )
    return AGENT_CLASSES.get(agent_type, agent_type)


def names_of(parameters: Parameters, players: list[TraitValues]) -> list[str]:
    """Each player in words, such as "δ = 0.2" or "Envious(δ = 0.2, envy = 1)"."""
    from ..takeover.types import name_of

    return [name_of((class_of(parameters), traits)) for traits in players]


def as_arrays(players: list[TraitValues]) -> dict[str, np.ndarray]:
    """An array for each trait, with an item for each player."""
    return {name: np.array([traits[name] for traits in players]) for name in players[0]}
