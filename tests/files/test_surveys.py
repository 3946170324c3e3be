"""Tables with a row for every pair, relations, UCINET's DL, and the advice of refusals."""

import itertools
import json
import re

import networkx as nx
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from rational_reciprocity import load_scan
from rational_reciprocity.cli import main

from .conftest import edges, pairs

CLASS = nx.gnm_random_graph(22, 30, seed=1)
CLASS.add_node(22)  # nobody's friend
RING = nx.cycle_graph(range(1, 7))


def same(found, graph):
    return set(found) == set(graph) and edges(found) == edges(graph)


def survey(graph, header="ego,alter,tie", no="0", yes="1", choose=itertools.permutations):
    rows = [f"{a},{b},{yes if graph.has_edge(a, b) else no}" for a, b in choose(graph, 2)]
    return "\n".join([header, *rows] if header else rows) + "\n"


def follow_advice(read, text, name="network.csv"):
    """Read a file, adding the first option that each refusal names."""
    options = {}
    for _ in range(4):
        try:
            return read(text, name, **options), options
        except ValueError as error:
            option, value = re.search(r"--network-(\w+) (\w+)", str(error)).groups()
            options[option] = {"yes": True}.get(value, value)
    raise AssertionError(f"The advice goes round in circles: {options}")


@pytest.mark.parametrize("choose", [itertools.permutations, itertools.combinations])
@pytest.mark.parametrize("header", ["ego,alter,tie", "a,b,weight", ""])
@pytest.mark.parametrize(
    ("no", "yes"), [("0", "1"), ("0.0", "2.5"), ("FALSE", "TRUE"), ("NA", "1")]
)
def test_a_survey_asks_for_its_tie_and_the_advice_gives_the_class(read, choose, header, no, yes):
    found, options = follow_advice(read, survey(CLASS, header, no, yes, choose))
    assert "tie" in options
    assert same(found, CLASS)


@pytest.mark.parametrize(("no", "yes"), [("", "1"), ("", "x"), ("no", "Yes")])
def test_blanks_and_words_are_answers_too(read, no, yes):
    found, options = follow_advice(read, survey(CLASS, no=no, yes=yes))
    assert options == {"tie": "tie"}
    assert same(found, CLASS)


@pytest.mark.parametrize("header", ["ego,alter,befreundet", ""])
@pytest.mark.parametrize(
    ("no", "yes"),
    [("nein", "ja"), ("нет", "да"), ("2", "1"), ("-1", "1"), ("NA", "Freund"), ("no", "a friend")],
)
def test_a_survey_in_any_words_asks_for_the_answer_that_is_a_tie(read, header, no, yes):
    text = survey(CLASS, header, no, yes)
    with pytest.raises(ValueError, match=f"where ANSWER lists those of .*'{yes}'") as refusal:
        read(text)
    option = re.search(r"--network-tie (\w+=ANSWER)", str(refusal.value))[1]
    assert same(read(text, tie=option.replace("ANSWER", yes)), CLASS)


MEETINGS = (
    'ego,alter,meets\n1,2,daily\n1,3,never\n1,4,never\n2,3,Weekly\n2,4,"no, never"\n3,4,daily\n'
)


@pytest.mark.parametrize(
    ("tie", "ties"),
    [
        ("meets=DAILY", [(1, 2), (3, 4)]),
        ("3 = daily, weekly", [(1, 2), (2, 3), (3, 4)]),
        ("meets=no, never", [(2, 4)]),
        ('meets=weekly,"no, never"', [(2, 3), (2, 4)]),
    ],
)
def test_several_answers_may_be_ties(read, tie, ties):
    assert edges(read(MEETINGS, tie=tie)) == pairs(*ties)
    assert len(read(MEETINGS, tie=tie)) == 4


def test_a_heading_may_have_an_equals_sign(read):
    text = survey(RING, "ego,alter,friend (1=yes)")
    assert same(read(text, tie="friend (1=yes)"), RING)
    assert same(read(text, tie="friend (1=yes)=1"), RING)


def test_codes_that_are_all_taken_for_ties_get_a_warning(read, caplog):
    assert same(read(survey(RING, no="2"), tie="tie"), nx.complete_graph(RING))
    assert "If they are codes, give --network-tie tie=ANSWER" in caplog.text


