"""What Mesa's tutorials teach about agents and spaces works here."""

import copy
import pickle

import mesa
import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from mesa.discrete_space import CellAgent, DiscreteSpace, OrthogonalMooreGrid
from mesa.visualization import SpaceRenderer
from mesa.visualization.components import AgentPortrayalStyle
from mesa.visualization.mpl_space_drawing import draw_space

from rational_reciprocity import RationalAgent, ReciprocityModel
from rational_reciprocity.simulation.space.structures import Lattice

from .test_engines import assert_same, history

FAMILIES = nx.florentine_families_graph()
FAMILIES.add_edge("Medici", "Medici")
SPACES = [
    {"width": 5, "height": 3},
    {"structure": "moore_lattice", "width": 4, "height": 6},
    {"structure": "scale_free", "n_agents": 20},
    {"structure": FAMILIES},
]
each_space = pytest.mark.parametrize("space", SPACES, ids=["lattice", "moore", "named", "labelled"])


@each_space
def test_neighbors_and_cells_follow_the_graph(space):
    model = history(2, **space)
    assert isinstance(model.grid, DiscreteSpace)
    for agent in model.agents:
        linked = set(model.graph[agent.pos]) - {agent.pos}
        assert sorted(other.pos for other in agent.neighbors) == sorted(linked)
        assert set(agent.cell.neighborhood.agents) == set(agent.neighbors)
        assert agent.cell.agents == [agent]


@pytest.mark.parametrize("space", [*SPACES, {"structure": "well_mixed", "n_agents": 10}])
def test_both_players_tell_the_same_of_their_game(space):
    model = history(2, game="snowdrift", **space)
    for agent in model.agents:
        assert sum(game.payoff for game in agent.last_games) == agent.payoff
        assert [game.opponent for game in agent.last_games] == agent.neighbors
        for game in agent.last_games:
            (theirs,) = (each for each in game.opponent.last_games if each.opponent is agent)
            assert theirs[1:3] == (game.opponent_cooperated, game.cooperated)


def test_in_a_hook_neighbors_are_the_new_partners_and_the_games_are_the_old():
    seen = {}

    class Looking(RationalAgent):
        def cooperation_probability(self, opponent):
            assert self.neighbors == [opponent]
            seen[self] = self.last_games
            return self.index % 2

    model = ReciprocityModel(agent_type=Looking, structure="well_mixed", n_agents=10, rng=1)
    assert list(seen.values()) == [[]] * 10
    before = {agent: agent.last_games for agent in model.agents}
    model.step()
    assert seen == before


def test_an_imitator_spreads_one_defector_as_a_diamond():
    class Imitator(RationalAgent):
        def cooperation_probability(self, opponent):
            if not self.last_games:
                return self.pos != (5, 5)
            best = max([self, *self.neighbors], key=lambda agent: agent.payoff)
            return best.last_games[0].cooperated

    model = ReciprocityModel(R=1.2, agent_type=Imitator, n_agents=121)
    model.run(2)
    defectors = {agent.pos for agent in model.agents if not agent.last_games[0].cooperated}
    assert defectors == {(y, x) for y, x in model.graph if abs(y - 5) + abs(x - 5) <= 2}


def portrayal(agent):
    return AgentPortrayalStyle(color=f"#{agent.index:02x}0000")


@each_space
@pytest.mark.filterwarnings("ignore:.*(deprecated|agent_portrayal)")
@pytest.mark.parametrize("way", ["SpaceRenderer", "make_space_component"])
def test_mesa_draws_each_agent_in_its_own_place(space, way):
    model, ax = history(2, **space), Figure().subplots()
    if way == "SpaceRenderer":
        renderer = SpaceRenderer(model, backend="matplotlib")
        renderer.backend_renderer.initialize_canvas(ax)
        renderer.draw_agents(portrayal)
    else:
        draw_space(model.grid, portrayal, ax=ax)
    dots = [each for each in ax.collections if isinstance(each, PathCollection)]
    reds = np.concatenate([each.get_facecolor()[:, 0] for each in dots])
    drawn = np.concatenate([each.get_offsets() for each in dots])[np.argsort(reds)]
    places = model.graph if model.width else nx.spring_layout(model.grid.G, seed=0).values()
    np.testing.assert_allclose(drawn, list(places))


@each_space
@pytest.mark.filterwarnings("ignore:.*(deprecated|agent_portrayal)")
def test_mesa_draws_it_with_altair_too(space):
    renderer = SpaceRenderer(model := history(2, **space), backend="altair")
    # With pandas 3, Mesa 3.3's Altair backend takes only numbers as colours.
    chart = renderer.draw_agents(lambda agent: AgentPortrayalStyle(color=agent.delta))
    assert len(chart.data) == model.n_agents


