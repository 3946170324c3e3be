"""What a reply tells the page.

A request's `view` says what the page shows and what it already has. The news are the present
frame, and whatever else the page lacks.
"""

from .. import palette
from ..checks import check_integer
from ..model import ReciprocityModel
from ..parameters import MODEL_PARAMETERS, PARAMETERS, Parameters, delta_range
from ..parameters.games import has_personalities
from ..plots.colourings import agent_classes, colourings_of, is_mix
from . import pictures
from .charts import chart_rows, charted_traits, density_key
from .classes import describe_run, trait_label, trait_sliders
from .controls import describe_controls, unused_controls
from .explanations.earnings import describe_earnings
from .explanations.explorer import Explorer, describe_game
from .history import RECENT_GENERATIONS, History, Row, checksum
from .links import SPEEDS, USUAL_SPEED, Link, write_run
from .runs.experiment import Experiment
from .runs.timeline import Timeline
from .scenarios import SCENARIOS, scenario_of
from .settings import FIRST_FIXED, FIRST_LIVE
from .sizes import engine_note

Reply = dict[str, object]
View = dict[str, object]


class News:
    """Numbers each run, and each version of its parameters, to tell what a page has missed."""

    def __init__(self) -> None:
        self._run = self._version = 0
        self._whole: Experiment | None = None
        self._described: tuple[Parameters | None, object] = None, None

    def tell(self, timeline: Timeline, explorer: Explorer, view: View) -> Reply:
        experiment, model = timeline.shown, timeline.shown.model
        if self._whole is not timeline.whole:
            self._whole, self._run = timeline.whole, self._run + 1
        news: Reply = {"replay": timeline.progress} if timeline.is_replaying else {}
        if news and view.get("run") == self._run:  # the page stays as it is until the replay ends
            return news
        # A model can also change its parameters by itself.
        present = model.parameters, experiment.settings
        if any(old is not new for old, new in zip(self._described, present, strict=True)):
            self._described, self._version = present, self._version + 1

        (usual, *others), wanted = colourings_of(model), str(view.get("colouring"))
        colouring = wanted if wanted in others else usual
        news["frame"] = pictures.frame(model, colouring)
        if view.get("run") != self._run:
            news["geometry"] = pictures.geometry(timeline.whole.model) | {"run": self._run}
        if view.get("version") != self._version:
            news["state"] = _state(experiment) | {"version": self._version}
        is_two_by_two = has_personalities(model.parameters.game)
        # On a first start, the explanations take compiling.
        if is_two_by_two and not view.get("picture_first"):
            news |= explorer.news(model.parameters, self._version, view)
        if view.get("history") or "state" in news:
            news["history"] = self._history(timeline, view)
        if view.get("prediction"):
            news["prediction"] = self._prediction(timeline.whole, view)
        if is_two_by_two and view.get("earnings"):
            news["earnings"] = describe_earnings(
                model, is_mix(model) and view["earnings"] != "personalities"
            )
        if view.get("link") and not timeline.is_replaying:
            news["links"] = _links(timeline, None if colouring == usual else colouring, view)
        return news

    def _history(self, timeline: Timeline, view: View) -> Reply:
        """The charts keep the whole run, so that one can drag forwards again."""
        whole = timeline.whole
        rows = self._rows(whole, whole.history, whole.measure(), view, "history")
        shown = chart_rows([timeline.shown.measure()])[0] if timeline.is_rewound else None
        return rows | {"run": self._run, "marks": whole.marks, "shown": shown}

    def _prediction(self, whole: Experiment, view: View) -> Reply:
        prediction = whole.prediction
        behind = not prediction.catch_up(whole.model.generation)
        note = prediction.note(whole.model.parameters, whole.thresholds)
        rows = self._rows(whole, prediction.history, prediction.now, view, "prediction")
        return rows | {"behind": behind, "note": note}

    def _rows(self, whole: Experiment, history: History, now: Row, view: View, part: str) -> Reply:
        """The rows after those that the page has, or all if its key is out of date."""
        recent = bool(view.get("recent"))
        start = max(0, whole.model.generation - RECENT_GENERATIONS) if recent else 0
        key = f"{self._run}/{recent}/{history.chart_stride(recent)}"
        has = view.get(part)
        since = start
        if isinstance(has, dict) and has.get("key") == key:
            since = max(start, check_integer("The last generation", has.get("last"), -1))
        rows = chart_rows(history.chart_rows(recent, since) + [now] * bool(now))
        return {"key": key, "start": start, "now": rows.pop() if now else None, "rows": rows}


def describe_setup() -> Reply:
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


def _state(experiment: Experiment) -> Reply:
    is_two_by_two = has_personalities(experiment.model.parameters.game)
    model, parameters = experiment.model, experiment.model.parameters
    bounded, running = "delta" not in model.traits, describe_run(model)
    # If any later parameter is in use, the page says that its account of the paper need not apply.
    rules = [name for name in MODEL_PARAMETERS if name not in ("game", *FIRST_LIVE, *FIRST_FIXED)]
    unknown = [name[-1].upper() for name, v in experiment.thresholds.items() if v is None]
    return {
        "values": experiment.settings.shown(parameters),
        "controls": describe_controls(experiment.settings, parameters),
        "unused": unused_controls(parameters, bounded),
        "bounded": bounded,
        "running": running,
        "own_model": type(model) is not ReciprocityModel,
        "other_rules": not is_two_by_two
        or any(getattr(parameters, name) != PARAMETERS[name].default for name in rules),
        "engine_note": engine_note(parameters),
        "delta_range": delta_range(parameters.agent_type),
        "classes": pictures.class_key(model),
        "paints": trait_sliders(*agent_classes(parameters.agent_type)),
        "colourings": [{"value": by, "label": trait_label(by)} for by in colourings_of(model)],
        "traits": charted_traits(model),
        "chosen": list(experiment.settings.essentials()),
        "scenario": scenario_of(experiment.settings),
        "game": describe_game(model.game),
        "two_by_two": is_two_by_two,
        "unknown_thresholds": unknown if running and is_two_by_two and not bounded else [],
    }


def _links(timeline: Timeline, colouring: str | None, view: View) -> dict[str, str]:
    def link_to(experiment: Experiment) -> str:
        generation, check = experiment.model.generation, checksum(experiment.measure(density=False))
        return write_run(Link(experiment.recipe, generation, check, colouring, speed))

    speed = view["speed"] if view.get("speed") in SPEEDS else USUAL_SPEED
    links = {"shown": link_to(timeline.shown)}
    return links | {"whole": link_to(timeline.whole)} if timeline.is_rewound else links
