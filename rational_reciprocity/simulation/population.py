"""The agents' traits and payoffs as arrays, and the round of games that they last played."""

import math
import statistics
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from types import MappingProxyType
from typing import Any

import numpy as np

from ..checks import check_array, check_number, show
from ..games.equilibria import IncentiveLines
from ..kernels import counting, heredity
from ..kernels.parallel import each_part, ranges
from ..kernels.play import Floats, Indices, Outcomes
from ..kernels.selection import Selection
from ..parameters import delta_range
from ..parameters.sizes import check_memory
from .genome import CLASS, Genome
from .pairings import Pairing
from .rounds import Round
from .structures import Fitness, selection_of

Census = tuple[Any, ...]  # the mean of the strategies, then how many have each personality
Costs = Callable[[], Floats] | None
_NONE: frozenset[str] = frozenset()


class Population:
    """The only way to write traits and payoffs.

    `values` holds an array for all that is inherited and for "payoff", to be read only. A round or
    a saved state may share an array, so it is copied before the first write. One that was *lent*
    to the user can change at any time, so it is checked at each use. A count is kept only of a
    shared array, which cannot change.
    """

    def __init__(self, model: Any, agent_type: Any) -> None:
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
        self._last_change = -1, 0  # rounds played and generation, when `changing` last ended
        self._lent = self._unshared = _NONE
        self._census: tuple[Any, ...] = None, None, None  # an array, the lines, and their census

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
    def deltas(self, values: Any) -> None:
        if self.is_bounded:
            raise ValueError("Bounded agents have no δ. Write to model.traits['cooperates'].")
        self._replace("delta", values)

    @property
    def payoffs(self) -> Floats:
        """Each agent's payoff in this generation, to read or write."""
        return self._lend("payoff")

    @payoffs.setter
    def payoffs(self, values: Any) -> None:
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

    def checked(self, name: str) -> Floats:
        """An array to read, if nobody has written a wrong value into it."""
        values = self.values[name]
        if name in self._lent and not (
            name in self._plain and counting.all_within(values, *self._plain[name])
        ):
            self._check(name, values)
        return values

    def where_present(self, name: str) -> Floats:
        """The same, without the agents whose class lacks this trait."""
        values = self.checked(name)
        return values[~np.isnan(values)] if name in self.genome.with_gaps else values

    def class_at(self, place: int) -> type:
        return self.genome.classes[self.classes[place]]

    def is_shared(self) -> bool:
        """Whether the arrays of the traits are sure to stay as they are."""
        return self._unshared.isdisjoint(self.genome.inherited)

    def settle(self) -> None:
        """Before the traits are used: check those that are lent, and share the others."""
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
        return self.checked("payoff"), levels, beta, rule

    @property
    def selection(self) -> Selection:
        played = self.round
        table, most = (played.table, played.pairing.most_games) if played else (np.zeros(1), 1)
        return selection_of(self.model.parameters, table, most)

    def census(self, lines: IncentiveLines) -> Census:
        """With the personalities that the paper's agents have under these incentives."""
        counted, counted_lines, census = self._census
        if counted is self.values[self.strategy] and counted_lines == lines:
            return census
        values, threads = self.checked(self.strategy), self.model.parameters.threads
        is_shared, counted, parts = self.strategy not in self._unshared, values, self._parts
        if self.genome.with_gaps:
            counted = self.where_present(self.strategy)
            parts = ranges(len(counted) or 1)
        if not len(counted):
            return math.nan, 0, 0, 0, 0
        census = counting.whole_census(each_part(counting.census, parts, threads, counted, lines))
        if self.delta_range[0] < -1 or self.delta_range[1] > 1:
            census = statistics.mean(counted.tolist()), *census[1:]  # as exact, but slow
        if is_shared:
            self._census = values, lines, census
        return census

    # The stages of a generation

    def inherit(self, parents: Indices, key: int) -> None:
        """Traits and class pass from the parent, except where the old agent survives."""
        settings = self.model.parameters
        self.settle()
        if settings.replacement_rate < 1:
            heredity.spare_survivors(parents, key, settings.replacement_rate)
        for name in self.genome.inherited:
            old, new = self.values[name], np.empty(self.n_agents)
            each_part(heredity.copy_from_parents, self._parts, settings.threads, new, old, parents)
            self._adopt(name, new)

    def mutate(self, key: int) -> None:
        settings, classes = self.model.parameters, self.values.get(CLASS)
        for name in self.genome.traits:
            self.genome.mutate(name, self._own(name), classes, key, settings)
        self._unshared = self._lent

    def score(self, pairing: Pairing, outcomes: Outcomes, table: Floats, costs: Costs) -> None:
        """Pay everyone for these games, which become the last round, and charge their `costs`."""
        players = self.checked(self.strategy)
        players = players.copy() if self.strategy in self._lent else players
        payoffs = pairing.score(outcomes, table)
        if (settings := self.model.parameters).payoff_mode == "mean":
            payoffs /= pairing.games_per_agent
        before = costs and self.save()
        self._adopt("payoff", payoffs)
        self._unshared = self._lent
        counts = pairing.count(outcomes)
        self.round = played = Round(pairing, outcomes, table, players, counts, payoffs, settings)
        if costs:
            try:
                self._charge(played, costs())
            except BaseException:  # a round without its costs must not pass for a whole one
                self.restore(before)
                raise
        self.rounds_played += 1

    def succeed(self, played: Round, census: tuple[Any, ...]) -> None:
        """All three stages at once, for agents with one trait."""
        self.values = {self.strategy: played.strategies, "payoff": played.payoffs}
        self._lent = self._unshared = _NONE
        self.round, self._census = played, census
        self.rounds_played += 1

    @contextmanager
    def changing(self) -> Iterator[tuple[Floats, Floats]]:
        """Lend a new table of all that is inherited, and new payoffs. A failure takes them back."""
        rounds, generation = self._last_change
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
        self._last_change = self.rounds_played, self.model.generation

    # Going back

    def save(self) -> Any:
        self._unshared = lent = self._lent
        copies = lent and {name: self.values[name].copy() for name in lent}
        return self.values, self.round, lent, copies

    def restore(self, saved: Any) -> None:
        self.values, self.round, self._lent, copies = saved
        self._unshared = self._lent
        for name in copies:
            self.values[name][:] = copies[name]

    def _adopt(self, name: str, array: Floats) -> None:
        self.values, self._unshared = self.values | {name: array}, self._unshared | {name}
        if name in self._lent:
            self._lent -= {name}

    def _own(self, name: str) -> Floats:
        """The array, ready for a write."""
        while name not in self._unshared:
            shared = self.values[name]
            copy = shared.copy()
            if self.values[name] is shared:  # a thread that only looks must not undo a step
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
        if self.model.parameters.payoff_mode == "mean":  # then it weighs on each game in full
            costs = costs * played.actions[0]
        self._adopt("payoff", payoffs)
        self._unshared = self._lent
        self.round = played.with_costs(float(costs.sum()), payoffs)

    def _check(self, name: str, values: Floats) -> None:
        label = _as_users_write(name)
        if name != "payoff":
            self.genome.check(name, label, values, self.values.get(CLASS))
        else:
            check_array(f"Each value in {label}", values, *self._plain[name])

    def _replace(self, name: str, values: Any) -> None:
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
