"""Wraps each step of the model: counts its generations, checks it, and undoes it if it fails."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from ..checks import Unavailable
from ..parameters.own import is_users
from ..parameters.sizes import lack_of_memory
from . import compat, mesa_internals
from .attributes import adopt_assignments
from .data import collection
from .population import stages
from .population.roster import Roster
from .step_checks import StepChecks


class Clock:
    """Every step runs inside `Clock._step`, whether Mesa, `run` or the user calls for it.

    A generation's random draws follow from its number, so each batch of offspring needs a new one.
    The built-in `step` adds 1 to `model.generation` in its first line. A user's own `step` may do
    that at its end, or not at all. The clock therefore adds 1 itself whenever offspring would
    otherwise repeat their parents' draws.
    """

    def __init__(self, model: Any) -> None:
        """Take the place of `model.step`. Do so before Mesa's `__init__`, which schedules it."""
        mesa_internals.check_that_step_is_called()
        self._model = model
        self._models_step = model.step
        model.step = self._step

        self._finished_steps = 0
        self._is_stepping = False
        self._parents_generation = 0  # Offspring need a later generation than this.
        # If a user's step has not raised `generation` by the time of its first births, then either
        # the clock has done so, or it expects the step to do so further on.
        self._has_counted = False
        self._expects_step_to_count = False

    @contextmanager
    def first_generation(self, roster: Roster) -> Iterator[None]:
        """Get ready to step, and explain what can go wrong while generation 0 is played."""
        model = self._model
        self._population = roster.population
        self._log = roster.population.stage_log
        self._checks = StepChecks(roster)
        self._has_own_parameters = bool(model.parameters.own)
        # Mesa's method that counts a step and calls it. It is unbound, so it takes the model.
        self._mesas_loop = mesa_internals.replace_loop(model, self._run_mesas_loop)
        # Each step copies the model's dict of attributes. Once that dict has been asked for, Python
        # 3.11 reads the attributes slowly, unless it is replaced by an ordinary dict.
        model.__dict__ = dict(vars(model).items())
        try:
            yield
        except MemoryError:
            raise self._lack_of_memory() from None
        except (AttributeError, RuntimeError) as error:
            cause = error.__cause__ or error  # Mesa wraps what a reporter raises.
            if type(cause) is not AttributeError or cause.obj is not model:
                raise
            # A hook or a reporter has read an attribute that the subclass has not set yet.
            raise Unavailable(
                f"{cause}. Generation 0 is played and collected inside super().__init__(), so "
                f"set self.{cause.name} before that call."
            ) from error
        self._checks.warn_of_hidden_names()

    def before_reproduction(self) -> None:
        """Begin a new generation, unless the offspring belong to one that has just begun."""
        if self._is_stepping:
            self._count_for(stages.INHERITANCE)
            return
        if self._model.generation == self._parents_generation:
            self._model.generation += 1
        self._parents_generation = self._model.generation

    def before_mutation(self) -> None:
        """Begin a new generation, if a user's own `reproduce` has bypassed the clock."""
        if self._is_stepping:
            self._count_for(stages.MUTATION)

    def _count_for(self, stage: int) -> None:
        """Within a step, raise `generation` if this stage would repeat an earlier one's draws."""
        model = self._model
        if self._log.was_followed_by_games(stage, model.generation):
            model.generation += 1  # The step goes through the stages once more.
        elif model.generation == self._parents_generation:
            if self._step_counts_last:
                self._expects_step_to_count = True
            else:
                model.generation += 1
                self._has_counted = True

    @cached_property
    def _step_counts_last(self) -> bool:
        """Whether the user's `step` has a line that raises `generation`, which is still to come."""
        return compat.counts_generations(type(self._model))

    def _run_mesas_loop(self, *args: Any, **kwargs: Any) -> None:
        """Mesa counts a step before it calls `_step`. After an error, set that count back."""
        try:
            self._mesas_loop(self._model, *args, **kwargs)
        except BaseException:
            mesa_internals.rewind(self._model, self._finished_steps)
            raise

    def _step(self, *args: Any, **kwargs: Any) -> None:
        model = self._model
        population = self._population
        if self._has_own_parameters:
            adopt_assignments(model)

        # All that is needed to take the step back.
        attributes = model.__dict__.copy()
        before = population.save()
        start = model.generation
        steps = self._finished_steps
        n_changes = len(model.changes)
        collector = model.datacollector
        n_rows = collection.count_rows(collector)
        table_rows = collection.count_table_rows(collector)
        try:
            self._is_stepping = True
            self._parents_generation = start
            self._has_counted = self._expects_step_to_count = False
            self._log.clear()

            self._models_step(*args, **kwargs)

            if self._has_counted or self._expects_step_to_count:
                self._check_count(start)
            if model.generation == start and population.round is not before.round:
                # The step played new games, but its own reproduce and mutate bypassed the clock.
                model.generation += 1
                collection.relabel_from(collector, n_rows, model.generation)
            n_new_rows = collection.count_rows(collector) - n_rows
            self._checks.after_step(before, n_new_rows, model.generation - start)
            self._finished_steps = steps + 1
        except BaseException as error:
            for name in vars(model).keys() - attributes:
                del vars(model)[name]
            vars(model).update(attributes)
            population.restore(before)
            del model.changes[n_changes:]
            collection.truncate(collector, n_rows, table_rows, steps)
            self._finished_steps = steps
            mesa_internals.rewind(model, steps)
            if isinstance(error, MemoryError):
                raise self._lack_of_memory() from None
            raise
        finally:
            self._parents_generation = model.generation
            self._is_stepping = False

    def _check_count(self, start: int) -> None:
        """Raise an error if both the clock and the user's step raised `generation`, or neither."""
        now = self._model.generation
        if self._has_counted and self._log.generation_of_births not in (None, now):
            problem = "changes self.generation after the model has counted it"
        elif now == start:
            problem = "seemed to count the generation itself, but did not"
        else:
            return
        raise ValueError(
            f"{type(self._model).__name__}.step {problem}. Count it in the step's first line and "
            "nowhere else: `self.generation += 1`."
        )

    def _lack_of_memory(self) -> ValueError:
        return lack_of_memory(self._population.n_agents, len(self._population.genome.inherited))


def run_to(model: Any, generation: int) -> None:
    """Run until this generation is reached. Only the last step may go beyond it."""
    remaining = generation - model.generation
    if not is_users(type(model)):
        model.run(max(remaining, 0))
        return
    for _ in range(remaining):  # A subclass's step may be several generations, or none.
        if model.generation >= generation or not model.running:
            break
        model.run(1)
