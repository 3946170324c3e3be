"""Describe a game, and show how agents with given δ values play it."""

import argparse
import textwrap
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..checks import check_number, show
from ..games import PERSONALITIES, Game, GameClass
from ..parameters import Mix, Parameters, parse_number
from ..parameters.games import GameKind, description_of, name_of_game, seats_of
from .genotypes import TraitValues, as_arrays, split_traits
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
        help="show how agents with these δ play each other, the first in the first role; with "
        "--agent-type, each may also be traits (delta=0.2,envy=1)",
    )
    names = ["game", "R", "S", "T", "P", "equilibrium", "agent_type"]
    add_parameter_flags(parser, names, takes_model=False)


def execute(args: argparse.Namespace) -> int:
    parameters = Parameters.create(**given_parameters(args))
    report = _REPORTS[description_of(parameters.game).kind]
    players = [_read_player(text, parameters, report.lowest_delta) for text in args.deltas or ()]
    if len(players) > 1 and "group_size" in parameters.own:
        parameters = parameters.updated(group_size=len(players))
    seats = seats_of(parameters) or 2  # It is None for a game that is played in pairs.
    if players and len(players) != seats:
        raise ValueError(f"--deltas takes a δ for each of the {seats} players, not {len(players)}.")
    lines = report.write(parameters, players)
    if not players:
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


def _read_player(text: str, parameters: Parameters, lowest_delta: int) -> TraitValues:
    what = "each of --deltas"
    if parameters.agent_type == "rational":
        return {"delta": check_number(what, parse_number(text), lowest_delta, 1)}

    from ..theory.genotypes import read_genotypes

    class_name, given = split_traits(text)
    if class_name is not None:
        raise ValueError(f"{what} is a δ, or traits as in delta=0.2,envy=1, not {show(text)}.")
    traits = read_genotypes(_class_of(parameters), what, given)
    return {name: float(value) for name, value in traits.items()}


def _class_of(parameters: Parameters) -> type:
    """The players' class. Calling this loads Mesa, which the paper's agents do without."""
    from ..agents import AGENT_CLASSES
    from ..theory.scope import agent_kind, can_be_asked

    agent_type = parameters.agent_type
    if isinstance(agent_type, Mix):
        raise ValueError(f"This command shows players of one class, not of {agent_type}. Give one.")
    if not can_be_asked(agent_type):
        raise ValueError(
            f"This command builds no model, so it cannot ask {agent_kind(agent_type)}. Give a "
            "class that says traits_only = True, and has no __init__, step or advance."
        )
    return AGENT_CLASSES.get(agent_type, agent_type)


def _names_of(parameters: Parameters, players: list[TraitValues]) -> list[str]:
    """Each player in words, such as "δ = 0.2" or "Envious(δ = 0.2, envy = 1)"."""
    from ..takeover.types import name_of

    return [name_of((_class_of(parameters), traits)) for traits in players]


def _report_encounter(parameters: Parameters, players: list[TraitValues]) -> list[str]:
    """The game's name and summary, and what the players do and earn in it."""
    game = parameters.resolved_game
    docstring_lines = (game.__doc__ or "").strip().splitlines()
    lines = [describe_game(parameters), *docstring_lines[:1]]
    if not description_of(parameters.game).draws_actions:
        return lines + (_seat_lines(parameters, players) if players else [])

    from .matrix_report import equilibrium_lines, payoff_lines

    lines += payoff_lines(game)
    if players:
        names = _names_of(parameters, players)
        lines += equilibrium_lines(parameters, _class_of(parameters), as_arrays(players), names)
    return lines


