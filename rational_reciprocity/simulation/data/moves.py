"""Measures what the players in each role of a game did, in the game's own units."""

from __future__ import annotations

from types import FunctionType
from typing import TYPE_CHECKING

from ...checks import signature_of
from ...encounters.moves import roles_of
from ...parameters.own import is_users
from ..population.encounter_rounds import EncounterRound

if TYPE_CHECKING:
    from ...model import ReciprocityModel


class MoveMeasures:
    """Keeps the roles of the game that was played last. Its Parameters may change its moves."""

    def __init__(self, model: ReciprocityModel) -> None:
        self._model = model
        self._parameters = model.parameters
        self._roles = roles_of(model.referee.game)

    def names(self) -> list[str]:
        return [column.name for role in self._roles for column in role.columns]

    def means(self, played: EncounterRound) -> dict[str, float]:
        """The value of each column that the game had when this round was played."""
        if played.parameters is not self._parameters:
            self._follow(played)
        if not self._roles:
            return {}
        means = {}
        for role, shares in zip(self._roles, played.move_shares(self._roles), strict=True):
            for column, mean in zip(role.columns, role.means(shares), strict=True):
                means[column.name] = mean
        return means

    def _follow(self, played: EncounterRound) -> None:
        game_values = played.parameters.game_values
        if game_values != self._parameters.game_values:
            # After an `update`, the model already has the game of the round to come.
            is_current = game_values == self._model.parameters.game_values
            game = self._model.referee.game if is_current else played.parameters.resolved_game
            self._roles = roles_of(game)
        self._parameters = played.parameters


def users_keywords(model: ReciprocityModel) -> set[str]:
    """The keywords that the user's classes give the model. Tables of runs have columns for them."""
    keywords = set(model.parameters.own)
    for cls in type(model).__mro__:
        constructor = vars(cls).get("__init__")
        if is_users(cls) and isinstance(constructor, FunctionType):
            keywords.update(signature_of(constructor, follow_wrapped=True).parameters)
    return keywords
