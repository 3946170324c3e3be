"""Which of the model's settings the theory covers."""

from collections.abc import Collection
from typing import Any

from ..parameters import Parameters, check_values

GAME = ("game", "R", "S", "T", "P")
SELECTION = ("fitness", "beta", "equilibrium")
# These are taken only to say why any value but the paper's is not covered.
_ASSUMED = ("structure", "perception_noise", "recognition", "replacement_rate")


def caveats(parameters: Parameters) -> list[str]:
    """One sentence for each setting that the replicator dynamics leave out; none if they apply."""
    assumptions = []
    if not (isinstance(parameters.structure, str) and parameters.structure == "well_mixed"):
        name = parameters.structure if isinstance(parameters.structure, str) else "a network"
        assumptions.append(f"the population is well mixed, but structure is {name}")
    if (kind := agent_kind(parameters.agent_type)) not in ("rational", "bounded"):
        assumptions.append(f"agents are plain rational or bounded ones, but agent_type is {kind}")
    if kind != "bounded":  # bounded agents never look at their opponent
        if noise := parameters.perception_noise:
            assumptions.append(f"δ is seen exactly, but perception_noise is {noise:g}")
        if (recognition := parameters.recognition) < 1:
            assumptions.append(f"δ is always seen, but recognition is {recognition:g}")
    if (rate := parameters.replacement_rate) < 1:
        assumptions.append(f"all are replaced each generation, but replacement_rate is {rate:g}")
    return [f"The replicator dynamics assume that {text}." for text in assumptions]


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
