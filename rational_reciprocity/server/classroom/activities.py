"""Computes the results of the classroom's three activities, and the choices of its bots."""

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
from .store import Choice, ClassroomRound, PlayerResult

ACTIONS = ("cooperate", "defect")
SPARE_BOT = -1  # the id of the bot that joins a round in which somebody would have no partner
LATTICE_SIDE = 100
N_CELLS = LATTICE_SIDE**2
GENERATIONS = 300  # the length of an "evolve" round

# Bots are for rehearsals, so they act a little like students.
_BOT_COOPERATION_CHANCE = 0.7
_CHEATED_BOT_COOPERATION_CHANCE = 0.2
_BOT_EXPLORATION_CHANCE = 0.15
_BOT_COPYING_ERRORS = (-0.01, 0, 0, 0.01)


def play_by_hand(round_: ClassroomRound) -> dict[int, PlayerResult]:
    """The "hand" activity: pair the players at random, and pay each for its one game."""
    players = sorted(round_.choices)
    random.Random(round_.seed).shuffle(players)
    pairs = list(zip(players[::2], players[1::2], strict=True))
    reversed_pairs = [(second, first) for first, second in pairs]
    payoffs = round_.game.subjective_payoffs(0)  # At δ = 0 these are the real payoffs.
    actions = {player: ACTIONS.index(choice) for player, choice in round_.choices.items()}
    return {
        player: {
            "partner": partner,
            "cooperation": int(round_.choices[player] == "cooperate"),
            "payoff": float(payoffs[actions[player], actions[partner]]),
        }
        for player, partner in pairs + reversed_pairs
    }


def play_everyone(round_: ClassroomRound) -> dict[int, PlayerResult]:
    """The "care" activity: each player's expected results in a game with each of the others.

    A result has the means over all opponents and, under "against", those for each personality.
    """
    deltas = np.array(list(round_.choices.values()))
    model = ReciprocityModel(
        round_.game,
        structure="well_mixed",
        n_agents=len(deltas),
        initial_delta=deltas,
        recognition=float(not round_.hidden),
        rng=round_.seed,
    )
    # In each of these matrices, the row is the player and the column is its opponent.
    given = _cooperation_matrix(model, deltas)
    received = given.T
    payoff_if_cooperating = received * round_.game.R + (1 - received) * round_.game.S
    payoff_if_defecting = received * round_.game.T + (1 - received) * round_.game.P
    payoffs = given * payoff_if_cooperating + (1 - given) * payoff_if_defecting
    matrices = {"cooperation": given, "received": received, "payoff": payoffs}

    def means_against(player: int, is_opponent: NDArray[np.bool]) -> PlayerResult:
        means: PlayerResult = {}
        for name, matrix in matrices.items():
            # Rounding makes players with the same δ tie, whatever the order of the sum.
            means[name] = round(float(matrix[player, is_opponent].mean()), 12)
        return means | {"games": int(is_opponent.sum())}

    personality_codes = model.personalities
    results = {}
    for player, student_id in enumerate(round_.choices):
        is_other = np.arange(len(deltas)) != player
        by_personality = {}
        for code in np.unique(personality_codes[is_other]):
            is_opponent = is_other & (personality_codes == code)
            by_personality[str(PERSONALITIES[code])] = means_against(player, is_opponent)
        results[student_id] = means_against(player, is_other) | {"against": by_personality}
    return results


def _cooperation_matrix(model: ReciprocityModel, deltas: np.ndarray) -> np.ndarray:
    """The probability that each agent (the row) cooperates with each agent (the column)."""
    # Agents with the same δ act alike, so only the first agent with each δ is asked.
    _, first_places, delta_indices = np.unique(deltas, return_index=True, return_inverse=True)
    agents = list(model.agents)
    asked = [agents[place] for place in first_places]
    chances = [[agent.cooperation_probability(opponent) for opponent in asked] for agent in asked]
    return np.array(chances)[np.ix_(delta_indices, delta_indices)]


class _Descendant(RationalAgent):
    """The paper's agent, which also inherits the number of the patch in which its family began."""

    founder = Trait(initial=0, low=0, high=N_CELLS, mutation_rate=0)


