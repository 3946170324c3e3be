"""The engine for the paper's agents, whom the kernels play without asking any agent object."""

from collections.abc import Callable

import numpy as np

from ...kernels import play
from ...kernels.parallel import PART_SIZE, each_part, ranges
from ...kernels.play import Floats, Outcomes
from ...kernels.players import KernelPlayers, players_by_delta
from ...parameters import Parameters
from ...parameters.coverage import ONE_CALL, not_covered
from ..population.referee import Referee
from ..population.rounds import TwoByTwoRound
from ..space.pairings import Pairing
from .two_by_two import TwoByTwoEngine

_BYTE = np.dtype(np.uint8)


class KernelEngine(TwoByTwoEngine):
    """Applies the paper's rules to the array of δ."""

    # The constants for `reproduce_mutate_and_play`, and the parameters that they follow from.
    _terms: Floats | None = None
    _parameters: Parameters | None = None

    def play(self, pairing: Pairing, referee: Referee) -> Outcomes:
        self._population.settle()  # This checks any values that a user has written.
        deltas = self._population.values[self._population.strategy]
        has_noise = self._model.parameters.perception_noise > 0
        if referee.pure_rule is None and not has_noise and pairing.draw_ids is None:
            return self._play_by_type_codes(deltas, pairing, referee)
        return self._play_by_rules(deltas, pairing, referee)

    def _play_by_type_codes(self, deltas: Floats, pairing: Pairing, referee: Referee) -> Outcomes:
        """The fast way: each δ becomes a type code, and two codes decide a game."""
        threads = self._model.parameters.threads
        lines = referee.lines
        type_codes = np.empty(len(deltas), np.int32)
        each_part(play.encode_types, ranges(len(deltas)), threads, type_codes, deltas, lines)
        if referee.perception is None:
            return pairing.play(type_codes, referee.key)

        # An opponent that goes unrecognised is taken to have the mean δ.
        _, recognition, mean_delta, _, _ = referee.perception
        code_of_mean = np.empty(1, np.int32)
        # (0, 1) is the range of indices to encode.
        play.encode_types((0, 1), code_of_mean, np.array([mean_delta]), lines)
        return pairing.play(type_codes, referee.key, (recognition, code_of_mean[0]))

    def _play_by_rules(self, deltas: Floats, pairing: Pairing, referee: Referee) -> Outcomes:
        """The general way: each game's equilibrium is worked out from the two δ."""
        first, second = pairing.pairs
        outcomes = np.empty(pairing.n_games, np.uint8)
        each_part(
            play.play_by_rules,
            ranges(len(first)),
            self._model.parameters.threads,
            outcomes,
            first,
            second,
            pairing.second_draw_ids,
            deltas,
            referee.key,
            referee.lines,
            referee.pure_rule,
            referee.perception,
        )
        return outcomes

    def players(self, referee: Referee) -> KernelPlayers:
        deltas = self._population.values[self._population.strategy]
        return players_by_delta(deltas, referee.lines, referee.rule, referee.perception)

    def can_replace(self, *stages: Callable[..., None]) -> bool:
        """True if the kernel covers the parameters, and the stages are the built-in methods."""
        if self._parameters is not self._model.parameters:
            self._terms = self._terms_of_one_call(self._model.parameters)
            self._parameters = self._model.parameters
        if self._terms is None:
            return False
        reproduce, mutate, play = stages
        try:
            functions = reproduce.__func__, mutate.__func__, play.__func__  # type: ignore[attr-defined]
        except AttributeError:  # A user has put a plain function in place of a method.
            return False
        return functions == self._stages

    def reproduce_mutate_and_play(self, key: int) -> None:
        """Skip the Python between the stages, which is most of a small population's cost."""
        population = self._population
        structure = self._structure
        referee = self._model.referee
        parameters = self._model.parameters

        # Under the paper's update rule, the kernel chooses the parents itself, from these three.
        # `Population.fitness` has them too, but calling it slows a small population's step by 2%.
        payoffs = population.checked("payoff")
        # R, S, T and P of the last round. There is none if a subclass has skipped the first games.
        game_payoffs = (population.round or referee).table
        beta = parameters.beta if parameters.fitness == "exponential" else None
        pairing = structure.pair_up(key)
        parents = None
        if parameters.update_rule != "proportional":
            parents = structure.choose_parents(population.fitness, key)
        deltas = population.checked(population.strategy)

        # The structure calls its kernel in `kernels/generation.py`. That fills in the offspring's
        # δ, their total payoffs and their games' outcomes, and counts personalities and outcomes.
        offspring = np.empty(len(deltas))
        totals = np.empty(len(deltas))
        outcomes = np.empty(pairing.n_games, _BYTE)
        arguments = offspring, totals, outcomes, deltas, payoffs, key, beta, self._terms, parents
        census, counts = structure.next_generation(game_payoffs, arguments)

        table = referee.table
        played = TwoByTwoRound(pairing, outcomes, table, offspring, counts, totals, parameters)
        population.adopt_generation(played, referee.lines, census)

    def _terms_of_one_call(self, parameters: Parameters) -> Floats | None:
        """The array `terms` of `kernels/generation.py`, or None if that cannot run this model."""
        genome = self._population.genome
        if not_covered(ONE_CALL, parameters) or len(genome.inherited) > 1:
            return None
        if parameters.n_agents > PART_SIZE:  # A larger population is shared among threads.
            return None
        (name,) = genome.inherited
        (trait,) = genome.owners[name].values()
        if (trait.low, trait.high) != (0, 1):
            return None
        referee = self._model.referee
        kind, rate = trait.mutation_terms(parameters)
        return np.array([*referee.table, kind, rate, parameters.mutation_sd, *referee.lines])
