"""Fixation trials in the kernels, for agents whose answers can all be had beforehand."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ...games.equilibria import RULES, IncentiveLines
from ...kernels import trials
from ...kernels.genotypes import COST
from ...kernels.play import Floats, Indices
from ...kernels.players import ByMeeting, ByProfile, Players, of_the_paper
from ...kernels.trials import UNFINISHED, Integers
from ...parameters import Parameters, delta_range
from ...parameters.coverage import COMPILED_TRIALS, not_covered
from ..hooks.overrides import LIFE_CYCLE, choose_engine, needs_answers, overrides_of
from ..population.genome import Genome
from ..population.referee import terms_of
from ..population.state import below_zero
from ..space.structures import Structure, selection_of
from .asynchronous import lineages_of, scoreboard_of
from .memory import KeyTable
from .questions import FIRST_SPOT_CHECKS, Questioner

# From the trials' keys, their mutants' places, a limit in generations and a flag that stops them:
# the number of mutants at the end of each, and its last generation.
Trials = Callable[[Integers, Integers, int, NDArray[np.uint8]], tuple[Integers, Integers]]
MakePlayers = Callable[[Floats], Players]  # from the array of δ that they are to read


def compiled_trials(parameters: Parameters, structure: Structure) -> Trials | None:
    """The trials of an Invasion, which is the `agent_type`. None if a model has to run them."""
    invasion, n = parameters.agent_type, parameters.n_agents
    if choose_engine(parameters.engine, invasion) == "agents" or not _kernels_cover(parameters):
        return None
    genome = Genome(invasion)
    founders = np.array(
        [[own.get(name, np.nan) for own in invasion.traits] for name in genome.traits]
        + [[0.0, 1.0]]
    )
    strategy, (_, table, lines) = genome.traits.index(genome.strategy), terms_of(parameters, genome)
    if needs_answers(invasion):
        players = _from_answers(parameters, dict(zip(genome.inherited, founders, strict=True)))
        kinds = np.arange(2, dtype=np.int32)
    else:
        players = _of_the_paper(parameters, lines)
        kinds = players(founders[strategy]).kinds
    beta = parameters.beta if parameters.fitness == "exponential" else None

    def run(
        keys: Integers, places: Integers, limit: int, stop: NDArray[np.uint8]
    ) -> tuple[Integers, Integers]:
        """Each call has arrays of its own, so several threads may make one."""
        mutants, generations = np.full(len(keys), UNFINISHED), np.zeros(len(keys), np.int64)
        for_kernel, pairing = structure.for_trials(parameters.assortment), structure.pair_up(0)
        traits, outcomes = (
            np.zeros((len(founders), n)),
            np.empty(for_kernel.games.shape[1], np.uint8),
        )
        scoreboard = scoreboard_of(pairing, outcomes, table, np.empty(n), parameters.payoff_mode)
        waiting = np.empty((3, pairing.most_games), np.int32)
        trials.run_trials(
            mutants, generations, keys, places, limit, stop, for_kernel,
            selection_of(parameters, table, pairing.most_games), beta,
            lineages_of(genome, parameters, traits), players(traits[strategy]), scoreboard,
            founders, kinds, waiting if parameters.updating == "asynchronous" else None,
        )  # fmt: skip
        if scoreboard.debtor[0] >= 0:
            charged = players(founders[strategy])
            assert isinstance(charged, ByProfile | ByMeeting)  # Only these have costs.
            dearest = charged.profiles[:, COST].argmax()
            raise below_zero(invasion.classes[dearest], "one below 0")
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
    low, high = delta_range(invasion)
    return parameters.recognition == 1 or -1 <= low <= high <= 1  # The kernels' mean δ needs it.


def _of_the_paper(parameters: Parameters, lines: IncentiveLines) -> MakePlayers:
    rule, seen = RULES.index(parameters.equilibrium), delta_range(parameters.agent_type)
    blur = parameters.perception_noise, parameters.recognition
    perception = None if blur == (0, 1) else (*blur, 0.0, *seen)
    return lambda deltas: of_the_paper(deltas, lines, rule, perception)


def _from_answers(parameters: Parameters, traits: dict[str, Floats]) -> MakePlayers:
    questioner, both = (
        Questioner(parameters, parameters.agent_type, traits),
        [0, 1] * (FIRST_SPOT_CHECKS // 2),
    )
    profiles, rule = questioner.profiles([0, 1]), RULES.index(parameters.equilibrium)
    questioner.check_repeated(both, profiles[both], questioner.profiles(both))

    def kinds(deltas: Floats) -> Indices:
        return np.empty(len(deltas), np.int32)

    if not questioner.asks_pairs:
        return lambda deltas: ByProfile(kinds(deltas), profiles, rule, 1.0, profiles)
    pairs, draws = ((0, 0), (0, 1), (1, 1)), range(4 if rule else 1)
    meetings = [low << 32 | high << 2 | draw for low, high in pairs for draw in draws]
    key_table, chances = KeyTable(1, 16), questioner.meetings(meetings)
    key_table.number((np.array(meetings, np.uint64),))
    for _ in range(FIRST_SPOT_CHECKS // len(meetings)):
        questioner.check_repeated_meetings(meetings, chances, questioner.meetings(meetings))
    table = key_table.slots, key_table.known, chances
    return lambda deltas: ByMeeting(kinds(deltas), profiles, rule, *table)
