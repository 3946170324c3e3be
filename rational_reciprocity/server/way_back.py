"""The runs that a visitor has left, and may go back to.

A run is kept whole, and not as a recipe. So it returns at once, and as it was, even if it was
changed from Python or its classes use chance of their own.
"""

from typing import NamedTuple, Self

from ..checks import show
from .labels import game_label
from .runs.recipe import Recipe
from .runs.timeline import Timeline
from .settings import Settings


class _KeptRun(NamedTuple):
    number: int
    timeline: Timeline
    holds_work: bool  # changes, paint or settings that the visitor would have to redo

    def has_more_than(self, other: Self) -> bool:
        """Whether it is longer than the other run, or holds work where that has none."""
        is_longer = self.timeline.end > other.timeline.end
        return is_longer or (self.holds_work and not other.holds_work)


class WayBack:
    """Keeps the last run that was left, and one older run that has more than it."""

    def __init__(self) -> None:
        self._runs: list[_KeptRun] = []
        self._n_kept = 0

    def keep(self, timeline: Timeline, has_own_settings: bool) -> int:
        """Keep this run, and return the number by which the page asks for it."""
        timeline.drop_bookmarks()
        self._n_kept += 1
        holds_work = has_own_settings or bool(timeline.recipe.changes)
        latest = _KeptRun(self._n_kept, timeline, holds_work)
        rivals = [run for run in self._runs if run.has_more_than(latest)]
        rivals.sort(key=lambda run: (run.holds_work, run.timeline.end))
        self._runs = [latest, *rivals[-1:]]
        return latest.number

    def take(self, number: object) -> Timeline:
        for run in self._runs:
            if run.number == number:
                self._runs.remove(run)
                return run.timeline
        raise ValueError(f"The lab no longer keeps the run {show(number)}.")

    def offers(self, present: Settings) -> list[dict[str, object]]:
        """A button for each kept run, the latest first."""
        return [
            {"number": run.number, "label": _label(run.timeline, present)} for run in self._runs
        ]


def loses_progress(timeline: Timeline, successor: Recipe) -> bool:
    """Whether the run has any generations, or paint that its `successor` lacks."""
    paint = {change for change in timeline.recipe.changes if change.agents}
    return timeline.end > 0 or not paint.issubset(successor.changes)


def _label(timeline: Timeline, present: Settings) -> str:
    game = timeline.shown.settings.parameters.game
    moment = f"generation {timeline.generation:,}"
    if timeline.end > timeline.generation:  # It was rewound.
        moment += f" of {timeline.end:,}"
    if game != present.parameters.game:
        return f"Back to {game_label(game)}, {moment}"
    return f"Back to {moment}" if timeline.end else "Back to the earlier start"
