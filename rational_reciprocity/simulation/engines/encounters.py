"""Plays an Encounter: seats the agents, hands them to the game, and checks what comes back."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from ...checks import missing_return, show
from ...encounters import ContinuousGame, SequentialGame
from ...encounters.building import check_group_size
from ...encounters.choices import MAX_ROUNDS
from ...encounters.players import Players
from ...kernels.counting import all_within
from ...kernels.play import Floats, Indices
from ...parameters import Parameters
from ...parameters.coverage import left_out
from ...parameters.declarations import MAX_PAYOFF
from ...parameters.games import USUAL_GROUP_SIZE, encounter_of, name_of_game
from ..attributes import adopt_assignments
from ..hooks.overrides import LIFE_CYCLE, known_base, overrides_of
from ..population.encounter_rounds import EncounterReferee, EncounterRound, Played
from ..population.genome import CLASS, Genome
from ..population.roster import ATTRIBUTES, Roster
from ..population.state import Costs
from ..space.pairings import Pairing
from ..space.seating import Seating, agents_in, dealt_groups, in_pairs, neighbourhoods
from .engine import Engine, Stages
from .memory import KeyTable
from .preferences import Preferences
from .questions import Questioner, refuse_state

_HOOKS = LIFE_CYCLE | {"delta", "cooperates", "utility", "fitness_cost"}  # All others are refused.
_GENOTYPES, _STAND_INS = 2**12, 400  # how many there is room for at first
_NO_INCENTIVES = (0.0,) * 5


class EncounterEngine(Engine):
    """Under the name "compiled" it asks each genotype once, and under "agents" every agent."""

    _game: tuple[Parameters | None, Any] = None, None
    _memory: tuple[KeyTable, Preferences] | None = None
    _last: tuple[Indices, Preferences] | None = None  # of the round whose costs are due
    _has_warned = False

    def __init__(self, roster: Roster, name: str, stages: Stages) -> None:
        super().__init__(roster, name, stages)
        settings = self._model.parameters
        check_agents(settings, self._population.genome.classes)
        self._warn_of_idle_size(settings)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_memory": None, "_last": None}

    @property
    def costs(self) -> Costs:  # type: ignore[override]
        return self._ask_costs if "fitness_cost" in self._roster.overrides else None

    def referee(self, parameters: Parameters, key: int) -> Any:
        before, game = self._game
        if before is not parameters:
            if before is None or before.game_values != parameters.game_values:
                game = parameters.resolved_game
            if before and before.seats != parameters.seats:
                self._warn_of_idle_size(parameters)
            self._game, self._memory = (parameters, game), None
        return EncounterReferee(parameters, game, key)

    def seat(self, key: int, pairs: Iterable[Any] | None) -> Seating:
        adopt_assignments(self._model)
        settings = self._model.parameters
        if pairs is not None and settings.seats:
            raise left_out(settings.game, "play(pairs)")
        if pairs is None and isinstance(self._structure, Pairing):
            tables = self._fixed_tables
        elif settings.seats:
            tables = dealt_groups(settings.n_agents, int(settings.seats), key)
        else:
            tables = in_pairs(super().seat(key, pairs))
        return Seating(settings.n_agents, tables, key)

    def play_round(self, seating: Any, referee: Any) -> EncounterRound:
        population, settings = self._population, self._model.parameters
        check_group_size(referee.game, settings.seats)
        self._roster.charging.watch_payoffs()
        population.settle()
        traits = {name: population.values[name] for name in population.genome.inherited}
        self._last = genotypes, preferences = self._number(traits, referee)
        with self._roster.playing(seating):
            games = [
                play_seats(referee, seats, traits, genotypes, preferences)
                for seats in seating.tables
            ]
        played = EncounterRound(seating, games, population.snapshot(population.strategy), settings)
        if settings.fitness == "linear" and (lowest := played.payoffs.min()) < 0:
            raise ValueError(
                f"Linear fitness needs payoffs of 0 or more, but {name_of_game(settings.game)} "
                f"left an agent with {lowest:g}. Use exponential fitness."
            )
        if played.n_unsettled and not self._has_warned:
            self._has_warned = True
            column = " The column unsettled counts them." if referee.game.counts_unsettled else ""
            warn_of_unsettled(settings.game, played.n_unsettled, column)
        return played

    def census(self) -> tuple[float]:
        return (self.mean_strategy(),)

    def mean_strategy(self) -> float:
        return self._population.census(_NO_INCENTIVES)[0]

    def personalities(self) -> NoReturn:
        raise left_out(self._model.parameters.game, "personalities")

    count_personalities = personalities

    @cached_property
    def _fixed_tables(self) -> list[Indices]:
        links = self._structure.pair_up(0)
        return neighbourhoods(links) if self._model.parameters.seats else in_pairs(links)

    def _number(self, traits: dict[str, Floats], referee: Any) -> tuple[Indices, Preferences]:
        """Each agent's genotype, and what the genotypes want."""
        genome, overrides = self._population.genome, self._roster.overrides
        if self._name == "agents":
            everyone = np.arange(self._population.n_agents, dtype=np.int32)
            return everyone, Preferences(genome, overrides, traits, self._ask_objects, False)
        refuse_state(self._roster.made, ATTRIBUTES)
        keys = tuple(values.view(np.uint64) for values in traits.values())
        table, preferences = self._memory or self._forget(_GENOTYPES, referee)
        while (genotypes := table.number(keys)) is None:
            table, preferences = self._forget(table.room_for(keys), referee)
        return genotypes, preferences

    def _forget(self, room: int, referee: Any) -> tuple[KeyTable, Preferences]:
        genome = self._population.genome
        table = KeyTable(len(genome.inherited), room)
        known = dict(zip(genome.inherited, table.known.view(np.float64), strict=True))
        settings, hooks = self._model.parameters, self._roster.hooks
        self._memory = table, of_genotypes(settings, genome, known, referee, hooks)
        return self._memory

    def _ask_objects(
        self, question: Callable[..., Any], places: list[int], *more: Any
    ) -> list[Any]:
        agents = self._roster.players
        return [question(agents[k], *rest) for k, *rest in zip(places, *more, strict=True)]

    def _ask_costs(self) -> Floats:
        assert self._last
        genotypes, preferences = self._last
        return preferences.costs(genotypes)

    def _warn_of_idle_size(self, settings: Parameters) -> None:
        if settings.seats not in (None, USUAL_GROUP_SIZE) and settings.structure != "well_mixed":
            warnings.warn(
                f"group_size = {settings.seats} has no effect on a lattice or a graph, where a "
                "group is an agent and its neighbours. For that size, use structure='well_mixed'.",
                stacklevel=2,
            )


