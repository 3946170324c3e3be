"""Make the changes of a recipe as the lab made them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..checks import show

if TYPE_CHECKING:
    from ..files.changes import Change
    from ..model import ReciprocityModel


def schedule(model: ReciprocityModel, changes: Sequence[Change]) -> dict[int, list[Change]]:
    """The changes by generation. One that the model could not take is refused now."""
    from ..files.changes import read_agents

    due, parameters = defaultdict(list), model.parameters
    for change in sorted(changes, key=lambda each: each.generation):
        if not change.agents:
            parameters = parameters.updated(type(model), **{change.name: change.value})
        elif change.name in model.traits:
            read_agents(change.agents, parameters.n_agents)
        else:
            raise ValueError(f"The recipe paints {show(change.name)}, which these agents lack.")
        due[change.generation].append(change)
    return dict(due)


def make_changes(model: ReciprocityModel, changes: Sequence[Change]) -> None:
    """Each shows in the generation in which it was made, which gets a second row."""
    from ..files.changes import read_agents

    for change in changes:
        if change.agents:
            painted = read_agents(change.agents, model.parameters.n_agents)
            model.traits[change.name][painted] = change.value
        else:
            model.update(**{change.name: change.value})
        model.play()
    if changes:
        model.collect()
