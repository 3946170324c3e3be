"""Formats that declare their nodes. What NetworkX and SciPy wrote is the truth."""

import json

import networkx as nx
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import read_network

from .conftest import edges, pairs


def json_writer(convert, **options):
    return lambda graph, path: path.write_text(json.dumps(convert(graph, **options)))


WRITERS = {
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "pajek": nx.write_pajek,
    "links": json_writer(nx.node_link_data, edges="links"),
    "edges": json_writer(nx.node_link_data, edges="edges"),
    "adjacency": json_writer(nx.adjacency_data),
    "cytoscape": json_writer(nx.cytoscape_data),
    "adjlist": lambda graph, path: nx.write_adjlist(graph, path),
}


@pytest.mark.parametrize("writer", WRITERS)
@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(3, 25), st.integers(0, 999), st.booleans(), st.booleans())
def test_what_networkx_writes_is_read_back(tmp_path_factory, writer, n, seed, directed, named):
    graph = nx.gnm_random_graph(n, 1 + seed % n, seed, directed)  # with lone nodes
    graph = nx.relabel_nodes(graph, "Zoë{:02}".format) if named else graph
    path = tmp_path_factory.getbasetemp() / "no_ending"
    WRITERS[writer](graph, path)
    found = read_network(path)
    assert (list(found), edges(found)) == (sorted(graph), edges(graph))


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("dense", [False, True])
def test_matrix_market_counts_from_one_and_keeps_lone_nodes(tmp_path, caplog, symmetry, dense):
    graph = nx.gnm_random_graph(12, 8, seed=1)
    matrix = nx.to_scipy_sparse_array(graph)
    scipy.io.mmwrite(tmp_path / "a.mtx", matrix.toarray() if dense else matrix, symmetry=symmetry)
    found = read_network(tmp_path / "a.mtx")
    assert list(found) == list(range(1, 13))
    assert edges(found) == pairs(*((a + 1, b + 1) for a, b in graph.edges))
    assert not caplog.text


def graphml(body, namespace="http://graphml.graphdrawing.org/xmlns"):
    return f'<graphml xmlns="{namespace}"><graph edgedefault="undirected">{body}</graph></graphml>'


PATH = '<edge source="p" target="q"/><edge source="q" target="r"/>'
P, QR = '<node id="p"/>', '<node id="q"/><node id="r"/>'


@pytest.mark.parametrize(
    "content",
    [
        graphml(P + QR + PATH, "http://graphml.graphdrawing.org/xmlns/graphml"),
        graphml(P + QR + PATH.replace("/>", ' directed="true"/>', 1)),
        graphml(f'{P}<node id="box"><graph>{QR}</graph></node>{PATH}'),
        f'<gexf xmlns="http://www.gexf.net/1.3"><graph mode="dynamic"><nodes>{QR}'
        f'<node id="p" start="2020-01-01"/></nodes><edges>{PATH}</edges></graph></gexf>',
        'Creator "a program"\ngraph\n[\nnode [ id 1 label "p" x NaN\n]\nnode [ id 2 label "q" ]\n'
        'node [ id 3 label "r" ]\nedge [ source 1 target 2 ] edge [ source 1 target 2 ]\n'
        "edge [ source 3 target 2 ]\n]",
        '% 3\n*Network n\n*Vertices  3\n1 "p" 0.1 0.2\n2 q\n3 r\n*Arcs :1 "a"\n1 2\n*Edges\n2 3',
        "*vertices 3\n1 p\n2 q\n3 r\n*Arcslist\n2 1 3\n*Partition kinds\n*Vertices 3\n1\n1\n2\n",
        "*Vertices 3\n1 p\n2 q\n3 r\n*Matrix\n0 1 0\n1 0 0.5\n0 0 0\n",
        "*Vertices 3 2\n1 p\n2 r\n3 q\n*Matrix\n1\n1\n",
        '{"nodes": [{"name": "r"}, {"name": "q"}, {"name": "p"}],'
        ' "links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]}',
        '{"nodes": [{"id": "r"}, {"id": "q"}, {"id": "p"}],'
        ' "links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]}',
        '{"nodes": ["p", "q", "r"], "edges": [{"from": "p", "to": "q"}, {"from": "r", "to": "q"}]}',
        '[["p", "q"], ["q", "r"]]',
        '{"q": ["p", "r"]}',
    ],
)
def test_what_other_programs_write(read, content):
    graph = read(content, "network.txt")
    assert (list(graph), edges(graph)) == (["p", "q", "r"], pairs("pq", "qr"))


