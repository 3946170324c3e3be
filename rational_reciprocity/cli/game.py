"""Describe a game: its class, thresholds and personalities, and how two given δ values play it."""

import argparse
import textwrap

from ..checks import check_number
from ..games import Game, GameClass
from ..parameters import Parameters, parse_number
from .options import add_parameter_flags, given_parameters

_CLASSES = {
    GameClass.DOMINANCE: "dominance (a selfish player never gains by cooperating)",
    GameClass.ANTI_COORDINATION: "anti-coordination (a selfish player does the opposite)",
    GameClass.COORDINATION: "coordination (a selfish player does as the other does)",
    GameClass.HARMONY: "harmony (a selfish player always gains by cooperating)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--deltas", nargs=2, metavar=("A", "B"), help="explain the encounter of these two δ values"
    )
    add_parameter_flags(parser, ["game", "R", "S", "T", "P", "equilibrium"])


def execute(args: argparse.Namespace) -> int:
    p = Parameters.create(**given_parameters(args))
    game = p.resolved_game
    lines = _describe(game)
    if args.deltas:
        a, b = (check_number("each of --deltas", parse_number(text), 0, 1) for text in args.deltas)
        lines += _encounter(game, a, b, p.equilibrium)
    else:
        lines += ["", "To see two agents play it, add their δ values: --deltas 0.19 0.6"]
    print("\n".join(lines))
    return 0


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
