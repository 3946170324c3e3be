"""What the parameter `game` names: one of the paper's 2×2 games, or an Encounter."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..encounters import Encounter

ENCOUNTERS = ("sequential_dilemma", "trust", "ultimatum", "public_goods", "investment")
USUAL_GROUP_SIZE, MAX_GROUP_SIZE = 5, 2_000


def encounter_of(game: object) -> type[Encounter] | None:
    """The class of this game, or None for a 2×2 game."""
    if isinstance(game, str) and game in ENCOUNTERS:
        from ..encounters.presets import PRESETS  # These load Numba, which is slow.

        return PRESETS[game]
    return game if isinstance(game, type) else None


def build_encounter(cls: type[Encounter], values: dict[str, Any], seats: int | None) -> Encounter:
    """The game with these values of its parameters."""
    from ..encounters.building import build_game  # This loads Numba too.

    return build_game(cls, values, seats)


def has_personalities(game: object) -> bool:
    """Only a 2×2 game has them, and with them thresholds and a choice of equilibria."""
    return not (isinstance(game, type) or game in ENCOUNTERS)


def name_of_game(game: object) -> str:
    return game.__name__ if isinstance(game, type) else str(game)
