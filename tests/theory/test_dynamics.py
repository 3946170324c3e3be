import csv
import itertools
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import Game, Personality, replicator
from rational_reciprocity.games import PRESETS
from rational_reciprocity.games.equilibria import RULES
from rational_reciprocity.parameters import Parameters
from rational_reciprocity.theory import caveats, predict


def reference_runs():
    """Values from a separate, plain implementation, grouped by run."""
    with Path(__file__).with_name("replicator.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    runs = itertools.groupby(rows, key=lambda row: tuple(row.values())[:5])
    return [pytest.param(key, list(group), id="-".join(key)) for key, group in runs]


@pytest.mark.parametrize(("key", "rows"), reference_runs())
def test_matches_the_reference_values(key, rows):
    result = replicator(Game(*map(float, key[:4])), fitness=key[4])
    for row in rows:
        t = int(row["generation"])
        assert result.cooperation[t] == pytest.approx(float(row["cooperation"]), abs=1e-6)
        assert result.mean_delta[t] == pytest.approx(float(row["mean_delta"]), abs=1e-6)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("game", [*PRESETS.values(), Game(3, 0, 5, 1), Game(1, 4, 0, 2)])
def test_matches_the_equation_written_out(game, rule):
    deltas = np.linspace(0, 1, 38)
    table = game.outcome_probabilities(deltas[:, None], deltas, rule)
    payoffs = np.array([game.R, game.S, game.T, game.P])
    shares = np.random.default_rng(1).dirichlet(np.ones(38))
    options = {"equilibrium": rule, "beta": 0.7, "mutation_rate": 0.02}
    result = replicator(game, 20, 38, initial_distribution=shares, **options)
    for t in range(21):
        np.testing.assert_allclose(result.distributions[t], shares, rtol=1e-10)
        assert result.mean_payoff[t] == pytest.approx(shares @ (table @ payoffs) @ shares)
        assert result.cooperation[t] == pytest.approx(shares @ (table @ [1, 1, 0, 0]) @ shares)
        for code, personality in enumerate(Personality):
            expected = shares[game.personality_codes(deltas) == code].sum()
            assert result.personality_shares[personality][t] == pytest.approx(expected)
        parents = shares * (table @ np.exp(0.7 * payoffs) @ shares)
        shares = 0.98 * parents / parents.sum() + 0.02 / 38


@pytest.mark.parametrize(("start", "sd"), [(0.0, 0.1), (0.9, 0.3), (0.5, 1.0), (1.0, 0.02)])
def test_gaussian_mutation_matches_sampled_reflections(start, sd):
    options = {"mutation": "gaussian", "mutation_sd": sd, "mutation_rate": 1, "beta": 0}
    result = replicator(generations=1, n_bins=11, initial_delta=start, **options)
    moved = np.random.default_rng(0).normal(start, sd, 400_000) % 2
    children = np.where(moved > 1, 2 - moved, moved)
    sampled = np.bincount(np.rint(children * 10).astype(int), minlength=11) / len(children)
    np.testing.assert_allclose(result.distributions[1], sampled, atol=0.004)


def test_a_gaussian_step_of_zero_changes_nothing():
    assert replicator(generations=5, mutation="gaussian", mutation_sd=0).mean_delta.max() == 0


def test_bounded_agents_reach_the_snowdrift_equilibrium():
    result = replicator("snowdrift", 500, agent_type="bounded", fitness="linear", mutation_rate=0)
    assert result.cooperation[0] == 0.5
    assert result.cooperation[-1] == pytest.approx(1 / 3)  # (S − P)/(S − P + T − R)
    assert np.isnan(result.mean_delta).all()


@pytest.mark.parametrize("beta", [200, 1e4, 1e100])
def test_a_huge_beta_selects_only_the_best_payoff(beta):
    # At first everyone earns P, far below T. From then on only those who exploit a mutant breed.
    result = replicator(Game(3, 0, 5, 1), 30, 50, beta=beta)
    np.testing.assert_allclose(result.distributions.sum(axis=1), 1)
    defectors = result.personality_shares[Personality.UNCONDITIONAL_DEFECTOR]
    assert defectors.min() > 0.998
    np.testing.assert_allclose(result.distributions[1, 1:], 0.001 / 50)


def test_nobody_is_preferred_when_nobody_earns():
    result = replicator(Game(0, 0, 0, 0), 3, 2, fitness="linear", mutation_rate=0.5)
    np.testing.assert_allclose(result.mean_delta, [0, 0.25, 0.375, 0.4375])


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    payoffs=st.tuples(*[st.floats(-1e6, 1e6)] * 4),
    beta=st.floats(0, 1e6),
    mutation_rate=st.floats(0, 1),
    mutation=st.sampled_from(["uniform", "gaussian"]),
    mutation_sd=st.floats(0, 1),
    equilibrium=st.sampled_from(RULES),
    initial_delta=st.floats(0, 1),
    n_bins=st.integers(2, 20),
)
def test_shares_stay_a_distribution(payoffs, **options):
    result = replicator(Game(*payoffs), 30, **options)
    assert (result.distributions >= 0).all()
    np.testing.assert_allclose(result.distributions.sum(axis=1), 1)
    assert ((result.cooperation >= 0) & (result.cooperation <= 1 + 1e-12)).all()


