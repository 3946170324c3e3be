"""The news: the part of every reply that brings the page up to date.

A request's `view` says what the page shows and what it already has. The news hold the present
frame of the picture, and whatever else the page lacks.
"""

from .. import palette
from ..checks import check_integer
from ..model import ReciprocityModel
from ..parameters import MODEL_PARAMETERS, PARAMETERS, Parameters, delta_range
from ..plots.colourings import agent_classes, colourings_of
from . import pictures
from .charts import chart_rows, charted_traits, density_legend
from .classes import describe_user_classes, trait_label, trait_sliders
from .controls import describe_controls, unused_controls
from .explanations.explorer import Explorer
from .explanations.remarks import defectors_have_spread, dip_after_raising_reward
from .history import RECENT_GENERATIONS, DataRow, History, checksum
from .links import SPEEDS, USUAL_SPEED, Link, write_run
from .messages import Reply, View
from .runs.experiment import Experiment
from .runs.timeline import Timeline
from .scenarios import SCENARIOS, scenario_of
from .settings import ORIGINAL_FIXED, ORIGINAL_LIVE, Settings
from .sizes import engine_note
from .stories import sequel_of, story_of


class News:
    """Numbers each run, and each version of its parameters, to tell what a page has missed."""

    def __init__(self) -> None:
        self._run = 0
        self._version = 0
        # The run that `_run` numbers, and the parameters and settings that `_version` numbers.
        self._whole: Experiment | None = None
        self._parameters: Parameters | None = None
        self._settings: Settings | None = None

    def tell(self, timeline: Timeline, explorer: Explorer, view: View) -> Reply:
        """The news for a page that has this view."""
        if self._whole is not timeline.whole:
            self._whole = timeline.whole
            self._run += 1
        news: Reply = {}
        if timeline.is_replaying:
            news["replay"] = timeline.progress
            if view.get("run") == self._run:  # the page stays as it is until the replay ends
                return news

        experiment = timeline.shown
        model = experiment.model
        # The parameters are compared too, since a model can change them by itself.
        if self._parameters is not model.parameters or self._settings is not experiment.settings:
            self._parameters = model.parameters
            self._settings = experiment.settings
            self._version += 1

        default_colouring, *other_colourings = colourings_of(model)
        colouring = str(view.get("colouring"))
        if colouring not in other_colourings:
            colouring = default_colouring
        news["frame"] = pictures.frame(model, colouring)
        if view.get("run") != self._run:
            news["geometry"] = pictures.geometry(timeline.whole.model) | {"run": self._run}
        if view.get("version") != self._version:
            news["state"] = _state(experiment) | {"version": self._version}
        # A page that is just opening wants its picture first: explanations may need compiling.
        if not view.get("picture_first"):
            news |= experiment.panels.explain(explorer, model.parameters, self._version, view)
        if view.get("history") or "state" in news:
            news["history"] = self._history(timeline, view)
        if view.get("prediction"):
            news["prediction"] = self._prediction(timeline.whole, view)
        if view.get("earnings"):
            news |= experiment.panels.earnings(model, view)
            earnings = news.get("earnings")
            if isinstance(earnings, dict):  # only a 2×2 game has the table
                earnings["defectors_have_spread"] = defectors_have_spread(experiment)
        if view.get("link") and not timeline.is_replaying:
            linked_colouring = None if colouring == default_colouring else colouring
            news["links"] = _links(timeline, linked_colouring, view)
        return news

    def _history(self, timeline: Timeline, view: View) -> Reply:
        """The charts' data. A rewound run keeps all of it, so that one can drag forwards again."""
        whole = timeline.whole
        latest = whole.measure()
        rows = self._missing_rows(whole, whole.history, latest, view, "history")
        now = timeline.shown.measure() if timeline.is_rewound else latest
        return rows | {
            "run": self._run,
            "marks": whole.marks,
            "shown": chart_rows([now])[0] if timeline.is_rewound else None,
            # These two speak of the run up to the generation that is shown.
            "sequel": sequel_of(timeline.shown, now),
            "dip": dip_after_raising_reward(timeline.shown, now),
        }

    def _prediction(self, whole: Experiment, view: View) -> Reply:
        prediction = whole.prediction
        is_behind = not prediction.catch_up(whole.model.generation)
        note = prediction.note(whole.model.parameters, whole.thresholds)
        rows = self._missing_rows(whole, prediction.history, prediction.latest, view, "prediction")
        return rows | {"behind": is_behind, "note": note}

    def _missing_rows(
        self, whole: Experiment, history: History, latest: DataRow, view: View, part: str
    ) -> Reply:
        """The rows of a chart that the page lacks, and the `latest` row, which may be empty.

        `view[part]` holds the last generation that the page has, and a label of its series of
        rows, as "key". The label changes with the run, the stride, or the choice between the recent
        generations and all. The page then gets every row again.
        """
        recent = bool(view.get("recent"))
        start = max(0, whole.model.generation - RECENT_GENERATIONS) if recent else 0
        series = f"{self._run}/{recent}/{history.chart_stride(recent)}"
        on_page = view.get(part)
        since = start
        if isinstance(on_page, dict) and on_page.get("key") == series:
            since = max(start, check_integer("The last generation", on_page.get("last"), -1))
        rows = history.chart_rows(recent, since)
        if not latest:
            return {"key": series, "start": start, "now": None, "rows": chart_rows(rows)}
        *earlier, now = chart_rows([*rows, latest])
        return {"key": series, "start": start, "now": now, "rows": earlier}


