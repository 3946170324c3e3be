"""One visitor's lab. It computes only to answer a request, so it needs no thread of its own.

A request is `{id, action, value, view}`. Its `view` says what the page shows and already has, such
as the colouring and the last row of its charts. The reply holds the action's result, and whatever
else the page lacks, which `news.py` works out.

The run is kept in a Timeline. To rewind it, or to open a link, the timeline replays the run up to
some generation, a little in each request. A step or a change that is then made within
`continuing()` discards the later generations.

When a request starts a new run, or drops a setting, its reply says so under "way_back". The run
that was left is kept, and the action "back" returns to it.

The page's "places" are positions in the picture, not indices in the population's arrays.
"""

from collections.abc import Callable, Sequence

from ..checks import check_integer, show
from ..plots.colourings import agent_classes
from . import pictures
from .dropped import dropped_settings
from .explanations import tour, why
from .explanations.explorer import Explorer
from .faults import describe_fault
from .hosting.assets import chart_library
from .labels import with_labels
from .links import read_run, refusal_of_game
from .messages import Reply
from .news import News, describe_setup
from .refusals import CannotPlay, advising
from .runs.experiment import Experiment
from .runs.recipe import Recipe
from .runs.script import write_script
from .runs.starts import painted_start, recipe_for, recipe_for_reset
from .runs.table import write_table
from .runs.timeline import Timeline
from .scenarios import SCENARIOS, scenario_of, settings_of
from .settings import Settings
from .turns import seconds_of_turn
from .way_back import WayBack, loses_progress


class Session:
    """Holds a visitor's run, and answers each request with the function that `_ACTIONS` names."""

    def __init__(self, settings: Settings) -> None:
        self._news = News()
        self._explorer = Explorer("rational")  # the two agents whose game the page explains
        self._way_back = WayBack()
        self._show(Timeline(Experiment(settings)))

    @property
    def experiment(self) -> Experiment:
        return self._timeline.shown

    @property
    def settings(self) -> Settings:
        return self.experiment.settings

    def answer(self, request: object) -> Reply:
        """Carry out a request. Whatever goes wrong comes back as a message."""
        reply: Reply = {"id": request.get("id") if isinstance(request, dict) else None}
        try:
            action, value, view = _fields(request, "action", "value", "view")
            if not (isinstance(action, str) and action in _ACTIONS and isinstance(view, dict)):
                raise ValueError(f"The lab does not understand the request {show(action)}.")
            try:
                if action not in _ALLOWED_DURING_REPLAY:
                    self._timeline.refuse_during_replay()
                reply |= _ACTIONS[action](self, value) or {}
            finally:  # the page gets its news even if the action fails
                reply |= self._news.tell(self._timeline, self._explorer, view)
        except Exception as error:
            reply["message"] = describe_fault(error, "The model")
        if message := reply.get("message"):
            reply["message"] = with_labels(str(message), self.settings.specs)
        return reply

    # An action takes the request's value, and may return a part of the reply.

    def _open(self, query: object) -> Reply:
        """Set up a page that has just loaded, with the run that its address asks for, if any."""
        query = str(query or "")
        reply: Reply = {"setup": describe_setup()}
        if refusal := refusal_of_game(query, self.settings):
            return reply | {"message": refusal, "unknown_game": True}
        link, reply["message"] = read_run(query, self.settings)
        if link:
            try:
                with advising(link.recipe.start, "link"):
                    self._show(Timeline.from_link(link.recipe, link.generation, link.checksum))
                reply["view"] = {"colouring": link.colouring, "speed": link.speed}
            except Exception as error:
                reply["message"] = f"The link was not used. {describe_fault(error, 'The model')}"
        return reply | self._offer_way_back()

    def _advance(self, generations: object) -> None:
        generations = check_integer("generations", generations, 1)
        with self._timeline.continuing() as experiment:
            experiment.advance(generations, seconds_of_turn())

    def _set(self, texts: object) -> Reply | None:
        if not isinstance(texts, dict) or len(texts) != 1:
            raise ValueError("Set one parameter at a time.")
        [(typed_name, text)] = texts.items()
        # What is typed by hand may be written as the visitor's country writes numbers.
        name, value = self.settings.read(typed_name, text, by_hand=True)
        if self.settings.needs_new_run(name, value):
            settings = self.settings.changing(name, value)
            dropped = dropped_settings(self.settings, settings, name)
            with advising(settings, name):
                return self._start(recipe_for(settings, self._timeline.recipe), dropped)
        if name == "game":
            return self._change_game(value)
        self._change(name, value)
        return None

    def _change(self, name: str, value: object) -> None:
        with self._timeline.continuing() as experiment:
            experiment.change(name, value)

    def _change_game(self, game: object) -> Reply | None:
        """Go on with another 2×2 game, whose payoffs replace any that the visitor has typed."""
        dropped = dropped_settings(self.settings, self.settings.changing("game", game), "game")
        before = self._timeline.copy() if dropped else None
        self._change("game", game)
        if not before:
            return None
        kept = self._way_back.keep(before, has_own_settings=True)
        note: Reply = {"text": "The run goes on, with this game's payoffs.", "dropped": dropped}
        return self._offer_way_back(note, kept)

    def _reset(self, _: object) -> Reply:
        return self._start(recipe_for_reset(self._timeline))

    def _clear_paint(self, _: object) -> Reply:
        return self._start(Recipe(self.settings))

    def _back(self, number: object) -> Reply:
        """Return to a kept run. The run that is left for it is kept in turn."""
        left = self._timeline
        self._show(self._way_back.take(number))
        kept = None
        if loses_progress(left, self._timeline.recipe):
            kept = self._way_back.keep(left, has_own_settings=False)
        text = f"Your run is back, at generation {self._timeline.generation:,}."
        return self._offer_way_back({"text": text}, kept)

    def _scenario(self, name: object) -> Reply:
        if not isinstance(name, str) or name not in SCENARIOS:
            raise ValueError(f"There is no scenario {show(name)}.")
        settings = settings_of(SCENARIOS[name], self.settings)
        try:
            return self._start_scenario(settings)
        except CannotPlay:
            # A scenario returns to the lab's own class, unless that cannot play it.
            if self.settings.parameters.agent_type != "rational":
                raise
            return self._start_scenario(settings.changing("agent_type", "rational"))

    def _start_scenario(self, settings: Settings) -> Reply:
        # The values of another scenario are not the visitor's, and one click brings them back.
        dropped = [] if scenario_of(self.settings) else dropped_settings(self.settings, settings)
        with advising(settings, "scenario"):
            return self._start(Recipe(settings), dropped)

    def _paint(self, stroke: object) -> None:
        positions, value = _fields(stroke, "places", "value")
        trait = stroke.get("trait") if isinstance(stroke, dict) else None
        with self._timeline.continuing() as experiment:
            experiment.paint(positions, value, trait)

    def _rewind(self, generation: object) -> Reply:
        self._timeline.rewind(check_integer("The generation", generation))
        return self._replay()

    def _replay(self, _: object = None) -> Reply:
        return {"message": self._timeline.replay_for(seconds_of_turn())}

    def _script(self, _: object) -> Reply:
        return {"script": write_script(self.experiment.recipe, self.experiment.measure())}

    def _pick(self, position: object) -> Reply:
        model = self.experiment.model
        position = check_integer("A place", position, 0, model.parameters.n_agents - 1)
        agent = int(pictures.agents_in_order(model)[position])
        return {"picked": self.experiment.panels.inspect_agent(model, agent, self._explorer)}

    def _start(self, recipe: Recipe, dropped: Sequence[str] = ()) -> Reply:
        """Start a new run, and keep the old one if anything of it would be lost."""
        left = self._timeline
        self._show(Timeline.from_link(recipe, 0, ""))
        reply = self._replay()  # of the paint, if there is any
        is_painted = bool(painted_start(recipe))
        kept = None
        if dropped or loses_progress(left, recipe):
            kept = self._way_back.keep(left, has_own_settings=bool(dropped))
        elif not is_painted:
            return reply | self._offer_way_back()

        text = "A new run began."
        if is_painted:
            text = "A new run began, with the paint of generation 0."
        elif painted_start(left.recipe):
            text = "A new run began, without the paint."
        note = {"text": text, "dropped": dropped, "painted": is_painted}
        return reply | self._offer_way_back(note, kept)

    def _offer_way_back(self, note: Reply | None = None, kept: int | None = None) -> Reply:
        """The kept runs, a `note` on what has happened, and the number of the run just `kept`."""
        return {
            "way_back": {"runs": self._way_back.offers(self.settings), "note": note, "kept": kept}
        }

    def _show(self, timeline: Timeline) -> None:
        agent_type = timeline.shown.model.parameters.agent_type
        if agent_classes(agent_type) != self._explorer.classes:
            self._explorer = Explorer(agent_type)
        self._timeline = timeline


