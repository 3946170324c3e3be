"""The range of δ that a plot of a run spans, and the thresholds that apply to its agents."""

from typing import TypeAlias

import numpy as np
import pandas as pd

from ..encounters import Encounter
from ..games import Game
from ..model import ReciprocityModel
from ..parameters import Parameters, check_values, classes_of, delta_range, own_parameters
from ..parameters.bins import cell_edges
from ..theory import Trajectory
from ..theory.scope import GAME, is_built_in
from ..theory.thresholds import Thresholds, thresholds_of
from .common import Span

Data: TypeAlias = ReciprocityModel | Trajectory | pd.DataFrame


class Subject:
    """Reads the range and the parameters from a model, a trajectory, or a table and keywords."""

    def __init__(self, data: Data, game: Game | str | None, given: dict[str, object]) -> None:
        self._parameters: Parameters | None = None  # None if the game or the class is unknown
        self._varied: set[str] = set()
        if isinstance(data, pd.DataFrame):
            given = check_values(given)
            agent_type = given.get("agent_type")
            if unused := given.keys() - {*GAME, "agent_type", *own_parameters(agent_type)}:
                raise ValueError(f"{min(unused)} has no bearing on this plot. Leave it out.")
            self.span = _span_of_table(data, agent_type)
            named = _agent_types(data) or data.attrs.get("agent_classes", ())
            if game is not None and ("agent_type" in given or all(map(is_built_in, named))):
                self._parameters = Parameters.create(
                    game=game, **self._read_columns(data, given) | given
                )
            return

        if given:
            raise ValueError(
                f"A model or a trajectory brings its own parameters. Leave {next(iter(given))} out."
            )
        self._parameters = getattr(data, "parameters", None)
        self.span = delta_range(getattr(self._parameters, "agent_type", None))
        game = game or getattr(data, "game", None)
        if game is not None and not isinstance(game, Encounter):
            played = Parameters.create(game=game)
            self._parameters = (self._parameters or played).with_values(
                game=played.game, **played.game_values
            )

    def _read_columns(self, table: pd.DataFrame, given: dict[str, object]) -> dict[str, object]:
        """The class's parameters that have one value in the table. The others are `_varied`."""
        names = [
            n for n in own_parameters(given.get("agent_type")) if n in table and n not in given
        ]
        values = {name: table[name].dropna().unique().tolist() for name in names}
        self._varied = {name for name in names if len(values[name]) > 1}
        return {name: each[0] for name, each in values.items() if len(each) == 1}

    def thresholds(self, **changes: object) -> Thresholds:
        if self._parameters is None or self._varied - changes.keys():
            return None, None
        return thresholds_of(self._parameters.with_values(**changes))

    def depends_on(self, x: str) -> bool:
        return x in ("R", "S", "T", "P", *getattr(self._parameters, "own", ()))

    def thresholds_along(self, x: str, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Some values of the parameter `x`, and a row of δ_C and one of δ_D, with NaN for none."""
        if self._parameters is None or is_built_in(self._parameters.agent_type):
            edges = cell_edges(values)
            values = np.linspace(edges[0], edges[-1], 200)
        # A class is asked only about values that it has met, since it may fail at others.
        found = [self.thresholds(**{x: value}) for value in values.tolist()]
        return values, np.array(found, dtype=float).T


def _agent_types(table: pd.DataFrame) -> list[object]:
    """Names from a scan, or the classes themselves from Mesa's batch_run."""
    return list(table["agent_type"].dropna().unique()) if "agent_type" in table else []


def _span_of_table(table: pd.DataFrame, agent_type: object) -> Span:
    if "delta" in table:  # the centres of bins
        centres = np.unique(table["delta"].dropna())
        if ((centres < 0) | (centres > 1)).any():
            low, high = cell_edges(centres)[[0, -1]].round(12)
            return min(low, 0.0), max(high, 1.0)
        return 0.0, 1.0
    if "delta_range" in table.attrs:
        return tuple(table.attrs["delta_range"])
    types = [each for each in _agent_types(table) if classes_of(each)] or [agent_type]
    if len(spans := {delta_range(each) for each in types}) > 1:
        raise ValueError("The rows are of classes whose δ differs in range. Select those of one.")
    return spans.pop()