def test_a_typing_error_that_hides_a_small_survey_leaves_a_warning(read, caplog):
    read(survey(RING, no="nein", yes="ja").replace("1,2,ja", "11,2,ja"))
    assert "If it is a survey, add --network-tie tie=ANSWER" in caplog.text


def test_words_beside_few_pairs_need_no_option(read):
    rows = [f"{a},{b},{'kin' if a % 2 else 'work'}" for a, b in RING.edges]
    assert same(read("\n".join(["source,target,kind", *rows])), RING)


def test_a_survey_of_two_classes_with_absent_pupils_and_its_ties_first(read):
    other = nx.relabel_nodes(nx.gnm_random_graph(40, 300, seed=2), lambda node: node + 100)
    rows = (survey(CLASS, "") + survey(other, "")).split()
    rows = [row for row in rows if not row.startswith(("3,", "104,"))]
    text = "\n".join(["ego,alter,help", *sorted(rows, key=lambda row: row.endswith("0"))])
    assert same(follow_advice(read, text)[0], nx.union(CLASS, other))


def test_the_nodes_and_the_tie_may_stand_anywhere(read):
    listed = enumerate(itertools.permutations(RING, 2))
    rows = [f"{i},{int(RING.has_edge(a, b))},{a},{b},0.25" for i, (a, b) in listed]
    text = "\n".join([",y,i_ID,j_ID,kin", *rows])
    with pytest.raises(ValueError, match=r"tie: --network-tie y \(tie=\"y\"\)\. If"):
        read(text, columns=["i_ID", "j_ID"])
    for tie in "Y", 2, "2":
        assert same(read(text, columns=["i_ID", "j_ID"], tie=tie), RING)


def test_all_keeps_every_row(read):
    assert same(read(survey(RING), tie="all"), nx.complete_graph(RING))


@pytest.mark.parametrize(
    ("text", "tie", "message"),
    [
        (survey(RING, no="-9"), "tie", "line 3: it is unclear whether '-9' is a tie"),
        (survey(RING, no="none"), "tie", "whether 'none' is a tie"),
        (survey(RING, no="nein", yes="ja"), "tie", "tie=ANSWER.*'ja', 'nein'"),
        (MEETINGS, "meets=often", "no row has the answer 'often'.*'daily', 'never'"),
        (MEETINGS, "meets=", "COLUMN=ANSWER"),
        (survey(RING), "help", "no column 'help'"),
        (survey(RING), "ego", "column 1 holds nodes"),
        (survey(RING, yes="0"), "tie", "has no edges"),
        (survey(RING), True, "tie must be one name or number"),
        ('{"nodes": [], "links": [[1, 2]]}', "help", "cannot pick 'help' from json"),
    ],
)
def test_a_tie_that_is_unclear_is_refused(read, text, tie, message):
    with pytest.raises(ValueError, match=message):
        read(text, tie=tie)


@pytest.mark.parametrize(
    "write",
    [
        nx.write_weighted_edgelist,
        nx.write_edgelist,
        nx.write_gml,
        nx.write_graphml,
        nx.write_gexf,
        nx.write_pajek,
        lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="links"))),
    ],
)
@pytest.mark.filterwarnings("ignore:.*attribute")
def test_elsewhere_a_weight_of_zero_is_an_edge_and_is_counted(read, tmp_path, caplog, write):
    graph = nx.cycle_graph(12)
    nx.set_edge_attributes(graph, {e: 0.0 if e[0] < 2 else 1.5 for e in graph.edges}, "weight")
    write(graph, tmp_path / "written")
    assert same(read((tmp_path / "written").read_text(), "ring.txt"), graph)
    assert "still an edge; there are 3 such" in caplog.text


def test_a_complete_graph_without_zeros_needs_no_option(read, caplog):
    rows = [f"{i},{a},{b},2" for i, (a, b) in enumerate(itertools.combinations(RING, 2))]
    assert same(read("\n".join([",source,target,weight", *rows])), nx.complete_graph(RING))
    assert "still an edge" not in caplog.text


