"""The agents' traits and payoffs as arrays, and the round of games that they last played."""

import math
import statistics
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from ..checks import check_array, check_number
from ..games.equilibria import IncentiveLines
from ..kernels import counting, heredity
from ..kernels.parallel import each_part, ranges
from ..kernels.play import Floats, Indices, Outcomes
from ..parameters.sizes import check_memory
from .overrides import known_base
from .pairings import Pairing
from .rounds import Round
from .structures import Fitness
from .traits import Switch, traits_of

Census = tuple[Any, ...]  # the mean of the strategies, then how many have each personality
_NONE: frozenset[str] = frozenset()


class Population:
    """The only way to write traits and payoffs.

    `values` holds an array for each trait and for "payoff", to be read only. A round or a saved
    state may share an array, so it is copied before the first write. One that was *lent* to the
    user can change at any time, so it is checked at each use. A count is kept only of a shared
    array, which cannot change.
    """

    def __init__(self, model: Any, agent_class: type) -> None:
        self.model, self.agent_class = model, agent_class
        self.n_agents, self.declared = model.parameters.n_agents, traits_of(agent_class)
        (self.strategy,) = traits_of(known_base(agent_class))  # the trait that kernels play by
        self.is_bounded = self.strategy != "delta"
        check_memory(self.n_agents, len(self.declared))

        lowest = 0.0 if model.parameters.fitness == "linear" else -math.inf
        self._spans = {name: (trait.low, trait.high) for name, trait in self.declared.items()}
        self._spans["payoff"] = lowest, math.inf
        self._switches = {name for name, t in self.declared.items() if isinstance(t, Switch)}
        self._parts = ranges(self.n_agents)

        starts = {name: trait.initial for name, trait in self.declared.items()}
        starts["delta"] = model.parameters.initial_delta
        self.values = {
            name: trait.first_values(starts[name], self.n_agents, model.rng)
            for name, trait in self.declared.items()
        } | {"payoff": np.zeros(self.n_agents)}
        self.round: Round | None = None
        self.rounds_played = 0
        self._lent = self._unshared = _NONE
        self._census: tuple[Any, ...] = None, None, None  # an array, the lines, and their census

    # What users read and write. Each generation has new arrays, so one that is kept stays as it is.

    @property
    def traits(self) -> Mapping[str, Floats]:
        """The array of each heritable trait. Writing into one changes the agents."""
        return MappingProxyType({name: self._lend(name) for name in self.declared})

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

    def write(self, name: str, index: int, value: float) -> None:
        self._own(name)[index] = check_number(name, value, *self._spans[name])

    # What the other parts read

    def checked(self, name: str) -> Floats:
        """An array to read, if nobody has written a wrong value into it."""
        values = self.values[name]
        if name in self._lent:
            low, high = self._spans[name]
            if not counting.all_within(values, low, high):
                check_array(f"Each value in {_as_users_write(name)}", values, low, high)
            if name in self._switches and (odd := values % 1).any():
                raise ValueError(f"{_as_users_write(name)} holds 0 or 1, not {odd.max():g}.")
        return values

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
        return self.checked("payoff"), levels, beta

    def census(self, lines: IncentiveLines) -> Census:
        """With the personalities that the paper's agents have under these incentives."""
        counted, counted_lines, census = self._census
        if counted is self.values[self.strategy] and counted_lines == lines:
            return census
        values, threads = self.checked(self.strategy), self.model.parameters.threads
        is_shared = self.strategy not in self._unshared
        parts = each_part(counting.census, self._parts, threads, values, lines)
        census, (low, high) = counting.whole_census(parts), self._spans[self.strategy]
        if low < -1 or high > 1:
            census = statistics.mean(values.tolist()), *census[1:]  # as exact, but slow
        if is_shared:
            self._census = values, lines, census
        return census

    # The stages of a generation

    def inherit(self, parents: Indices, key: int) -> None:
        """Every trait passes from the parent, except where the old agent survives."""
        settings = self.model.parameters
        self.settle()
        if settings.replacement_rate < 1:
            heredity.spare_survivors(parents, key, settings.replacement_rate)
        for name in self.declared:
            old, new = self.values[name], np.empty(self.n_agents)
            each_part(heredity.copy_from_parents, self._parts, settings.threads, new, old, parents)
            self._adopt(name, new)

    def mutate(self, key: int) -> None:
        settings = self.model.parameters
        rate, sd, replaced = settings.mutation_rate, settings.mutation_sd, settings.replacement_rate
        for number, (name, trait) in enumerate(self.declared.items()):
            values, kind = self._own(name), trait.mutation_kind(settings.mutation)
            heredity.mutate(values, key, number, trait.low, trait.high, kind, rate, sd, replaced)
        self._unshared = self._lent

    def score(self, pairing: Pairing, outcomes: Outcomes, table: Floats) -> None:
        """Pay everyone for these games, which become the last round."""
        players = self.checked(self.strategy)
        players = players.copy() if self.strategy in self._lent else players
        payoffs = pairing.score(outcomes, table)
        if self.model.parameters.payoff_mode == "mean":
            payoffs /= pairing.games_per_agent
        self._adopt("payoff", payoffs)
        self._unshared = self._lent
        self.round = Round(pairing, outcomes, table, players, pairing.count(outcomes))
        self.rounds_played += 1

    def succeed(self, played: Round, payoffs: Floats, census: tuple[Any, ...]) -> None:
        """All three stages at once, for agents with one trait."""
        self.values = {self.strategy: played.strategies, "payoff": payoffs}
        self._lent = self._unshared = _NONE
        self.round, self._census = played, census
        self.rounds_played += 1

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

    def _replace(self, name: str, values: Any) -> None:
        array = check_array(f"{name}s", values, *self._spans[name])
        if array.ndim and array.size != self.n_agents:
            raise ValueError(f"{name}s needs one value or {self.n_agents:,}, not {array.size:,}.")
        self._adopt(name, np.full(self.n_agents, array.ravel()))


def _as_users_write(name: str) -> str:
    return f"model.{name}s" if name in ("delta", "payoff") else f"model.traits[{name!r}]"
