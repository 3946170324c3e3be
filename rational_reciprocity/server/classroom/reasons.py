"""Tells a student why their agent did what it did, in words that hold for any 2×2 game."""

import math
from statistics import fmean

from ...games import Game, Personality
from .store import ClassroomRound, PlayerResult

_COOPERATOR = Personality.UNCONDITIONAL_COOPERATOR
_DEFECTOR = Personality.UNCONDITIONAL_DEFECTOR
_MATCHER = Personality.CONDITIONAL_COOPERATOR
_OPPOSER = Personality.CONDITIONAL_DEFECTOR

# What an agent does against the unconditional, who are easy to foresee.
_HABITS = {
    _COOPERATOR: "Your agent cooperates whatever its partner does.",
    _DEFECTOR: "Your agent defects whatever its partner does.",
    _MATCHER: "Your agent sees each partner's δ. It cooperates with those who always cooperate, "
    "and defects against those who always defect.",
    _OPPOSER: "Your agent sees each partner's δ. It defects against those who always cooperate, "
    "and cooperates with those who always defect.",
}
# How conditional partners answer an unconditional agent, by the personalities of both.
_ANSWERS = {
    (_COOPERATOR, _MATCHER): "Conditional cooperators see that from your δ, and cooperate too.",
    (_COOPERATOR, _OPPOSER): "Conditional defectors see that from your δ, and exploit it.",
    (_DEFECTOR, _MATCHER): "Conditional cooperators see that from your δ, and defect too.",
    (_DEFECTOR, _OPPOSER): "Conditional defectors see that from your δ, and give in.",
}
_WHY_BY_CHANCE = {
    _MATCHER: "Two conditional cooperators each want to match the other, but neither knows what "
    "the other will do, so both act by chance.",
    _OPPOSER: "Two conditional defectors each want to do the opposite of the other, but neither "
    "knows what the other will do, so both act by chance.",
}


def explain_result(round_: ClassroomRound, student_id: int) -> str:
    """The reason for a student's result in a "care" or "evolve" round. It may be empty."""
    delta = float(round_.choices[student_id])
    personality = round_.game.personality(delta)
    result = round_.results[student_id]
    if round_.activity == "evolve":
        return _explain_hidden_lattice(round_.game) if round_.hidden else ""
    if round_.hidden:
        return _explain_hidden_round(round_, personality, result)
    if personality in _WHY_BY_CHANCE and personality in result["against"]:
        return _explain_chances(delta, personality, result["against"][personality])
    answers = [_ANSWERS.get((personality, Personality(kind)), "") for kind in result["against"]]
    return f"{_HABITS[personality]} {''.join(answers)}".strip()


def _explain_chances(delta: float, personality: Personality, meetings: PlayerResult) -> str:
    """The mixed equilibrium, in which each player's chance leaves the other indifferent."""
    own_chance = _percent(meetings["cooperation"])
    their_chance = _percent(meetings["received"])
    on_average = " on average" if meetings["games"] > 1 else ""
    return (
        f"{_WHY_BY_CHANCE[personality]} Each one's δ sets the other's chance: your "
        f"δ\u00a0=\u00a0{delta:.2f} makes them cooperate {their_chance} of the time, and their δ "
        f"makes you cooperate {own_chance}{on_average}. Against {their_chance}, your two actions "
        "feel equally good."
    )


def _explain_hidden_round(
    round_: ClassroomRound, personality: Personality, result: PlayerResult
) -> str:
    mean_delta = fmean(map(float, round_.choices.values()))
    average = f"the class's average, δ\u00a0=\u00a0{mean_delta:.3f}"
    if personality in (_COOPERATOR, _DEFECTOR):
        sentences = [
            _HABITS[personality],
            f"With δ hidden, nobody can see that: your partners take you for {average}.",
        ]
    else:
        sentences = [
            f"With δ hidden, your agent takes every partner for {average}.",
            f"So it {_describe_blind_play(result['cooperation'])}.",
        ]
    if _is_defecting_always_better(round_.game):
        sentences.append(
            "Caring no longer wins a partner's cooperation, so defecting pays best, and "
            "cooperation cannot last."
        )
    return " ".join(sentences)


def _describe_blind_play(chance: float) -> str:
    if chance == 0:
        return "defects against everyone, even those who care as much as you"
    if chance == 1:
        return "cooperates with everyone, even defectors"
    return f"cooperates {_percent(chance)} of the time with everyone, even defectors"


def _explain_hidden_lattice(game: Game) -> str:
    blindness = "With δ hidden, an agent treats its own family as it treats everyone else."
    if _is_defecting_always_better(game):
        return f"{blindness} So caring no longer wins a neighbour's cooperation."
    return blindness


def _is_defecting_always_better(game: Game) -> bool:
    return game.T > game.R and game.P > game.S


def _percent(chance: float) -> str:
    """Rounded as `percent` in shared.js rounds it, since the phone's table shows it too."""
    if 0 < chance < 0.001:
        return "<0.1%"
    if 0.995 <= chance < 1:
        return ">99%"
    steps_per_percent = 10 if chance < 0.1 else 1
    steps = math.floor(100 * chance * steps_per_percent + 0.5)
    return f"{steps / steps_per_percent:g}%"
