import os
import signal
import subprocess
import sys

import pandas as pd
import pytest

from rational_reciprocity import ReciprocityModel, __version__
from rational_reciprocity.cli import COMMANDS
from rational_reciprocity.parameters import PARAMETERS, flag

from .conftest import COMMAND

SMALL = "run --n-agents 100 --generations 20"


def test_run_writes_what_the_library_computes(shell):
    status, out, _ = shell(
        "RUN --game Snow-Drift -r 2 -P -1e0 --Structure well-mixed --n_agents=50 "
        "--generations 30 --seed 4 --out run.csv"
    )
    model = ReciprocityModel("snowdrift", R=2, P=-1, structure="well_mixed", n_agents=50, rng=4)
    model.run(30)
    expected = model.datacollector.get_model_vars_dataframe()
    assert status == 0
    pd.testing.assert_frame_equal(pd.read_csv("run.csv", index_col="generation"), expected)
    assert f"{expected.cooperation.loc[15:].mean():.6f}" in out


def test_the_printed_seed_repeats_the_run(shell):
    _, out, _ = shell(f"{SMALL} --initial-delta uniform")
    seed = out.splitlines()[0].split()[-1]
    assert shell(f"{SMALL} --initial-delta uniform --seed {seed}")[1] == out


def test_arrays_become_columns(shell):
    _, summary, _ = shell(f"{SMALL} --collect-distribution --n-bins 3 --out run.csv")
    assert "delta_distribution" not in summary
    shares = pd.read_csv("run.csv").filter(like="delta_distribution_")
    assert shares.shape == (21, 3)
    assert list(shares.sum(axis=1)) == pytest.approx([1] * 21)


def test_an_agent_class_and_a_network_from_files(shell, tmp_path):
    (tmp_path / "saint.py").write_text(
        "from rational_reciprocity import RationalAgent\n"
        "class Saint(RationalAgent):\n"
        "    def cooperation_probability(self, opponent): return 1\n"
    )
    (tmp_path / "net.csv").write_text("source,target\na,b\nb,c\n")
    _, out, _ = shell("run --generations 2 --agent-type saint.py:Saint --network net.csv")
    assert "3 agents" in out
    assert "cooperation 1.000000" in " ".join(out.split())
    assert "It has: Saint" in shell("run --agent-type saint.py:Sinner")[2]


OWN = """
from rational_reciprocity import *
class Taxed(RationalAgent):
    delta = Trait(0, -1, 1)
    tax_rate = Parameter(1.0, -5, 5, "up to 5% of nothing")
    exempt = Parameter(False)
    def fitness_cost(self): return 0 if self.exempt else self.tax_rate
class Brief(ReciprocityModel):
    lifetime = Parameter(100)
    def step(self):
        super().step()
        self.running = self.generation < self.lifetime
"""


