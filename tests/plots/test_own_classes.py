"""Plots of users' classes span their range of δ, and show their thresholds or none."""

import mesa
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from rational_reciprocity import (
    Parameter,
    RationalAgent,
    ReciprocityModel,
    load_scan,
    plots,
    replicator,
    scan,
)
from rational_reciprocity.plots.games import FATES

from ..theory.classes import (
    InequityAverse,
    Kantian,
    Matcher,
    Mimic,
    PromisingRescaled,
    Rescaled,
    Spiteful,
)

GAME = "prisoners_dilemma"
COLLECT = {"collect_distribution": True, "collect_reciprocity": True, "n_bins": 10}


def new_axes():
    return Figure().subplots()


def pixel(ax, x, y):
    image, (low, high, *_) = ax.images[0].get_array(), ax.images[0].get_extent()
    row, column = (int((each - low) / (high - low) * len(image)) for each in (y, x))
    return image[row, column]


def thresholds(ax):
    lines = [line for line in ax.lines if "delta" in line.get_label()]
    return [float(x[0] if x[0] == x[1] else y[0]) for x, y in (line.get_data() for line in lines)]


def run(agent_type, **options):
    model = ReciprocityModel(R=4.5, n_agents=100, agent_type=agent_type, rng=1, **COLLECT | options)
    model.run(2)
    return model


def test_equilibria_of_a_class_that_decides_for_itself():
    ax = plots.plot_equilibria(GAME, agent_type=Matcher, ax=new_axes())
    assert pixel(ax, 0.9, 0.5) == pytest.approx(0.9 * 0.25, abs=0.005)
    assert thresholds(ax) == []


def test_equilibria_along_another_trait():
    options = {"agent_type": Mimic, "along": "mask", "fixed": {"delta": 0.15}, "R": 4.5}
    ax = plots.plot_equilibria(GAME, ax=new_axes(), **options)
    assert [pixel(ax, 0.9, 0.05), pixel(ax, 0.05, 0.9)] == [0, 1]  # it trusts what it sees
    assert (ax.get_xlabel(), thresholds(ax)) == ("Own mask", [])


def test_equilibria_at_a_fixed_envy():
    options = {"agent_type": InequityAverse, "R": 3, "fixed": {"envy": 0.4}}
    ax = plots.plot_equilibria(GAME, ax=new_axes(), **options)
    assert pixel(ax, 0.5, 0.8) == pytest.approx(3 / (3 + 2), abs=0.005)  # h = −3 and g = 2
    assert thresholds(ax) == [0.4]


@pytest.mark.parametrize(("price", "fate"), [(0, "neutral"), (1, "dies out")])
def test_invasibility_follows_the_classes_parameter(price, fate):
    ax = plots.plot_invasibility(GAME, agent_type=Mimic, along="mask", price=price, ax=new_axes())
    assert list(FATES)[pixel(ax, 0.3, 0.8)] == fate


def test_both_squares_span_spite():
    ax = plots.plot_equilibria("stag_hunt", agent_type=Spiteful, ax=new_axes())
    assert ax.get_xlim() == ax.get_ylim() == (-1, 1)
    assert thresholds(ax) == [-0.5, 0.5]
    assert [pixel(ax, -0.7, 0.9), pixel(ax, -0.3, 0.9)] == [0, 1]
    ax = plots.plot_invasibility(GAME, agent_type=Spiteful, ax=new_axes())
    assert ax.get_xlim() == ax.get_ylim() == (-1, 1)
    assert list(FATES)[pixel(ax, 0.9, -0.5)] == "invades"


