"""One 2×2 game (not an `Encounter`) between two agents: what they want and do, and why."""

import numpy as np

from ...games import PERSONALITIES
from ...games.codes import CONDITIONAL, MATCHER
from ...games.explanations import explain
from ...parameters import PARAMETERS, Parameters
from ...simulation.engines.genotype_table import GenotypeTable
from ...simulation.hooks.overrides import overrides_of
from ..classes import is_altruistic, trait_sliders
from .genotypes import ExampleAgent, genotype_table

# What each personality would like, in the order of their codes.
_AIMS = (
    "to cooperate whatever happens",
    "to do the same as the other",
    "to do the opposite of the other",
    "to defect whatever happens",
)


def describe_encounter(
    parameters: Parameters, a: ExampleAgent, b: ExampleAgent
) -> dict[str, object]:
    """The data of the panel that explains the 2×2 game between A and B."""
    table = genotype_table(parameters, [a, b])
    chances = table.outcomes(0, 1)  # of CC, CD, DC and DD, with A's action first
    outcomes = chances.reshape(2, 2)
    payoffs = parameters.resolved_game.subjective_payoffs(0)  # at δ = 0 they are the true ones
    players = [
        _describe_player(table, 0, a) | {"earns": float((outcomes * payoffs).sum())},
        _describe_player(table, 1, b) | {"earns": float((outcomes.T * payoffs).sum())},
    ]
    personalities = table.personalities.tolist()
    deviations = [_deviation(a, b, personalities[0]), _deviation(b, a, personalities[1])]
    # If one wants to match the other and one to differ, there is no pure equilibrium.
    if any(deviations) or set(personalities) == set(CONDITIONAL):
        explanation = _explain_plainly(personalities, chances, deviations)
    else:
        are_altruists = is_altruistic(a.cls) and is_altruistic(b.cls)
        explanation = _explain_equilibrium(parameters, personalities, chances, are_altruists)
    perception = [name for name, spec in PARAMETERS.items() if spec.group == "perception"]
    perception.remove("equilibrium")  # the rule is in that group, but causes no mistakes
    can_err = any(getattr(parameters, name) != PARAMETERS[name].default for name in perception)
    caveat = "Here both see the other's δ exactly, while in the run they can be mistaken."
    return {
        "players": players,
        "outcomes": outcomes.tolist(),
        "is_equilibrium": not any(deviations),
        "explanation": explanation,
        "caveat": caveat if can_err else "",
    }


def best_replies(personality: int) -> list[int]:
    """The best replies to C and to D: the two bits of a personality's code. 0 is C and 1 is D."""
    return list(divmod(personality, 2))


def _describe_player(table: GenotypeTable, seat: int, genotype: ExampleAgent) -> dict[str, object]:
    """`seat` is the player's number in the table: 0 for A, and 1 for B."""
    personality = int(table.personalities[seat])
    player: dict[str, object] = {"traits": genotype.traits, "sliders": trait_sliders(genotype.cls)}
    player.update(personality=personality, cost=float(table.costs[seat]))
    if genotype.delta_span is None:
        return player
    values = table.subjective_payoffs(seat)  # a row for its own C, and one for its own D
    # The personality settles a tie exactly as the model does.
    is_tie = np.isclose(values[0], values[1])
    replies = np.where(is_tie, best_replies(personality), values.argmax(axis=0))
    return player | {"values": values.tolist(), "best_replies": replies.tolist()}


def _deviation(player: ExampleAgent, opponent: ExampleAgent, personality: int) -> str:
    """Why a player may depart from the equilibrium of the true preferences, or an empty text."""
    hooks = overrides_of(player.cls)
    if hooks & {"cooperation_probability", "personality"}:
        return "acts by a rule of its own"
    if personality in CONDITIONAL and "perceived_delta" in hooks:
        return "has its own idea of the other's δ"
    if personality in CONDITIONAL and "displayed_delta" in overrides_of(opponent.cls):
        return "goes by the δ that the other shows"
    return ""


def _explain_equilibrium(
    parameters: Parameters, personalities: list[int], chances: np.ndarray, are_altruists: bool
) -> str:
    first, second = (PERSONALITIES[code] for code in personalities)
    explanation = explain(first, second, chances, parameters.equilibrium)
    both_mix = personalities == [MATCHER, MATCHER] and parameters.equilibrium == "mixed"
    if both_mix and are_altruists and parameters.T > parameters.S:
        explanation += " The more one cares, the less help that takes, so the less it gets."
    return explanation


def _explain_plainly(personalities: list[int], chances: np.ndarray, deviations: list[str]) -> str:
    """Say what each player wants and does, where the paper's account does not apply."""
    aims = _about_both([f"would like {_AIMS[code]}" for code in personalities])
    reason = _about_both(deviations) if any(deviations) else "No pair of actions suits both"
    cc, cd, dc, _ = chances
    return f"{aims}. {reason}: A cooperates {cc + cd:.0%} of the time and B {cc + dc:.0%}."


def _about_both(phrases: list[str]) -> str:
    """Join a phrase about A and one about B. An empty phrase is left out."""
    if phrases[0] == phrases[1]:
        return f"Each {phrases[0]}"
    return ", and ".join(f"{name} {text}" for name, text in zip("AB", phrases, strict=True) if text)