PAJEK = '*Vertices 4\n1 "a"\n2 "b"\n3 "c"\n4 "d"\n'
RELATIONS = [
    PAJEK + '*Edges :1 "help"\n1 2\n2 3\n*Arcslist :2 "quarrel"\n4 1 3\n',
    PAJEK + '*Arcs :1 "help"\n*Arcs :2 "quarrel"\n*Arcs\n1: 1 2\n2: 1 4\n1: 2 3 5\n2: 3 4\n',
    "dl n=4 nm=2\nlabels:\na,b,c,d\nmatrix labels:\nhelp,quarrel\ndata:\n"
    "0 1 0 0\n0 0 1 0\n0 0 0 0\n0 0 0 0\n\n0 0 0 1\n0 0 0 0\n0 0 0 1\n0 0 0 0\n",
    "DL\nN=4 NM=2\nFORMAT = EDGELIST1\nLABELS EMBEDDED\nLEVEL LABELS:\nhelp\nquarrel\nDATA:\n"
    "a b 1\nb c 2\na c 0\n!\na d\nc d\n",
]


@pytest.mark.parametrize("text", RELATIONS)
def test_the_tie_picks_one_relation(read, caplog, text):
    assert edges(read(text, tie="Help")) == pairs("ab", "bc")
    assert edges(read(text, tie=2)) == pairs("ad", "cd")
    assert set(read(text, tie=2)) == set("abcd")
    assert "joined" not in caplog.text
    assert edges(read(text)) == pairs("ab", "bc", "ad", "cd")
    assert "joined the relations 1 help, 2 quarrel" in caplog.text
    with pytest.raises(ValueError, match=r"no single relation 'love'.*1 help, 2 quarrel"):
        read(text, tie="love")


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(3, 12), st.integers(0, 1000), st.booleans())
def test_every_layout_of_dl_gives_the_graph_that_was_written(read, n, seed, is_labelled):
    graph = nx.gnm_random_graph(n, n - 1, seed=seed)
    names = [f"p{node}" if is_labelled else node + 1 for node in graph]
    matrix = nx.to_numpy_array(graph, dtype=int)

    def lines(rows):
        return "\n".join(" ".join(map(str, row)) for row in rows)

    bodies = {
        "fullmatrix": lines(np.array_split(matrix.ravel(), n + 2)),  # rows may wrap
        "FULLMATRIX DIAGONAL ABSENT": lines(np.delete(row, i) for i, row in enumerate(matrix)),
        "edgelist1": lines((a + 1, b + 1, 2.5) for a, b in graph.edges),
        "nodelist1": lines((a + 1, *(b + 1 for b in graph[a])) for a in graph),
    }
    labels = f"labels:\n{','.join(names)}\n" if is_labelled else ""
    texts = [f"dl n={n} format={key}\n{labels}data:\n{body}\n" for key, body in bodies.items()]
    framed = lines([names, *([name, *row] for name, row in zip(names, matrix, strict=True))])
    listed = lines((names[a], *(names[b] for b in graph[a])) for a in graph)
    texts += [
        f"DL N = {n}\nROW LABELS EMBEDDED\nCOL LABELS EMBEDDED\nDATA:\n{framed}",
        f"dl n {n}, format = nodelist1\nlabels embedded:\ndata:\n{listed}",
    ]
    for text in texts:
        assert same(read(text, "class.dat"), nx.relabel_nodes(graph, dict(enumerate(names))))


LISTED = "dl n={} format=edgelist1 labels embedded data:\nann bo\nBo cy\ncy ANN\n"
FRAMED = "dl n=3 {} labels embedded data:\nann bo cy\nAnn {}\nBO {}\nCy {}\n"
COLUMNS = "dl {}\nrow labels:\nann,bo,cy\ncolumn labels:\n{}\ndata:\n{}\n"
ONE_CELL = "0 1 0\n0 0 0\n0 0 0"


