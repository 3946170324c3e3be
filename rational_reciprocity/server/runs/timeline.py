"""A visitor's run in time: replayed from a link, wound back, and taken up again."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..faults import describe_fault
from ..history import checksum
from .experiment import Experiment
from .recipe import Recipe

_BOOKMARKS = 16
_CLOSEST_BOOKMARKS = 25  # generations; a copy of the model costs about ten
_OUTSIDE_CAUSES = "its classes use chance or memory from outside the model"


class Replay:
    """Follows a recipe up to `goal`, a turn at a time.

    Given a `spacing`, it copies the run that often, so that going back need not start from 0.
    """

    def __init__(self, recipe: Recipe, goal: int, spacing: float = 0) -> None:
        self.goal, self._recipe, self._spacing = goal, recipe, spacing
        self.experiment, self._applied = Experiment(recipe.start), 0
        self._bookmarks: list[tuple[Experiment, int]] = []

    def seek(self, goal: int) -> None:
        self.goal, now = goal, self.experiment.model.generation
        usable = [each for each in self._bookmarks if each[0].model.generation <= goal]
        if usable and not usable[-1][0].model.generation <= now <= goal:
            self.experiment, self._applied = usable[-1][0].copy(), usable[-1][1]
        elif now > goal:
            self.experiment, self._applied = Experiment(self._recipe.start), 0

    def take_turn(self, seconds: float) -> bool:
        """Make at least one step or change, if any is left, and say whether it has arrived."""
        deadline, changes = time.perf_counter() + seconds, self._recipe.changes
        while True:
            now = self.experiment.model.generation
            if self._applied < len(changes) and changes[self._applied].generation <= now:
                self.experiment.apply(changes[self._applied])
                self._applied += 1
            elif now < self.goal:
                self._leave_bookmark(now)
                self.experiment.advance(1, 0)
            else:
                return True
            if time.perf_counter() > deadline:
                return False

    def _leave_bookmark(self, now: int) -> None:
        if self._spacing and now >= self._spacing * len(self._bookmarks):
            try:
                self._bookmarks.append((self.experiment.copy(), self._applied))
            except Exception:  # a user's model that cannot be copied only rewinds more slowly
                self._spacing = 0


class Timeline:
    """`shown` is the run on the page. While it is rewound, `whole` keeps the latest generation."""

    def __init__(self, experiment: Experiment) -> None:
        self.shown = self.whole = experiment
        self._replay: Replay | None = None
        self._checksum = ""  # that a link gives for its last generation
        self.is_replaying = False

    @classmethod
    def from_link(cls, recipe: Recipe, generation: int, checksum: str) -> "Timeline":
        replay = Replay(recipe, generation)
        timeline = cls(replay.experiment)
        if generation or recipe.changes or checksum:
            timeline._replay, timeline._checksum, timeline.is_replaying = replay, checksum, True
        return timeline

    @property
    def is_rewound(self) -> bool:
        return self.shown is not self.whole

    @property
    def progress(self) -> dict[str, int]:
        assert self._replay
        return {"generation": self._replay.experiment.model.generation, "goal": self._replay.goal}

    def rewind(self, generation: int) -> None:
        end = self.whole.model.generation
        if self._replay and self._replay.experiment is self.whole:
            self.require_arrival()
        if generation >= end:
            self.shown, self.is_replaying = self.whole, False
            return
        spacing = max(end / _BOOKMARKS, _CLOSEST_BOOKMARKS)
        self._replay = self._replay or Replay(self.whole.recipe, generation, spacing)
        self._replay.seek(generation)
        self.is_replaying = True

    def take_turn(self, seconds: float) -> str:
        """Replay for this long. The result is a warning, if the run has not come out the same."""
        if not (self.is_replaying and (replay := self._replay)):
            return ""
        try:
            if not replay.take_turn(seconds):
                return ""
        except Exception as error:
            reached = replay.experiment.model.generation
            self.stop()
            return f"The replay stopped at generation {reached:,}. " + describe_fault(error, "It")
        self.shown, self.is_replaying = replay.experiment, False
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
        self.shown, self._replay, self.is_replaying = self.whole, None, False

    def require_arrival(self) -> None:
        if self.is_replaying:
            raise ValueError("The run is still being replayed. Wait a moment, or press Stop.")

    @contextmanager
    def going_on(self) -> Iterator[Experiment]:
        """Yield the shown run. If it is stepped or changed, drop the generations after a rewind."""
        before = self.shown.model.generation, self.shown.recipe
        try:
            yield self.shown
        finally:
            if (self.shown.model.generation, self.shown.recipe) != before:
                self.whole, self._replay = self.shown, None

    def _compare_with_whole(self) -> str:
        again = {row["generation"]: row for row in self.shown.history.rows}
        both = (row for row in reversed(self.whole.history.rows) if row["generation"] in again)
        if checksum(first := next(both)) == checksum(again[first["generation"]]):
            return ""
        return (
            "This replay differs from the run as it first went. The model was changed from "
            f"Python, or {_OUTSIDE_CAUSES}."
        )
