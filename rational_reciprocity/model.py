"""The model: agents play, the better paid have more offspring, and a few offspring mutate."""

from typing import Any

from .checks import check_integer
from .collection import Collector, Reporters
from .engines import play_agents, play_compiled
from .games import Game
from .kernels import heredity
from .parameters import Parameters
from .shortcut import FastPopulation


class ReciprocityModel(FastPopulation):
    """The evolution of altruism among rational agents (Salahshour and Couzin, 2025).

    >>> model = ReciprocityModel("prisoners_dilemma", R=4.5, structure="lattice", rng=1)
    >>> model.run(2_000)
    >>> model.cooperation > 0.9
    True

    `rng` is the seed; without one, `model.seed` tells which was drawn. The reporters are those of
    Mesa's DataCollector. `parameters.py` declares all other keywords, and `reciprocity run --help`
    lists them.
    """

    def __init__(
        self,
        game: str | Game = "prisoners_dilemma",
        *,
        rng: Any = None,
        model_reporters: Reporters = None,
        agent_reporters: Reporters = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(Parameters.create(game=game, **kwargs), rng)
        self.datacollector = Collector(self, model_reporters, agent_reporters)
        self.play()
        self.collect()

    def step(self) -> None:
        """One generation. Its row of data holds the newborn agents and the games they played."""
        self.generation += 1
        if not self._took_shortcut():  # the next three lines in one compiled call
            self.reproduce()
            self.mutate()
            self.play()
        for method in ("step", "advance"):
            if method in self._overrides:  # the paper's agents do nothing between games
                self.agents.do(method)
        self.collect()

    def run(self, generations: int) -> None:
        """Take this many steps, or fewer if a subclass sets `running` to False."""
        for _ in range(check_integer("generations", generations)):
            if not self.running:
                break
            self.step()

    def reproduce(self) -> None:
        """Fill every place with the offspring of a parent, drawn by its objective payoff."""
        settings = self.parameters
        parents = self._structure.choose_parents(self._payoffs, self._key, self._beta)
        if settings.replacement_rate < 1:
            heredity.spare_survivors(parents, self._key, settings.replacement_rate)
        self._traits = {
            name: heredity.inherit(values, parents, settings.threads)
            for name, values in self.traits.items()
        }

    def mutate(self) -> None:
        """Give each trait of each newborn a small chance to change."""
        settings = self.parameters
        for number, (name, trait) in enumerate(self._declared.items()):
            heredity.mutate(
                self.traits[name],
                self._key,
                number,
                trait.low,
                trait.high,
                trait._mutation_kind(settings.mutation),
                settings.mutation_rate,
                settings.mutation_sd,
                settings.replacement_rate,
            )

    def play(self) -> None:
        """Let everyone play its partner or its neighbours, and add up the payoffs.

        Call it again after changing δ by hand, and the generation is replayed with the same luck.
        """
        settings = self.parameters
        self._appoint_referee()
        if self._engine == "compiled":
            outcomes = play_compiled(
                self._structure, self.referee, self._strategies, settings.threads
            )
        else:
            outcomes = play_agents(self._structure, self.referee, self._make_agents())
        self._record(outcomes)
        self._payoffs = self._structure.score(outcomes, self._key, self._payoff_table)
        if settings.payoff_mode == "mean":
            self._payoffs /= self._structure.games_per_agent

    def collect(self) -> None:
        """Add a row of data, in every `collect_every`-th generation."""
        every = self.parameters.collect_every
        if every and self.generation % every == 0:
            self.datacollector.collect(self)

    _stages = (reproduce, mutate, play)  # override one, and the shortcut is not taken
