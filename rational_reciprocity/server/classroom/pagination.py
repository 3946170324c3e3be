"""Lays out rows of drawings on numbered A4 pages, under headings and above a key.

All lengths are in inches. Every row states its height, so a panel has the same size on a full page
as on an empty one, and no slow layout engine is needed.
"""

import textwrap
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

_PAGE_WIDTH = 210 / 25.4
_PAGE_HEIGHT = 297 / 25.4
_MARGIN = 0.6
CONTENT_WIDTH = _PAGE_WIDTH - 2 * _MARGIN
_CONTENT_HEIGHT = 10.1  # The key and the page's number stand below it.
_KEY_TOP = 10.15
_PAGE_NUMBER_TOP = 10.55
_TITLE_HEIGHT = 0.55
_HEADING_HEIGHT = 0.36
_LINE_HEIGHT = 0.16
_LINE_CHARACTERS = 115
TEXT_SIZE = 8


class PageSpot(NamedTuple):
    """A point on a page, measured from its top left margin. Drawings are placed relative to it."""

    figure: Figure
    left: float = 0
    top: float = 0

    def moved(self, right: float = 0, down: float = 0) -> "PageSpot":
        return PageSpot(self.figure, self.left + right, self.top + down)

    def write(self, text: str, size: float = TEXT_SIZE, **style: Any) -> None:
        x, y = self.in_figure()
        self.figure.text(x, y, text, size=size, va="top", **style)

    def add_axes(self, width: float, height: float) -> Axes:
        """Axes whose top left corner is here."""
        x, y = self.moved(down=height).in_figure()
        ax = self.figure.add_axes((x, y, width / _PAGE_WIDTH, height / _PAGE_HEIGHT))
        ax.spines[["top", "right"]].set_visible(False)
        ax.tick_params(labelsize=TEXT_SIZE - 1, length=2, pad=2)
        return ax

    def in_figure(self) -> tuple[float, float]:
        """This point as Matplotlib wants it: in shares of the page, from the bottom left."""
        return (_MARGIN + self.left) / _PAGE_WIDTH, 1 - (_MARGIN + self.top) / _PAGE_HEIGHT


class PageRow(NamedTuple):
    """A strip across the page, which a page break never cuts."""

    height: float
    draw: Callable[[PageSpot], None]
    key: tuple[tuple[str, str], ...] = ()  # the label and the colour of each entry that it needs


class PageSection(NamedTuple):
    heading: str
    caption: str  # how to read the rows, which is repeated on each of their pages
    rows: list[PageRow]


def text_rows(text: str) -> list[PageRow]:
    """A row for each line, so that a text of any length can continue on the next page."""
    lines = textwrap.wrap(text, _LINE_CHARACTERS)
    return [PageRow(_LINE_HEIGHT, partial(PageSpot.write, text=line)) for line in lines]


def draw_pages(title: str, subtitle: str, sections: list[PageSection]) -> Iterator[Figure]:
    """Draw one page at a time, so that a long document need not be held in memory."""
    title_row = PageRow(_TITLE_HEIGHT, partial(_draw_title, title=title, subtitle=subtitle))
    pages = _break_into_pages(title_row, sections)
    for number, rows in enumerate(pages, start=1):
        corner = PageSpot(Figure((_PAGE_WIDTH, _PAGE_HEIGHT)))
        spot = corner
        for row in rows:
            row.draw(spot)
            spot = spot.moved(down=row.height)
        _draw_key(corner.moved(CONTENT_WIDTH / 2, _KEY_TOP), rows)
        footer = corner.moved(CONTENT_WIDTH / 2, _PAGE_NUMBER_TOP)
        footer.write(f"Page {number} of {len(pages)}", ha="center")
        yield corner.figure


def _break_into_pages(title_row: PageRow, sections: list[PageSection]) -> list[list[PageRow]]:
    """The rows of each page. A heading stays with its first row, and recurs after a break."""
    pages = [[title_row]]
    for section in sections:
        first_row, *later_rows = section.rows
        opening = [*_heading_rows(section.heading, section.caption), first_row]
        if not _fits(pages[-1] + opening):
            pages.append([])
        pages[-1] += opening
        for row in later_rows:
            if not _fits([*pages[-1], row]):
                pages.append(_heading_rows(f"{section.heading} (continued)", section.caption))
            pages[-1].append(row)
    return pages


def _fits(rows: list[PageRow]) -> bool:
    return sum(row.height for row in rows) <= _CONTENT_HEIGHT


def _heading_rows(heading: str, caption: str) -> list[PageRow]:
    heading_row = PageRow(_HEADING_HEIGHT, partial(_draw_heading, heading=heading))
    return [heading_row, *text_rows(caption)]


def _draw_title(spot: PageSpot, title: str, subtitle: str) -> None:
    spot.write(title, size=15, weight="bold")
    spot.moved(down=0.32).write(subtitle)


def _draw_heading(spot: PageSpot, heading: str) -> None:
    spot.moved(down=0.12).write(heading, size=11, weight="bold")


def _draw_key(spot: PageSpot, rows: list[PageRow]) -> None:
    colours = {label: colour for row in rows for label, colour in row.key}
    if not colours:
        return
    patches = [
        Patch(label=label, facecolor=colour, edgecolor="black", linewidth=0.3)
        for label, colour in colours.items()
    ]
    spot.figure.legend(
        handles=patches,
        loc="upper center",
        bbox_to_anchor=spot.in_figure(),
        ncols=len(patches),
        handlelength=1,
        columnspacing=1.2,
        frameon=False,
        fontsize=TEXT_SIZE - 1,
    )