@pytest.mark.parametrize("space", SPACES[::3])
@pytest.mark.parametrize(
    "move",
    [
        lambda agent, other: setattr(agent, "cell", other),
        lambda agent, other: setattr(agent, "cell", None),
        lambda agent, other: agent.move_to(other),
        lambda agent, other: other.add_agent(agent),
        lambda agent, other: agent.cell.remove_agent(agent),
        lambda agent, other: agent.model.grid.add_connection(agent.cell, other),
        lambda agent, other: agent.model.grid.remove_connection(agent.cell, other),
    ],
)
def test_nobody_moves(space, move):
    agent, other, *_ = ReciprocityModel(**space).agents
    with pytest.raises(ValueError, match="keep their places"):
        move(agent, other.cell)
    assert agent.cell.agents == [agent]


def test_a_well_mixed_model_says_why_it_has_no_grid():
    model = ReciprocityModel(structure="well_mixed", n_agents=9)
    assert not hasattr(model, "grid")
    with pytest.raises(ValueError, match="well-mixed population has no grid"):
        _ = next(iter(model.agents)).cell


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))])
@pytest.mark.parametrize("structure", ["lattice", "small_world"])
def test_using_the_grid_changes_nothing_and_a_copy_has_its_own(clone, structure):
    model, plain = (history(2, structure=structure, n_agents=2500) for _ in range(2))
    assert all(len(agent.cell.neighborhood) for agent in model.agents)
    if structure == "lattice":
        model.grid.create_property_layer("food", 3.0)
    twin = clone(model)
    for each in (model, plain, twin):
        each.run(2)
    assert_same(twin, plain)
    assert model.random.random() == plain.random.random()
    assert set(twin.grid.agents) == set(twin.agents)
    assert structure != "lattice" or twin.grid[0, 0].food == 3


def test_a_run_that_asks_for_no_agent_makes_none():
    assert len(mesa.Model.agents.fget(history(2, n_agents=9))) == 0


def test_a_subclass_may_use_the_new_names_for_itself():
    class Own(RationalAgent):
        def __init__(self, model):
            super().__init__(model)
            self.neighbors, self.last_games, self.cell = 1, 2, None

    class Model(ReciprocityModel):
        def __init__(self, **settings):
            self.grid = self.space = "mine"
            super().__init__(**settings)
            self.last_round = self.population = self.round = self.luck = self.clock = "mine"

    model = Model(agent_type=Own, n_agents=9, initial_delta="uniform", rng=1)
    model.run(3)
    assert_same(model, history(3, n_agents=9))
    assert model.grid == model.last_round == "mine"
    assert model.agents.get(["neighbors", "last_games", "cell"]) == [[1, 2, None]] * 9


def test_agents_may_still_move_in_a_space_of_the_users_own():
    class Walker(RationalAgent, CellAgent):
        pass

    model = ReciprocityModel(agent_type=Walker, n_agents=9)
    park, agent = OrthogonalMooreGrid((2, 2), random=model.random), next(iter(model.agents))
    agent.cell = park[0, 0]
    agent.move_to(park[1, 1])
    assert (park[0, 0].agents, park[1, 1].agents) == ([], [agent])


@pytest.mark.parametrize("name", ["neighbors", "cell"])
def test_a_constructor_that_looks_for_others_is_told(name):
    class Eager(RationalAgent):
        def __init__(self, model):
            super().__init__(model)
            getattr(self, name)

    with pytest.raises(ValueError, match="after __init__"):
        ReciprocityModel(agent_type=Eager, n_agents=9)


def test_agenttype_reporters_and_tables_reach_the_collector():
    model = history(
        2, n_agents=9, agenttype_reporters={RationalAgent: {"d": "delta"}}, tables={"notes": ["x"]}
    )
    model.datacollector.add_table_row("notes", {"x": 7})
    collector = pickle.loads(pickle.dumps(model)).datacollector
    assert list(collector.get_agenttype_vars_dataframe(RationalAgent).d[2]) == list(model.deltas)
    assert list(collector.get_table_dataframe("notes").x) == [7]


def test_ctrl_c_while_the_agents_are_made_leaves_no_spare_one(monkeypatch):
    model, due = ReciprocityModel(n_agents=9), [4]

    def position(self, index):
        if index in due:
            due.clear()
            raise KeyboardInterrupt

    monkeypatch.setattr(Lattice, "position", position)
    with pytest.raises(KeyboardInterrupt):
        _ = model.agents
    assert model.agents.get("index") == list(range(9))
