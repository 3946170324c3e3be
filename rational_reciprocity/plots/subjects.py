"""The range of δ that a plot of a run spans, and the thresholds that apply to its agents."""

from typing import TypeAlias

import numpy as np
import pandas as pd

from ..encounters import Encounter
from ..games import Game
from ..model import ReciprocityModel
from ..parameters import Parameters, check_values, classes_of, delta_range, own_parameters
from ..parameters.bins import cell_edges
from ..parameters.games import PAYOFF_NAMES
from ..theory import Trajectory
from ..theory.scope import GAME_PARAMETERS, is_built_in
from ..theory.threshold_search import Thresholds
from ..theory.thresholds import thresholds_of
from .common import Span, agent_types_in

Data: TypeAlias = ReciprocityModel | Trajectory | pd.DataFrame


class Subject:
    """The agents and the game that some data is about.

    A model or a trajectory has its own parameters. For a table, the user gives them as `game` and
    as `keywords`. The attribute `span` is the range of δ.
    """

    def __init__(self, data: Data, game: Game | str | None, keywords: dict[str, object]) -> None:
        self._parameters: Parameters | None = None  # None if the game or the class is unknown.
        self._varied: set[str] = set()  # The class's parameters that differ between rows.
        self.agent_types = agent_types_in(data)
        if isinstance(data, pd.DataFrame):
            self._read_table(data, game, check_values(keywords))
        elif keywords:
            first = next(iter(keywords))
            raise ValueError(
                f"A model or a trajectory brings its own parameters. Leave {first} out."
            )
        else:
            self._read_run(data, game)

    def _read_table(
        self, table: pd.DataFrame, game: Game | str | None, keywords: dict[str, object]
    ) -> None:
        agent_type = keywords.get("agent_type")
        if agent_type:
            self.agent_types = [agent_type]
        class_parameters = own_parameters(agent_type)
        unused = keywords.keys() - {*GAME_PARAMETERS, "agent_type", *class_parameters}
        if unused:
            raise ValueError(f"{min(unused)} has no bearing on this plot. Leave it out.")
        self.span = _span_of_table(table, agent_type)
        if game is None:
            return
        if "agent_type" not in keywords and not all(map(is_built_in, self.agent_types)):
            return  # The rows are of a user's class, which was not given.

        from_columns = {}
        for name in class_parameters:
            if name in table and name not in keywords:
                values = table[name].dropna().unique().tolist()
                if len(values) == 1:
                    from_columns[name] = values[0]
                elif len(values) > 1:
                    self._varied.add(name)
        self._parameters = Parameters.create(game=game, **from_columns, **keywords)

    def _read_run(self, run: ReciprocityModel | Trajectory, game: Game | str | None) -> None:
        self._parameters = getattr(run, "parameters", None)
        self.span = delta_range(getattr(self._parameters, "agent_type", None))
        game = game or getattr(run, "game", None)
        # Parameters cannot be made from an Encounter object, so the run's are left as they are.
        if game is not None and not isinstance(game, Encounter):
            of_game = Parameters.create(game=game)
            parameters = self._parameters or of_game
            self._parameters = parameters.with_values(game=of_game.game, **of_game.game_values)

    def thresholds(self, **changes: object) -> Thresholds:
        """δ_C and δ_D with these `changes`. Both are None if the rows differ in another parameter.

        Only the parameters that the agents' class declares are compared between rows.
        """
        if self._parameters is None or self._varied - changes.keys():
            return None, None
        return thresholds_of(self._parameters.with_values(**changes))

    def depends_on(self, x: str) -> bool:
        """Whether `x` is a parameter that can move the thresholds."""
        return x in (*PAYOFF_NAMES, *getattr(self._parameters, "own", ()))

    def thresholds_along(self, x: str, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return values of `x`, and an array with δ_C and δ_D at them as rows, NaN if unknown."""
        # Built-in agents get a smooth curve. A user's class may fail at values it was not run with.
        if self._parameters is None or is_built_in(self._parameters.agent_type):
            edges = cell_edges(values)
            values = np.linspace(edges[0], edges[-1], 200)
        thresholds = [self.thresholds(**{x: value}) for value in values.tolist()]
        return values, np.array(thresholds, dtype=float).T


def _span_of_table(table: pd.DataFrame, agent_type: object) -> Span:
    """The range of δ: from the table's bins, or a model's note in its `attrs`, or the class."""
    if "delta" in table:
        centres = np.unique(table["delta"].dropna())
        if ((centres < 0) | (centres > 1)).any():
            low, high = cell_edges(centres)[[0, -1]].round(12)
            return min(low, 0.0), max(high, 1.0)
        return 0.0, 1.0
    if "delta_range" in table.attrs:
        return tuple(table.attrs["delta_range"])
    classes = [value for value in agent_types_in(table) if classes_of(value)] or [agent_type]
    spans = {delta_range(cls) for cls in classes}
    if len(spans) > 1:
        raise ValueError("The rows are of classes whose δ differs in range. Select those of one.")
    return spans.pop()
