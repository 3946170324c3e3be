"""One trial as a run of the model. The compiled trials must end just as these do."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..batch.own_code.snapshot import Snapshot
from ..kernels.trials import UNFINISHED
from ..model import ReciprocityModel
from ..parameters.invasion import MUTANT, RESIDENT, Invasion
from ..parameters.sizes import is_graph
from ..simulation.compat import built_in
from ..simulation.luck import Key
from ..simulation.population.rounds import Counts


class ModelBuilder(NamedTuple):
    """All that a worker needs to build the models of one pair of types."""

    snapshot: Snapshot  # of the model's class, the types and the keywords
    resident: int  # a position among the types
    mutant: int
    unused: frozenset[str]  # the parameters that only the other types' classes have

    def build(self, rng: int, place: int) -> ReciprocityModel:
        """Each model gets a new copy of the user's code, so that no trial can affect the next."""
        model_class, types, keywords = self.snapshot.open()
        invasion = Invasion(types[self.resident], types[self.mutant], place)
        keywords = {name: value for name, value in keywords.items() if name not in self.unused}
        advice = "Let it take **kwargs, and pass them on to super().__init__() unchanged."
        try:
            model = model_class(agent_type=invasion, rng=rng, **keywords)
        except TypeError as error:
            if "keyword argument" not in str(error):
                raise
            raise ValueError(
                f"{model_class.__name__} cannot start a trial: {error}. {advice}"
            ) from error
        graph = keywords.get("structure")
        drops_graph = is_graph(graph) and model.parameters.structure is not graph
        if model.parameters.agent_type is not invasion or model.seed != rng or drops_graph:
            raise ValueError(
                f"{model_class.__name__} replaces agent_type, rng or structure. {advice}"
            )
        _check_start(model, invasion)
        if model.parameters.mutation_rate:
            model.update(mutation_rate=0)
        model.mutate = partial(ReciprocityModel.mutate, model)  # a subclass's may ignore the rate
        return model

    def run(
        self, keys: Counts, places: Counts, limit: int, stop: np.ndarray
    ) -> tuple[Counts, Counts]:
        """The number of mutants at the end of each trial, and its length."""
        mutants, generations = np.full(len(keys), UNFINISHED), np.zeros(len(keys), np.int64)
        for trial, (key, place) in enumerate(zip(keys.tolist(), places.tolist(), strict=True)):
            model, count = self.build(Key(key), place), 1
            n_agents = model.parameters.n_agents
            while 0 < count < n_agents and generations[trial] < limit and model.running:
                if stop[0]:
                    return mutants, generations
                model.step()
                count = _count_mutants(model)
                # A subclass's step may be several generations, and counts as one at least.
                generations[trial] = max(generations[trial] + 1, model.generation)
            mutants[trial] = count
        return mutants, generations


def _check_start(model: ReciprocityModel, invasion: Invasion) -> None:
    for lineage, traits in enumerate(invasion.traits):
        for name, value in traits.items():
            values = model.traits[name][built_in(model, "classes") == lineage]
            if len(others := values[values != value]):
                raise ValueError(
                    f"The {invasion.names[lineage]} has {name} = {value:g}, but a constructor of "
                    f"{invasion.classes[lineage].__name__} or of the model sets it to "
                    f"{others[0]:g}. Declare the start in the Trait, and not in __init__."
                )


def _count_mutants(model: ReciprocityModel) -> int:
    """Tell types of one class apart by their traits, as a user's `reproduce` may copy no more."""
    invasion = model.parameters.agent_type
    old, new = invasion.traits[RESIDENT], invasion.traits[MUTANT]
    if invasion.classes[RESIDENT] is not invasion.classes[MUTANT] or old == new:
        return int(np.count_nonzero(built_in(model, "classes") == MUTANT))
    marks = [name for name in new if new[name] != old[name]]
    residents, mutants = (
        np.all([model.traits[name] == traits[name] for name in marks], axis=0).sum()
        for traits in (old, new)
    )
    if residents + mutants < model.parameters.n_agents:
        raise ValueError(
            f"Some agents changed their {' or '.join(marks)} during a trial, and are now neither "
            "mutants nor residents. To follow their descent, give the mutant a class of its own."
        )
    return int(mutants)
