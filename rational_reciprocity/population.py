"""A Mesa model whose state is arrays, and whose agent objects are made when first asked for."""

from __future__ import annotations

import secrets
from collections.abc import Mapping
from numbers import Integral
from types import MappingProxyType
from typing import Any

import mesa
import networkx as nx
import numpy as np

from .agents import BoundedAgent
from .checks import check_array, check_integer, show
from .collection import Collector
from .engines import AGENT_CLASSES, choose_engine, overrides_of
from .kernels.draws import KINDS, first_key
from .kernels.play import Floats, Outcomes
from .parameters import PARAMETERS, Parameters
from .referee import Referee
from .sizes import check_object_count
from .structures import build_structure
from .traits import traits_of

_SEED_BITS = 48  # a spreadsheet keeps 15 digits

# To the kernels, a fixed action of 0 or 1 is a δ below or above both thresholds.
_BOUNDED_LINES = (1.0, -0.5, -0.5, 0.0, 0.0)


class Population(mesa.Model):
    """The bookkeeping under `ReciprocityModel`. Each parameter is also an attribute."""

    datacollector: Any
    _outcomes: Outcomes

    def __init__(self, parameters: Parameters, rng: Any) -> None:
        self.seed = _as_seed(rng)
        super().__init__(rng=self.seed)
        self.generation = 0
        self.changes: list[tuple[int, dict[str, Any]]] = []
        self._first_key = first_key(self.seed)

        self._agent_class = AGENT_CLASSES.get(parameters.agent_type, parameters.agent_type)
        self._bounded = issubclass(self._agent_class, BoundedAgent)
        self._overrides = overrides_of(self._agent_class)
        self._engine = choose_engine(parameters.engine, self._agent_class)
        if self._engine == "agents":
            check_object_count(parameters.n_agents, "the agents engine")
        self._players: list[Any] = []
        self._making_agents = False
        self._declared = traits_of(self._agent_class)
        self._adopt(parameters)

        self._structure = build_structure(parameters, self.seed)
        self._traits = {name: self._first_values(name) for name in self._declared}
        self._payoffs = np.zeros(parameters.n_agents)
        self.referee = Referee(parameters, self._lines, self._key, 0.0)
        if self._overrides:  # their constructors may set traits
            self._make_agents()

    # Parameters

    def update(self, **changes: Any) -> None:
        """Change live parameters, such as R or beta, from the next games on. All or nothing."""
        old, new = self.parameters, self.parameters.updated(**changes)
        changed = {
            name: getattr(new, name)
            for name, spec in PARAMETERS.items()
            if spec.live and getattr(new, name) != getattr(old, name)
        }
        if changed:
            self.changes.append((self.generation, changed))
            self._adopt(new)
            self._appoint_referee()

    def _adopt(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self._game = parameters.resolved_game
        self._payoff_table = np.array([parameters.R, parameters.S, parameters.T, parameters.P])
        self._lines = _BOUNDED_LINES if self._bounded else self._game._lines
        self._beta = parameters.beta if parameters.fitness == "exponential" else None
        self._census: Any = None

    def _appoint_referee(self) -> None:
        assumed = self.mean_delta if self.parameters.recognition < 1 else 0.0
        self.referee = Referee(self.parameters, self._lines, self._key, assumed)

    @property
    def _key(self) -> int:
        """Names this generation's random draws."""
        return self._first_key + KINDS * self.generation

    # Arrays. Every generation gets new ones, so one that you hold on to stays as it was.

    @property
    def traits(self) -> Mapping[str, Floats]:
        """The array of each heritable trait. Writing into one changes the agents."""
        self._census = None  # whoever takes an array may write to it
        return MappingProxyType(self._traits)  # kernels trust the arrays' length

    @property
    def deltas(self) -> Floats:
        """Each agent's δ, to read or write. NaN for bounded agents."""
        if self._bounded:
            return np.broadcast_to(np.nan, self.parameters.n_agents)
        return self.traits["delta"]

    @deltas.setter
    def deltas(self, values: Any) -> None:
        if self._bounded:
            raise ValueError("Bounded agents have no δ. Write to model.traits['cooperates'].")
        self._traits = {**self.traits, "delta": self._one_each("deltas", values, 0, 1)}

    @property
    def payoffs(self) -> Floats:
        """Each agent's payoff in this generation, to read or write."""
        return self._payoffs

    @payoffs.setter
    def payoffs(self, values: Any) -> None:
        lowest = 0 if self.parameters.fitness == "linear" else -np.inf
        self._payoffs = self._one_each("payoffs", values, lowest, np.inf)

    @property
    def _strategies(self) -> Floats:
        """The trait that the kernels play by."""
        return self._traits["cooperates" if self._bounded else "delta"]

    def _one_each(self, name: str, values: Any, low: float, high: float) -> Floats:
        array, n = check_array(name, values, low, high), self.parameters.n_agents
        if array.ndim and array.size != n:
            raise ValueError(f"{name} needs one value or {n:,}, not {array.size:,}.")
        return np.full(n, array.ravel())

    def _first_values(self, name: str) -> Floats:
        trait, given = self._declared[name], self.parameters.initial_delta
        is_default = isinstance(given, float) and given == 0
        initial = given if name == "delta" and not is_default else trait.initial
        return trait._first_values(initial, self.parameters.n_agents, self.rng)

    # Objects

    @property
    def graph(self) -> nx.Graph | None:
        """Who plays whom; agent i is its i-th node. None when well-mixed."""
        return self._structure.graph

    @property
    def agents(self) -> Any:
        self._make_agents()
        return super().agents

    @property
    def agents_by_type(self) -> Any:
        self._make_agents()
        return super().agents_by_type

    @property
    def agent_types(self) -> list[type]:
        return [self._agent_class]

    def register_agent(self, agent: Any) -> None:
        if not self._making_agents:
            raise ValueError("The model makes its own agents. Pass your class as agent_type.")
        super().register_agent(agent)

    def _make_agents(self) -> list[Any]:
        """The agents in the order of the arrays, which shuffling `model.agents` does not change."""
        n = self.parameters.n_agents
        if len(self._players) < n and not self._making_agents:
            check_object_count(n, "agent objects")
            self._making_agents = True
            try:
                while len(self._players) < n:
                    self._players.append(self._agent_class(self))
            finally:
                self._making_agents = False
            # Mesa 3.3 counts ids in a class-level dict, which would keep this model for ever.
            getattr(mesa.Agent, "_ids", {}).pop(self, None)
        return self._players

    def _wrapped_step(self, *args: Any, **kwargs: Any) -> None:
        """Mesa calls `step` through this. After Ctrl-C, go back to the last whole generation."""
        before = self.__dict__.copy()
        try:
            super()._wrapped_step(*args, **kwargs)
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt):
                self.__dict__.update(before)
                if isinstance(self.datacollector, Collector):  # users may bring their own
                    self.datacollector._forget_after(self.generation)
            # Mesa 3.5 books the next step when one ends, and would never step again.
            if schedule := getattr(self, "_default_schedule", None):
                schedule.pause()
                schedule.resume()
            raise


def _attribute(name: str) -> property:
    def read(model: Population) -> Any:
        if name in ("game", "engine"):  # what is in use, not what was asked for
            return getattr(model, f"_{name}")
        return getattr(model.parameters, name)

    def write(model: Population, value: Any) -> None:
        model.update(**{name: value})

    return property(read, write, doc=PARAMETERS[name].help)


for _name in PARAMETERS:
    setattr(Population, _name, _attribute(_name))


def _as_seed(rng: Any) -> int:
    """One whole number that repeats the run, from anything that Mesa takes as `rng`."""
    if rng is None:
        return secrets.randbits(_SEED_BITS)
    if isinstance(rng, str | Integral | float):
        return check_integer("The seed", rng)
    try:
        return int(np.random.default_rng(rng).integers(2**_SEED_BITS))
    except (TypeError, ValueError):
        raise ValueError(f"rng must be a whole number or a Generator, not {show(rng)}.") from None
