"""Explains in one sentence how a game between two players, A and B, ends."""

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
    """One sentence on what personalities `a` and `b` do, given the chances of CC, CD, DC and DD."""
    outcome = _OUTCOMES[chances.argmax()]

    if a in _DOMINANT and b in _DOMINANT:
        return f"Each has a best action whatever the other does, so {outcome}."
    if a in _DOMINANT:
        return f"A {_dominant_action(a)}, and B does best {_habit(b)}, so {outcome}."
    if b in _DOMINANT:
        return f"B {_dominant_action(b)}, and A does best {_habit(a)}, so {outcome}."

    cc, cd, dc, _ = chances
    opening = f"Each does best {_habit(a)}, so"
    if rule == "mixed":
        return (
            f"Each does best {_habit(a)} but cannot know the other's move, so each cooperates "
            "just often enough to leave the other torn between its two moves: "
            f"A {write_chance(cc + cd)} of the time and B {write_chance(cc + dc)}."
        )
    if chances.max() == 1:
        return f"{opening} they take the equilibrium {_REASONS[rule]}: {outcome}."
    question = "whether both cooperate or both defect" if cc else "which one cooperates"
    return f"{opening} a coin that both see decides {question}."


def write_chance(chance: float) -> str:
    """A percentage, in which a small chance does not read as none, nor a large one as certain."""
    if 0 < chance < 0.005:
        return "<1%"
    if 0.995 <= chance < 1:
        return ">99%"
    return f"{chance:.0%}"


def _dominant_action(personality: str) -> str:
    return f"does best to {_DOMINANT[personality]} whatever happens"


def _habit(personality: str) -> str:
    matches = personality == "conditional_cooperator"
    return "by doing the same as the other" if matches else "by doing the opposite of the other"
