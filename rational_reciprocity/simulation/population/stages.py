"""Records which built-in stages have run in a step, so that a user's own `step` can be checked."""

# Each stage is one bit, so a number holds a set of them. An IntFlag, or even a class that held
# these constants, would measurably slow the steps of a small population.
NONE = 0
SELECTION = 1  # The update rule has chosen parents.
INHERITANCE = 2  # Offspring have got their parents' traits, whoever chose the parents.
MUTATION = 4
SINGLE_BIRTHS = 8  # Asynchronous updating has replaced the agents one at a time.
GAMES = 16
BIRTHS = SELECTION | INHERITANCE | MUTATION
WHOLE_GENERATION = BIRTHS | GAMES


class StageLog:
    """The population adds each stage as it runs. The clock clears the log before each step."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self.stages = NONE  # the stages that have run in this step
        self.repeated = NONE  # the stages that ran twice within one generation
        self.n_generations = 0  # how many generations this step has gone through
        self.generation_of_births: int | None = None  # the generation of the last newborns

        # The latest generation, the stages that it has had, and those that came before its games.
        self._generation: int | None = None
        self._in_generation = NONE
        self._followed_by_games = NONE

    def add(self, stages: int, generation: int) -> None:
        if generation != self._generation:
            self._generation = generation
            self._in_generation = NONE
            self._followed_by_games = NONE
            self.n_generations += 1
        self.repeated |= stages & self._in_generation
        self._in_generation |= stages
        self.stages |= stages
        if stages & BIRTHS:
            self.generation_of_births = generation
        if stages & GAMES:
            self._followed_by_games = self._in_generation

    def was_followed_by_games(self, stage: int, generation: int) -> bool:
        """Whether this generation has had the stage, and after it a round of games."""
        return generation == self._generation and bool(stage & self._followed_by_games)
