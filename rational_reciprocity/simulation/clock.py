"""Makes each step one whole generation: counted once, and taken back if it is cut short."""

import dis
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..checks import Unavailable
from ..parameters.own import is_users
from ..parameters.sizes import lack_of_memory
from . import mesa_internals
from .collection import Collector
from .members import adopt_assignments
from .population import Population


class Clock:
    def __init__(self, population: Population) -> None:
        self._population, self._model = population, population.model
        self._last = 0  # the generation that the next offspring follow
        self._whole_steps, self._has_own_parameters = 0, bool(self._model.parameters.own)
        self._stepping, self._subclass_counts = False, _counts_generations(type(self._model))
        mesa_internals.route_steps(self._model, self._step, self._advance)
        self._plain_step = mesa_internals.plain_step(self._model)
        # Each step copies this dict, after which Python 3.11 reads the usual kind slowly.
        self._model.__dict__ = dict(vars(self._model).items())

    def count_generation(self) -> None:
        """New offspring need new luck. Count their generation, if nobody else has or will."""
        model = self._model
        if model.generation == self._last and not (self._stepping and self._subclass_counts):
            model.generation += 1
        if not self._stepping:
            self._last = model.generation

    def count_step(self) -> None:
        """The same, for a step whose own `reproduce` did not."""
        if self._stepping:
            self.count_generation()

    @contextmanager
    def first_generation(self) -> Iterator[None]:
        """Explains what can go wrong while the model is being built."""
        try:
            yield
        except MemoryError:
            raise self._lack_of_memory() from None
        except (AttributeError, RuntimeError) as error:
            cause = error.__cause__ or error  # Mesa wraps what a reporter raises
            if type(cause) is not AttributeError or cause.obj is not self._model:
                raise
            raise Unavailable(
                f"{cause}. Generation 0 is played and collected inside super().__init__(), so "
                f"set self.{cause.name} before that call."
            ) from error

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
        ours = model.datacollector if type(model.datacollector) is Collector else None
        attributes, agents = model.__dict__.copy(), population.save()
        rows = ours.save() if ours else (0, {})
        start, played, changes = model.generation, population.round, len(model.changes)
        try:
            self._last, self._stepping = start, True
            self._plain_step(model, *args, **kwargs)
            if model.generation == start and population.round is not played:
                model.generation += 1  # for a step with its own reproduce and its own mutate
                if ours:
                    ours.relabel_since(rows, model.generation)
            self._last, self._stepping, self._whole_steps = model.generation, False, steps + 1
        except BaseException as error:
            born_but_unplayed = model.generation != start and population.round is played
            if born_but_unplayed or isinstance(error, KeyboardInterrupt | MemoryError):
                vars(model).update(attributes)
                population.restore(agents)
                del model.changes[changes:]
                if ours:
                    ours.restore(model, rows)
            else:
                steps += 1
            self._last, self._stepping, self._whole_steps = model.generation, False, steps
            mesa_internals.rewind(model, steps)
            if isinstance(error, MemoryError):
                raise self._lack_of_memory() from None
            raise

    def _lack_of_memory(self) -> ValueError:
        return lack_of_memory(self._population.n_agents, len(self._population.genome.inherited))


def _counts_generations(model_class: type) -> bool:
    """Whether a subclass's method sets `generation`. It may do so after the stages have run."""
    return any(
        (instruction.opname, instruction.argval) == ("STORE_ATTR", "generation")
        for ancestor in model_class.__mro__
        if is_users(ancestor)
        for name, method in vars(ancestor).items()
        if name != "__init__" and hasattr(method, "__code__")
        for instruction in dis.get_instructions(method.__code__)
    )
