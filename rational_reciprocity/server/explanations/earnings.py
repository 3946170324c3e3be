"""What each personality earned against each, in the games that were played last."""

from typing import Any

from ...games import PERSONALITIES
from ...games.codes import CONTRARY, COOPERATOR, DEFECTOR, MATCHER
from ...kernels.earnings import sum_agents, sum_games
from ...model import ReciprocityModel
from ...simulation.members import built_in
from ...simulation.rounds import Round
from ..classes import agent_classes, is_altruistic

_KINDS = range(len(PERSONALITIES))


def describe_earnings(model: ReciprocityModel) -> dict[str, Any]:
    """A row for each personality that can occur. All is per game, and None without a game."""
    played, kinds = built_in(model, "last_round"), model.personalities
    pairing, totals = played.pairing, model.payoffs
    games, earned = sum_games(
        kinds, *pairing.pairs, played.outcomes, pairing.mutual_games, played.table
    ).tolist()
    if model.parameters.payoff_mode == "mean":
        totals = totals * played.actions[0]
    members, kept = sum_agents(kinds, totals).tolist()

    possible = _possible_kinds(model)
    shown = [kind for kind in _KINDS if kind in possible or members[kind]]
    rows = [
        {
            "personality": kind,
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
        "span": [min(payoffs), max(payoffs)],
        # Costs, and whatever a model adds, belong to no one game. They count in the average.
        "net": any(abs(kept[k] - sum(earned[k])) > rounding * sum(games[k]) for k in shown),
        "changed": _changed_since(played, model),
    }


def _per_game(total: float, games: float) -> float | None:
    return total / games if games else None


def _possible_kinds(model: ReciprocityModel) -> set[int]:
    """Their rows stay while they are extinct, so that the table holds still."""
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
    same = now is played.strategies or now.tobytes() == played.strategies.tobytes()
    return not same or played.table.tolist() != [game.R, game.S, game.T, game.P]
