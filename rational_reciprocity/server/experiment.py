"""One run of the model, with what was done to it and what it did."""

import csv
import io
import math
import time
from collections import deque
from functools import cached_property
from typing import Any

import numpy as np

from ..checks import check_array, check_number
from ..model import ReciprocityModel
from ..parameters import Parameters
from ..parameters.columns import MEANS, SHARES, trait_columns
from . import pictures
from .controls import describe_change
from .explorer import thresholds
from .history import History, Row
from .prediction import Prediction
from .settings import SPECS

DENSITY_BINS = 50
DENSITY_DECADES = 3  # the colours run from a share of 0.1% to 100%
MAX_MARKS = 50
_GESTURE_SECONDS = 1.0  # changes to one thing this close together share a mark
_LIVE = [name for name, spec in SPECS.items() if spec.live and name != "game"]


class Experiment:
    def __init__(self, parameters: Parameters, seed: int) -> None:
        self.model = ReciprocityModel(**vars(parameters), rng=seed)
        self.history = History()
        self.prediction = Prediction(parameters)
        self.marks: deque[dict[str, Any]] = deque(maxlen=MAX_MARKS)
        self._last_gesture = ("", -math.inf)
        self._thresholds = thresholds(self.model.game)
        self.history.add(self.measure())

    @cached_property
    def geometry(self) -> dict[str, Any]:
        return pictures.geometry(self.model)

    def advance(self, generations: int, seconds: float) -> None:
        """Run this many generations, or as many as fit into `seconds`, but at least one."""
        deadline = time.perf_counter() + seconds
        for _ in range(generations):
            self.model.step()
            if self.history.wants(self.model.generation):
                self.history.add(self.measure())
            if time.perf_counter() > deadline:
                break

    def update(self, name: str, value: Any) -> None:
        """Change a live parameter."""
        before = len(self.model.changes)
        self.model.update(**{name: value})
        if len(self.model.changes) > before:
            self._thresholds = thresholds(self.model.game)
            self._replay(name, describe_change(name, value))

    def paint(self, places: Any, value: Any) -> None:
        """Give the agents at these places in the picture a δ, or bounded ones an action."""
        trait = pictures.inherited_trait(self.model)
        value = check_number("The painted value", value, 0, 1)
        places = check_array("A place", places, 0, self.model.parameters.n_agents - 1).astype(int)
        if trait == "cooperates":
            value, label = (1, "painted C") if value > 0.5 else (0, "painted D")
        else:
            label = f"painted δ = {value:g}"
        self.model.traits[trait][pictures.agents_in_order(self.model)[places]] = value
        self._replay("paint", label)

    def _replay(self, gesture: str, label: str) -> None:
        """Let a change show in the present generation, and mark it."""
        self.model.play()
        self.history.add(self.measure())
        self.prediction.follow(self.model, painted=gesture == "paint")

        generation, now = self.model.generation, time.monotonic()
        last, last_time = self._last_gesture
        if gesture == last and (
            now - last_time < _GESTURE_SECONDS or self.marks[-1]["generation"] == generation
        ):
            generation = self.marks.pop()["generation"]
        self.marks.append({"generation": generation, "label": label})
        self._last_gesture = gesture, now

    def measure(self) -> Row:
        """The present generation's row of data."""
        model = self.model
        # Asked for one by one, each count would question all agents of a user's class anew.
        counts = np.bincount(model.personalities, minlength=len(SHARES)).tolist()
        row = {name: getattr(model, name) for name in ("generation", *MEANS)}
        row |= zip(SHARES, counts, strict=True)
        for column, name in trait_columns(model.traits).items():
            row[column] = float(model.traits[name].mean())
        shares = model.delta_distribution(DENSITY_BINS).astype(np.float32)
        return row | {"context": (model.parameters, self._thresholds, shares)}

    def to_csv(self) -> str:
        """The kept rows and the present one, each with the live parameters then in force."""
        rows = self.history.rows
        if rows[-1]["generation"] < self.model.generation:
            rows = [*rows, self.measure()]
        measures = [name for name in rows[0] if name != "context"]
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow([*measures, *_LIVE, "seed"])
        for row in rows:
            values = ["" if math.isnan(row[name]) else row[name] for name in measures]
            settings = [getattr(row["context"][0], name) for name in _LIVE]
            writer.writerow([*values, *settings, self.model.seed])
        return text.getvalue()


def chart_row(row: Row) -> Row:
    """A row as the charts take it: shares for counts, few digits, and None for NaN."""
    short = {"generation": row["generation"]}
    for name in ("cooperation", *(name for name in row if name.startswith("mean_"))):
        short[name] = None if math.isnan(row[name]) else round(row[name], 4)
    if "context" in row:  # a predicted row has none
        parameters, lines, shares = row["context"]
        for kind in pictures.PERSONALITY_KEY:
            short[kind["column"]] = round(row[kind["column"]] / parameters.n_agents, 4)
        brightness = 1 + np.log10(shares.clip(min=10.0**-DENSITY_DECADES)) / DENSITY_DECADES
        short |= lines | {"density": pictures.shade_codes(brightness).tolist()}
    return short
