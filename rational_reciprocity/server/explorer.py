"""The game and single encounters, as the explaining panels show them."""

from typing import Any

import numpy as np

from ..games import PERSONALITIES, Game, GameClass
from ..kernels.play import outcome_matrix
from ..model import ReciprocityModel
from ..parameters.bins import cell_centres
from ..theory.scope import agent_kind
from .pictures import PERSONALITY_KEY, shade_codes

MAP_SIDE = 200
_CLASSES = {
    GameClass.DOMINANCE: (
        "A dominance game",
        "A selfish player defects whatever the other does.",
    ),
    GameClass.ANTI_COORDINATION: (
        "An anti-coordination game",
        "A selfish player does the opposite of the other.",
    ),
    GameClass.COORDINATION: (
        "A coordination game",
        "A selfish player does the same as the other.",
    ),
    GameClass.HARMONY: (
        "A harmony game",
        "Even a selfish player cooperates whatever the other does.",
    ),
}


def describe_game(game: Game) -> dict[str, Any]:
    title, meaning = _CLASSES[game.game_class]
    ranges = [
        {"personality": PERSONALITIES.index(personality), "low": low, "high": high}
        for personality, low, high in game.personality_ranges()
    ]
    return {"title": title, "meaning": meaning, "ranges": ranges} | thresholds(game)


def thresholds(game: Game) -> dict[str, float | None]:
    both = {"delta_c": game.delta_c, "delta_d": game.delta_d}
    return {name: v if v is not None and np.isfinite(v) else None for name, v in both.items()}


def equilibrium_map(game: Game, equilibrium: str) -> bytes:
    """How likely A is to cooperate, as an image with A's δ rightwards and B's upwards."""
    deltas = cell_centres(MAP_SIDE)
    cooperates = outcome_matrix(game, deltas, deltas, equilibrium)[..., :2].sum(axis=-1)
    return shade_codes(cooperates.T[::-1]).tobytes()


def describe_encounter(model: ReciprocityModel, a: float, b: float) -> dict[str, Any]:
    """What two rational agents with these δ see and do in the model's game."""
    game, rule = model.game, model.parameters.equilibrium
    outcomes = game.outcome_probabilities(a, b, rule).reshape(2, 2)
    return {
        "players": [_player(game, a, outcomes), _player(game, b, outcomes.T)],
        "outcomes": outcomes.tolist(),
        "explanation": game.explain(a, b, rule),
        "caveat": _caveat(model),
    }


def _player(game: Game, delta: float, outcomes: Any) -> dict[str, Any]:
    personality = PERSONALITIES.index(game.personality(delta))
    return {
        "delta": delta,
        "personality": personality,
        "values": game.subjective_payoffs(delta).tolist(),
        # From the personality, which settles a tie exactly as the model does. 0 is C and 1 is D.
        "best_replies": divmod(personality, 2),
        "earns": float((outcomes * game.subjective_payoffs(0)).sum()),
    }


def _caveat(model: ReciprocityModel) -> str:
    p = model.parameters
    if (kind := agent_kind(p.agent_type)) != "rational":
        running = "bounded agents" if kind == "bounded" else kind
        return f"This panel shows the paper's rational agents, while the run uses {running}."
    if p.perception_noise or p.recognition < 1:
        return "Here both see the other's δ exactly, while in the run they can be mistaken."
    return ""


def describe_agent(model: ReciprocityModel, agent: int) -> tuple[dict[str, Any], int | None]:
    """An agent in words, and the partner in this generation whose δ differs most from its own."""
    kind = PERSONALITY_KEY[model.personalities[agent]]
    earned = f"It earned {model.payoffs[agent]:.4g} in this generation."
    if "delta" not in model.traits:
        return {"title": f"{kind['label']}.", "text": f"It has no δ. {earned}"}, None

    deltas = model.deltas
    first, second = model.last_round.pairing.pairs
    partners = np.concatenate([second[first == agent], first[second == agent]])
    title = f"A: {kind['label'].lower()}, δ = {deltas[agent]:.3f}."
    if not len(partners):
        return {"title": title, "text": "It has no links, so it plays nobody."}, None
    partner = int(partners[np.abs(deltas[partners] - deltas[agent]).argmax()])
    text = f"{earned} Its partner B has δ = {deltas[partner]:.3f}."
    if not _caveat(model):
        rule = model.parameters.equilibrium
        text += " " + model.game.explain(deltas[agent], deltas[partner], rule)
    return {"title": title, "text": text, "explored": True}, partner
