"""Which parameters have no effect beside which others, and why."""

from collections.abc import Collection, Mapping
from typing import Any

from .declarations import PARAMETERS
from .games import has_personalities
from .mix import AgentType, classes_of
from .own import is_users
from .sizes import NETWORKS

DECISIVE = ("structure", "agent_type", "fitness", "update_rule", "mutation", "mutation_rate")
NOT_IN_TRIALS = {  # fixation refuses these
    **dict.fromkeys(("mutation_rate", "mutation", "mutation_sd"), "A trial runs without mutation"),
    "initial_delta": "A trial starts from one mutant among residents",
}
_ABOUT_DELTA = (
    "initial_delta", "mutation", "mutation_sd", "equilibrium", "perception_noise", "recognition"
)  # fmt: skip


def idle_by_choice(values: Mapping[str, Any], bounded: bool) -> dict[str, str]:
    """The parameters that the chosen structure, agents or rule leave idle, with the reasons."""
    structure = values["structure"] if isinstance(values["structure"], str) else "a given network"
    idle = {}
    if structure not in NETWORKS:
        idle["degree"] = f"on {structure}, only on {', '.join(NETWORKS)}"
    if structure != "small_world":
        idle["rewiring"] = f"on {structure}, only on small_world"
    if structure == "well_mixed":
        idle["payoff_mode"] = "on well_mixed, where everyone plays one game"
    else:
        idle["assortment"] = f"on {structure}, only on well_mixed"
    if values["fitness"] != "exponential":
        idle["beta"] = "under linear fitness"
    if values["update_rule"] == "best":
        idle |= dict.fromkeys(("beta", "fitness"), "under the rule best, which only ranks payoffs")
    if values["mutation"] != "gaussian":
        idle["mutation_sd"] = "unless mutation is gaussian"
    if bounded:
        idle |= dict.fromkeys(_ABOUT_DELTA, "on bounded agents, who have no δ")
    return idle


def idle_among(given: Collection[str], in_force: Mapping[str, Any]) -> dict[str, str]:
    """Which of the `given` parameters change nothing. Those not `in_force` have their defaults."""
    values = {name: spec.default for name, spec in PARAMETERS.items()} | dict(in_force)
    idle = idle_by_choice(values, _are_bounded(values["agent_type"]))
    is_own = any(map(is_users, classes_of(values["agent_type"])))  # a trait may have its own rate
    if not values["mutation_rate"] and not is_own:
        idle |= dict.fromkeys(("mutation", "mutation_sd"), "while mutation_rate is 0")
    if all(payoff in given for payoff in "RSTP") and has_personalities(values["game"]):
        idle["game"] = "when R, S, T and P are all given"
    arrays = ("collect_distribution", "collect_reciprocity")
    if not any(values[name] for name in arrays):
        idle["n_bins"] = "unless a distribution or the reciprocity is collected"
    if not values["collect_every"]:
        idle |= dict.fromkeys((*arrays, "n_bins"), "while collect_every is 0")
    return {name: reason for name, reason in idle.items() if name in given}


def _are_bounded(agent_type: AgentType) -> bool:
    names = {"" if is_users(cls) else cls.__name__ for cls in classes_of(agent_type)}
    return agent_type == "bounded" or names == {"BoundedAgent"}
