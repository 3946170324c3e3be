"""The rules of an Encounter, as a table of payoffs that is computed from the game itself."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...encounters import ContinuousGame, GroupGame, MatrixGame, SequentialGame
from ...encounters.action_range import ActionRange
from ...encounters.groups import GroupPayoffs
from ...encounters.matrix import PayoffMatrices
from ...encounters.moves import play_of
from ...encounters.payoff_tables import table_of
from ...encounters.sequential import GameTree
from ...kernels.play import Floats
from ...model import ReciprocityModel
from ...simulation.compat import built_in
from ..messages import Reply
from .card.seat import ends_game
from .vocabulary import describe_move, name_move, role_name, verb_of

MAX_ROWS = 8
MAX_COLUMNS = 11
_FEW_ROWS = 4
_ACTIONS_ON_A_RANGE = 5


class Headings(NamedTuple):
    """The rows of a table, or its columns."""

    title: str  # such as "Leader offers"
    labels: list[str]


class Rules(NamedTuple):
    rows: Headings
    columns: Headings
    payoffs: Floats  # [row, column, player]; a symmetric game lists only the player of the rows
    caption: str


def describe_rules(model: ReciprocityModel) -> Reply | None:
    """None for a game with a `play` of its own, which may pay something else than its tables."""
    write = _WRITERS.get(play_of(model.game))
    if write is None:
        return None
    rules = write(model)
    if len(rules.rows.labels) > max(len(rules.columns.labels), _FEW_ROWS):  # There is room across.
        rules = Rules(rules.columns, rules.rows, rules.payoffs.transpose(1, 0, 2), rules.caption)

    rows = _evenly_spaced(len(rules.rows.labels), MAX_ROWS)
    columns = _evenly_spaced(len(rules.columns.labels), MAX_COLUMNS)
    shown = rules.payoffs[np.ix_(rows, columns)]
    caption = rules.caption
    if shown.size < rules.payoffs.size:
        n_rows, n_columns, _ = rules.payoffs.shape
        caption += f" This is a sample of the {n_rows:,} × {n_columns:,} cases."
    return {
        "rows": _sample(rules.rows, rows),
        "columns": _sample(rules.columns, columns),
        "cells": shown.tolist(),
        "caption": caption,
    }


def _rules_in_turns(model: ReciprocityModel) -> Rules:
    game = model.game
    tree = table_of(game, GameTree)
    payoffs = tree.payoffs.reshape(tree.n_moves, tree.n_replies, 2)
    caption = "The leader moves first. A cell shows its payoff, and then the follower's."
    if any(ends_game(tree, move) for move in range(tree.n_moves)):
        caption += " Where all replies pay the same, the follower has no move."
    return Rules(_headings(game, 0, game.first), _headings(game, 1, game.second), payoffs, caption)


def _rules_of_a_matrix(model: ReciprocityModel) -> Rules:
    game = model.game
    matrices = table_of(game, PayoffMatrices)
    actions = matrices.first_actions
    other_actions = matrices.second_actions
    payoffs = matrices.payoffs.reshape(len(actions), len(other_actions), 2)
    if matrices.is_symmetric:
        return _symmetric_rules(game, actions, payoffs[..., 0])
    first = role_name(game, 0).lower()
    second = role_name(game, 1).lower()
    caption = f"Both move at once. A cell shows the {first}'s payoff, and then the {second}'s."
    return Rules(_headings(game, 0, actions), _headings(game, 1, other_actions), payoffs, caption)


def _rules_on_a_range(model: ReciprocityModel) -> Rules:
    game = model.game
    action_range = table_of(game, ActionRange)
    actions = np.linspace(action_range.low, action_range.high, _ACTIONS_ON_A_RANGE)
    own, other = np.meshgrid(actions, actions, indexing="ij")
    rules = _symmetric_rules(game, actions.tolist(), action_range.payoffs_at(game, own, other))
    return rules._replace(caption=f"{rules.caption} Numbers in between count too.")


def _rules_in_groups(model: ReciprocityModel) -> Rules:
    game = model.game
    # `built_in` reads our property of the model, even if a user's subclass has taken its name.
    blocks = built_in(model, "last_round").games  # one for each size of group
    shapes = [block.seats.shape for block in blocks]  # the numbers of groups and of members
    _, size = max(shapes, default=(0, game.group_size))

    choices = Headings("A member", [describe_move(game, 0, level) for level in (0, 1)])
    others = Headings("Cooperators among the others", [str(count) for count in range(size)])
    caption = f"A cell shows what that member earns in a group of {size:,}."
    if len(shapes) > 1:
        caption += " That is the most common size here."
    payoffs = table_of(game, GroupPayoffs, size).by_action
    return Rules(choices, others, payoffs[..., None], caption)


# By the method `play` of each family.
_WRITERS: dict[object, Callable[[ReciprocityModel], Rules]] = {
    SequentialGame.play: _rules_in_turns,
    MatrixGame.play: _rules_of_a_matrix,
    ContinuousGame.play: _rules_on_a_range,
    GroupGame.play: _rules_in_groups,
}


def _symmetric_rules(game: object, actions: Sequence[Any], payoffs: Floats) -> Rules:
    rows = _headings(game, 0, actions, "A")
    columns = _headings(game, 1, actions, "B")
    return Rules(rows, columns, payoffs[..., None], "Both move at once. A cell shows what A earns.")


def _headings(game: object, seat: int, moves: Sequence[Any], player: str = "") -> Headings:
    title = f"{player or role_name(game, seat)} {verb_of(game, seat)}".strip()
    return Headings(title, [name_move(game, seat, move) for move in moves])


def _evenly_spaced(count: int, most: int) -> list[int]:
    """Up to `most` of the positions from 0 to `count` − 1, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def _sample(headings: Headings, positions: list[int]) -> Reply:
    labels = [headings.labels[position] for position in positions]
    return {"title": headings.title, "labels": labels}
