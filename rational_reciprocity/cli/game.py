"""Describe a game, and show how agents with given δ values play it."""

import argparse
import textwrap

import numpy as np

from ..checks import check_number
from ..games import Game, GameClass
from ..parameters import Parameters, parse_number
from ..parameters.games import has_personalities, name_of_game
from .options import add_parameter_flags, given_parameters

_CLASSES = {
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
    p = Parameters.create(**given_parameters(args))
    lowest = 0 if has_personalities(p.game) else -1
    deltas = [
        check_number("each of --deltas", parse_number(t), lowest, 1) for t in args.deltas or ()
    ]
    seats = len(deltas) if deltas[1:] and "group_size" in p.own else p.seats or 2
    if deltas and len(deltas) != seats:
        raise ValueError(f"--deltas takes a δ for each of the {seats} players, not {len(deltas)}.")
    game = p.resolved_game
    if has_personalities(p.game):
        lines = _describe(game)
        if deltas:
            lines += _encounter(game, deltas[0], deltas[1], p.equilibrium)
    else:
        lines = _other_game(p, deltas)
    if not deltas:
        example = "0.19 0.6" + " 0.3" * (min(seats, 5) - 2)
        lines += ["", f"To see agents play it, add their δ values: --deltas {example}"]
    print("\n".join(lines))
    return 0


def describe_game(p: Parameters) -> str:
    """Such as "trust (multiplier=3, returned=0.5)"."""
    values = [f"{n}={v:g}" if type(v) is float else f"{n}={v}" for n, v in p.game_values.items()]
    return name_of_game(p.game) + f" ({', '.join(values)})" * bool(values)


def _other_game(p: Parameters, deltas: list[float]) -> list[str]:
    """A group is as large as the list of δ values."""
    from ..agents import RationalAgent
    from ..simulation.engines.encounters import play_alone

    if deltas and "group_size" in p.own:
        p = p.updated(group_size=len(deltas))
    game = p.resolved_game
    lines = [describe_game(p), *(game.__doc__ or "").strip().splitlines()[:1]]
    if not deltas:
        return lines
    seats = np.arange(len(deltas), dtype=np.int32)[None]
    played, _ = play_alone(p, RationalAgent, {"delta": np.array(deltas)}, seats)
    moves = [str(game.describe(*each)) for each in enumerate(played.levels[0].tolist())]
    width = max(map(len, ["move", *moves]))
    lines += ["", f"seat  {'δ':<7} {'move':<{width}}  earns"]
    for seat, payoff in enumerate(played.payoffs[0]):
        lines.append(f"{seat + 1:<6}{deltas[seat]:<7g} {moves[seat]:<{width}}  {payoff:.6g}")
    if isinstance(p.game, type):
        lines += ["", "These players are the whole population, and any luck is one fixed draw."]
    return lines


def _describe(game: Game) -> list[str]:
    lines = [
        f"Payoffs  R = {game.R:g}, S = {game.S:g}, T = {game.T:g}, P = {game.P:g}",
        f"Class    {_CLASSES[game.game_class]}",
        f"δ_C      {_threshold(game.delta_c, 'cooperator')}",
        f"δ_D      {_threshold(game.delta_d, 'defector')}",
        "",
        "Personalities",
    ]
    ranges = game.personality_ranges()
    # A δ on a threshold gains nothing either way, so an end of [0, 1] can stand alone.
    if game.personality(0) is not ranges[0][0]:
        ranges.insert(0, (game.personality(0), 0, 0))
    if game.personality(1) is not ranges[-1][0]:
        ranges.append((game.personality(1), 1, 1))
    for personality, low, high in ranges:
        left, right = ("≤" if game.personality(end) is personality else "<" for end in (low, high))
        span = f"δ = {low:g}" if low == high else f"{low:.4g} {left} δ {right} {high:.4g}"
        lines.append(f"  {span:<22}{personality.replace('_', ' ')}")
    return lines


def _threshold(value: float | None, opponent: str) -> str:
    if value is None:
        return "none (T = S, so δ changes nothing)"
    outside = "" if 0 <= value <= 1 else "; outside 0 to 1"
    return f"{value:.4g} (indifferent against a {opponent}{outside})"


def _encounter(game: Game, a: float, b: float, equilibrium: str) -> list[str]:
    lines = []
    for name, own, other in (("A", a, b), ("B", b, a)):
        (R, S), (T, P) = game.subjective_payoffs(own)
        chances = game.outcome_probabilities(own, other, equilibrium)
        earnings = chances @ [game.R, game.S, game.T, game.P]
        lines += [
            "",
            f"{name}: δ = {own:g}, {game.personality(own).replace('_', ' ')}",
            f"  values the outcomes at R = {R:.4g}, S = {S:.4g}, T = {T:.4g}, P = {P:.4g}",
            f"  cooperates with probability {chances[:2].sum():.4g}, "
            f"and earns {earnings:.4g} on average",
        ]
    return [*lines, "", *textwrap.wrap(game.explain(a, b, equilibrium), 80)]
