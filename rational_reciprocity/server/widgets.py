"""The widgets that carry the front end into a Solara page or a notebook."""

import gc
import threading
import time
from typing import Any

import ipyvue
import solara
import traitlets

from ..checks import match_name
from ..games import Game
from ..model import ReciprocityModel
from ..plots.colourings import colourings_of
from . import bundle, pictures
from .hosting import line
from .hosting.mailbox import Mailbox
from .session import Session
from .settings import Settings
from .turns import in_background


class Lab(ipyvue.VueTemplate):
    """The whole lab. Display it in a notebook, or name it `page` in a file for `solara run`.

    It takes the model's parameters and `rng` as its starting values. `agent_type` may be your own
    subclass or a `Mix`, `structure` your own graph, and `model` your subclass of the model.
    """

    def __init__(self, game: str | Game | type = "prisoners_dilemma", **parameters: Any) -> None:
        if game != "prisoners_dilemma":  # a subclass of the model may have another default
            parameters["game"] = game
        self._session: Session | None = Session(Settings.from_python(**parameters))
        self._mailbox: Mailbox | None = Mailbox(self._session.answer)
        self._line = line.path_to(self._mailbox)  # the address of a faster websocket to this lab
        super().__init__(template=bundle.template("lab"))

    @property
    def model(self) -> ReciprocityModel:
        """The model that the page shows now, for a closer look. Reset makes a new one."""
        if self._session is None:
            raise ValueError("This lab is closed. Make a new one.")
        return self._session.experiment.model

    def vue_request(self, request: object, buffers: object = None) -> None:
        """Answer a notebook's page at once, so that the model cannot move while a cell runs."""
        if self._mailbox:
            self._mailbox.answer(request, self._deliver)

    def vue_post(self, request: object, buffers: object = None) -> None:
        """Answer Solara's page from another thread, so that Solara stays responsive."""
        if self._mailbox:
            self._mailbox.post(request, self._deliver)

    def _deliver(self, reply: dict[str, object], arrays: list[bytes]) -> None:
        self.send({"method": "reply", "args": [reply | {"line": self._line}]}, arrays)

    def close(self) -> None:
        if getattr(self, "_session", None):  # a lab with bad parameters never opened
            self._session = None
            self._mailbox = None
            super().close()
            if _collection_due.acquire(blocking=False):
                in_background(_collect)


_collection_due = threading.Lock()  # held while a garbage collection is waiting to run


def _collect() -> None:
    """Free closed labs, whose models refer to themselves. One collection serves many visitors."""
    time.sleep(1)
    _collection_due.release()
    gc.collect()


class _WaitingRoom(ipyvue.VueTemplate):
    text = traitlets.Unicode().tag(sync=True)


def waiting_room(text: str) -> solara.Element:
    """An element that shows `text`, and loads the page again after a while."""
    return _WaitingRoom.element(template=bundle.template("waiting_room"), text=text)


class _PopulationWidget(ipyvue.VueTemplate):
    geometry = traitlets.Dict().tag(sync=True)
    frame = traitlets.Dict().tag(sync=True)


@solara.component
def PopulationView(model: ReciprocityModel, colour_by: str | None = None) -> solara.Element:
    """A picture of the population with its legend, for the `components` of Mesa's SolaraViz.

    `colour_by` is "personality", "delta", "cooperation", "payoff", the name of your own trait, or
    "class" for a Mix. The default is "class" for a Mix, and otherwise "personality".
    """
    from mesa.visualization.utils import update_counter  # slow to import, and only needed here

    update_counter.get()  # SolaraViz counts up after each step
    geometry = solara.use_memo(lambda: pictures.geometry(model), [model])
    choices = colourings_of(model)
    colouring = match_name(colour_by or choices[0], choices, "colouring")
    return _PopulationWidget.element(
        template=bundle.template("population_view"),
        geometry=geometry,
        frame=pictures.frame(model, colouring),
    )
