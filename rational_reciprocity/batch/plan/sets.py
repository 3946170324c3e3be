"""Make a parameter set of each row of a scan with each point of its grid, and make their runs."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...parameters import MODEL_PARAMETERS, Parameters, classes_of, own_parameters
from ...parameters.games import description_of
from ...parameters.sizes import check_object_count
from ..check.inputs import Input, label_of, value_of
from ..check.spec import Spec
from ..own_code.scan_code import RunCode, ScanCode
from ..read.errors import join_message
from .seeds import run_seed, set_digest


class ParameterSet(NamedTuple):
    digest: str  # the hash that identifies the set
    label: str | None  # from the column `label` of the scan's table
    parameters: dict[str, Any]  # all of the model's, resolved, as they appear in tables


class Run(NamedTuple):
    """One replicate of a parameter set, as it is sent to a worker."""

    digest: str
    replicate: int
    seed: int
    parameters: dict[str, Any]  # a parameter that only other agent classes have is None
    code: RunCode | None
    explicit_names: frozenset[str]  # the parameters that the scan sets itself


def all_sets(spec: Spec) -> Iterator[ParameterSet]:
    """Each parameter set in turn.

    An axis may vary a parameter that only some of the scan's classes declare. For the other
    classes, all its values would give the same set, so the set is made only for the first value.
    """
    for row in spec.rows:
        for axis_values in itertools.product(*spec.axes.values()):
            point = row.values | dict(zip(spec.axes, axis_values, strict=True))
            lacking = _lacking_parameters(spec.code, point)
            lacking_axes = lacking & spec.axes.keys()
            if all(point[name] == spec.axes[name][0] for name in lacking_axes):
                given = {name: value for name, value in point.items() if name not in lacking}
                yield _make_set(spec, row.location, given)


def _make_set(spec: Spec, location: str, given: dict[str, Any]) -> ParameterSet:
    code = spec.code
    label = given.pop("label", None)
    try:
        resolved = _resolve(spec, given)
    except ValueError as error:
        varied = [name for name, values in spec.axes.items() if len(values) > 1 and name in given]
        point = ", ".join(f"{name} = {label_of(given[name])}" for name in varied)
        at_point = f"at {point}" if point else ""
        raise ValueError(join_message(location, at_point, str(error))) from None
    parameters = {name: getattr(resolved, name) for name in MODEL_PARAMETERS}
    parameters |= {name: value.label for name, value in given.items() if isinstance(value, Input)}
    parameters |= {name: getattr(resolved, name, None) for name in code.own_parameters}
    return ParameterSet(set_digest(given, resolved, code.model), label, parameters)


def _resolve(spec: Spec, given: dict[str, Any]) -> Parameters:
    """Fill in the defaults, and check that the values go together."""
    values = {name: value_of(value) for name, value in given.items()}
    resolved = Parameters.create(spec.code.model, **values)
    if _needs_agent_objects(resolved, spec.execution.get("engine", "auto")):
        check_object_count(resolved.n_agents, "the agents engine")
    if not description_of(resolved.game).covers_every_agent:
        _check_game_covers_agents(resolved)
    return resolved


def make_run(spec: Spec, parameter_set: ParameterSet, replicate: int) -> Run:
    parameters = parameter_set.parameters | spec.execution
    # The set has only the label of a large value, and the run needs its Input.
    for name in ("game", "structure", "initial_delta"):
        parameters[name] = spec.inputs.get(parameters[name], parameters[name])
    seed = run_seed(spec.settings.seed, parameter_set.digest, replicate)
    code = spec.code.code_for(parameters["agent_type"], parameter_set.parameters["game"])
    return Run(parameter_set.digest, replicate, seed, parameters, code, spec.explicit_names)


def _lacking_parameters(code: ScanCode, point: dict[str, Any]) -> set[str]:
    """The scan's parameters that the agent type and the game at this point do not have."""
    if not code.own_parameters:
        return set()
    agent_type = value_of(point.get("agent_type"))
    game = value_of(point.get("game"))
    declared = own_parameters(agent_type, code.model, game)
    return code.own_parameters.keys() - declared.keys()


def _check_game_covers_agents(parameters: Parameters) -> None:
    from ...agents import AGENT_CLASSES  # Mesa and Numba are slow to import.
    from ...simulation.engines.encounters import check_agents

    agent_type = AGENT_CLASSES.get(parameters.agent_type, parameters.agent_type)
    check_agents(parameters, classes_of(agent_type))


def _needs_agent_objects(parameters: Parameters, engine: str) -> bool:
    """Whether the run asks each agent object, as it can use no kernels or remembered answers."""
    if isinstance(parameters.agent_type, str):
        return engine == "agents"
    from ...simulation.hooks.overrides import choose_engine, why_objects  # Numba is slow to import

    return choose_engine(engine, parameters.agent_type) == "agents" or bool(why_objects(parameters))
