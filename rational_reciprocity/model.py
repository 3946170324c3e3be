"""The model: agents play, the better paid have more offspring, and a few offspring mutate.

It is made of the parts in `simulation/`. Private names keep them out of a subclass's way.
"""

from collections.abc import Mapping
from operator import attrgetter
from typing import Any

import mesa

from .agents import AGENT_CLASSES
from .checks import check_integer
from .games import Game
from .parameters import Parameters
from .simulation.clock import Clock
from .simulation.collection import Collector, Reporters
from .simulation.engines import Engine, build_engine
from .simulation.events import refill_one_by_one
from .simulation.luck import Luck, seed_of
from .simulation.measures import Measures
from .simulation.members import (
    member_of,
    optional_member_of,
    parameters_as_attributes,
    show_own_parameters,
)
from .simulation.pairings import ChosenPairs
from .simulation.population import Population
from .simulation.referee import Referee
from .simulation.roster import Roster
from .simulation.structures import Structure, build_structure


@parameters_as_attributes
class ReciprocityModel(mesa.Model):
    """The evolution of altruism among rational agents (Salahshour and Couzin, 2025).

    >>> model = ReciprocityModel("prisoners_dilemma", R=4.5, structure="lattice", rng=1)
    >>> model.run(2_000)
    >>> model.cooperation > 0.9
    True

    `rng` is the seed, or a NumPy generator to draw one from; `model.seed` tells which is in use.
    The reporters and `tables` are those of `datacollector`, which is Mesa's DataCollector.
    `reciprocity run --help` lists all other keywords, and `parameters` holds their values.
    `generation` counts the steps, and `changes` lists each `update` with its generation.
    """

    def __init__(
        self,
        game: str | Game = "prisoners_dilemma",
        *,
        rng: Any = None,
        model_reporters: Reporters = None,
        agent_reporters: Reporters = None,
        agenttype_reporters: Mapping[type, Reporters] | None = None,
        tables: Mapping[str, list[str]] | None = None,
        **kwargs: Any,
    ) -> None:
        self.parameters = Parameters.create(type(self), game=game, **kwargs)
        self._luck = Luck(self, rng)
        super().__init__(rng=self.seed)
        self.generation = 0
        self.changes: list[tuple[int, dict[str, Any]]] = []

        agent_type = AGENT_CLASSES.get(self.parameters.agent_type, self.parameters.agent_type)
        self._structure = build_structure(self.parameters, self.seed)
        self._population = Population(self, agent_type)
        self._roster = Roster(self._population, self._structure)
        self._engine = build_engine(self._roster, STAGES)
        self._measures = Measures(self._population, self._engine)
        self._clock = Clock(self._population)
        self.referee = Referee(self.parameters, self._luck.key, self._population)
        reporters = model_reporters, agent_reporters, agenttype_reporters, tables
        self.datacollector: Any = Collector(self, attrgetter("_measures"), *reporters)

        with self._clock.first_generation():
            self._roster.make_custom_agents()
            self.play()
            self.collect()

    def step(self) -> None:
        """One generation. Its row of data holds the newborn agents and the games they played."""
        self.generation += 1
        if self._engine.can_replace(self.reproduce, self.mutate, self.play):
            self._engine.reproduce_mutate_and_play(self._luck.key)  # the same, in one compiled call
        else:
            self.reproduce()
            self.mutate()
            self.play()
        self._roster.activate()  # `step` and `advance` of your own agents; the paper's have none
        self.collect()

    def reproduce(self) -> None:
        """Fill every place with the offspring of a parent, drawn by its objective payoff."""
        self._clock.count_generation()
        if self.parameters.updating == "synchronous":
            parents = self._structure.choose_parents(self._population.fitness, self._luck.key)
            self._population.inherit(parents, self._luck.key)
        else:  # each newborn mutates and plays before the next one is born
            refill_one_by_one(self._roster, self._engine, self._luck.key)

    def mutate(self) -> None:
        """Give each trait of each newborn a small chance to change."""
        self._clock.count_step()
        if self.parameters.updating == "synchronous":  # otherwise it had that chance at birth
            self._population.mutate(self._luck.key)

    def play(self, pairs: Any = None) -> None:
        """Let everyone play its partner or its neighbours, and add up the payoffs, less costs.

        Call it again after changing δ by hand, and the generation is replayed with the same luck.
        To match the agents yourself, give the `pairs` that play, as agents or as their indices.
        """
        if pairs is None:
            pairing = self._structure.pair_up(self._luck.key, self.parameters.assortment)
        else:
            pairing = ChosenPairs(pairs, self.parameters)
        self.referee = Referee(self.parameters, self._luck.key, self._population)
        outcomes = self._engine.play(pairing, self.referee)
        self._population.score(pairing, outcomes, self.referee.table, self._engine.costs)

    def collect(self) -> None:
        """Add a row of data, in every `collect_every`-th generation."""
        every = self.parameters.collect_every
        if every and self.generation % every == 0:
            self.datacollector.collect(self)

    # Steering a run

    def run(self, generations: int) -> None:
        """Take this many steps, or fewer if a subclass sets `running` to False."""
        for _ in range(check_integer("generations", generations)):
            if not self.running:
                break
            self.step()

    def update(self, *, rng: Any = None, **changes: Any) -> None:
        """Change live parameters, such as R or beta, from the next games on. All or nothing."""
        new = self.parameters.updated(type(self), **changes)
        if rng is not None:
            self.reset_rng(rng)
        if changed := new.changes_since(self.parameters):
            self.referee = Referee(new, self._luck.key, self._population)
            self.parameters = new
            self.changes.append((self.generation, changed))
            show_own_parameters(self, changed)

    def reset_rng(self, rng: Any = None) -> None:
        """Go on with the luck of another seed. `changes` records it."""
        self._luck = self._luck.branch(rng)
        super().reset_rng(self._luck.seed)
        self.random.seed(self._luck.seed)
        self.changes.append((self.generation, {"rng": self._luck.seed}))

    def register_agent(self, agent: Any) -> None:
        """Mesa calls this for each new agent."""
        self._roster.admit(agent)
        super().register_agent(agent)

    # What it shows of its parts

    seed = seed_of("_luck")
    game = property(attrgetter("referee.game"))
    engine = member_of("_engine", Engine.name)
    graph = member_of("_structure", Structure.graph)
    grid = optional_member_of("_roster", Roster.grid)
    agents = member_of("_roster", Roster.agents)
    agents_by_type = member_of("_roster", Roster.agents_by_type)
    agent_types = member_of("_roster", Roster.agent_types)

    traits = member_of("_population", Population.traits)
    deltas = member_of("_population", Population.deltas)
    payoffs = member_of("_population", Population.payoffs)
    classes = optional_member_of("_population", Population.classes)

    last_round = optional_member_of("_measures", Measures.last_round)
    cooperation = member_of("_measures", Measures.cooperation)
    cooperation_rates = member_of("_measures", Measures.cooperation_rates)
    cooperation_by_delta = member_of("_measures", Measures.cooperation_by_delta)
    mean_payoff = member_of("_measures", Measures.mean_payoff)
    mean_delta = member_of("_measures", Measures.mean_delta)
    mean_trait = member_of("_measures", Measures.mean_trait)
    class_shares = optional_member_of("_measures", Measures.class_shares)
    delta_distribution = member_of("_measures", Measures.delta_distribution)
    personalities = member_of("_measures", Measures.personalities)
    unconditional_cooperators = member_of("_measures", Measures.unconditional_cooperators)
    conditional_cooperators = member_of("_measures", Measures.conditional_cooperators)
    conditional_defectors = member_of("_measures", Measures.conditional_defectors)
    unconditional_defectors = member_of("_measures", Measures.unconditional_defectors)


# The kernels do what these three do. Override one, and they are called in turn.
STAGES = ReciprocityModel.reproduce, ReciprocityModel.mutate, ReciprocityModel.play
