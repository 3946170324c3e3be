"""Asks the players of a past round what they want, without touching the run."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from ....agents import AGENT_CLASSES
from ....encounters.bayesian import Beliefs, bayesian_equilibrium
from ....kernels.play import Floats, Indices
from ....plots.colourings import agent_classes
from ....simulation.engines.encounter_calls import beliefs_among, play_seats
from ....simulation.engines.encounters import preferences_of_stand_ins
from ....simulation.engines.numbering import GenotypeNumbers
from ....simulation.engines.preferences import AgentPreferences
from ....simulation.hooks.overrides import PREFERENCES, is_traits_only, overrides_of
from ....simulation.hooks.valuation import ValuesOutcomes
from ....simulation.population.encounter_rounds import EncounterRound
from ....simulation.population.genome import CLASS, Genome
from .seat import Seat


class Unexplained(Exception):
    """The card cannot show an agent's options. The text tells the visitor why."""


class Hindsight:
    """The preferences in the game of one seat.

    They come from stand-ins of its own, so no agent is asked, and no memory of the engine changes.
    """

    def __init__(self, seat: Seat) -> None:
        self._seat = seat
        self._round = seat.round
        traits = self._round.traits
        numbers = GenotypeNumbers(list(traits), self._new_preferences)
        self._genotypes = numbers.number(list(traits.values()))
        self.preferences = numbers.knowledge

    def genotype_in(self, number: int) -> Indices:
        """The genotype in a seat of the game, as an array of one, for asking what it wants."""
        agent = self._seat.players[number]
        _check_can_be_asked([class_at(self._round, agent)])
        return self._genotypes[[agent]]

    def opponent(self) -> Indices:
        """The genotype in the other of two seats, whose traits a preference may read."""
        agent = self._seat.players[1 - self._seat.number]
        return self._genotypes[[agent]]

    def unseen_play(self) -> tuple[Any, Beliefs, int]:
        """The Bayesian strategies, the beliefs behind them, and which member the agent is."""
        _check_can_be_asked(_classes_present(self._round))
        referee = self._round.referee
        beliefs = beliefs_among(self._genotypes, referee.assortment)
        strategies = bayesian_equilibrium(referee.game, self.preferences, beliefs)
        member = np.searchsorted(beliefs.genotypes[0], self._genotypes[self._seat.agent])
        return strategies, beliefs, int(member)

    def is_settled(self) -> bool:
        """Whether this game reached an equilibrium. A round only counts those that did not."""
        block = self._seat.block
        if block.n_unsettled in (0, len(block.seats)):
            return block.n_unsettled == 0
        _check_can_be_asked(class_at(self._round, agent) for agent in self._seat.players)
        seats = block.seats[[self._seat.row]]
        again = play_seats(
            self._round.referee, seats, self._round.traits, self._genotypes, self.preferences
        )
        return again.n_unsettled == 0

    def _new_preferences(self, _: object, traits: dict[str, Floats]) -> AgentPreferences:
        parameters = self._round.parameters
        genome = Genome(AGENT_CLASSES.get(parameters.agent_type, parameters.agent_type))
        hooks = [frozenset(overrides_of(cls)) for cls in genome.classes]
        return preferences_of_stand_ins(parameters, genome, traits, self._round.referee, hooks)


def class_at(last_round: EncounterRound, agent: int) -> type:
    """The class of the agent that played at this place."""
    positions = last_round.traits.get(CLASS)
    position = 0 if positions is None else int(positions[agent])
    return agent_classes(last_round.parameters.agent_type)[position]


def _classes_present(last_round: EncounterRound) -> list[type]:
    _, examples = np.unique(last_round.traits.get(CLASS, [0]), return_index=True)
    return [class_at(last_round, agent) for agent in examples]


def _check_can_be_asked(classes: Iterable[type]) -> None:
    """Any other class may draw random numbers or keep state, which a question would disturb."""
    for cls in classes:
        overrides = overrides_of(cls)
        if isinstance(getattr(cls, "delta", None), Real):  # A fixed δ is no code.
            overrides = overrides - {"delta"}
        has_usual_preference = PREFERENCES.isdisjoint(overrides)
        if not (has_usual_preference or is_traits_only(cls) or issubclass(cls, ValuesOutcomes)):
            raise Unexplained(
                f"Its options are not shown: {cls.__name__} does not say traits_only = True, so "
                "asking what it wants could change the run."
            )
