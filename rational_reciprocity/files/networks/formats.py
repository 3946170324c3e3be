"""The formats, and how each is recognised: by its content first, then by its name or its shape."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import PurePath

from ...checks import match_name, squash
from ..errors import FileError
from . import declared, edge_lists, matrices, neighbours, pajek, ucinet
from .shapes import format_of_table
from .source import Source
from .ties import Ties

Reader = Callable[[Source], Ties]


def _explaining(read: Reader, title: str) -> Reader:
    """Wrap a reader, so that any error becomes a message that names the file and the format."""

    def read_or_explain(source: Source) -> Ties:
        try:
            return read(source)
        except (FileError, MemoryError):
            raise
        except Exception as error:  # on a broken file, the libraries raise nearly anything
            fault = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:200]
            raise ValueError(
                f"{source.path} is not valid {title}: {fault.rstrip('.')}. Export it again."
            ) from None

    return read_or_explain


TABLES: dict[str, Reader] = {
    "edge_list": edge_lists.read_edge_list,
    "two_mode_list": partial(edge_lists.read_edge_list, is_two_mode=True),
    "adjacency_list": neighbours.read_adjacency_list,
    "adjacency_matrix": matrices.read_adjacency_matrix,
    "two_mode_matrix": matrices.read_two_mode_matrix,
    "sif": neighbours.read_sif,
}
FORMATS = TABLES | {
    "graphml": _explaining(declared.read_xml, "GraphML"),
    "gexf": _explaining(declared.read_xml, "GEXF"),
    "gml": _explaining(declared.read_gml, "GML"),
    "pajek": _explaining(pajek.read_pajek, "Pajek"),
    "dl": _explaining(ucinet.read_dl, "UCINET DL"),
    "matrix_market": _explaining(declared.read_matrix_market, "Matrix Market"),
    "json": _explaining(declared.read_json, "node-link JSON"),
}
_OTHER_NAMES = {
    "adjlist": "adjacency_list",
    "matrix": "adjacency_matrix",
    "mtx": "matrix_market",
    "net": "pajek",
    "nodelink": "json",
    "nodelinkjson": "json",
    "ucinet": "dl",
}
_ENDINGS = {".sif": "sif", ".adjlist": "adjacency_list", ".graphml": "graphml", ".gexf": "gexf"}

# Matrix Market's first line. If the sizes are in a comment ("% 3 3 1"), the file is an edge list.
_MATRIX_MARKET = re.compile(r"(?is)%+\s*MatrixMarket(?!.*\n% *(\d+ +){2}\d+ *\n\d)")
# Blank lines and comments (#, %, // and /* */) at the top of a file.
_TOP_COMMENTS = re.compile(r"^(\s*(([#%]|//).*|/\*(?s:.*?)\*/))*+\s*")
# How each format starts, after those comments.
_STARTS = {
    "gexf": r"(?=<)(?s:.*?)<gexf\b",  # XML with a <gexf> tag
    "graphml": r"<(\?xml|!|graph)",  # any other XML
    "gml": r"((?i:creator|version)\s.*+\s++)*+graph\s*\[",  # graph [, perhaps below Creator "x"
    # *Vertices, perhaps below a *Network line and comments.
    "pajek": r"(?i:\*network\b.*+\s++([%#].*+\s++)*+)?(?i:\*vertices)",
    # DL, followed by a size such as n=5, by "format", or by the end of the line.
    "dl": r"(?im)dl\b[ \t,]*+(n[rcm]?\s*(=|\d+ *(,|format|$))|format|$)",
    "json": r'\{\s*"|\[\s*[\[{]',  # {" or [[ or [{
}
_GEPHI = "Open it in Gephi, and export it as GraphML"
# Formats that are refused: how each starts, its name, and what to do. ⏎ stands for a line break.
_UNSUPPORTED = {
    # strict digraph name {
    r"(?i)(strict\s+)?(di)?graph\b[^\n{,;]*+\s*\{": (
        "Graphviz DOT",
        "Convert it with Graphviz: gv2gml -o network.gml FILE",
    ),
    r"(?i)nodedef>": ("GDF", _GEPHI),
    r"(?i)\*(node|tie) data": ("NetDraw VNA", _GEPHI),
    r"\(tlp\b": ("Tulip TLP", _GEPHI),
    r"(?i)<(!doctype html|html)": ("a web page", "Download the data file itself"),
    r"version https://git-lfs": ("a pointer of Git LFS", "Fetch the file with git lfs pull"),
    # c a comment ⏎ p edge 3 2
    r"(c\b.*\n)*p \w+ \d+ \d+$": (
        "DIMACS",
        "Delete the lines that start with c, and the first letter of the others. Then replace the "
        "top line with two: *Vertices and the number of nodes, and *Edges",
    ),
    # A node and its degree, and then a line for each neighbour: Ann 1 ⏎ Bob {}
    r"(\S+ 0\n)*+\S+ \d+\n\S+ \{.*\}$": (
        "a multiline adjacency list",
        "Read it with networkx.read_multiline_adjlist, and save it with write_graphml",
    ),
    # Numbered nodes, a lone #, and edges: 1 Ann ⏎ 2 Bob ⏎ # ⏎ 1 2
    r"(\d+ .*\n)++#\n\d+ \d": (
        "TGF",
        "Write *Vertices and the number of nodes above the top line, and *Edges in place of the #",
    ),
}


def name_format(text: object) -> str:
    """The name in FORMATS for what the user typed."""
    other = _OTHER_NAMES.get(squash(text)) if isinstance(text, str) else None
    return other or match_name(text, FORMATS, "network format")


def recognise(source: Source) -> str:
    top = source.text[:100_000].lstrip()
    start = _TOP_COMMENTS.sub("", top)
    if _MATRIX_MARKET.match(top):
        return "matrix_market"
    for pattern, (title, remedy) in _UNSUPPORTED.items():
        if re.match(pattern, start, re.MULTILINE):
            raise ValueError(f"{source.path} looks like {title}, which is not read. {remedy}.")
    for format, pattern in _STARTS.items():
        if re.match(pattern, start):
            return format
    is_edge_list = source.columns or source.tie  # no other table takes these options
    by_ending = _ENDINGS.get(PurePath(source.name).suffix.casefold())
    if by_ending and (by_ending not in TABLES or not is_edge_list):
        return by_ending
    if edge_lists.says_two_mode(source.rows):
        return "two_mode_list"
    return "edge_list" if is_edge_list else format_of_table(source)
