"""Cross the rows of a scan with its grid, and each of those sets with the replicates."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...parameters import MODEL_PARAMETERS, Parameters, own_parameters
from ...parameters.sizes import check_object_count
from ..check.inputs import label_of, value_of
from ..check.spec import Spec
from ..own_code.catalogue import Catalogue, Code
from ..read.entries import join
from .seeds import run_seed, set_digest


class ParameterSet(NamedTuple):
    digest: str
    label: str | None
    parameters: dict[str, Any]  # all of the model's, resolved, as they appear in tables


class Run(NamedTuple):
    digest: str
    replicate: int
    seed: int
    parameters: dict[str, Any]  # None for one that only the scan's other classes have
    code: Code | None
    named: frozenset[str]  # the parameters that the scan sets itself


def all_sets(spec: Spec) -> Iterator[ParameterSet]:
    """Each set in turn. A class that lacks a parameter appears once, not for each value."""
    for place, row in spec.rows:
        for values in itertools.product(*spec.axes.values()):
            point = row | dict(zip(spec.axes, values, strict=True))
            lacking = _lacking(spec.code, point)
            if all(point[name] == spec.axes[name][0] for name in lacking & spec.axes.keys()):
                yield make_set(spec, place, point)


def make_set(spec: Spec, place: str, point: dict[str, Any]) -> ParameterSet:
    """The set of a row with a value from each axis, checked as a whole."""
    code, lacking = spec.code, _lacking(spec.code, point)
    given = {name: value for name, value in point.items() if name not in lacking}
    label = given.pop("label", None)
    try:
        resolved = Parameters.create(code.model, **{n: value_of(v) for n, v in given.items()})
        if spec.engines[resolved.agent_type] == "agents" or _falls_back_on_objects(resolved):
            check_object_count(resolved.n_agents, "the agents engine")
    except ValueError as error:
        varied = (name for name, values in spec.axes.items() if len(values) > 1)
        at = ", ".join(f"{n} = {label_of(given[n])}" for n in varied if n in given)
        raise ValueError(join(place, at and f"at {at}", str(error))) from None
    parameters = {name: getattr(resolved, name) for name in MODEL_PARAMETERS}
    parameters |= {n: label_of(v) for n, v in given.items() if v is not value_of(v)}
    parameters |= {name: getattr(resolved, name, None) for name in code.own_parameters}
    return ParameterSet(set_digest(given, resolved, code.model), label, parameters)


def make_run(spec: Spec, each: ParameterSet, replicate: int) -> Run:
    parameters = each.parameters | spec.execution
    for name in ("game", "structure", "initial_delta"):
        parameters[name] = spec.inputs.get(parameters[name], parameters[name])
    seed = run_seed(spec.settings.seed, each.digest, replicate)
    code = spec.code.code_for(parameters["agent_type"])
    return Run(each.digest, replicate, seed, parameters, code, spec.named)


def _lacking(code: Catalogue, point: dict[str, Any]) -> set[str]:
    if not code.own_parameters:
        return set()
    declared = own_parameters(value_of(point.get("agent_type")), code.model)
    return code.own_parameters.keys() - declared.keys()


def _falls_back_on_objects(parameters: Parameters) -> bool:
    if isinstance(parameters.agent_type, str):
        return False
    from ...simulation.overrides import why_objects  # only own classes wait for Numba

    return bool(why_objects(parameters))
