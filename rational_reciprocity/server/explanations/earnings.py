"""What each personality earned against each personality in the last round, or likewise by class."""

import numpy as np
from numpy.typing import NDArray

from ...games import PERSONALITIES
from ...games.codes import CONTRARY, COOPERATOR, DEFECTOR, MATCHER, MIRRORED_OUTCOMES
from ...model import ReciprocityModel
from ...plots.colourings import agent_classes
from ...simulation.compat import built_in
from ...simulation.population.rounds import TwoByTwoRound
from ..classes import is_altruistic

_ALL_PERSONALITIES = range(len(PERSONALITIES))
_MOST_CLASSES = 4  # that the table shows
_N_OUTCOMES = 4  # CC, CD, DC and DD, with the first player's action first


def describe_earnings(model: ReciprocityModel, by_class: bool = False) -> dict[str, object]:
    """A table with a row for each kind of agent, which is a personality or a class.

    Earnings are per game, or None if there was no such game.
    """
    # `built_in` reads our property of the model, even if a user's subclass has taken its name.
    last_round = built_in(model, "last_round")
    if by_class:
        kinds = built_in(model, "classes")
        n_kinds = len(agent_classes(model.parameters.agent_type))
    else:
        kinds = model.personalities
        n_kinds = len(PERSONALITIES)
    counts = _count_outcomes(last_round, kinds.astype(np.int32), n_kinds)
    games = counts.sum(axis=2).tolist()  # by kind, and then by the opponent's kind
    earned = (counts @ last_round.table).tolist()  # likewise; the table is R, S, T, P
    games_per_agent = last_round.actions[0]
    # This factor turns an agent's payoff into its total over all its games.
    games_per_payoff = {"sum": 1, "mean": games_per_agent}[model.parameters.payoff_mode]
    members = np.bincount(kinds, minlength=n_kinds).tolist()
    # Costs, and whatever a model adds, belong to no one game. They count only in these totals.
    net_totals = np.bincount(kinds, model.payoffs * games_per_payoff, n_kinds).tolist()

    if by_class:
        largest_first = sorted(range(n_kinds), key=lambda kind: -members[kind])
        shown = sorted(largest_first[:_MOST_CLASSES])
    else:
        possible = _possible_personalities(model)
        shown = [kind for kind in _ALL_PERSONALITIES if kind in possible or members[kind]]
    rows = [
        {
            "class" if by_class else "personality": kind,
            "share": members[kind] / len(kinds),
            "against": [_per_game(earned[kind][other], games[kind][other]) for other in shown],
            "games": [int(games[kind][other]) for other in shown],
            "average": _per_game(net_totals[kind], sum(games[kind])),
        }
        for kind in shown
    ]
    payoffs = last_round.table.tolist()
    tolerance = 1e-9 * max(map(abs, payoffs))  # for rounding errors, per game
    extras = {kind: abs(net_totals[kind] - sum(earned[kind])) for kind in shown}
    return {
        "rows": rows,
        "by_class": by_class,
        "span": [min(payoffs), max(payoffs)],
        "net": any(extras[kind] > tolerance * sum(games[kind]) for kind in shown),
        "changed": _changed_since(last_round, model),
    }


def _count_outcomes(
    played: TwoByTwoRound, kinds: NDArray[np.int32], n_kinds: int
) -> NDArray[np.intp]:
    """Count the games that paid a player, by its kind, its opponent's kind and the outcome."""
    first, second = played.pairing.pairs
    pair_codes = n_kinds * kinds.take(first) + kinds.take(second)
    cells = _N_OUTCOMES * pair_codes + played.outcomes  # each game's flat index in the result

    def tally(cells: np.ndarray) -> NDArray[np.intp]:
        counts = np.bincount(cells, minlength=_N_OUTCOMES * n_kinds**2)
        return counts.reshape(n_kinds, n_kinds, _N_OUTCOMES)

    # Every game pays its first player. The mutual games, which come first, pay the second too.
    mutual = tally(cells[: played.pairing.mutual_games])
    return tally(cells) + mutual.transpose(1, 0, 2)[..., MIRRORED_OUTCOMES]


def _per_game(total: float, games: float) -> float | None:
    return total / games if games else None


def _possible_personalities(model: ReciprocityModel) -> set[int]:
    """The personalities that can occur. They keep their rows when extinct, so no row moves."""
    if "delta" not in model.traits:
        return {COOPERATOR, DEFECTOR}
    if not all(map(is_altruistic, agent_classes(model.parameters.agent_type))):
        return set(_ALL_PERSONALITIES)
    game = model.game
    conditional = MATCHER if game.R + game.P >= game.T + game.S else CONTRARY
    return {COOPERATOR, conditional, DEFECTOR}


def _changed_since(played: TwoByTwoRound, model: ReciprocityModel) -> bool:
    """Whether a class or a model has changed δ or the game after the games were played."""
    game = model.game
    traits = model.traits
    strategies = traits["delta" if "delta" in traits else "cooperates"]
    if strategies.tobytes() != played.strategies.tobytes():
        return True
    return played.table.tolist() != [game.R, game.S, game.T, game.P]
