"""A run's data in a fixed amount of memory, however long the run."""

import copy
import zlib
from collections import deque
from itertools import takewhile
from typing import Any, Self

from ..parameters.columns import MEANS

MAX_ROWS = 2_000
CHART_ROWS = 500
RECENT_GENERATIONS = 2_000
_RECENT_STRIDE = RECENT_GENERATIONS // CHART_ROWS

Row = dict[str, Any]


class History:
    """Keeps every `stride`-th generation of the whole run, and the recent ones in more detail."""

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self.stride = 1
        self._recent: deque[Row] = deque(maxlen=CHART_ROWS + 1)

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.rows, twin._recent = self.rows.copy(), self._recent.copy()
        return twin

    def wants(self, generation: int) -> bool:
        return generation % min(self.stride, _RECENT_STRIDE) == 0

    def may_draw(self, generation: int) -> bool:
        """Whether a chart can still show this generation. Charts only ever get coarser."""
        return generation % self.chart_stride(recent=True) == 0

    def add(self, row: Row) -> None:
        """Keep a row if it is due. It replaces an earlier row of the same generation."""
        for rows, stride in ((self.rows, self.stride), (self._recent, _RECENT_STRIDE)):
            if row["generation"] % stride == 0:
                if rows and rows[-1]["generation"] == row["generation"]:
                    rows.pop()
                rows.append(row)
        if len(self.rows) > MAX_ROWS + 1:
            self.stride *= 2
            self.rows = [kept for kept in self.rows if kept["generation"] % self.stride == 0]

    def chart_stride(self, recent: bool) -> int:
        """The generations between two points of a chart."""
        stride = self.stride
        while (len(self.rows) - 1) * self.stride > CHART_ROWS * stride:
            stride *= 2
        return min(stride, _RECENT_STRIDE) if recent else stride

    def chart_rows(self, recent: bool, since: int) -> list[Row]:
        """A chart's rows from generation `since` on."""
        stride = self.chart_stride(recent)
        rows = self._recent if recent and stride == _RECENT_STRIDE else self.rows
        latest = takewhile(lambda row: row["generation"] >= since, reversed(rows))
        return [row for row in latest if row["generation"] % stride == 0][::-1]


def checksum(row: Row) -> str:
    """A hash of a generation's means. A link holds it, to check that its replay is the same."""
    numbers = " ".join(f"{row[name]:.9g}" for name in MEANS)
    return f"{zlib.crc32(numbers.encode()):08x}"
