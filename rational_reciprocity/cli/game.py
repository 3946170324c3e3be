"""Describe a game, and show how agents with given δ values play it."""

import argparse
import textwrap
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..parameters import Parameters
from ..parameters.games import GameKind, description_of, name_of_game, seats_of, summary_of
from .genotypes import TraitValues, as_arrays, class_of, names_of, read_player
from .options import add_parameter_flags, given_parameters
from .two_by_two_report import report_two_by_two

_MOST_DELTAS_IN_EXAMPLE = 5
_WIDTH = 100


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
    players = [read_player(text, parameters, report.lowest_delta) for text in args.deltas or ()]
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


def _report_encounter(parameters: Parameters, players: list[TraitValues]) -> list[str]:
    """The game's name and summary, and what the players do and earn in it."""
    game = parameters.resolved_game
    lines = [describe_game(parameters), *textwrap.wrap(summary_of(game), _WIDTH)]
    if not description_of(parameters.game).draws_actions:
        return lines + (_seat_lines(parameters, players) if players else [])

    from .matrix_report import equilibrium_lines, payoff_lines

    lines += payoff_lines(game)
    if players:
        names = names_of(parameters, players)
        lines += equilibrium_lines(parameters, class_of(parameters), as_arrays(players), names)
    return lines


def _seat_lines(parameters: Parameters, players: list[TraitValues]) -> list[str]:
    """A table of what each seat does and earns in one game."""
    from ..simulation.engines.encounter_calls import warn_of_unsettled
    from ..simulation.engines.encounters import play_alone

    game = parameters.resolved_game
    seats = np.array([range(len(players))], dtype=np.int32)  # One game, with a seat for each.
    played, _ = play_alone(parameters, class_of(parameters), as_arrays(players), seats)
    if played.n_unsettled:
        warn_of_unsettled(parameters.game, played.n_unsettled)
    levels = played.levels[0].tolist()  # Levels and payoffs are by game and then by seat.
    moves = [str(game.describe(seat, level)) for seat, level in enumerate(levels)]
    width = max(map(len, ["move", *moves]))
    trait_names = ["δ" if name == "delta" else name for name in players[0]]

    def line(seat: object, traits: list[str], move: str, earned: str) -> str:
        padded = [
            text.ljust(max(7, len(name))) for text, name in zip(traits, trait_names, strict=True)
        ]
        return f"{seat:<6}{' '.join(padded)} {move:<{width}}  {earned}"

    lines = ["", line("seat", trait_names, "move", "earns")]
    for seat, payoff in enumerate(played.payoffs[0]):
        traits = [f"{value:g}" for value in players[seat].values()]
        lines.append(line(seat + 1, traits, moves[seat], f"{payoff:.6g}"))
    is_preset = isinstance(parameters.game, str)
    if not is_preset:  # A user's game might look at the population, or draw random numbers.
        lines += ["", "These players are the whole population, and any luck is one fixed draw."]
    return lines


class _GameReport(NamedTuple):
    """How this command treats one kind of game."""

    lowest_delta: int  # The lowest δ that --deltas accepts for the paper's agents.
    write: Callable[[Parameters, list[TraitValues]], list[str]]  # From players to lines.


_REPORTS: dict[GameKind, _GameReport] = {
    "two_by_two": _GameReport(lowest_delta=0, write=report_two_by_two),
    "encounter": _GameReport(lowest_delta=-1, write=_report_encounter),
}
