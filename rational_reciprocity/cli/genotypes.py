"""Reads an agent that is given in the shell by its δ, or by its traits."""

import numpy as np

from ..checks import show
from ..parameters import parse_number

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


def as_arrays(players: list[TraitValues]) -> dict[str, np.ndarray]:
    """An array for each trait, with an item for each player."""
    return {name: np.array([traits[name] for traits in players]) for name in players[0]}
