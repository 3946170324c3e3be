"""What evolves in each preset, and why. The tests check every claim, by runs and by payoffs."""

from typing import Any

from ....model import ReciprocityModel
from ....parameters import MODEL_PARAMETERS, Parameters
from ...labels import describe_change
from ...messages import Reply
from ...scenarios import SCENARIOS

# By preset, a title and a text.
STORIES = {
    "prisoners_dilemma": (
        "Reciprocity appears",
        "In the dilemma with R above 4, a little altruism makes a conditional cooperator, who "
        "would like to do as the other does. It defects against the selfish, so they cannot "
        "exploit it. With its own kind it cooperates part of the time, and so can earn more than "
        "they do. Below 4, no δ does that.",
    ),
    "snowdrift": (
        "Caring climbs to the brink",
        "From a selfish start, δ climbs to just below 0.5, and nearly everyone cooperates. Below "
        "0.5 both players gamble on their moves, and the more one cares, the more often its "
        "opponent cooperates. Above 0.5 an agent cooperates whatever happens, so the others "
        "exploit it.",
    ),
    "stag_hunt": (
        "A leap ends the doubt",
        "From a selfish start, δ leaps above 0.5, and nearly everyone cooperates. Such an agent "
        "cooperates whatever happens, so even a selfish opponent joins in: both earn 3, where two "
        "selfish agents gamble and average 1.5. Small steps would not get there, since below 0.5 "
        "caring more earns less.",
    ),
    "sequential_dilemma": (
        "Answering in kind pays",
        "From a selfish start, δ between 0.18 and 0.2 spreads fast, and nearly everyone "
        "cooperates. Such a follower does as its leader did, so even a selfish leader cooperates "
        "with it. As a leader it defects against the selfish, and so averages 2.55 among them, "
        "where they earn 1.",
    ),
    "trust": (
        "The trustworthy stay few",
        "Agents with δ above 0.5 return a share, so even the selfish send them the coin. "
        "But when they lead, they also send it to those who keep it all, and that feeds the "
        "selfish. From a selfish start, such agents level off at about one in six if well mixed, "
        "and at a few in a hundred on the lattice.",
    ),
    "ultimatum": (
        "Caring does not pay",
        "From a selfish start, δ stays at 0: leaders offer 10% of the pie, and followers accept. "
        "A selfish follower rejects an offer of nothing, but one who cares at all accepts it, and "
        "so is offered nothing. Above δ = 0.5, a leader even gives the whole pie away.",
    ),
    "public_goods": (
        "Paying in, if others do",
        "With synergy, paying in costs less the more others pay in. So an agent with δ around 0.3 "
        "pays in among its own kind, but pays nothing among the selfish. From a selfish start, "
        "nearly everyone on the lattice soon pays in, while a well-mixed population takes longer, "
        "and can fall back.",
    ),
    "investment": (
        "Some caring is repaid",
        "From a selfish start, δ settles near 0.25, and the mean investment rises from 2.7 to 3. "
        "An agent who cares invests more, which makes it pay for its opponent to invest more too. "
        "Up to δ = 0.25, that reply brings in more than the extra investment loses.",
    ),
    "travellers_dilemma": (
        "A high claim lifts both",
        "Two selfish agents undercut each other, and earn 2. An agent with δ above 0.5 claims 6, "
        "so a selfish opponent claims 5: that leaves it 3, but gives the selfish one 7. From a "
        "selfish start the two kinds come to live side by side, with a mean claim of nearly 5 on "
        "the lattice, and nearly 3 if well mixed.",
    ),
    "optional_dilemma": (
        "Abstaining is a shelter",
        "Between selfish agents someone abstains, and both earn 2. An agent with δ just above "
        "0.18, or from 0.2 to 0.4, earns that 2 against them too, but more with its own kind. "
        "From a selfish start, cooperation takes over the lattice, while in a well-mixed "
        "population it comes and goes.",
    ),
    "inspection": (
        "Risk pays, and not the mean",
        "From a selfish start, δ climbs to just below 0.2: employers seldom inspect, and workers "
        "shirk about a third of the time. Below 0.2 every δ earns 1 on average, but caring more "
        "makes the payoff riskier, and here a lucky high payoff adds more offspring than a low one "
        "costs. An agent above 0.2 earns less among them.",
    ),
}
# Two scenarios play their preset under other settings, and so have stories of their own.
SCENARIO_STORIES = {
    "travellers": (
        "A high claim lifts both",
        "Two selfish agents undercut each other, and earn 2. An agent with δ above 0.5 claims 6, "
        "so a selfish opponent claims 5: that leaves it 3.8, and gives the selfish one 6.2. Two "
        "who care earn 6, which is nearly as much, so they become common, and the mean claim "
        "passes 5.",
    ),
    "unseen": (
        "Caring pays only if it is seen",
        "An agent who cares invests more. An opponent who sees that invests more too, which "
        "repays it, but one who does not see it has no reason to. So δ settles near 0.25 at a "
        "recognition of 1, near 0.13 at 0.5, and near 0 if it is never seen.",
    ),
}
_CHECKED_STRUCTURES = ("lattice", "well_mixed")
_MAX_NAMED = 3  # settings


