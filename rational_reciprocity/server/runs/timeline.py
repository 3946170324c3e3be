"""Replay a run from a link, rewind it, and continue it from an earlier generation."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..faults import describe_fault
from ..history import checksum
from .experiment import Experiment
from .recipe import Recipe

_MOST_BOOKMARKS = 16
_SMALLEST_SPACING = 25  # generations between bookmarks; making one costs about ten generations
_OUTSIDE_CAUSES = "its classes use chance or memory from outside the model"


class _Bookmark(NamedTuple):
    """A copy of a replayed run, from which a later rewind can start."""

    generation: int
    experiment: Experiment
    n_applied: int  # how many of the recipe's changes it has had


class Replay:
    """Follows a recipe up to the generation `goal`, a little in each request.

    Given a `spacing`, it leaves a bookmark that often, so that going back need not start from 0.
    """

    def __init__(self, recipe: Recipe, goal: int, spacing: float = 0) -> None:
        self.goal = goal
        self.recipe = recipe
        self._spacing = spacing
        self.experiment = Experiment(recipe.start)
        self._n_applied = 0
        self._bookmarks: list[_Bookmark] = []

    def seek(self, goal: int) -> None:
        """Set a new goal, and go on from the latest known state that is not past it."""
        self.goal = goal
        now = self.experiment.model.generation
        usable = [bookmark for bookmark in self._bookmarks if bookmark.generation <= goal]
        nearest = usable[-1] if usable else None
        # A replay that is already between that bookmark and the goal just goes on.
        if nearest and not nearest.generation <= now <= goal:
            self.experiment = nearest.experiment.copy()
            self._n_applied = nearest.n_applied
        elif now > goal:
            self.experiment = Experiment(self.recipe.start)
            self._n_applied = 0

    def run_for(self, seconds: float) -> bool:
        """Make at least one step or change, if any is left, and return whether it has finished."""
        deadline = time.perf_counter() + seconds
        changes = self.recipe.changes
        while True:
            now = self.experiment.model.generation
            if self._n_applied < len(changes) and changes[self._n_applied].generation <= now:
                self.experiment.apply(changes[self._n_applied])
                self._n_applied += 1
            elif now < self.goal:
                self._leave_bookmark(now)
                self.experiment.advance(1, seconds=0)
            else:
                return True
            if time.perf_counter() > deadline:
                return False

    def _leave_bookmark(self, now: int) -> None:
        if self._spacing and now >= self._spacing * len(self._bookmarks):
            try:
                self._bookmarks.append(_Bookmark(now, self.experiment.copy(), self._n_applied))
            except Exception:  # a user's model that cannot be copied only rewinds more slowly
                self._spacing = 0


class Timeline:
    """A visitor's run, which can be rewound.

    `whole` is the run at its latest generation, and `shown` is the run on the page. They are one
    object, except after a rewind: `shown` is then a replay up to an earlier generation.
    """

    def __init__(self, experiment: Experiment) -> None:
        self.whole = experiment
        self.shown = experiment
        self._replay: Replay | None = None
        self._checksum = ""  # of a link's last generation, as the link gives it
        self.is_replaying = False

    @classmethod
    def from_link(cls, recipe: Recipe, generation: int, checksum: str) -> "Timeline":
        replay = Replay(recipe, generation)
        timeline = cls(replay.experiment)
        if generation or recipe.changes or checksum:
            timeline._replay = replay
            timeline._checksum = checksum
            timeline.is_replaying = True
        return timeline

    @property
    def is_rewound(self) -> bool:
        return self.shown is not self.whole

    @property
    def recipe(self) -> Recipe:
        """That of the whole run, with any changes of a link that are still to be replayed."""
        return self._link_replay.recipe if self._link_replay else self.whole.recipe

    @property
    def end(self) -> int:
        """The run's last generation, which the replay of a link may not have reached yet."""
        return self._link_replay.goal if self._link_replay else self.whole.model.generation

    @property
    def generation(self) -> int:
        """The generation that is shown, or will be when the replay has finished."""
        if self.is_replaying and self._replay:
            return self._replay.goal
        return self.shown.model.generation

    @property
    def _link_replay(self) -> Replay | None:
        is_of_link = self._replay and self._replay.experiment is self.whole
        return self._replay if is_of_link else None

    @property
    def progress(self) -> dict[str, int]:
        assert self._replay
        return {"generation": self._replay.experiment.model.generation, "goal": self._replay.goal}

    def rewind(self, generation: int) -> None:
        """Start a replay up to this generation, or show the whole run if it ends no later."""
        end = self.whole.model.generation
        if self._link_replay:
            self.refuse_during_replay()
        if generation >= end:
            self.shown = self.whole
            self.is_replaying = False
            return
        spacing = max(end / _MOST_BOOKMARKS, _SMALLEST_SPACING)
        self._replay = self._replay or Replay(self.whole.recipe, generation, spacing)
        self._replay.seek(generation)
        self.is_replaying = True

    def replay_for(self, seconds: float) -> str:
        """Replay for this long. The result is a warning, if the run has not come out the same."""
        replay = self._replay
        if not (self.is_replaying and replay):
            return ""
        try:
            if not replay.run_for(seconds):
                return ""
        except Exception as error:
            reached = replay.experiment.model.generation
            self.stop()
            return f"The replay stopped at generation {reached:,}. " + describe_fault(error, "It")
        self.shown = replay.experiment
        self.is_replaying = False
        if self.is_rewound:
            return self._compare_with_whole()
        self._replay = None
        if self._checksum in ("", checksum(self.shown.measure())):
            return ""
        return (
            "This is not the run that was saved. The link is cut short or edited, the lab has "
            f"other classes or another network now, or {_OUTSIDE_CAUSES}."
        )

    def stop(self) -> None:
        """Give up a replay. A link's run stays where it has got to."""
        self.shown = self.whole
        self._replay = None
        self.is_replaying = False

    def copy(self) -> "Timeline":
        """The run as it is, to be kept while the shown generation is changed."""
        try:
            shown = self.shown.copy()
        except Exception:  # a user's model that cannot be copied is replayed
            return Timeline.from_link(self.recipe, self.end, checksum(self.whole.measure()))
        duplicate = Timeline(self.whole if self.is_rewound else shown)
        duplicate.shown = shown
        return duplicate

    def drop_bookmarks(self) -> None:
        """Free the copies that make rewinding quick, unless a replay is using them."""
        if not self.is_replaying:
            self._replay = None

    def refuse_during_replay(self) -> None:
        if self.is_replaying:
            raise ValueError("The run is still being replayed. Wait a moment, or press Stop.")

    @contextmanager
    def continuing(self) -> Iterator[Experiment]:
        """Yield the shown run. If the caller steps or changes it, it replaces the whole run."""
        before = self.shown.model.generation, self.shown.recipe
        try:
            yield self.shown
        finally:
            if (self.shown.model.generation, self.shown.recipe) != before:
                self.whole = self.shown
                self._replay = None

    def _compare_with_whole(self) -> str:
        """A warning if the replay differs from the run, in the last generation that both keep."""
        replayed = {row["generation"]: row for row in self.shown.history.rows}
        newest_first = reversed(self.whole.history.rows)
        original = next(row for row in newest_first if row["generation"] in replayed)
        if checksum(original) == checksum(replayed[original["generation"]]):
            return ""
        return (
            "This replay differs from the run as it first went. The model was changed from "
            f"Python, or {_OUTSIDE_CAUSES}."
        )