@pytest.mark.parametrize(
    ("text", "n_nodes", "ties"),
    [
        (LISTED.format(3), 3, ["ann bo", "bo cy", "ann cy"]),
        (LISTED.format(7), 7, ["ann bo", "bo cy", "ann cy"]),
        (FRAMED.format("", "0 1 0", "1 0 1", "0 1 0"), 3, ["ann bo", "bo cy"]),
        (FRAMED.format("diagonal absent", "1 0", "1 1", "0 1"), 3, ["ann bo", "bo cy"]),
        ("dl n=2 labels embedded data:\na A\na 0 1\nA 0 0\n", 2, ["a A"]),
        (COLUMNS.format("n=3", "bo,cy,ann", ONE_CELL), 3, ["ann cy"]),
        (COLUMNS.format("nr=3 nc=3", "BO,CY,ANN", ONE_CELL), 3, ["ann cy"]),
        (COLUMNS.format("n=3 format=edgelist1", "bo,cy,ann", "1 2"), 3, ["ann cy"]),
        (COLUMNS.format("n=3", "ann,b,c", ONE_CELL), 3, ["ann bo"]),
    ],
)
def test_labels_of_dl_match_in_any_case_and_order(read, text, n_nodes, ties):
    assert (len(read(text)), edges(read(text))) == (n_nodes, pairs(*map(str.split, ties)))


def test_dl_asks_about_case_if_its_size_counts_both_spellings(read, caplog):
    found, options = follow_advice(read, LISTED.format(5))
    assert (options, len(found.edges), nx.triangles(found, "bo")) == ({"case": "ignore"}, 3, 1)
    assert set(read(LISTED.format(5), case="keep")) == {"ann", "bo", "Bo", "cy", "ANN"}
    assert "no effect" not in caplog.text


def test_dl_says_so_if_it_takes_unlike_columns_for_its_rows(read, caplog):
    assert edges(read(COLUMNS.format("n=3", "x,y,z", ONE_CELL))) == pairs(("ann", "bo"))
    assert "write nr and nc" in caplog.text


