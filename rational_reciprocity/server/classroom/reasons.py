"""Tells a student why their agent did what it did, in words that hold for any 2×2 game."""

import math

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
    _MATCHER: "Your agent does the same as an unconditional partner.",
    _OPPOSER: "Your agent does the opposite of an unconditional partner.",
}
# How conditional partners answer an unconditional agent, by the personalities of both.
_ANSWERS = {
    (_COOPERATOR, _MATCHER): "Conditional cooperators see that from your δ, and cooperate too.",
    (_COOPERATOR, _OPPOSER): "Conditional defectors see that from your δ, and exploit it.",
    (_DEFECTOR, _MATCHER): "Conditional cooperators see that from your δ, and defect too.",
    (_DEFECTOR, _OPPOSER): "Conditional defectors see that from your δ, and give in.",
}
_MEETINGS_OF_LIKE = {
    _MATCHER: "Two conditional cooperators each want to match the other",
    _OPPOSER: "Two conditional defectors each want to do the opposite of the other",
}
_HIDDEN_ON_THE_LATTICE = (
    "With δ hidden, an agent treats every neighbour alike. It cannot save its cooperation for "
    "those who would return it."
)


def explain_result(round_: ClassroomRound, student_id: int) -> str:
    """The reason for a student's result in a "care" or "evolve" round. It may be empty."""
    if round_.activity == "evolve":
        return _HIDDEN_ON_THE_LATTICE if round_.hidden else ""
    delta = float(round_.choices[student_id])
    personality = round_.game.personality(delta)
    result = round_.results[student_id]
    if round_.hidden:
        return _explain_hidden_round(round_, personality, result)
    opponents = result["against"]
    if personality in _MEETINGS_OF_LIKE and personality in opponents:
        chances = _explain_chances(delta, personality, opponents[personality])
        has_met_unconditional = len(opponents) > 1
        return f"{_HABITS[personality]}\n\n{chances}" if has_met_unconditional else chances
    answers = [_ANSWERS.get((personality, Personality(kind)), "") for kind in opponents]
    return f"{_HABITS[personality]} {''.join(answers)}".strip()


def _explain_chances(delta: float, personality: Personality, meetings: PlayerResult) -> str:
    """The mixed equilibrium, in which each player's chance leaves the other indifferent."""
    own_chance = _percent(meetings["cooperation"])
    their_chance = _percent(meetings["received"])
    on_average = " on average" if meetings["games"] > 1 else ""
    is_tied = meetings["received"] in (0, 1)
    how_they_act = "usually act by chance" if is_tied else "both act by chance"
    if is_tied:
        action = "cooperator" if meetings["received"] else "defector"
        origin = f"It is {their_chance} because your δ has a tie against a {action}."
    else:
        origin = f"At {their_chance}, your two actions feel the same."
    return (
        f"{_MEETINGS_OF_LIKE[personality]}, but neither knows what the other will do, so "
        f"{how_they_act}. Each one's δ sets the other's chance: their δ makes you cooperate "
        f"{own_chance} of the time{on_average}, and your δ\u00a0=\u00a0{delta:.2f} makes them "
        f"cooperate {their_chance}. {origin}"
    )


def _explain_hidden_round(
    round_: ClassroomRound, personality: Personality, result: PlayerResult
) -> str:
    average = f"the class's average, δ\u00a0=\u00a0{round_.mean_delta:.3f}"
    if personality in (_COOPERATOR, _DEFECTOR):
        reason = (
            f"{_HABITS[personality]} With δ hidden, nobody can see that: your partners take you "
            f"for {average}."
        )
    else:
        reason = (
            f"With δ hidden, your agent takes every partner for {average}. A partner's δ sets "
            f"how often your agent cooperates, so it {_describe_blind_play(result['cooperation'])}."
        )
    if not _is_defecting_always_better(round_.game):
        return reason
    # In a small class, one student can still win cooperation by moving the average.
    return (
        f"{reason}\n\nEveryone is now treated alike, so whoever cooperates least earns most. "
        "In a large class, caring then never pays, and cooperation dies out."
    )


def _describe_blind_play(chance: float) -> str:
    if chance == 0:
        return "defects against everyone, even those who care as much as you"
    if chance == 1:
        return "cooperates with everyone, even defectors"
    return f"cooperates {_percent(chance)} of the time, whoever the partner really is"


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
