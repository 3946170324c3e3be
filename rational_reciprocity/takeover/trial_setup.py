"""The model settings that all trials of one estimate share, and each trial's random draws."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..batch.own_code.snapshot import Snapshot
from ..checks import check_integer, is_spelling_of, show, squash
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

# The default of `max_generations` is this many for each agent, and at least FEWEST_GENERATIONS.
GENERATIONS_PER_AGENT = 100
FEWEST_GENERATIONS = 10_000
MAX_GENERATIONS = 10**12
PHILOX_BLOCK = 4  # Each step of the Philox generator's counter gives four 64-bit numbers.

Pair = tuple[int, int]  # The positions of the resident and of the mutant in the list of types.


class TrialSetup:
    """The types, the model's class and keywords, and the seed. `pairs` are those to be tried.

    The constructor builds a model for each pair, so that bad input is refused before any trial.
    """

    def __init__(
        self,
        types: Sequence[Genotype],
        pairs: Sequence[Pair],
        model: type | None,
        rng: object,
        max_generations: int | None,
        keywords: dict[str, Any],
    ) -> None:
        self.types = types
        self.pairs = pairs
        self.seed = as_seed(rng)
        self._model_class = _check_model_class(model)
        for name, reason in NOT_IN_TRIALS.items():
            if is_spelling_of(name, *keywords):
                raise ValueError(f"{reason}. Leave {name} out.")
        self._keywords = dict(keywords)
        self._game = given_value("game", keywords)
        self._agent_classes = list(dict.fromkeys(cls for cls, _ in types))
        # A trial needs no data, but a user's subclass of the model might read it.
        sets_collect_every = is_spelling_of("collect_every", *keywords)
        if self._model_class is ReciprocityModel and not sets_collect_every:
            self._keywords["collect_every"] = 0
        self.snapshot = self._take_snapshot()

        first_model = self.builder(pairs[0]).build(self.seed, place=0)
        self._share_random_network(first_model)
        # The first pair is built again, because the keywords may now hold a graph.
        self._parameters = {
            pair: self.builder(pair).build(self.seed, place=0).parameters for pair in pairs
        }

        self.n_agents = first_model.parameters.n_agents
        if max_generations is None:
            max_generations = max(GENERATIONS_PER_AGENT * self.n_agents, FEWEST_GENERATIONS)
        self.max_generations = check_integer("max_generations", max_generations, 1, MAX_GENERATIONS)

    def builder(self, pair: Pair) -> ModelBuilder:
        resident, mutant = pair
        invasion = Invasion(self.types[resident], self.types[mutant])
        # A model would refuse the parameters that only the classes of other types declare.
        of_all_types = self._declared_parameters(Mix(*self._agent_classes))
        of_other_types = of_all_types - self._declared_parameters(invasion)
        unused_keywords = frozenset(
            name for name in self._keywords if squash(name) in of_other_types
        )
        return ModelBuilder(self.snapshot, resident, mutant, unused_keywords)

    def compiled(self, pair: Pair) -> Trials | None:
        """A function that runs this pair's trials in the kernels, or None if they need a model."""
        if self._model_class is not ReciprocityModel:
            return None
        parameters = self._parameters[pair]
        return compiled_trials(parameters, build_structure(parameters, self.seed))

    def draws(self, pair: Pair, trials: range) -> tuple[Counts, Counts]:
        """The key and the mutant's place for each of these trials, by counter-based sampling.

        1. Seed a Philox generator with the seed and the pair.
        2. Advance its counter to the trial's number, and read one block of random numbers.
        3. The first number of the block gives the key, and the second gives the place.

        So a trial's draws do not depend on how the trials are split among the workers.
        """
        generator = np.random.Philox(np.random.SeedSequence(self.seed, spawn_key=pair))
        blocks = generator.advance(trials.start).random_raw((len(trials), PHILOX_BLOCK))
        keys = blocks[:, 0] >> 2  # The model takes only keys below 2**62.
        places = blocks[:, 1] % self.n_agents
        return keys.astype(np.int64), places.astype(np.int64)

    def _share_random_network(self, model: ReciprocityModel) -> None:
        """If this model drew a random network, let all trials play on that same graph."""
        structure = model.parameters.structure
        if isinstance(structure, str) and structure not in ("well_mixed", *LATTICES):
            self._keywords = {
                name: value
                for name, value in self._keywords.items()
                if not is_spelling_of(name, "structure")
            }
            self._keywords["structure"] = model.graph
            self.snapshot = self._take_snapshot()

    def _declared_parameters(self, agent_type: Mix) -> set[str]:
        """The parameters that these agents, the model and the game declare.

        `squash` puts a name in lower case and drops its separators, so that any spelling matches.
        """
        return {squash(name) for name in own_parameters(agent_type, self._model_class, self._game)}

    def _take_snapshot(self) -> Snapshot:
        contents = self._model_class, self.types, self._keywords
        classes = [*self._agent_classes, self._model_class, *classes_of(self._game)]
        return Snapshot(contents, classes)


def _check_model_class(model: object) -> type:
    if model is None:
        return ReciprocityModel
    if not (isinstance(model, type) and issubclass(model, ReciprocityModel)):
        raise ValueError(f"model takes a subclass of ReciprocityModel, not {show(model)}.")
    return model
