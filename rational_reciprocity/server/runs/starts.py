"""What a new run takes over from the one before it: the paint of generation 0."""

from ...files.changes import Change
from ...parameters import Mix
from ...parameters.sizes import LATTICES, NETWORKS
from ..settings import Settings
from .recipe import Recipe
from .timeline import Timeline


def painted_start(recipe: Recipe) -> tuple[Change, ...]:
    """The paint that was put on before the first step."""
    return tuple(change for change in recipe.changes if change.agents and change.generation == 0)


def recipe_for_reset(timeline: Timeline) -> Recipe:
    """The settings that are shown, with the paint of generation 0."""
    recipe = timeline.recipe
    now = timeline.shown.model.generation
    has_moved = any(not change.agents and 0 < change.generation <= now for change in recipe.changes)
    if has_moved or not painted_start(recipe):
        return recipe_for(timeline.shown.settings, recipe)
    # A user's code may remember each round, so its start is the same only after the same changes.
    first_changes = [change for change in recipe.changes if change.generation == 0]
    return Recipe.of(recipe.start, first_changes)


def recipe_for(settings: Settings, earlier: Recipe) -> Recipe:
    """A start from these settings, with the `earlier` paint if it would fall on the same agents."""
    if _who_is_where(settings) != _who_is_where(earlier.start):
        return Recipe(settings)
    return Recipe.of(settings, painted_start(earlier))


def _who_is_where(settings: Settings) -> list[object]:
    """The values that decide each place's class of agent, and where the picture shows it."""
    parameters = settings.parameters
    layout = "lattice" if parameters.structure in LATTICES else parameters.structure
    values = [parameters.agent_type, layout, parameters.n_agents, parameters.width]
    if layout in NETWORKS:
        values += [parameters.degree, parameters.rewiring]
    if layout in NETWORKS or isinstance(parameters.agent_type, Mix):  # these are drawn at random
        values.append(settings.seed)
    return values
