"""Mesa's pd_grid example at 100×100 in stock SolaraViz, which benchmarks/lab.py compares with."""

import os
import time

import altair
import pandas as pd
from mesa.examples.advanced.pd_grid.agents import PDAgent
from mesa.examples.advanced.pd_grid.model import PdGrid
from mesa.visualization import SolaraViz, SpaceRenderer, make_plot_component
from mesa.visualization.components import AgentPortrayalStyle

backend = os.environ.get("BACKEND", "matplotlib")
altair.data_transformers.disable_max_rows()
pd.set_option("future.infer_string", False)  # Mesa 3.3's Altair back end predates pandas 3


def portray(agent: PDAgent) -> AgentPortrayalStyle:
    return AgentPortrayalStyle(color="blue" if agent.move == "C" else "red", marker="s", size=6)


class PatientGrid(PdGrid):
    def step(self) -> None:
        if self.steps == 1:  # untimed; a step before SolaraViz has handled Play can freeze the page
            time.sleep(5)
        super().step()


model = PatientGrid(width=100, height=100)
renderer = SpaceRenderer(model, backend=backend)
if hasattr(renderer, "setup_agents"):  # Mesa 3.4 and later
    renderer.setup_agents(portray).draw_agents()
else:
    renderer.draw_agents(portray)

chart = make_plot_component("Cooperating_Agents", backend=backend)
page = SolaraViz(model, renderer, components=[chart], play_interval=1)
