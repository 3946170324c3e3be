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

    - `mutant`, `resident`: a δ (1 or 0 for bounded agents) or traits by name, of the class
      `agent_type`; or a class, or `(class, δ or traits)`. Traits left out are at their start.
    - `trials`: how many, 10,000 by default and up to 10¹⁰. Or `precision`: the interval's wanted
      half-width, from 10⁻⁶ to 0.25.
    - `max_generations`: when a trial counts as undecided; 100 for each agent, and 10,000 at least.
    - `rng`: the seed. The answer is the same for any number of `workers`; by default one a core.
    - `model`: a subclass of ReciprocityModel. `parameters` are the model's keywords.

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
    """`fixation` of each type among each other, and their shares of time when mutations are rare.

    `types` is a list of up to 12, or a mapping from names to types. Keywords hold for each pair.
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
