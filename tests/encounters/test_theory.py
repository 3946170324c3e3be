"""The theory of games between two players, fixation, and plots."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.optimize import brentq

from rational_reciprocity import Parameter, ReciprocityModel, fixation, plots, replicator
from rational_reciprocity.encounters.presets import Trust
from rational_reciprocity.theory import caveats, invasion_fitness, predict

from .conftest import Hunt, InequityAverse, Spiteful, history, small


def test_a_lone_conditional_cooperator_invades_when_the_game_is_in_turns():
    expected = np.log((np.exp(0.5 * 4.5) + np.exp(0.5)) / 2) - 0.5
    assert invasion_fitness("sequential_dilemma", 0.15, 0, R=4.5) == pytest.approx(expected)
    assert invasion_fitness("prisoners_dilemma", 0.15, 0, R=4.5) == 0
    linear = invasion_fitness("sequential_dilemma", 0.15, 0, 0.5, R=4.5, fitness="linear")
    assert linear == pytest.approx(np.log((3 * 4.5 + 1) / (4.5 + 3 * 1)))


@pytest.mark.parametrize(
    ("k", "assortment", "stable"),
    [(0.5, 0, 0.25), (0.2, 0, 0.1), (-0.5, 0, -0.25), (0.5, 0.2, 0.35233)],
)
def test_the_uninvadable_delta_of_investment(k, assortment, stable):
    options = {"agent_type": Spiteful, "spillover": k, "assortment": assortment}

    def slope(resident):
        return np.diff(
            invasion_fitness("investment", resident + np.array([-1e-3, 1e-3]), resident, **options)
        )[0]

    assert brentq(slope, -0.4, 0.45) == pytest.approx(stable, abs=3e-5)
    assert invasion_fitness("investment", np.linspace(-1, 1, 101), stable, **options).max() < 1e-8


class Taxed(InequityAverse):
    traits_only = True

    def fitness_cost(self):
        return self.delta


@pytest.mark.parametrize(
    ("game", "values"),
    [
        ("trust", {"multiplier": 4}),
        ("trust", {"fitness": "linear"}),
        ("sequential_dilemma", {"assortment": 0.3, "R": 3.5}),
        ("ultimatum", {"agent_type": Spiteful}),
        ("investment", {"mutation": "gaussian", "mutation_rate": 0.2}),
        ("sequential_dilemma", {"agent_type": Taxed}),
        ("optional_dilemma", {"equilibrium": "payoff_dominant", "fitness": "linear"}),
        ("inspection", {"assortment": 0.2, "beta": 1}),
        ("travellers_dilemma", {"agent_type": Taxed}),
    ],
)
def test_the_replicator_follows_a_large_population(game, values):
    deltas = np.resize(np.linspace(0, 1, 21), 42_000)
    options = {"n_agents": 42_000, "initial_delta": deltas, "mutation_rate": 0.001} | values
    model = ReciprocityModel(game, structure="well_mixed", rng=1, **options)
    path = predict(model.parameters, 5, n_bins=21 if values.get("agent_type") is Taxed else 81)
    assert path.caveats == ()
    data = history(model, 5)
    assert np.ptp(data.mean_delta) > 0.03
    assert path.to_dataframe().to_numpy()[:, :3] == pytest.approx(
        data.to_numpy()[:, :3], rel=0.02, abs=0.015
    )


def test_strong_selection_does_not_underflow():
    path = replicator("trust", 3, 3, beta=1e4, mutation_rate=0, initial_distribution=[1, 1, 0])
    # The selfish earn 3 from those who trust them. So do the trusting, from each other.
    assert path.distributions[-1] == pytest.approx([0.5, 0.5, 0])
    path = replicator(
        "investment", 1, 5, beta=1e4, mutation_rate=0, initial_distribution=[1, 1, 0, 0, 0]
    )
    assert path.distributions[-1] == pytest.approx(
        [0, 1, 0, 0, 0]
    )  # δ = k/2 is the best reply to itself.


class LuckyTrust(Trust):
    def play(self, players, rng):
        payoffs, levels = super().play(players, rng)
        return payoffs * rng.random(players.shape), levels


@pytest.mark.parametrize("game", ["public_goods", Hunt, LuckyTrust])
def test_the_theory_refuses_groups_and_luck(game):
    for call in (lambda: replicator(game), lambda: invasion_fitness(game, 0.1, 0)):
        with pytest.raises(ValueError, match="does not work with the theory"):
            call()
    assert "but game is" in caveats(small(game, structure="well_mixed").parameters)[0]


def test_fixation_among_two_has_a_closed_form():
    class Mine(Trust):
        multiplier = Parameter(3.0)

    # Leading, the mutant loses 0 to 4. Following, it is not trusted, and gets 0 to 1.
    first = [1 / (1 + np.exp(0.5 * gap)) for gap in (4, 1)]
    fixes, dies = (np.mean(np.square(each)) for each in (first, 1 - np.array(first)))
    options = {"structure": "well_mixed", "n_agents": 2, "multiplier": 4, "rng": 1}
    result = fixation(0.3, 0, game=Mine, trials=600, workers=1, progress=False, **options)
    assert result.low < fixes / (fixes + dies) < result.high < 0.2


@pytest.mark.parametrize("game", ["trust", "investment"])
def test_plots_show_no_thresholds_or_personalities(game):
    model = small(game, collect_distribution=True, collect_reciprocity=True)
    model.run(3)
    path = replicator(game, 3, 10)
    for draw, subject in [
        (plots.plot_density, model), (plots.plot_density, path), (plots.plot_population, model),
        (plots.plot_equilibria, game), (plots.plot_invasibility, game),
    ]:  # fmt: skip
        ax = draw(subject, ax=Figure().subplots())
        assert ax.images or ax.collections
        assert not ax.lines
    assert len(plots.plot_reciprocity(model, ax=Figure().subplots()).lines) == 1
    with pytest.raises(ValueError, match="personalities"):
        plots.plot_population(model, "personality")
