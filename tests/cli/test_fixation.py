import os
import signal
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from examples import mimics
from rational_reciprocity import Parameter, RationalAgent, ReciprocityModel, fixation

from .conftest import COMMAND

SMALL = "fixation --structure well_mixed --n-agents 10 --trials 500 --seed 3"
SAME = {"structure": "well_mixed", "n_agents": 10, "trials": 500, "rng": 3}


@pytest.fixture(autouse=True)
def own_class(tmp_path):
    (tmp_path / "a,b.py").write_bytes(Path(mimics.__file__).read_bytes())


@pytest.mark.parametrize(
    ("flags", "types", "more"),
    [
        ("--mutant 0.19 --resident 0", (0.19, 0), {}),
        ("--mutant 1 --resident 0 --agent-type bounded", (1, 0), {"agent_type": "bounded"}),
        ("--mutant bounded,0 --resident delta=0.6", (("bounded", 0), 0.6), {}),
        (
            "--mutant a,b.py:Mimic,delta=0.1,mask=0.19 --resident 0.19 --price 2",
            ((mimics.Mimic, {"delta": 0.1, "mask": 0.19}), 0.19),
            {"price": 2},
        ),
    ],
)
def test_it_prints_and_writes_what_the_library_computes(shell, flags, types, more):
    expected = fixation(*types, **SAME, **more)
    assert shell(f"{SMALL} {flags} --out one.csv")[:2] == (0, f"{expected}\n")
    assert pd.read_csv("one.csv").iloc[0].to_dict() == pytest.approx(vars(expected), nan_ok=True)


def test_types_give_the_matrix_the_shares_and_the_diagram(shell):
    status, out, _ = shell(f"{SMALL} --types 0 0.19 0.6 --out all.csv --plot all.SVG")
    table = pd.read_csv("all.csv")
    assert (status, len(table)) == (0, 6)
    assert "Shares of time" in out
    assert table.groupby("resident").resident_share.first().sum() == pytest.approx(1)
    assert "<svg" in Path("all.SVG").read_text("utf-8")
    assert "exists" in shell(f"{SMALL} --types 0 0.19 --plot all.SVG")[2]


def test_help_lists_the_parameters_of_a_mutants_class(shell):
    assert "--price" in shell("fixation --mutant a,b.py:Mimic --help")[1]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "Give either --mutant and --resident"),
        ("--mutant 0.1", "Give either"),
        ("--mutant 0.1 --types 0 1", "Give either"),
        ("--types 0", "from 2 to 12"),
        ("--types 0 0,19", "Write decimals with a point"),
        ("--types 0 0.1,mask=1", "Name every trait"),
        ("--types 0 saint", "Unknown type 'saint'"),
        ("--types 0 delta=much", "Unknown type 'delta=much'"),
        ("--types 0 1 --mutation-rate 0.1", "without mutation"),
        ("--types 0 1 --price 2", "Unknown argument '--price'"),
        ("--types 0 1 --precision 0.1", "Leave one out"),
        ("--types 0 1 --plot picture.txt", "ends in .png"),
        ("--types 0 1 --plot a.png --out a.png", "cannot write"),
        ("--mutant 0 --resident 1 --plot a.png", "among --types"),
    ],
)
def test_bad_input_gets_one_line(shell, flags, message):
    status, out, err = shell(f"{SMALL} {flags}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_class_cannot_take_the_name_of_a_flag():
    with pytest.raises(ValueError, match="could be taken for trials"):
        ReciprocityModel(agent_type=type("Mine", (RationalAgent,), {"trials": Parameter(1)}))


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends a signal to a process group")
@pytest.mark.parametrize("engine", ["compiled", "agents"])
def test_ctrl_c_prints_what_was_finished(engine, tmp_path):
    flags = "--types 0 0.19 --n-agents 9 --trials 1e9 --max-generations 2 --workers 2 --out a.csv"
    with subprocess.Popen(
        [*COMMAND, "fixation", *flags.split(), "--engine", engine, "--quiet"], cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[2]), "PYTHONUTF8": "1"},
        stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8", start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a CI job may ignore it
    ) as process:  # fmt: skip
        try:
            assert any("undecided" in line for line in process.stderr)  # so trials are under way
            os.killpg(process.pid, signal.SIGINT)
            out, err = process.communicate(timeout=120)
        finally:
            process.kill()
    assert (process.returncode, err.strip()) == (130, "Interrupted.")
    assert out.startswith("Interrupted")
    assert "Some pairs have had no trial" in out
    assert pd.read_csv(tmp_path / "a.csv").interrupted.all()
