"""The entry points: the probability of fixation for one mutant, or for every pair of types."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from itertools import permutations
from typing import Any, TypeVar

from ..checks import is_spelling_of
from .results import Fixation, FixationMatrix
from .sampling import Sampling
from .trial_setup import Pair, TrialSetup
from .types import name_of, read_type, read_types

FixationOrMatrix = TypeVar("FixationOrMatrix", Fixation, FixationMatrix)


def fixation(
    mutant: object,
    resident: object,
    *,
    trials: int | None = None,
    precision: float | None = None,
    max_generations: int | None = None,
    rng: object = None,
    workers: int | None = None,
    progress: bool = True,
    model: type | None = None,
    **parameters: Any,
) -> Fixation:
    """How likely one mutant at a random place is to take over, without further mutation.

    - `mutant` and `resident` are types. A type is a δ (1 or 0 for bounded agents), a dict of
      traits, a class, or a pair of a class and its δ or traits. A type without a class is of
      `agent_type`, and a trait that is left out has its initial value.
    - `trials` is their number, 10,000 by default and up to 10¹⁰. With `precision` instead, from
      10⁻⁶ to 0.25, trials go on until half the width of the interval is that small.
    - `max_generations` stops a trial as undecided. The default is 100 for each agent, and at
      least 10,000.
    - `rng` is the seed. `workers` is the number of cores, and does not change the answer.
    - `model` is your subclass of ReciprocityModel, and `parameters` are the model's keywords.

    After Ctrl-C, the KeyboardInterrupt's `result` holds the trials that had finished.
    """
    sampling = Sampling(trials, precision, workers, progress)
    agent_type = _pop_agent_type(parameters)
    types = read_type("resident", resident, agent_type), read_type("mutant", mutant, agent_type)
    setup = TrialSetup(types, [(0, 1)], model, rng, max_generations, parameters)
    names = [name_of(genotype) for genotype in types]
    return _estimate(setup, sampling, names, combine=lambda results: results[0])


def fixation_matrix(
    types: Iterable[object],
    *,
    trials: int | None = None,
    precision: float | None = None,
    max_generations: int | None = None,
    rng: object = None,
    workers: int | None = None,
    progress: bool = True,
    model: type | None = None,
    **parameters: Any,
) -> FixationMatrix:
    """Run `fixation` for every pair of types.

    `types` is a list of up to 12, or a mapping from names to types. The keywords are those of
    `fixation`, and apply to each pair. The result's `shares` tell what share of the time the
    population spends with each type when mutations are rare.
    """
    sampling = Sampling(trials, precision, workers, progress)
    types_by_name = read_types(types, _pop_agent_type(parameters))
    names = list(types_by_name)
    genotypes = list(types_by_name.values())
    pairs = list(permutations(range(len(genotypes)), 2))
    setup = TrialSetup(genotypes, pairs, model, rng, max_generations, parameters)
    as_matrix = partial(FixationMatrix, names, confidence=sampling.confidence)
    return _estimate(setup, sampling, names, combine=as_matrix)


def _pop_agent_type(parameters: dict[str, object]) -> object:
    """Remove `agent_type` from the parameters, however it is spelt, and return its value."""
    spellings = [name for name in parameters if is_spelling_of(name, "agent_type")]
    return parameters.pop(spellings[0]) if spellings else "rational"


def _estimate(
    setup: TrialSetup,
    sampling: Sampling,
    names: list[str],
    combine: Callable[[list[Fixation]], FixationOrMatrix],
) -> FixationOrMatrix:
    """Run the trials, and `combine` the results of all pairs into what the caller returns."""

    def result_of(pair: Pair, interrupted: bool) -> Fixation:
        resident, mutant = pair
        tally = sampling.tallies[pair]
        low, high = tally.interval(sampling.confidence)
        return Fixation(
            mutant=names[mutant],
            resident=names[resident],
            probability=tally.fixed / (tally.trials or math.nan),
            low=low,
            high=high,
            neutral=1 / setup.n_agents,
            mean_time=tally.generations_to_fix / (tally.fixed or math.nan),
            fixed=tally.fixed,
            undecided=tally.undecided,
            trials=tally.trials,
            n_agents=setup.n_agents,
            max_generations=setup.max_generations,
            seed=setup.seed,
            interrupted=interrupted,
        )

    try:
        sampling.run(setup)
    except KeyboardInterrupt as interrupt:
        results_so_far = [result_of(pair, interrupted=True) for pair in setup.pairs]
        vars(interrupt)["result"] = combine(results_so_far)
        raise
    return combine([result_of(pair, interrupted=False) for pair in setup.pairs])
