"""The agents' traits and payoffs as arrays, and the round of games that they last played."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING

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
from . import stages
from .genome import CLASS, Arrays, Genome
from .rounds import Round, TwoByTwoRound

if TYPE_CHECKING:
    from ...model import ReciprocityModel

Census = tuple[float, int, int, int, int]  # the mean strategy, and the count of each personality
Costs = Callable[[], Floats] | None  # gives each agent's fitness_cost, if there is any
_NO_NAMES: frozenset[str] = frozenset()
# The mean of a census is the same under all incentive lines.
_ANY_LINES = (0.0, 0.0, 0.0, 0.0, 0.0)


@dataclass(slots=True)
class SavedState:
    """What `Population.restore` needs. Only lent arrays are copied, since no other can change."""

    values: Arrays
    round: Round | None
    copies: Arrays

    def arrays(self) -> Arrays:
        return self.values | self.copies


@dataclass(slots=True)
class _LastCensus:
    """A census, with the array of strategies and the incentive lines from which it was counted."""

    strategies: Floats
    lines: IncentiveLines
    census: Census


class Population:
    """Every write to a trait or a payoff goes through here.

    `values` has an array for each trait, for the class in a Mix, and for "payoff". Other parts
    only read them. An array is in one of three states:

    - *Shared* with a round or a saved state. It never changes, and is copied before a write.
    - *Unshared*, once it has been copied. It may be written to.
    - *Lent* to the user, as by `model.deltas`. It is unshared too, but can change at any time, so
      each use checks it.

    `_unshared` and `_lent` hold the names of the arrays in those states. So the assignment
    `_unshared = _lent` shares every array that is not lent.
    """

    def __init__(self, model: ReciprocityModel, agent_type: type | Mix) -> None:
        self.model = model
        self.n_agents = model.parameters.n_agents
        self.genome = genome = Genome(agent_type)
        self.strategy = genome.strategy
        self.is_bounded = genome.strategy != "delta"
        self.delta_range = delta_range(agent_type)
        check_memory(self.n_agents, len(genome.inherited))

        self._lowest_payoff = 0.0 if model.parameters.fitness == "linear" else -math.inf
        self._plain_ranges = genome.plain_ranges() | {"payoff": (self._lowest_payoff, math.inf)}
        self._parts = ranges(self.n_agents)  # the share of the places that each thread takes

        self.values = genome.first_values(model.parameters, model.rng)
        self.values["payoff"] = np.zeros(self.n_agents)
        self.round: Round | None = None
        self.rounds_played = 0
        self.stage_log = stages.StageLog()
        self._mutation_key = 0  # the one that `mutate` used last
        # The rounds played and the generation, when `single_births` last ended.
        self._last_births = (-1, 0)
        self._lent = self._unshared = _NO_NAMES
        self._last_census: _LastCensus | None = None

    # What users read and write. Each generation gets new arrays, so a user can keep an old one.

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
        """Set one agent's trait or payoff, if the value lies in its range."""
        if name == "payoff":
            low, high = self._lowest_payoff, math.inf
        else:
            position = int(self.values[CLASS][index]) if self.genome.is_mix else 0
            trait = self.genome.owners[name][position]
            low, high = trait.low, trait.high
        self._writable(name)[index] = check_number(name, value, low, high)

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
        if name in self._lent:
            limits = self._plain_ranges.get(name)
            passes_quick_check = limits is not None and counting.all_within(values, *limits)
            if not passes_quick_check:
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
        if self.stage_log.stages & stages.MUTATION:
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
        """The payoffs, and how the update rule turns them into chances to be a parent."""
        parameters = self.model.parameters
        beta = parameters.beta if parameters.fitness == "exponential" else None
        game_payoffs = (self.round or self.model.referee).table
        rule = None if parameters.update_rule == "proportional" else self.selection
        return Fitness(self.checked("payoff"), game_payoffs, beta, rule)

    @property
    def selection(self) -> Selection:
        """The update rule as the kernels take it, scaled to the last round's payoffs."""
        parameters = self.model.parameters
        if self.round is None:
            return selection_of(parameters, np.zeros(1), 1)
        return selection_of(parameters, self.round.table, self.round.pairing.most_games)

    def mean_strategy(self) -> float:
        """The mean of δ, or of the fixed actions of bounded agents."""
        last = self._last_census
        mean, *_ = self.census(last.lines if last else _ANY_LINES)
        return mean

    def census(self, lines: IncentiveLines) -> Census:
        """The mean strategy, and the count of each personality under these incentive lines."""
        last = self._last_census
        if last and last.strategies is self.values[self.strategy] and last.lines == lines:
            return last.census

        values = self.checked(self.strategy)
        threads = self.model.parameters.threads
        is_shared = self.strategy not in self._unshared
        counted = values
        parts = self._parts
        if self.genome.with_gaps:  # Some class of the Mix lacks a trait, which may be the strategy.
            counted = self.where_present(self.strategy)
            parts = ranges(len(counted) or 1)
        if not len(counted):
            return math.nan, 0, 0, 0, 0

        of_parts = each_part(counting.census, parts, threads, counted, lines)
        census = counting.whole_census(of_parts)
        low, high = self.delta_range
        if low < -1 or high > 1:
            # The kernel's exact mean needs values from −1 to 1. This one is slow, but as exact.
            census = statistics.mean(counted.tolist()), *census[1:]
        if is_shared:  # Only then does the census hold for as long as the array is in use.
            self._last_census = _LastCensus(values, lines, census)
        return census

    # The stages of a generation

    def choose_parents(self, structure: Structure, key: int) -> Indices:
        """Each place's parent, drawn by the update rule."""
        self.stage_log.add(stages.SELECTION, self.model.generation)
        return structure.choose_parents(self.fitness, key)

    def inherit(self, parents: Indices, key: int) -> None:
        """Traits and class pass from the parent, except where the old agent survives."""
        parameters = self.model.parameters
        threads = parameters.threads
        self.stage_log.add(stages.INHERITANCE, self.model.generation)
        self.settle()
        if parameters.replacement_rate < 1:
            heredity.spare_survivors(parents, key, parameters.replacement_rate)
        for name in self.genome.inherited:
            old = self.values[name]
            new = np.empty(self.n_agents)
            each_part(heredity.copy_from_parents, self._parts, threads, new, old, parents)
            self._adopt(name, new)

    def mutate(self, key: int) -> None:
        self.stage_log.add(stages.MUTATION, self.model.generation)
        self._mutation_key = key
        self._mutate(self._writable, key)
        self._unshared = self._lent

    def pay(self, played: Round, costs: Costs) -> None:
        """Pay everyone for these games, which become the last round, and charge their `costs`."""
        if self.model.parameters.payoff_mode == "mean":
            played.payoffs /= played.pairing.games_per_agent
        before = self.save() if costs else None
        self._adopt("payoff", played.payoffs)
        self._unshared = self._lent
        self.round = played
        if costs and before:
            try:
                self._charge(played, costs())
            except BaseException:  # A round must not stay without its costs.
                self.restore(before)
                raise
        self.stage_log.add(stages.GAMES, self.model.generation)
        self.rounds_played += 1

    def adopt_generation(
        self, played: TwoByTwoRound, lines: IncentiveLines, census: Census
    ) -> None:
        """Take on the offspring, games and census of a generation that one kernel call has made."""
        self.values = {self.strategy: played.strategies, "payoff": played.payoffs}
        self._lent = self._unshared = _NO_NAMES
        self.round = played
        self._last_census = _LastCensus(played.strategies, lines, census)
        self.stage_log.add(stages.WHOLE_GENERATION, self.model.generation)
        self.rounds_played += 1

    @contextmanager
    def single_births(self) -> Iterator[tuple[Floats, Floats]]:
        """Lend the arrays for asynchronous updating: a table of the traits, and the payoffs.

        The table has a row for each of `genome.inherited`, and a column for each place. If the
        births fail, the population stays as it was.
        """
        rounds, generation = self._last_births
        if rounds == self.rounds_played and generation < self.model.generation:
            raise ValueError(
                "Asynchronous updating goes on from a round of games, and the last one is used "
                "up. Call play() between two calls of reproduce()."
            )
        self.settle()
        saved = self.save()
        names = (*self.genome.inherited, "payoff")
        table = np.concatenate([self.values[name] for name in names]).reshape(len(names), -1)
        try:
            # The kernel writes into the table, and the agents read the same memory by its rows.
            rows = dict(zip(names, table, strict=True))
            self.values = rows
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
        self._lent = self._unshared = _NO_NAMES
        ran = stages.SELECTION | stages.INHERITANCE | stages.SINGLE_BIRTHS
        self.stage_log.add(ran, self.model.generation)
        self._last_births = self.rounds_played, self.model.generation

    # Taking back a step that has failed

    def save(self) -> SavedState:
        self._unshared = self._lent
        copies = {}
        for name in self._lent:
            copies[name] = self.values[name].copy()
        return SavedState(self.values, self.round, copies)

    def restore(self, saved: SavedState) -> None:
        self.values = saved.values
        self.round = saved.round
        self._lent = self._unshared = frozenset(saved.copies)
        for name, values in saved.copies.items():
            self.values[name][:] = values

    def snapshot(self, name: str) -> Floats:
        """The checked values, in an array that no later write of the user's can reach."""
        values = self.checked(name)
        return values.copy() if name in self._lent else values

    def _mutate(self, array_of: Callable[[str], Floats], key: int) -> None:
        """Mutate each trait in the array that `array_of` gives for its name."""
        parameters = self.model.parameters
        if parameters.updating == "asynchronous":  # Each newborn has mutated as it was born.
            return
        for name in self.genome.traits:
            self.genome.mutate(name, array_of(name), self.values.get(CLASS), key, parameters)

    def _adopt(self, name: str, array: Floats) -> None:
        """Put a new array in place. The dict is replaced too, as a saved state may share it."""
        self.values = self.values | {name: array}
        self._unshared = self._unshared | {name}
        if name in self._lent:
            self._lent -= {name}

    def _writable(self, name: str) -> Floats:
        """The array, which is first copied if it is shared."""
        while name not in self._unshared:
            shared = self.values[name]
            copy = shared.copy()
            if self.values[name] is shared:  # Another thread may have taken a step meanwhile.
                self.values = self.values | {name: copy}
                self._unshared = self._unshared | {name}
        return self.values[name]

    def _lend(self, name: str) -> Floats:
        if name not in self._lent:
            self._writable(name)
            self._lent |= {name}
        return self.values[name]

    def _charge(self, played: Round, costs: Floats) -> None:
        payoffs = self.checked("payoff") - costs
        if self._lowest_payoff == 0:
            poorest = int(payoffs.argmin())
            if payoffs[poorest] < 0:
                raise below_zero(self.class_at(poorest), f"one of {payoffs[poorest]:g}")
        self._adopt("payoff", payoffs)
        self._unshared = self._lent
        traits = {name: self.snapshot(name) for name in self.genome.inherited}
        self.round = played.with_costs(costs, traits, payoffs)

    def _check(self, name: str, values: Floats) -> None:
        label = _as_users_write(name)
        if name == "payoff":
            check_array(f"Each value in {label}", values, self._lowest_payoff, math.inf)
        else:
            self.genome.check(name, label, values, self.values.get(CLASS))

    def _replace(self, name: str, values: ArrayLike) -> None:
        """Assign to a whole array, as in `model.deltas = 0.5`."""
        try:
            array = np.asarray(values, np.float64)
        except (TypeError, ValueError, OverflowError):
            raise ValueError(f"{name}s must be numbers, not {show(values)}.") from None
        if array.ndim and array.size != self.n_agents:
            raise ValueError(f"{name}s needs one value or {self.n_agents:,}, not {array.size:,}.")
        array = np.full(self.n_agents, array.ravel())
        self._check(name, array)
        self._adopt(name, array)


def below_zero(agent_class: type, payoff: str) -> ValueError:
    """The error for a cost that leaves a negative payoff. `payoff` is words, as "one of -2"."""
    return ValueError(
        f"Linear fitness needs payoffs of 0 or more, but {agent_class.__name__}.fitness_cost "
        f"leaves {payoff}. Add to all four payoffs, or use exponential fitness."
    )


def _as_users_write(name: str) -> str:
    """How a program reaches this array, for an error message."""
    return f"model.{name}s" if name in ("delta", "payoff") else f"model.traits[{name!r}]"
