"""A saved run comes out the same, or the command says that it does not."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from rational_reciprocity import __version__
from rational_reciprocity.cli import recipes

from .test_run import OWN

RUN = "run --n-agents 36 --generations 12 --mutation-rate 0.2 --beta 2"
SAVED = Path(__file__).with_name("saved")  # never edited


def edit_recipe(**changes):
    path = Path("run.csv.recipe.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


@pytest.mark.parametrize("ending", ["csv", "tsv.xz", "parquet", "feather", "json", "xlsx"])
def test_the_printed_command_repeats_a_run_in_any_format(shell, ending):
    _, first, _ = shell(f"{RUN} --collect-reciprocity --n-bins 4 --burn-in 3 --out run.{ending}")
    status, again, _ = shell(first.split("To repeat it: reciprocity ")[1].splitlines()[0])
    assert status == 0
    assert "in 13 saved rows" in again
    assert first.partition("Mean over")[2] in again


def test_the_recipe_has_the_seed_every_parameter_and_the_version(shell):
    _, out, _ = shell(f"{RUN} --out run.csv")
    recipe = json.loads(Path("run.csv.recipe.json").read_text())
    assert (recipe["format"], recipe["version"], recipe["generations"]) == (1, __version__, 12)
    assert f"seed {recipe['seed']}" in out
    assert recipe["parameters"] == {"beta": 2, "mutation_rate": 0.2, "n_agents": 36}
    assert (recipe["defaults"]["R"], recipe["defaults"]["structure"]) == (4.1, "lattice")
    shell("repeat run.csv.recipe.json --out again.csv")
    assert Path("again.csv").read_bytes() == Path("run.csv").read_bytes()


@pytest.mark.parametrize("name", ["format_1.csv", "lab_0.1.0.csv"])
def test_what_was_saved_earlier_still_repeats(shell, name):
    shutil.copytree(SAVED, "moved")
    status, out, _ = shell(f"repeat moved/{name}")
    assert status == 0
    assert "in 7 saved rows" in out


def test_rows_that_differ_are_named(shell, caplog):
    shell(f"{RUN} --out run.csv")
    data = pd.read_csv("run.csv")
    data.round(9)[::-1].to_csv("run.csv", sep=";", decimal=",", index=False, encoding="utf-16")
    assert shell("repeat run.csv")[0] == 0
    data.loc[7, "mean_payoff"] += 0.001
    data.to_csv("run.csv", index=False)
    assert shell("repeat run.csv")[0] == 1
    assert "In generation 7, mean_payoff" in caplog.text


def test_flags_lengthen_a_run_or_make_it_another(shell):
    shell(f"{RUN} --out run.csv")
    _, out, _ = shell("repeat run.csv --generations 30 --beta 2 --collect-every 2 --out long.csv")
    assert "in 7 of 13 saved rows" in out
    assert pd.read_csv("long.csv").generation.max() == 30
    _, out, _ = shell("repeat run.csv -R 3 --width 4 --height 4 --seed 1")
    assert "16 agents, seed 1" in out
    assert "With another -R, --width, --height, --seed, this is not the run" in out


def test_code_runs_only_if_the_command_names_it(shell, tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    code = "--agent-type 3*own.py:Taxed+1*rational --model own.py:Brief"
    shell(f"{RUN} {code} --tax-rate 2 --lifetime 5 --out run.csv")
    (tmp_path / "own.py").write_text(OWN + "\nopen('ran', 'w').close()")
    status, _, error = shell("repeat run.csv")
    assert (status, Path("ran").exists()) == (2, False)
    assert f"reciprocity repeat run.csv {code}" in error.replace("'", "")
    assert "in 6 saved rows" in shell(f"repeat run.csv {code}")[1]


def test_the_seed_is_the_one_that_the_run_started_with(shell):
    Path("own.py").write_text(
        "from rational_reciprocity import ReciprocityModel\n"
        "class Fickle(ReciprocityModel):\n"
        "    def step(self):\n"
        "        if self.generation == 8: self.reset_rng(1)\n"
        "        super().step()\n"
    )
    shell(f"{RUN} --model own.py:Fickle --out run.csv")
    assert "It agrees" in shell("repeat run.csv --model own.py:Fickle")[1]


def test_an_edited_default_and_another_release_are_said(shell, tmp_path, caplog):
    (tmp_path / "own.py").write_text(OWN)
    shell(f"{RUN} --agent-type own.py:Taxed --out run.csv")
    (tmp_path / "own.py").write_text(OWN.replace("Parameter(1.0", "Parameter(2.0"))
    edit_recipe(version="0.0.7")
    assert shell("repeat run.csv --agent-type own.py:Taxed")[0] == 1
    assert "default of tax_rate was 1.0, and is now 2.0" in caplog.text
    assert f"version '0.0.7'; this is {__version__}" in caplog.text


def test_a_network_that_changed_or_moved_is_noticed(shell):
    Path("ties.txt").write_text("1 2 3\n2 3 4\n3 4 5\n4 5 1\n5 1 2\n6 1 2\n")
    shell("run --network ties.txt --network-format adjacency_list --generations 9 --out run.csv")
    shutil.copy("ties.txt", "kept.txt")
    Path("ties.txt").write_text("1 2 3\n2 3 4\n3 4 5\n4 5 1\n5 1 2\n6 1 3\n")
    assert "has changed since the run" in shell("repeat run.csv")[2]
    assert "With another --network" in shell("repeat run.csv --network ties.txt")[1]
    Path("ties.txt").unlink()
    assert "is gone" in shell("repeat run.csv")[2]
    assert "It agrees" in shell("repeat run.csv --network kept.txt")[1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 2}, "later release"),
        ({"seed": "7"}, "no proper seed"),
        ({"generations": -1}, "generations must be"),
        ({"parameters": {"beta": -1}}, "recipe.json: beta must be"),
        ({"parameters": {"betta": 1}}, "Did you mean 'beta'"),
        ({"parameters": {"agent_type": "os:system"}}, "only if you name it"),
        ({"changes": [{"generation": 1}]}, "A change looks like"),
        ({"changes": [{"generation": 9, "set": "n_agents", "value": 9}]}, "cannot change"),
        ({"changes": [{"generation": 9, "paint": "hue", "value": 1, "agents": "0"}]}, "'hue'"),
        ({"changes": [{"generation": 9, "paint": "delta", "value": 1, "agents": "36"}]}, "0 to 35"),
    ],
)
def test_a_broken_recipe_is_refused_before_the_run(shell, changes, message):
    shell(f"{RUN} --out run.csv")
    edit_recipe(**changes)
    status, out, error = shell("repeat run.csv")
    assert (status, out) == (2, "")
    assert message in error


def test_data_without_its_recipe_and_the_reverse(shell, caplog):
    shell(f"{RUN} --out run.csv")
    recipe = Path("run.csv.recipe.json").read_text()
    Path("run.csv").rename("first.csv")
    assert "no first.csv.recipe.json beside it" in shell("repeat first.csv")[2]
    assert "Cannot read other.csv" in shell("repeat other.csv")[2]
    assert shell("repeat run.csv")[0] == 0
    assert "cannot be compared" in caplog.text
    assert shell(f"{RUN} --out run.csv")[0] == 0
    assert Path("run.csv.recipe.json.old").read_text() == recipe


@pytest.mark.parametrize(
    ("platform", "name", "agents", "printed"),
    [
        ("linux", "my run.csv", "a$b.py:C", "'my run.csv' --agent-type 'a$b.py:C'"),
        ("win32", r"C:\runs\a.csv", "a.py:C", r"C:\runs\a.csv --agent-type a.py:C"),
        ("win32", "Ann's R&D.csv", "3*a.py:C", '"Ann\'s R&D.csv" --agent-type "3*a.py:C"'),
        ("win32", "-a,b.csv", "(a|b).py:C", '"./-a,b.csv" --agent-type "(a|b).py:C"'),
        *[
            ("win32", word, word, "FILE --agent-type FILE.py:CLASS")
            for word in ("%TEMP%", "!a!", "$a", "a`b", 'a"b', "a”b", "a\nb", "a b\\")
        ],
    ],
)
def test_the_printed_command_keeps_text_as_text(monkeypatch, platform, name, agents, printed):
    monkeypatch.setattr(recipes, "sys", SimpleNamespace(platform=platform))
    assert recipes.repeat_command(name, {"agent_type": agents}) == f"reciprocity repeat {printed}"
