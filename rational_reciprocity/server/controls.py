"""How each parameter looks as a control. One that is not listed here still gets a plain one."""

from typing import Any

from ..parameters import Parameter, Parameters
from ..parameters.sizes import LATTICES, is_graph
from .settings import NETWORKS, OWN, SPECS

_COMMON = ("game", *"RSTP", "beta", "mutation_rate", "structure", "agent_type", "seed")
_LABELS = {
    "R": ("R", "both cooperate"),
    "S": ("S", "only I cooperate"),
    "T": ("T", "only I defect"),
    "P": ("P", "both defect"),
    "beta": ("β", "selection strength"),
    "mutation_rate": ("ν", "mutation rate"),
    "mutation_sd": ("", "Mutation step"),
    "structure": ("", "Population"),
    "agent_type": ("", "Agents"),
    "n_agents": ("", "Number of agents"),
    "initial_delta": ("", "Initial δ"),
    "payoff_mode": ("", "Payoff"),
}
_OPTION_LABELS = {
    "prisoners_dilemma": "Prisoner's Dilemma",
    "stag_hunt": "Stag Hunt",
    "moore_lattice": "Lattice, 8 neighbours",
    "well_mixed": "Well-mixed",
    "scale_free": "Scale-free",
    "sum": "Sum over games",
    "mean": "Mean over games",
}


def _steps(low: float, high: float, count: int) -> list[float]:
    return [round(low + (high - low) * step / count, 6) for step in range(count + 1)]


# Where a slider stops. The field beside it takes any value within the limits.
_STOPS: dict[str, list[Any]] = {
    **{payoff: _steps(-1, 6, 140) for payoff in "RSTP"},
    "beta": _steps(0, 3, 60),
    "mutation_rate": [0, 1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1],
    "perception_noise": _steps(0, 1, 100),
    "n_agents": [side**2 for side in (10, 20, 30, 40, 50, 70, 100, 150, 200)],
    "degree": list(range(2, 21, 2)),
}


def describe_controls(own: dict[str, Any]) -> list[dict[str, Any]]:
    """Every control, for the page to build. `own` objects are offered by name."""
    return [_describe(spec, own.get(name)) for name, spec in SPECS.items()]


def _describe(spec: Parameter, own: Any) -> dict[str, Any]:
    symbol, label = _LABELS.get(spec.name, ("", in_words(spec.name)))
    control: dict[str, Any] = {"name": spec.name, "symbol": symbol, "label": label}
    control |= {"help": spec.help, "live": spec.live, "common": spec.name in _COMMON}
    if spec.choices:
        control["options"] = [{"value": name, "label": in_words(name)} for name in spec.choices]
        if own is not None:
            label = "Your network" if is_graph(own) else own.__name__
            control["options"].insert(0, {"value": OWN, "label": label})
    elif spec.name in _STOPS:
        control["stops"] = _STOPS[spec.name]
    elif (spec.low, spec.high) == (0, 1):
        control["stops"] = _steps(0, 1, 100)
    return control


def unused_controls(p: Parameters, bounded: bool) -> list[str]:
    """The controls that would do nothing under these parameters."""
    about_delta = ("initial_delta", "mutation", "equilibrium", "perception_noise", "recognition")
    used = {
        **dict.fromkeys(about_delta, not bounded),
        **dict.fromkeys(("width", "height"), p.structure in LATTICES),
        "n_agents": not is_graph(p.structure),
        "degree": p.structure in NETWORKS,
        "rewiring": p.structure == "small_world",
        "payoff_mode": p.structure != "well_mixed",
        "beta": p.fitness == "exponential",
        "mutation_sd": p.mutation == "gaussian" and not bounded,
    }
    return [name for name, is_used in used.items() if not is_used]


def describe_change(name: str, value: Any) -> str:
    """A change in a few letters, for its mark on the charts."""
    if isinstance(value, str):
        return in_words(value)
    symbol, label = _LABELS.get(name, ("", in_words(name)))
    return f"{symbol or label} = {value:g}"


def in_words(name: str) -> str:
    return _OPTION_LABELS.get(name, name.replace("_", " ").capitalize())