def check_agents(parameters: Parameters, classes: tuple[type, ...]) -> None:
    """Refuse agents whose behaviour this game would ignore."""
    for hook in sorted({hook for cls in classes for hook in overrides_of(cls)} - _HOOKS):
        raise left_out(parameters.game, f"the hook {hook}")
    game = encounter_of(parameters.game) or object
    needs_utility = issubclass(game, SequentialGame | ContinuousGame)
    if needs_utility and not all(hasattr(known_base(cls), "utility") for cls in classes):
        raise left_out(parameters.game, "bounded agents")
    if needs_utility and parameters.seats:
        raise ValueError(
            f"{name_of_game(parameters.game)} is for two players. Delete its group_size."
        )


def of_genotypes(
    parameters: Parameters, genome: Genome, traits: Mapping[str, Floats], referee: Any,
    hooks: list[frozenset[str]],
) -> Preferences:  # fmt: skip
    """The preferences of traits_only classes, with `traits` by genotype."""
    questioner = Questioner(parameters, genome.agent_type, traits, hooks, _STAND_INS, referee)
    return Preferences(genome, frozenset().union(*hooks), traits, questioner.ask, True)


def play_alone(
    parameters: Parameters, agent_type: type, traits: dict[str, Floats], seats: Indices,
    key: int = 0,
) -> tuple[Played, Floats]:  # fmt: skip
    """Some games between genotypes, without a model. Returns them, and each genotype's cost."""
    genome, hooks = Genome(agent_type), frozenset(overrides_of(agent_type))
    check_agents(parameters, genome.classes)
    referee = EncounterReferee(parameters, parameters.resolved_game, key)
    preferences = of_genotypes(parameters, genome, traits, referee, [hooks])
    genotypes = np.arange(len(traits[genome.strategy]), dtype=np.int32)
    played = play_seats(referee, seats, traits, genotypes, preferences)
    if played.n_unsettled:
        warn_of_unsettled(parameters.game, played.n_unsettled)
    return played, preferences.costs(genotypes)


def play_seats(
    referee: EncounterReferee, seats: Indices, traits: Mapping[str, Floats], genotypes: Indices,
    preferences: Preferences,
) -> Played:  # fmt: skip
    """Hand one table of games to the game."""
    game, players = referee.game, Players(agents_in(seats), traits, genotypes, preferences)
    name = f"{type(game).__name__}.play"
    try:
        answer = game.play(players, np.random.default_rng([referee.key, seats.shape[1]]))
    except Exception as error:
        if not isinstance(error, ValueError):  # Those of the families name their cause.
            error.add_note(f"This happened in {name}, with players of shape {seats.shape}.")
        raise
    if players.lacked_utility:
        _check_bounded_players(name, players.traits_read)
    try:
        payoffs, levels = (np.array(each, np.float64, order="C") for each in answer)
    except (TypeError, ValueError):
        raise ValueError(
            f"{name} must return payoffs and levels, not {show(answer)}.{missing_return(answer)}"
        ) from None
    limits = {"payoffs": (payoffs, -MAX_PAYOFF, MAX_PAYOFF), "levels": (levels, 0.0, 1.0)}
    for what, (values, low, high) in limits.items():
        if values.shape != seats.shape:
            raise ValueError(
                f"{name} returned {what} of shape {values.shape} for players of shape "
                f"{seats.shape}. Return a row for each game, and a column for each seat."
            )
        if not all_within(values.ravel(), low, high):
            row = np.argwhere(~((values >= low) & (values <= high)))[0, 0]
            seated = ", ".join(
                f"{trait} = {show(players[trait][row].tolist())}" for trait in traits
            )
            raise ValueError(
                f"{name} returned the {what} {show(values[row].tolist())} for players with "
                f"{seated}. Each must be a number from {low:g} to {high:g}."
            )
    return Played(seats, payoffs, levels, players.n_unsettled)


def _check_bounded_players(method: str, traits_read: set[str]) -> None:
    """The game has asked for utilities, and got NaN for the bounded agents among its players."""
    if "cooperates" in traits_read:
        return
    message = (
        f"{method} asks for players.utility, which is NaN for bounded agents. Let them act as "
        'players["cooperates"] says, or use rational agents.'
    )
    if CLASS not in traits_read:
        raise ValueError(message)
    warnings.warn(message, stacklevel=2)  # The game may have a rule of its own for their class.


def warn_of_unsettled(game: object, count: int, more: str = "") -> None:
    warnings.warn(
        f"In {count:,} of the games of {name_of_game(game)}, the best replies had not settled "
        f"after {MAX_ROUNDS} rounds. Such a game is no equilibrium, and is played as it stands."
        + more,
        stacklevel=2,
    )
