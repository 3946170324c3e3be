"""What each personality earned against each, in the games that were played last."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..games import PERSONALITIES
from ..model import ReciprocityModel
from ..simulation.overrides import PREFERENCES, overrides_of
from ..simulation.rounds import Round
from .classes import agent_classes

_KINDS = len(PERSONALITIES)
_MIRRORED = [0, 2, 1, 3]  # CC, CD, DC and DD as the second player sees them


def describe_earnings(model: ReciprocityModel) -> dict[str, Any]:
    """A row for each personality that can occur. All is per game, and None without a game."""
    played, kinds = model.last_round, model.personalities
    counts = _count_outcomes(played, kinds)
    games, earned = counts.sum(axis=2), counts @ played.table
    totals = model.payoffs
    if model.parameters.payoff_mode == "mean":
        totals = totals * played.actions[0]
    kept = np.bincount(kinds, totals, _KINDS).tolist()
    members = [int(np.count_nonzero(kinds == kind)) for kind in range(_KINDS)]
    games, earned = games.tolist(), earned.tolist()

    possible = _possible_kinds(model)
    shown = [kind for kind in range(_KINDS) if kind in possible or members[kind]]
    rows = [
        {
            "personality": kind,
            "share": members[kind] / len(kinds),
            "against": [_per_game(earned[kind][other], games[kind][other]) for other in shown],
            "games": [games[kind][other] for other in shown],
            "average": _per_game(kept[kind], sum(games[kind])),
        }
        for kind in shown
    ]
    payoffs = played.table.tolist()
    rounding = 1e-9 * max(map(abs, payoffs))
    return {
        "rows": rows,
        "span": [min(payoffs), max(payoffs)],
        # Costs, and whatever a model adds, belong to no one game. They count in the average.
        "net": any(abs(kept[k] - sum(earned[k])) > rounding * sum(games[k]) for k in shown),
        "changed": _changed_since(played, model),
    }


def _count_outcomes(played: Round, kinds: NDArray[np.uint8]) -> NDArray[np.intp]:
    """How often each personality, against each personality, met each of the four outcomes."""
    first, second = played.pairing.pairs
    cells = (kinds.take(first) * _KINDS + kinds.take(second)) * 4 + played.outcomes
    mutual, one_sided = (
        np.bincount(part, minlength=_KINDS * _KINDS * 4).reshape(_KINDS, _KINDS, 4)
        for part in (cells[: played.pairing.mutual_games], cells[played.pairing.mutual_games :])
    )
    return mutual + mutual.transpose(1, 0, 2)[..., _MIRRORED] + one_sided


def _per_game(total: float, games: int) -> float | None:
    return total / games if games else None


def _possible_kinds(model: ReciprocityModel) -> set[int]:
    """Their rows stay while they are extinct, so that the table holds still."""
    if "delta" not in model.traits:
        return {0, 3}
    if any(PREFERENCES & overrides_of(cls) for cls in agent_classes(model.parameters.agent_type)):
        return {0, 1, 2, 3}
    game = model.game
    return {0, 1 if game.R + game.P >= game.T + game.S else 2, 3}


def _changed_since(played: Round, model: ReciprocityModel) -> bool:
    """Whether a class or a model has changed δ or the game after the games were played."""
    game, traits = model.game, model.traits
    now = traits["delta" if "delta" in traits else "cooperates"]
    same = now is played.strategies or now.tobytes() == played.strategies.tobytes()
    return not same or played.table.tolist() != [game.R, game.S, game.T, game.P]
