"""Cross the rows of a scan with its grid, and each of those sets with the replicates."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...parameters import MODEL_PARAMETERS, Parameters, classes_of, own_parameters
from ...parameters.games import has_personalities
from ...parameters.sizes import check_object_count
from ..check.inputs import label_of, value_of
from ..check.spec import Spec
from ..own_code.scan_code import RunCode, ScanCode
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
    parameters: dict[str, Any]  # a parameter that only other agent classes have is None
    code: RunCode | None
    named: frozenset[str]  # the parameters that the scan sets itself


def all_sets(spec: Spec) -> Iterator[ParameterSet]:
    """Each set in turn. A class that lacks a parameter appears once, not for each value."""
    for place, row in spec.rows:
        for values in itertools.product(*spec.axes.values()):
            point = row | dict(zip(spec.axes, values, strict=True))
            lacking = _lacking(spec.code, point)
            if all(point[name] == spec.axes[name][0] for name in lacking & spec.axes.keys()):
                given = {name: value for name, value in point.items() if name not in lacking}
                yield _make_set(spec, place, given)


def _make_set(spec: Spec, place: str, given: dict[str, Any]) -> ParameterSet:
    """The set of a row with a value from each axis, checked as a whole."""
    code, label = spec.code, given.pop("label", None)
    try:
        resolved = Parameters.create(code.model, **{n: value_of(v) for n, v in given.items()})
        if _needs_objects(resolved, spec.execution.get("engine", "auto")):
            check_object_count(resolved.n_agents, "the agents engine")
        if not has_personalities(resolved.game):
            _check_agents(resolved)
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
    code = spec.code.code_for(parameters["agent_type"], each.parameters["game"])
    return Run(each.digest, replicate, seed, parameters, code, spec.named)


def _lacking(code: ScanCode, point: dict[str, Any]) -> set[str]:
    """The scan's parameters that the agent type and the game at this point do not have."""
    if not code.own_parameters:
        return set()
    declared = own_parameters(
        value_of(point.get("agent_type")), code.model, value_of(point.get("game"))
    )
    return code.own_parameters.keys() - declared.keys()


def _check_agents(p: Parameters) -> None:
    from ...agents import AGENT_CLASSES  # Mesa and Numba are slow to import.
    from ...simulation.engines.encounters import check_agents

    check_agents(p, classes_of(AGENT_CLASSES.get(p.agent_type, p.agent_type)))


def _needs_objects(parameters: Parameters, engine: str) -> bool:
    if isinstance(parameters.agent_type, str):
        return engine == "agents"
    from ...simulation.hooks.overrides import choose_engine, why_objects  # Numba is slow to import

    return choose_engine(engine, parameters.agent_type) == "agents" or bool(why_objects(parameters))
