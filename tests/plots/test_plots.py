import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from rational_reciprocity import ReciprocityModel, plots, replicator
from rational_reciprocity.parameters import Parameters
from rational_reciprocity.plots.games import FATES
from rational_reciprocity.theory import predict


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="module")
def model():
    options = {"collect_distribution": True, "collect_reciprocity": True, "n_bins": 10}
    model = ReciprocityModel(R=4.5, n_agents=400, initial_delta="uniform", rng=1, **options)
    model.run(5)
    return model


def pixel(ax, x, y):
    image = ax.images[0].get_array()
    return image[int(y * len(image)), int(x * len(image))]


def test_equilibria_have_own_delta_across(ax):
    assert plots.plot_equilibria("snowdrift", ax=ax) is ax
    assert pixel(ax, 0.9, 0.1) == 1  # the altruist gives way
    assert pixel(ax, 0.1, 0.9) == 0
    assert [line.get_label() for line in ax.lines if "delta" in line.get_label()] == [r"$\delta_C$"]


@pytest.mark.parametrize(
    ("R", "resident", "mutant", "fate"),
    [
        (4.5, 0, 0.05, "neutral"),
        (4.5, 0, 0.15, "neutral alone, spreads in numbers"),
        (4.5, 0, 0.9, "dies out"),
        (4.5, 0.9, 0, "invades"),
        (3.5, 0, 0.25, "dies out"),
    ],
)
def test_invasibility_has_the_resident_across(ax, R, resident, mutant, fate):
    plots.plot_invasibility("prisoners_dilemma", R=R, ax=ax)
    assert list(FATES)[pixel(ax, resident, mutant)] == fate


def test_a_curve_has_the_t_interval(ax):
    plots.plot_curve(pd.DataFrame({"R": [1, 1, 1, 2], "y": [1, 2, 3, 7]}), "R", "y", ax=ax)
    assert ax.lines[0].get_ydata().tolist() == [2, 7]
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert band.max() == pytest.approx(2 + 4.3027 / np.sqrt(3), abs=1e-3)


def test_a_single_run_has_no_band(ax, model):
    plots.plot_curve(model, ax=ax)
    assert ax.lines[0].get_xydata()[-1].tolist() == [5, model.cooperation]
    assert not ax.collections


def test_personalities_are_shares(ax, model):
    plots.plot_personalities(model, ax=ax)
    assert len(ax.lines) == 3  # this game has no conditional defectors
    assert ax.lines[0].get_ydata()[-1] == model.unconditional_cooperators / 400


def test_the_density_of_a_model(ax, model):
    plots.plot_density(model, ax=ax)
    last = ax.collections[0].get_array()[:, -1]
    np.testing.assert_allclose(last, model.delta_distribution(), atol=1e-4)
    assert [line.get_ydata()[0] for line in ax.lines] == [0.1, 0.2]


def test_the_density_of_a_trajectory(ax):
    plots.plot_density(replicator(generations=3, n_bins=5), ax=ax)
    assert ax.collections[0].get_array()[0, 0] == 1


def test_thresholds_follow_the_payoff_on_the_axis(ax):
    table = pd.DataFrame({"R": [2, 2, 4, 4], "delta": [0.25, 0.75] * 2, "share": 0.5})
    plots.plot_density(table, "R", "snowdrift", ax=ax)
    (line,) = ax.lines
    np.testing.assert_allclose(line.get_ydata(), (5 - line.get_xdata()) / 4)


def test_a_table_with_a_column_named_game_has_no_thresholds(ax):
    table = pd.DataFrame({"R": [2, 4], "game": "snowdrift", "delta": 0.5, "share": 1})
    assert not plots.plot_density(table, "R", ax=ax).lines


def test_reciprocity_of_a_model(ax, model):
    plots.plot_reciprocity(model, "given", ax=ax)
    plots.plot_reciprocity(model, "received", ax=ax)
    given, received = ax.lines[0].get_ydata(), ax.lines[3].get_ydata()
    assert given[0] == 0
    assert (given[2:] == 1).all()
    assert received[0] > 0


def test_phases_have_temptation_across(ax):
    rows = [(1, S, T, 0, T / 10 + S / 100) for T in (1, 2, 3) for S in (0, 1)]
    plots.plot_phases(pd.DataFrame(rows, columns=[*"RSTP", "cooperation"]), ax=ax)
    np.testing.assert_allclose(ax.collections[0].get_array(), [[0.1, 0.2, 0.3], [0.11, 0.21, 0.31]])


def test_missing_data_is_explained(ax):
    plain = ReciprocityModel(n_agents=9, rng=1)
    bounded = ReciprocityModel(n_agents=9, agent_type="bounded", collect_distribution=True, rng=1)
    for plot, data, message in (
        (plots.plot_density, plain, "collect_distribution=True"),
        (plots.plot_density, bounded, "no δ"),
        (plots.plot_density, replicator(generations=1, agent_type="bounded"), "no δ"),
        (plots.plot_reciprocity, plain, "collect_reciprocity=True"),
        (plots.plot_curve, ReciprocityModel(n_agents=9, collect_every=0, rng=1), "no rows"),
        (plots.plot_curve, [1, 2], "not list"),
        (plots.plot_curve, pd.DataFrame({"generation": [0], "cooperation": "a"}), "one number"),
    ):
        with pytest.raises(ValueError, match=message):
            plot(data, ax=ax)


def test_assortment_lets_a_lone_altruist_invade(ax):
    plots.plot_invasibility("prisoners_dilemma", R=3, assortment=0.5, ax=ax)
    assert list(FATES)[pixel(ax, 0, 0.9)] == "invades"


@pytest.mark.parametrize("plot", [plots.plot_curve, plots.plot_personalities, plots.plot_density])
def test_a_prediction_names_the_rule_and_timing_that_it_ignores(plot, ax):
    plot(predict(Parameters.create(), 5), ax=ax)
    assert not ax.get_title("right")
    for setting in ({"update_rule": "fermi"}, {"update_rule": "fermi", "updating": "asynchronous"}):
        plot(predict(Parameters.create(**setting), 5), ax=ax)
    note = "The theory ignores that\nupdate_rule is fermi\nupdating is asynchronous"
    assert ax.get_title("right") == note
