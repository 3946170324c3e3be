"""The engine for any Encounter. It seats the agents, and tells the game what they want."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ...checks import are_identical
from ...encounters import Encounter
from ...encounters.building import check_group_size
from ...kernels.play import Floats, Indices
from ...parameters import Parameters
from ...parameters.coverage import left_out
from ...parameters.games import USUAL_GROUP_SIZE, description_of, name_of_game, seats_of
from ...parameters.own import is_users
from ..attributes import adopt_assignments
from ..hooks.overrides import LIFE_CYCLE, is_rational, overrides_of
from ..hooks.stand_ins import StandInModel
from ..population.encounter_rounds import EncounterReferee, EncounterRound, Played
from ..population.genome import Genome
from ..population.roster import ATTRIBUTES, Roster
from ..space.pairings import Pairing
from ..space.seating import Seating, dealt_groups, in_pairs, neighbourhoods
from .encounter_calls import play_seats, play_table, warn_of_unsettled
from .engine import Engine, Stages
from .numbering import GenotypeNumbers
from .preferences import AgentPreferences
from .questions import MAX_STAND_INS, Questioner, refuse_state

# An Encounter would ignore any other hook, so a class that overrides one is refused.
_HOOKS = LIFE_CYCLE | {"delta", "cooperates", "utility", "fitness_cost"}


class EncounterEngine(Engine):
    """If `name` is "compiled", it asks each genotype once. If it is "agents", it asks everyone."""

    def __init__(self, roster: Roster, name: str, stages: Stages) -> None:
        super().__init__(roster, name, stages)
        parameters = self._model.parameters
        check_agents(parameters, self._population.genome.classes)
        _warn_if_group_size_is_ignored(parameters)

        self._description = description_of(parameters.game)  # No `update` changes the game's class.
        # The parameters of the last referee, with the game that was built from them.
        self._built: tuple[Parameters, Encounter] | None = None
        self._numbers: GenotypeNumbers[AgentPreferences] | None = None
        # The genotypes and preferences of the last round, from which its costs follow.
        self._last_players: tuple[Indices, AgentPreferences] | None = None
        self._has_warned_of_unsettled = False
        ancestors = [base for cls in self._population.genome.classes for base in cls.__mro__]
        self._users_classes = [cls for cls in ancestors if is_users(cls) and cls is not object]
        self._class_members: list[object] = []  # theirs, as they were in the last round

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_numbers": None, "_last_players": None, "_class_members": []}

    def referee(self, parameters: Parameters, key: int) -> EncounterReferee:
        return EncounterReferee(parameters, self._game_under(parameters), key)

    def seat(self, key: int, pairs: Iterable[Any] | None) -> Seating:
        adopt_assignments(self._model)
        parameters = self._model.parameters
        group_size = self._description.seats(parameters)  # None if the game is played in pairs
        if pairs is not None and group_size:
            raise left_out(parameters.game, "play(pairs)")

        has_fixed_neighbours = isinstance(self._structure, Pairing)
        if pairs is None and has_fixed_neighbours:
            tables = self._tables_of_neighbours
        elif group_size:
            tables = dealt_groups(parameters.n_agents, int(group_size), key)
        else:
            tables = in_pairs(super().seat(key, pairs))
        return Seating(parameters.n_agents, tables, key)

    def play_round(self, seating: Seating, referee: EncounterReferee) -> EncounterRound:
        population = self._population
        parameters = self._model.parameters
        check_group_size(referee.game, self._description.seats(parameters))
        self._roster.charging.watch_payoffs()  # Did a program charge fitness_cost a second time?
        population.settle()  # Check the traits that a user may have written to.

        traits = {name: population.values[name] for name in population.genome.inherited}
        genotypes, preferences = self._genotypes_and_preferences(traits)
        self._last_players = (genotypes, preferences)
        with self._roster.playing(seating):
            games = []
            for seats in seating.tables:
                games += play_table(referee, seats, traits, genotypes, preferences)
        snapshots = {name: population.snapshot(name) for name in traits}
        strategies = snapshots[population.strategy]
        played = EncounterRound(seating, games, strategies, parameters, snapshots, referee)

        if parameters.fitness == "linear" and played.payoffs.min() < 0:
            raise ValueError(
                f"Linear fitness needs payoffs of 0 or more, but {name_of_game(parameters.game)} "
                f"left an agent with {played.payoffs.min():g}. Use exponential fitness."
            )
        if played.n_unsettled and not self._has_warned_of_unsettled:
            self._has_warned_of_unsettled = True
            remark = "The column unsettled counts them." if referee.game.counts_unsettled else ""
            warn_of_unsettled(parameters.game, played.n_unsettled, remark)
        return played

    def _game_under(self, parameters: Parameters) -> Encounter:
        """The game is built anew only if one of its own parameters has changed."""
        if self._built is None:
            game = parameters.resolved_game
        else:
            earlier, game = self._built
            if earlier is parameters:
                return game
            if earlier.game_values != parameters.game_values:
                game = parameters.resolved_game
            if self._description.seats(earlier) != self._description.seats(parameters):
                _warn_if_group_size_is_ignored(parameters)
        self._numbers = None  # The agents' answers may depend on any parameter.
        self._built = (parameters, game)
        return game

    @cached_property
    def _tables_of_neighbours(self) -> list[Indices]:
        """The games on a lattice or a graph, which are the same in every generation."""
        links = self._structure.pair_up(0)  # Fixed links ignore the key.
        group_size = self._description.seats(self._model.parameters)
        return neighbourhoods(links) if group_size else in_pairs(links)

    def _genotypes_and_preferences(
        self, traits: dict[str, Floats]
    ) -> tuple[Indices, AgentPreferences]:
        """Each agent's genotype, and what the genotypes want."""
        genome = self._population.genome
        if self._name == "agents":  # Each agent may be different, so each counts as a genotype.
            places = np.arange(self._population.n_agents, dtype=np.int32)
            model = StandInModel(self._model.parameters, self._model.referee)
            preferences = AgentPreferences(
                genome,
                self._roster.hooks,
                traits,
                model,
                self._ask_objects,
                makes_spot_checks=False,
            )
            return places, preferences

        refuse_state(self._roster.made, ATTRIBUTES)
        self._forget_if_classes_changed()
        if self._numbers is None:
            self._numbers = GenotypeNumbers(genome.inherited, self._new_preferences)
        genotypes = self._numbers.number(list(traits.values()))
        return genotypes, self._numbers.knowledge

    def _forget_if_classes_changed(self) -> None:
        """A program may assign to a constant of its agent class, on which the answers depend."""
        members = [member for cls in self._users_classes for member in vars(cls).values()]
        if not are_identical(self._class_members, members):
            self._numbers = None
        self._class_members = members

    def _new_preferences(self, _: object, traits: dict[str, Floats]) -> AgentPreferences:
        model = self._model
        genome = self._population.genome
        return preferences_of_stand_ins(
            model.parameters, genome, traits, model.referee, self._roster.hooks
        )

    def _ask_objects(
        self, question: Callable[..., Any], places: list[int], *arguments: list[Any]
    ) -> list[Any]:
        """Like `Questioner.ask`, but it asks the real agents at these places."""
        agents = self._roster.players
        calls = zip(places, *arguments, strict=True)
        return [question(agents[place], *rest) for place, *rest in calls]

    def _ask_costs(self) -> Floats:
        assert self._last_players
        genotypes, preferences = self._last_players
        return preferences.costs(genotypes)