@pytest.mark.parametrize(
    ("content", "nodes", "ties"),
    [
        ("*Vertices 4\n*Edges\n1 2\n", [1, 2, 3, 4], [(1, 2)]),
        ('*Vertices 3\n1 "Jo"\n2 "Jo"\n3 "Al"\n*Edges\n1 2\n', [1, 2, 3], [(1, 2)]),
        (
            'graph [ node [ id 5 label "J" ] node [ id 6 label "J" ] edge [ source 5 target 6 ] ]',
            [5, 6],
            [(5, 6)],
        ),
        ("%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1 ", [1, 2, 3], [(1, 2)]),
        ("%%MatrixMarket matrix coordinate pattern general\n% 3 3 1\n1 3\n", [1, 3], [(1, 3)]),
        (
            "%%MatrixMarket matrix coordinate real general\n2 3 2\n1 1 0.5\n2 1 1\n",
            [1, 2, 3, 4, 5],
            [(1, 3), (2, 3)],
        ),
    ],
)
def test_nodes_without_names_of_their_own_keep_their_numbers(read, content, nodes, ties):
    graph = read(content)
    assert (list(graph), edges(graph)) == (nodes, pairs(*ties))


@pytest.mark.parametrize(
    ("ids", "nodes"),
    [
        (["2.500", "2500", "2.5"], [2500, "2.500", "2.5"]),
        (["Jo", "Jo ", "jo"], ["Jo", "jo", "Jo "]),
        (["4E+19", "4F", "04"], ["4E+19", "04", "4F"]),
        (["7", "7.0", "8"], [7, "7.0", 8]),
        (["10.0", "2.0", "1.0"], [1, 2, 10]),
        (["é", "e\u0301"], ["e\u0301", "é"]),
    ],
)
def test_declared_ids_never_merge(read, ids, nodes):
    body = "".join(f'<node id="{name}"/>' for name in ids)
    assert list(read(graphml(f'{body}<edge source="{ids[0]}" target="{ids[1]}"/>'))) == nodes


@pytest.mark.parametrize("writer", ["graphml", "gexf", "gml", "pajek", "links", "cytoscape"])
def test_weights_get_a_warning_and_their_absence_none(tmp_path, caplog, writer):
    graph = nx.path_graph(4)
    WRITERS[writer](graph, tmp_path / "a")
    read_network(tmp_path / "a")
    assert not caplog.text
    graph.edges[0, 1]["weight"] = 2.5
    WRITERS[writer](graph, tmp_path / "a")
    read_network(tmp_path / "a")
    assert "weights are not used" in caplog.text


def test_undeclared_nodes_and_idle_options_get_a_warning(read, caplog):
    assert len(read(graphml(QR + PATH), columns=[1, 2], header=True)) == 3
    for notice in "1 undeclared", "columns has no effect", "header has no effect":
        assert notice in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('<!DOCTYPE g [<!ENTITY a "b">]>' + graphml(PATH), "entities"),
        (graphml("<node/>"), "'id' is missing"),
        (graphml("<hyperedge/>"), "hyperedges"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "GML.*undefined target 2"),
        ("graph [ node [", "not valid GML"),
        ("*Vertices 2\n*Edges\n1 3\n", "Pajek.*vertex 3"),
        ("*Vertices 2\n*Edges\n1 2\n*Vertices 2\n*Edges\n1 2\n", "several graphs"),
        ('{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}', "'b'.*no node"),
        ('{"nodes": [{"id": "a"}, {"id": "a"}], "links": [["a", "a"]]}', "the same id"),
        ('{"title": "no network"}', "JSON.*'nodes' is missing"),
        ('{"nodes": [', "not valid node-link JSON"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "Matrix Market"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 4\n", "Matrix Market"),
        ("%%MatrixMarket matrix array real general\n90000 90000\n1\n", "too short"),
        ("// a ring\nstrict digraph {\n a -> b\n}", "Graphviz DOT.*gv2gml"),
        ("nodedef>name VARCHAR\na\nb\nedgedef>node1,node2\na,b\n", "GDF"),
        ("c a path\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("\n".join(nx.generate_multiline_adjlist(nx.path_graph(3))), "multiline"),
        ("1 Jo\n2 Al\n#\n1 2\n", "TGF"),
        ("<!DOCTYPE html><html></html>", "web page"),
    ],
)
def test_a_broken_or_foreign_file_is_refused_with_the_cause(read, content, cause):
    with pytest.raises(ValueError, match=f"network.csv.*{cause}"):
        read(content)


def test_relations_that_are_joined_get_a_warning(read, caplog):
    graph = read('*Vertices 3\n*Edges :1 "kin"\n1 2\n*Edges :2 "trade"\n2 3\n')
    assert edges(graph) == pairs((1, 2), (2, 3))
    assert "joined the relations" in caplog.text


def test_a_named_format_is_used_whatever_the_file_looks_like(read):
    assert edges(read("dl n=1\nn=1 x\n", format="Edge-List", header=False)) == pairs(
        ("dl", "n=1"), ("n=1", "x")
    )
    with pytest.raises(ValueError, match="not valid GML"):
        read("1 2\n", format="gml")
    with pytest.raises(ValueError, match="Did you mean 'adjacency_list'"):
        read("1 2\n", format="adjacency_lists")


def test_a_librarys_error_is_explained_even_if_it_starts_like_the_files_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "Expecting").write_text('{"nodes": ]')  # JSON's error is "Expecting value"
    with pytest.raises(ValueError, match=r"^Expecting is not valid node-link JSON"):
        read_network("Expecting")