def test_a_dl_matrix_of_two_modes(read):
    text = "dl nr=2, nc=3\nrow labels:\nAnn Lee\nBo\ncolumn labels:\nx,y,z\ndata:\n1 1 0\n0 1 0\n"
    assert edges(read(text)) == pairs(("Ann Lee", "x"), ("Ann Lee", "y"), ("Bo", "y"))
    assert len(read(text)) == 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dl n=3\ndata:\n0 1 0\n1 0 1\n", "6 cells, where one matrix takes 9"),
        ("dl n=2 nm=2\ndata:\n0 1\n1 0\n", "1 sets of data, but announces 2"),
        ("dl n=2 format=edgelist1\ndata:\n1 3\n", "'3' is not among its 2 nodes"),
        ("dl n=2\nlabels:\na b c\ndata:\n0 1\n1 0\n", "3 labels, but announces 2"),
        ("dl n=2\ndata:\n0 one\n1 0\n", "'one' is no number"),
        ("dl n=3 format=lowerhalf\ndata:\n0\n1 0\n1 1 0\n", "lowerhalf.*as a full matrix"),
        (COLUMNS.format("n=3", "bo,x,y", ONE_CELL), "some of the labels of its rows"),
        (COLUMNS.format("n=3 diagonal absent", "bo,cy,ann", "1 0\n0 0\n0 0"), "no diagonal"),
        ("dl n=2 diagonal absent labels embedded\ndata:\na b\nc 1\nd 1\n", "row 'c' needs one"),
        ("dl n=99999999\ndata:\n", "the limit"),
    ],
)
def test_broken_dl_is_refused(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_a_first_row_of_counts_above_ids_with_gaps(read):
    graph = nx.relabel_nodes(nx.wheel_graph(5), lambda node: 110 * node + 10)
    assert same(read("5 8\n" + "\n".join(nx.generate_edgelist(graph, data=False))), graph)
    graph = nx.relabel_nodes(graph, {10: 8})  # Now the first row could be an edge.
    found, options = follow_advice(
        read, "5 8\n" + "\n".join(nx.generate_edgelist(graph, data=False))
    )
    assert options == {"header": True}
    assert same(found, graph)


@pytest.mark.parametrize("n", [3, 4, 6, 250])
@pytest.mark.parametrize("first", [0, 1, 501])
@pytest.mark.parametrize("diagonal", [0, 1, 4])
def test_a_square_under_a_header_of_numbers(read, n, first, diagonal):
    graph = nx.path_graph(range(first, first + n))
    matrix = nx.to_numpy_array(graph) * 0.5 + diagonal * np.eye(n)
    rows = [list(graph), *matrix]
    text = "\n".join(",".join(f"{cell:g}" for cell in row) for row in rows)
    assert same(follow_advice(read, text)[0], graph)


@pytest.mark.parametrize("options", [{}, {"columns": [1, 2]}])
def test_the_two_header_rows_of_nodexl(read, options):
    text = ",,Visual Properties,,Labels\nVertex 1,Vertex 2,Color,Width,Label\na,b,,,x\nb,c,,,y\n"
    assert edges(read(text, **options)) == pairs("ab", "bc")


def test_a_short_adjacency_list_is_refused_with_its_format(read):
    found, _ = follow_advice(read, "p;q\nq;r;s\nt\nu;p;v;w\n")
    assert (len(found), edges(found)) == (8, pairs("pq", "qr", "qs", "up", "uv", "uw"))


def test_the_unquoted_creator_of_old_gephi(read):
    text = "graph\n[\n  Creator Gephi\n node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]"
    assert edges(read(text)) == pairs((0, 1))


@pytest.mark.parametrize(
    ("text", "advice", "edited"),
    [
        (
            "c a path\np edge 4 2\ne 1 2\ne 2 3\n",
            "replace the top",
            "*Vertices 4\n*Edges\n 1 2\n 2 3\n",
        ),
        (
            "1\n2\n3\n4\n#\n1 2\n2 3\n".replace("\n", " \n", 4),
            "in place of the #",
            "*Vertices 4\n1 \n2 \n3 \n4 \n*Edges\n1 2\n2 3\n",
        ),
    ],
)
def test_the_edits_that_are_advised_keep_lone_nodes(read, text, advice, edited):
    with pytest.raises(ValueError, match=advice):
        read(text)
    assert (len(read(edited)), edges(read(edited))) == (4, pairs((1, 2), (2, 3)))


def test_the_advice_for_metis(read):
    rows = ["2 3 4", "1 3", "1 2", "1"]
    with pytest.raises(ValueError, match=r"METIS.*format adjacency_list"):
        read("\n".join(["4 4", *rows]))
    edited = "\n".join(f"{node} {row}" for node, row in enumerate(rows, 1))
    assert edges(read(edited, format="adjacency_list")) == pairs((1, 2), (1, 3), (1, 4), (2, 3))


def test_recipes_and_manifests_record_the_tie(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "class.csv").write_text(survey(CLASS))
    flags = ["--network", "class.csv", "--generations", "3", "--network-tie"]
    assert main(["run", *flags, "tie", "--out", "run.csv"]) == 0
    assert main(["repeat", "run.csv"]) == 0
    assert capsys.readouterr().out.count("23 nodes, 30 edges") == 2
    assert main(["scan", *flags, "tie", "--out", "scan", "--workers", "1"]) == 0
    recorded = load_scan("scan").manifest["networks"]
    assert list(recorded.values()) == [{"file": "class.csv", "options": {"tie": "tie"}}]

    # Release 0.2.0 read every row as an edge, and its recipes have no such option.
    assert main(["run", *flags, "all", "--out", "old.csv"]) == 0
    recipe = json.loads((path := tmp_path / "old.csv.recipe.json").read_text())
    recipe["version"], recipe["network"]["options"] = "0.2.0", {}
    path.write_text(json.dumps(recipe))
    assert main(["repeat", "old.csv"]) == 0


def test_a_recipe_of_0_3_0_repeats_on_a_table_that_now_asks_for_its_tie(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kin.csv").write_text(survey(RING, no="cousin", yes="sibling"))
    flags = ["--network", "kin.csv", "--generations", "3", "--network-tie", "all"]
    assert main(["run", *flags, "--out", "old.csv"]) == 0
    recipe = json.loads((path := tmp_path / "old.csv.recipe.json").read_text())
    recipe["version"], recipe["network"]["options"] = "0.3.0", {}
    path.write_text(json.dumps(recipe))
    assert main(["repeat", "old.csv"]) == 0
