"""What `reciprocity game` prints about a MatrixGame: its tables, and two players' equilibria."""

import numpy as np

from ..encounters.matrix import PayoffMatrices
from ..encounters.nash import Equilibrium
from ..encounters.payoff_tables import table_of
from ..kernels.play import Floats
from ..parameters import Parameters
from ..simulation.engines.encounters import preferences_alone

_MOST_LISTED = 40  # equilibria
_PAIR = np.array([[0, 1]], np.int32)  # A has genotype 0 and the first role, and B genotype 1.


def payoff_lines(game: object) -> list[str]:
    matrices = table_of(game, PayoffMatrices)
    cells = [f" {_number(to_a)}, {_number(to_b)}" for to_a, to_b in matrices.payoffs]
    return [
        "",
        "Payoffs to A and B. A chooses the row, and B the column.",
        *_table(matrices, cells),
    ]


def equilibrium_lines(
    parameters: Parameters, cls: type, traits: dict[str, Floats], names: list[str]
) -> list[str]:
    """The tables as A and B feel them, their equilibria, and what they earn under the rule."""
    rule = parameters.equilibrium
    referee, preferences = preferences_alone(parameters, cls, traits)
    matrices = table_of(referee.game, PayoffMatrices)

    lines = []
    felt_tables = matrices.felt_tables(preferences, _PAIR)
    for letter, name, felt in zip("AB", names, felt_tables, strict=True):
        cells = [_number(utility) for utility in felt.ravel()]
        lines += ["", f"As {letter} feels it: {name}", *_table(matrices, cells)]

    equilibria = matrices.equilibria(preferences, _PAIR[0], rule)
    lines += ["", *_list_equilibria(matrices, equilibria, rule)]

    chances = matrices.chances(preferences, _PAIR, rule)[0]
    to_a, to_b = chances @ matrices.payoffs
    return [*lines, "", f"On average A earns {_number(to_a)}, and B earns {_number(to_b)}."]


def _list_equilibria(
    matrices: PayoffMatrices, equilibria: list[Equilibrium], rule: str
) -> list[str]:
    n_kept = sum(each.is_kept for each in equilibria)
    if len(equilibria) == 1:
        heading = "There is one equilibrium."
    else:
        heading = f"There are {len(equilibria):,} extreme equilibria. The rule {rule} keeps "
        heading += "one." if n_kept == 1 else f"{n_kept:,}, and a lot picks one of those."

    first_names = [str(action) for action in matrices.first_actions]
    second_names = [str(action) for action in matrices.second_actions]
    rows = [["", "A:", *first_names, "earns", "B:", *second_names, "earns"]]
    kept_first = sorted(equilibria, key=lambda each: (not each.is_kept, each.is_dominated))
    for each in kept_first[:_MOST_LISTED]:
        chances = np.outer(each.first, each.second).ravel()
        to_a, to_b = chances @ matrices.payoffs
        about_a = ["", *map(_percentage, each.first), _number(to_a)]
        about_b = ["", *map(_percentage, each.second), _number(to_b)]
        rows.append([_fate(each), *about_a, *about_b])

    lines = [heading, *_aligned(rows)]
    if len(equilibria) > _MOST_LISTED:
        lines.append(f"  and {len(equilibria) - _MOST_LISTED:,} more")
    if any(each.is_dominated for each in equilibria):
        lines.append("No rule keeps an equilibrium that uses a weakly dominated action.")
    return lines


def _fate(equilibrium: Equilibrium) -> str:
    if equilibrium.is_kept:
        return "kept"
    return "dominated" if equilibrium.is_dominated else "not kept"


def _percentage(chance: float) -> str:
    return f"{100 * chance:.3g}%" if chance else "-"


def _table(matrices: PayoffMatrices, cells: list[str]) -> list[str]:
    """The cells, which come row after row, under and beside the names of the actions."""
    n_columns = len(matrices.second_actions)
    rows = [["", *map(str, matrices.second_actions)]]
    for row, action in enumerate(matrices.first_actions):
        start = row * n_columns
        rows.append([str(action), *cells[start : start + n_columns]])
    return _aligned(rows)


def _aligned(rows: list[list[str]]) -> list[str]:
    """The rows as lines. The first column is flush left, and the others are flush right."""
    label_width, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = []
    for label, *cells in rows:
        padded = map(str.rjust, cells, widths)
        lines.append("  ".join(["", label.ljust(label_width), *padded]))
    return lines


def _number(value: float) -> str:
    return f"{value + 0.0:.6g}"  # Adding 0.0 turns −0.0 into 0.0.
