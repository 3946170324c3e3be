"""One visitor's lab. It computes only to answer a request, so it needs no thread of its own.

A request is `{id, action, value, view}`. The view says what the page shows and what it already
has; the reply holds the present frame, and whatever else the page lacks.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .. import palette
from ..checks import check_integer, show
from ..model import ReciprocityModel
from ..parameters import Parameters, delta_range
from . import pictures, tour
from .bundle import chart_library
from .charts import chart_rows, density_key
from .classes import agent_classes, describe_run, trait_sliders
from .controls import describe_controls, unused_controls
from .earnings import describe_earnings
from .experiment import Experiment
from .explorer import Explorer, describe_game
from .faults import describe_fault
from .history import RECENT_GENERATIONS, History, Row, checksum
from .inspector import inspect_agent
from .labels import with_labels
from .links import SPEEDS, USUAL_SPEED, Link, read_run, write_run
from .recipe import check_generation
from .scenarios import SCENARIOS, scenario_of, settings_of
from .script import write_script
from .settings import Settings
from .sizes import engine_note
from .table import write_table
from .timeline import Timeline
from .turns import turn

Reply = dict[str, Any]


class Session:
    def __init__(self, settings: Settings) -> None:
        self._run = self._version = 0
        self._described: Parameters | None = None  # those that the present version has
        self._explorer = Explorer("rational")
        self._start(settings)

    @property
    def experiment(self) -> Experiment:
        return self._timeline.shown

    @property
    def settings(self) -> Settings:
        return self.experiment.settings

    def answer(self, request: Any) -> Reply:
        """Carry out a request. Whatever goes wrong comes back as a message."""
        reply: Reply = {"id": request.get("id") if isinstance(request, dict) else None}
        try:
            action, value, view = _parts_of(request)
            try:
                if action not in _DURING_A_REPLAY:
                    self._timeline.require_arrival()
                reply |= _ACTIONS[action](self, value) or {}
            finally:
                reply |= self._news(view)
        except Exception as error:
            reply["message"] = describe_fault(error, "The model")
        if reply.get("message"):
            reply["message"] = with_labels(reply["message"], self.settings.specs)
        return reply

    # Actions

    def _open(self, query: Any) -> Reply:
        link, message = read_run(str(query or ""), self.settings)
        reply: Reply = {"setup": _setup(), "message": message}
        if link:
            try:
                self._show(Timeline.from_link(link.recipe, link.generation, link.checksum))
                reply["view"] = {"colouring": link.colouring, "speed": link.speed}
            except Exception as error:
                reply["message"] = f"The link was not used. {describe_fault(error, 'The model')}"
        return reply

    def _advance(self, generations: Any) -> None:
        generations = check_integer("generations", generations, 1)
        with self._going_on() as experiment, turn() as seconds:
            experiment.advance(generations, seconds)

    def _set(self, texts: Any) -> None:
        if not isinstance(texts, dict) or len(texts) != 1:
            raise ValueError("Set one parameter at a time.")
        name, value = self.settings.read(*next(iter(texts.items())), by_hand=True)
        if not self.settings.specs[name].live:
            self._start(self.settings.changing(name, value))
            return
        with self._going_on() as experiment:
            experiment.update(name, value)
        self._version += 1

    def _scenario(self, name: Any) -> None:
        if not isinstance(name, str) or name not in SCENARIOS:
            raise ValueError(f"There is no scenario {show(name)}.")
        self._start(settings_of(SCENARIOS[name], self.settings))

    def _paint(self, stroke: Any) -> None:
        places, value = _fields(stroke, "places", "value")
        with self._going_on() as experiment:
            experiment.paint(places, value, stroke.get("trait"))

    def _rewind(self, generation: Any) -> Reply:
        self._timeline.rewind(check_generation(generation))
        return self._replay()

    def _replay(self, _: Any = None) -> Reply:
        with turn() as seconds:
            return {"message": self._timeline.take_turn(seconds)}

    def _script(self, _: Any) -> Reply:
        return {"script": write_script(self.experiment.recipe, self.experiment.measure())}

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
        self._show(Timeline(Experiment(settings)))

    def _show(self, timeline: Timeline) -> None:
        self._timeline = timeline
        agent_type = self.experiment.model.parameters.agent_type
        if agent_classes(agent_type) != self._explorer.classes:
            self._explorer = Explorer(agent_type)
        self._run, self._version = self._run + 1, self._version + 1

    @contextmanager
    def _going_on(self) -> Iterator[Experiment]:
        """Whatever is done to a run that is wound back, and succeeds, begins another future."""
        experiment = self.experiment
        before = experiment.model.generation, experiment.recipe
        try:
            yield experiment
        finally:
            if (experiment.model.generation, experiment.recipe) != before:
                self._run += self._timeline.is_rewound
                self._timeline.go_on()

    # Replies

    def _news(self, view: dict[str, Any]) -> Reply:
        timeline, model, news = self._timeline, self.experiment.model, {}
        if timeline.is_replaying:
            news["replay"] = timeline.progress
            if view.get("run") == self._run:  # the page holds still until it has arrived
                return news
        colourings = pictures.colourings(model)
        usual, wanted = next(iter(colourings)), str(view.get("colouring"))
        colouring = wanted if wanted in colourings else usual
        news["frame"] = pictures.frame(model, colouring)
        if self._described is not model.parameters:  # the model can also change them by itself
            self._described, self._version = model.parameters, self._version + 1
        if view.get("run") != self._run:
            news["geometry"] = self.experiment.geometry | {"run": self._run}
        if view.get("version") != self._version:
            news["state"] = self._state(colourings)
        news |= self._explorer.news(model.parameters, self._version, view)
        if view.get("history") or "state" in news:
            news["history"] = self._history(view)
        if view.get("earnings"):
            news["earnings"] = describe_earnings(model)
        if view.get("prediction"):
            news["prediction"] = self._prediction(view)
        if view.get("link") and not timeline.is_replaying:
            speed = view["speed"] if view.get("speed") in SPEEDS else USUAL_SPEED
            look = None if colouring == usual else colouring, speed
            news["links"] = {"shown": _link_to(timeline.shown, *look)}
            if timeline.is_rewound:
                news["links"]["whole"] = _link_to(timeline.whole, *look)
        return news

    def _history(self, view: dict[str, Any]) -> Reply:
        """The charts keep the whole run, so that one can drag forwards again."""
        timeline, whole = self._timeline, self._timeline.whole
        rows = self._rows(whole.history, whole.measure(), view, "history")
        shown = chart_rows([timeline.shown.measure()])[0] if timeline.is_rewound else None
        return rows | {"run": self._run, "marks": whole.marks, "shown": shown}

    def _prediction(self, view: dict[str, Any]) -> Reply:
        whole, prediction = self._timeline.whole, self._timeline.whole.prediction
        behind = not prediction.catch_up(whole.model.generation)
        note = prediction.note(whole.model.parameters, whole.thresholds)
        rows = self._rows(prediction.history, prediction.now, view, "prediction")
        return rows | {"behind": behind, "note": note}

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
            "game": describe_game(model.game),
            "unknown_thresholds": unknown if running and not bounded else [],
        }

    def _rows(self, history: History, now: Row, view: dict[str, Any], part: str) -> Reply:
        """The rows after those that the page has, or all if its key is out of date."""
        recent = bool(view.get("recent"))
        start = max(0, self._timeline.whole.model.generation - RECENT_GENERATIONS) if recent else 0
        key = f"{self._run}/{recent}/{history.chart_stride(recent)}"
        has = view.get(part)
        since = start
        if isinstance(has, dict) and has.get("key") == key:
            since = max(start, check_integer("The last generation", has.get("last"), -1))
        rows = chart_rows(history.chart_rows(recent, since) + [now] * bool(now))
        return {"key": key, "start": start, "now": rows.pop() if now else None, "rows": rows}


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
    "rewind": Session._rewind,
    "replay": Session._replay,
    "stop": lambda session, _: session._timeline.stop(),
    "csv": lambda session, _: {"file": {"content": write_table(session.experiment).encode()}},
    "script": Session._script,
    "tour": lambda session, question: {"tour": tour.answer(session.experiment.model, question)},
}
_DURING_A_REPLAY = ("open", "library", "look", "reset", "scenario", "rewind", "replay", "stop")


def _link_to(experiment: Experiment, colouring: str | None, speed: Any) -> str:
    now = experiment.measure()
    return write_run(Link(experiment.recipe, now["generation"], checksum(now), colouring, speed))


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
    return {
        "scenarios": [{"name": name} | each._asdict() for name, each in SCENARIOS.items()],
        "personalities": pictures.PERSONALITY_KEY,
        "colours": {
            "cooperation": palette.COOPERATION,
            "delta": palette.DELTA,
            "delta_c": palette.DELTA_C,
            "delta_d": palette.DELTA_D,
        },
        "density": density_key(),
        "equilibria": pictures.ramp(
            "A cooperates:", "never", "always", palette.COOPERATION_COLOURMAP
        ),
        "speeds": SPEEDS,
        "recent_generations": RECENT_GENERATIONS,
    }
