"""Flags that do nothing get a warning, and flags that do not exist a suggestion."""

import numpy as np
import pytest

from rational_reciprocity import ReciprocityModel
from rational_reciprocity.cli import COMMANDS, build_parser
from rational_reciprocity.parameters.effects import idle_among

from .test_run import OWN

OTHER_VALUES = {
    "degree": 8, "rewiring": 0.9, "payoff_mode": "mean", "beta": 9, "fitness": "linear",
    "mutation": "gaussian", "mutation_sd": 0.5, "initial_delta": 0.7, "perception_noise": 0.5,
    "equilibrium": "risk_dominant", "recognition": 0.3,
}  # fmt: skip


def history(**values):
    model = ReciprocityModel(**{"n_agents": 64, "mutation_rate": 0.2, "rng": 1} | values)
    model.run(15)
    return model.datacollector.get_model_vars_dataframe().to_numpy()


@pytest.mark.parametrize(
    ("setting", "idle"),
    [
        ({}, "degree rewiring mutation_sd"),
        (
            {"structure": "well_mixed", "fitness": "linear"},
            "degree rewiring payoff_mode beta mutation_sd",
        ),
        ({"update_rule": "best", "mutation": "gaussian"}, "degree rewiring beta fitness"),
        ({"structure": "small_world", "mutation_rate": 0}, "mutation mutation_sd"),
        (
            {"structure": "scale_free", "agent_type": "bounded"},
            "rewiring mutation mutation_sd initial_delta perception_noise equilibrium recognition",
        ),
    ],
)
def test_what_is_called_idle_leaves_the_history_as_it_is(setting, idle):
    assert set(idle_among(OTHER_VALUES, setting)) == set(idle.split())
    changed = {name: OTHER_VALUES[name] for name in idle.split()}
    np.testing.assert_array_equal(history(**setting | changed), history(**setting))


RUN = "run --n-agents 36 --generations 2"
SCAN = "scan --n-agents 36 --generations 2 --dry-run"
FIXATION = "fixation --n-agents 9 --trials 5 --workers 1"


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        (f"{RUN} --degree 8", "--degree has no effect on lattice"),
        (f"{RUN} --degree 8 --structure small-world", None),
        (f"{RUN} --update-rule best --beta 3", "--beta has no effect under the rule best"),
        (f"{RUN} --game snowdrift -R 3 -S 0 -T 5 -P 1", "--game has no effect"),
        (f"{RUN} --n-bins 5", "--n-bins has no effect"),
        (f"{RUN} --collect-reciprocity", "--collect-reciprocity has no effect without --out"),
        (f"{RUN} --degree 8 --agent-type own.py:Taxed", "unless your own code reads it"),
        (f"{RUN} --degree 8 --model own.py:Small", None),
        (f"{SCAN} --degree 8 --agent-type rational+bounded", "random_regular.\n"),
        (f"{SCAN} --vary degree=2,4", "--degree has no effect on lattice"),
        (f"{SCAN} --vary degree=2,4 --vary structure=lattice,scale_free", None),
        (f"{SCAN} --vary mutation_rate=0,0.1 --mutation gaussian", None),
        (f"{FIXATION} --mutant 0.2 --resident 0 --rewiring 1", "--rewiring has no effect"),
        (f"{FIXATION} --mutant bounded,1 --resident 0.2 --recognition 0.5", None),
    ],
)
def test_a_flag_without_effect_gets_a_warning(shell, tmp_path, caplog, line, warning):
    small = "class Small(ReciprocityModel):\n    def __init__(self, **given):\n"
    small += "        super().__init__(structure='small_world', **given)\n"
    (tmp_path / "own.py").write_text(OWN + small)
    assert shell(line)[0] == 0
    assert warning in caplog.text if warning else "no effect" not in caplog.text


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("run --delta 0.19", "Did you mean --initial-delta?"),
        ("scan --iterations 3", "Did you mean --replicates?"),
        ("run --iterations=3", "Did you mean --replicates, of reciprocity scan?"),
        ("fixation --iterations 3", "Did you mean --trials?"),
        ("run --max_steps 3", "Did you mean --generations?"),
        ("run --rng 3", "Did you mean --seed?"),
        ("run --noise 3", "Did you mean --perception-noise?"),
        ("run --repeat run.csv", "reciprocity repeat FILE"),
        ("game --steps 3", "See reciprocity"),
    ],
)
def test_an_unknown_flag_gets_the_one_that_was_meant(shell, line, hint):
    status, _, error = shell(line)
    assert status == 2
    assert hint in error


def test_the_parser_knows_every_flag_of_every_command():
    """It keeps its own list, so that only this test reads the private one of argparse."""
    (commands,) = [each.choices for each in build_parser()._actions if each.dest == "command"]
    for command in commands.values():
        assert command._flags == list(command._option_string_actions)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(shell, command):
    status, out, _ = shell(f"{command} --help")
    assert (status, out.startswith(f"usage: reciprocity {command}")) == (0, True)
