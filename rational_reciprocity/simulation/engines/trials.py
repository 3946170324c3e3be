"""Sets up fixation trials for `kernels/trials.py`, which runs them without a model.

A trial puts one mutant among residents, and runs until one of the two lineages has died out. Its
`agent_type` is an Invasion: a Mix of the resident's class and the mutant's, with their traits.

The kernel cannot call Python. So if a class overrides a hook, its answers are collected here,
before the first trial. That is possible because a trial has only two genotypes.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ...games.equilibria import MIXED, RULES, IncentiveLines
from ...kernels import trials
from ...kernels.genotypes import COIN_BIT, COST, HIGHER_SHIFT, LEAD_BIT, LOWER_SHIFT
from ...kernels.play import Floats, Indices, Integers
from ...kernels.players import ByGenotype, ByPair, KernelPlayers, players_by_delta
from ...kernels.trials import UNFINISHED
from ...parameters import Parameters, delta_range
from ...parameters.coverage import COMPILED_TRIALS, not_covered
from ...parameters.invasion import MUTANT, RESIDENT
from ..hooks.overrides import LIFE_CYCLE, choose_engine, needs_answers, overrides_of
from ..population.genome import Genome
from ..population.referee import terms_of
from ..population.state import below_zero
from ..space.structures import Structure, selection_of
from .asynchronous import lineages_of, scoreboard_of
from .memory import PairAnswers, players_by_pair
from .questions import FIRST_SPOT_CHECKS, Questioner

# Runs some trials. It takes each trial's key, the place of each one's mutant, a limit in
# generations, and a flag by which another thread can stop it. It returns the number of mutants at
# the end of each trial, and each trial's last generation.
Trials = Callable[[Integers, Integers, int, NDArray[np.uint8]], tuple[Integers, Integers]]
# Makes the kernel's record of the players, given the array of δ that it is to read.
MakePlayers = Callable[[Floats], KernelPlayers]

_ROOM_FOR_PAIRS = 16  # the next power of two above the 12 codes that `_all_pair_codes` can give


def compiled_trials(parameters: Parameters, structure: Structure) -> Trials | None:
    """The trials of an Invasion, which is the `agent_type`. None if a model has to run them."""
    invasion = parameters.agent_type
    if choose_engine(parameters.engine, invasion) == "agents" or not _kernels_cover(parameters):
        return None

    genome = Genome(invasion)
    founders = _founders(genome, parameters)
    strategy_row = genome.traits.index(genome.strategy)
    _, table, lines = terms_of(parameters, genome)  # R, S, T and P, and the incentive lines
    # The kernel knows each player by one number, its kind. For classes that must be asked, that is
    # the genotype. The kernel plays the built-in classes itself, and their kind is the type code.
    if needs_answers(invasion):
        traits_by_name = dict(zip(genome.inherited, founders, strict=True))
        make_players = _players_from_answers(parameters, traits_by_name)
        founders_kinds = np.array([RESIDENT, MUTANT], np.int32)
    else:
        make_players = _players_from_deltas(parameters, lines)
        founders_kinds = make_players(founders[strategy_row]).kinds
    beta = parameters.beta if parameters.fitness == "exponential" else None

    def run(
        keys: Integers, places: Integers, limit: int, stop: NDArray[np.uint8]
    ) -> tuple[Integers, Integers]:
        """Each call has arrays of its own, so several threads may call it at once."""
        mutants = np.full(len(keys), UNFINISHED)
        generations = np.zeros(len(keys), np.int64)
        kernel_structure = structure.for_trials(parameters.assortment)
        # The kernel draws random pairs itself. It needs only this pairing's shape, so any key does.
        pairing = structure.pair_up(0)
        traits = np.zeros((len(founders), parameters.n_agents))
        outcomes = np.empty(kernel_structure.games.shape[1], np.uint8)
        payoffs = np.empty(parameters.n_agents)
        scoreboard = scoreboard_of(pairing, outcomes, table, payoffs, parameters.payoff_mode)
        waiting = None  # Only asynchronous updating needs room to list one newborn's games.
        if parameters.updating == "asynchronous":
            waiting = np.empty((3, pairing.most_games), np.int32)
        trials.run_trials(
            mutants=mutants,
            generations=generations,
            keys=keys,
            places=places,
            limit=limit,
            stop=stop,
            structure=kernel_structure,
            rule=selection_of(parameters, table, pairing.most_games),
            beta=beta,
            lineages=lineages_of(genome, parameters, traits),
            players=make_players(traits[strategy_row]),
            scoreboard=scoreboard,
            founders=founders,
            kinds=founders_kinds,
            waiting=waiting,
        )
        if scoreboard.debtor[0] >= 0:  # A cost took a payoff below 0, under linear fitness.
            players = make_players(founders[strategy_row])
            assert isinstance(players, ByGenotype | ByPair)  # Only these have costs.
            costliest = players.answers[:, COST].argmax()
            raise below_zero(invasion.classes[costliest], payoff="one below 0")
        return mutants, generations

    return run


def _kernels_cover(parameters: Parameters) -> bool:
    invasion = parameters.agent_type
    if not_covered(COMPILED_TRIALS, parameters):
        return False
    if any(LIFE_CYCLE & overrides_of(cls) for cls in invasion.classes):
        return False
    if needs_answers(invasion):
        return parameters.recognition == 1 and not parameters.perception_noise
    # Imperfect recognition needs the mean δ, which the kernels find only for δ from −1 to 1.
    low, high = delta_range(invasion)
    return parameters.recognition == 1 or -1 <= low <= high <= 1


def _founders(genome: Genome, parameters: Parameters) -> Floats:
    """A column each for the resident and the mutant: its traits, and last its class's position."""
    resident, mutant = parameters.agent_type.traits
    rows = [[resident.get(name, np.nan), mutant.get(name, np.nan)] for name in genome.traits]
    rows.append([RESIDENT, MUTANT])
    return np.array(rows, np.float64)


