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
from .encounter import best_replies

CLUSTER_SIZE = 25  # big enough to see, and seldom lost again
LOWER_R = 3.9  # just too low for conditional cooperators to exist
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
    payoffs = game.subjective_payoffs(0)
    examples = np.array(_EXAMPLES)
    outcomes = game.outcome_probabilities(examples[:, None], examples)  # CC, CD, DC and DD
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
        {"personality": PERSONALITIES.index(personality), "low": low, "high": high}
        for personality, low, high in game.personality_ranges()
    ]
    return {"R": game.R, "delta_c": game.delta_c, "delta_d": game.delta_d, "ranges": ranges}


def _choice(game: Game, delta: float) -> dict[str, object]:
    """How this δ values each outcome, and its best replies to C and to D."""
    personality = PERSONALITIES.index(game.personality(delta))
    return {
        "delta": delta,
        "personality": personality,
        "values": game.subjective_payoffs(delta).tolist(),
        "best_replies": best_replies(personality),
    }


def _largest_cluster(model: ReciprocityModel) -> dict[str, object]:
    """Describe the largest cluster of conditional cooperators, with a circle to draw around it."""
    width, height = model.parameters.width, model.parameters.height
    if not width or not height:
        raise ValueError("The tour looks for clusters on a lattice. Start this step again.")
    # `built_in` reads our property of the model, even if a user's subclass has taken its name.
    pairing = built_in(model, "last_round").pairing
    personalities = model.personalities
    is_conditional = personalities == MATCHER
    if not is_conditional.any():
        return {"size": 0}
    first, second = pairing.pairs
    members = _largest_component(is_conditional, first, second)

    rows, columns = np.divmod(members, width)
    x, across = _centre(columns, width)
    y, down = _centre(rows, height)
    radius = float(np.hypot(across, down).max()) + _MARGIN
    per_game = model.payoffs / pairing.games_per_agent
    defectors = per_game[personalities == DEFECTOR]
    return {
        "size": len(members),
        "delta": float(model.deltas[members].mean()),
        "earns": float(per_game[members].mean()),
        "defectors_earn": float(defectors.mean()) if len(defectors) else None,
        "circle": {"x": x, "y": y, "radius": radius},
    }


def _largest_component(is_member: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The places of the largest connected set of members. `first[i]` played `second[i]`."""
    n_agents = len(is_member)
    both_members = is_member[first] & is_member[second]
    ends = first[both_members], second[both_members]
    links = coo_array((np.ones(both_members.sum()), ends), shape=(n_agents, n_agents))
    _, components = connected_components(links, directed=False)
    largest = np.bincount(components[is_member]).argmax()
    return np.flatnonzero(components == largest)


def _centre(coordinates: np.ndarray, length: int) -> tuple[float, np.ndarray]:
    """The middle of cells on an axis that wraps around, and each cell's offset from the middle."""
    first = coordinates[0]
    offsets = (coordinates - first + length // 2) % length - length // 2  # by the shorter way
    middle = (offsets.min() + offsets.max()) / 2
    return float((first + middle + 0.5) % length), offsets - middle
