"""An encounter in plain words."""

from typing import Any

_DOMINANT = {"unconditional_cooperator": "cooperate", "unconditional_defector": "defect"}
_OUTCOMES = (
    "both cooperate",
    "A cooperates and B defects",
    "A defects and B cooperates",
    "both defect",
)
_REASONS = {
    "payoff_dominant": "that suits both at least as well as the other",
    "risk_dominant": "that is riskier to leave",
}


def explain(a: str, b: str, chances: Any, rule: str) -> str:
    """One sentence on what two personalities do, given the chances of their four outcomes."""
    outcome = _OUTCOMES[chances.argmax()]

    if a in _DOMINANT and b in _DOMINANT:
        return f"Each has a best action whatever the other does, so {outcome}."
    if a in _DOMINANT or b in _DOMINANT:
        firm, action, other, reply = ("A", a, "B", b) if a in _DOMINANT else ("B", b, "A", a)
        return (
            f"{firm} does best to {_DOMINANT[action]} whatever happens, and {other} does best "
            f"{_habit(reply)}, so {outcome}."
        )

    opening = f"Each does best {_habit(a)}, so"
    if rule == "mixed":
        return (
            f"Each does best {_habit(a)} but cannot know the other's move, so each cooperates "
            "just often enough to leave the other torn between its two moves: "
            f"A {chances[0] + chances[1]:.0%} of the time and B {chances[0] + chances[2]:.0%}."
        )
    if chances.max() == 1:
        return f"{opening} they take the equilibrium {_REASONS[rule]}: {outcome}."
    question = "whether both cooperate or both defect" if chances[0] else "which one cooperates"
    return f"{opening} a coin that both see decides {question}."


def _habit(personality: str) -> str:
    matches = personality == "conditional_cooperator"
    return "by doing the same as the other" if matches else "by doing the opposite of the other"
