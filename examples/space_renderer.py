"""The model in Mesa's own SpaceRenderer. Run it with `solara run examples/space_renderer.py`."""

from mesa.visualization import Slider, SolaraViz, SpaceRenderer, make_plot_component
from mesa.visualization.components import AgentPortrayalStyle

from rational_reciprocity import RationalAgent, ReciprocityModel, palette


def agent_portrayal(agent: RationalAgent) -> AgentPortrayalStyle:
    return AgentPortrayalStyle(color=palette.PERSONALITY_COLOURS[agent.personality], size=60)


settings = {"structure": "lattice", "n_agents": 400, "R": 4.5, "mutation_rate": 0.02, "rng": 1}
model = ReciprocityModel(**settings)
renderer = SpaceRenderer(model, backend="matplotlib")
if hasattr(renderer, "setup_agents"):  # Mesa 3.5
    renderer.setup_agents(agent_portrayal).render()
else:
    renderer.render(agent_portrayal)

page = SolaraViz(
    model,
    renderer,
    components=[make_plot_component({"cooperation": palette.COOPERATION})],
    model_params=settings | {"R": Slider("R", value=4.5, min=1, max=5, step=0.1)},
    name="Rational reciprocity",
)
