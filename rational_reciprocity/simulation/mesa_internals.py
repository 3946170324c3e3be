"""Every private name of Mesa that we touch. Some exist in only one supported version.

They are the reason why pyproject.toml allows no newer Mesa than has been tested. The model
is typed as Any, because a type checker knows only the installed version.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import mesa
from mesa.agent import AgentSet
from mesa.discrete_space import Cell

_HAS_EVENTS = hasattr(mesa.Model, "_advance_time")  # from Mesa 3.5 on


@functools.cache
def check_that_step_is_called() -> None:
    """Raise an error unless Mesa calls a `step` that was set on a model before its `__init__`.

    That is how the clock gets every step. Without it, no step would be checked or taken back.
    """
    probe = _Probe()
    probe.step()
    if _HAS_EVENTS:
        probe.run_for(1)  # type: ignore[attr-defined]
    if probe.n_calls != (2 if _HAS_EVENTS else 1):
        raise ValueError(
            f"Mesa {mesa.__version__} runs a model's steps in a way that bypasses our checks on "
            'them. Install a version that is supported: pip install "mesa<3.6".'
        )


class _Probe(mesa.Model):
    """A model that replaces its `step` in the way that the clock does, and counts the calls."""

    def __init__(self) -> None:
        self.n_calls = 0
        self.step = self.count_call  # type: ignore[method-assign]
        super().__init__(rng=0)

    def count_call(self) -> None:
        self.n_calls += 1


def replace_loop(model: Any, replacement: Callable[..., None]) -> Callable[..., None]:
    """Replace the method in which Mesa counts the steps and calls them.

    Returns the original, unbound: it must be called with the model as its first argument.
    """
    if _HAS_EVENTS:
        model._advance_time = replacement
        return type(model)._advance_time
    model.step = replacement
    return mesa.Model._wrapped_step


def rewind(model: Any, steps: int) -> None:
    """Set Mesa's count of steps back.

    Mesa 3.5 schedules the next step when one ends, so after an error it must be scheduled anew.
    """
    model.steps = steps
    if _HAS_EVENTS:
        model.time = float(steps)
        model._default_schedule.pause()
        model._default_schedule.resume()


def release(model: Any) -> None:
    """Take the model out of Mesa 3.3's class-level dict of ids, which would keep it alive.

    The model's count of `unique_id` then starts again, so call this only once all agents exist.
    """
    getattr(mesa.Agent, "_ids", {}).pop(model, None)


def row_times(collector: mesa.DataCollector) -> list[float]:
    """The time at which each row was collected. Only Mesa 3.5 keeps this list."""
    return getattr(collector, "_collection_steps", [])


def note_row_time(collector: mesa.DataCollector, model: Any) -> None:
    """Mesa 3.5's batch_run finds each row by the time at which it was collected."""
    if _HAS_EVENTS:
        row_times(collector).append(model.time)


def drop_agent_rows(collector: mesa.DataCollector, last_step: int) -> None:
    """Forget the rows of agent data that are from later steps."""
    for records in (collector._agent_records, collector._agenttype_records):
        for step in [step for step in records if step > last_step]:
            del records[step]


class _Cache(dict[object, Any]):
    """A dict that is pickled and copied as an empty one."""

    def __reduce__(self) -> tuple[object, ...]:
        return _Cache, ()  # Following the cached cells would exceed the recursion limit.


def _cached_in_cell(method: Callable[..., Any]) -> Callable[..., Any]:
    """Replace Mesa's cache on a method of Cell with one that each cell keeps for itself."""
    compute = inspect.unwrap(method)

    def cached(cell: Cell, radius: int = 1, include_center: bool = False) -> Any:
        cache = vars(cell).setdefault("_neighborhoods", _Cache())
        call = (compute, radius, include_center)
        if call not in cache:
            cache[call] = compute(cell, radius, include_center)
        return cache[call]

    cached.__doc__ = compute.__doc__
    return cached


class SelfCachingCell(Cell):
    """A cell that caches its own neighbourhoods. Mesa's shared cache would keep models alive."""

    get_neighborhood: Any = _cached_in_cell(Cell.get_neighborhood)
    _neighborhood: Any = _cached_in_cell(Cell._neighborhood)

    def _clear_cache(self) -> None:
        vars(self).pop("_neighborhoods", None)


def property_layers(grid: Any) -> list[Any]:
    """The layers that a user has added to the grid. The layer "empty" is Mesa's own."""
    layers = getattr(grid, "_mesa_property_layers", {})
    return [layer for name, layer in layers.items() if name != "empty"]


def list_classes(model: Any, classes: tuple[type, ...]) -> None:
    """Give each class its AgentSet in `model.agents_by_type`, even if it has no agents."""
    for cls in classes:
        model._agents_by_type.setdefault(cls, AgentSet([], random=model.random))


def change_class(model: Any, agent: mesa.Agent, cls: type) -> None:
    """Make the agent an instance of `cls`. It keeps its position in `model.agents`."""
    model._agents_by_type[type(agent)].discard(agent)
    agent.__class__ = cls
    model._agents_by_type[cls].add(agent)
