"""Runs each trial as a whole model. This is the general path, which takes any class of a user's.

The compiled trials of `simulation/engines/trials.py` must end just as these do.
"""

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

    snapshot: Snapshot  # A pickled copy of the model's class, the types and the model's keywords.
    resident: int  # The resident's position in the list of types.
    mutant: int  # The mutant's position in that list.
    unused_keywords: frozenset[str]  # Parameters that only the classes of other types declare.

    def build(self, rng: int, place: int) -> ReciprocityModel:
        """A model without mutation, that has one mutant at `place` and residents elsewhere.

        Each model gets a new copy of the user's code, so that no trial can affect the next.
        """
        model_class, types, keywords = self.snapshot.open()
        invasion = Invasion(types[self.resident], types[self.mutant], place)  # a kind of Mix
        keywords = {
            name: value for name, value in keywords.items() if name not in self.unused_keywords
        }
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
        drops_invasion = model.parameters.agent_type is not invasion
        if drops_invasion or model.seed != rng or drops_graph:
            raise ValueError(
                f"{model_class.__name__} replaces agent_type, rng or structure. {advice}"
            )
        _check_initial_traits(model, invasion)
        if model.parameters.mutation_rate:
            model.update(mutation_rate=0)
        # A subclass's `mutate` might ignore the mutation rate, so the built-in one replaces it.
        model.mutate = partial(ReciprocityModel.mutate, model)
        return model

    def run(
        self, keys: Counts, places: Counts, limit: int, stop: np.ndarray
    ) -> tuple[Counts, Counts]:
        """Run the trials. Return each one's final number of mutants, and each one's length.

        Trial i has `keys[i]` as the key of generation 0, and its mutant at `places[i]`. It lasts up
        to `limit` generations. Another thread sets `stop[0]` to end all trials.
        """
        mutants = np.full(len(keys), UNFINISHED)
        generations = np.zeros(len(keys), np.int64)
        for trial, (key, place) in enumerate(zip(keys.tolist(), places.tolist(), strict=True)):
            model = self.build(Key(key), place)
            n_mutants = 1
            n_agents = model.parameters.n_agents
            while 0 < n_mutants < n_agents and generations[trial] < limit and model.running:
                if stop[0]:
                    return mutants, generations
                model.step()
                n_mutants = _count_mutants(model)
                # A subclass's step may be several generations, and counts as one at least.
                generations[trial] = max(generations[trial] + 1, model.generation)
            mutants[trial] = n_mutants
        return mutants, generations


def _check_initial_traits(model: ReciprocityModel, invasion: Invasion) -> None:
    """Raise an error if a user's constructor overwrote a trait of the mutant or the residents."""
    # `built_in` reads the model's `classes` even if a subclass has taken that name. It holds each
    # agent's lineage, RESIDENT or MUTANT.
    for lineage, traits in enumerate(invasion.traits):
        for name, expected in traits.items():
            values = model.traits[name][built_in(model, "classes") == lineage]
            wrong_values = values[values != expected]
            if len(wrong_values):
                raise ValueError(
                    f"The {invasion.names[lineage]} has {name} = {expected:g}, but a constructor "
                    f"of {invasion.classes[lineage].__name__} or of the model sets it to "
                    f"{wrong_values[0]:g}. Declare the start in the Trait, and not in __init__."
                )


def _count_mutants(model: ReciprocityModel) -> int:
    """Count the mutants by their lineage in `classes`, or by their traits if only those differ.

    A user's `reproduce` may copy a parent's traits and leave the lineage as it was.
    """
    invasion = model.parameters.agent_type
    resident = invasion.traits[RESIDENT]
    mutant = invasion.traits[MUTANT]
    if invasion.classes[RESIDENT] is not invasion.classes[MUTANT] or resident == mutant:
        return int(np.count_nonzero(built_in(model, "classes") == MUTANT))
    differing = [name for name in mutant if mutant[name] != resident[name]]
    is_resident = np.all([model.traits[name] == resident[name] for name in differing], axis=0)
    is_mutant = np.all([model.traits[name] == mutant[name] for name in differing], axis=0)
    n_mutants = is_mutant.sum()
    if is_resident.sum() + n_mutants < model.parameters.n_agents:
        raise ValueError(
            f"Some agents changed their {' or '.join(differing)} during a trial, and are now "
            "neither mutants nor residents. To follow their descent, give the mutant a class of "
            "its own."
        )
    return int(n_mutants)
