"""One visitor's lab. It computes only to answer a request, so it needs no thread of its own.

A request is `{id, action, value, view}`. The view says what the page shows and what it already
has; the reply holds the present frame, and whatever else the page lacks.
"""

import logging
from collections.abc import Callable
from typing import Any

from .. import palette
from ..checks import check_integer, check_number, show
from ..parameters import parse_number
from . import explorer, pictures
from .bundle import chart_library
from .controls import describe_controls, unused_controls
from .experiment import DENSITY_DECADES, Experiment, chart_row
from .history import RECENT_GENERATIONS, History, Row
from .links import read_link, write_link
from .prediction import prediction_note
from .scenarios import SCENARIOS, scenario_of, settings_of
from .settings import SPECS, Settings
from .turns import turn

Reply = dict[str, Any]

_FIRST_PAIR = (0.19, 0.0)  # in the default game: a conditional cooperator meets an egoist
_logger = logging.getLogger(__name__)


class Session:
    settings: Settings
    experiment: Experiment

    def __init__(self, settings: Settings) -> None:
        self._run = self._version = 0
        self._pair = _FIRST_PAIR
        self._start(settings)

    def answer(self, request: Any) -> Reply:
        """Carry out a request. Whatever goes wrong comes back as a message."""
        reply: Reply = {"id": request.get("id") if isinstance(request, dict) else None}
        try:
            action, value, view = _parts_of(request)
            try:
                reply |= _ACTIONS[action](self, value) or {}
            finally:
                reply |= self._news(view)
        except ValueError as error:
            reply["message"] = str(error)
        except Exception as error:  # most likely in a student's agent class
            _logger.exception("The lab could not answer a request.")
            reply["message"] = (
                f"The model stopped with {type(error).__name__}: {error}. "
                "The details are where the lab was started."
            )
        return reply

    # Actions

    def _open(self, query: Any) -> Reply:
        settings, message = read_link(str(query or ""), self.settings)
        if settings is not self.settings:
            self._start(settings)
        return {"setup": _setup(settings), "message": message}

    def _advance(self, generations: Any) -> None:
        generations = check_integer("generations", generations, 1)
        with turn() as seconds:
            self.experiment.advance(generations, seconds)

    def _set(self, texts: Any) -> None:
        if not isinstance(texts, dict) or len(texts) != 1:
            raise ValueError("Set one parameter at a time.")
        name, value = self.settings.read(*next(iter(texts.items())))
        settings = self.settings.changing(name, value)
        if not SPECS[name].live:
            return self._start(settings)
        self.settings, self._version = settings, self._version + 1
        return self.experiment.update(name, value)

    def _scenario(self, name: Any) -> None:
        if not isinstance(name, str) or name not in SCENARIOS:
            raise ValueError(f"There is no scenario {show(name)}.")
        self._start(settings_of(SCENARIOS[name], self.settings))

    def _paint(self, stroke: Any) -> None:
        self.experiment.paint(*_fields(stroke, "places", "value"))

    def _explore(self, pair: Any) -> None:
        a, b = (check_number("δ", parse_number(str(d)), 0, 1) for d in _fields(pair, "a", "b"))
        self._pair = a, b

    def _pick(self, place: Any) -> Reply:
        model = self.experiment.model
        place = check_integer("A place", place, 0, model.parameters.n_agents - 1)
        agent = int(pictures.agents_in_order(model)[place])
        picked, partner = explorer.describe_agent(model, agent)
        if partner is not None:
            self._pair = float(model.deltas[agent]), float(model.deltas[partner])
        return {"picked": picked}

    def _start(self, settings: Settings) -> None:
        self.experiment = Experiment(settings.parameters, settings.seed)
        self.settings = settings
        self._run, self._version = self._run + 1, self._version + 1

    # Replies

    def _news(self, view: dict[str, Any]) -> Reply:
        experiment, model = self.experiment, self.experiment.model
        colourings = pictures.colourings(model)
        wanted = str(view.get("colouring"))
        news = {"frame": pictures.frame(model, wanted if wanted in colourings else "personality")}
        if view.get("run") != self._run:
            news["geometry"] = experiment.geometry | {"run": self._run}
        if view.get("version") != self._version:
            news["state"] = self._state(colourings)
        if "state" in news or view.get("pair") != list(self._pair):
            news["encounter"] = explorer.describe_encounter(model, *self._pair)
        if view.get("history") or "state" in news:
            now = experiment.measure()
            news["history"] = self._rows(experiment.history, now, view, "history")
            news["history"]["marks"] = list(experiment.marks)
        if view.get("prediction"):
            prediction = experiment.prediction
            behind = not prediction.catch_up(model.generation)
            news["prediction"] = self._rows(prediction.history, prediction.now, view, "prediction")
            news["prediction"]["behind"] = behind
        return news

    def _state(self, colourings: dict[str, str]) -> Reply:
        model, parameters = self.experiment.model, self.settings.parameters
        bounded = "delta" not in model.traits
        return {
            "version": self._version,
            "values": self.settings.shown(),
            "unused": unused_controls(parameters, bounded),
            "bounded": bounded,
            "colourings": [{"value": name, "label": text} for name, text in colourings.items()],
            "traits": pictures.charted_traits(model),
            "scenario": scenario_of(self.settings),
            "link": write_link(self.settings),
            "game": explorer.describe_game(model.game),
            "equilibrium_map": explorer.equilibrium_map(model.game, parameters.equilibrium),
            "prediction_note": prediction_note(parameters),
        }

    def _rows(self, history: History, now: Row, view: dict[str, Any], part: str) -> Reply:
        """The rows after those that the page has, or all if its key is out of date."""
        recent = bool(view.get("recent"))
        start = max(0, self.experiment.model.generation - RECENT_GENERATIONS) if recent else 0
        key = f"{self._run}/{recent}/{history.chart_stride(recent)}"
        has = view.get(part)
        since = start
        if isinstance(has, dict) and has.get("key") == key:
            since = max(start, check_integer("The last generation", has.get("last"), -1))
        rows = [chart_row(row) for row in history.chart_rows(recent, since)]
        return {"key": key, "start": start, "rows": rows, "now": chart_row(now)}


