"""The two steps of every generation, told for the game and the agents of one run."""

from ....encounters.groups import GroupGame
from ....encounters.moves import play_of
from ....encounters.sequential import SequentialGame
from ....model import ReciprocityModel
from ....parameters import Mix, Parameters, classes_of
from ....parameters.games import description_of
from ....simulation.hooks.overrides import PREFERENCES, all_traits_only
from ....theory.scope import overrides_in, traits_in
from ...messages import Reply

# A text may not be broken within this.
_OWN_WEIGHT = "(1\N{NO-BREAK SPACE}−\N{NO-BREAK SPACE}δ)\N{NO-BREAK SPACE}×"


def describe_steps(model: ReciprocityModel) -> list[Reply]:
    parameters = model.parameters
    selecting = [_what_counts(parameters), _what_is_inherited(model)]
    if type(model) is not ReciprocityModel:
        selecting.append(f"The model {type(model).__name__} may change either step.")
    elif all_traits_only(parameters.agent_type) and not _has_own_play(parameters):
        selecting.append("Nobody remembers earlier games.")
    return [
        {"title": "Agents choose", "text": _how_agents_choose(parameters)},
        {"title": "Payoffs select", "text": " ".join(selecting)},
    ]


def _is_of_family(parameters: Parameters, family: type) -> bool:
    return any(issubclass(cls, family) for cls in description_of(parameters.game).classes)


def _has_own_play(parameters: Parameters) -> bool:
    game = description_of(parameters.game)
    if game.has_theory:
        return False
    return play_of(parameters.resolved_game) is not GroupGame.play


def _how_agents_choose(parameters: Parameters) -> str:
    agent_type = parameters.agent_type
    if _has_own_play(parameters):
        name = description_of(parameters.game).name
        return f"The game {name} has its own rules for what agents see and how they choose."
    if isinstance(agent_type, Mix):
        return "This run has a Mix of classes, and each agent chooses as its class says."
    hooks = overrides_in(agent_type) - {"fitness_cost"}
    is_bounded = "delta" not in traits_in(agent_type)
    if hooks and (is_bounded or not hooks <= PREFERENCES):
        return f"Each agent chooses as the class {agent_type.__name__} says."
    if is_bounded:
        return "A bounded agent weighs nothing up. It plays its one action, whoever it meets."

    is_in_groups = _is_of_family(parameters, GroupGame)
    if hooks:
        values = f"An agent values an outcome as the class {agent_type.__name__} says."
    else:
        other = "the mean of the others'" if is_in_groups else "its opponent's"
        values = (
            f"An agent with altruism δ values an outcome at {_OWN_WEIGHT} its own payoff "
            f"+ δ × {other}."
        )
    seen = "preferences" if hooks else "δ"
    if is_in_groups:
        return (
            f"{values} The members of a group see each other's {seen}. All begin by cooperating, "
            "and then take their best replies in turn until nobody wants to change."
        )
    return f"{values} {_how_pairs_play(parameters, seen)}"


def _how_pairs_play(parameters: Parameters, seen: str) -> str:
    recognition = parameters.recognition
    is_in_turns = _is_of_family(parameters, SequentialGame)
    if recognition == 1 and not parameters.perception_noise:
        sight = f"Two agents who meet see each other's {seen}"
        if is_in_turns:
            return (
                f"{sight}, and a coin toss decides who leads. The follower takes its best reply "
                "to the leader's move, and the leader foresees that."
            )
        return f"{sight}, and each plays its best reply to the other."

    if not description_of(parameters.game).has_bayesian_play:
        return _how_the_papers_agents_guess(parameters)
    if is_in_turns:
        unseen = (
            "the leader does what is best on average over the population, and the follower "
            "replies to that move"
        )
    else:
        unseen = "each does what is best on average over the population"
    if recognition == 0:
        return f"Nobody sees the other's {seen}, so {unseen}."
    return (
        f"In {100 * recognition:g}% of games the two see each other's {seen}, and play best "
        f"replies. Otherwise {unseen}."
    )


def _how_the_papers_agents_guess(parameters: Parameters) -> str:
    recognition = parameters.recognition
    reply = "It plays its best reply to the opponent that it believes it has."
    if recognition == 0:
        return f"It never sees its opponent's δ, and assumes the population's mean. {reply}"
    sight = "It sees its opponent's δ"
    if parameters.perception_noise:
        sight += " with some error"
    if recognition < 1:
        sight += f" in {100 * recognition:g}% of games, and otherwise assumes the population's mean"
    return f"{sight}. {reply}"


def _what_counts(parameters: Parameters) -> str:
    uses_beta = parameters.fitness == "exponential" and parameters.update_rule != "best"
    if uses_beta and parameters.beta == 0:
        return "At β = 0 they do not: chance alone decides who has offspring."
    has_cost = any("fitness_cost" in overrides_in(cls) for cls in classes_of(parameters.agent_type))
    earned = "really earns, less any cost of its traits," if has_cost else "really earns"
    return f"Only what an agent {earned} counts towards offspring, never what it feels."


def _what_is_inherited(model: ReciprocityModel) -> str:
    first, *others = model.traits
    inherited = "traits" if others else {"delta": "δ", "cooperates": "action"}[first]
    return f"Offspring inherit their parent's {inherited}, apart from mutations."
