"""Matrix games and OutcomeAgents in the theory, the shell, scans, fixation and the lab."""

import math
import re
import subprocess
import sys
from pathlib import Path

import mesa
import nashpy
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from examples.levine import Reciprocator
from examples.two_roles import Sale, Trader
from rational_reciprocity import MatrixGame, ReciprocityModel, fixation, plots, replicator, scan
from rational_reciprocity.theory import invasion_fitness

from ..batch.conftest import HERE
from ..cli.conftest import shell
from ..server.conftest import Desk, caught_up
from ..server.test_other_games import shown
from .conftest import Moralist, history
from .test_outcome_agents import Priced

__all__ = ["shell"]
EXAMPLES = Path(__file__).parents[2] / "examples"
SALE = f"--game {EXAMPLES}/two_roles.py:Sale --agent-type {EXAMPLES}/two_roles.py:Trader"


def as_matrix(R, S, T, P):
    return type("Table", (MatrixGame,), {"actions": ("D", "C"), "table": [[P, T], [S, R]]})


@pytest.mark.parametrize("equilibrium", ["mixed", "random_pure", "payoff_dominant"])
@pytest.mark.parametrize("payoffs", [(4.5, 0, 5, 1), (3, 1, 5, 0), (5, 0, 3, 1)])
@pytest.mark.parametrize(
    "values", [{"beta": 2}, {"fitness": "linear"}, {"assortment": 0.3, "agent_type": Priced}]
)
def test_a_two_by_two_table_has_the_papers_invasion_fitness(payoffs, equilibrium, values):
    deltas = np.linspace(0.013, 0.987, 22)  # None lies on a threshold, where the rules differ.
    options = {"share": 0.2, "equilibrium": equilibrium} | values
    ours = invasion_fitness(as_matrix(*payoffs), deltas[:, None], deltas, **options)
    named = dict(zip("RSTP", payoffs, strict=True))
    papers = invasion_fitness("snowdrift", deltas[:, None], deltas, **options, **named)
    assert ours == pytest.approx(papers, abs=1e-9)


def test_a_two_by_two_table_has_the_papers_dynamics():
    options = {"generations": 300, "n_bins": 98, "mutation_rate": 0.01}
    ours = replicator(as_matrix(4.5, 0, 5, 1), **options)
    papers = replicator(R=4.5, **options)
    assert ours.cooperation[-1] > 0.1
    for series in "cooperation", "mean_delta", "mean_payoff":
        assert getattr(ours, series) == pytest.approx(getattr(papers, series), abs=1e-8)


def test_fitness_is_that_of_the_drawn_cell_in_either_role():
    def fitness(inspects, shirks, payoffs):
        chances = np.outer([inspects, 1 - inspects], [shirks, 1 - shirks])
        return (chances * np.exp(0.5 * np.array(payoffs))).sum()

    employers, workers = [[-0.5, 1.5], [-2, 2]], [[0, 1], [2, 1]]
    selfish = fitness(0.5, 0.25, employers) + fitness(0.5, 0.25, workers)
    # Against the selfish, one of δ = 0.9 trusts a shirker, and works without being inspected.
    kind = fitness(0, 1, employers) + fitness(0, 0, workers)
    assert invasion_fitness("inspection", 0.9, 0) == pytest.approx(math.log(kind / selfish))


def test_linear_fitness_refuses_only_a_negative_payoff_that_can_be_drawn():
    assert invasion_fitness("inspection", 0.9, 0.8, fitness="linear") == 0
    with pytest.raises(ValueError, match="can leave an agent with -2"):
        invasion_fitness("inspection", 0.1, 0, fitness="linear")


def test_strong_selection_does_not_overflow():
    growth = invasion_fitness("travellers_dilemma", 0.9, 0, beta=1e4)
    assert growth == pytest.approx(1e4 * (3 - 2))  # It claims 6 against 5, and so earns 3.


