"""Symmetric two-player games, the rules of an encounter, and those rules in words."""

from .game import PERSONALITIES, PRESETS, Game, GameClass, Personality

__all__ = ["PERSONALITIES", "PRESETS", "Game", "GameClass", "Personality"]
