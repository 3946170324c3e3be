import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import Game, RationalAgent
from rational_reciprocity.batch.check.inputs import Inputs
from rational_reciprocity.batch.plan import seeds
from rational_reciprocity.batch.plan.sets import all_sets
from rational_reciprocity.batch.read.axes import Range
from rational_reciprocity.parameters import PARAMETERS, Parameter

from .conftest import read_spec

TOML = """\
replicates = 3  # Zoë's choice
[parameters]
game = "snowdrift"
beta = 0.25
R = [3.5, 4.5]
mutation_rate = { start = 0.001, stop = 0.1, count = 3, scale = "log" }
"""
TABLE = """\
R,n_agents,mutation_rate,game,label
4.125,2500,0.001,snowdrift,Zoë
3.5,100,0.01,stag_hunt,b
"""
GERMAN = TABLE.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, name):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        spec = read_spec(path)
        return spec.settings, list(all_sets(spec))

    return read


def values(name, given):
    return [each.parameters[name] for each in all_sets(read_spec({"parameters": {name: given}}))]


def digest(**parameters):
    (only,) = all_sets(read_spec({"parameters": parameters}))
    return only.digest


def test_a_file_spans_its_grid_with_the_last_name_fastest(read):
    found, sets = read(TOML, "scan.toml")
    assert (found.replicates, found.generations, found.burn_in) == (3, 1000, 500)
    assert [(each.parameters["R"], each.parameters["mutation_rate"]) for each in sets] == [
        (R, rate) for R in (3.5, 4.5) for rate in (0.001, 0.01, 0.1)
    ]
    assert {(each.parameters["S"], each.parameters["beta"]) for each in sets} == {(1, 0.25)}