def check_agents(parameters: Parameters, classes: tuple[type, ...]) -> None:
    """Refuse agents whose behaviour this game would ignore, or whom it cannot play."""
    overrides = {hook for cls in classes for hook in overrides_of(cls)}
    ignored = overrides - _HOOKS
    if ignored:
        raise left_out(parameters.game, f"the hook {min(ignored)}")

    description = description_of(parameters.game)
    if not description.is_for_two_rational_players:
        return
    if not all(is_rational(cls) for cls in classes):
        raise left_out(parameters.game, "bounded agents")
    if description.seats(parameters):
        raise ValueError(f"{description.name} is for two players. Delete its group_size.")


def play_alone(
    parameters: Parameters,
    agent_type: type,
    traits: dict[str, Floats],
    seats: Indices,
    key: int = 0,
) -> tuple[Played, Floats]:
    """Play some games without a model, as the theory does. Returns them, and each genotype's cost.

    `traits` has an array for each trait, by genotype. `seats` has a row of genotypes for each game.
    """
    referee, preferences = preferences_alone(parameters, agent_type, traits, key)
    n_genotypes = len(next(iter(traits.values())))
    genotypes = np.arange(n_genotypes, dtype=np.int32)

    played = play_seats(referee, seats, traits, genotypes, preferences)
    return played, preferences.costs(genotypes)


def preferences_alone(
    parameters: Parameters, agent_type: type, traits: dict[str, Floats], key: int = 0
) -> tuple[EncounterReferee, AgentPreferences]:
    """The referee of the game, and what these genotypes want in it, without a model."""
    genome = Genome(agent_type)
    hooks = frozenset(overrides_of(agent_type))
    check_agents(parameters, genome.classes)
    referee = EncounterReferee(parameters, parameters.resolved_game, key)
    return referee, preferences_of_stand_ins(parameters, genome, traits, referee, [hooks])


def preferences_of_stand_ins(
    parameters: Parameters,
    genome: Genome,
    traits: Mapping[str, Floats],
    referee: EncounterReferee,
    hooks: list[frozenset[str]],
) -> AgentPreferences:
    """The preferences of traits_only classes, whose `traits` are given by genotype."""
    questioner = Questioner(parameters, genome.agent_type, traits, hooks, MAX_STAND_INS, referee)
    model = StandInModel(parameters, referee)
    return AgentPreferences(genome, hooks, traits, model, questioner.ask, makes_spot_checks=True)


def _warn_if_group_size_is_ignored(parameters: Parameters) -> None:
    group_size = seats_of(parameters)
    was_chosen = group_size not in (None, USUAL_GROUP_SIZE)
    if was_chosen and parameters.structure != "well_mixed":
        warnings.warn(
            f"group_size = {group_size} has no effect on a lattice or a graph, where a "
            "group is an agent and its neighbours. For that size, use structure='well_mixed'.",
            stacklevel=2,
        )