def describe_setup() -> Reply:
    """The constants that the page needs once, when it opens."""
    map_legend = pictures.ramp("A cooperates:", "never", "always", palette.COOPERATION_COLOURMAP)
    return {
        "scenarios": [_describe_scenario(name) for name in SCENARIOS],
        "personalities": pictures.PERSONALITY_KEY,
        "colours": {
            "cooperation": palette.COOPERATION,
            "delta": palette.DELTA,
            "delta_c": palette.DELTA_C,
            "delta_d": palette.DELTA_D,
        },
        "density": density_legend(),
        "equilibria": map_legend,
        "speeds": SPEEDS,
        "recent_generations": RECENT_GENERATIONS,
    }


def _describe_scenario(name: str) -> Reply:
    fields = ("title", "story", "speed", "colouring", "control", "chart")
    return {"name": name} | {field: getattr(SCENARIOS[name], field) for field in fields}


def _state(experiment: Experiment) -> Reply:
    """The controls, legends and labels, which change only when the parameters do."""
    model = experiment.model
    parameters = model.parameters
    panels = experiment.panels
    bounded = "delta" not in model.traits
    user_classes = describe_user_classes(model)
    thresholds = {"C": experiment.thresholds["delta_c"], "D": experiment.thresholds["delta_d"]}
    unknown_thresholds = []
    if user_classes and panels.shows_personalities and not bounded:
        unknown_thresholds = [name for name, value in thresholds.items() if value is None]
    return {
        "values": experiment.settings.control_values(parameters),
        "controls": describe_controls(experiment.settings, parameters),
        "unused": unused_controls(parameters, bounded),
        "bounded": bounded,
        "running": user_classes,
        "own_model": type(model) is not ReciprocityModel,
        # If this is true, the page says that its account of the paper need not apply.
        "other_rules": not panels.shows_personalities or _uses_later_parameters(parameters),
        "engine_note": engine_note(parameters),
        "delta_range": delta_range(parameters.agent_type),
        "classes": pictures.class_legend(model),
        "paints": trait_sliders(*agent_classes(parameters.agent_type)),
        "colourings": [{"value": by, "label": trait_label(by)} for by in colourings_of(model)],
        "traits": charted_traits(model),
        "chosen": list(experiment.settings.essentials()),
        "scenario": scenario_of(experiment.settings),
        "story": story_of(experiment),  # it outlasts the change that it asks for
        "game": panels.describe_game(model),
        "two_by_two": panels.shows_personalities,
        "unknown_thresholds": unknown_thresholds,
    }


def _uses_later_parameters(parameters: Parameters) -> bool:
    """Whether a parameter added after 0.1.0, such as `update_rule`, differs from its default."""
    original = ("game", *ORIGINAL_LIVE, *ORIGINAL_FIXED)
    later = [name for name in MODEL_PARAMETERS if name not in original]
    return any(getattr(parameters, name) != PARAMETERS[name].default for name in later)


def _links(timeline: Timeline, colouring: str | None, view: View) -> dict[str, str]:
    """A link to the generation that is shown and, after a rewind, one to the whole run."""
    speed = view["speed"] if view.get("speed") in SPEEDS else USUAL_SPEED

    def link_to(experiment: Experiment) -> str:
        generation = experiment.model.generation
        check = checksum(experiment.measure(density=False))
        return write_run(Link(experiment.recipe, generation, check, colouring, speed))

    links = {"shown": link_to(timeline.shown)}
    if timeline.is_rewound:
        links["whole"] = link_to(timeline.whole)
    return links
