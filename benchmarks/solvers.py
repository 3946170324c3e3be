"""All equilibria of a 3×3 game without ties, by our solver and by Nashpy's and QuantEcon's."""

from collections.abc import Iterator

import nashpy
import numpy as np
from quantecon import game_theory

from rational_reciprocity.encounters.nash import chances_of_cells, extreme_equilibria, vertices_of

from .timing import Row, repeating, seconds_per_step

N_GAMES = 200
SIZES = np.ones((3, 3))  # The payoffs are drawn from 0 to 1.


def ours(tables: np.ndarray) -> list:
    first, second = vertices_of(tables, SIZES)
    return extreme_equilibria(first, second, "mixed")


def ours_in_a_batch(games: np.ndarray) -> np.ndarray:
    """As a model solves them. No player's vertices serve a second game here, as they do there."""
    vertices = vertices_of(games.reshape(-1, 3, 3), SIZES)
    first_rows = np.arange(0, len(vertices), 2, dtype=np.int32)
    return chances_of_cells(vertices, first_rows, vertices, first_rows + 1, "mixed")


def rows() -> Iterator[Row]:
    # Each game has a table for each player, with that player's own action as the row.
    games = np.random.default_rng(1).random((N_GAMES, 2, 3, 3))
    our_games = list(games)
    # The peers' game objects are built beforehand, and that is not timed.
    nashpy_games = [nashpy.Game(first, second.T) for first, second in games]
    players = [[game_theory.Player(table) for table in tables] for tables in games]
    quantecon_games = [game_theory.NormalFormGame(pair) for pair in players]

    solvers = {
        "ours": lambda: [ours(game) for game in our_games],
        "Nashpy": lambda: [list(game.support_enumeration()) for game in nashpy_games],
        "QuantEcon": lambda: [game_theory.support_enumeration(game) for game in quantecon_games],
    }
    counts = [[len(equilibria) for equilibria in solve()] for solve in solvers.values()]
    assert all(each == counts[0] for each in counts), "The solvers disagree."

    solvers["batch"] = lambda: ours_in_a_batch(games)
    seconds = seconds_per_step({name: repeating(solve) for name, solve in solvers.items()}, 5)
    micros = {name: each / N_GAMES * 1e6 for name, each in seconds.items()}
    for name, label in ("ours", "one call"), ("batch", f"per game of {N_GAMES}"):
        for peer in "Nashpy", "QuantEcon":
            measured = f"{micros[name]:.2f} µs; {peer} {micros[peer]:,.0f} µs"
            ratio = micros[peer] / micros[name]
            yield Row(f"a 3×3 solve, {label}", measured, ratio, f"× {peer}", None, 1)
