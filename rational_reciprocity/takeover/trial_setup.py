"""The setting that all trials between some types share, and the random draws of each trial."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..batch.own_code.snapshot import Snapshot
from ..checks import check_integer, show, squash
from ..model import ReciprocityModel
from ..parameters import Mix, classes_of, own_parameters
from ..parameters.declarations import given_value
from ..parameters.effects import NOT_IN_TRIALS
from ..parameters.invasion import Genotype, Invasion
from ..parameters.sizes import LATTICES
from ..simulation.engines.trials import Trials, compiled_trials
from ..simulation.luck import as_seed
from ..simulation.population.rounds import Counts
from ..simulation.space.structures import build_structure
from .trial import ModelBuilder

GENERATIONS_PER_AGENT, FEWEST_GENERATIONS = 100, 10_000  # the default limit of a trial
MAX_GENERATIONS = 10**12

Pair = tuple[int, int]  # the positions of the resident and the mutant among the types


class TrialSetup:
    """Builds a model of each pair at once, so that bad input is refused before any trial."""

    def __init__(
        self, types: Sequence[Genotype], pairs: Sequence[Pair], model: type | None, rng: object,
        max_generations: int | None, keywords: dict[str, Any],
    ) -> None:  # fmt: skip
        self.types, self.pairs, self.seed = types, pairs, as_seed(rng)
        model = ReciprocityModel if model is None else model
        if not (isinstance(model, type) and issubclass(model, ReciprocityModel)):
            raise ValueError(f"model takes a subclass of ReciprocityModel, not {show(model)}.")
        for name, reason in NOT_IN_TRIALS.items():
            if squash(name) in map(squash, keywords):
                raise ValueError(f"{reason}. Leave {name} out.")
        self._model_class, self._keywords = model, dict(keywords)
        self._game = given_value("game", keywords)
        self._classes = list(dict.fromkeys(cls for cls, _ in types))
        if self._model_class is ReciprocityModel and "collectevery" not in map(squash, keywords):
            self._keywords["collect_every"] = 0
        self.snapshot = self._take_snapshot()

        first = self.builder(pairs[0]).build(self.seed, 0)
        structure = first.parameters.structure
        if isinstance(structure, str) and structure not in ("well_mixed", *LATTICES):
            others = {n: v for n, v in self._keywords.items() if squash(n) != "structure"}
            self._keywords = others | {"structure": first.graph}  # one graph for all trials
            self.snapshot = self._take_snapshot()
        self._parameters = {
            pair: self.builder(pair).build(self.seed, 0).parameters for pair in pairs
        }

        self.n_agents = first.parameters.n_agents
        if max_generations is None:
            max_generations = max(GENERATIONS_PER_AGENT * self.n_agents, FEWEST_GENERATIONS)
        self.max_generations = check_integer("max_generations", max_generations, 1, MAX_GENERATIONS)

    def builder(self, pair: Pair) -> ModelBuilder:
        invasion = Invasion(self.types[pair[0]], self.types[pair[1]])
        of_all_types, needed = (
            {squash(name) for name in own_parameters(each, self._model_class, self._game)}
            for each in (Mix(*self._classes), invasion)
        )
        unused = frozenset(name for name in self._keywords if squash(name) in of_all_types - needed)
        return ModelBuilder(self.snapshot, *pair, unused)

    def compiled(self, pair: Pair) -> Trials | None:
        """The kernels' trials, if they can stand in for the model."""
        if self._model_class is not ReciprocityModel:
            return None
        parameters = self._parameters[pair]
        return compiled_trials(parameters, build_structure(parameters, self.seed))

    def draws(self, pair: Pair, trials: range) -> tuple[Counts, Counts]:
        """Each trial's random key and mutant's place, from only the seed and the trial's number."""
        generator = np.random.Philox(np.random.SeedSequence(self.seed, spawn_key=pair))
        bits = generator.advance(trials.start).random_raw((len(trials), 4))  # Philox draws in fours
        return (bits[:, 0] >> 2).astype(np.int64), (bits[:, 1] % self.n_agents).astype(np.int64)

    def _take_snapshot(self) -> Snapshot:
        contents = self._model_class, self.types, self._keywords
        return Snapshot(contents, [*self._classes, self._model_class, *classes_of(self._game)])