class Evolution:
    """The "evolve" activity: a lattice on which each student's δ starts in a patch of its own.

    Nothing mutates, so a family keeps its δ. `link` opens the same start in the lab.
    """

    def __init__(self, round_: ClassroomRound) -> None:
        """Build the lattice, and run it to the generation that the round has reached."""
        self.students = sorted(round_.choices)
        random.Random(round_.seed).shuffle(self.students)
        patch_of_cell = _divide_lattice(len(self.students))
        delta_of_patch = np.array([round_.choices[student_id] for student_id in self.students])
        deltas = delta_of_patch[patch_of_cell]
        settings = asdict(round_.game) | {
            "width": LATTICE_SIDE,
            "height": LATTICE_SIDE,
            "rng": round_.seed,
            "mutation_rate": 0,
            "recognition": float(not round_.hidden),
        }
        self._model = ReciprocityModel(agent_type=_Descendant, initial_delta=deltas, **settings)
        self._model.traits["founder"][:] = patch_of_cell
        self._model.run(round_.generation)
        self.link = _lab_link(Settings.from_python(**settings), deltas)

    def run_to(self, generation: int) -> None:
        self._model.run(generation - self._model.generation)

    @property
    def owners(self) -> NDArray[np.intp]:
        """For each cell, the id of the student from whom its agent descends."""
        return np.array(self.students)[self._model.traits["founder"].astype(int)]

    @property
    def cooperation(self) -> float:
        return self._model.cooperation

    def results(self) -> dict[int, PlayerResult]:
        """The share of the lattice that each student's family holds."""
        owners = self.owners
        return {student: {"share": float(np.mean(owners == student))} for student in self.students}


def _divide_lattice(n_patches: int) -> NDArray[np.intp]:
    """Divide the lattice into compact patches of equal area, and return each cell's patch.

    The rows are grouped into about √n_patches bands. A path snakes through the bands, column by
    column, and is cut into equal parts.
    """
    rows, columns = np.divmod(np.arange(N_CELLS), LATTICE_SIDE)
    n_bands = round(math.sqrt(n_patches))
    bands = rows * n_bands // LATTICE_SIDE
    along_band = np.where(bands % 2, -columns, columns)  # Every other band runs backwards.
    path = np.lexsort((rows, along_band, bands))  # This sorts by band first, and by row last.
    position_on_path = np.argsort(path)
    return position_on_path * n_patches // N_CELLS


def _lab_link(settings: Settings, deltas: NDArray[np.float64]) -> str:
    """The query string that opens the lab with these settings and this δ in each cell."""
    changes = []
    for delta in np.unique(deltas).tolist():
        cells = np.flatnonzero(deltas == delta)
        changes.append(Change(0, "delta", delta, write_agents(cells)))
    return write_run(Link(Recipe(settings, tuple(changes)), speed=10))


def warm_up(game: Game) -> None:
    """Compile the model's kernels now, which would otherwise delay the class's first results."""
    for hidden in (False, True):
        trial = ClassroomRound(0, "evolve", game, hidden, 0, generation=1, choices={0: 0, 1: 1})
        play_everyone(trial)
        Evolution(trial)


def bot_action(bot_id: int, last_round: ClassroomRound | None, rng: random.Random) -> Choice:
    """A bot mostly does what its partner did in the last "hand" round."""
    cooperation_chance = _BOT_COOPERATION_CHANCE
    if last_round and bot_id in last_round.results:
        partner = last_round.results[bot_id]["partner"]
        if not last_round.results[partner]["cooperation"]:
            cooperation_chance = _CHEATED_BOT_COOPERATION_CHANCE
    return "defect" if rng.random() > cooperation_chance else "cooperate"


def bot_delta(last_round: ClassroomRound | None, rng: random.Random) -> Choice:
    """A bot mostly copies, with a small error, a δ that did well in the last round with δ.

    Otherwise it tries a random δ from 0 to 0.5.
    """
    if not last_round or not last_round.results or rng.random() < _BOT_EXPLORATION_CHANCE:
        return rng.randrange(51) / 100
    example = _successful_player(last_round, rng)
    delta = round(float(last_round.choices[example]) + rng.choice(_BOT_COPYING_ERRORS), 2)
    return min(1, max(0, delta))


def _successful_player(round_: ClassroomRound, rng: random.Random) -> int:
    """The founder of a random agent on the lattice, or else the best of three random players."""
    results = round_.results
    players = list(results)
    if round_.activity == "evolve":
        shares = [results[player]["share"] for player in players]
        return rng.choices(players, weights=shares)[0]
    candidates = rng.choices(players, k=3)
    return max(candidates, key=lambda player: results[player]["payoff"])
