"""A run's data in a fixed amount of memory, however long the run."""

import copy
import zlib
from collections import deque
from itertools import takewhile
from typing import Any, NamedTuple, Self

import numpy as np

from ..parameters import Parameters
from ..parameters.columns import MEANS

MAX_ROWS = 2_000
CHART_ROWS = 500
RECENT_GENERATIONS = 2_000
_RECENT_STRIDE = RECENT_GENERATIONS // CHART_ROWS

# One generation's measures, by name. A row that was not predicted also has a "context".
DataRow = dict[str, Any]


class RowContext(NamedTuple):
    """What the charts and the CSV need to know of a generation, beside its measures."""

    parameters: Parameters
    thresholds: dict[str, float | None]  # δ_C and δ_D
    delta_histogram: np.ndarray | None  # None in a generation that no chart will draw
    moves: dict[str, float]  # what each role did, by column


class History:
    """Keeps every `stride`-th generation of the whole run, and the recent ones in more detail.

    Whenever there are too many rows, the stride doubles and every second row is dropped.
    """

    def __init__(self) -> None:
        self.rows: list[DataRow] = []
        self.stride = 1
        self._recent: deque[DataRow] = deque(maxlen=CHART_ROWS + 1)

    def copy(self) -> Self:
        duplicate = copy.copy(self)
        duplicate.rows = self.rows.copy()
        duplicate._recent = self._recent.copy()
        return duplicate

    def wants(self, generation: int) -> bool:
        """Whether `add` would keep a row of this generation."""
        return generation % min(self.stride, _RECENT_STRIDE) == 0

    def may_draw(self, generation: int) -> bool:
        """Whether a chart can ever show this generation, given that strides only grow."""
        return generation % self.chart_stride(recent=True) == 0

    def add(self, row: DataRow) -> None:
        """Keep a row if it is due. It replaces an earlier row of the same generation."""
        for rows, stride in ((self.rows, self.stride), (self._recent, _RECENT_STRIDE)):
            if row["generation"] % stride == 0:
                if rows and rows[-1]["generation"] == row["generation"]:
                    rows.pop()
                rows.append(row)
        if len(self.rows) > MAX_ROWS + 1:
            self.stride *= 2
            self.rows = [old for old in self.rows if old["generation"] % self.stride == 0]

    def chart_stride(self, recent: bool) -> int:
        """The generations between two points of a chart of the `recent` part, or the whole run."""
        stride = self.stride
        while (len(self.rows) - 1) * self.stride > CHART_ROWS * stride:
            stride *= 2
        return min(stride, _RECENT_STRIDE) if recent else stride

    def chart_rows(self, recent: bool, since: int) -> list[DataRow]:
        """A chart's rows from generation `since` on."""
        stride = self.chart_stride(recent)
        rows = self._recent if recent and stride == _RECENT_STRIDE else self.rows
        latest = takewhile(lambda row: row["generation"] >= since, reversed(rows))
        return [row for row in latest if row["generation"] % stride == 0][::-1]


def checksum(row: DataRow) -> str:
    """A hash of a generation's means. A link holds it, to check that its replay is the same."""
    numbers = " ".join(f"{row[name]:.9g}" for name in MEANS)
    return f"{zlib.crc32(numbers.encode()):08x}"
