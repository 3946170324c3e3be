"""Compressed files, archives and workbooks, and the limits on all files."""

import bz2
import gc
import gzip
import io
import lzma
import tarfile
import zipfile

import networkx as nx
import openpyxl
import pytest

from rational_reciprocity.cli import main
from rational_reciprocity.files import packing
from rational_reciprocity.files.networks import ties
from rational_reciprocity.files.tables import ParameterTable
from rational_reciprocity.parameters import PARAMETERS

from .conftest import edges, pairs

PATH = b"1 2\n2 3\n"
PATH_ROWS = [["source", "target"], [1, 2.0], [2, 3]]


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w:bz2") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return data.getvalue()


def workbook(merge=None, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        if merge:
            sheet.merge_cells(merge)
    book.save(data := io.BytesIO())
    return data.getvalue()


PACKED = {
    "gzip": gzip.compress(PATH),
    "bz2": bz2.compress(PATH),
    "xz": lzma.compress(PATH),
    "from a Mac": zipped({"a/b.txt": PATH, "__MACOSX/a/._b.txt": "x", "a/README": "x"}),
    "with a description": zipped({"b.txt": "About b.", "b.gml.gz": b"", "b.edges": PATH}),
    "named inside": zipped({"b.adjlist.gz": gzip.compress(b"2 1 3\n")}),
    "KONECT": tarred({"b/meta.b": b"name: b", "b/out.b": PATH}),
    "a workbook": workbook(Class=PATH_ROWS),
    "off the corner": workbook(Class=[[], [None, "Friends"], *([None, *r] for r in PATH_ROWS)]),
    "beside its nodes": workbook(Nodes=[["id"], [9]], Edges=PATH_ROWS),
    "a matrix": workbook(Class=[[None, 1, 2, 3], [1, 0, 1, 0], [2, 1, 0, 1], [3, 0, 1, 0]]),
    "a packed workbook": zipped({"b.xlsx": workbook(Class=PATH_ROWS)}),
}


@pytest.mark.parametrize("form", PACKED)
def test_a_packed_file_reads_like_the_plain_one(read, form):
    graph = read(PACKED[form], "download")
    assert (list(graph), edges(graph)) == ([1, 2, 3], pairs((1, 2), (2, 3)))


def test_one_of_several_sheets_is_chosen_by_name_or_number(read):
    book = workbook(Spring=[["p", "q"]], Autumn=PATH_ROWS)
    with pytest.raises(ValueError, match=r"'Spring', 'Autumn'.*--network-sheet"):
        read(book)
    for sheet in "autumn", 3, "3":  # the first is the empty one that a new workbook has
        assert list(read(book, sheet=sheet)) == [1, 2, 3]
    with pytest.raises(ValueError, match="Unknown sheet 'Fall'"):
        read(book, sheet="Fall")
    with pytest.raises(ValueError, match="has no sheets"):
        read(PATH, sheet=1)


REFUSED = {
    "holds 2 data files": zipped({"a.csv": PATH, "b.csv": PATH}),
    "holds 0 data files": zipped({}),
    "cannot be unpacked": gzip.compress(PATH)[:-5],
    "packed more than": gzip.compress(gzip.compress(gzip.compress(gzip.compress(PATH)))),
    "line 3.*lacks a node": workbook(Class=[*PATH_ROWS[:2], [2, "#REF!"]]),
    "formula in B3": workbook(Class=[*PATH_ROWS[:2], [2, "=1+2"]]),
    "as an .xlsx workbook": zipped({"mimetype": "another kind of document"}),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_packed_file_is_refused_with_the_cause(read, cause):
    with pytest.raises(ValueError, match=f"network.csv.*{cause}"):
        read(REFUSED[cause])


@pytest.mark.parametrize(
    "pack",
    [bytes, gzip.compress, lambda data: zipped({"a": data}), lambda data: tarred({"a": data})],
)
def test_the_limit_on_size_holds_for_the_unpacked_file(read, monkeypatch, pack):
    monkeypatch.setattr(packing, "MAX_FILE_BYTES", 10**6)
    with pytest.raises(ValueError, match="limit is 1 MB, unpacked"):
        read(pack(PATH * 130_000))


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 3\n3 4\n",
        "1: 2 3 4\n",
        "0 1 1\n1 0 0\n1 0 0\n",
        "*Vertices 4\n*Edgeslist\n1 2 3 4\n",
        "%%MatrixMarket matrix coordinate pattern general\n4 4 3\n1 2\n1 3\n1 4\n",
        "[[1, 2], [1, 3], [1, 4]]",
    ],
)
def test_the_limit_on_edges_holds_in_every_format(read, monkeypatch, content):
    assert read(content).number_of_edges() >= 2
    monkeypatch.setattr(ties, "MAX_EDGES", 2)
    with pytest.raises(ValueError, match="more than 2 edges"):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        "*Vertices 900000000\n*Edges\n1 2\n",
        "%%MatrixMarket matrix coordinate pattern general\n900000000 900000000 1\n1 2\n",
        "% sym\n% 1 900000000 900000000\n1 2\n",
    ],
)
def test_a_small_file_that_states_a_huge_size_is_refused(read, content):
    with pytest.raises(ValueError, match="more than 3,000,000 nodes"):
        read(content)


def test_lack_of_memory_gets_a_message_and_leaves_python_as_it_was(read, monkeypatch):
    def run_out(*_):
        raise MemoryError

    monkeypatch.setattr(nx.Graph, "add_edges_from", run_out)
    with pytest.raises(ValueError, match="Memory ran out while reading"):
        read(PATH)
    assert gc.isenabled()


def test_a_workbook_of_parameters_keeps_its_numbers_and_merged_cells(tmp_path):
    rows = [["game", "R", "n_agents"], ["snowdrift", 4.125, 10000.0], [None, 1e-5, None]]
    (path := tmp_path / "sets.xlsx").write_bytes(workbook("A2:A3", Sets=rows))
    assert list(ParameterTable(path).rows(PARAMETERS)) == [
        (2, {"game": "snowdrift", "R": 4.125, "n_agents": 10_000}),
        (3, {"game": "snowdrift", "R": 1e-5}),
    ]


def test_a_scan_reads_sheets_and_prints_the_size_of_each_network(tmp_path, capsys):
    sets = [["R", "network"], [4.125, "ties.gz"], [4.5, "ties.gz"], ["#DIV/0!"]]
    (tmp_path / "ties.gz").write_bytes(gzip.compress(PATH))
    (tmp_path / "sets.xlsx").write_bytes(workbook(Good=sets[:3], Bad=sets))
    (scan := tmp_path / "scan.toml").write_text('table = { file = "sets.xlsx", sheet = "Good" }')
    assert main(["scan", str(scan), "--generations", "1", "--dry-run"]) == 0
    printed = capsys.readouterr().out
    assert printed.count("ties.gz: 3 nodes, 2 edges (edge list)") == 1
    assert "parameter sets: 2" in printed
    scan.write_text(scan.read_text().replace("Good", "Bad"))
    assert main(["scan", str(scan), "--dry-run"]) == 2
    assert "line 4" in capsys.readouterr().err


def test_the_flags_reach_the_reader(tmp_path, capsys):
    (path := tmp_path / "ties.xlsx").write_bytes(workbook(A=[[1, 2]], B=[[1, 2, 3], [4, 1, 2]]))
    flags = ["--network", str(path), "--network-sheet", "B", "--network-format", "adjacency-list"]
    assert main(["run", *flags, "--generations", "0"]) == 0
    assert "ties.xlsx: 4 nodes, 4 edges (adjacency list)" in capsys.readouterr().out