def _players_from_deltas(parameters: Parameters, lines: IncentiveLines) -> MakePlayers:
    rule = RULES.index(parameters.equilibrium)
    perception = None
    if parameters.perception_noise or parameters.recognition < 1:
        low, high = delta_range(parameters.agent_type)
        mean_delta = 0.0  # The kernel works it out in each round.
        perception = (parameters.perception_noise, parameters.recognition, mean_delta, low, high)
    return lambda deltas: players_by_delta(deltas, lines, rule, perception)


def _players_from_answers(parameters: Parameters, traits: dict[str, Floats]) -> MakePlayers:
    """Ask the two genotypes all that a trial can need.

    Each question is asked several times, as in a model's first round. A class that only claims to
    be traits_only is caught if its answers differ.
    """
    rule = RULES.index(parameters.equilibrium)
    questioner = Questioner(parameters, parameters.agent_type, traits)

    # Each genotype answers alone, with a row that holds its incentives and its cost.
    answers = questioner.answers([RESIDENT, MUTANT])
    again = [RESIDENT, MUTANT] * (FIRST_SPOT_CHECKS // 2)
    questioner.check_repeated(again, answers[again], questioner.answers(again))
    if not questioner.asks_pairs:
        # The kernel needs an array for `assumed`, but never reads it if everyone is recognised.
        return lambda deltas: ByGenotype(
            _empty_kinds(deltas), answers, rule, recognition=1.0, assumed=answers
        )

    # A class treats its opponent in a way of its own, so each pair must be asked too. `rows_of`
    # gives every pair code a row in the table, and `ask_new_pairs` fills the rows in.
    pairs = PairAnswers(questioner, _ROOM_FOR_PAIRS)
    rows = pairs.rows_of(_all_pair_codes(rule)).tolist()
    rows_again = rows * (FIRST_SPOT_CHECKS // len(rows))
    pairs.ask_new_pairs(again=rows_again)
    return lambda deltas: players_by_pair(_empty_kinds(deltas), answers, rule, pairs)


def _all_pair_codes(rule: int) -> NDArray[np.uint64]:
    """Every pair code that can occur in a trial.

    A pair code is one integer for all that decides a game's chances: the two genotypes, which of
    them has the lower place, and the coin that picks one of two pure equilibria. The rule MIXED
    picks no pure equilibrium, so it needs neither the order nor the coin.
    """
    draws = [0] if rule == MIXED else [0, LEAD_BIT, COIN_BIT, COIN_BIT | LEAD_BIT]
    codes = []
    for lower, higher in (RESIDENT, RESIDENT), (RESIDENT, MUTANT), (MUTANT, MUTANT):
        for draw in draws:
            codes.append(lower << LOWER_SHIFT | higher << HIGHER_SHIFT | draw)
    return np.array(codes, np.uint64)


def _empty_kinds(deltas: Floats) -> Indices:
    """Room for each place's genotype, which the kernel fills in."""
    return np.empty(len(deltas), np.int32)
