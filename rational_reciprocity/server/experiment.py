"""One run of the model, with what was done to it and what it did."""

import csv
import io
import math
import time
from collections import deque
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ..checks import check_array, check_number, match_name
from ..files.text import spreadsheet_safe
from ..parameters import Parameters
from ..parameters.columns import MEANS, SHARES, trait_columns
from . import pictures
from .classes import agent_classes, is_mix, trait_label, trait_spans
from .controls import describe_change
from .history import History, Row
from .portrait import chart_thresholds
from .prediction import Prediction
from .settings import SPECS, Settings

DENSITY_BINS = 50
DENSITY_DECADES = 3  # the colours run from a share of 0.1% to 100%
MAX_MARKS = 50
_GESTURE_SECONDS = 1.0  # changes to one thing this close together share a mark
_LIVE = [name for name, spec in SPECS.items() if spec.live and name != "game"]


class Experiment:
    def __init__(self, settings: Settings) -> None:
        self.model = settings.model_class(**settings.keywords, rng=settings.seed)
        self.history = History()
        self.prediction = Prediction(self.model)
        self.marks: deque[dict[str, Any]] = deque(maxlen=MAX_MARKS)
        self._last_gesture = ("", -math.inf)
        self._thresholds: tuple[Parameters | None, Row] = None, {}
        self.history.add(self.measure())

    @cached_property
    def geometry(self) -> dict[str, Any]:
        return pictures.geometry(self.model)

    @property
    def thresholds(self) -> Row:
        """Those of the present parameters, which a model may also change by itself."""
        if self._thresholds[0] is not (parameters := self.model.parameters):
            self._thresholds = parameters, chart_thresholds(parameters)
        return self._thresholds[1]

    def advance(self, generations: int, seconds: float) -> None:
        """Run this many generations, or as many as fit into `seconds`, but at least one."""
        deadline = time.perf_counter() + seconds
        for _ in range(generations):
            if not self.model.running:
                raise ValueError("The model has ended its run. Reset starts a new one.")
            self.model.step()
            if self.history.wants(self.model.generation):
                self.history.add(self.measure())
            if time.perf_counter() > deadline:
                break

    def update(self, name: str, value: Any) -> None:
        """Change a live parameter."""
        model, old = self.model, self.model.parameters
        model.update(**{name: value})
        if undo := old.changes_since(model.parameters):
            undo |= {payoff: getattr(old, payoff) for payoff in "RSTP"}  # a game brings its own
            self._replay(name, describe_change(name, value), lambda: model.update(**undo))

    def paint(self, places: Any, value: Any, trait: Any = None) -> None:
        """Set a trait, by default the first, in those at these places whose class allows it."""
        model, spans = self.model, pictures.spans_of(self.model)
        if str(trait) not in spans:
            trait = next(iter(spans)) if trait is None else match_name(trait, spans, "trait")
        value = check_number("The painted value", value, *spans[trait])
        places = check_array("A place", places, 0, model.parameters.n_agents - 1).astype(int)
        agents = pictures.agents_in_order(model)[places]
        if trait == "cooperates":
            value, label = (1, "painted C") if value > 0.5 else (0, "painted D")
        else:
            label = f"painted {trait_label(trait).lower()} = {value:g}"
        if is_mix(model):
            ranges = (trait_spans(cls).get(trait) for cls in agent_classes(model.agent_type))
            allowed = np.array(
                [span is not None and span[0] <= value <= span[1] for span in ranges]
            )
            agents = agents[allowed[model.classes[agents]]]
            if not agents.size:
                raise ValueError("No agent there is of a class that can take this paint.")
        old = model.traits[trait][agents]
        model.traits[trait][agents] = value
        self._replay("paint", label, lambda: model.traits[trait].put(agents, old))

    def _replay(self, gesture: str, label: str, undo: Callable[[], None]) -> None:
        """Let a change show in the present generation, and mark it, unless a class fails at it."""
        try:
            self.model.play()
            self.history.add(self.measure())
        except Exception:
            undo()
            self.model.play()
            raise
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
            row[column] = model.mean_trait(name)
        if is_mix(model):
            row |= model.class_shares
        shares = model.delta_distribution(DENSITY_BINS).astype(np.float32)
        return row | {"context": (model.parameters, self.thresholds, shares)}

    def to_csv(self) -> str:
        """The kept rows and the present one, with the live and own parameters then in force."""
        rows = self.history.rows
        if rows[-1]["generation"] < self.model.generation:
            rows = [*rows, self.measure()]
        measures = [name for name in rows[0] if name != "context"]
        text = io.StringIO()
        writer = csv.writer(text)
        names = [*_LIVE, *self.model.parameters.own]
        writer.writerow(map(spreadsheet_safe, [*measures, *names, "seed"]))
        for row in rows:
            values = ["" if math.isnan(row[name]) else row[name] for name in measures]
            settings = [getattr(row["context"][0], name) for name in names]
            settings = [spreadsheet_safe(v) if isinstance(v, str) else v for v in settings]
            writer.writerow([*values, *settings, self.model.seed])
        return text.getvalue()


def chart_row(row: Row) -> Row:
    """A row as the charts take it: shares for counts, few digits, and None for NaN."""
    short = {"generation": row["generation"]}
    for name in ("cooperation", *(name for name in row if name.startswith(("mean_", "share_")))):
        short[name] = None if math.isnan(row[name]) else round(row[name], 4)
    if "context" in row:  # a predicted row has none
        parameters, lines, shares = row["context"]
        for kind in pictures.PERSONALITY_KEY:
            short[kind["column"]] = round(row[kind["column"]] / parameters.n_agents, 4)
        brightness = 1 + np.log10(shares.clip(min=10.0**-DENSITY_DECADES)) / DENSITY_DECADES
        short |= lines | {"density": pictures.shade_codes(brightness).tolist()}
    return short
