"""The columns of moves in a scan, whose runs may play several games."""

import logging
from collections.abc import Collection

from ...parameters.columns import MoveColumn
from ..check.columns import MOVE_MARK, STATISTICS
from ..store.database import Store

# If a Parameter changes the names of a game's moves, each of its values can add columns.
MAX_SHARE_COLUMNS = 200

log = logging.getLogger(__name__)


class ScanMoves:
    """`by_game` has a list of stored names for each game, in the order of its roles and moves."""

    def __init__(self, store: Store) -> None:
        names = store.move_measures()
        means = [name for name in names if column_of(name).move is None]
        self.n_left_out = 0
        if len(names) - len(means) > MAX_SHARE_COLUMNS:
            self.n_left_out = len(names) - len(means)
            names = means

        self.by_game: list[list[str]] = []
        self.names: list[str] = []
        for name in names:
            if name not in self.names:
                of_game = [other for other in store.measured_with(name) if other in names]
                self.by_game.append(of_game)
                self.names += [other for other in of_game if other not in self.names]

    def headings(self, other_columns: Collection[str]) -> dict[str, str]:
        """The heading for each stored name. It gets underscores while a column's name is taken.

        Longer names choose first. So among the moves "bid" and "bid_low", plays_bid_low is the
        share of the second, and cannot be mistaken for the end of the first one's interval.
        """
        taken = set(other_columns)
        endings = (*STATISTICS, "_n")
        chosen = {}
        for name in sorted(self.names, key=len, reverse=True):
            heading = column_of(name).name
            while any(heading + ending in taken for ending in endings):
                heading += "_"
            taken.update(heading + ending for ending in endings)
            chosen[name] = heading
        return {name: chosen[name] for name in self.names}

    def worth_drawing(self) -> list[str]:
        """The stored names, without the shares that follow from another panel of the figure."""
        drawn = []
        for of_game in self.by_game:
            for role in dict.fromkeys(column_of(name).role for name in of_game):
                names = [name for name in of_game if column_of(name).role == role]
                if len(names) == 2:
                    # The two add up to 1. Where all have one role, the second is `cooperation`.
                    names = names[1:] if role else []
                drawn += names
        return list(dict.fromkeys(drawn))

    def warn(self) -> None:
        if self.n_left_out:
            log.warning(
                "The runs have %d columns for named moves between them, and the limit is %d, so "
                "the tables leave those out. Let the moves keep their names, or be numbers.",
                self.n_left_out,
                MAX_SHARE_COLUMNS,
            )


def column_of(stored_name: str) -> MoveColumn:
    column = MoveColumn.named(stored_name.removeprefix(MOVE_MARK))
    assert column
    return column
