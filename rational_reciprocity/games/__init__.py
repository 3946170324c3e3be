"""The paper's symmetric 2×2 game, how two agents play it, and sentences that explain this."""

from .game import PERSONALITIES, PRESETS, Game, GameClass, Personality

__all__ = ["PERSONALITIES", "PRESETS", "Game", "GameClass", "Personality"]
