"""The lines of the main chart that show what is done in an Encounter, in its own units."""

from collections.abc import Collection
from typing import Any

from ... import palette
from ...encounters.moves import Role, roles_of
from ...model import ReciprocityModel
from ...parameters.columns import MoveColumn
from ...simulation.data.collection import measure_moves
from ..charts import MAX_MOVE_COLUMNS, charted_traits, key_of_move
from .vocabulary import NamedMoves, NumberedMoves, preset_words, role_name

# A line's "label", "meaning" and "colour", and the "move" under which the charts' rows hold it.
# It has a "range" if it is a number in the game's units, and otherwise reads as a percentage.
ChartLine = dict[str, Any]

_FIRST_COLOURS = (palette.GREEN, palette.BLUE, palette.VERMILION, palette.ORANGE, palette.SKY)


def describe_measures(model: ReciprocityModel) -> list[ChartLine]:
    """The list is empty if the moves are unknown or too many. The chart then shows their level."""
    roles = roles_of(model.game)
    needed = {column.name for role in roles for column in role.columns}
    measured = measure_moves(model)  # It lacks a move that a Parameter has added during the run.
    if len(measured) > MAX_MOVE_COLUMNS or not needed.issubset(measured):
        return []
    measures = []
    for role in roles:
        for column, measure in _measures_of(model.game, role).items():
            measures.append(measure | {"move": key_of_move(model.parameters, column.name)})

    taken = [trait["colour"] for trait in charted_traits(model)]
    for measure, colour in zip(measures, _colours(len(measures), taken), strict=False):
        measure["colour"] = colour
    return measures


def _measures_of(game: object, role: Role) -> dict[MoveColumn, ChartLine]:
    seat = role.seat or 0
    words = preset_words(game, seat)
    player = role_name(game, seat).lower()
    first_column = role.columns[0]
    if first_column.move is None:
        return {first_column: _mean_move(role, player, words)}

    most_cooperative_first = role.columns[::-1]
    if isinstance(words, NamedMoves):
        return {
            column: _share(words.measures[move], player, words.phrases[move])
            for column in most_cooperative_first
            if (move := str(column.move)) in words.measures
        }
    # Of two moves, the share of one tells that of the other.
    columns = most_cooperative_first[:1] if len(role.columns) == 2 else most_cooperative_first
    return {column: _share(_label_of(column), player, f"plays {column.move}") for column in columns}


def _mean_move(role: Role, player: str, words: object) -> ChartLine:
    low = float(role.worth.min())
    high = float(role.worth.max())
    if not isinstance(words, NumberedMoves):
        meaning = f"The number that a {player} chooses, on average over this generation's games."
        return {"label": role.columns[0].title, "meaning": meaning, "range": [low, high]}

    meaning = f"What a {player} {words.verb}, on average over this generation's games"
    if words.share_of:
        return {"label": words.measure, "meaning": f"{meaning}, as a share of {words.share_of}."}
    return {"label": words.measure, "meaning": f"{meaning}.", "range": [low, high]}


def _share(label: str, player: str, phrase: str) -> ChartLine:
    return {"label": label, "meaning": f"How often the {player} {phrase}, out of all games."}


def _label_of(column: MoveColumn) -> str:
    if column.role:
        return f"{column.role.capitalize()}: {column.move}"
    return "Players who cooperate" if column.move == "cooperate" else column.title


def _colours(count: int, taken: Collection[str]) -> list[str]:
    """At least `count` colours that the lines of the traits do not have."""
    generated = palette.class_colours(len(palette.SERIES) + count)[len(palette.SERIES) :]
    return [colour for colour in (*_FIRST_COLOURS, *generated) if colour not in taken]
