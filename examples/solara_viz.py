"""The model in Mesa's own SolaraViz. Run it with `solara run examples/solara_viz.py`."""

from mesa.visualization import Slider, SolaraViz, make_plot_component

from rational_reciprocity import ReciprocityModel, palette
from rational_reciprocity.server import PopulationView

model_params = {
    "R": Slider("R, the reward for cooperating", value=4.1, min=1, max=5, step=0.1),
    "structure": {"type": "Select", "value": "lattice", "values": ["lattice", "well_mixed"]},
    "rng": 1,
}
chart = make_plot_component({"cooperation": palette.COOPERATION, "mean_delta": palette.DELTA})

page = SolaraViz(
    ReciprocityModel(R=4.1, rng=1),
    components=[PopulationView, chart],
    model_params=model_params,
    name="Rational reciprocity",
    render_interval=5,
)