def test_a_long_run_keeps_few_distributions_and_can_be_continued():
    whole = replicator(generations=20_001, n_bins=30)
    assert len(whole.cooperation) == 20_002
    assert len(whole.distributions) <= 1_001
    assert whole.kept_generations[-1] == 20_001
    middle = whole.kept_generations[5]
    rest = replicator(generations=300, n_bins=30, initial_distribution=whole.distributions[5])
    np.testing.assert_allclose(rest.mean_delta, whole.mean_delta[middle : middle + 301])


def test_starts():
    assert replicator(generations=0, initial_delta="uniform").mean_delta == pytest.approx([0.5])
    sample = replicator(generations=0, n_bins=3, initial_delta=[0.1, 0.4, 0.6, 1])
    assert sample.distributions.tolist() == [[0.25, 0.5, 0.25]]
    assert sample.to_dataframe().loc[0, "unconditional_cooperators"] == 0.75


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_bins": 1}, "n_bins must be a whole number from 2 to 4,000"),
        ({"generations": 10**9}, "generations"),
        ({"generations": 10**6, "keep_every": 1}, "Use keep_every=4 or more"),
        ({"initial_distribution": [1, 2]}, "there are 400 bins"),
        ({"initial_distribution": [0, 0], "n_bins": 2}, "all zero"),
        ({"initial_distribution": [1, -1], "n_bins": 2}, "not -1"),
        ({"initial_distribution": [1, 1], "n_bins": 2, "initial_delta": 0}, "not both"),
        ({"initial_delta": []}, "empty"),
        ({"fitness": "linear", "S": -1}, "Add 1 to all four"),
        ({"betta": 1}, "Did you mean 'beta'"),
        ({"rng": 1}, "Leave the seed out"),
        ({"n_agents": 100}, "n_agents has no meaning"),
        ({"structure": "lattice"}, "structure is lattice"),
        ({"perception_noise": 0.1}, "perception_noise is 0.1"),
        ({"recognition": 0.5}, "recognition is 0.5"),
        ({"replacement_rate": 0.2}, "replacement_rate is 0.2"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        replicator(**options)


def test_predict_leaves_out_just_what_caveats_lists():
    shared = {"game": "stag_hunt", "T": 2.5, "beta": 1, "initial_delta": 0.1}
    beyond = Parameters.create(structure=nx.cycle_graph(9), recognition=0.5, **shared)
    network, recognition = caveats(beyond)
    assert "a network" in network
    assert "recognition is 0.5" in recognition
    assert caveats(Parameters.create(structure="well_mixed", **shared)) == []
    expected = replicator(generations=50, n_bins=40, **shared)
    nearest = predict(beyond, 50, n_bins=40)
    assert nearest.cooperation.tolist() == expected.cooperation.tolist()
    assert nearest.caveats == (network, recognition)
    assert recognition in repr(nearest)


def test_the_papers_theory_does_not_wait_for_mesa():
    script = (
        "import sys; from rational_reciprocity import theory; theory.replicator(generations=1); "
        "theory.invasion_fitness('snowdrift', 0, 1); sys.exit('mesa' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
