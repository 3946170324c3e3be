"""The colour at an agent's place in the finished picture is the one that its value calls for."""

import matplotlib
import networkx as nx
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from pandas.testing import assert_frame_equal

from rational_reciprocity import Mix, RationalAgent, ReciprocityModel, Trait, palette
from rational_reciprocity.parameters import STRUCTURES
from rational_reciprocity.plots import arrangements, film, plot_population
from rational_reciprocity.plots.colourings import colourings_of

VIRIDIS = matplotlib.colormaps["viridis"]
PARTS = nx.disjoint_union_all([nx.star_graph(5), nx.cycle_graph(4), nx.empty_graph(2)])


class Masked(RationalAgent):
    delta = Trait("uniform", low=-1.0, high=1.0)
    mask = Trait("uniform", low=2.0, high=4.0)

    def utility(self, own, other, delta):
        return super().utility(own, other, delta) + self.random.random()


class School(ReciprocityModel):
    classes = last_round = "its own"


def draw(model, *args, **options):
    ax = FigureCanvasAgg(Figure(layout="constrained")).figure.subplots()
    assert plot_population(model, *args, ax=ax, **options) is ax
    ax.figure.canvas.draw()
    return ax


def colours_at(ax, places):
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, :3] / 255
    x, y = ax.transData.transform(places).astype(int).T
    return pytest.approx(pixels[y, x], abs=0.02)


def varied(**options):
    return ReciprocityModel(**{"rng": 1, "initial_delta": "uniform"} | options)


@pytest.mark.parametrize("structure", ["lattice", "moore_lattice"])
def test_a_lattice_shows_each_agent_at_its_position(structure):
    model = varied(structure=structure, width=7, height=4)
    places = [agent.pos[::-1] for agent in model.agents]
    assert VIRIDIS(model.deltas)[:, :3] == colours_at(draw(model), places)


def test_well_mixed_agents_line_up_and_spare_cells_stay_blank():
    model = varied(structure="well_mixed", n_agents=10)
    expected = np.vstack([VIRIDIS(np.sort(model.deltas))[:, :3], np.ones((2, 3))])
    assert expected == colours_at(draw(model), [divmod(place, 3) for place in range(12)])


@pytest.mark.parametrize("positions", [None, nx.circular_layout(PARTS)])
def test_a_graph_shows_every_node_and_link(positions):
    model = varied(structure=PARTS)
    ax = draw(model, positions=positions)
    links, dots = ax.collections
    places = np.asarray(dots.get_offsets())
    assert VIRIDIS(model.deltas)[:, :3] == colours_at(ax, places)
    assert np.array_equal(links.get_segments(), places[np.array(PARTS.edges)])
    again = draw(model).collections[1].get_offsets() if positions is None else [*positions.values()]
    assert np.array_equal(places, again)


def test_a_mix_in_a_subclass_has_its_classes_traits_and_ranges():
    model = School(agent_type=Mix(RationalAgent, Masked), n_agents=16, rng=1)
    agents, grey = list(model.agents), to_rgb(palette.NO_VALUE)
    places = [agent.pos[::-1] for agent in agents]

    ax = draw(model)
    key = ax.get_legend()
    colours = {
        t.get_text(): p.get_facecolor()[:3]
        for t, p in zip(key.texts, key.get_patches(), strict=True)
    }
    assert np.array([colours[type(agent).__name__] for agent in agents]) == colours_at(ax, places)
    assert VIRIDIS((model.deltas + 1) / 2)[:, :3] == colours_at(draw(model, "delta"), places)

    ax = draw(model, "mask")
    masks = [VIRIDIS((a.mask - 2) / 2)[:3] if type(a) is Masked else grey for a in agents]
    assert np.array(masks) == colours_at(ax, places)
    (bar,) = ax.child_axes
    assert (bar.get_ylim(), bar.get_legend().texts[0].get_text()) == ((2, 4), "Has none")


def test_bounded_agents_show_their_personality_with_a_legend_inside_the_figure():
    model = ReciprocityModel(agent_type="bounded", n_agents=16, rng=1)
    ax, agents = draw(model), list(model.agents)
    expected = [to_rgb(palette.PERSONALITY_COLOURS[agent.personality]) for agent in agents]
    assert np.array(expected) == colours_at(ax, [agent.pos[::-1] for agent in agents])
    assert ax.get_legend().get_window_extent().x1 <= ax.figure.bbox.x1
    assert draw(model, legend=False).get_legend() is None


@pytest.mark.parametrize("structure", STRUCTURES)
def test_looking_changes_nothing(structure):
    options = {"agent_type": Mix(RationalAgent, Masked), "n_agents": 16, "mutation_rate": 0.2}
    seen, unseen = (School(structure=structure, rng=1, **options) for _ in range(2))
    for by in colourings_of(seen):
        plot_population(seen, by, ax=Figure().subplots(), legend=False)
        seen.step()
    unseen.run(seen.generation)
    assert_frame_equal(*(m.datacollector.get_model_vars_dataframe() for m in (seen, unseen)))


@pytest.mark.parametrize(
    ("options", "asked", "message"),
    [
        (
            {"agent_type": "bounded"},
            {"by": "delta"},
            "Choose from personality, cooperation, payoff",
        ),
        ({}, {"by": "class"}, "Unknown colouring 'class'"),
        ({}, {"positions": {}}, "for a graph, not for lattice"),
        ({"structure": nx.path_graph(9)}, {"positions": {0: (0, 0)}}, "no place for the node 1"),
        ({"structure": nx.path_graph(9)}, {"positions": dict.fromkeys(range(9), 1)}, "two numbers"),
        ({"structure": nx.complete_graph(9)}, {}, "9 nodes and 36 edges is too large"),
    ],
)
def test_refusals(options, asked, message, monkeypatch):
    monkeypatch.setattr(arrangements, "MAX_EDGES", 35)
    with pytest.raises(ValueError, match=message):
        draw(ReciprocityModel(n_agents=9, **options), **asked)


@pytest.mark.parametrize("structure", ["lattice", "well_mixed"])
@pytest.mark.parametrize("generations", [0, 9, 10, 333])
def test_a_film_is_even_and_small_however_long_and_large_the_run(
    structure, generations, monkeypatch
):
    monkeypatch.setattr(film, "MAX_FRAMES", 10)
    monkeypatch.setattr(film, "SIDE", 8)
    reel = film.Film(varied(structure=structure, n_agents=900), "delta")
    reel.run(generations)
    reel.finish()
    times = [each.generation for each in reel.snapshots]
    assert (times[0], times[-1]) == (0, generations)
    assert min(generations, 5) <= len(times) <= 10
    assert len(set(np.diff(times[:-1]))) <= 1
    assert all(each.shares.size <= 64 for each in reel.snapshots)