@pytest.mark.parametrize(
    "table", [np.eye(3), [[1, 5], [0, 4]], (np.eye(2), np.eye(2)), nashpy.Game(np.eye(2))]
)
def test_a_bare_table_gets_the_class_that_it_needs(table):
    for call in ReciprocityModel, replicator:
        with pytest.raises(ValueError, match="not a bare table") as error:
            call(table)
    code = re.search(r"(?s)class .*?\n\n", str(error.value))[0].replace("\n    ", "\n")
    names = {"MatrixGame": MatrixGame}
    exec(code, names)
    assert ReciprocityModel(names["MyGame"], n_agents=9).mean_payoff == 1


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"equilibrium": "risk_dominant"}, "the rule risk_dominant. Choose mixed"),
        ({"perception_noise": 0.1}, "imperfect perception"),
        ({"updating": "asynchronous"}, "asynchronous updating"),
        ({"agent_type": "bounded"}, "bounded agents"),
    ],
)
def test_the_rest_is_refused_by_name(values, message):
    with pytest.raises(ValueError, match=f"inspection does not work with {message}"):
        ReciprocityModel("inspection", n_agents=9, **values)


def test_the_rule_can_change_during_a_run():
    model = ReciprocityModel("travellers_dilemma", n_agents=9, initial_delta=0.3, mutation_rate=0)
    model.update(equilibrium="payoff_dominant")
    with pytest.raises(ValueError, match="risk_dominant"):
        model.update(equilibrium="risk_dominant")
    model.step()
    assert model.mean_payoff == 6


def report(shell, flags):
    status, output, errors = shell(f"game {flags}")
    assert status == 0, errors
    return [" ".join(line.split()) for line in output.splitlines()]


def test_the_game_command_shows_the_felt_tables_and_the_equilibrium(shell):
    lines = report(shell, "--game inspection --deltas 0.1 0.15")
    assert "trust -2, 2 2, 1" in lines
    first = lines.index("As A feels it: δ = 0.1")
    assert lines[first + 1 : first + 4] == ["shirk work", "inspect -0.45 1.45", "trust -1.6 1.9"]
    assert "inspect -0.075 1.075" in lines
    assert "kept 17.9% 82.1% 0.886161 28.1% 71.9% 1.1808" in lines


@pytest.mark.parametrize(
    ("rule", "n_kept", "earned"),
    [("mixed", 1, 2.43825), ("random_pure", 5, 4), ("payoff_dominant", 1, 6)],
)
def test_the_game_command_says_which_equilibria_are_kept(shell, rule, n_kept, earned):
    lines = report(shell, f"--game travellers_dilemma --deltas 0.3 0.3 --equilibrium {rule}")
    assert sum(line.startswith("kept") for line in lines) == n_kept
    assert sum(line.startswith("not kept") for line in lines) == 31 - n_kept
    assert lines[-1] == f"On average A earns {earned}, and B earns {earned}."


def test_the_game_command_takes_a_class_and_its_traits(shell):
    lines = report(shell, f"{SALE} --deltas 0 delta=0,care=0.4")
    assert "order 1.4 2" in lines
    assert "dominated 100% - 0 100% - 0" in lines
    assert lines[-1] == "On average A earns 2, and B earns 2."

    trader = f"--agent-type {EXAMPLES}/two_roles.py:Trader"
    assert "2 0 0.6 replies: return 1.5" in report(
        shell, f"--game trust {trader} --deltas 0 care=0.6"
    )
    kantian = f"--agent-type {EXAMPLES}/kantians.py:Kantian"
    lines = report(shell, f"{kantian} --deltas 0.1 0.4")
    assert "values the outcomes at R = 4.1, S = 1.64, T = 3.4, P = 1" in lines
    assert lines[-1] == "cooperates with probability 1, and earns 0 on average"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (f"{SALE} --deltas 0 cares=1", "Did you mean 'care'"),
        (f"{SALE} --deltas 0 care=2", "from 0 to 1, not 2"),
        (f"{SALE} --deltas 0 kind", "not 'kind'"),
        ("--agent-type rational+bounded --deltas 0 1", "players of one class"),
    ],
)
def test_the_game_command_refuses_bad_players(shell, flags, message):
    status, output, errors = shell(f"game {flags}")
    assert (status, output) == (2, "")
    assert message in errors


def test_a_run_in_the_shell_can_be_repeated(shell, tmp_path):
    out = tmp_path / "run.csv"
    usual = "--n-agents 16 --mutation-rate 0.2 --generations 20 --seed 1"
    assert shell(f"run {SALE} --equilibrium random_pure {usual} --out {out}")[0] == 0
    options = {"n_agents": 16, "mutation_rate": 0.2, "equilibrium": "random_pure", "rng": 1}
    expected = history(ReciprocityModel(Sale, agent_type=Trader, **options), 20)
    pd.testing.assert_frame_equal(pd.read_csv(out, index_col=0), expected, check_dtype=False)
    assert "It agrees" in shell(f"repeat {out} {SALE}")[1]


