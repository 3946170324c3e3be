"""Which behaviour an agent class changes, and so whether the kernels can speak for it."""

import inspect
from typing import Any

from .members import Class

_BEHAVIOUR = (
    "__init__", "step", "advance", "delta", "cooperates", "payoff", "utility", "displayed_delta",
    "perceived_delta", "cooperation_probability", "personality", "_incentives",
)  # fmt: skip
_ORIGINALS: dict[type, dict[str, Any]] = {}


def known_to_kernels(cls: Class) -> Class:
    """Mark a class whose behaviour, as it is now, the kernels repeat."""
    members = (name for name in _BEHAVIOUR if hasattr(cls, name))
    _ORIGINALS[cls] = {name: inspect.getattr_static(cls, name) for name in members}
    return cls


def known_base(agent_class: type) -> type:
    for base in _ORIGINALS:
        if issubclass(agent_class, base):
            return base
    raise ValueError(
        f"agent_type {agent_class.__name__} must be a subclass of RationalAgent or BoundedAgent."
    )


def overrides_of(agent_class: type) -> set[str]:
    """The names of the behaviour that this class changes."""
    originals = _ORIGINALS[known_base(agent_class)].items()
    return {name for name, old in originals if inspect.getattr_static(agent_class, name) is not old}


def choose_engine(wanted: str, agent_class: type) -> str:
    """Resolve "auto", and refuse whatever would ignore an override."""
    overrides, name = overrides_of(agent_class), agent_class.__name__
    if "payoff" in overrides:
        raise ValueError(
            f"{name} overrides payoff, but selection reads model.payoffs. "
            "Set self.payoff in a step method instead."
        )
    if wanted == "compiled" and overrides:
        raise ValueError(
            f"{name} overrides {', '.join(sorted(overrides))}, which the compiled engine cannot "
            "run. Use engine='auto' or 'agents'."
        )
    return "agents" if overrides or wanted == "agents" else "compiled"
