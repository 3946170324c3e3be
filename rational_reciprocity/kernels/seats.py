"""Kernels for the games of an Encounter. `seats` has a row of agents' places for each game.

An agent for whom the game does not count, such as a copy, is stored as `~place`, which is negative.
"""

from numpy import int64, uint64

from .draws import below, long_bits, stream
from .jit import lean_kernel
from .play import Floats, Indices, Integers, Outcomes

COUNTING_LANES = 4


@lean_kernel
def shuffle_rows(seats: Indices, key: int, kind: int, draws_used: int) -> None:
    """Shuffle each row (Fisher and Yates), skipping the first `draws_used` draws of this kind."""
    stream_id = stream(key, kind)
    size = seats.shape[1]
    for game in range(len(seats)):
        for k in range(1, size):
            other = below(long_bits(stream_id, draws_used + game * size + k), k + 1)
            seats[game, k], seats[game, other] = seats[game, other], seats[game, k]


@lean_kernel
def add_up(
    totals: Floats, seats: Indices, payoffs: Floats, levels: Floats
) -> tuple[int, float, float]:
    """Add each seat's payoff to its agent's total. The last three arrays are flattened.

    Returns how many seats count, the sum of their levels, and the sum of their payoffs.
    """
    count = 0
    level_sum = 0.0
    payoff_sum = 0.0
    for k in range(len(seats)):
        if seats[k] >= 0:
            totals[uint64(seats[k])] += payoffs[k]
            count += 1
            level_sum += levels[k]
            payoff_sum += payoffs[k]
    return count, level_sum, payoff_sum


@lean_kernel
def count_moves(
    counts: Integers, seats: Indices, levels: Floats, n_first: int, n_second: int
) -> None:
    """Count the paid players of two-seat games by their moves, of which each seat has so many.

    `seats` and `levels` are flattened. `counts` is indexed [lane, seat, move]. The games take
    turns among the `COUNTING_LANES`, so that an addition need not wait for the one before it.
    """
    last_first = n_first - 1.0
    last_second = n_second - 1.0
    for game in range(len(seats) // 2):
        lane = uint64(game) % uint64(COUNTING_LANES)
        first = uint64(2 * game)
        second = uint64(2 * game + 1)
        first_move = uint64(int64(levels[first] * last_first + 0.5))
        second_move = uint64(int64(levels[second] * last_second + 0.5))
        counts[lane, 0, first_move] += seats[first] >= 0
        counts[lane, 1, second_move] += seats[second] >= 0


@lean_kernel
def settle_groups(
    payoffs: Floats, levels: Floats, rows: Indices, replies: Outcomes, table: Floats, passes: int
) -> int:
    """Fill in each seat's payoff and level, and return how many groups did not settle.

    All members start as cooperators. They take their best replies in seat order, until nobody
    changes or the `passes` run out. `payoffs`, `levels` and `rows` are indexed by game and seat.

    Let `others` be how many other members cooperate. A member's action, which is 1 to cooperate, is
    `replies[rows[game, seat], others]`. It earns `table[action, others]`.
    """
    size = rows.shape[1]
    unsettled = 0
    for game in range(len(rows)):
        for seat in range(size):
            levels[game, seat] = 1.0
        cooperators = size
        changes = 0
        for _ in range(passes):
            changes = 0
            for seat in range(size):
                old = int64(levels[game, seat])
                others = uint64(cooperators - old)
                new = int64(replies[uint64(rows[game, seat]), others])
                if new != old:
                    levels[game, seat] = new
                    cooperators = cooperators + new - old
                    changes += 1
            if not changes:
                break
        unsettled += changes > 0
        for seat in range(size):
            action = int64(levels[game, seat])
            payoffs[game, seat] = table[uint64(action), uint64(cooperators - action)]
    return unsettled