def describe_story(model: ReciprocityModel) -> Reply | None:
    """The story of the game, if it is a preset. Its `scope` is empty if it holds for this run."""
    parameters = model.parameters
    if parameters.game not in STORIES:
        return None
    title, text = STORIES[parameters.game]
    unmet = _unmet_settings(parameters, _usual_settings(parameters))
    for name, story in SCENARIO_STORIES.items():
        if SCENARIOS[name].values["game"] != parameters.game:
            continue
        unmet_in_scenario = _unmet_settings(parameters, _settings_of_scenario(name, parameters))
        if len(unmet_in_scenario) < len(unmet):
            title, text = story
            unmet = unmet_in_scenario
    return {"title": title, "text": text, "scope": _scope(model, unmet)}


def _scope(model: ReciprocityModel, unmet: dict[str, object]) -> str:
    if model.parameters.agent_type != "rational" or type(model) is not ReciprocityModel:
        return "This is about the paper's rational agents and model, and need not hold here."
    if not unmet:
        return ""
    settings = [describe_change(name, value) for name, value in unmet.items()]
    named = ", ".join(settings[:_MAX_NAMED])
    if len(settings) > _MAX_NAMED:
        named += " and more"
    return f"This is written for other settings ({named}), and need not hold here."


def _usual_settings(parameters: Parameters) -> Parameters:
    """The settings nearest to these under which the preset's story was checked."""
    structure = parameters.structure if parameters.structure in _CHECKED_STRUCTURES else "lattice"
    checked = Parameters.create(game=parameters.game, structure=structure)
    # This story is itself about R, as long as the game is a dilemma.
    if parameters.game == "prisoners_dilemma" and checked.P < parameters.R < checked.T:
        return checked.with_values(R=parameters.R)
    return checked


def _settings_of_scenario(name: str, parameters: Parameters) -> Parameters:
    values: dict[str, Any] = dict(SCENARIOS[name].values)
    if name == "unseen":  # This story is itself about recognition.
        values["recognition"] = parameters.recognition
    return Parameters.create(**values)


def _unmet_settings(parameters: Parameters, checked: Parameters) -> dict[str, object]:
    """The `checked` value of each setting that differs. Those that matter most come first."""
    unmet = {}
    for name in (*checked.game_values, "recognition", *MODEL_PARAMETERS):
        value = getattr(parameters, name)
        is_array = hasattr(value, "shape")  # A user may give each agent its initial δ.
        if is_array or value != getattr(checked, name):
            unmet[name] = getattr(checked, name)
    if "structure" in unmet or "n_agents" in unmet:  # The sides then go without saying.
        return {name: value for name, value in unmet.items() if name not in ("width", "height")}
    return unmet
