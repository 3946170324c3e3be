"""The card's table of options."""

import numpy as np

from ....encounters.continuous import ContinuousGame
from ....encounters.groups import GroupGame
from ....encounters.payoff_tables import table_of
from ....encounters.sequential import GameTree
from ....games.explanations import write_chance
from ....kernels.play import Floats
from ...messages import Reply
from ..vocabulary import describe_move
from .choices import AgentChoice
from .seat import Seat, ends_game

MOST_OPTIONS = 5  # that the card shows at first
MAX_OPTIONS = 50  # that it shows on request
_USUAL_DIGITS = 4
_MOST_DIGITS = 13


def describe_options(seat: Seat, choice: AgentChoice) -> Reply:
    """The rows that are shown at first, and those of all options if there are more."""
    n_options = len(choice.levels)
    has_more = (
        MOST_OPTIONS < n_options <= MAX_OPTIONS and seat.family_play is not ContinuousGame.play
    )
    return {
        "rows": _rows(seat, choice, useful_options(choice)),
        "all_rows": _rows(seat, choice, list(range(n_options))) if has_more else None,
        "reply_heading": "Reply" if seat.block.is_seen else "Likely reply",
        "other_heading": "Others get" if seat.family_play is GroupGame.play else "Other gets",
    }


def _rows(seat: Seat, choice: AgentChoice, shown: list[int]) -> list[Reply]:
    """A row for each of these options. `reply` and `chance` are None where there is none."""
    digits = _digits_to_tell_apart(choice, shown)
    are_tied = choice.are_tied
    # Tied feelings are written alike, even if rounding errors would set their last digits apart.
    feelings = np.where(are_tied, choice.feelings[choice.chosen], choice.feelings)
    return [
        {
            "move": describe_move(seat.game, seat.number, float(choice.levels[option])),
            "reply": _describe_reply(seat, choice.replies, option),
            "chance": _describe_chance(choice.chances, option),
            "own": write_number(choice.own[option]),
            "other": write_number(choice.other[option]),
            "feels": write_number(feelings[option], digits),
            "is_chosen": option == choice.chosen,
            "is_tied": option != choice.chosen and bool(are_tied[option]),
        }
        for option in shown
    ]


def useful_options(choice: AgentChoice) -> list[int]:
    """The chosen option, any that it might have drawn, its best rival, its neighbours, the ends."""
    chosen = choice.chosen
    last = len(choice.levels) - 1
    by_feeling = np.argsort(-choice.feelings, kind="stable").tolist()
    rivals = [option for option in by_feeling if option != chosen]
    drawn = []
    if choice.chances is not None:
        by_chance = np.argsort(-choice.chances, kind="stable")
        drawn = by_chance[: np.count_nonzero(choice.chances)].tolist()
    neighbours = [max(chosen - 1, 0), min(chosen + 1, last)]
    by_use = dict.fromkeys([chosen, *rivals[:1], *drawn, *neighbours, 0, last, *rivals])
    return sorted(list(by_use)[:MOST_OPTIONS])


def write_number(value: float, digits: int = _USUAL_DIGITS) -> str:
    return f"{value + 0.0:.{digits}g}".replace("-", "−")  # Adding 0.0 turns −0.0 into 0.0.


def is_mixture(chances: Floats | None) -> bool:
    return chances is not None and bool(np.count_nonzero(chances) > 1)


def _describe_chance(chances: Floats | None, option: int) -> str | None:
    if chances is None or not is_mixture(chances):
        return None
    return write_chance(chances[option])


def _describe_reply(seat: Seat, replies: Floats | None, move: int) -> str | None:
    """The likeliest reply to a leader's move, with its chance unless it is certain."""
    if replies is None:
        return None
    if ends_game(table_of(seat.game, GameTree), move):
        return "has no move"
    chances = replies[move]
    likeliest = int(chances.argmax())
    level = np.linspace(0, 1, len(chances)).item(likeliest)
    reply = describe_move(seat.game, 1, level)
    return f"{reply} ({write_chance(chances[likeliest])})" if is_mixture(chances) else reply


def _digits_to_tell_apart(choice: AgentChoice, shown: list[int]) -> int:
    """So many that no option reads like the chosen one, unless the two tie."""
    differing = [option for option in shown if not choice.are_tied[option]]
    for digits in range(_USUAL_DIGITS, _MOST_DIGITS):
        texts = {write_number(choice.feelings[option], digits) for option in differing}
        if write_number(choice.feelings[choice.chosen], digits) not in texts:
            return digits
    return _MOST_DIGITS
