"""All the sets of a scan as columns of codes, so that a dry run need not build a million."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ...games import PRESETS
from ...parameters import MODEL_PARAMETERS, PARAMETERS, parameters_for
from ...parameters.declarations import MAX_PAYOFF
from ...parameters.sizes import MAX_AGENT_OBJECTS, SIZES, check_network_size, resolve_size
from ..check.inputs import identity_of, value_of
from ..check.spec import Spec
from ..plan.sets import ParameterSet, make_set

_FOR_OBJECTS = ("perception_noise", "recognition", "mutation_rate", "replacement_rate")


class Column(NamedTuple):
    values: list[Any]  # each once
    codes: Any  # for each point, the position of its value

    def at(self, points: Any) -> list[Any]:
        return list(map(self.values.__getitem__, self.codes[points].tolist()))


class Outline:
    """A point is a row of the table with a value from each axis, numbered in the scan's order."""

    def __init__(self, spec: Spec) -> None:
        self._spec, self._rows = spec, spec.rows
        self._count = stride = len(self._rows) * math.prod(map(len, spec.axes.values()))
        self._declared = cache(lambda each: parameters_for(value_of(each), spec.code.model))
        points = np.arange(self._count, dtype=np.int32)
        self._row = points // (stride := stride // len(self._rows))
        self._given: dict[str, Column] = {}
        for name in dict.fromkeys(name for _, row in self._rows for name in row if name != "label"):
            self._given[name] = self._column((row.get(name) for _, row in self._rows), self._row)
        for name, values in spec.axes.items():
            stride //= len(values)
            codes = points // stride % len(values) if values[1:] else self._constant(None).codes
            self._given[name] = Column(values, codes)
        self.columns = self._resolve()

    def set_at(self, point: int) -> ParameterSet:
        """The set itself, checked as a whole."""
        place, row = self._rows[self._row[point]]
        given = row | {name: self._given[name].at([point])[0] for name in self._spec.axes}
        return make_set(self._spec, place, given)

    @cached_property
    def distinct(self) -> Any:
        """The first point of each set, however often it is listed."""
        agent_type = self.columns["agent_type"]
        # Where a class starts from a δ of its own, giving that δ makes another set.
        is_chosen = self._apply(
            lambda each, delta: delta is not None and self._default(each, "initial_delta") != 0,
            agent_type,
            self._as_given("initial_delta"),
        )
        columns = [self._apply(identity_of, each) if name == "structure" else each
                   for name, each in self.columns.items() if name != "game"]  # fmt: skip
        return np.sort(_group([*columns, is_chosen])[0])

    def examples(self) -> list[ParameterSet]:
        """A set for each way in which values can fit together, or fail to. The first bad set of
        the scan is among them, and raises its error."""
        firsts = np.concatenate([_group(columns)[0] for columns in self._ties()])
        return [self.set_at(point) for point in np.unique(firsts)]

    def _ties(self) -> Iterator[list[Column]]:
        """What each check of a whole set looks at. A new check needs a line here."""
        c, apply = self.columns, self._apply
        yield [apply(_has_size, c["structure"], c["n_agents"], c["degree"])]
        yield [c["structure"], apply(bool, c["assortment"])]
        yield [c["fitness"], *(apply(lambda x: (x < 0, abs(x) > MAX_PAYOFF), c[n]) for n in "RSTP")]
        yield [c["updating"], c["update_rule"]]
        lengths = apply(lambda delta: getattr(value_of(delta), "size", None), c["initial_delta"])
        yield [apply(lambda length, n: length in (None, n), lengths, c["n_agents"])]
        for name in ("initial_delta", *self._spec.code.own_parameters):
            yield [apply(partial(self._accepts, name), c["agent_type"], c[name])]
        is_huge = apply(lambda n: (n or 0) > MAX_AGENT_OBJECTS, c["n_agents"])
        yield [c["agent_type"], is_huge]
        if self._spec.code.agent_types and any(is_huge.values):
            yield [c["agent_type"], is_huge, *(c[name] for name in _FOR_OBJECTS)]

    def _resolve(self) -> dict[str, Column]:
        """Each parameter, filled in as `Parameters.create` does. A bad size becomes None."""
        given, apply = self._as_given, self._apply
        columns = {}
        for name in (*MODEL_PARAMETERS, *self._spec.code.own_parameters):
            if name in PARAMETERS and name != "initial_delta":
                default = PARAMETERS[name].default
                values, codes = given(name)
                columns[name] = given(name)
                if default is not None and None in values:
                    columns[name] = self._column(
                        (default if v is None else v for v in values), codes
                    )
            else:
                columns[name] = apply(partial(self._own, name), columns["agent_type"], given(name))
        for name in "RSTP":
            if None in columns[name].values:
                columns[name] = apply(partial(_payoff, name), columns["game"], columns[name])
        sizes = apply(_size, *(columns[name] for name in ("structure", *SIZES)))
        for place, name in enumerate(SIZES):
            columns[name] = self._column((size[place] for size in sizes.values), sizes.codes)
        return columns

    def _default(self, agent_type: Any, name: str) -> Any:
        return self._declared(agent_type)[name].default

    def _own(self, name: str, agent_type: Any, value: Any) -> Any:
        if name not in self._declared(agent_type):
            return None
        return self._default(agent_type, name) if value is None else value

    def _accepts(self, name: str, agent_type: Any, value: Any) -> bool:
        return value is None or _passes(self._declared(agent_type)[name].check, value_of(value))

    def _as_given(self, name: str) -> Column:
        return self._given.get(name) or self._constant(None)

    def _constant(self, value: Any) -> Column:
        return Column([value], np.broadcast_to(0, self._count))

    def _column(self, values: Iterable[Any], codes: Any) -> Column:
        """The same, with each of the values only once."""
        places: dict[Any, int] = {}
        recoded = np.array([places.setdefault(value, len(places)) for value in values], np.int32)
        return Column(list(places), recoded[codes]) if len(places) > 1 else self._constant(*places)

    def _apply(self, function: Callable[..., Any], *columns: Column) -> Column:
        """The function at each point, worked out once for each combination of its arguments."""
        firsts, groups = _group(columns)
        return self._column(map(function, *(column.at(firsts) for column in columns)), groups)


def _group(columns: Sequence[Column]) -> tuple[Any, Any]:
    """The first point of each combination of values, and which of those each point has."""
    keys, count = columns[0].codes, len(columns[0].values)
    for values, codes in columns[1:]:
        if count > 2**40:  # the next digit could overflow
            keys, count = np.unique(keys, return_inverse=True)[1], len(keys)
        if len(values) > 1:
            keys, count = keys.astype(np.int64) * len(values) + codes, count * len(values)
    if count == 1:
        return np.zeros(1, int), keys
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


def _payoff(name: str, game: Any, given: float | None) -> float:
    return getattr(PRESETS.get(game) or value_of(game), name) if given is None else given


def _size(structure: Any, *given: Any) -> tuple[Any, ...]:
    try:
        return tuple(resolve_size(value_of(structure), *given).values())
    except ValueError:
        return None, None, None


def _has_size(structure: Any, n_agents: int | None, degree: int) -> bool:
    return bool(n_agents) and _passes(check_network_size, value_of(structure), n_agents, degree)


def _passes(check: Callable[..., Any], *values: Any) -> bool:
    try:
        check(*values)
    except ValueError:
        return False
    return True