def test_a_scan_and_mesas_batch_run():
    # Undercutting a claim of 6 gains a moralist 1 − δ, and costs its conscience δ.
    values = {"game": "travellers_dilemma", "agent_type": Moralist, "n_agents": 9}
    values |= {"initial_delta": [0, 0.6], "mutation_rate": 0, "equilibrium": "payoff_dominant"}
    runs = scan({"generations": 2, "replicates": 1, "parameters": values}, **HERE)
    assert runs.mean_payoff.tolist() == [2, 6]
    rows = mesa.batch_run(ReciprocityModel, values, max_steps=2, display_progress=False)
    assert [row["mean_payoff"] for row in rows] == [2, 6]


def test_fixation_follows_the_closed_form_for_two_agents():
    # The mutant weighs the other's payoff by 0.6, and the resident by 0.3. Neither would
    # return anything. So as the leader, the mutant gives 3 away, while the resident keeps its 1.
    options = {"structure": "well_mixed", "n_agents": 2, "beta": 1, "trials": 2_000, "rng": 1}
    result = fixation(0.9, 0, game="trust", agent_type=Reciprocator, progress=False, **options)

    def takes_both_places(own, other):
        return (math.exp(own) / (math.exp(own) + math.exp(other))) ** 2

    wins = takes_both_places(0, 3) + takes_both_places(0, 1)
    loses = takes_both_places(3, 0) + takes_both_places(1, 0)
    assert result.low < wins / (wins + loses) < result.high


def test_the_lab_keeps_a_rule_only_for_a_game_that_has_it():
    def after_choosing(game, equilibrium):
        desk = Desk(n_agents=9, equilibrium=equilibrium, recognition=0.5)
        state = desk.do("set", {"game": game})["state"]
        return "equilibrium" in shown(state), desk.model.parameters.equilibrium

    assert after_choosing("inspection", "random_pure") == (True, "random_pure")
    assert after_choosing("inspection", "risk_dominant") == (True, "mixed")
    assert after_choosing("trust", "random_pure") == (False, "mixed")


def test_the_lab_shows_what_outcome_agents_did_in_a_matrix_game():
    desk = Desk(game=Sale, agent_type=Trader, n_agents=9, mutation_rate=0)
    desk.run(2)
    seats = desk.do("pick", 0)["picked"]["seats"]
    assert [seat["did"] for seat in seats] == ["plays stay_away", "plays shoddy"]


def test_the_lab_explains_and_predicts_a_moralist_in_the_papers_game():
    desk = Desk(agent_type=Moralist, n_agents=9, initial_delta=0.5, mutation_rate=0)
    desk.run(2)
    reply = desk.do("pick", 0, prediction=True)
    assert "so both cooperate" in reply["picked"]["text"]
    assert caught_up(desk)["now"]["cooperation"] == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "printed"),
    [
        ("rock_paper_scissors", r"plays_rock +0\.33"),
        ("two_roles", r"second_plays_good +(0\.9|1\.0)"),
        ("levine", r"0: \d% of the leaders trust\n.*1: (9\d|100)%"),
    ],
)
def test_the_examples_run(script, printed):
    output = subprocess.check_output([sys.executable, EXAMPLES / f"{script}.py"], text=True)
    assert re.search(printed, output)


@pytest.mark.parametrize(("agent_type", "is_altruism"), [("rational", True), (Moralist, False)])
def test_plots_call_delta_altruism_only_for_the_papers_agents(agent_type, is_altruism):
    model = ReciprocityModel(agent_type=agent_type, n_agents=9, collect_distribution=True, rng=1)
    table = history(model, 2)
    axes = Figure().subplots(5)
    plots.plot_curve(model, y="mean_delta", ax=axes[0])
    plots.plot_curve(table, y="mean_delta", ax=axes[1])
    plots.plot_density(model, ax=axes[2])
    plots.plot_equilibria("optional_dilemma", agent_type=agent_type, ax=axes[3])
    plots.plot_population(model, "delta", ax=axes[4])
    labels = [ax.get_ylabel() for ax in [*axes[:4], *axes[4].child_axes]]
    assert ["altruism" in text.lower() for text in labels] == [is_altruism] * 5
