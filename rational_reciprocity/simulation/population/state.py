"""The agents' traits and payoffs as arrays, and the round of games that they last played."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...checks import Unavailable, check_array, check_number, show
from ...games.equilibria import IncentiveLines
from ...kernels import counting, heredity
from ...kernels.parallel import each_part, ranges
from ...kernels.play import Floats, Indices
from ...kernels.selection import Selection
from ...parameters import Mix, delta_range
from ...parameters.sizes import check_memory
from ..space.structures import Fitness, Structure, selection_of
from .genome import CLASS, Arrays, Genome
from .rounds import Round
from .stages import Stage, StageLog

if TYPE_CHECKING:
    from ...model import ReciprocityModel

Census = tuple[float, int, int, int, int]  # the mean strategy, and the count of each personality
Costs = Callable[[], Floats] | None
_NONE: frozenset[str] = frozenset()


class SavedState(NamedTuple):
    values: Arrays
    round: Round | None
    copies: Arrays  # of the arrays that were lent

    def arrays(self) -> Arrays:
        return self.values | self.copies


class Population:
    """Every write to a trait or a payoff goes through here.

    `values` has an array for each trait, for the class in a Mix, and for "payoff". Other parts
    only read them. An array is in one of three states:

    - *Shared* with a round or a saved state. It never changes, and is copied before a write.
    - *Unshared*, once it has been copied.
    - *Lent* to the user, as by `model.deltas`. It can change at any time, so each use checks it.
    """

    def __init__(self, model: ReciprocityModel, agent_type: type | Mix) -> None:
        self.model, self.n_agents = model, model.parameters.n_agents
        self.genome = genome = Genome(agent_type)
        self.strategy, self.is_bounded = genome.strategy, genome.strategy != "delta"
        self.delta_range = delta_range(agent_type)
        check_memory(self.n_agents, len(genome.inherited))

        self._lowest_payoff = 0.0 if model.parameters.fitness == "linear" else -math.inf
        self._plain = genome.plain_ranges() | {"payoff": (self._lowest_payoff, math.inf)}
        self._parts = ranges(self.n_agents)
        self.values = genome.first_values(model.parameters, model.rng)
        self.values["payoff"] = np.zeros(self.n_agents)
        self.round: Round | None = None
        self.rounds_played = 0
        self.stage_log = StageLog()
        self._mutation_key = 0  # the one that `mutate` used last
        self._last_births = -1, 0  # rounds played and generation, when `single_births` last ended
        self._lent = self._unshared = _NONE
        self._census: tuple[Floats, IncentiveLines, Census] | None = None  # of a shared array

    # What users read and write. Each generation has new arrays, so one that is kept stays as it is.

    @property
    def traits(self) -> Mapping[str, Floats]:
        """The array of each heritable trait. Writing into one changes the agents."""
        return MappingProxyType({name: self._lend(name) for name in self.genome.traits})

    @property
    def deltas(self) -> Floats:
        """Each agent's δ, to read or write. NaN for bounded agents."""
        return np.broadcast_to(np.nan, self.n_agents) if self.is_bounded else self._lend("delta")

    @deltas.setter
    def deltas(self, values: ArrayLike) -> None:
        if self.is_bounded:
            raise ValueError("Bounded agents have no δ. Write to model.traits['cooperates'].")
        self._replace("delta", values)

    @property
    def payoffs(self) -> Floats:
        """Each agent's payoff in this generation, to read or write."""
        return self._lend("payoff")

    @payoffs.setter
    def payoffs(self, values: ArrayLike) -> None:
        self._replace("payoff", values)

    @property
    def classes(self) -> Indices:
        """Each agent's class, as its position in the Mix. All 0 without one."""
        positions = self.values.get(CLASS, np.zeros(self.n_agents)).astype(np.int32)
        positions.flags.writeable = False
        return positions

    def write(self, name: str, index: int, value: float) -> None:
        if name == "payoff":
            low, high = self._lowest_payoff, math.inf
        else:
            position = int(self.values[CLASS][index]) if self.genome.is_mix else 0
            trait = self.genome.owners[name][position]
            low, high = trait.low, trait.high
        self._own(name)[index] = check_number(name, value, low, high)

    # What the other parts read

    @property
    def last_round(self) -> Round:
        if self.round is None:
            raise Unavailable(
                "No games have been played yet, so there is no measure of play. An agent's hooks "
                "can read one from generation 1 on. An overridden play must call super().play(), "
                "or super().play(pairs) to choose who meets whom."
            )
        return self.round

    def checked(self, name: str) -> Floats:
        """An array to read. A wrong value that a user has written into it is an error."""
        values = self.values[name]
        if name in self._lent and not (
            name in self._plain and counting.all_within(values, *self._plain[name])
        ):
            self._check(name, values)
        return values

    def where_present(self, name: str) -> Floats:
        """The checked values of a trait, without the agents whose class lacks it."""
        values = self.checked(name)
        return values[~np.isnan(values)] if name in self.genome.with_gaps else values

    def class_at(self, place: int) -> type:
        return self.genome.classes[self.classes[place]]

    def is_shared(self) -> bool:
        """Whether the arrays of the traits are sure to stay as they are."""
        return self._unshared.isdisjoint(self.genome.inherited)

    def traits_differ_from(self, earlier: Arrays) -> bool:
        return not all(
            self.values[name] is earlier[name]
            or np.array_equal(self.values[name], earlier[name], equal_nan=True)
            for name in self.genome.inherited
        )

    def traits_were_edited(self, earlier: Arrays) -> bool:
        """Whether more has happened to the traits in this step than one call of `mutate`."""
        expected = {name: earlier[name].copy() for name in self.genome.inherited}
        if self.stage_log.stages & Stage.MUTATION:
            self._mutate(expected.__getitem__, self._mutation_key)
        return self.traits_differ_from(expected)

    def settle(self) -> None:
        """Get the traits ready for use: check those that are lent, and share the others."""
        self._unshared = self._lent
        for name in self._lent:
            if name != "payoff":
                self.checked(name)

    @property
    def fitness(self) -> Fitness:
        settings = self.model.parameters
        beta = settings.beta if settings.fitness == "exponential" else None
        levels = (self.round or self.model.referee).table
        rule = None if settings.update_rule == "proportional" else self.selection
        return Fitness(self.checked("payoff"), levels, beta, rule)

    @property
    def selection(self) -> Selection:
        played = self.round
        table, most = (played.table, played.pairing.most_games) if played else (np.zeros(1), 1)
        return selection_of(self.model.parameters, table, most)

    def census(self, lines: IncentiveLines) -> Census:
        """Count the personalities that the paper's agents would have under these incentives."""
        known = self._census
        if known and known[0] is self.values[self.strategy] and known[1] == lines:
            return known[2]
        values, threads = self.checked(self.strategy), self.model.parameters.threads
        is_shared, counted, parts = self.strategy not in self._unshared, values, self._parts
        if self.genome.with_gaps:
            counted = self.where_present(self.strategy)
            parts = ranges(len(counted) or 1)
        if not len(counted):
            return math.nan, 0, 0, 0, 0
        census = counting.whole_census(each_part(counting.census, parts, threads, counted, lines))
        if self.delta_range[0] < -1 or self.delta_range[1] > 1:
            # The kernel's exact mean needs values from −1 to 1. This one is slow, but as exact.
            census = statistics.mean(counted.tolist()), *census[1:]
        if is_shared:
            self._census = values, lines, census
        return census

    # The stages of a generation

    def choose_parents(self, structure: Structure, key: int) -> Indices:
        """Each place's parent, drawn by the update rule."""
        self.stage_log.add(Stage.SELECTION, self.model.generation)
        return structure.choose_parents(self.fitness, key)

    def inherit(self, parents: Indices, key: int) -> None:
        """Traits and class pass from the parent, except where the old agent survives."""
        settings = self.model.parameters
        self.stage_log.add(Stage.INHERITANCE, self.model.generation)
        self.settle()
        if settings.replacement_rate < 1:
            heredity.spare_survivors(parents, key, settings.replacement_rate)
        for name in self.genome.inherited:
            old, new = self.values[name], np.empty(self.n_agents)
            each_part(heredity.copy_from_parents, self._parts, settings.threads, new, old, parents)
            self._adopt(name, new)

    def mutate(self, key: int) -> None:
        self.stage_log.add(Stage.MUTATION, self.model.generation)
        self._mutation_key = key
        self._mutate(self._own, key)
        self._unshared = self._lent

    def pay(self, played: Round, costs: Costs) -> None:
        """Pay everyone for these games, which become the last round, and charge their `costs`."""
        if self.model.parameters.payoff_mode == "mean":
            played.payoffs /= played.pairing.games_per_agent
        before = self.save() if costs else None
        self._adopt("payoff", played.payoffs)
        self._unshared, self.round = self._lent, played
        if costs and before:
            try:
                self._charge(played, costs())
            except BaseException:  # A round must not stay without its costs.
                self.restore(before)
                raise
        self.stage_log.add(Stage.GAMES, self.model.generation)
        self.rounds_played += 1

    def succeed(self, played: Round, lines: IncentiveLines, census: Census) -> None:
        """Take on a whole generation that one compiled call has made, with its census."""
        self.values = {self.strategy: played.strategies, "payoff": played.payoffs}
        self._lent = self._unshared = _NONE
        self.round, self._census = played, (played.strategies, lines, census)
        self.stage_log.add(Stage.WHOLE_GENERATION, self.model.generation)
        self.rounds_played += 1

    @contextmanager
    def single_births(self) -> Iterator[tuple[Floats, Floats]]:
        """Lend the arrays for asynchronous updating: a table of the traits, and the payoffs.

        If the births fail, the population stays as it was.
        """
        rounds, generation = self._last_births
        if rounds == self.rounds_played and generation < self.model.generation:
            raise ValueError(
                "Asynchronous updating goes on from a round of games, and the last one is used "
                "up. Call play() between two calls of reproduce()."
            )
        self.settle()
        saved, names = self.save(), (*self.genome.inherited, "payoff")
        table = np.concatenate([self.values[name] for name in names]).reshape(len(names), -1)
        try:
            self.values = rows = dict(zip(names, table, strict=True))
            self._lent = self._unshared = frozenset(names) - {CLASS}
            yield table[:-1], table[-1]
            if self.values is not rows:
                raise ValueError(
                    "An agent replaced a whole array of the model during asynchronous updating. "
                    "Write into it, as in model.deltas[:] = 0, or do so in the agent's step."
                )
            for name in self.genome.traits:
                self.checked(name)
        except BaseException:
            self.restore(saved)
            raise
        self._lent = self._unshared = _NONE
        stages = Stage.SELECTION | Stage.INHERITANCE | Stage.SINGLE_BIRTHS
        self.stage_log.add(stages, self.model.generation)
        self._last_births = self.rounds_played, self.model.generation

    # Going back

    def save(self) -> SavedState:
        self._unshared = lent = self._lent
        copies = {name: self.values[name].copy() for name in lent} if lent else {}
        return SavedState(self.values, self.round, copies)

    def restore(self, saved: SavedState) -> None:
        self.values, self.round = saved.values, saved.round
        self._lent = self._unshared = frozenset(saved.copies)
        for name, values in saved.copies.items():
            self.values[name][:] = values

    def snapshot(self, name: str) -> Floats:
        """The checked values, in an array that no later write of the user's can reach."""
        values = self.checked(name)
        return values.copy() if name in self._lent else values

    def _mutate(self, array_of: Callable[[str], Floats], key: int) -> None:
        settings = self.model.parameters
        if settings.updating == "asynchronous":  # Each newborn has mutated as it was born.
            return
        for name in self.genome.traits:
            self.genome.mutate(name, array_of(name), self.values.get(CLASS), key, settings)

    def _adopt(self, name: str, array: Floats) -> None:
        self.values, self._unshared = self.values | {name: array}, self._unshared | {name}
        if name in self._lent:
            self._lent -= {name}

    def _own(self, name: str) -> Floats:
        """The array, ready for a write."""
        while name not in self._unshared:
            shared = self.values[name]
            copy = shared.copy()
            if self.values[name] is shared:  # Another thread may have taken a step meanwhile.
                self.values, self._unshared = self.values | {name: copy}, self._unshared | {name}
        return self.values[name]

    def _lend(self, name: str) -> Floats:
        if name not in self._lent:
            self._own(name)
            self._lent |= {name}
        return self.values[name]

    def _charge(self, played: Round, costs: Floats) -> None:
        payoffs = self.checked("payoff") - costs
        if self._lowest_payoff == 0 and payoffs[poorest := payoffs.argmin()] < 0:
            raise below_zero(self.class_at(int(poorest)), f"one of {payoffs[poorest]:g}")
        self._adopt("payoff", payoffs)
        self._unshared = self._lent
        traits = {name: self.snapshot(name) for name in self.genome.inherited}
        self.round = played.with_costs(costs, traits, payoffs)

    def _check(self, name: str, values: Floats) -> None:
        label = _as_users_write(name)
        if name != "payoff":
            self.genome.check(name, label, values, self.values.get(CLASS))
        else:
            check_array(f"Each value in {label}", values, *self._plain[name])

    def _replace(self, name: str, values: ArrayLike) -> None:
        try:
            array = np.asarray(values, np.float64)
        except (TypeError, ValueError, OverflowError):
            raise ValueError(f"{name}s must be numbers, not {show(values)}.") from None
        if array.ndim and array.size != self.n_agents:
            raise ValueError(f"{name}s needs one value or {self.n_agents:,}, not {array.size:,}.")
        self._check(name, array := np.full(self.n_agents, array.ravel()))
        self._adopt(name, array)


def below_zero(agent_class: type, payoff: str) -> ValueError:
    return ValueError(
        f"Linear fitness needs payoffs of 0 or more, but {agent_class.__name__}.fitness_cost "
        f"leaves {payoff}. Add to all four payoffs, or use exponential fitness."
    )


def _as_users_write(name: str) -> str:
    return f"model.{name}s" if name in ("delta", "payoff") else f"model.traits[{name!r}]"
