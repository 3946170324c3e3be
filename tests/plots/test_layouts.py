"""In a small network, no link runs through a dot or lies along another link."""

import math
from itertools import combinations, permutations

import networkx as nx
import pytest

from rational_reciprocity import ReciprocityModel
from rational_reciprocity.plots import small_networks
from rational_reciprocity.plots.layouts import layout_of

PIXEL = 1 / 500  # of the picture on a laptop
GRAPHS = {
    "pair": nx.path_graph(2),
    "path": nx.path_graph(9),
    "star": nx.star_graph(12),
    "triangle with tails": nx.bull_graph(),
    "complete": nx.complete_graph(7),
    "largest complete": nx.complete_graph(25),
    "ladder": nx.ladder_graph(8),
    "grid": nx.grid_2d_graph(5, 5),
    "karate club": nx.karate_club_graph(),
    "Florentine families": nx.florentine_families_graph(),
    "Les Misérables": nx.les_miserables_graph(),
    "components": nx.disjoint_union_all(
        [nx.complete_graph(4), nx.path_graph(5), nx.empty_graph(3)]
    ),
    "clique with a long tail": nx.lollipop_graph(15, 60),
    "isolated": nx.empty_graph(6),
    "loops and doubles": nx.MultiGraph([(0, 0), (0, 1), (1, 0), (1, 2), (3, 3)]),
    "at the limit": nx.gnm_random_graph(100, 300, seed=1),
}


def distance_from_link(point, start, end):
    """The height of their triangle, by Heron's formula, or the way to an end if that is obtuse."""
    a, b, base = math.dist(point, start), math.dist(point, end), math.dist(start, end)
    if abs(a**2 - b**2) >= base**2:
        return min(a, b)
    half = (a + b + base) / 2
    return 2 * math.sqrt(max(half * (half - a) * (half - b) * (half - base), 0)) / base


def assert_all_is_seen(graph, structure):
    x, y, radii = layout_of(graph, structure)
    centre = dict(zip(graph, zip(x, y, strict=True), strict=True))
    radius = dict(zip(graph, radii, strict=True))
    links = {(a, b) for a, b in graph.edges() if a != b}
    for node in graph:
        assert 2 * PIXEL < radius[node] <= 0.5 - math.dist(centre[node], (0.5, 0.5))
    for a, b in combinations(graph, 2):
        assert math.dist(centre[a], centre[b]) > radius[a] + radius[b] + 2 * PIXEL
    distances = {
        (node, link): distance_from_link(centre[node], centre[link[0]], centre[link[1]])
        for node in graph
        for link in links
    }
    for (node, link), distance in distances.items():
        assert node in link or distance > radius[node] + PIXEL / 2
    for link, other in permutations(links, 2):
        assert max(distances[end, other] for end in link) > 2 * PIXEL


@pytest.mark.parametrize("name", GRAPHS)
def test_a_users_network_hides_no_link(name):
    assert_all_is_seen(GRAPHS[name], GRAPHS[name])


@pytest.mark.parametrize("structure", ["small_world", "scale_free", "random_regular"])
@pytest.mark.parametrize("n_agents", [10, 40])
def test_a_generated_network_hides_no_link(structure, n_agents):
    model = ReciprocityModel(structure=structure, n_agents=n_agents, rng=1)
    assert_all_is_seen(model.graph, structure)


@pytest.mark.parametrize("graph", [nx.path_graph(101), nx.gnm_random_graph(100, 301, seed=1)])
def test_a_larger_network_is_spared_the_search(graph, monkeypatch):
    monkeypatch.delattr(small_networks, "spread_out")
    assert len(layout_of(graph, graph).radii) == len(graph)