@pytest.mark.parametrize("source", ["model", "table", "batch_run", "trajectory", "scan"])
def test_runs_span_spite(source, tmp_path):
    options = {"agent_type": Spiteful, "initial_delta": -0.5, "mutation_rate": 0}
    data = second = run(**options)
    if source == "table":
        data = second = data.datacollector.get_model_vars_dataframe()
    elif source == "batch_run":
        rows = mesa.batch_run(
            ReciprocityModel, options | COLLECT | {"n_agents": 9}, max_steps=2,
            data_collection_period=1, display_progress=False,
        )  # fmt: skip
        data = second = pd.DataFrame(rows).rename(columns={"Step": "generation"})
    elif source == "trajectory":
        data = replicator(generations=2, n_bins=401, **options)
    elif source == "scan":
        parameters = options | {"n_agents": 9, "n_bins": 10}
        record = ["distribution_series", "reciprocity"]
        spec = {"generations": 2, "replicates": 1, "record": record, "parameters": parameters}
        scan(spec, tmp_path / "spite", workers=1, progress=False, plot=False)
        results = load_scan(tmp_path / "spite")
        data, second = results.distribution_series, results.reciprocity

    ax = plots.plot_density(data, ax=new_axes())
    mesh = ax.collections[0]
    row = mesh.get_array()[:, 0].argmax()
    assert mesh.get_coordinates()[row : row + 2, 0, 1].mean() == pytest.approx(-0.5)
    assert ax.get_ylim() == (-1, 1)
    ax = plots.plot_reciprocity(second, ax=new_axes())
    deltas, given = ax.lines[0].get_data()
    assert deltas[np.isfinite(given)] == pytest.approx([-0.5])
    assert ax.get_xlim() == (-1, 1)


@pytest.mark.parametrize("plot", [plots.plot_density, plots.plot_reciprocity])
@pytest.mark.parametrize(
    ("agent_type", "expected"),
    [(Rescaled, []), (PromisingRescaled, [0.55, 0.6]), (Mimic, [0.1, 0.2])],
)
def test_thresholds_are_those_of_the_class_that_ran(plot, agent_type, expected):
    model = run(agent_type)
    table = model.datacollector.get_model_vars_dataframe().loc[1:]
    assert thresholds(plot(model, ax=new_axes())) == expected
    assert thresholds(plot(table, game=model.game, ax=new_axes())) == []
    assert (
        thresholds(plot(table, game=model.game, agent_type=agent_type, ax=new_axes())) == expected
    )


def test_a_trajectory_brings_its_class():
    path = replicator(generations=1, R=4.5, agent_type=Kantian)
    assert thresholds(plots.plot_density(path, ax=new_axes())) == pytest.approx([1 / 8, 1 / 4.5])


def test_a_scan_of_a_class_gets_none_of_the_papers_thresholds(tmp_path):
    parameters = {"agent_type": Rescaled, "n_agents": 9, "R": [3, 4]}
    spec = {"generations": 2, "replicates": 1, "record": ["distribution"], "parameters": parameters}
    scan(spec, tmp_path / "scan", workers=1, progress=False, plot=False)
    table = load_scan(tmp_path / "scan").distribution
    assert not plots.plot_density(table, "R", GAME, ax=new_axes()).lines


def test_thresholds_follow_a_parameter_of_the_class():
    class Discounting(RationalAgent):
        traits_only = True
        distance = Parameter(1.0, low=1.0)

        def utility(self, own, other, delta):
            return super().utility(own, other, delta / self.distance)

    table = pd.DataFrame({"distance": [1, 1, 3, 3], "delta": [0.25, 0.75] * 2, "share": 0.5})
    ax = plots.plot_density(table, "distance", GAME, agent_type=Discounting, ax=new_axes())
    np.testing.assert_allclose([line.get_ydata() for line in ax.lines], [[0.18, 0.54], [0.2, 0.6]])
    for rows, expected in ((table, []), (table.query("distance == 3"), [0.54, 0.6])):
        options = {"game": GAME, "agent_type": Discounting, "ax": new_axes()}
        assert thresholds(plots.plot_density(rows.assign(generation=0), **options)) == expected


@pytest.mark.parametrize("plot", [plots.plot_equilibria, plots.plot_invasibility])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"agent_type": Rescaled}, "traits_only = True"),
        ({"agent_type": "bounded"}, "no δ"),
        ({"along": "musk"}, "Did you mean 'mask'"),
        ({"fixed": {"delta": 0.5}}, "delta cannot be on the axes"),
        ({"fixed": {"mask": [0, 1]}}, r"fixed\['mask'\] must be a finite number"),
        ({"mutation_rate": 0.1}, "no meaning"),
    ],
)
def test_refusals(plot, options, message):
    with pytest.raises(ValueError, match=message):
        plot(GAME, **{"agent_type": Mimic} | options)
