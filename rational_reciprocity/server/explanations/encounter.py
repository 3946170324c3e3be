"""One game between two agents: what they want, what they do, and why."""

import numpy as np

from ...games import PERSONALITIES
from ...games.codes import CONDITIONAL, MATCHER
from ...games.explanations import explain
from ...parameters import PARAMETERS, Parameters
from ...simulation.engines.genotype_table import GenotypeTable
from ...simulation.hooks.overrides import overrides_of
from ..classes import is_altruistic, trait_sliders
from .genotypes import Genotype, genotype_table

_AIMS = (
    "to cooperate whatever happens",
    "to do the same as the other",
    "to do the opposite of the other",
    "to defect whatever happens",
)


def describe_encounter(parameters: Parameters, a: Genotype, b: Genotype) -> dict[str, object]:
    table = genotype_table(parameters, [a, b])
    chances, game = table.outcomes(0, 1), parameters.resolved_game
    outcomes, payoffs = chances.reshape(2, 2), game.subjective_payoffs(0)
    players = [
        _player(table, side, genotype) | {"earns": float((own * payoffs).sum())}
        for side, (genotype, own) in enumerate([(a, outcomes), (b, outcomes.T)])
    ]
    kinds = table.personalities.tolist()
    deviations = [_deviation(a, b, kinds[0]), _deviation(b, a, kinds[1])]
    if any(deviations) or set(kinds) == set(CONDITIONAL):
        explanation = _explain_plainly(kinds, chances, deviations)
    else:
        first, second = (PERSONALITIES[kind] for kind in kinds)
        explanation = explain(first, second, chances, parameters.equilibrium)
        both_mix = kinds == [MATCHER, MATCHER] and parameters.equilibrium == "mixed"
        if both_mix and game.T > game.S and is_altruistic(a.cls) and is_altruistic(b.cls):
            explanation += " The more one cares, the less help that takes, so the less it gets."
    mistaken = any(
        getattr(parameters, name) != spec.default
        for name, spec in PARAMETERS.items()
        if spec.group == "perception" and name != "equilibrium"
    )
    caveat = "Here both see the other's δ exactly, while in the run they can be mistaken."
    return {
        "players": players,
        "outcomes": outcomes.tolist(),
        "is_equilibrium": not any(deviations),
        "explanation": explanation,
        "caveat": caveat if mistaken else "",
    }


def _player(table: GenotypeTable, side: int, genotype: Genotype) -> dict[str, object]:
    personality = int(table.personalities[side])
    player: dict[str, object] = {"traits": genotype.traits, "sliders": trait_sliders(genotype.cls)}
    player |= {"personality": personality, "cost": float(table.costs[side])}
    if genotype.span is None:
        return player
    values = table.subjective_payoffs(side)
    # 0 is C and 1 is D. The personality settles a tie exactly as the model does.
    replies = np.where(np.isclose(*values), divmod(personality, 2), values.argmax(axis=0))
    return player | {"values": values.tolist(), "best_replies": replies.tolist()}


def _deviation(own: Genotype, opponent: Genotype, kind: int) -> str:
    """Why a player need not play the equilibrium of the two true preferences, if it need not."""
    hooks = overrides_of(own.cls)
    if hooks & {"cooperation_probability", "personality"}:
        return "acts by a rule of its own"
    if kind in CONDITIONAL and "perceived_delta" in hooks:
        return "has its own idea of the other's δ"
    if kind in CONDITIONAL and "displayed_delta" in overrides_of(opponent.cls):
        return "goes by the δ that the other shows"
    return ""


def _explain_plainly(kinds: list[int], chances: np.ndarray, deviations: list[str]) -> str:
    aims = _of_both([f"would like {_AIMS[kind]}" for kind in kinds])
    reason = _of_both(deviations) if any(deviations) else "No pair of actions suits both"
    return (
        f"{aims}. {reason}: A cooperates {chances[0] + chances[1]:.0%} of the time and "
        f"B {chances[0] + chances[2]:.0%}."
    )


def _of_both(phrases: list[str]) -> str:
    if phrases[0] == phrases[1]:
        return f"Each {phrases[0]}"
    return ", and ".join(f"{name} {text}" for name, text in zip("AB", phrases, strict=True) if text)
