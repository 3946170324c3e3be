"""What each personality, or each class, earned against each, in the games that were played last."""

import numpy as np
from numpy.typing import NDArray

from ...games import PERSONALITIES
from ...games.codes import CONTRARY, COOPERATOR, DEFECTOR, MATCHER
from ...model import ReciprocityModel
from ...plots.colourings import agent_classes
from ...simulation.compat import built_in
from ...simulation.population.rounds import Round
from ..classes import is_altruistic

_KINDS = range(len(PERSONALITIES))
_MOST_CLASSES = 4


def describe_earnings(model: ReciprocityModel, by_class: bool = False) -> dict[str, object]:
    """A row for each kind of agent. Earnings are per game, or None without one."""
    played = built_in(model, "last_round")
    kinds = built_in(model, "classes") if by_class else model.personalities
    n_kinds = len(agent_classes(model.parameters.agent_type) if by_class else _KINDS)
    counts = _count_outcomes(played, kinds.astype(np.int32), n_kinds)
    games, earned = counts.sum(axis=2).tolist(), (counts @ played.table).tolist()
    totals = model.payoffs * {"sum": 1, "mean": played.actions[0]}[model.parameters.payoff_mode]
    members, kept = (np.bincount(kinds, each, n_kinds).tolist() for each in (None, totals))

    if by_class:
        shown = sorted(sorted(range(n_kinds), key=lambda kind: -members[kind])[:_MOST_CLASSES])
    else:
        possible = _possible_kinds(model)
        shown = [kind for kind in _KINDS if kind in possible or members[kind]]
    rows = [
        {
            "class" if by_class else "personality": kind,
            "share": members[kind] / len(kinds),
            "against": [_per_game(earned[kind][other], games[kind][other]) for other in shown],
            "games": [int(games[kind][other]) for other in shown],
            "average": _per_game(kept[kind], sum(games[kind])),
        }
        for kind in shown
    ]
    payoffs = played.table.tolist()
    rounding = 1e-9 * max(map(abs, payoffs))
    return {
        "rows": rows,
        "by_class": by_class,
        "span": [min(payoffs), max(payoffs)],
        # Costs, and whatever a model adds, belong to no one game. They count in the average.
        "net": any(abs(kept[k] - sum(earned[k])) > rounding * sum(games[k]) for k in shown),
        "changed": _changed_since(played, model),
    }


def _count_outcomes(played: Round, kinds: NDArray[np.int32], n_kinds: int) -> NDArray[np.intp]:
    """How often each kind met each with each outcome, in the games that paid it."""
    (first, second), mutual = played.pairing.pairs, played.pairing.mutual_games
    cells = 4 * (n_kinds * kinds.take(first) + kinds.take(second)) + played.outcomes
    led, answered = (
        np.bincount(each, minlength=4 * n_kinds**2).reshape(n_kinds, n_kinds, 4)
        for each in (cells, cells[:mutual])
    )
    return led + answered.transpose(1, 0, 2)[..., [0, 2, 1, 3]]  # as the second player sees them


def _per_game(total: float, games: float) -> float | None:
    return total / games if games else None


def _possible_kinds(model: ReciprocityModel) -> set[int]:
    """The personalities that can occur. They keep their rows when extinct, so none jumps."""
    if "delta" not in model.traits:
        return {COOPERATOR, DEFECTOR}
    if not all(map(is_altruistic, agent_classes(model.parameters.agent_type))):
        return set(_KINDS)
    game = model.game
    return {COOPERATOR, MATCHER if game.R + game.P >= game.T + game.S else CONTRARY, DEFECTOR}


def _changed_since(played: Round, model: ReciprocityModel) -> bool:
    """Whether a class or a model has changed δ or the game after the games were played."""
    game, traits = model.game, model.traits
    now = traits["delta" if "delta" in traits else "cooperates"]
    same = now.tobytes() == played.strategies.tobytes()
    return not same or played.table.tolist() != [game.R, game.S, game.T, game.P]
