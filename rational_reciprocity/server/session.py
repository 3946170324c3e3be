"""One visitor's lab. It computes only to answer a request, so it needs no thread of its own.

A request is `{id, action, value, view}`. The view says what the page shows and what it already
has; the reply holds the present frame, and whatever else the page lacks.
"""

from collections.abc import Callable
from typing import Any

from .. import palette
from ..checks import check_integer, show
from ..model import ReciprocityModel
from ..parameters import Parameters, delta_range
from . import pictures
from .bundle import chart_library
from .classes import agent_classes, describe_run, trait_sliders
from .controls import describe_controls, unused_controls
from .experiment import DENSITY_DECADES, Experiment, chart_row
from .explorer import Explorer, describe_game
from .faults import describe_fault
from .history import RECENT_GENERATIONS, History, Row
from .inspector import inspect_agent
from .links import read_link, write_link
from .scenarios import SCENARIOS, scenario_of, settings_of
from .settings import Settings
from .sizes import engine_note
from .turns import turn

Reply = dict[str, Any]


class Session:
    settings: Settings
    experiment: Experiment

    def __init__(self, settings: Settings) -> None:
        self._run = self._version = 0
        self._described: Parameters | None = None  # those that the present version has
        self._explorer = Explorer("rational")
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
        except Exception as error:
            reply["message"] = describe_fault(error, "The model")
        return reply

    # Actions

    def _open(self, query: Any) -> Reply:
        settings, message = read_link(str(query or ""), self.settings)
        if settings is not self.settings:
            try:
                self._start(settings)
            except Exception as error:
                message = f"The link was not used. {describe_fault(error, 'The model')}"
        return {"setup": _setup(), "message": message}

    def _advance(self, generations: Any) -> None:
        generations = check_integer("generations", generations, 1)
        with turn() as seconds:
            self.experiment.advance(generations, seconds)

    def _set(self, texts: Any) -> None:
        if not isinstance(texts, dict) or len(texts) != 1:
            raise ValueError("Set one parameter at a time.")
        name, value = self.settings.read(*next(iter(texts.items())))
        settings = self.settings.changing(name, value)
        if not settings.specs[name].live:
            self._start(settings)
            return
        if name in vars(self.experiment.model.parameters):  # or else its class is not running
            self.experiment.update(name, value)
        self.settings, self._version = settings, self._version + 1

    def _scenario(self, name: Any) -> None:
        if not isinstance(name, str) or name not in SCENARIOS:
            raise ValueError(f"There is no scenario {show(name)}.")
        self._start(settings_of(SCENARIOS[name], self.settings))

    def _paint(self, stroke: Any) -> None:
        places, value = _fields(stroke, "places", "value")
        self.experiment.paint(places, value, stroke.get("trait"))

    def _explore(self, pair: Any) -> None:
        self._explorer.set_traits(*_fields(pair, "a", "b"))

    def _choose_classes(self, positions: Any) -> None:
        self._explorer.choose_classes(positions)

    def _pick(self, place: Any) -> Reply:
        model = self.experiment.model
        place = check_integer("A place", place, 0, model.parameters.n_agents - 1)
        agent = int(pictures.agents_in_order(model)[place])
        return {"picked": inspect_agent(model, agent, self._explorer)}

    def _start(self, settings: Settings) -> None:
        self.experiment = Experiment(settings)
        self.settings = settings
        agent_type = self.experiment.model.parameters.agent_type
        if agent_classes(agent_type) != self._explorer.classes:
            self._explorer = Explorer(agent_type)
        self._run, self._version = self._run + 1, self._version + 1

    # Replies

    def _news(self, view: dict[str, Any]) -> Reply:
        experiment, model = self.experiment, self.experiment.model
        colourings = pictures.colourings(model)
        wanted = str(view.get("colouring"))
        colouring = wanted if wanted in colourings else next(iter(colourings))
        news = {"frame": pictures.frame(model, colouring)}
        if self._described is not model.parameters:  # the model can also change them by itself
            self._described, self._version = model.parameters, self._version + 1
        if view.get("run") != self._run:
            news["geometry"] = experiment.geometry | {"run": self._run}
        if view.get("version") != self._version:
            news["state"] = self._state(colourings)
        news |= self._explorer.news(model.parameters, self._version, view)
        if view.get("history") or "state" in news:
            now = experiment.measure()
            news["history"] = self._rows(experiment.history, now, view, "history")
            news["history"]["marks"] = list(experiment.marks)
        if view.get("prediction"):
            prediction = experiment.prediction
            behind = not prediction.catch_up(model.generation)
            news["prediction"] = self._rows(prediction.history, prediction.now, view, "prediction")
            note = prediction.note(model.parameters, experiment.thresholds)
            news["prediction"] |= {"behind": behind, "note": note}
        return news

    def _state(self, colourings: dict[str, str]) -> Reply:
        model, parameters = self.experiment.model, self.experiment.model.parameters
        bounded, running = "delta" not in model.traits, describe_run(model)
        unknown = [name[-1].upper() for name, v in self.experiment.thresholds.items() if v is None]
        return {
            "version": self._version,
            "values": self.settings.shown(parameters),
            "controls": describe_controls(self.settings, parameters),
            "unused": unused_controls(parameters, bounded),
            "bounded": bounded,
            "running": running,
            "own_model": type(model) is not ReciprocityModel,
            "engine_note": engine_note(parameters),
            "delta_range": delta_range(parameters.agent_type),
            "classes": pictures.class_key(model),
            "paints": trait_sliders(*agent_classes(parameters.agent_type)),
            "colourings": [{"value": name, "label": text} for name, text in colourings.items()],
            "traits": pictures.charted_traits(model),
            "scenario": scenario_of(self.settings),
            "link": write_link(self.settings),
            "game": describe_game(model.game),
            "unknown_thresholds": unknown if running and not bounded else [],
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
        return {"key": key, "start": start, "rows": rows, "now": chart_row(now) if now else None}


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
    "classes": Session._choose_classes,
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


def _setup() -> Reply:
    """What the page needs once."""
    faintest = f"{10.0**-DENSITY_DECADES:.1%}"
    return {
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
