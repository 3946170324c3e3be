"""The setting that all trials between some types share, and the luck of each trial."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..batch.own_code.parcel import Parcel
from ..checks import check_integer, show, squash
from ..model import ReciprocityModel
from ..parameters import Mix, own_parameters
from ..parameters.effects import NOT_IN_TRIALS
from ..parameters.sizes import LATTICES
from ..simulation.luck import as_seed
from ..simulation.rivals import Genotype, Rivals
from ..simulation.rounds import Counts
from ..simulation.structures import build_structure
from ..simulation.trials import Trials, compiled_trials
from .trial import Recipe

GENERATIONS_PER_AGENT, FEWEST_GENERATIONS = 100, 10_000  # the default limit of a trial
MAX_GENERATIONS = 10**12

Pair = tuple[int, int]  # the positions of the resident and the mutant among the types


class Contest:
    """Builds a model of each pair at once, so that bad input is refused before any trial."""

    def __init__(
        self, types: Sequence[Genotype], pairs: Sequence[Pair], model: Any, rng: Any,
        max_generations: Any, keywords: dict[str, Any],
    ) -> None:  # fmt: skip
        self.types, self.pairs, self.seed = types, pairs, as_seed(rng)
        self._model_class = _check_model(model)
        self._classes = list(dict.fromkeys(cls for cls, _ in types))
        self._keywords = _check_keywords(keywords)
        if self._model_class is ReciprocityModel and "collectevery" not in map(squash, keywords):
            self._keywords["collect_every"] = 0
        self.parcel = self._pack()

        first = self.recipe(pairs[0]).build(self.seed, 0)
        if isinstance(first.structure, str) and first.structure not in ("well_mixed", *LATTICES):
            others = {n: v for n, v in self._keywords.items() if squash(n) != "structure"}
            self._keywords = others | {"structure": first.graph}  # one graph for all trials
            self.parcel = self._pack()
        self._parameters = {
            pair: self.recipe(pair).build(self.seed, 0).parameters for pair in pairs
        }

        self.n_agents = first.parameters.n_agents
        if max_generations is None:
            max_generations = max(GENERATIONS_PER_AGENT * self.n_agents, FEWEST_GENERATIONS)
        self.max_generations = check_integer("max_generations", max_generations, 1, MAX_GENERATIONS)

    def recipe(self, pair: Pair) -> Recipe:
        rivals = Rivals(self.types[pair[0]], self.types[pair[1]])
        everyones, needed = (
            {squash(name) for name in own_parameters(each, self._model_class)}
            for each in (Mix(*self._classes), rivals)
        )
        unused = frozenset(name for name in self._keywords if squash(name) in everyones - needed)
        return Recipe(self.parcel, *pair, unused)

    def compiled(self, pair: Pair) -> Trials | None:
        """The kernels' trials, if they can stand in for the model."""
        if self._model_class is not ReciprocityModel:
            return None
        parameters = self._parameters[pair]
        return compiled_trials(parameters, build_structure(parameters, self.seed))

    def luck(self, pair: Pair, trials: range) -> tuple[Counts, Counts]:
        """Each trial's key and the mutant's place, from nothing but the seed and its number."""
        generator = np.random.Philox(np.random.SeedSequence(self.seed, spawn_key=pair))
        bits = generator.advance(trials.start).random_raw((len(trials), 4))  # four to a step
        return (bits[:, 0] >> 2).astype(np.int64), (bits[:, 1] % self.n_agents).astype(np.int64)

    def _pack(self) -> Parcel:
        contents = self._model_class, self.types, self._keywords
        return Parcel(contents, [*self._classes, self._model_class])


def _check_model(model: Any) -> type:
    if model is None:
        return ReciprocityModel
    if not (isinstance(model, type) and issubclass(model, ReciprocityModel)):
        raise ValueError(f"model takes a subclass of ReciprocityModel, not {show(model)}.")
    return model


def _check_keywords(keywords: dict[str, Any]) -> dict[str, Any]:
    for name, reason in NOT_IN_TRIALS.items():
        if squash(name) in map(squash, keywords):
            raise ValueError(f"{reason}. Leave {name} out.")
    return dict(keywords)