@pytest.mark.parametrize(
    "content",
    [
        *(TOML.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        TOML.replace("\n", " \r\n\r\n"),
        TOML.upper(),
        TOML.replace(" = ", "\xa0=  "),
        "My second scan\n" + TOML,
        f"```toml\n{TOML}```\n",
        TOML.replace("0.25", "0,25").replace("[3.5, 4.5]", "[3,5; 4,5]"),
        TOML.replace("0.001, stop = 0.1", "0,001, stop = 0,1"),
        TOML.replace('"snowdrift"', "“Snowdrift”"),
        TOML.replace("[3.5, 4.5]", '"3.5:4.5:2"'),
    ],
)
def test_toml_reads_the_same_however_it_was_saved(read, content):
    assert read(content, "other.toml") == read(TOML, "scan.toml")


def test_a_table_gives_one_set_per_row(read):
    _, sets = read(TABLE, "sets.csv")
    found = [(s.label, s.parameters["R"], s.parameters["width"], s.parameters["T"]) for s in sets]
    assert found == [("Zoë", 4.125, 50, 5), ("b", 3.5, 10, 2)]


@pytest.mark.parametrize(
    "content",
    [
        *(TABLE.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        TABLE.replace("\n", ",,\r\n,,,,\r\n"),
        TABLE.replace(",", " , "),
        TABLE.replace(",", "\t"),
        TABLE.replace(",", "  "),
        TABLE.replace("R,n_agents", "r,N Agents").replace("stag_hunt", "Stag Hunt"),
        TABLE.replace("0.001", "0.1%").replace("2500", '"2,500"'),
        TABLE.replace("label", "label,Notes").replace("Zoë", 'Zoë,"two\nlines"'),
        "Sets for R, spring\n\n" + TABLE,
        GERMAN,
        "sep=;\n" + GERMAN.replace("2500", "2.500"),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    assert read(content, "other.csv") == read(TABLE, "sets.csv")


@pytest.mark.parametrize("content", ["R;n_agents\n3,5;10.000\n", 'R,n_agents\n3.5,"10,000"\n'])
def test_other_numbers_show_which_mark_groups_thousands(read, content):
    (only,) = read(content, "sets.csv")[1]
    assert (only.parameters["R"], only.parameters["n_agents"]) == (3.5, 10_000)


def test_a_structure_may_be_a_file(read, tmp_path):
    (tmp_path / "ring.csv").write_text("1,2\n2,3\n3,1\n")
    _, sets = read('[parameters]\nstructure = ["lattice", "ring.csv"]\n', "scan.toml")
    assert [each.parameters["n_agents"] for each in sets] == [10_000, 3]


def test_one_column_may_have_decimal_commas(read):
    assert [each.parameters["R"] for each in read("R\n3,5\n4\n", "R.csv")[1]] == [3.5, 4]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.toml", "", "sets nothing"),
        ("a.toml", "seed 5\n", "line 1"),
        ("a.toml", "[parameters]\ngame = snowdrift\n", 'line 2.*name = "text"'),
        ("a.toml", "generations = 10,000\n", "line 1"),
        ("a.toml", "[parameters]\nR = [3,5, 4,5]\n", "line 2.*decimal commas"),
        ("a.toml", "replicate = 2\n", "Did you mean 'replicates'"),
        ("a.toml", "R = 2\n", r"Put it under \[parameters\]"),
        ("a.toml", "[parameters]\nseed = 2\n", r"Put it above \[parameters\]"),
        ("a.toml", "[parameters]\nR = 2\nr = 3\n", "R and r set the same"),
        ("a.toml", "[parameters]\nbeta = [1, -1]\n", "parameters.beta.*not -1"),
        ("a.toml", "[parameters]\nR = []\n", "parameters.R.*empty"),
        ("a.toml", "[parameters]\nR = {start=1, stop=2}\n", "parameters.R.*no count"),
        ("a.toml", '[parameters]\nR = "0:1:3:log"\n', "parameters.R.*above 0"),
        ("a.toml", "[parameters]\nn_agents = [16, 17]\n", "at n_agents = 17.*square"),
        ("a.toml", "[parameters]\nn_bins = [16, 17]\n", "single value"),
        ("a.toml", "[parameters]\ncollect_every = 0\n", "nothing to average"),
        ("a.toml", "[parameters]\ncollect_reciprocity = True\n", "record = "),
        ("a.toml", '[parameters]\nnetwork = "none.csv"\n', "Cannot read.*none.csv"),
        ("a.toml", '[parameters]\nagent_type = "none.py:A"\n', "Cannot load.*none.py"),
        ("a.toml", '[parameters]\nengine = "agents"\nn_agents = 4e6\n', "too many"),
        ("a.toml", "generations = 5\nburn_in = 6\n", "Lower burn_in"),
        ("a.toml", "generations = 1e8\n", "Raise collect_every to 50 "),
        ("a.csv", "R,betta\n1,2\n", "line 1.*Did you mean 'beta'"),
        ("a.csv", "R,beta\n1,2\n\n3,5,2\n", "line 4: 3 cells under 2"),
        ("a.csv", "R,beta\n#DIV/0!,2\n", "line 2.*DIV"),
        ("a.csv", "R,n_agents\n1.5,100.000\n", "line 2.*decimals or thousands"),
        ("a.csv", "R;n_agents\n1;10.000\n", "line 2.*decimals or thousands"),
        ("a.csv", "R;beta\n1.500;0,5\n", "line 2.*decimals or thousands"),
        ("a.csv", "S,fitness\n1,linear\n-1,linear\n", "line 3: Linear fitness"),
        ("a.csv", "label,R\na,1\nTotal,1\n", "line 3.*totals"),
        ("a.csv", "R,r\n1,2\n", "two columns"),
        ("a.csv", "R,threads\n1,2\n", "line 2.*outside the table"),
        ("a.csv", "3,4\n1,2\n", "needs a header"),
    ],
)
def test_a_mistake_names_the_file_the_place_and_the_fix(read, name, content, message):
    with pytest.raises(ValueError, match=f"{name}.*{message}"):
        read(content, name)


def test_rows_are_crossed_with_the_grid_and_blank_cells_are_defaults():
    table = pd.DataFrame({"R": [2, np.nan], "n_agents": [np.nan, 16]})
    spec = read_spec({"table": table, "parameters": {"beta": np.array([1, 2])}})
    found = [tuple(each.parameters[n] for n in spec.varied) for each in all_sets(spec)]
    assert found == [(2, 10_000, 1), (2, 10_000, 2), (4.1, 16, 1), (4.1, 16, 2)]
    with pytest.raises(ValueError, match=r"table\[0\]: R is set both"):
        read_spec({"table": table, "parameters": {"R": 1}})


def test_ranges_give_the_numbers_one_would_type():
    assert values("R", "3:5:21") == [tenths / 10 for tenths in range(30, 51)]
    assert values("S", "-0.3:0.3:7") == [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]
    assert values("beta", "1e-4:10:6:log") == [1e-4, 1e-3, 0.01, 0.1, 1, 10]
    assert values("n_agents", "100:1000000:3:log") == [100, 10_000, 1_000_000]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(1, 999), st.integers(1000, 9999), st.integers(2, 12), st.booleans())
def test_a_finer_range_keeps_the_values_of_a_coarser_one(low, high, count, is_log):
    low, high, scale = low / 100, high / 100, "log" if is_log else "linear"
    coarse = values("R", f"{low}:{high}:{count}:{scale}")
    assert coarse == pytest.approx((np.geomspace if is_log else np.linspace)(low, high, count))
    assert values("R", f"{low}:{high}:{3 * count - 2}:{scale}")[::3] == coarse


@pytest.mark.parametrize(
    "parameters", [dict.fromkeys("RSTP", "0:1:1000000"), {"R": range(10**30)}, {"R": "0:1:1e12"}]
)
def test_a_huge_grid_is_refused_before_it_is_expanded(parameters, monkeypatch):
    monkeypatch.setattr(Range, "__iter__", lambda _: pytest.fail("A range was expanded."))
    monkeypatch.setattr(Inputs, "check", lambda *_: pytest.fail("A value was checked."))
    with pytest.raises(ValueError, match="1,000,000"):
        read_spec({"parameters": parameters})


def test_the_same_parameters_have_the_same_name_however_they_are_given():
    plain = digest()
    assert digest(R=4.1, S=-0.0, beta="0.5", width=100, height=100) == plain
    assert digest(game=Game(4.1, 0, 5, 1), agent_type=RationalAgent) == plain
    assert digest(engine="agents", threads=2, collect_every=5, n_bins=3) == plain
    ring = nx.cycle_graph(5)
    assert digest(structure=nx.relabel_nodes(ring, str)) == digest(structure=ring)
    assert digest(structure=nx.path_graph(5)) != digest(structure=ring)


@pytest.mark.parametrize("name", seeds.MODEL_PARAMETERS)
def test_every_model_parameter_can_vary_and_changes_the_name(name):
    parameter = PARAMETERS[name]
    listed = list(parameter.choices) or ([4, 16] if parameter.kind is int else [0.25, 0.75])
    parameters = {"n_agents": 64, name: [16, 64] if name == "n_agents" else listed}
    parameters |= {"structure": "well_mixed"} if name == "assortment" else {}
    sets = list(all_sets(read_spec({"parameters": parameters})))
    assert [each.parameters[name] for each in sets] == parameters[name]
    assert len({each.digest for each in sets}) == len(sets)


def test_a_new_parameter_at_its_default_changes_no_seed(monkeypatch):
    from rational_reciprocity.parameters import Parameters

    before = digest(R=3)
    monkeypatch.setitem(PARAMETERS, "luck", Parameter(0.5, name="luck", group="evolution"))
    monkeypatch.setattr(seeds, "MODEL_PARAMETERS", [*seeds.MODEL_PARAMETERS, "luck"])
    resolved = Parameters.create(R=3)
    assert seeds.set_digest({"R": 3.0, "luck": 0.5}, resolved) == before
    assert seeds.set_digest({"R": 3.0, "luck": 0.6}, resolved) != before


@pytest.mark.parametrize(
    ("parameters", "start"),
    [
        ({"beta": -1}, "beta must be"),
        ({"beta": "-1:1:3"}, "beta must be"),
        ({"beta": []}, "beta: The list is empty"),
        ({"threads": [1, 2]}, "threads does not change"),
        ({"game": "chess"}, "Unknown game 'chess'"),
    ],
)
def test_an_error_names_its_parameter_once(parameters, start):
    with pytest.raises(ValueError, match=f"^{start}"):
        read_spec({"parameters": parameters})
