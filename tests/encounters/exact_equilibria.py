"""A slow and plain solver in exact fractions, which shares no code or method with the package."""

from fractions import Fraction
from itertools import combinations


def extreme_equilibria(first, second):
    """A set of pairs of mixtures. Both tables have the first player's action as the row."""
    second = transposed(second)
    of_first = {x: best_replies(second, x) for x in corners(second)}
    of_second = {y: best_replies(first, y) for y in corners(first)}
    return {
        (x, y)
        for x, replies_to_x in of_first.items()
        for y, replies_to_y in of_second.items()
        if support(x) <= replies_to_y and support(y) <= replies_to_x
    }


def undominated(equilibria, first, second):
    rows = dominated(first)
    columns = dominated(transposed(second))
    return {(x, y) for x, y in equilibria if not support(x) & rows and not support(y) & columns}


def kept(equilibria, first, second, rule):
    sizes = {(x, y): len(support(x)) + len(support(y)) for x, y in equilibria}
    wanted = max(sizes.values()) if rule == "mixed" else min(sizes.values())
    left = {each for each in equilibria if sizes[each] == wanted}
    if rule != "payoff_dominant":
        return left
    worth = {each: (expected(first, *each), expected(second, *each)) for each in left}
    return {each for each in left if not any(beats(v, worth[each]) for v in worth.values())}


def corners(table):
    """The opponent's mixtures that some k unused or tied actions pin down, by trying every set."""
    n_columns = len(table[0])
    found = set()
    for size in range(1, min(len(table), n_columns) + 1):
        for rows in combinations(range(len(table)), size):
            for columns in combinations(range(n_columns), size):
                ties = [[table[r][c] - table[rows[0]][c] for c in columns] + [0] for r in rows[1:]]
                chances = solution([[1] * (size + 1), *ties])
                if chances is None or min(chances) < 0:
                    continue
                by_column = dict(zip(columns, chances, strict=True))
                mixture = tuple(by_column.get(column, 0) for column in range(n_columns))
                if best_replies(table, mixture) >= set(rows):
                    found.add(mixture)
    return found


def solution(equations):
    """By Gauss-Jordan elimination. None unless there is exactly one."""
    rows = [[Fraction(entry) for entry in row] for row in equations]
    for k in range(len(rows)):
        pivot = next((r for r in range(k, len(rows)) if rows[r][k]), None)
        if pivot is None:
            return None
        rows[k], rows[pivot] = rows[pivot], rows[k]
        rows[k] = [entry / rows[k][k] for entry in rows[k]]
        for r, row in enumerate(rows):
            if r != k:
                rows[r] = [a - row[k] * b for a, b in zip(row, rows[k], strict=True)]
    return [row[-1] for row in rows]


def best_replies(table, mixture):
    values = [dot(row, mixture) for row in table]
    return {action for action, value in enumerate(values) if value == max(values)}


def dominated(table):
    return {k for k, row in enumerate(table) if any(beats(other, row) for other in table)}


def beats(one, other):
    return one != other and all(a >= b for a, b in zip(one, other, strict=True))


def expected(table, x, y):
    return dot(x, [dot(row, y) for row in table])


def dot(one, other):
    return sum(a * b for a, b in zip(one, other, strict=True))


def support(mixture):
    return {action for action, chance in enumerate(mixture) if chance}


def transposed(table):
    return [list(column) for column in zip(*table, strict=True)]
