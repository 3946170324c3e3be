"""Find where δ comes to rest in a large population, if mutations are small and rare."""

from __future__ import annotations

import argparse
import logging
import math
import textwrap
import warnings
from typing import TYPE_CHECKING, Any

from ..checks import check_number, match_name, show
from ..parameters import Parameters
from ..parameters.effects import idle_among
from .game import describe_game
from .genotypes import split_traits
from .options import add_parameter_flags, given_parameters, has_users_class, warn_of_idle
from .pictures import DPI, FIGURE_ENDINGS, picture_file

if TYPE_CHECKING:
    from ..theory.singular import SelectionOnTrait

_SETTINGS = ("agent_type", "recognition", "assortment", "fitness", "beta", "equilibrium")
_MEANINGS = {
    "continuously stable": "Selection leads here from both sides, and nearby mutants do no better.",
    "branching point": "Selection leads here, but then nearby mutants invade, so the population "
    "can split in two.",
    "repeller": "Selection leads away from here on both sides.",
    "Garden of Eden": "Nearby mutants do no better here, but selection leads away on both sides.",
    "boundary": "Selection holds δ at this end of the range.",
    "threshold": "A jump in fitness stops selection from one side. On the other, it leads away.",
    "neutral": "Small mutations neither gain nor lose, so δ drifts.",
    "stable stretch": "No small mutation gains and some lose, so selection holds δ where it is.",
    "unclear": "The effect of a small mutation is lost in numerical noise.",
}
_CAVEAT = (
    "This holds for small, rare mutations in an infinite, well-mixed population.\n"
    "A run can end elsewhere, above all if it has large mutations or a lattice."
)
_LINE_WIDTH = 80

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--resident",
        metavar="TRAITS",
        help="with --agent-type: the values of its traits other than δ, as in mask=1,envy=0.5 "
        "(default: their initial values)",
    )
    add(
        "--plot",
        metavar="FILE",
        help="draw the selection gradient, and which mutants invade: PNG, PDF or SVG",
    )
    add("--force", action="store_true", help="replace the plot's file if it exists")
    add_parameter_flags(parser, ["game", "R", "S", "T", "P", *_SETTINGS], takes_model=False)


def execute(args: argparse.Namespace) -> int:
    given = given_parameters(args)
    plot = picture_file("--plot", args.plot, FIGURE_ENDINGS, args.force)

    from ..theory.lone_mutants import check_delta_evolves, selection_parameters
    from ..theory.singular import analyse_selection, where_unsettled
    from ..theory.solvers import solver_for

    parameters = selection_parameters(given)
    check_delta_evolves(parameters)
    fixed = _read_other_traits(args.resident, parameters)
    idle = idle_among(given, in_force=given | {"structure": parameters.structure})
    warn_of_idle(idle, has_users_class(parameters.agent_type))

    solver = solver_for(parameters)
    with warnings.catch_warnings(record=True) as caught:
        selection = analyse_selection(solver, "delta", fixed)
        title = _title(parameters, given, selection.others)
        print("\n".join([title, "", *_report(selection), "", _CAVEAT]), flush=True)
        if plot:
            from ..plots.selection import draw_selection

            figure = draw_selection(solver, selection, title)
            plot.write(lambda path: figure.savefig(path, dpi=DPI, bbox_inches="tight"))
            print(f"Drew the gradient and the invasions in {plot.name}")
        solver.warn_of_unsettled(where_unsettled(solver, selection))
    for warning in caught:  # In a shell, the file and line that gave a warning are no help.
        log.warning("%s", warning.message)
    return 0


def _read_other_traits(text: str | None, parameters: Parameters) -> object:
    from ..theory.scope import declared_start, traits_in

    class_name, given = split_traits(text) if text is not None else (None, {})
    if class_name is not None or not isinstance(given, dict):
        raise ValueError(
            f"--resident takes the traits other than δ by name, as in mask=1, not {show(text)}."
        )
    traits = traits_in(parameters.agent_type)
    fixed = {}
    for spelling, value in given.items():
        name = match_name(spelling, traits, "trait")
        trait = traits[name]
        fixed[name] = check_number(f"{name} in --resident", value, trait.low, trait.high)
    for name, trait in traits.items():
        if name not in ("delta", *fixed) and declared_start(trait) == "uniform":
            raise ValueError(
                f"The trait {name} starts at random, so it needs a value here. Give one, as in "
                f"--resident {name}={trait.high:g}."
            )
    return fixed


def _title(parameters: Parameters, given: dict[str, Any], others: dict[str, float]) -> str:
    """The game, with the other settings that were given and the values of the other traits."""
    in_game = ("game", *parameters.game_values)
    settings = {name: value for name, value in given.items() if name not in in_game} | others
    texts = [f"{name}={_in_words(value)}" for name, value in settings.items()]
    return ", ".join([describe_game(parameters), *texts])


def _in_words(value: object) -> str:
    if isinstance(value, type):
        return value.__name__
    return f"{value:g}" if isinstance(value, float) else str(value)


def _report(selection: SelectionOnTrait) -> list[str]:
    """The points and stretches from the lowest δ to the highest, with what happens between them."""
    from ..theory.directions import Direction

    digits = round(-math.log10(selection.mutants.resolution)) - 2

    def number(value: float) -> str:
        return f"{round(value, digits) + 0.0:.12g}"

    entries = []  # Each has its place on the range, and its lines.
    verbs = {Direction.UP: "raises", Direction.DOWN: "lowers"}
    for low, high, direction in selection.stretches:
        if direction in verbs:
            line = f"δ from {number(low)} to {number(high)}: selection {verbs[direction]} δ"
            entries.append(((low + high) / 2, [line]))
    for row in selection.points.itertuples():
        is_point = row.low == row.high
        where = (
            f"= {number(row.low)}" if is_point else f"from {number(row.low)} to {number(row.high)}"
        )
        text = f"{_MEANINGS[row.kind]} {_invadability(row, is_point)}"
        explanation = textwrap.wrap(
            text, _LINE_WIDTH, initial_indent="    ", subsequent_indent="    "
        )
        entries.append(((row.low + row.high) / 2, [f"δ {where}: {row.kind}", *explanation]))
    return [line for _, lines in sorted(entries) for line in lines]


def _invadability(row: Any, is_point: bool) -> str:
    if row.kind in ("unclear", "branching point"):
        return ""
    if row.uninvadable:
        return "No lone mutant of any δ can invade."
    if row.kind == "repeller":
        return "Nearby mutants invade."
    return "A mutant further away can invade." if is_point else "Some mutants can invade."
