"""The results of the three activities, which all come from the model, and the bots' choices."""

import math
import random
from dataclasses import asdict

import numpy as np
from numpy.typing import NDArray

from ...agents import RationalAgent
from ...files.changes import Change, write_agents
from ...games import PERSONALITIES, Game
from ...model import ReciprocityModel
from ...simulation.hooks.traits import Trait
from ..links import Link, write_run
from ..runs.recipe import Recipe
from ..settings import Settings
from .store import Choice, Result, Round

ACTIONS = ("cooperate", "defect")
STAND_IN = -1  # the bot that joins a round in which somebody would have no partner
SIDE = 100  # of the lattice
GENERATIONS = 300


def play_by_hand(played: Round) -> dict[int, Result]:
    """Pair the players at random, and pay each for its one game."""
    players = sorted(played.choices)
    random.Random(played.seed).shuffle(players)
    pairs = list(zip(players[::2], players[1::2], strict=True))
    payoffs = played.game.subjective_payoffs(0)
    actions = {player: ACTIONS.index(choice) for player, choice in played.choices.items()}
    return {
        one: {
            "partner": other,
            "cooperation": 1 - actions[one],
            "payoff": float(payoffs[actions[one], actions[other]]),
        }
        for one, other in pairs + [pair[::-1] for pair in pairs]
    }


def play_everyone(played: Round) -> dict[int, Result]:
    """What each δ earns in a game with each of the others, on average over the luck of mixing."""
    deltas = np.array(list(played.choices.values()))
    model = ReciprocityModel(
        played.game, structure="well_mixed", n_agents=len(deltas), initial_delta=deltas,
        recognition=float(not played.hidden), rng=played.seed,
    )  # fmt: skip
    # Agents with the same δ act alike, so one of each is asked.
    _, firsts, groups = np.unique(deltas, return_index=True, return_inverse=True)
    agents = list(model.agents)
    asked = [agents[first] for first in firsts]
    chances = np.array([[one.cooperation_probability(other) for other in asked] for one in asked])
    given = chances[np.ix_(groups, groups)]
    got, (R, S, T, P) = given.T, asdict(played.game).values()
    earned = given * (got * R + (1 - got) * S) + (1 - given) * (got * T + (1 - got) * P)
    kinds = model.personalities

    def means(player: int, opponents: NDArray[np.bool]) -> Result:
        tables = {"cooperation": given, "received": got, "payoff": earned}
        found = {name: float(table[player, opponents].mean()) for name, table in tables.items()}
        # Rounding keeps those with the same δ level, whatever the order of the sum.
        rounded = {name: round(mean, 12) for name, mean in found.items()}
        return rounded | {"games": int(opponents.sum())}

    results = {}
    for player, student in enumerate(played.choices):
        others = np.arange(len(deltas)) != player
        met = np.unique(kinds[others])
        against = {str(PERSONALITIES[k]): means(player, others & (kinds == k)) for k in met}
        results[student] = means(player, others) | {"against": against}
    return results


class _Descendant(RationalAgent):
    """The paper's agent, which also inherits the number of the student from whom it descends."""

    founder = Trait(initial=0, low=0, high=SIDE**2, mutation_rate=0)


class Evolution:
    """A lattice on which each student founds a patch. Nothing mutates, so a family keeps its δ."""

    def __init__(self, played: Round) -> None:
        self.students = sorted(played.choices)
        random.Random(played.seed).shuffle(self.students)
        founders = _patches(len(self.students))
        deltas = np.array([played.choices[student] for student in self.students])[founders]
        settings = asdict(played.game) | {"width": SIDE, "height": SIDE, "rng": played.seed}
        settings |= {"mutation_rate": 0, "recognition": float(not played.hidden)}
        self._model = ReciprocityModel(agent_type=_Descendant, initial_delta=deltas, **settings)
        self._model.traits["founder"][:] = founders
        self._model.run(played.generation)

        patches = {delta: np.flatnonzero(deltas == delta) for delta in np.unique(deltas).tolist()}
        paint = [Change(0, "delta", delta, write_agents(cells)) for delta, cells in patches.items()]
        recipe = Recipe(Settings.from_python(**settings), tuple(paint))
        self.link = write_run(Link(recipe, speed=10))

    def run_to(self, generation: int) -> None:
        self._model.run(generation - self._model.generation)

    @property
    def owners(self) -> NDArray[np.intp]:
        """For each cell, the student from whom its agent descends."""
        return np.array(self.students)[self._model.traits["founder"].astype(int)]

    @property
    def cooperation(self) -> float:
        return self._model.cooperation

    def results(self) -> dict[int, Result]:
        owners = self.owners
        return {student: {"share": float(np.mean(owners == student))} for student in self.students}


def _patches(count: int) -> NDArray[np.intp]:
    """The patch of each cell. A path winds through bands of rows, and is cut into equal parts."""
    rows, columns = np.divmod(np.arange(SIDE**2), SIDE)
    bands = rows * round(math.sqrt(count)) // SIDE
    along_band = np.where(bands % 2, -columns, columns)  # Every other band runs backwards.
    path = np.lexsort((rows, along_band, bands))  # The last key counts most.
    place_on_path = np.argsort(path)
    return place_on_path * count // SIDE**2


def warm_up(game: Game) -> None:
    """Compile the model's loops now, which would otherwise hold up the class's first results."""
    for hidden in (False, True):
        rehearsal = Round(0, "evolve", game, hidden, seed=0, generation=1, choices={0: 0, 1: 1})
        play_everyone(rehearsal)
        Evolution(rehearsal)


def bots_choice(bot: int, activity: str, last: Round | None, luck: random.Random) -> Choice:
    """Bots are for rehearsals, so they act a little like students. `last` is of the same kind."""
    results = last.results if last else {}
    if activity == "hand":  # It mostly does as its last partner did.
        was_cheated = bot in results and not results[results[bot]["partner"]]["cooperation"]
        return ACTIONS[luck.random() > (0.2 if was_cheated else 0.7)]
    if not last or not results or luck.random() < 0.15:
        return luck.randrange(51) / 100
    # It copies the best of three whom it asks, though not exactly.
    best = max(luck.choices(list(results), k=3), key=lambda student: results[student]["payoff"])
    return min(1, max(0, round(float(last.choices[best]) + luck.choice((-0.01, 0, 0, 0.01)), 2)))