_ACTIONS: dict[str, Callable[[Session, object], Reply | None]] = {
    "open": Session._open,
    "library": lambda session, _: {"library": {"source": chart_library()}},
    "look": lambda session, _: None,  # the page wants only its news
    "advance": Session._advance,
    "set": Session._set,
    "reset": Session._reset,
    "clear_paint": Session._clear_paint,
    "back": Session._back,
    "scenario": Session._scenario,
    "paint": Session._paint,
    # The next two choose the traits and the classes of the explorer's agents, A and B.
    "encounter": lambda session, pair: session._explorer.set_traits(*_fields(pair, "a", "b")),
    "classes": lambda session, class_positions: session._explorer.choose_classes(class_positions),
    "pick": Session._pick,
    "rewind": Session._rewind,
    "replay": Session._replay,
    "stop": lambda session, _: session._timeline.stop(),
    "csv": lambda session, _: {"file": {"content": write_table(session.experiment).encode()}},
    "script": Session._script,
    "tour": lambda session, question: {"tour": tour.answer(session.experiment.model, question)},
    "why": lambda session, question: {"why": why.answer(session.experiment.model, question)},
}
_ALLOWED_DURING_REPLAY = (
    "open",
    "library",
    "look",
    "reset",
    "clear_paint",
    "back",
    "scenario",
    "rewind",
    "replay",
    "stop",
)


def _fields(message: object, *names: str) -> list[object]:
    if not isinstance(message, dict) or not message.keys() >= set(names):
        raise ValueError(f"The request needs {', '.join(names)}.")
    return [message[name] for name in names]
