"""One run of the model, with what was done to it and what it did."""

from __future__ import annotations

import copy
import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...checks import check_array, check_number, match_name
from ...files.changes import Change, read_agents, write_agents
from ...model import ReciprocityModel
from ...parameters import Parameters
from ...parameters.columns import MEANS, SHARES, trait_columns
from ...simulation.members import built_in
from ...simulation.overrides import all_traits_only
from ...theory.scope import is_built_in
from .. import pictures
from ..charts import DENSITY_BINS, marks_with
from ..classes import agent_classes, is_mix, trait_spans
from ..explanations.portrait import chart_thresholds
from ..history import History, Row
from ..settings import Settings
from .prediction import Prediction
from .recipe import Recipe, one_defector

_GESTURE_SECONDS = 1.0  # changes to one thing this close together are one drag


class Experiment:
    """It only goes forwards. `recipe` repeats it, and `settings` are those now in force."""

    def __init__(self, settings: Settings) -> None:
        self.model = model = settings.model_class(**settings.keywords, rng=settings.seed)
        self.settings, self.recipe = settings, Recipe(settings)
        self.history = History()
        self.prediction = Prediction(model)
        self.marks: list[dict[str, Any]] = []
        self.colourings = pictures.colourings(model)
        self._spans = pictures.spans_of(model)
        self._changed_at = -math.inf
        self._thresholds: tuple[Parameters | None, Row] = None, {}
        agent_type = model.parameters.agent_type
        self._counts_quickly = is_built_in(agent_type)
        # Other code may keep count of each round, so then the recipe must hold every one.
        self._forgets = type(model) is ReciprocityModel and all_traits_only(agent_type)
        if settings.initial_actions == "one_defector" and "delta" not in model.traits:
            self._open_with(one_defector(model.parameters))
        self.history.add(self.measure())

    def _open_with(self, paint: tuple[Change, ...]) -> None:
        for change in paint:
            self.model.traits[change.name][read_agents(change.agents)] = change.value
            self.model.play()
        self.prediction.follow(self.model, painted=True)
        self.recipe = replace(self.recipe, opening=paint)

    @cached_property
    def geometry(self) -> dict[str, Any]:
        return pictures.geometry(self.model)

    @property
    def thresholds(self) -> Row:
        """Those of the present parameters, which a model may also change by itself."""
        if self._thresholds[0] is not (parameters := self.model.parameters):
            self._thresholds = parameters, chart_thresholds(parameters)
        return self._thresholds[1]

    def copy(self) -> Experiment:
        """One that can go on by itself. The two share whatever never changes."""
        parameters = self.model.parameters
        shared = [parameters, self.settings, self.recipe, self.marks]
        if parameters.structure not in ("lattice", "well_mixed"):
            shared.append(self.model.graph)
        copies = {id(each): each.copy() for each in (self.history, self.prediction)}
        return copy.deepcopy(self, copies | {id(each): each for each in shared})

    def advance(self, generations: int, seconds: float) -> None:
        """Run this many generations, or as many as fit into `seconds`, but at least one."""
        deadline = time.perf_counter() + seconds
        for _ in range(generations):
            if not self.model.running:
                raise ValueError("The model has ended its run. Reset starts a new one.")
            self.model.step()
            if self.history.wants(generation := self.model.generation):
                self.history.add(self.measure(density=self.history.may_draw(generation)))
            if time.perf_counter() > deadline:
                break

    def measure(self, density: bool = True) -> Row:
        """The present generation's row of data."""
        model = self.model
        row = {name: getattr(model, name) for name in ("generation", *MEANS)}
        if self._counts_quickly:
            row |= {name: getattr(model, name) for name in SHARES}
        else:  # asked for one by one, each count would question all agents anew
            counts = np.bincount(model.personalities, minlength=len(SHARES)).tolist()
            row |= zip(SHARES, counts, strict=True)
        for column, name in trait_columns(self._spans).items():
            row[column] = model.mean_trait(name)
        if is_mix(model):
            row |= built_in(model, "class_shares")
        shares = model.delta_distribution(DENSITY_BINS).astype(np.float32) if density else None
        return row | {"context": (model.parameters, self.thresholds, shares)}

    # Changes, from the visitor's hand or from a recipe

    def update(self, name: str, value: Any) -> None:
        self._by_hand(Change(self.model.generation, name, value))

    def paint(self, places: Any, value: Any, trait: Any = None) -> None:
        """Set a trait, by default the first, in those at these places whose class allows it."""
        model = self.model
        trait, value = self._check_paint(next(iter(self._spans)) if trait is None else trait, value)
        places = check_array("A place", places, 0, model.parameters.n_agents - 1).astype(int)
        agents = pictures.agents_in_order(model)[places.ravel()]
        agents = agents[self._can_take(agents, trait, value)]
        if not agents.size:
            raise ValueError("No agent there is of a class that can take this paint.")
        self._by_hand(Change(model.generation, trait, value, write_agents(agents)))

    def apply(self, change: Change) -> None:
        """Make a change and add it to the recipe, or raise and leave the run as it was."""
        if change.agents:
            self._apply_paint(change)
        else:
            self._apply_value(change)

    def _by_hand(self, change: Change) -> None:
        now, changes = time.monotonic(), self.recipe.changes
        if changes and changes[-1].subject == change.subject:
            is_quick = now - self._changed_at < _GESTURE_SECONDS
            continues = is_quick or changes[-1].generation == change.generation
            change = change._replace(continues=continues)
        self.apply(change)
        self._changed_at = now

    def _apply_value(self, change: Change) -> None:
        model, old = self.model, self.model.parameters
        name, value = self.settings.check_live(change.name, change.value)
        settings = self.settings.changing(name, value)
        if name in vars(old):  # or else its class is not running
            if self._forgets and model.generation == 0:
                recipe = replace(self.recipe, start=settings)
            else:
                recipe = self.recipe.adding(change._replace(name=name, value=value), self._forgets)
            model.update(**{name: value})
            if undo := old.changes_since(model.parameters):
                undo |= {payoff: getattr(old, payoff) for payoff in "RSTP"}  # a game brings its own
                self._play_again(recipe, lambda: model.update(**undo), painted=False)
        self.settings = settings

    def _apply_paint(self, change: Change) -> None:
        model = self.model
        trait, value = self._check_paint(change.name, change.value)
        agents = read_agents(change.agents, model.parameters.n_agents)
        if not self._can_take(agents, trait, value).all():
            raise ValueError(f"Some painted agents are of a class whose {trait} cannot be {value}.")
        recipe = self.recipe.adding(change._replace(name=trait, value=value), self._forgets)
        old = model.traits[trait][agents]
        model.traits[trait][agents] = value
        self._play_again(recipe, lambda: model.traits[trait].put(agents, old), painted=True)

    def _check_paint(self, trait: Any, value: Any) -> tuple[str, float]:
        trait = match_name(trait, self._spans, "trait")
        value = check_number("The painted value", value, *self._spans[trait])
        return trait, int(value > 0.5) if trait == "cooperates" else value

    def _can_take(self, agents: Any, trait: str, value: float) -> Any:
        if not is_mix(self.model):
            return np.ones(len(agents), bool)
        spans = (trait_spans(cls).get(trait) for cls in agent_classes(self.model.agent_type))
        allowed = np.array([span is not None and span[0] <= value <= span[1] for span in spans])
        return allowed[built_in(self.model, "classes")[agents]]

    def _play_again(self, recipe: Recipe, undo: Callable[[], None], painted: bool) -> None:
        """Let a change show in the present generation, and keep it, unless a class fails at it."""
        try:
            self.model.play()
            self.history.add(self.measure())
        except Exception:
            undo()
            self.model.play()
            raise
        self.prediction.follow(self.model, painted)
        if recipe.changes is not self.recipe.changes:
            was_joined = len(recipe.changes) == len(self.recipe.changes)
            self.marks = marks_with(self.marks, recipe.changes[-1], was_joined)
        self.recipe = recipe
