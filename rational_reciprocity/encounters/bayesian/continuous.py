"""Bayesian play in continuous games."""

from contextlib import suppress

import numpy as np

from ...kernels.play import Floats, Indices
from ...kernels.search import Positions
from ..action_range import ActionRange, Bools
from ..choices import MAX_ROUNDS
from ..continuous import ContinuousGame
from ..payoff_tables import table_of
from ..players import Preferences, by_seat, distinct_pairs
from ..presets import best_investments, has_closed_form
from ..search import FEWEST_ZOOMS, Replies
from .beliefs import Beliefs, Prospects, tally
from .quadrature import N_NODES, are_polynomial, as_nodes

# Without quadrature, each action that a player tries is valued against each that it may meet.
MAX_DISTINCT_ACTIONS = 300
# Players times opponents in one search. Larger arrays cost the system more time than they save.
_MAX_MEETINGS = 192


class ActionsOnRange:
    """Each member's action, by best-response dynamics.

    1. Every member starts at the most cooperative action.
    2. All take their best replies at once, each to the actions that it may meet.
    3. A population in which nobody has moved is in equilibrium, and drops out. The others repeat
       step 2. Those that still move after MAX_ROUNDS are unsettled.
    """

    def __init__(self, game: ContinuousGame, preferences: Preferences, beliefs: Beliefs) -> None:
        self._game = game
        self._range = table_of(game, ActionRange)
        self._preferences = preferences
        self._beliefs = beliefs
        self._actions = np.full(beliefs.genotypes.shape, self._range.high)

        moving = np.arange(len(self._actions))
        for _ in range(MAX_ROUNDS):
            self._actions[moving], has_moved = self._reply(moving)
            moving = moving[has_moved.any(axis=1)]
            if not len(moving):
                break
        self.is_settled = np.ones(len(self._actions), bool)
        self.is_settled[moving] = False

    def play(self, pairs: Indices, key: int) -> tuple[Floats, Floats]:
        # Many games are between the same two members, and `payoff` may be slow.
        distinct, rows = distinct_pairs(pairs)
        actions = self._actions[0].take(distinct)
        payoffs = self._range.payoffs_at(self._game, actions, actions[:, ::-1])
        levels = self._range.levels_of(actions)
        return by_seat(payoffs, rows), by_seat(levels, rows)

    def actions_met_by(self, member: int) -> tuple[Floats, Floats]:
        """The actions that a member of the first population may meet, and their chances."""
        strangers = tally(self._actions, self._beliefs.weights)
        own = self._actions[:, [member]]
        theirs, chances = self._with_copies(own, strangers.values, strangers.shares)
        return theirs[0, 0], chances[0, 0]

    def prospects(self) -> Prospects:
        strangers = tally(self._actions, self._beliefs.weights)
        theirs, chances = self._with_copies(self._actions, strangers.values, strangers.shares)
        own = self._actions[:, :, None].repeat(theirs.shape[-1], axis=-1)
        payoffs = self._range.payoffs_at(self._game, own, theirs)
        return Prospects(chances, payoffs, self._range.levels_of(own))

    def _reply(self, populations: Positions) -> tuple[Floats, Bools]:
        """The best reply of each member of these populations, and whether that is a move."""
        genotypes = self._beliefs.genotypes[populations]
        old = self._actions[populations]
        strangers = tally(old, self._beliefs.weights[populations])
        if has_closed_form(self._game, self._preferences):
            # In this game only the opponent's mean action matters.
            means = (strangers.values * strangers.shares).sum(axis=1, keepdims=True)
            assortment = self._beliefs.assortment
            expected = (1 - assortment) * means + assortment * old
            new = best_investments(self._game, self._preferences.deltas(genotypes), expected)
            return new, self._range.are_apart(old, new)

        actions = strangers.values
        shares = strangers.shares
        if actions.shape[1] > N_NODES:
            if are_polynomial(self._game, self._range, self._preferences, genotypes.ravel()):
                actions, shares = as_nodes(self._range, actions, shares)
            elif actions.shape[1] > MAX_DISTINCT_ACTIONS:
                raise self._too_many_actions(actions.shape[1])
        theirs, chances = self._with_copies(old, actions, shares)
        by_player = (old.size, -1)
        new, has_moved = self._search(
            genotypes.ravel(), old.ravel(), theirs.reshape(by_player), chances.reshape(by_player)
        )
        return new.reshape(old.shape), has_moved.reshape(old.shape)

    def _with_copies(self, own: Floats, actions: Floats, shares: Floats) -> tuple[Floats, Floats]:
        """[population, member, opponent]: the actions that each member may meet, and their chances.

        `own` is by population and member. `actions` and `shares` are what strangers do.
        """
        assortment = self._beliefs.assortment
        n_strangers = actions.shape[1]
        n_opponents = n_strangers + 1 if assortment else n_strangers
        theirs = np.empty((*own.shape, n_opponents))
        theirs[..., :n_strangers] = actions[:, None]
        theirs[..., n_strangers:] = own[..., None]
        chances = np.empty(theirs.shape)
        chances[..., :n_strangers] = (1 - assortment) * shares[:, None]
        chances[..., n_strangers:] = assortment
        return theirs, chances

    def _search(
        self, genotypes: Indices, old: Floats, theirs: Floats, chances: Floats
    ) -> tuple[Floats, Bools]:
        """`_reply` for a flat list of players. The last two arrays are [player, opponent]."""
        new = np.empty(len(old))
        has_moved = np.empty(len(old), bool)
        batch_size = max(_MAX_MEETINGS // theirs.shape[1], 1)
        for start in range(0, len(old), batch_size):
            batch = slice(start, start + batch_size)
            replies = self._search_batch(
                genotypes[batch], old[batch], theirs[batch], chances[batch]
            )
            new[batch] = replies.actions
            has_moved[batch] = self._range.are_moves(old[batch], replies)
        return new, has_moved

    def _search_batch(
        self, genotypes: Indices, old: Floats, theirs: Floats, chances: Floats
    ) -> Replies:
        def expected_utility(players: Positions, own: Floats) -> Floats:
            utilities = self._range.utilities_at(
                self._game, self._preferences, genotypes[players], own, theirs[players]
            )
            return (utilities * chances[players, :, None]).sum(axis=1)

        best_replies = self._range.search.best_replies
        if self._range.takes_arrays and self._preferences.are_vectorised:
            # A fault may lie at an action that is tried only when looking ahead, so it is no error.
            with suppress(Exception):
                return best_replies(expected_utility, old, looks_ahead=True, n_zooms=FEWEST_ZOOMS)
        return best_replies(expected_utility, old, looks_ahead=False, n_zooms=FEWEST_ZOOMS)

    def _too_many_actions(self, count: int) -> ValueError:
        return ValueError(
            f"With recognition below 1, the players of {type(self._game).__name__} would each have "
            f"to weigh {count:,} different actions of the others, and the limit is "
            f"{MAX_DISTINCT_ACTIONS}. Start from fewer values of the traits, or take a lower "
            "mutation_rate, fewer agents or fewer bins."
        )