def _seat_lines(parameters: Parameters, players: list[TraitValues]) -> list[str]:
    """A table of what each seat does and earns in one game."""
    from ..simulation.engines.encounters import play_alone

    game = parameters.resolved_game
    seats = np.array([range(len(players))], dtype=np.int32)  # One game, with a seat for each.
    played, _ = play_alone(parameters, _class_of(parameters), as_arrays(players), seats)
    levels = played.levels[0].tolist()  # Levels and payoffs are by game and then by seat.
    moves = [str(game.describe(seat, level)) for seat, level in enumerate(levels)]
    width = max(map(len, ["move", *moves]))

    trait_names = ["δ" if name == "delta" else name for name in players[0]]
    lines = ["", f"seat  {''.join(f'{name:<7} ' for name in trait_names)}{'move':<{width}}  earns"]
    for seat, payoff in enumerate(played.payoffs[0]):
        values = zip(trait_names, players[seat].values(), strict=True)
        traits = "".join(f"{value:<{max(7, len(name))}g} " for name, value in values)
        lines.append(f"{seat + 1:<6}{traits}{moves[seat]:<{width}}  {payoff:.6g}")
    is_preset = isinstance(parameters.game, str)
    if not is_preset:  # A user's game might look at the population, or draw random numbers.
        lines += ["", "These players are the whole population, and any luck is one fixed draw."]
    return lines


def _report_two_by_two(parameters: Parameters, players: list[TraitValues]) -> list[str]:
    """The game's payoffs and class, and how two agents play it."""
    game = parameters.resolved_game
    lines = [
        f"Payoffs  R = {game.R:g}, S = {game.S:g}, T = {game.T:g}, P = {game.P:g}",
        f"Class    {_GAME_CLASSES[game.game_class]}",
    ]
    if parameters.agent_type != "rational":  # The thresholds below are those of the paper's agents.
        return lines + (_asked_player_lines(parameters, players) if players else [])

    lines += [
        f"δ_C      {_threshold(game.delta_c, 'cooperator')}",
        f"δ_D      {_threshold(game.delta_d, 'defector')}",
        "",
        "Personalities",
        *_personality_lines(game),
    ]
    if players:
        rule = parameters.equilibrium
        delta_a, delta_b = (traits["delta"] for traits in players)
        for name, own, other in ("A", delta_a, delta_b), ("B", delta_b, delta_a):
            title = f"{name}: δ = {own:g}, {game.personality(own).replace('_', ' ')}"
            chances = game.outcome_probabilities(own, other, rule)
            lines += _player_lines(game, title, game.subjective_payoffs(own), chances)
        explanation = game.explain(delta_a, delta_b, rule)
        lines += ["", *textwrap.wrap(explanation, width=80)]
    return lines


def _asked_player_lines(parameters: Parameters, players: list[TraitValues]) -> list[str]:
    """How two agents of another class than the paper's play the 2×2 game."""
    from ..simulation.engines.genotype_table import GenotypeTable

    table = GenotypeTable(parameters, _class_of(parameters), as_arrays(players))
    lines = []
    for seat, name in enumerate(_names_of(parameters, players)):
        personality = PERSONALITIES[table.personalities[seat]].replace("_", " ")
        title = f"{'AB'[seat]}: {name}, {personality}"
        utilities = table.subjective_payoffs(seat) if "delta" in players[seat] else None
        chances = table.outcomes(seat, 1 - seat)
        lines += _player_lines(parameters.resolved_game, title, utilities, chances)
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
    game: Game, title: str, utilities: np.ndarray | None, chances: np.ndarray
) -> list[str]:
    """`chances` are those of the outcomes R, S, T and P. A bounded agent has no `utilities`."""
    lines = ["", title]
    if utilities is not None:
        (R, S), (T, P) = utilities
        lines.append(f"  values the outcomes at R = {R:.4g}, S = {S:.4g}, T = {T:.4g}, P = {P:.4g}")
    earnings = chances @ [game.R, game.S, game.T, game.P]
    cooperation = chances[:2].sum()  # It cooperates in R and S.
    lines.append(
        f"  cooperates with probability {cooperation:.4g}, and earns {earnings:.4g} on average"
    )
    return lines


class _GameReport(NamedTuple):
    """How this command treats one kind of game."""

    lowest_delta: int  # The lowest δ that --deltas accepts for the paper's agents.
    write: Callable[[Parameters, list[TraitValues]], list[str]]  # From players to lines.


_REPORTS: dict[GameKind, _GameReport] = {
    "two_by_two": _GameReport(lowest_delta=0, write=_report_two_by_two),
    "encounter": _GameReport(lowest_delta=-1, write=_report_encounter),
}
