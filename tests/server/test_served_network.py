"""`reciprocity serve --network`: its flags, its limits, and the ways to keep such a run."""

from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import pytest

from rational_reciprocity import ReciprocityModel
from rational_reciprocity.cli import main, starting
from rational_reciprocity.server import launch
from rational_reciprocity.server.settings import Settings

from .conftest import Desk

FAMILIES = nx.florentine_families_graph()
TIED = """
from rational_reciprocity import Parameter, RationalAgent

class Tied(RationalAgent):
    network_tie = Parameter(1.0)
"""


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """Runs the command up to where it would answer visitors. Gives its status and its keywords."""
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(FAMILIES, "families.txt", data=False)
    monkeypatch.setattr(starting, "compiling_ahead", starting.ExitStack)

    def run(flags):
        served = {}

        def prepare(parameters, *_):
            Settings.from_python(**parameters)
            served.update(parameters)
            return SimpleNamespace(run=lambda _: None)

        monkeypatch.setattr(launch, "prepare", prepare)
        return main(["serve", "--port", "0", "--no-browser", *flags.split()]), served

    return run


def test_the_flags_reach_the_reader_and_the_size_is_printed(serve, capsys):
    Path("class.csv").write_text("day,a,b,help\n1,Ann,Bo,1\n1,Bo,Cy,1\n2,Cy,Ann,0\n")
    status, served = serve("--network class.csv --network-columns a,b --network-tie help")
    assert status == 0
    assert sorted(map(sorted, served["structure"].edges)) == [["Ann", "Bo"], ["Bo", "Cy"]]
    assert "class.csv: 3 nodes, 2 edges (edge list)" in capsys.readouterr().out


@pytest.mark.parametrize(
    "flags",
    [
        "--network missing.csv",
        "--network-tie help",
        "--network families.txt --structure lattice",
        "--network families.txt --n-agents 100",
        "--network families.txt --width 5",
        "--network families.txt --assortment 0.5",
        "--network families.txt --network-format picture",
    ],
)
def test_a_mistake_gets_the_error_that_run_gives(serve, capsys, flags):
    assert main(["run", *flags.split()]) == 2
    error = capsys.readouterr().err
    assert serve(flags) == (2, {})
    assert capsys.readouterr().err == error


@pytest.mark.parametrize(
    ("make", "size", "limit"),
    [(nx.path_graph, 10_001, "10,000 agents"), (nx.complete_graph, 317, "50,000 links")],
)
def test_too_large_a_network_is_refused_with_the_limit_and_a_way_out(
    serve, capsys, make, size, limit
):
    nx.write_edgelist(make(size), "large.txt", data=False)
    assert serve("--network large.txt") == (2, {})
    error = capsys.readouterr().err
    assert f"at most {limit}" in error
    assert "Use a part of the network" in error


def test_a_parameter_called_network_tie_keeps_its_flag(serve, capsys):
    Path("tied.py").write_text(TIED)
    status, served = serve("--agent-type tied.py:Tied --network-tie 3")
    assert (status, served["network_tie"]) == (0, 3)
    with pytest.raises(SystemExit, match="0"):
        serve("--agent-type tied.py:Tied --help")


def test_a_link_a_script_and_a_csv_each_repeat_the_run(serve, capsys):
    _, served = serve("--network families.txt --mutation-rate 0.2")
    desk = Desk(**served)
    desk.run(5)
    desk.do("set", {"R": "4.5"})
    desk.run(5)
    model = ReciprocityModel(rng=1, **served)
    model.run(5)
    model.update(R=4.5)
    model.play()
    model.run(5)
    deltas = model.deltas.tolist()
    assert any(deltas)

    visitor = Desk(**served)
    assert not visitor.arrive("open", desk.do("look", link=True)["links"]["shown"])["message"]
    assert visitor.model.deltas.tolist() == deltas

    defined = {}
    exec(desk.do("script")["script"], defined)
    assert defined["model"].deltas.tolist() == deltas

    Path("lab.csv").write_bytes(desk.do("csv")["file"]["content"])
    assert main(["repeat", "lab.csv"]) == 2
    assert "add --network FILE" in capsys.readouterr().err
    assert main(["repeat", "lab.csv", "--network", "families.txt"]) == 0
    assert "It agrees with lab.csv, in 11 saved rows" in capsys.readouterr().out