def test_own_parameters_are_flags(shell, tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    start = f"{SMALL} --mutation-rate 0 --initial-delta -0.5 --agent-type own.py:Taxed"
    for flags, payoff in {
        "": 0.75, "--tax-rate -2": 1.5, "--TAX_RATE=4": 0, "--exempt": 1, "--exempt no": 0.75,
    }.items():  # fmt: skip
        assert f"mean_payoff {payoff:.6f}" in " ".join(shell(f"{start} {flags}")[1].split())
    assert "Wrote 4 rows" in shell(f"{start} --model own.py:Brief --lifetime 3 --out run.csv")[1]
    assert "--tax-rate X up to 5% of nothing" in " ".join(shell(f"{start} --help")[1].split())
    assert "tax_rate must be a finite number from -5 to 5" in shell(f"{start} --tax-rate 6")[2]
    assert "Did you mean --tax-rate?" in shell(f"{start} --tax-rat 2")[2]
    assert "given twice" in shell(f"{start} --tax-rate 1 --tax_rate 2")[2]
    assert "subclass of ReciprocityModel" in shell("run --model own.py:Taxed")[2]


def test_a_mix_is_written_as_a_sum(shell, tmp_path):
    (tmp_path / "c++").mkdir()
    (tmp_path / "c++" / "own.py").write_text(OWN)
    shell(f"{SMALL} --agent-type 7*rational+1e+0*c++/own.py:Taxed+2*bounded --out run.csv")
    assert pd.read_csv("run.csv").filter(like="share_").loc[0].to_dict() == {
        "share_RationalAgent": 0.7, "share_Taxed": 0.1, "share_BoundedAgent": 0.2,
    }  # fmt: skip
    assert "share_Bounded" in shell(f"{SMALL} --agent-type rational+bounded --collect-every 0")[1]
    assert "to every class" in shell("run --agent-type 2*rational+bounded")[2]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run -R nan", "R must be a finite number"),
        ("run -S -inf", "S must be a finite number"),
        ("run --beta high", "not 'high'"),
        ("run --n-agents 1000", "961"),
        ("run --game prisoner", "prisoners_dilemma"),
        ("run --mutaton-rate 0.1", "Did you mean --mutation-rate?"),
        ("rnu", "Did you mean 'run'?"),
        ("run --generations -5", "--generations"),
        ("run --generations 1e12", "--collect-every"),
        ("run --generations 5 --burn-in 6", "from 0 to 5"),
        ("run --out missing/run.csv", "Cannot write missing/run.csv"),
        ("run --out .", "not a file"),
        ("run --out run.csv --collect-every 0", "nothing for --out"),
    ],
)
def test_bad_input_gets_one_line_before_any_work(shell, line, message):
    status, out, err = shell(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert not os.listdir()


def test_a_file_is_replaced_only_when_asked(shell, tmp_path):
    (tmp_path / "run.csv").write_text("precious")
    assert shell(f"{SMALL} --out run.csv")[0] == 2
    assert (tmp_path / "run.csv").read_text() == "precious"
    assert shell(f"{SMALL} --out run.csv --force")[0] == 0
    assert len(pd.read_csv("run.csv")) == 21
    assert sorted(os.listdir()) == ["run.csv", "run.csv.recipe.json"]


def test_every_parameter_has_a_flag(shell):
    words = shell("run --help")[1].split()
    assert all(flag(name) in words for name in PARAMETERS)
    assert shell("--version")[1] == f"reciprocity {__version__}\n"


@pytest.mark.slow
@pytest.mark.parametrize("line", ["--version", *(f"{name} --help" for name in COMMANDS)])
def test_help_imports_nothing_heavy(line):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *line.split()]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {row.split("|")[-1].strip() for row in log.splitlines()}
    assert "argparse" in imported
    assert not imported & {"mesa", "numba", "pandas", "matplotlib", "solara"}


@pytest.mark.slow
@pytest.mark.versions
@pytest.mark.skipif(os.name == "nt", reason="sends SIGINT")
def test_ctrl_c_keeps_the_generations_so_far(tmp_path):
    (tmp_path / "tired.py").write_text(
        "import os, signal\n"
        "from rational_reciprocity import RationalAgent\n"
        "class Tired(RationalAgent):\n"
        "    def step(self):\n"
        "        if self.model.generation == 5: os.kill(os.getpid(), signal.SIGINT)\n"
    )
    line = f"{SMALL} --agent-type tired.py:Tired --out run.csv"
    done = subprocess.run(
        [*COMMAND, *line.split()], cwd=tmp_path, capture_output=True, text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )  # fmt: skip
    assert done.returncode == 130
    assert "Traceback" not in done.stderr
    assert list(pd.read_csv(tmp_path / "run.csv").generation) == [0, 1, 2, 3, 4]


@pytest.mark.slow
def test_only_a_first_run_compiles_and_a_cache_is_optional(tmp_path):
    def notice(cache):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
        command = [*COMMAND, *SMALL.split()]
        return subprocess.run(command, env=environment, capture_output=True, check=True).stderr

    assert b"Compiling" in notice(tmp_path)
    assert notice(tmp_path) == b""
    (tmp_path / "file").touch()
    assert b"Set NUMBA_CACHE_DIR" in notice(tmp_path / "file" / "cannot-exist")
