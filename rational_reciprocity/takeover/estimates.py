"""Fixation of one mutant, and of each of some types among each other."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from itertools import permutations
from typing import Any, TypeVar

from ..checks import squash
from .results import Fixation, FixationMatrix
from .sampling import Sampling
from .trial_setup import TrialSetup
from .types import name_of, read_type, read_types

Result = TypeVar("Result")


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
    sampling, agent_type = Sampling(trials, precision, workers, progress), _take_class(parameters)
    types = read_type("resident", resident, agent_type), read_type("mutant", mutant, agent_type)
    setup = TrialSetup(types, [(0, 1)], model, rng, max_generations, parameters)
    return _estimate(setup, sampling, list(map(name_of, types)), lambda results: results[0])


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
    named = read_types(types, _take_class(parameters))
    names, pairs = list(named), list(permutations(range(len(named)), 2))
    setup = TrialSetup(list(named.values()), pairs, model, rng, max_generations, parameters)
    present = partial(FixationMatrix, names, confidence=sampling.confidence)
    return _estimate(setup, sampling, names, present)


def _take_class(parameters: dict[str, object]) -> object:
    names = [name for name in parameters if squash(name) == "agenttype"]
    return parameters.pop(names[0]) if names else "rational"


def _estimate(
    setup: TrialSetup, sampling: Sampling, names: list[str],
    present: Callable[[list[Fixation]], Result],
) -> Result:  # fmt: skip
    def result(resident: int, mutant: int, interrupted: bool) -> Fixation:
        tally = sampling.tallies[resident, mutant]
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
        vars(interrupt)["result"] = present([result(*pair, True) for pair in setup.pairs])
        raise
    return present([result(*pair, False) for pair in setup.pairs])
