"""The numbers of the guided tour. Its words are in frontend/components/Tour*.vue."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ...checks import show
from ...games import PERSONALITIES, PRESETS, Game
from ...games.codes import DEFECTOR, MATCHER
from ...model import ReciprocityModel
from ...simulation.compat import built_in

CLUSTER_SIZE = 25  # big enough to see, and seldom lost again
LOWER_R = 3.9
_MARGIN = 2  # cells between a cluster and its circle
_DELTAS = np.arange(31) / 100  # the stops of the tour's slider
_EXAMPLES = (0.0, 0.19, 0.3)  # a defector, a conditional cooperator and an unconditional one


def answer(model: ReciprocityModel, question: object) -> dict[str, object]:
    if question == "lesson":
        return _lesson()
    if question == "cluster":
        return _largest_cluster(model)
    raise ValueError(f"The tour can ask for 'lesson' or 'cluster', not {show(question)}.")


def _lesson() -> dict[str, object]:
    """Numbers of the paper's dilemma, so that the tour's first steps need no run of their own."""
    game = PRESETS["prisoners_dilemma"]
    payoffs, cast = game.subjective_payoffs(0), np.array(_EXAMPLES)
    outcomes = game.outcome_probabilities(cast[:, None], cast)
    return {
        "game": _describe_game(game),
        "lower": _describe_game(replace(game, R=LOWER_R)),
        "payoffs": payoffs.tolist(),
        "choices": [_choice(game, delta) for delta in _DELTAS.tolist()],
        "cast": [_choice(game, delta) for delta in _EXAMPLES],
        "earns": (outcomes @ payoffs.ravel()).tolist(),
        "cooperates": outcomes[..., :2].sum(axis=-1).tolist(),
        "cluster_size": CLUSTER_SIZE,
    }


def _describe_game(game: Game) -> dict[str, object]:
    ranges = [
        {"personality": PERSONALITIES.index(kind), "low": low, "high": high}
        for kind, low, high in game.personality_ranges()
    ]
    return {"R": game.R, "delta_c": game.delta_c, "delta_d": game.delta_d, "ranges": ranges}


def _choice(game: Game, delta: float) -> dict[str, object]:
    """How this δ values each outcome, and its best replies to C and to D. 0 is C and 1 is D."""
    personality = PERSONALITIES.index(game.personality(delta))
    return {
        "delta": delta,
        "personality": personality,
        "values": game.subjective_payoffs(delta).tolist(),
        "best_replies": list(divmod(personality, 2)),
    }


def _largest_cluster(model: ReciprocityModel) -> dict[str, object]:
    """The most conditional cooperators that are joined by games, and a circle around them."""
    width, height = model.parameters.width, model.parameters.height
    if not width or not height:
        raise ValueError("The tour looks for clusters on a lattice. Start this step again.")
    pairing = built_in(model, "last_round").pairing
    kinds, (first, second) = model.personalities, pairing.pairs
    conditional = kinds == MATCHER
    if not conditional.any():
        return {"size": 0}
    joined = conditional[first] & conditional[second]
    links = coo_array((np.ones(joined.sum()), (first[joined], second[joined])), (len(kinds),) * 2)
    _, labels = connected_components(links, directed=False)
    members = np.flatnonzero(labels == np.bincount(labels[conditional]).argmax())

    rows, columns = np.divmod(members, width)
    (x, across), (y, down) = _centre(columns, width), _centre(rows, height)
    radius = float(np.hypot(across, down).max()) + _MARGIN
    per_game = model.payoffs / pairing.games_per_agent
    defectors = per_game[kinds == DEFECTOR]
    return {
        "size": len(members),
        "delta": float(model.deltas[members].mean()),
        "earns": float(per_game[members].mean()),
        "defectors_earn": float(defectors.mean()) if len(defectors) else None,
        "circle": {"x": x, "y": y, "radius": radius},
    }


def _centre(places: np.ndarray, length: int) -> tuple[float, np.ndarray]:
    """The middle of places on an axis whose ends are joined, and each one's offset from it."""
    offsets = (places - places[0] + length // 2) % length - length // 2
    middle = (offsets.min() + offsets.max()) / 2
    return float((places[0] + middle + 0.5) % length), offsets - middle
