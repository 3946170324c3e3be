"""A run comes out the same from its link, its script and its CSV, and after rewinding."""

import io
import json
import random
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stdout
from urllib.parse import parse_qs

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import BoundedAgent, Mix, RationalAgent, ReciprocityModel
from rational_reciprocity.cli import main
from rational_reciprocity.files.changes import MAX_GENERATION, read_agents, write_agents
from rational_reciprocity.parameters import MODEL_PARAMETERS
from rational_reciprocity.parameters.columns import COLUMNS

from .classes import Grump, Mimic, Spiteful, Taxed, Tuned
from .conftest import Desk
from .harness import ROOT

SMALL = {"n_agents": 36, "mutation_rate": 0.1, "rng": 5}


class Gambler(RationalAgent):
    """Each round moves the model's own dice on, so a round too few or too many shows."""

    def cooperation_probability(self, opponent):
        return self.random.random()


class Unseeded(RationalAgent):
    dice = random.Random(1)

    def cooperation_probability(self, opponent):
        return self.dice.random()


LABS = {
    "lattice": SMALL,
    "well_mixed": SMALL | {"structure": "well_mixed", "perception_noise": 0.1},
    "events": SMALL | {"structure": "well_mixed", "updating": "asynchronous", "assortment": 0.3},
    "network": SMALL | {"structure": "small_world"},
    "graph": {"structure": nx.les_miserables_graph(), "initial_delta": np.linspace(0, 1, 77)},
    "bounded": SMALL | {"agent_type": "bounded"},
    "mix": SMALL | {"agent_type": Mix(Mimic, BoundedAgent, Spiteful, shares=[3, 1, 3])},
    "dice": SMALL | {"agent_type": Gambler},
    "model": SMALL | {"model": Taxed, "agent_type": Grump, "tax": 0.5},
}
each_lab = pytest.mark.parametrize("start", LABS.values(), ids=LABS)


def eventful(start):
    """A visitor's 30 generations, with a drag and a stroke while paused and while playing."""
    desk = Desk(**start)
    desk.do("set", {"beta": "1"})
    desk.run(10)
    for reward in ("4.3", "4.6"):
        desk.do("set", {"R": reward})
    desk.run(1)
    desk.do("set", {"R": "4.8"})
    desk.run(9)
    for places in (range(12), range(8, 20)):
        desk.do("paint", {"places": list(places), "value": 0.9})
    desk.do("set", {"game": "snowdrift"})
    desk.run(10)
    return desk


def same_table(one, other):
    pd.testing.assert_frame_equal(one[list(COLUMNS)], other[list(COLUMNS)], check_dtype=False)


def run_script(desk):
    names = {}
    with redirect_stdout(io.StringIO()):
        exec(desk.do("script")["script"], names)
    return names


def test_the_recipe_is_what_the_library_does():
    model = ReciprocityModel(beta=1, **SMALL)
    model.run(10)
    for changes, generations in (({"R": 4.6}, 1), ({"R": 4.8}, 9)):
        model.update(**changes)
        model.play()
        model.run(generations)
    model.deltas[:20] = 0.9
    model.update(game="snowdrift")
    model.play()
    model.run(10)
    desk = eventful(SMALL)
    assert list(desk.model.deltas) == list(model.deltas)
    assert len(desk.session.experiment.recipe.changes) == 4


@each_lab
def test_a_link_gives_the_same_run_in_another_lab(start):
    desk, other = eventful(start), Desk(**start)
    here = desk.do("look", link=True)
    there = other.arrive("open", here["links"]["shown"], link=True)
    assert not there["message"]
    for part in ("frame", "links"):
        assert there[part] == here[part]
    assert there["history"]["marks"] == here["history"]["marks"]
    assert there["state"]["values"] == here["state"]["values"]
    pd.testing.assert_frame_equal(other.table(), desk.table())


@each_lab
def test_the_script_repeats_the_run(start):
    desk = eventful(start)
    names = run_script(desk)
    same_table(names["data"], desk.table())
    for trait, values in desk.model.traits.items():
        np.testing.assert_array_equal(names["model"].traits[trait], values)


