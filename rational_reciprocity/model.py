"""The model: agents play, the better paid have more offspring, and a few offspring mutate.

It is made of the parts in `simulation/`. Private names keep them out of a subclass's way.
"""

from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import Any

import mesa
import networkx as nx
from mesa.agent import AgentSet

from .agents import AGENT_CLASSES
from .checks import check_integer
from .encounters import Encounter
from .games import Game
from .kernels.play import Floats
from .parameters import Parameters
from .simulation.attributes import (
    method_of,
    optional_property_of,
    parameters_as_attributes,
    property_of,
    show_own_parameters,
)
from .simulation.clock import Clock
from .simulation.data.collection import Collector, Reporters
from .simulation.data.measures import Measures
from .simulation.engines import Engine, Personalities, build_engine
from .simulation.engines.asynchronous import refill_one_by_one
from .simulation.luck import Luck, seed_of
from .simulation.population.roster import Roster
from .simulation.population.state import Population
from .simulation.space.pairings import chosen_parents
from .simulation.space.structures import Structure, build_structure


@parameters_as_attributes
class ReciprocityModel(mesa.Model):
    """The evolution of altruism among rational agents (Salahshour and Couzin, 2025).

    >>> model = ReciprocityModel("prisoners_dilemma", R=4.5, structure="lattice", rng=1)
    >>> model.run(2_000)
    >>> model.cooperation > 0.9
    True

    Every parameter is a keyword and an attribute; `reciprocity run --help` lists them.
    A game or a class may add its own, which `reciprocity run --game trust --help` shows too.
    `generation` counts the steps, and `changes` lists each `update` with its generation.
    """

    def __init__(
        self,
        game: str | Game | type[Encounter] = "prisoners_dilemma",
        *,
        rng: Any = None,
        model_reporters: Reporters = None,
        agent_reporters: Reporters = None,
        agenttype_reporters: Mapping[type, Reporters] | None = None,
        tables: Mapping[str, list[str]] | None = None,
        **kwargs: Any,
    ) -> None:
        """Build the population, let it play, and collect that as generation 0.

        `rng` is the seed, or a NumPy generator to draw one from; `model.seed` then holds it.
        The reporters and `tables` go to `datacollector`, which is Mesa's DataCollector.
        A subclass sets its own attributes before it calls this, since the games may need them.
        """
        self.parameters = Parameters.create(type(self), game=game, **kwargs)
        self._luck = Luck(self, rng)
        self._clock = Clock(self)
        super().__init__(rng=self.seed)
        self.generation = 0
        self.changes: list[tuple[int, dict[str, Any]]] = []

        agent_type = AGENT_CLASSES.get(self.parameters.agent_type, self.parameters.agent_type)
        self._structure = build_structure(self.parameters, self.seed)
        self._population = Population(self, agent_type)
        self._roster = Roster(self._population, self._structure)
        self._engine = build_engine(self._roster, STAGES)
        self._measures = Measures(self._population, self._engine)
        self.referee = self._engine.referee(self.parameters, self._luck.key)
        self.datacollector: Any = Collector(
            self,
            attrgetter("_measures"),
            model_reporters,
            agent_reporters,
            agenttype_reporters,
            tables,
        )

        with self._clock.first_generation(self._roster):
            self._roster.make_custom_agents()
            self.play()
            self.collect()

    def step(self) -> None:
        """One generation: reproduce, mutate, play, activate the agents, and collect the data."""
        self.generation += 1
        if self._engine.can_replace(self.reproduce, self.mutate, self.play):
            self._engine.reproduce_mutate_and_play(self._luck.key)  # the same, in one compiled call
        else:
            self.reproduce()
            self.mutate()
            self.play()
        self._roster.activate()  # `step` and `advance` of your own agents; the paper's have none
        self.collect()

    def reproduce(self, parents: Iterable[Any] | None = None) -> None:
        """Fill every place with the offspring of a parent, drawn by its objective payoff.

        To choose them yourself, give the `parents`, one for each place, as agents or as indices.
        An offspring inherits its parent's traits and class.
        """
        chosen = None if parents is None else chosen_parents(parents, self.parameters)
        self._clock.before_reproduction()
        key = self._luck.key
        if self.parameters.updating == "asynchronous":  # Each newborn mutates and plays at once.
            refill_one_by_one(self._roster, self._engine, key)
            return
        if chosen is None:
            chosen = self._population.choose_parents(self._structure, key)
        self._population.inherit(chosen, key)

    def mutate(self) -> None:
        """Give each trait of each newborn a small chance to change."""
        self._clock.before_mutation()
        self._population.mutate(self._luck.key)

    def play(self, pairs: Iterable[Any] | None = None) -> None:
        """Let everyone play its partner or its neighbours, and add up the payoffs, less costs.

        Call it again after changing δ by hand, and the generation is replayed with the same luck.
        To match the agents yourself, give the `pairs` that play, as agents or as their indices.
        """
        key = self._luck.key
        seating = self._engine.seat(key, pairs)
        self.referee = self._engine.referee(self.parameters, key)
        games = self._engine.play_round(seating, self.referee)
        self._population.pay(games, self._engine.costs)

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
        """Change parameters such as R from the next games on. A bad value changes none."""
        new = self.parameters.updated(type(self), **changes)
        if rng is not None:
            self.reset_rng(rng)
        changed = new.changes_since(self.parameters)
        if changed:
            self.referee = self._engine.referee(new, self._luck.key)
            self.parameters = new
            self.changes.append((self.generation, changed))
        show_own_parameters(self, changes)

    def reset_rng(self, rng: Any = None) -> None:
        """Take all further random draws from another seed, and record that in `changes`."""
        self._luck = self._luck.branch(rng)
        super().reset_rng(self._luck.seed)
        self.random.seed(self._luck.seed)
        self.changes.append((self.generation, {"rng": self._luck.seed}))

    def register_agent(self, agent: Any) -> None:
        """Mesa calls this for each new agent."""
        self._roster.admit(agent)
        super().register_agent(agent)

    # Attributes that come from the parts. Each has its docstring there.

    seed: int = seed_of("_luck")
    game: Any = property(attrgetter("referee.game"))
    engine: str = property_of("_engine", Engine.name)
    graph: nx.Graph | None = property_of("_structure", Structure.graph)
    grid = optional_property_of("_roster", Roster.grid)
    agents: AgentSet = property_of("_roster", Roster.agents)
    agents_by_type: dict[type, AgentSet] = property_of("_roster", Roster.agents_by_type)
    agent_types: list[type] = property_of("_roster", Roster.agent_types)

    traits: Mapping[str, Floats] = property_of("_population", Population.traits)
    deltas: Floats = property_of("_population", Population.deltas)
    payoffs: Floats = property_of("_population", Population.payoffs)
    classes = optional_property_of("_population", Population.classes)

    last_round = optional_property_of("_measures", Measures.last_round)
    cooperation: float = property_of("_measures", Measures.cooperation)
    cooperation_rates: Floats = property_of("_measures", Measures.cooperation_rates)
    cooperation_by_delta = method_of("_measures", Measures.cooperation_by_delta)
    mean_payoff: float = property_of("_measures", Measures.mean_payoff)
    mean_delta: float = property_of("_measures", Measures.mean_delta)
    mean_trait = method_of("_measures", Measures.mean_trait)
    class_shares = optional_property_of("_measures", Measures.class_shares)
    delta_distribution = method_of("_measures", Measures.delta_distribution)
    personalities: Personalities = property_of("_measures", Measures.personalities)
    unconditional_cooperators: int = property_of("_measures", Measures.unconditional_cooperators)
    conditional_cooperators: int = property_of("_measures", Measures.conditional_cooperators)
    conditional_defectors: int = property_of("_measures", Measures.conditional_defectors)
    unconditional_defectors: int = property_of("_measures", Measures.unconditional_defectors)


# The built-in stages, which an engine may replace by one compiled call. If a subclass overrides any
# of them, `step` calls all three in turn.
STAGES = ReciprocityModel.reproduce, ReciprocityModel.mutate, ReciprocityModel.play
