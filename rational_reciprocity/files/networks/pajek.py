"""Read Pajek's .net files. NetworkX's reader takes *Arcslist for *Arcs, and merges equal labels.

*Vertices 2
1 "Ann"
2 "Bob"
*Edges :1 "kin"     <- the number and the title of a relation, both optional
1 2 0.5
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..text import split_line, split_lines
from .declared import SEVERAL_GRAPHS, labels_or_ids
from .matrices import is_empty
from .names import nodes_of_ids
from .rows import cell_at
from .source import Source
from .ties import Ties, check_size, choose_relation, number_names

_EDGE_SECTIONS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_NO_WEIGHT = re.compile(r"[01](\.0*)?|[a-z]+")  # 0, 1, or a drawing option such as the c of "c Red"


class _Section(NamedTuple):
    kind: str  # the word after the star, in lower case
    heading: str  # the rest of that line
    body: str

    def relation(self) -> str:
        """The number in a heading such as :2 "quarrel". Pajek takes a missing one for 1."""
        number = re.match(r"\s*:\s*(\d+)", self.heading)
        return number[1] if number else "1"

    def rows(self) -> Iterator[list[str]]:
        lines = (line for line in split_lines(self.body) if line.strip()[:1] not in ("", "%", "#"))
        return (split_line(line, " ") for line in lines)


def read_pajek(source: Source) -> Ties:
    vertices, *edge_sections = _split_sections(source.text)
    # A second number counts the first kind of node in a two-mode network.
    n_nodes, n_first_mode = map(int, [*vertices.heading.split(), "0"][:2])
    check_size(source.path, nodes=n_nodes)
    labels = {int(cells[0]): cell_at(cells, 1) for cells in vertices.rows()}
    numbers = range(n_nodes) if 0 in labels else range(1, n_nodes + 1)
    chosen = choose_relation(_relation_titles(edge_sections), source.tie, source.path)
    weights: set[str] = set()  # the distinct cells that may be weights
    zeros: list[str] = []  # an entry for each listed edge whose weight reads as 0

    def edges(section: _Section) -> Iterator[tuple[int, int]]:
        """Yield the edges of the chosen relation, and add to `weights` and `zeros`."""
        for row, cells in enumerate(section.rows(), 1):
            row_relation = cells.pop(0)[:-1] if cells[0].endswith(":") else None  # as in "2: 1 3"
            if chosen and chosen != (row_relation or section.relation()):
                continue
            if section.kind == "matrix":
                weights.update(cells)
                columns = enumerate(cells, n_first_mode + 1)
                yield from ((row, column) for column, cell in columns if float(cell))
            elif section.kind.endswith("list"):  # a node and its neighbours, which may have a sign
                yield from ((int(cells[0]), abs(int(cell))) for cell in cells[1:])
            else:  # two nodes, and perhaps a weight
                weights.update(cells[2:3])
                zeros.extend(filter(is_empty, cells[2:3]))
                yield int(cells[0]), int(cells[1])

    all_edges = (edge for section in edge_sections for edge in edges(section))
    nodes, ends = number_names(numbers, all_edges, source.path)
    if len(nodes) > n_nodes:
        raise ValueError(f"an edge names vertex {nodes[n_nodes]}, but there are {n_nodes}")
    names = labels_or_ids([labels.get(number) or number for number in numbers], numbers)
    weighted = not all(map(_NO_WEIGHT.fullmatch, weights))
    return Ties(nodes_of_ids(names, n_nodes), ends, weighted, n_zeros=len(zeros))


def _split_sections(text: str) -> list[_Section]:
    """The section of the vertices, followed by the sections of edges."""
    _, *parts = re.split(r"(?m)^[ \t]*\*(\w+)(.*)", text)  # at each line that starts with a star
    sections = []
    for kind, heading, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        if kind.lower() in ("partition", "vector"):  # a project file goes on with attributes
            break
        if kind.lower() != "network":
            sections.append(_Section(kind.lower(), heading, body))
    if not sections or sections[0].kind != "vertices":
        raise ValueError("it does not start with *Vertices")
    for kind, _, _ in sections[1:]:
        if kind not in _EDGE_SECTIONS:
            raise ValueError(SEVERAL_GRAPHS if kind == "vertices" else f"it has a section *{kind}")
    return sections


def _relation_titles(sections: list[_Section]) -> dict[str, str]:
    """The title of each relation, by its number. A section or a single row may give that number."""
    titles: dict[str, str] = {}
    for section in sections:
        row_relations = re.findall(r"(?m)^[ \t]*(\d+):", section.body)  # rows such as "2: 1 3"
        titles = dict.fromkeys(row_relations, "") | titles
        title = "".join(re.findall(r'"(.*)"', section.heading))
        if title or (section.body.strip() and not row_relations):
            titles[section.relation()] = title or titles.get(section.relation(), "")
    return dict(sorted(titles.items()))
