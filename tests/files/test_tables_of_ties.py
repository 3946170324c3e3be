"""Tables that are not "node, node": each is read rightly, or the advice that it gets works."""

import random
import re
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from .conftest import edges, pairs


def text(rows, between=" ", top=""):
    return top + "".join(between.join(map(str, row)) + "\n" for row in rows)


def contacts(graph):
    """Times in steps of 20 seconds, at which most pairs meet twice."""
    meetings = [*graph.edges, *list(graph.edges)[5:]]
    random.Random(1).shuffle(meetings)
    return [(20 * (index // 2), *pair) for index, pair in enumerate(meetings)]


def matrix(graph, weight=None):
    return nx.to_pandas_adjacency(graph, weight=weight, dtype=int)


def table(graph):
    return pd.DataFrame(graph.edges, columns=["a", "b"])


EDGE_LISTS = {
    "weights": lambda g: text(g.edges(data="weight")),
    "weights and times": lambda g: text((*e, 20 * i) for i, e in enumerate(g.edges(data="weight"))),
    "kinds": lambda g: text(((*e, "friend") for e in g.edges), ","),
    "pandas": lambda g: table(g).to_csv(),
    "SNAP": lambda g: text(g.edges, "\t", "# From a survey\n# FromNodeId\tToNodeId\n"),
}
OTHERS = {
    "contacts": lambda g: text(contacts(g), "\t"),
    "contacts in classes": lambda g: text(
        (1385982020 + t, *p, "2B", "2B") for t, *p in contacts(g)
    ),
    "contacts as decimals": lambda g: (
        pd.DataFrame(contacts(g))
        .map(lambda cell: cell if isinstance(cell, str) else float(cell))
        .to_csv(header=False, index=False)
    ),
    "contacts by day": lambda g: text(((f"2020-05-{1 + t % 7}", *p) for t, *p in contacts(g)), ","),
    "contacts with a header": lambda g: text(contacts(g), ",", "t,i,j\n"),
    "a header in a comment": lambda g: text(contacts(g), ",", "# when, user_a, user_b\n"),
    "numbered edges": lambda g: table(g).to_csv(header=False),
    "R's row names": lambda g: text(
        ((f'"{i}"', *e) for i, e in enumerate(g.edges, 1)), top="V1 V2\n"
    ),
    "SIF": lambda g: text(((node, "pp", *g[node]) for node in g), "\t"),
    "relations": lambda g: text((a, "knows", b) for a, b in g.edges),
    "neighbours": lambda g: text(((node, *g[node]) for node in g), ","),
    "later neighbours": lambda g: "\n".join(nx.generate_adjlist(g)),
    "colons": lambda g: "".join(f"{node}: {', '.join(map(str, g[node]))}\n" for node in g),
    "a survey": lambda g: text(((node, *g[node]) for node in g), ";", "pupil;friend 1;friend 2\n"),
    "a longer survey": lambda g: text(
        (("May", node, 9, *g[node]) for node in g), ",", "when,name,age,best friend,friend 2\n"
    ),
    "a form": lambda g: "id,friends\n" + "".join(f'{n},"{text([g[n]], ", ")[:-1]}"\n' for n in g),
    "a matrix": lambda g: "Class 5\n\n" + matrix(g).to_csv(sep=";"),
    "a weighted matrix": lambda g: (matrix(g, "weight") / 4).to_csv(sep=";", decimal=","),
    "blanks for zeros": lambda g: matrix(g).replace(0, "").to_csv(),
    "a headed corner": lambda g: matrix(g).to_csv(index_label="who"),
    "shuffled columns": lambda g: matrix(g)[list(g)[::-1]].to_csv(),
    "column labels": lambda g: matrix(g).to_csv(index=False),
    "row labels": lambda g: matrix(g).to_csv(header=False),
}


def sample(n, name):
    graph = nx.connected_watts_strogatz_graph(n, 4, 0.6, seed=n)
    for index, pair in enumerate(graph.edges):
        graph.edges[pair]["weight"] = 1 + index % 5
    return nx.relabel_nodes(graph, name)


GRAPHS = [
    sample(n, name)
    for n, name in product([12, 230], [int, lambda i: 1100 + 7 * i, "pupil{:03}".format])
]


def follow_advice(read, content):
    try:
        return read(content)
    except ValueError as error:
        option, value = re.search(r"--network-(format|columns) ([\w,]+)", str(error)).groups()
        return read(content, **{option: value if option == "format" else value.split(",")})


@pytest.mark.parametrize("form", EDGE_LISTS)
def test_an_edge_list_is_not_taken_for_anything_else(read, form):
    for graph in GRAPHS:
        assert edges(read(EDGE_LISTS[form](graph))) == edges(graph)


@pytest.mark.parametrize("form", OTHERS)
def test_any_other_table_is_read_or_its_advice_works(read, form):
    for graph in GRAPHS:
        found = follow_advice(read, OTHERS[form](graph))
        assert (list(found), edges(found)) == (list(graph), edges(graph))


@pytest.mark.parametrize(
    "write",
    [
        lambda m: text(m),
        lambda m: text(np.triu(m), ","),
        lambda m: text(row[: index + 1] for index, row in enumerate(m)),
        lambda m: text(m + np.eye(len(m)) * 3, "\t"),
        lambda m: text(np.where(np.eye(len(m)), "NA", m), ","),
        lambda m: text(m > 0, ","),
    ],
)
def test_a_matrix_without_labels_counts_from_zero(read, write):
    for graph in GRAPHS[::3]:
        found = read(write(matrix(graph, "weight").to_numpy()))
        assert (list(found), edges(found)) == (list(graph), edges(graph))


@pytest.mark.parametrize(
    ("content", "nodes", "ties"),
    [
        ("% bip\n% 3 3 2\n1 1\n1 2\n2 1\n", [1, 2, 3, 4, 5], [(1, 4), (1, 5), (2, 4)]),
        ("% bip\n1 7\n1 8\n", [1, 7, 8], [(1, 7), (1, 8)]),
        ("% sym\n% 2 4 4\n1 2\n2 3\n", [1, 2, 3, 4], [(1, 2), (2, 3)]),
        ("1,1,0,0\n0,1,0,1\n", range(6), [(0, 2), (0, 3), (1, 3), (1, 5)]),
        (",U,V,W\np,1,0,1\nq,0,0,1\n", "pqUVW", ["pU", "pW", "qW"]),
        (",U,V,W\np,1,0,1\nq,0,0,1\nr,0,1,0\n", "pqrUVW", ["pU", "pW", "qW", "rV"]),
        ("5 3\n0 1\n1 2\n2 0\n", range(5), [(0, 1), (1, 2), (0, 2)]),
        ("3 3\n1 2\n2 3\n3 1\n", [1, 2, 3], [(1, 2), (2, 3), (1, 3)]),
        ("4 4 2\n1 2\n2 3\n", [1, 2, 3, 4], [(1, 2), (2, 3)]),
        ("4\n0 1\n2 3\n", range(4), [(0, 1), (2, 3)]),
        ("3 2\n1 2\n1 3\n", [1, 2, 3], [(1, 2), (2, 3), (1, 3)]),
        ("# id, source, target\n9,1,2\n8,1,3\n", [1, 2, 3], [(1, 2), (1, 3)]),
        ("# Format: source target\n1 2 9\n1 3 8\n", [1, 2, 3], [(1, 2), (1, 3)]),
        ("# my class\np q\nq r\n", "pqr", ["pq", "qr"]),
        ("time,who,whom\n1,q,p\n2,q,r\n", "pqr", ["pq", "qr"]),
        ("from to\n1 p q\n2 p r\n", "pqr", ["pq", "pr"]),
        ("(0, 1) (1, 1) {}\n(1, 1) (2, 1) {}\n", ["(0, 1)", "(1, 1)", "(2, 1)"], None),
        ("p pp q r\ns\n", "pqrs", ["pq", "pr"]),
    ],
)
def test_what_a_table_says_of_itself_is_heeded(read, content, nodes, ties):
    graph = read(content, "network.sif" if " pp " in content else "network")
    assert list(graph) == list(nodes)
    assert edges(graph) == pairs(*(ties or [nodes[:2], nodes[1:]]))


def test_columns_are_found_by_name_in_a_comment_and_past_row_names(read):
    assert edges(read("# n,who,whom\n5,1,2\n", columns=["who", "whom"])) == pairs((1, 2))
    by_r = '"who" "whom"\n"1" 5 6\n"2" 6 7\n'
    for columns in ["who", "whom"], [2, 3]:
        assert edges(read(by_r, columns=columns)) == pairs((5, 6), (6, 7))


def test_a_star_under_the_headings_of_a_survey_is_no_table_of_nodes(read):
    assert edges(read("name,friend\np,q\nr,q\n", header=True)) == pairs("pq", "rq")


def test_a_two_mode_list_that_does_not_say_so(read):
    graph = read("1 1\n2 1\n", format="two_mode_list")
    assert edges(graph) == pairs((1, 3), (2, 3))


@pytest.mark.parametrize(
    ("content", "cause", "options", "n_nodes", "n_edges"),
    [
        ("1 2 3\n2 3 4\n3 4 5\n4 5 1\n5 1 2\n", "adjacency list", {"format": "adjlist"}, 5, 10),
        ("1 2\n2 3\n1 3 4\n4 2\n", "its neighbours", {"format": "adjacency_list"}, 4, 5),
        (",U,V,W\np,2,0,0\nq,0,3,5\n", "two kinds", {"format": "two_mode_matrix"}, 5, 3),
        ("5 4\n1 2\n2 3\n3 4\n3 5\n", "numbers of nodes", {"header": True}, 5, 4),
        ("5 4\n1 2\n2 3\n3 4\n3 5\n", "numbers of nodes", {"header": False}, 5, 5),
        ("7,p,q\n3,q,r\n5,r,p\n", "columns 2 and 3", {"columns": [2, 3]}, 3, 3),
        ("from to\n1 5 6\n2 6 7\n", "one cell short", {"columns": [2, 3]}, 3, 2),
    ],
)
def test_a_doubt_is_refused_until_an_option_settles_it(
    read, content, cause, options, n_nodes, n_edges
):
    with pytest.raises(ValueError, match=cause):
        read(content)
    graph = read(content, **options)
    assert (len(graph), graph.number_of_edges()) == (n_nodes, n_edges)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("ID;Label\n1;Jo\n2;Al\n3;Vi\n", "table of nodes"),
        ("id,label,group\n1,Jo,a\n2,Al,a\n3,Vi,b\n", "table of nodes"),
        ("name,sex\nJo,f\nAl,m\nVi,f\n", "table of nodes"),
        ("id,age\n1,2\n2,3\n3,3\n", "table of nodes"),
        ("Jo,9\nAl,9\nVi,8\n", "header or an edge|table of nodes"),
        ("610\t2A\tF\n611\t2A\tM\n612\t2B\tM\n", "table of nodes"),
        ("# index, name\n0,Jo\n1,Al\n", "table of nodes"),
        (",p,q,p\np,0,1,0\nq,1,0,1\n", "'p' is empty or repeated"),
        (",p,q,Total\np,0,1,1\nq,1,0,1\nTotal,1,1,2\n", "looks like totals"),
        (",p,q,r\np,0,#REF!,0\nq,1,0,1\nr,0,1,0\n", "line 2: '#REF!' is no number"),
        (",U,V,W,note\np,0,1,0,new\nq,1,0,1\nr,0,1,1\n", "line 2 has 'new'"),
        ("0,1,0\n1,0,yes\n0,1,0\n", "line 2 has 'yes'"),
    ],
)
def test_a_table_that_no_option_would_mend_is_offered_none(read, content, cause):
    with pytest.raises(ValueError, match=cause) as error:
        read(content)
    assert "--network-columns" not in str(error.value)
    assert "--network-format" not in str(error.value)


def test_a_misspelt_label_makes_no_new_node(read):
    with pytest.raises(ValueError, match="row 'Rae' has no column"):
        read(",Jo,Al,Ray\nJo,0,1,0\nAl,1,0,1\nRae,0,1,0\n")


def test_a_matrix_that_is_named_one_is_checked(read):
    for content, cause in ("0,1,0\n1,0,1\n", "two_mode_matrix"), ("0,1\n1,yes\n", "'yes'"):
        with pytest.raises(ValueError, match=cause):
            read(content, format="adjacency_matrix", header=False)


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("1 2 {'weight': 3}\n", "weights are not used"),
        ("0,2,0\n2,0,1\n0,1,0\n", "weights are not used"),
        ("# Nodes: 9 Edges: 8\n1 2\n", "has 8 edges, but lists 1"),
        ("% sym\n% 8 9 9\n1 2\n", "has 8 edges, but lists 1"),
        ("20 5 6\n40 6 7\n60 5 7\n", "looks like a time"),
    ],
)
def test_what_is_unused_or_guessed_is_reported(read, caplog, content, notice):
    read(content)
    assert notice in caplog.text


@pytest.mark.parametrize("late", ["007 1", "+7 1", "x7 1", "1234567890123456789 1"])
def test_a_name_far_down_a_list_of_numbers_stays_a_name(read, late):
    graph = read(text((i, i + 1) for i in range(1, 500)) + late)
    assert list(graph) == [*range(1, 501), late.split()[0]]


@pytest.mark.parametrize(("late", "cause"), [("7,", "lacks a node"), ("7,8,9", "3 cells")])
def test_a_fault_far_down_is_found_on_its_line(read, late, cause):
    rows = text(((i, i + 1) for i in range(500)), ",")
    with pytest.raises(ValueError, match=f"line 1006: .*{cause}"):
        read(f'source,target\n{rows}\n# more\n"p\nq",1\n{rows}{late}\n1,2\n')
