"""Makes each step one whole generation: counted once, checked, and taken back if it fails."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from ..checks import Unavailable
from ..parameters.sizes import lack_of_memory
from . import compat, mesa_internals
from .attributes import adopt_assignments
from .data import collection
from .population.roster import Roster
from .population.state import Stage
from .step_checks import StepChecks


class Clock:
    """Every step runs inside its `_step`, whether Mesa, `run` or the user calls for it."""

    def __init__(self, roster: Roster) -> None:
        self._population, self._model = roster.population, roster.model
        self._checks = StepChecks(roster)
        self._whole_steps, self._is_stepping = 0, False
        self._parents_generation = 0
        # In this step: the generation of the last newborns, and whether their count was ours.
        self._newborns_generation: int | None = None
        self._has_counted = False
        self._has_own_parameters = bool(self._model.parameters.own)
        mesa_internals.route_steps(self._model, self._step, self._advance)
        self._plain_step = mesa_internals.plain_step(self._model)
        # Each step copies this dict. Python 3.11 then reads attributes slowly, unless it is a
        # dict that was built by hand.
        self._model.__dict__ = dict(vars(self._model).items())

    def count_generation(self) -> None:
        """Offspring need new random draws, so count their generation unless the step does."""
        model = self._model
        is_uncounted = model.generation == self._parents_generation
        if is_uncounted and not (self._is_stepping and self._step_counts_last):
            model.generation += 1
            self._has_counted = True
        self._newborns_generation = model.generation
        if not self._is_stepping:
            self._parents_generation = model.generation

    def count_step(self) -> None:
        """Count the generation of a step whose own `reproduce` did not."""
        if self._is_stepping:
            self.count_generation()

    @contextmanager
    def first_generation(self) -> Iterator[None]:
        """Explain what can go wrong while the model is being built."""
        try:
            yield
        except MemoryError:
            raise self._lack_of_memory() from None
        except (AttributeError, RuntimeError) as error:
            cause = error.__cause__ or error  # Mesa wraps what a reporter raises.
            if type(cause) is not AttributeError or cause.obj is not self._model:
                raise
            raise Unavailable(
                f"{cause}. Generation 0 is played and collected inside super().__init__(), so "
                f"set self.{cause.name} before that call."
            ) from error
        self._checks.warn_of_hidden_names()

    @cached_property
    def _step_counts_last(self) -> bool:
        return compat.counts_generations(type(self._model))

    def _advance(self, until: float) -> None:
        try:
            mesa_internals.plain_advance(self._model, until)
        except BaseException:
            mesa_internals.rewind(self._model, self._whole_steps)
            raise

    def _step(self, *args: Any, **kwargs: Any) -> None:
        model, population, steps = self._model, self._population, self._whole_steps
        if self._has_own_parameters:
            adopt_assignments(model)
        attributes, before, start = model.__dict__.copy(), population.save(), model.generation
        collector, changes = model.datacollector, len(model.changes)
        lengths = collection.lengths(collector)
        try:
            self._parents_generation, self._newborns_generation = start, None
            self._is_stepping, self._has_counted, population.stages_run = True, False, Stage.NONE
            self._plain_step(model, *args, **kwargs)
            if self._newborns_generation is not None:
                self._check_count(start)
            if model.generation == start and population.round is not before.round:
                model.generation += 1  # The step has both its own reproduce and its own mutate.
                collection.relabel_since(collector, lengths, model.generation)
            rows = collection.count_rows(collector) - lengths[0]
            self._checks.after_step(before, rows, model.generation - start)
            self._whole_steps = steps + 1
        except BaseException as error:
            for name in vars(model).keys() - attributes:
                del vars(model)[name]
            vars(model).update(attributes)
            population.restore(before)
            del model.changes[changes:]
            collection.truncate(collector, lengths, steps)
            self._whole_steps = steps
            mesa_internals.rewind(model, steps)
            if isinstance(error, MemoryError):
                raise self._lack_of_memory() from None
            raise
        finally:
            self._parents_generation, self._is_stepping = model.generation, False

    def _check_count(self, start: int) -> None:
        """Stop if the step counted a generation that we had counted, or left out one we had not."""
        now, name = self._model.generation, type(self._model).__name__
        has_moved_on = now != self._newborns_generation
        if self._has_counted and has_moved_on and self._population.stages_run != Stage.IN_ONE_CALL:
            problem = "changes self.generation after the model has counted it"
        elif now == start:
            problem = "seemed to count the generation itself, but did not"
        else:
            return
        raise ValueError(
            f"{name}.step {problem}. Count it in the step's first line and nowhere else: "
            "`self.generation += 1`."
        )

    def _lack_of_memory(self) -> ValueError:
        return lack_of_memory(self._population.n_agents, len(self._population.genome.inherited))
