"""The lattice that the projector shows and the phones follow."""

from dataclasses import replace

from .activities import GENERATIONS, Evolution
from .store import ClassroomRound, LessonStore, NotSavedError


class Screen:
    """Shows one closed "evolve" round, and plays it on or plays it again.

    `round` has the generation and the shares that are on show. In a replay, these are earlier
    than the saved ones.
    """

    round: ClassroomRound
    evolution: Evolution

    def __init__(self, store: LessonStore, round_: ClassroomRound) -> None:
        self._store = store
        self.playing = False
        self.by_personality = False  # Otherwise each family has its own colour.
        self._show(round_)

    def set_playing(self, playing: bool) -> None:
        """Start or pause the lattice. While it plays, `Connections` keeps calling `advance`."""
        self.playing = playing and self.round.generation < GENERATIONS

    def rewind(self) -> None:
        """Go back to generation 0. The round's seed then gives the same run again."""
        self.playing = False
        self._show(replace(self.round, generation=0))

    def advance(self, generations: int) -> None:
        """Run the lattice for some generations, and save the shares if it has never run so far."""
        generation = min(GENERATIONS, self.round.generation + generations)
        self.evolution.run_to(generation)
        reached = replace(self.round, generation=generation, results=self.evolution.results())
        saved = self._store.rounds[reached.number - 1]
        if generation > saved.generation:
            try:
                self._store.save_round(reached)
            except NotSavedError:
                self.playing = False
                self._show(self.round)  # The lattice has run ahead of what the pages show.
                raise
        self.round = reached
        self.set_playing(self.playing)

    def _show(self, round_: ClassroomRound) -> None:
        self.evolution = Evolution(round_)
        self.round = replace(round_, results=self.evolution.results())
