"""Fixation trials in the kernels, for agents whose answers can all be had beforehand."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..games.equilibria import RULES
from ..kernels import trials
from ..kernels.contestants import ByMeeting, ByProfile, of_the_paper
from ..kernels.genotypes import COST
from ..kernels.play import Floats, Indices
from ..kernels.trials import UNFINISHED, Integers
from ..parameters import Parameters, delta_range
from .engines.memory import Register
from .events import ledger_of, lineages_of
from .genome import Genome
from .overrides import LIFE, changes_of, choose_engine, needs_answers
from .panel import FIRST_DOUBTS, Panel
from .population import below_zero
from .referee import terms_of
from .structures import Structure, selection_of

# From the trials' keys, their mutants' places, a limit in generations and a flag that stops them:
# the number of mutants at the end of each, and its last generation.
Trials = Callable[[Integers, Integers, int, Any], tuple[Integers, Integers]]
Contestants = Callable[[Floats], Any]  # from the array of δ that they are to read


def compiled_trials(parameters: Parameters, structure: Structure) -> Trials | None:
    """None if the model has to run them. `parameters.agent_type` is a Rivals."""
    rivals, n = parameters.agent_type, parameters.n_agents
    if choose_engine(parameters.engine, rivals) == "agents" or not _can_foresee(parameters):
        return None
    genome = Genome(rivals)
    founders = np.array(
        [[own.get(name, np.nan) for own in rivals.traits] for name in genome.traits] + [[0.0, 1.0]]
    )
    strategy, (_, table, lines) = genome.traits.index(genome.strategy), terms_of(parameters, genome)
    if needs_answers(rivals):
        contestants = _from_answers(parameters, dict(zip(genome.inherited, founders, strict=True)))
        kinds = np.arange(2, dtype=np.int32)
    else:
        contestants = _of_the_paper(parameters, lines)
        kinds = contestants(founders[strategy]).kinds
    beta = parameters.beta if parameters.fitness == "exponential" else None

    def run(keys: Integers, places: Integers, limit: int, stop: Any) -> tuple[Integers, Integers]:
        """Each call has arrays of its own, so several threads may make one."""
        mutants, generations = np.full(len(keys), UNFINISHED), np.zeros(len(keys), np.int64)
        arena, pairing = structure.arena(parameters.assortment), structure.pair_up(0)
        traits, outcomes = np.zeros((len(founders), n)), np.empty(arena.games.shape[1], np.uint8)
        ledger = ledger_of(pairing, outcomes, table, np.empty(n), parameters.payoff_mode)
        waiting = np.empty((3, pairing.most_games), np.int32)
        trials.run_trials(
            mutants, generations, keys, places, limit, stop, arena,
            selection_of(parameters, table, pairing.most_games), beta,
            lineages_of(genome, parameters, traits), contestants(traits[strategy]), ledger,
            founders, kinds, waiting if parameters.updating == "asynchronous" else None,
        )  # fmt: skip
        if ledger.debtor[0] >= 0:
            dearest = contestants(founders[strategy]).profiles[:, COST].argmax()
            raise below_zero(rivals.classes[dearest], "one below 0")
        return mutants, generations

    return run


def _can_foresee(parameters: Parameters) -> bool:
    rivals = parameters.agent_type
    if any(LIFE & changes_of(cls) for cls in rivals.classes):
        return False
    if needs_answers(rivals):
        return parameters.recognition == 1 and not parameters.perception_noise
    low, high = delta_range(rivals)
    return parameters.recognition == 1 or -1 <= low <= high <= 1  # the range of the kernels' mean


def _of_the_paper(parameters: Parameters, lines: Any) -> Contestants:
    rule, seen = RULES.index(parameters.equilibrium), delta_range(parameters.agent_type)
    blur = parameters.perception_noise, parameters.recognition
    perception = None if blur == (0, 1) else (*blur, 0.0, *seen)
    return lambda deltas: of_the_paper(deltas, lines, rule, perception)


def _from_answers(parameters: Parameters, traits: dict[str, Floats]) -> Contestants:
    panel, both = Panel(parameters, parameters.agent_type, traits), [0, 1] * (FIRST_DOUBTS // 2)
    profiles, rule = panel.profiles([0, 1]), RULES.index(parameters.equilibrium)
    panel.check_repeated(both, profiles[both], panel.profiles(both))

    def kinds(deltas: Floats) -> Indices:
        return np.empty(len(deltas), np.int32)

    if not panel.asks_pairs:
        return lambda deltas: ByProfile(kinds(deltas), profiles, rule, 1.0, profiles)
    pairs, lucks = ((0, 0), (0, 1), (1, 1)), range(4 if rule else 1)
    meetings = [low << 32 | high << 2 | luck for low, high in pairs for luck in lucks]
    register, chances = Register(1, 16), panel.meetings(meetings)
    register.number((np.array(meetings, np.uint64),))
    for _ in range(FIRST_DOUBTS // len(meetings)):
        panel.check_repeated_meetings(meetings, chances, panel.meetings(meetings))
    table = register.slots, register.known, chances
    return lambda deltas: ByMeeting(kinds(deltas), profiles, rule, *table)
