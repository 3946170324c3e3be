"""The sentences above and below the card's table of options."""

from collections.abc import Callable

import numpy as np

from ....encounters.continuous import ContinuousGame
from ....encounters.groups import GroupGame
from ....encounters.matrix import MatrixGame
from ....encounters.sequential import SequentialGame
from ....games.explanations import write_chance
from ....simulation.hooks.overrides import overrides_of
from ....simulation.hooks.valuation import ValuesOutcomes
from ..vocabulary import describe_move
from .choices import AgentChoice
from .hindsight import class_at
from .seat import Seat
from .table import MAX_OPTIONS, MOST_OPTIONS, is_mixture, write_number

_MOST_EXPECTED = 3  # of the other's actions that a sentence names


def describe_reason(seat: Seat, choice: AgentChoice) -> str:
    """What the agent knew or expected, and how it chose."""
    situation = _SITUATIONS[seat.family_play](seat, choice)
    return f"{situation} {_describe_decision(choice)}"


def describe_notes(seat: Seat, choice: AgentChoice) -> str:
    """How to read the table, and what it leaves out."""
    notes = [
        _describe_feeling(seat),
        _describe_averages(seat, choice),
        _describe_ties(seat, choice),
        _describe_left_out(choice),
    ]
    return " ".join(filter(None, notes))


def _situation_in_turns(seat: Seat, choice: AgentChoice) -> str:
    if seat.number:
        return "It saw the leader's move."
    if seat.block.is_seen:
        return "It foresaw the reply to each move."
    return "It knew only how the whole population replies."


def _situation_in_group(seat: Seat, choice: AgentChoice) -> str:
    n_others = len(seat.players) - 1
    if not n_others:
        return "It is alone, so its own payoff counts as the others' too."
    n_cooperators = round(seat.levels.sum()) - choice.chosen
    return f"Of the others, {n_cooperators:,} out of {n_others:,} cooperated."


def _situation_in_matrix(seat: Seat, choice: AgentChoice) -> str:
    assert choice.expected
    levels, chances = choice.expected
    n_possible = np.count_nonzero(chances)
    named = np.argsort(-chances, kind="stable")[: min(n_possible, _MOST_EXPECTED)]
    moves = []
    for action in named:
        move = describe_move(seat.game, 1 - seat.number, levels.item(action))
        moves.append(f"{move} ({write_chance(chances[action])})" if n_possible > 1 else move)
    if n_possible > len(named):
        moves.append("does something else")
    who = "the other" if seat.block.is_seen else "a partner from this population"
    return f"{_describe_lot(choice)}It expected that {who} {' or '.join(moves)}."


def _describe_lot(choice: AgentChoice) -> str:
    if choice.n_equilibria == 1:
        return ""
    lot = f"These two have {choice.n_equilibria:,} equilibria, and chance picked one"
    if choice.n_fitting > 1:
        return f"{lot}; here is the likeliest of the {choice.n_fitting:,} that fit these moves. "
    return f"{lot}. "


def _situation_on_range(seat: Seat, choice: AgentChoice) -> str:
    assert choice.expected
    levels, chances = choice.expected
    move = describe_move(seat.game, 1 - seat.number, float(levels @ chances))
    if seat.block.is_seen:
        return f"The other {move}."
    return f"It knew only the population, where a partner {move} on average."


def _describe_decision(choice: AgentChoice) -> str:
    if not choice.is_settled:
        return "The best replies did not settle, so its move need not be the one that feels best."
    if is_mixture(choice.chances):
        return "It drew its move at random, among those that feel best."
    if choice.has_better:
        return "It took a move that feels nearly best."
    return "It took the move that feels best."


def _describe_feeling(seat: Seat) -> str:
    cls = class_at(seat.round, seat.agent)
    if issubclass(cls, ValuesOutcomes):
        return f"“Feels” comes from {cls.__name__}.value."
    if not overrides_of(cls).isdisjoint(("utility", "delta")):
        return f"“Feels” comes from {cls.__name__}.utility."
    delta = seat.round.traits["delta"].item(seat.agent)
    sign = "−" if delta < 0 else "+"
    others = "the others get on average" if seat.family_play is GroupGame.play else "the other gets"
    return (
        f"Feels = {write_number(1 - delta, digits=3)} × what it gets "
        f"{sign} {write_number(abs(delta), digits=3)} × what {others}."
    )


def _describe_averages(seat: Seat, choice: AgentChoice) -> str:
    """Say so if the numbers are no payoffs of one outcome."""
    if choice.replies is not None:
        is_uncertain = any(map(is_mixture, choice.replies))
    else:
        is_uncertain = choice.expected is not None and is_mixture(choice.expected[1])
    return "The numbers are averages over what the other might do." if is_uncertain else ""


def _describe_ties(seat: Seat, choice: AgentChoice) -> str:
    are_tied = choice.are_tied
    if not choice.is_settled:
        return ""
    if choice.chances is not None:
        are_in_lot = choice.chances > 0
        if choice.has_better or not are_tied[are_in_lot].all():
            return "This equilibrium is approximate, so moves that should tie differ a little."
        if are_tied[~are_in_lot].any():
            return "The equilibrium that is played decides a tie."
        return ""
    is_first_of_tie = are_tied.sum() > 1 and are_tied.argmax() == choice.chosen
    return "A tie goes to the less cooperative move." if is_first_of_tie else ""


def _describe_left_out(choice: AgentChoice) -> str:
    if choice.expected and choice.chances is None:
        return "It could also take any number in between."
    n_options = len(choice.levels)
    if n_options <= MAX_OPTIONS:
        return ""
    return f"Left out: {n_options - MOST_OPTIONS:,} of its {n_options:,} options."


_SITUATIONS: dict[object, Callable[[Seat, AgentChoice], str]] = {
    SequentialGame.play: _situation_in_turns,
    GroupGame.play: _situation_in_group,
    MatrixGame.play: _situation_in_matrix,
    ContinuousGame.play: _situation_on_range,
}