@pytest.mark.parametrize("lab", LABS)
def test_the_shell_repeats_the_csv_or_says_what_it_lacks(lab, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    (path := tmp_path / "run.csv").write_bytes(eventful(LABS[lab]).do("csv")["file"]["content"])
    status, error = main(["repeat", str(path)]), capsys.readouterr().err
    if lab == "graph":
        assert status == 2
        assert "Copy as Python" in error
    elif lab in ("mix", "dice", "model"):
        assert status == 2
        files = {"Mimic": "examples/mimics.py", "Gambler": __name__}
        command = re.sub(
            r"FILE.py:(\w+)",
            lambda found: f"{files.get(found[1], 'tests.server.classes')}:{found[1]}",
            error.partition("name it: ")[2],
        )
        assert main(shlex.split(command)[1:]) == 0
        assert "It agrees" in capsys.readouterr().out
    else:
        assert status == 0


def test_the_shell_repeats_a_thinned_run_and_one_that_starts_with_paint(tmp_path, capsys):
    thinned, painted = eventful(SMALL), Desk()
    thinned.run(2_101)
    painted.do("scenario", "chaos")
    painted.run(3)
    for desk in thinned, painted:
        (path := tmp_path / "run.csv").write_bytes(desk.do("csv")["file"]["content"])
        again = str(tmp_path / "again.csv")
        assert main(["repeat", str(path), "--out", again, "--force"]) == 0
        assert f"in {len(desk.table()):,} saved rows" in capsys.readouterr().out
        same_table(pd.read_csv(again, index_col=0).loc[desk.table().index], desk.table())
        assert main(["repeat", again]) == 0  # with the changes, now from the file beside it


@pytest.mark.slow
def test_the_script_runs_by_itself_with_a_class_from_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    desk = eventful(SMALL | {"agent_type": Mimic, "price": 2})
    (script := tmp_path / "run.py").write_text(desk.do("script")["script"], "utf-8")
    assert 'run_path("examples/mimics.py")' in script.read_text("utf-8")
    subprocess.run([sys.executable, "-c", script.read_text("utf-8")], cwd=ROOT, check=True)


def test_the_script_asks_for_a_notebooks_class_and_keeps_text_as_text():
    class Local(Tuned):
        pass

    desk = Desk(agent_type=Local, n_agents=9)
    desk.run(1)
    desk.do("set", {"mode": "=A1"})
    script = desk.do("script")["script"]
    assert "# Define Local first" in script
    exec(script, names := {"Local": Local})
    assert names["model"].mode == "=A1"


@pytest.mark.parametrize("scenario", ["cycles", "bounded"])
def test_a_row_of_the_csv_has_every_parameter(scenario):
    desk = Desk()
    desk.do("scenario", scenario)
    desk.run(30)
    table = desk.table()
    first = table.iloc[0].dropna()
    model = ReciprocityModel(**first.filter(MODEL_PARAMETERS), rng=first.seed)
    model.run(30)
    same_table(model.datacollector.get_model_vars_dataframe(), table)


@pytest.mark.parametrize("generations", [0, 2_100], ids=["whole", "thinned"])
def test_the_csv_holds_the_recipe(generations):
    desk = eventful(SMALL)
    desk.run(generations)
    table = desk.table()
    start = json.loads(table["recipe.start"].iloc[0])
    assert (start["format"], start["model"]) == (1, "ReciprocityModel")
    model = ReciprocityModel(**start["parameters"], rng=start["seed"])
    for change in (each for cell in table["recipe.changes"].dropna() for each in json.loads(cell)):
        model.run(change["generation"] - model.generation)
        if "set" in change:
            model.update(**{change["set"]: change["value"]})
        else:
            model.traits[change["paint"]][read_agents(change["agents"])] = change["value"]
        model.play()
    model.run(table.index[-1] - model.generation)
    assert list(model.deltas) == list(desk.model.deltas)


@each_lab
def test_rewinding_shows_each_generation_as_it_was(start):
    desk, frames = eventful(start), {}
    for _ in range(60):
        frame = desk.do("advance", 1, colouring="payoff")["frame"]
        frames[frame["generation"]] = frame
    whole = desk.table()
    for generation in (80, 31, 77, 50, 49, 89, 90):
        reply = desk.arrive("rewind", generation, colouring="payoff")
        assert (reply["frame"], reply["message"]) == (frames[generation], "")
        assert reply["history"]["now"]["generation"] == 90
        pd.testing.assert_frame_equal(desk.table(), whole.loc[:generation])


def test_going_on_after_a_rewind_drops_the_later_changes():
    desk = eventful(SMALL)
    before = desk.arrive("rewind", 5)
    assert (before["state"]["values"]["R"], len(before["history"]["marks"])) == (4.1, 3)
    assert desk.ask("set", {"R": "x"})["history"]["shown"]  # a refusal drops nothing
    after = desk.do("advance", 1)["history"]
    assert (after["marks"], after["shown"]) == ([], None)
    assert after["run"] != before["history"]["run"]
    desk.run(30)
    model = ReciprocityModel(beta=1, **SMALL)
    model.run(36)
    same_table(desk.table(), model.datacollector.get_model_vars_dataframe())
    assert desk.arrive("rewind", 25)["state"]["values"]["R"] == 4.1


def test_a_model_that_cannot_be_copied_still_rewinds():
    class Busy(ReciprocityModel):
        def __init__(self, **values):
            self.endless = (number for number in range(9))
            super().__init__(**values)

    desk = eventful(SMALL | {"model": Busy})
    whole = desk.table()
    for generation in (28, 12):
        assert not desk.arrive("rewind", generation)["message"]
        pd.testing.assert_frame_equal(desk.table(), whole.loc[:generation])


def test_a_run_that_does_not_repeat_says_so_everywhere():
    desk = eventful(SMALL | {"agent_type": Unseeded})
    link, last = desk.do("look", link=True)["links"]["shown"], desk.do("look")["frame"]
    assert "not the run that was saved" in Desk(agent_type=Unseeded).arrive("open", link)["message"]
    with pytest.raises(AssertionError, match="not the run of the lab"):
        run_script(desk)
    assert "differs from the run" in desk.arrive("rewind", 29)["message"]
    assert desk.arrive("rewind", 30)["frame"] == last


def test_a_model_changed_from_python_is_noticed():
    desk = Desk(**SMALL)
    desk.model.deltas[:] = 1
    desk.run(5)
    assert "changed from Python" in desk.arrive("rewind", 4)["message"]


def test_a_replay_takes_turns_and_can_be_stopped():
    desk = Desk(n_agents=9)
    opened = desk.do("open", f"?v=2&n_agents=9&run.generation={MAX_GENERATION}", link=True)
    assert (opened["replay"]["generation"], "links" in opened) == (0, False)
    turn = desk.do("replay", run=opened["geometry"]["run"])
    assert 0 < turn["replay"]["generation"] < 10**5
    assert "frame" not in turn
    for action, value in (("advance", 1), ("set", {"R": "3"}), ("csv", None), ("rewind", 0)):
        assert "still being replayed" in desk.ask(action, value)["message"]
    stopped = desk.do("stop")
    assert stopped["frame"]["generation"] == turn["replay"]["generation"]
    assert "replay" not in stopped


def test_a_link_carries_the_view_and_is_version_1_without_need():
    desk = Desk(n_agents=9)
    desk.do("set", {"R": "3"})
    usual = desk.do("look", link=True, colouring="personality", speed=60)
    assert usual["links"]["shown"] == "v=1&R=3&n_agents=9&seed=1"
    link = desk.do("look", link=True, colouring="delta", speed="top")["links"]["shown"]
    assert Desk().do("open", link)["view"] == {"colouring": "delta", "speed": "top"}


def test_a_stored_link_of_version_2_opens():
    link = (
        "?v=2&seed=1&run.generation=238&run.check=53e8fac5"
        "&run.changes=eF6LrlZKT81LLUosyczPU7IytDDUUSpOLVGyUgpS0lEqS8wpTVWyMtYzrY0FACNWDN4"
    )
    reply = Desk().arrive("open", link)
    assert (reply["frame"]["generation"], reply["message"]) == (238, "")
    assert reply["history"]["marks"] == [{"generation": 181, "label": "R = 3.5"}]


def test_long_changes_follow_a_hash_where_no_proxy_sees_them():
    desk, places = Desk(), np.random.default_rng(1).choice(10_000, 3_000).tolist()
    link = desk.do("paint", {"places": places, "value": 1}, link=True)["links"]["shown"]
    query, _, fragment = link.partition("#")
    assert (len(query) < 100, list(parse_qs(fragment))) == (True, ["run.changes"])
    assert Desk().arrive("open", link)["frame"] == desk.do("look")["frame"]
    assert "not the run that was saved" in Desk().arrive("open", query)["message"]
    assert "cut short" in Desk().ask("open", link[:-20])["message"]


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.sets(st.integers(0, 30), min_size=1))
def test_painted_agents_survive_as_text(agents):
    assert list(read_agents(write_agents(np.array(list(agents))))) == sorted(agents)
