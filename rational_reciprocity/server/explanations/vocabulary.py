"""What the page calls the roles and moves of an Encounter.

The presets have words of their own. A user's game is described by its family and its `describe`.
"""

from collections.abc import Mapping
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from ...encounters import MatrixGame, SequentialGame, matrix_presets, presets
from ...encounters.moves import Role, roles_of
from ...parameters.columns import ROLE_TITLES


class NamedMoves(NamedTuple):
    """The words for a role whose moves have names. Both mappings are by those names."""

    role: str
    phrases: Mapping[str, str]  # what a player does
    measures: Mapping[str, str]  # what the chart calls a move's share


class NumberedMoves(NamedTuple):
    """The words for a role whose moves are numbers."""

    role: str
    verb: str
    measure: str  # what the chart calls the mean move
    share_of: str = ""  # if the number is a share of something, and so reads as a percentage


RoleWords = NamedMoves | NumberedMoves

_DILEMMA = {"D": "defects", "C": "cooperates"}
# By preset, the words for each role. In a symmetric game all seats have one role.
_PRESETS: dict[type, tuple[RoleWords, ...]] = {
    presets.SequentialDilemma: (
        NamedMoves("Leader", _DILEMMA, {"C": "Leaders who cooperate"}),
        NamedMoves("Follower", _DILEMMA, {"C": "Followers who cooperate"}),
    ),
    presets.Trust: (
        NamedMoves(
            "Leader",
            {"keep": "keeps the coin", "send": "sends the coin"},
            {"send": "Leaders who send"},
        ),
        NamedMoves(
            "Follower",
            {"keep": "keeps it all", "return": "returns a share"},
            {"return": "Leaders who are repaid"},
        ),
    ),
    presets.Ultimatum: (
        NumberedMoves("Leader", "offers", "Mean offer", share_of="the pie"),
        NamedMoves("Follower", {"reject": "rejects", "accept": "accepts"}, {"accept": "Accepted"}),
    ),
    presets.PublicGoods: (
        NamedMoves(
            "Player",
            {"defect": "pays nothing", "cooperate": "pays in"},
            {"cooperate": "Players who pay in"},
        ),
    ),
    presets.Investment: (NumberedMoves("Player", "invests", "Mean investment"),),
    matrix_presets.TravellersDilemma: (NumberedMoves("Player", "claims", "Mean claim"),),
    matrix_presets.OptionalDilemma: (
        NamedMoves(
            "Player",
            {"defect": "defects", "abstain": "abstains", "cooperate": "cooperates"},
            {"defect": "Defect", "abstain": "Abstain", "cooperate": "Cooperate"},
        ),
    ),
    matrix_presets.Inspection: (
        NamedMoves(
            "Employer",
            {"inspect": "inspects", "trust": "trusts"},
            {"inspect": "Employers who inspect"},
        ),
        NamedMoves("Worker", {"shirk": "shirks", "work": "works"}, {"work": "Workers who work"}),
    ),
}


def preset_words(game: object, seat: int) -> RoleWords | None:
    """The words for this seat's role, or None in a user's game."""
    roles = _PRESETS.get(type(game))
    if roles is None:
        return None
    return roles[seat] if len(roles) > 1 else roles[0]


def role_name(game: object, seat: int) -> str:
    """Such as "Leader" or "Worker". It is "Player" where the seats do not differ."""
    if words := preset_words(game, seat):
        return words.role
    role = _role_in(game, seat)
    name = role.columns[0].role if role else ""
    return ROLE_TITLES[name].capitalize()


def describe_move(game: Any, seat: int, level: float) -> str:
    """What a player does, such as "offers 10% of the pie"."""
    words = preset_words(game, seat)
    if words is None:
        return _in_users_game(game, seat, level)
    role = _role_in(game, seat)
    assert role  # Every preset lists its moves.
    if isinstance(words, NamedMoves):
        column = role.columns[round(level * (role.n_moves - 1))]
        return words.phrases[str(column.move)]
    levels = np.linspace(0, 1, role.n_moves)
    move = np.interp(level, levels, role.worth[0])
    if words.share_of:
        return f"{words.verb} {move:.0%} of {words.share_of}"
    return f"{words.verb} {move:.3g}"


def verb_of(game: object, seat: int) -> str:
    """The words that go between a player and `name_move`, if any."""
    words = preset_words(game, seat)
    if words is None:
        return "plays"
    if isinstance(words, NamedMoves):
        return ""
    return f"{words.verb}, in % of {words.share_of}" if words.share_of else words.verb


def name_move(game: object, seat: int, move: Any) -> str:
    """One of the moves that a game lists, as the heading of a row or a column."""
    words = preset_words(game, seat)
    if isinstance(words, NamedMoves):
        return words.phrases[move]
    if words and words.share_of:
        return f"{100 * move:.0f}"
    if isinstance(move, Enum):
        return move.name
    if isinstance(move, float):
        return f"{move:.6g}".replace("-", "−")
    return str(move)


def _in_users_game(game: Any, seat: int, level: float) -> str:
    text = str(game.describe(seat, level))
    if type(game).describe not in (MatrixGame.describe, SequentialGame.describe):
        return text
    # These two write "leads: stag" and the like, which does not fit into a sentence.
    _, _, move = text.partition(": ")
    return f"plays {move}"


def _role_in(game: object, seat: int) -> Role | None:
    return next((role for role in roles_of(game) if role.seat in (seat, None)), None)
