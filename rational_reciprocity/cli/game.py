"""Describe a game, and show how agents with given δ values play it."""

import argparse
import textwrap
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..checks import check_number
from ..games import Game, GameClass
from ..parameters import Parameters, parse_number
from ..parameters.games import GameKind, description_of, name_of_game, seats_of
from .options import add_parameter_flags, given_parameters

_MOST_DELTAS_IN_EXAMPLE = 5
_GAME_CLASSES = {
    GameClass.DOMINANCE: "dominance (a selfish player never gains by cooperating)",
    GameClass.ANTI_COORDINATION: "anti-coordination (a selfish player does the opposite)",
    GameClass.COORDINATION: "coordination (a selfish player does as the other does)",
    GameClass.HARMONY: "harmony (a selfish player always gains by cooperating)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--deltas",
        nargs="+",
        metavar="δ",
        help="show how agents with these δ play each other; in a game in turns, the first leads",
    )
    add_parameter_flags(parser, ["game", "R", "S", "T", "P", "equilibrium"])


def execute(args: argparse.Namespace) -> int:
    parameters = Parameters.create(**given_parameters(args))
    report = _REPORTS[description_of(parameters.game).kind]
    deltas = [
        check_number("each of --deltas", parse_number(text), report.lowest_delta, 1)
        for text in args.deltas or ()
    ]
    seats = seats_of(parameters) or 2  # It is None for a game that is played in pairs.
    if _sets_group_size(deltas, parameters):
        seats = len(deltas)
    if deltas and len(deltas) != seats:
        raise ValueError(f"--deltas takes a δ for each of the {seats} players, not {len(deltas)}.")
    lines = report.write(parameters, deltas)
    if not deltas:
        example = "0.19 0.6" + " 0.3" * (min(seats, _MOST_DELTAS_IN_EXAMPLE) - 2)
        lines += ["", f"To see agents play it, add their δ values: --deltas {example}"]
    print("\n".join(lines))
    return 0


def describe_game(parameters: Parameters) -> str:
    """The game's name and parameters, such as "trust (multiplier=3, returned=0.5)"."""
    settings = [
        f"{name}={value:g}" if type(value) is float else f"{name}={value}"
        for name, value in parameters.game_values.items()
    ]
    name = name_of_game(parameters.game)
    return f"{name} ({', '.join(settings)})" if settings else name


def _sets_group_size(deltas: list[float], parameters: Parameters) -> bool:
    """Whether the number of δ values is to replace the game's parameter `group_size`."""
    return len(deltas) > 1 and "group_size" in parameters.own


def _report_encounter(parameters: Parameters, deltas: list[float]) -> list[str]:
    """The game's name and summary, and a table of what each seat does and earns in one game."""
    from ..agents import RationalAgent
    from ..simulation.engines.encounters import play_alone

    if _sets_group_size(deltas, parameters):
        parameters = parameters.updated(group_size=len(deltas))
    game = parameters.resolved_game
    docstring_lines = (game.__doc__ or "").strip().splitlines()
    lines = [describe_game(parameters), *docstring_lines[:1]]
    if not deltas:
        return lines
    seats = np.array([range(len(deltas))], dtype=np.int32)  # One game, with a seat for each δ.
    played, _ = play_alone(parameters, RationalAgent, {"delta": np.array(deltas)}, seats)
    levels = played.levels[0].tolist()  # Levels and payoffs are by game and then by seat.
    moves = [str(game.describe(seat, level)) for seat, level in enumerate(levels)]
    width = max(map(len, ["move", *moves]))
    lines += ["", f"seat  {'δ':<7} {'move':<{width}}  earns"]
    for seat, payoff in enumerate(played.payoffs[0]):
        lines.append(f"{seat + 1:<6}{deltas[seat]:<7g} {moves[seat]:<{width}}  {payoff:.6g}")
    is_preset = isinstance(parameters.game, str)
    if not is_preset:  # A user's game might look at the population, or draw random numbers.
        lines += ["", "These players are the whole population, and any luck is one fixed draw."]
    return lines


def _report_two_by_two(parameters: Parameters, deltas: list[float]) -> list[str]:
    """The game's payoffs, thresholds and personalities, and how two agents play it."""
    game = parameters.resolved_game
    lines = [
        f"Payoffs  R = {game.R:g}, S = {game.S:g}, T = {game.T:g}, P = {game.P:g}",
        f"Class    {_GAME_CLASSES[game.game_class]}",
        f"δ_C      {_threshold(game.delta_c, 'cooperator')}",
        f"δ_D      {_threshold(game.delta_d, 'defector')}",
        "",
        "Personalities",
        *_personality_lines(game),
    ]
    if deltas:
        delta_a, delta_b = deltas
        lines += _player_lines(game, "A", delta_a, delta_b, parameters.equilibrium)
        lines += _player_lines(game, "B", delta_b, delta_a, parameters.equilibrium)
        explanation = game.explain(delta_a, delta_b, parameters.equilibrium)
        lines += ["", *textwrap.wrap(explanation, width=80)]
    return lines


def _personality_lines(game: Game) -> list[str]:
    """A line for each range of δ that has one personality."""
    ranges = game.personality_ranges()
    personalities = [personality for personality, _, _ in ranges]
    # If a threshold is exactly 0 or 1, that single δ can have a personality of its own.
    if game.personality(0) is not personalities[0]:
        ranges.insert(0, (game.personality(0), 0, 0))
    if game.personality(1) is not personalities[-1]:
        ranges.append((game.personality(1), 1, 1))
    lines = []
    for personality, low, high in ranges:
        left = "≤" if game.personality(low) is personality else "<"
        right = "≤" if game.personality(high) is personality else "<"
        span = f"δ = {low:g}" if low == high else f"{low:.4g} {left} δ {right} {high:.4g}"
        lines.append(f"  {span:<22}{personality.replace('_', ' ')}")
    return lines


def _threshold(value: float | None, opponent: str) -> str:
    if value is None:
        return "none (T = S, so δ changes nothing)"
    outside = "" if 0 <= value <= 1 else "; outside 0 to 1"
    return f"{value:.4g} (indifferent against a {opponent}{outside})"


def _player_lines(
    game: Game, name: str, delta: float, opponent_delta: float, equilibrium: str
) -> list[str]:
    (R, S), (T, P) = game.subjective_payoffs(delta)
    chances = game.outcome_probabilities(delta, opponent_delta, equilibrium)
    earnings = chances @ [game.R, game.S, game.T, game.P]
    cooperation = chances[:2].sum()  # Of the outcomes R, S, T and P, it cooperates in R and S.
    return [
        "",
        f"{name}: δ = {delta:g}, {game.personality(delta).replace('_', ' ')}",
        f"  values the outcomes at R = {R:.4g}, S = {S:.4g}, T = {T:.4g}, P = {P:.4g}",
        f"  cooperates with probability {cooperation:.4g}, and earns {earnings:.4g} on average",
    ]


class _GameReport(NamedTuple):
    """How this command treats one kind of game."""

    lowest_delta: int  # The lowest value that --deltas accepts.
    write: Callable[[Parameters, list[float]], list[str]]  # Given the δ values, it returns lines.


_REPORTS: dict[GameKind, _GameReport] = {
    "two_by_two": _GameReport(lowest_delta=0, write=_report_two_by_two),
    "encounter": _GameReport(lowest_delta=-1, write=_report_encounter),
}
