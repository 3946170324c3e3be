"""Which runs have the maps of lone mutants, and in what ways those maps differ from the run."""

from ....model import ReciprocityModel
from ....parameters import Mix, Parameters
from ....parameters.games import description_of, seats_of
from ....simulation.hooks.overrides import LIFE_CYCLE
from ....simulation.hooks.traits import is_constant
from ....theory.scope import can_be_asked, overrides_in, traits_in, unmet_assumptions
from ..genotypes import ExampleAgent

# What the theory assumes about each of these settings. It is said only if the run differs.
_ASSUMPTIONS = {
    "replacement_rate": "They assume that everyone is replaced in each generation.",
    "update_rule": "They assume that parents are drawn by fitness, and this run has another rule.",
    "updating": "They assume that all agents are replaced at once.",
}


def why_no_maps(parameters: Parameters) -> str:
    """One sentence on why the theory has no maps for these parameters, or an empty text."""
    reason = _lacking_in_game(parameters) or _lacking_in_agents(parameters)
    return reason and f"There is no picture of what each δ earns, because {reason}."


def _lacking_in_game(parameters: Parameters) -> str:
    game = description_of(parameters.game)
    if seats_of(parameters) is not None:
        return "the theory is of pairs, and this game is played in groups"
    if not game.has_theory:
        return f"{game.name} has a play of its own, whose chances the theory cannot know"
    unmet = {assumption.name for assumption in unmet_assumptions(parameters)}
    if unmet & {"recognition", "perception_noise"}:
        return "the theory of this game needs agents who always see δ, and see it exactly"
    return ""


def _lacking_in_agents(parameters: Parameters) -> str:
    agent_type = parameters.agent_type
    if isinstance(agent_type, Mix):
        return "the theory is of one class, and this run has a Mix"
    delta = traits_in(agent_type).get("delta")
    if delta is None:
        return "bounded agents have no δ"
    if is_constant(delta):
        return f"{agent_type.__name__} holds δ at {delta.initial:g}"
    if hooks := LIFE_CYCLE & overrides_in(agent_type):
        return f"the theory cannot call the {min(hooks)} of {agent_type.__name__}"
    if not can_be_asked(agent_type):
        return f"{agent_type.__name__} does not say traits_only = True"
    return ""


def held_traits(parameters: Parameters) -> dict[str, float]:
    """The values at which the maps hold the traits other than δ."""
    if isinstance(parameters.agent_type, str):
        return {}
    return ExampleAgent.near(parameters.agent_type, delta=0).other_traits


def caveats_of_maps(model: ReciprocityModel) -> list[str]:
    """A sentence for each way in which the maps may fail to describe this run."""
    parameters = model.parameters
    caveats = [_on_population(parameters)]
    for assumption in unmet_assumptions(parameters):
        if assumption.name in _ASSUMPTIONS:
            caveats.append(_ASSUMPTIONS[assumption.name])
    if type(model) is not ReciprocityModel:
        caveats.append(f"They leave out any rules that {type(model).__name__} adds.")
    if varying := _held_though_varying(parameters):
        caveats.append(f"They hold {' and '.join(varying)}, whatever the run's agents have.")
    if parameters.assortment:
        caveats.append(
            f"Through assortment, a mutant plays {100 * parameters.assortment:g}% of its games "
            "with a copy of itself, and those are counted in."
        )
    else:
        caveats.append(
            "A lone mutant never meets its own kind, so one that only ties here may still spread "
            "once there are a few."
        )
    caveats.append("A very narrow band of δ may not show.")
    if parameters.fitness == "exponential" and parameters.beta:
        caveats.append(
            "Fitness here is exp(β × the payoff drawn), which rewards risk, so the higher mean "
            "payoff does not always win."
        )
    return caveats


def _on_population(parameters: Parameters) -> str:
    theory = "The pictures are of a huge, well-mixed population in which all others have one δ."
    differences = "chance, many δ at once, and mutations that need not be small"
    if parameters.structure != "well_mixed":
        differences = f"neighbours who are often kin, {differences}"
    return f"{theory} This run can end elsewhere: it has {differences}."


def _held_though_varying(parameters: Parameters) -> list[str]:
    traits = traits_in(parameters.agent_type)
    held = held_traits(parameters)
    return [f"{name} at {value:g}" for name, value in held.items() if not is_constant(traits[name])]
