import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import read_network

from .conftest import edges

CLEAN = "source,target\nAnn,Bob\nBob,Zoë\nZoë,Ann\nZoë,Dan\n"
NAMED = {
    frozenset(pair) for pair in [("Ann", "Bob"), ("Bob", "Zoë"), ("Zoë", "Ann"), ("Zoë", "Dan")]
}
NUMBERED = {frozenset(pair) for pair in [(1, 2), (2, 3), (3, 1200)]}


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n,,\n"),
        *(CLEAN.replace(",", delimiter) for delimiter in (";", "\t", "   ", " , ", "|")),
        CLEAN.replace("source,target", " SOURCE , Target "),
        CLEAN.replace("source,target", "node1,node2"),
        CLEAN.replace("source,target\n", ""),
        CLEAN.replace("Bob,Zoë", "Bob,Zoe\u0308"),
        CLEAN.replace("Ann,Bob", '"Ann", "Bob"  # since school'),
        "Class 5, spring\n\n" + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";"),
        "# who knows whom\n% since May\n" + CLEAN + CLEAN,
        "Weight;Target;Source\n0,5;Ann;Bob\n1;Bob;Zoë\n2,5;Zoë;Ann\n1;Zoë;Dan\n",
        'from,to,note\nAnn,Bob,"old\nfriends"\nBob,Zoë\nZoë,Ann,\nZoë,Dan,new\n',
        "Ann Bob 0,5\nBob Zoë 1,5\nZoë Ann 1\nZoë Dan 2,5\n",
        "Ann\tBob\nBob Zoë\nZoë\tAnn\nZoë\tDan\n",
    ],
)
def test_a_list_of_names_reads_the_same_however_it_was_saved(read, content):
    graph = read(content)
    assert edges(graph) == NAMED
    assert list(graph) == ["Ann", "Bob", "Dan", "Zoë"]


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 3\n3 1200\n",
        "1200 3\n3 2\n2 1\n",
        "pupil,friend\n1,2\n2,3\n3,1200\n",
        "The network of class 2\npupil friend\n1 2\n2 3\n3 1200\n",
        "The network of class 2\n1 2\n2 3\n3 1200\n",
        '1.0,2.0\n2.0,3\n3,"1,200"\n',
        "1,2,0.5\n2,3,0.5\n3,1200,7\n",
        "1.000 2.000\n2.000 3.000\n3.000 1200.000\n",
        "1.000000e+00 2.000000\n2E+00 ３\n3 1.2E+03\n",
        "```csv\n1,2\n2,3\n3,1200\n```\n",
        '"","V1","V2"\n"1",1,2\n"2",2,3\n"3",3,1200\n',
        ",0,1\n0,1,2\n1,2,3\n2,3,1200\n",
    ],
)
def test_numbered_nodes_become_sorted_integers(read, content):
    graph = read(content)
    assert edges(graph) == NUMBERED
    assert list(graph) == [1, 2, 3, 1200]


pairs = st.tuples(st.integers(0, 30), st.integers(0, 30)).filter(lambda pair: pair[0] != pair[1])


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(pairs, min_size=1, max_size=20))
def test_what_networkx_and_pandas_write_is_read_back(tmp_path_factory, pairs):
    graph, path = nx.Graph(pairs), tmp_path_factory.mktemp("written") / "network"
    nx.set_edge_attributes(graph, 0.5, "weight")
    for write in (
        nx.write_edgelist,
        nx.write_weighted_edgelist,
        nx.write_graphml,
        lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path, sep=";", decimal=","),
        lambda graph, path: pd.DataFrame(graph.edges).to_csv(path),
    ):
        write(graph, path)
        assert edges(read_network(path)) == edges(graph)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_graphml_keeps_lone_nodes_in_any_encoding(read, encoding):
    graph = nx.DiGraph(map(tuple, NAMED))
    graph.add_node("Eve", age=12345)
    text = "<?xml version='1.0' encoding='utf-8'?>\r\n" + "\r\n".join(nx.generate_graphml(graph))
    found = read(
        text.replace("&#235;", "ë").replace("12345", "NA").encode(encoding), "network.graphml"
    )
    assert edges(found) == NAMED
    assert list(found) == ["Ann", "Bob", "Dan", "Eve", "Zoë"]


