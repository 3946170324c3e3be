"""Which of the model's settings the theory covers."""

from collections.abc import Collection, Iterator
from typing import Any

from ..parameters import Parameters, check_values

GAME = ("game", "R", "S", "T", "P")
SELECTION = ("fitness", "beta", "equilibrium")
# These are taken only to say why any value but the paper's is not covered.
_ASSUMED = ("structure", "perception_noise", "recognition", "replacement_rate")


def caveats(parameters: Parameters) -> list[str]:
    """One sentence for each setting that the replicator dynamics leave out; none if they apply."""
    return [
        f"The replicator dynamics assume that {assumption}, but {name} is {value}."
        for assumption, name, value in unmet_assumptions(parameters)
    ]


def unmet_assumptions(parameters: Parameters) -> Iterator[tuple[str, str, str]]:
    """Each assumption that fails, with the name and value of the parameter at fault."""
    structure = parameters.structure if isinstance(parameters.structure, str) else "a network"
    if structure != "well_mixed":
        yield "the population is well mixed", "structure", structure
    if (kind := agent_kind(parameters.agent_type)) not in ("rational", "bounded"):
        yield "agents are plain rational or bounded ones", "agent_type", kind
    if kind != "bounded":  # bounded agents never look at their opponent
        if noise := parameters.perception_noise:
            yield "δ is seen exactly", "perception_noise", f"{noise:g}"
        if (recognition := parameters.recognition) < 1:
            yield "δ is always seen", "recognition", f"{recognition:g}"
    if (rate := parameters.replacement_rate) < 1:
        yield "all are replaced each generation", "replacement_rate", f"{rate:g}"


def agent_kind(agent_type: Any) -> str:
    """The word "rational" or "bounded", or the name of a user's class."""
    if isinstance(agent_type, str):
        return agent_type
    from ..agents import BoundedAgent, RationalAgent  # only a class is worth loading Mesa for

    known: dict[type, str] = {RationalAgent: "rational", BoundedAgent: "bounded"}
    return known.get(agent_type, f"the class {agent_type.__name__}")


def covered_parameters(values: dict[str, Any], used: Collection[str]) -> Parameters:
    """Check `values`, and refuse those that a calculation from `used` would have to ignore."""
    if "rng" in values or "seed" in values:
        raise ValueError("This calculation draws no random numbers. Leave the seed out.")
    values = check_values(values)
    for name in values:
        if name not in used and name not in _ASSUMED:
            raise ValueError(
                f"{name} has no meaning in this calculation for an infinite population. "
                "Leave it out, or run ReciprocityModel."
            )
    parameters = Parameters.create(**{"structure": "well_mixed"} | values)
    if reasons := caveats(parameters):
        raise ValueError(f"{' '.join(reasons)} Run ReciprocityModel for such a setting.")
    return parameters
