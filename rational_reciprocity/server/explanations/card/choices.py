"""The options that an agent had, with what each pays and how it feels, in each family of games."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ....encounters.action_range import ActionRange, Bools
from ....encounters.continuous import ContinuousGame
from ....encounters.groups import GroupGame, GroupPayoffs
from ....encounters.matrix import MatrixGame, PayoffMatrices
from ....encounters.outcomes import PossibleOutcomes
from ....encounters.payoff_tables import table_of
from ....encounters.sequential import GameTree, SequentialGame
from ....kernels.play import Floats
from ....simulation.hooks.overrides import is_rational
from .hindsight import Hindsight, Unexplained, class_at
from .seat import Seat

# Two feelings tie if they differ by less than this share of their size. A listed move is picked
# up to rounding, a mixture is solved for, and an action on a range is searched for.
_PRECISION_OF_MOVES = 1e-12
_PRECISION_OF_MIXTURES = 1e-9
_PRECISION_ON_RANGE = 1e-6
_LEVELS_ON_RANGE = np.linspace(0, 1, 5)
_LEAST_GAP = 0.125  # Of those levels, the one that is nearer than this to the chosen one gives way.


@dataclass
class AgentChoice:
    """An agent's options, the least cooperative first. The arrays have an item for each.

    If the other's move is uncertain, the payoffs and the feelings are expected values.
    """

    levels: Floats
    own: Floats
    other: Floats  # in a group, the mean of the others' payoffs
    feelings: Floats
    chosen: int
    margins: Floats  # An option ties with the chosen one if it feels the same up to its margin.
    replies: Floats | None = None  # a leader's: [move, reply], the chance that it foresees
    chances: Floats | None = None  # in a matrix game: those with which it drew its action
    # In a matrix or on a range: the levels that it expected of the other, and their chances.
    expected: tuple[Floats, Floats] | None = None
    n_equilibria: int = 1  # how many took part in a lot
    n_fitting: int = 1  # how many of those could have ended as this game did
    is_settled: bool = True

    @property
    def gains(self) -> Floats:
        """How much better each option feels than the chosen one."""
        return self.feelings - self.feelings[self.chosen]

    @property
    def are_tied(self) -> Bools:
        """Which options feel as good as the chosen one, which is among them."""
        return np.abs(self.gains) <= self.margins

    @property
    def has_better(self) -> bool:
        return bool((self.gains > self.margins).any())


@dataclass
class _Cells:
    """What an agent gets and feels in each outcome, indexed [own move, the other's move]."""

    own: Floats
    other: Floats
    utilities: Floats

    @staticmethod
    def of(outcomes: PossibleOutcomes, utilities: Floats, n_rows: int) -> "_Cells":
        flat = (outcomes.payoff, outcomes.other_payoff, utilities)
        return _Cells(*(values.reshape(n_rows, -1) for values in flat))

    def transposed(self) -> "_Cells":
        return _Cells(self.own.T, self.other.T, self.utilities.T)

    def choice(self, beliefs: Floats, chosen: int, precision: float) -> AgentChoice:
        """Weigh the other's moves by `beliefs`, which is one row, or has one for each own move."""
        own = (beliefs * self.own).sum(axis=1)
        other = (beliefs * self.other).sum(axis=1)
        feelings = (beliefs * self.utilities).sum(axis=1)

        # A feeling near 0 can carry the rounding errors of larger payoffs that cancel in it. But a
        # utility may also be on a far smaller scale than the payoffs.
        payoff_sizes = (beliefs * np.maximum(abs(self.own), abs(self.other))).sum(axis=1)
        payoff_sizes = np.minimum(np.maximum(payoff_sizes, 1), abs(self.utilities).max())
        sizes = np.maximum(payoff_sizes, abs(feelings))
        margins = precision * np.maximum(sizes, sizes[chosen])
        feelings[abs(feelings) <= _PRECISION_OF_MOVES * sizes] = 0
        return AgentChoice(np.linspace(0, 1, len(own)), own, other, feelings, chosen, margins)


def choice_in(seat: Seat) -> AgentChoice:
    """The choice that was made in this seat. Raises Unexplained if it cannot be shown."""
    work_out = _FAMILIES.get(seat.family_play)
    if work_out is None:
        name = type(seat.game).__name__
        raise Unexplained(f"{name} has a play of its own, so the lab does not know the options.")
    if not is_rational(class_at(seat.round, seat.agent)):
        raise Unexplained("It is bounded: it inherits its move, and weighs no options.")
    if not seat.has_move_in(seat.number):
        raise Unexplained("It had nothing to decide: after that move, no reply changes a payoff.")

    hindsight = Hindsight(seat)
    choice = work_out(seat, hindsight)
    choice.is_settled = hindsight.is_settled()
    is_approximate = choice.chances is not None and not seat.block.is_seen
    if choice.has_better and choice.is_settled and not is_approximate:
        raise _has_changed()
    return choice


def _in_turns(seat: Seat, hindsight: Hindsight) -> AgentChoice:
    tree = table_of(seat.game, GameTree)
    genotype = hindsight.genotype_in(seat.number)
    opponent = hindsight.opponent() if seat.block.is_seen else None
    outcomes = tree.for_follower if seat.number else tree.for_leader
    utilities = hindsight.preferences.values(genotype, outcomes, opponent)
    cells = _Cells.of(outcomes, utilities, tree.n_moves)
    move = seat.move_in(0, tree.n_moves)
    reply = seat.move_in(1, tree.n_replies)
    if seat.number:
        return cells.transposed().choice(_certain(move, tree.n_moves), reply, _PRECISION_OF_MOVES)

    replies = _foreseen_replies(seat, hindsight, tree)
    if not replies[move, reply]:
        raise _has_changed()
    choice = cells.choice(replies, move, _PRECISION_OF_MOVES)
    choice.replies = replies
    return choice


def _foreseen_replies(seat: Seat, hindsight: Hindsight, tree: GameTree) -> Floats:
    """[move, reply]: the chance that the leader gives to each reply after each of its moves."""
    if seat.block.is_seen:
        follower = hindsight.genotype_in(1)
        leader = hindsight.genotype_in(0)
        chances = np.zeros(len(tree.payoffs))
        chances[tree.outcomes_after_reply(hindsight.preferences, follower, leader)] = 1
    else:
        strategies, _, member = hindsight.unseen_play()
        chances = strategies.expected_replies[0, member]
    return chances.reshape(tree.n_moves, tree.n_replies)


def _in_group(seat: Seat, hindsight: Hindsight) -> AgentChoice:
    size = len(seat.players)
    table = table_of(seat.game, GroupPayoffs, size)
    utilities = hindsight.preferences.values(hindsight.genotype_in(seat.number), table.outcomes)
    cells = _Cells.of(table.outcomes, utilities, size).transposed()
    action = seat.move_in(seat.number, 2)
    n_others = round(seat.levels.sum()) - action
    return cells.choice(_certain(n_others, size), action, _PRECISION_OF_MOVES)


def _in_matrix(seat: Seat, hindsight: Hindsight) -> AgentChoice:
    matrices = table_of(seat.game, PayoffMatrices)
    role = matrices.roles[-1 if seat.number else 0]
    n_actions, n_other_actions = role.sizes.shape
    genotype = hindsight.genotype_in(seat.number)
    opponent = hindsight.opponent() if seat.block.is_seen else None
    utilities = role.utilities(hindsight.preferences, genotype, opponent)
    action = seat.move_in(seat.number, n_actions)
    other_action = seat.move_in(1 - seat.number, n_other_actions)

    # One draw stands for the lot and both actions, so only the actions tell of the equilibrium.
    equilibria = _equilibria(seat, hindsight, matrices)
    likelihoods = [own[action] * theirs[other_action] for own, theirs in equilibria]
    if not any(likelihoods):
        raise _has_changed()
    own, theirs = equilibria[np.argmax(likelihoods)]

    cells = _Cells.of(role.outcomes, utilities, n_actions)
    choice = cells.choice(theirs, action, _PRECISION_OF_MIXTURES)
    choice.chances = own
    choice.expected = (np.linspace(0, 1, n_other_actions), theirs)
    choice.n_equilibria = len(equilibria)
    choice.n_fitting = int(np.count_nonzero(likelihoods))
    return choice


def _equilibria(
    seat: Seat, hindsight: Hindsight, matrices: PayoffMatrices
) -> list[tuple[Floats, Floats]]:
    """For each one in the lot: the agent's mixture, and the one that it expects of the other."""
    if not seat.block.is_seen:
        strategies, beliefs, member = hindsight.unseen_play()
        by_seat = (strategies.firsts, strategies.seconds)
        expected = beliefs.of_opponent(by_seat[1 - seat.number])
        return [(by_seat[seat.number][0, member], expected[0, member])]

    pair = np.concatenate([hindsight.genotype_in(0), hindsight.genotype_in(1)])
    found = matrices.equilibria(hindsight.preferences, pair, seat.round.referee.equilibrium)
    kept = [(each.first, each.second) for each in found if each.is_kept]
    return [(mixtures[seat.number], mixtures[1 - seat.number]) for mixtures in kept]


def _on_range(seat: Seat, hindsight: Hindsight) -> AgentChoice:
    action_range = table_of(seat.game, ActionRange)
    low = action_range.low
    span = action_range.high - low  # It is negative where less is kinder.
    level = seat.levels[seat.number]
    are_apart = abs(_LEVELS_ON_RANGE - level) >= _LEAST_GAP
    levels = np.sort([*_LEVELS_ON_RANGE[are_apart], level])
    chosen = int(np.searchsorted(levels, level))

    if seat.block.is_seen:
        other_actions = low + seat.levels[[1 - seat.number]] * span
        chances = np.ones(1)
        opponent = hindsight.opponent()
    else:
        strategies, _, member = hindsight.unseen_play()
        other_actions, chances = strategies.actions_met_by(member)
        opponent = None

    own = np.repeat(low + levels * span, len(other_actions))
    theirs = np.tile(other_actions, len(levels))
    outcomes = PossibleOutcomes(
        payoff=action_range.payoffs_at(seat.game, own, theirs),
        other_payoff=action_range.payoffs_at(seat.game, theirs, own),
        action=own,
        other_action=theirs,
        payoff_if=partial(action_range.payoff_if, seat.game),
    )
    utilities = hindsight.preferences.values(hindsight.genotype_in(seat.number), outcomes, opponent)
    cells = _Cells.of(outcomes, utilities, len(levels))
    choice = cells.choice(chances, chosen, _PRECISION_ON_RANGE)
    # A level gives back its action only up to rounding, which can matter at a step in the payoffs.
    if seat.block.is_seen and not np.isclose(choice.own[chosen], seat.payoffs[seat.number]):
        raise _has_changed()
    choice.levels = levels
    choice.expected = (action_range.levels_of(other_actions), chances)
    return choice


def _certain(move: int, n_moves: int) -> Floats:
    """The beliefs of a player who knows the other's move."""
    beliefs = np.zeros(n_moves)
    beliefs[move] = 1
    return beliefs


def _has_changed() -> Unexplained:
    return Unexplained("Its options are not shown: worked out again, this game ends differently.")


_FAMILIES: dict[object, Callable[[Seat, Hindsight], AgentChoice]] = {
    SequentialGame.play: _in_turns,
    GroupGame.play: _in_group,
    MatrixGame.play: _in_matrix,
    ContinuousGame.play: _on_range,
}
