"""The default model in plain NumPy, as one would write it without a compiler."""

import numpy as np
from numpy.typing import NDArray

from rational_reciprocity import Game

Floats = NDArray[np.float64]
NEIGHBOURS = [(1, 0), (-1, 0), (1, 1), (-1, 1)]  # shift and axis


class NumpyLattice:
    """Mixed equilibria, exponential fitness, uniform mutation, and the same seven columns."""

    def __init__(self, game: Game, deltas: Floats, beta: float = 0.5, rate: float = 1e-3) -> None:
        self.game, self.deltas, self.beta, self.rate = game, deltas.copy(), beta, rate
        self.table = np.array([game.P, game.T, game.S, game.R])
        self.rng = np.random.default_rng(1).spawn(1)[0]  # apart from a model's rng=1
        self.rows: list[tuple[float, ...]] = []

    def step(self) -> None:
        self.reproduce(self.play())

    def play(self) -> Floats:
        game, shape = self.game, self.deltas.shape
        g = game.R - game.T + self.deltas * (game.T - game.S)
        h = game.S - game.P + self.deltas * (game.T - game.S)
        firm = (g > 0) == (h > 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            elicits = np.where(firm, (g > 0) == (g > h), h / (h - g))

        payoffs, cooperated = np.zeros(shape), 0
        for axis in (0, 1):
            mine, back = (
                self.rng.random(shape) < np.where(firm, g > 0, np.roll(elicits, shift, axis))
                for shift in (-1, 1)
            )
            theirs = np.roll(back, -1, axis)
            payoffs += self.table[2 * mine + theirs] + np.roll(
                self.table[2 * theirs + mine], 1, axis
            )
            cooperated += np.count_nonzero(mine) + np.count_nonzero(theirs)
        counts = np.bincount((2 * (g <= 0) + (h <= 0)).ravel(), minlength=4)
        self.rows.append(
            (cooperated / (4 * g.size), self.deltas.mean(), payoffs.mean() / 4, *counts)
        )
        return payoffs

    def reproduce(self, payoffs: Floats) -> None:
        weights = np.exp(self.beta * (payoffs - payoffs.max()))
        around = [np.roll(weights, *neighbour) for neighbour in NEIGHBOURS]
        point = self.rng.random(weights.shape) * (weights + sum(around)) - weights
        offspring = self.deltas
        for neighbour, weight in zip(NEIGHBOURS, around, strict=True):
            offspring = np.where(point > 0, np.roll(self.deltas, *neighbour), offspring)
            point -= weight
        count = self.rng.binomial(offspring.size, self.rate)
        mutants = self.rng.choice(offspring.size, count, replace=False)
        offspring.flat[mutants] = self.rng.random(count)
        self.deltas = offspring
