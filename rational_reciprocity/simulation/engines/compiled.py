"""The paper's agents, played by the kernels alone."""

from collections.abc import Callable

import numpy as np

from ...kernels import play
from ...kernels.parallel import PART_SIZE, each_part, ranges
from ...kernels.play import Floats, Outcomes
from ...kernels.players import Players, of_the_paper
from ...parameters import Parameters
from ...parameters.coverage import ONE_CALL, not_covered
from ..population.referee import Referee
from ..population.rounds import Round
from ..space.pairings import Pairing
from .two_by_two import TwoByTwoEngine

_BYTE = np.dtype(np.uint8)


class KernelEngine(TwoByTwoEngine):
    """Applies the rules to the array of δ."""

    _parameters: Parameters | None = None  # those for which `_terms` were worked out

    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        self._population.settle()
        deltas = self._population.values[self._population.strategy]
        threads, key, lines = self._model.parameters.threads, referee.key, referee.lines
        noise, recognition, mean, *_ = referee.perception or (0.0, 1.0, 0.0)
        if referee.pure_rule is None and not noise and pairing.aliases is None:
            type_codes = np.empty(len(deltas), np.int32)
            each_part(play.encode_types, ranges(len(deltas)), threads, type_codes, deltas, lines)
            if recognition == 1:
                return pairing.play(type_codes, key)
            assumed = np.empty(1, np.int32)
            play.encode_types((0, 1), assumed, np.array([mean]), lines)
            return pairing.play(type_codes, key, (recognition, assumed[0]))

        (first, second), outcomes = pairing.pairs, np.empty(pairing.n_games, np.uint8)
        games = outcomes, first, second, pairing.draws_under
        terms = key, lines, referee.pure_rule, referee.perception
        each_part(play.play_by_rules, ranges(len(first)), threads, *games, deltas, *terms)
        return outcomes

    def players(self, referee: Referee) -> Players:
        deltas = self._population.values[self._population.strategy]
        return of_the_paper(deltas, referee.lines, referee.rule, referee.perception)

    def can_replace(self, *stages: Callable[..., None]) -> bool:
        if self._parameters is not self._model.parameters:
            self._terms = self._terms_of_one_call(self._model.parameters)
            self._parameters = self._model.parameters
        reproduce, mutate, play = stages
        try:
            functions = reproduce.__func__, mutate.__func__, play.__func__  # type: ignore[attr-defined]
        except AttributeError:  # A plain function was put on the model.
            return False
        return self._terms is not None and functions == self._stages

    def reproduce_mutate_and_play(self, key: int) -> None:
        """Saves the Python between the stages, which is most of a small population's cost."""
        population, structure, referee = self._population, self._structure, self._model.referee
        payoffs, levels, beta, rule = fitness = population.fitness
        pairing, parents = structure.pair_up(key), rule and structure.choose_parents(fitness, key)
        deltas = population.checked(population.strategy)
        offspring, totals = np.empty(len(deltas)), np.empty(len(deltas))
        outcomes = np.empty(pairing.n_games, _BYTE)
        census, counts = structure.next_generation(
            levels, (offspring, totals, outcomes, deltas, payoffs, key, beta, self._terms, parents)
        )
        played = Round(
            pairing, outcomes, referee.table, offspring, counts, totals, self._model.parameters
        )
        population.succeed(played, referee.lines, census)

    def _terms_of_one_call(self, settings: Parameters) -> Floats | None:
        """The numbers that `kernels.generation` takes, or None if it cannot run this setting."""
        name, *others = self._population.genome.inherited
        trait, referee = self._population.genome.owners[name][0], self._model.referee
        has_the_papers_trait = not others and (trait.low, trait.high) == (0, 1)
        is_small = settings.n_agents <= PART_SIZE
        if not_covered(ONE_CALL, settings) or not (has_the_papers_trait and is_small):
            return None
        mutation = *trait.mutation_terms(settings), settings.mutation_sd
        return np.array([*referee.table, *mutation, *referee.lines])
