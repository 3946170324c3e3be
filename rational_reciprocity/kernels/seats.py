"""Games with any number of seats. `seats` has a row of agents for each game.

An agent for whom the game does not count, such as a copy, stands there as `~index`.
"""

from numpy import int64, uint64

from .draws import below, long_bits, stream
from .jit import lean_kernel
from .play import Floats, Indices, Outcomes


@lean_kernel
def shuffle_rows(seats: Indices, key: int, kind: int, drawn: int) -> None:
    """Put each row in a random order. `drawn` draws of this kind are used up."""
    name, size = stream(key, kind), seats.shape[1]
    for game in range(len(seats)):
        for k in range(1, size):
            other = below(long_bits(name, drawn + game * size + k), k + 1)
            seats[game, k], seats[game, other] = seats[game, other], seats[game, k]


@lean_kernel
def add_up(
    totals: Floats, seats: Indices, payoffs: Floats, levels: Floats
) -> tuple[int, float, float]:
    """Pay the agents. Returns how many seats count, and their sums of levels and of payoffs."""
    count, level, payoff = 0, 0.0, 0.0
    for k in range(len(seats)):
        if seats[k] >= 0:
            totals[uint64(seats[k])] += payoffs[k]
            count, level, payoff = count + 1, level + levels[k], payoff + payoffs[k]
    return count, level, payoff


@lean_kernel
def settle_groups(
    payoffs: Floats, levels: Floats, rows: Indices, replies: Outcomes, table: Floats, rounds: int
) -> int:
    """Fill in how each group's best replies end, and return how many groups did not settle.

    With `others` cooperating, a member acts as `replies[its row, others]` says, and earns
    `table[its action, others]`.
    """
    size, unsettled = rows.shape[1], 0
    for game in range(len(rows)):
        for seat in range(size):
            levels[game, seat] = 1.0
        count, moves = size, 0
        for _ in range(rounds):
            moves = 0
            for seat in range(size):
                old = int64(levels[game, seat])
                new = int64(replies[uint64(rows[game, seat]), uint64(count - old)])
                if new != old:
                    levels[game, seat], count, moves = new, count + new - old, moves + 1
            if not moves:
                break
        unsettled += moves > 0
        for seat in range(size):
            action = int64(levels[game, seat])
            payoffs[game, seat] = table[uint64(action), uint64(count - action)]
    return unsettled