_ACTIONS: dict[str, Callable[[Session, Any], Reply | None]] = {
    "open": Session._open,
    "library": lambda session, _: {"library": {"source": chart_library()}},
    "look": lambda session, _: None,
    "advance": Session._advance,
    "set": Session._set,
    "reset": lambda session, _: session._start(session.settings),
    "scenario": Session._scenario,
    "paint": Session._paint,
    "encounter": Session._explore,
    "pick": Session._pick,
    "csv": lambda session, _: {"file": {"content": session.experiment.to_csv().encode()}},
}


def _parts_of(request: Any) -> tuple[str, Any, dict[str, Any]]:
    action, value, view = _fields(request, "action", "value", "view")
    if not isinstance(action, str) or action not in _ACTIONS or not isinstance(view, dict):
        raise ValueError(f"The lab does not understand the request {show(action)}.")
    return action, value, view


def _fields(message: Any, *names: str) -> list[Any]:
    if not isinstance(message, dict) or not message.keys() >= set(names):
        raise ValueError(f"The request needs {', '.join(names)}.")
    return [message[name] for name in names]


def _setup(settings: Settings) -> Reply:
    """What the page needs once."""
    faintest = f"{10.0**-DENSITY_DECADES:.1%}"
    return {
        "controls": describe_controls(settings.own),
        "scenarios": [{"name": name} | each._asdict() for name, each in SCENARIOS.items()],
        "personalities": pictures.PERSONALITY_KEY,
        "colours": {
            "cooperation": palette.COOPERATION,
            "delta": palette.DELTA,
            "delta_c": palette.DELTA_C,
            "delta_d": palette.DELTA_D,
        },
        "density": pictures.ramp("agents:", faintest, "100%", palette.DENSITY_COLOURMAP),
        "equilibria": pictures.ramp(
            "A cooperates:", "never", "always", palette.COOPERATION_COLOURMAP
        ),
        "recent_generations": RECENT_GENERATIONS,
    }