@pytest.mark.parametrize(
    ("content", "cause", "options", "expected"),
    [
        ("pupil,friend\nA,B\nB,C\n", "header or an edge", {"header": True}, ["AB", "BC"]),
        ("X,Y\nA,B\nB,C\n", "header or an edge", {"header": False}, ["XY", "AB", "BC"]),
        ("0,1\nA,B\nB,C\n", "header or an edge", {"header": True}, ["AB", "BC"]),
        ("Year 2\n1 2\n2 3\n", "header or an edge", {"header": True}, [(1, 2), (2, 3)]),
        ("A,B\nb,C\nA,C\n", "differ only in case", {"case": "ignore"}, ["AB", "BC", "AC"]),
        ("A,B\nb,C\nA,C\n", "differ only in case", {"case": "keep"}, ["AB", "bC", "AC"]),
        ("year,pupil,pal\n1,A,B\n2,B,C\n", "which of", {"columns": ["Pupil", "pal"]}, ["AB", "BC"]),
        ("A B likes\nB C hates\n", "which words", {"columns": [1, 2]}, ["AB", "BC"]),
    ],
)
def test_an_ambiguous_file_names_the_cause_and_an_option_settles_it(
    read, content, cause, options, expected
):
    with pytest.raises(ValueError, match=cause):
        read(content)
    assert edges(read(content, **options)) == set(map(frozenset, expected))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no edges"),
        ("source,target\n", "no edges"),
        ("1 1\n", "no edges"),
        ("1,2\n2,\n3,1\n", "line 2.*lacks a node"),
        ("source,target\nA,B\n#N/A,B\n", "line 3.*lacks a node"),
        ("1,2\n2,3\n#DIV/0!,1\n", "line 3.*lacks a node"),
        (",2\n2,3\n3,1\n", "line 1.*lacks a node"),
        (",B,0.5\nB,C,1\nC,A,1\n", "line 1.*lacks a node"),
        ("1,1.23457E+14\n2,1.23457E+14\n", "lost digits"),
        ("A B\nB Mary Lou\nA C\n", "line 2: 3 cells"),
        ('source,target\n"A,B\nB,C\n', "line 2: a quotation mark"),
        (b"PK\x03\x04rest", "cannot be unpacked"),
        (b"\xd0\xcf\x11\xe0rest", "old or a locked Excel workbook"),
        (CLEAN.encode() + "Zoë,Eve\n".encode("cp1252"), "line 6, is not UTF-8"),
        ("source,target\nZoë,".encode() + b"Zo\xeb\n", "line 2, is not UTF-8"),
        ("<graphml><graph>", "not valid GraphML"),
        ("<graphml><graph></graph><graph></graph></graphml>", "several graphs"),
    ],
)
def test_a_broken_file_is_refused_with_the_cause(read, content, cause):
    with pytest.raises(ValueError, match=f"network.csv.*{cause}"):
        read(content)


def test_whatever_is_left_out_is_reported(read, caplog):
    graph = read("Title\nsource,target,weight\nA,B,1\nB,A,2\nA,A,1\n#tag,B,1\n")
    assert edges(graph) == {frozenset("AB")}
    for notice in ("as a title", "unweighted", "merged 1", "left out 1", "line 6: skipped"):
        assert notice in caplog.text


def test_another_code_page_is_reported_and_can_be_named(read, caplog):
    content = "source,target\nАня,Боря\n".encode("cp1251")
    assert len(read(content)) == 2
    assert "read as Windows-1252" in caplog.text
    assert list(read(content, encoding="cp1251")) == ["Аня", "Боря"]


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.text(alphabet='ab12 ,;\t\n"#.', max_size=30))
def test_any_text_gives_a_graph_or_a_message_that_names_the_file(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "any.txt"
    path.write_text(text)
    try:
        outcome = read_network(path).number_of_edges() > 0
    except ValueError as error:
        outcome = "any.txt" in str(error)
    assert outcome
