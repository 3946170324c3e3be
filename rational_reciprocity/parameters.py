"""Every parameter, declared once. Checks, flags, scan files and page controls derive from here."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any

from .checks import check_array, check_integer, check_number, match_name, show
from .equilibria import RULES
from .games import PRESETS, Game
from .sizes import MAX_AGENTS, MIN_SIDE, check_network_size, is_graph, resolve_size

MAX_PAYOFF = 1e100  # so that sums over games, times β, stay finite
STRUCTURES = (
    "lattice",
    "well_mixed",
    "moore_lattice",
    "small_world",
    "scale_free",
    "random_regular",
)


@dataclass(frozen=True)
class Parameter:
    """What one parameter may be. `live` ones can change while a model runs."""

    name: str
    kind: type
    default: Any
    help: str
    group: str
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    live: bool = False

    def check(self, value: Any) -> Any:
        """Return the value in its one proper form, or raise ValueError."""
        if (value is None and self.default is None) or _is_object_for(self.name, value):
            return value
        if self.name == "initial_delta":
            return _check_initial_delta(value)
        if self.choices:
            return match_name(value, self.choices, self.name)
        if self.kind is bool:
            if isinstance(value, Iterable) or value not in (True, False):
                raise ValueError(f"{self.name} must be true or false, not {show(value)}.")
            return bool(value)
        check = check_integer if self.kind is int else check_number
        return check(self.name, value, self.low, self.high)

    def parse(self, text: str) -> Any:
        """The same as `check`, for a value that was typed."""
        if self.kind is bool:
            return self.check(_TRUTHS.get(text.strip().casefold(), text))
        return self.check(text if self.choices else parse_number(text))


_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def parse_number(text: str) -> int | float | str:
    """The number that `text` spells, or else the text, for a check to complain about."""
    for kind in (int, float):
        try:
            return kind(text.replace("−", "-"))
        except ValueError:
            pass
    return text


def _declare(group: str, kind: type, default: Any, help: str, *span: float, **rest: Any) -> Any:
    spec = Parameter("", kind, default, help, group, *span, **rest)  # type: ignore[arg-type]
    return field(default=default, metadata={"spec": spec})


def _payoff(help: str) -> Any:
    return _declare("game", float, None, help, -MAX_PAYOFF, MAX_PAYOFF, live=True)


def _choice(group: str, choices: Iterable[str], help: str, live: bool = False) -> Any:
    """A parameter that takes one of some names. The first is its default."""
    names = tuple(choices)
    return _declare(group, str, names[0], help, choices=names, live=live)


@dataclass(frozen=True)
class Parameters:
    """A checked set of parameters. Build one with `create`."""

    game: Any = _choice("game", PRESETS, "the game; R, S, T and P override its payoffs", live=True)
    R: float = _payoff("payoff when both cooperate")
    S: float = _payoff("payoff for cooperating with a defector")
    T: float = _payoff("payoff for defecting against a cooperator")
    P: float = _payoff("payoff when both defect")

    structure: Any = _choice("population", STRUCTURES, "who meets whom")
    n_agents: int = _declare(
        "population", int, None, "number of agents; 10,000 if no size is given", 2, MAX_AGENTS
    )
    width: int | None = _declare(
        "population", int, None, "columns of a lattice", MIN_SIDE, MAX_AGENTS
    )
    height: int | None = _declare(
        "population", int, None, "rows of a lattice", MIN_SIDE, MAX_AGENTS
    )
    degree: int = _declare(
        "population", int, 4, "mean degree of small_world, scale_free and random_regular", 1, 100
    )
    rewiring: float = _declare(
        "population", float, 0.1, "probability that small_world moves an edge", 0, 1
    )
    agent_type: Any = _choice(
        "population", ("rational", "bounded"), "rational agents inherit δ, bounded ones an action"
    )
    initial_delta: Any = _declare(
        "population", float, 0.0, "everyone's δ at the start, or 'uniform' for random ones", 0, 1
    )

    beta: float = _declare(
        "evolution", float, 0.5, "β, the strength of selection under exponential fitness",
        0, MAX_PAYOFF, live=True,
    )  # fmt: skip
    fitness: str = _choice(
        "evolution", ("exponential", "linear"), "a parent's weight: exp(β·payoff), or its payoff"
    )
    mutation_rate: float = _declare(
        "evolution", float, 1e-3, "ν, the probability that an offspring mutates", 0, 1, live=True
    )
    mutation: str = _choice(
        "evolution", ("uniform", "gaussian"), "a mutant's δ: any, or near its parent's", live=True
    )
    mutation_sd: float = _declare(
        "evolution", float, 0.1, "standard deviation of a gaussian mutation", 0, 1, live=True
    )
    replacement_rate: float = _declare(
        "evolution", float, 1.0, "probability that an agent is replaced in a generation",
        0, 1, live=True,
    )  # fmt: skip
    payoff_mode: str = _choice(
        "evolution", ("sum", "mean"), "how an agent's games add up to its payoff", live=True
    )

    equilibrium: str = _choice(
        "perception", RULES, "which equilibrium two conditional players play", live=True
    )
    perception_noise: float = _declare(
        "perception", float, 0.0, "standard deviation of the error in seeing an opponent's δ",
        0, 10, live=True,
    )  # fmt: skip
    recognition: float = _declare(
        "perception", float, 1.0, "probability of seeing an opponent's δ, not assuming the mean",
        0, 1, live=True,
    )  # fmt: skip

    collect_every: int = _declare("data", int, 1, "collect every k-th generation; 0 for none", 0)
    collect_distribution: bool = _declare("data", bool, False, "also collect the distribution of δ")
    collect_reciprocity: bool = _declare(
        "data", bool, False, "also collect the cooperation given and received by δ"
    )
    n_bins: int = _declare("data", int, 50, "number of δ bins in those two", 1, 10_000)

    engine: str = _choice(
        "execution", ("auto", "compiled", "agents"), "how games are played; results are the same"
    )
    threads: int = _declare(
        "execution", int, 1, "cores that a large lattice may use; results are the same", 1, 256
    )

    @classmethod
    def create(cls, **values: Any) -> Parameters:
        """Check each value and how they fit together; fill in the payoffs and the sizes."""
        given = cls(**check_values(values))
        game = PRESETS[given.game] if isinstance(given.game, str) else given.game
        payoffs = {name: getattr(game, name) for name in "RSTP" if getattr(given, name) is None}
        size = resolve_size(given.structure, given.n_agents, given.width, given.height)
        resolved = replace(given, **check_values(payoffs), **size)
        resolved._check_together()
        return resolved

    def updated(self, **changes: Any) -> Parameters:
        """A copy with some live parameters changed. A new game brings its own payoffs."""
        changes = check_values(changes)
        for name in changes:
            if not PARAMETERS[name].live:
                raise ValueError(f"{name} cannot change during a run. Build a new model with it.")
        payoffs = dict.fromkeys("RSTP") if "game" in changes else {}
        return self.create(**(vars(self) | payoffs | changes))

    @property
    def resolved_game(self) -> Game:
        """The game that is played: `game`, with whichever payoffs were given beside it."""
        return Game(self.R, self.S, self.T, self.P)

    def _check_together(self) -> None:
        check_network_size(self.structure, self.n_agents, self.degree)
        worst = min("RSTP", key=lambda name: getattr(self, name))
        if self.fitness == "linear" and (lowest := getattr(self, worst)) < 0:
            raise ValueError(
                f"Linear fitness needs payoffs of 0 or more, but {worst} is {lowest:g}. "
                f"Add {-lowest:g} to all four payoffs, or use exponential fitness."
            )
        if getattr(self.initial_delta, "shape", None) not in (None, (self.n_agents,)):
            raise ValueError(
                f"initial_delta has {len(self.initial_delta):,} values for {self.n_agents:,} "
                "agents. Give one for each agent, a single number, or 'uniform'."
            )


PARAMETERS: dict[str, Parameter] = {
    each.name: replace(each.metadata["spec"], name=each.name) for each in fields(Parameters)
}
# The parameters that shape a history; the others say how it is computed or observed.
MODEL_PARAMETERS = [
    name for name, parameter in PARAMETERS.items() if parameter.group not in ("data", "execution")
]


def is_numeric(name: str) -> bool:
    return name in PARAMETERS and PARAMETERS[name].kind in (int, float)


def flag(name: str) -> str:
    """How the shell spells a parameter or a setting."""
    return f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"


def check_values(values: dict[str, Any]) -> dict[str, Any]:
    """Check the name and the value of each parameter on its own."""
    checked = {}
    for text, value in values.items():
        if text == "scenario" and _is_empty_scenario(value):
            continue  # Mesa 3.5's SolaraViz adds an empty one when it resets a model
        if text == "seed":
            raise ValueError(f"The model takes its seed as rng. Write rng={show(value)}.")
        name = text if text in PARAMETERS else match_name(text, PARAMETERS, "parameter")
        if name in checked:
            raise ValueError(f"{name} is given twice, once as {text!r}. Leave one out.")
        checked[name] = PARAMETERS[name].check(value)
    return checked


def _is_object_for(name: str, value: Any) -> bool:
    """Three parameters take an object in place of a name."""
    return (
        (name == "game" and isinstance(value, Game))
        or (name == "agent_type" and isinstance(value, type))
        or (name == "structure" and is_graph(value))
    )


def _is_empty_scenario(value: Any) -> bool:
    return type(value).__name__ == "Scenario" and dict(value) == {"rng": None}


def _check_initial_delta(value: Any) -> Any:
    if isinstance(value, str):
        if value.strip().casefold() != "uniform":
            raise ValueError(
                f"initial_delta must be a number from 0 to 1 or 'uniform', not {show(value)}."
            )
        return "uniform"
    if not isinstance(value, Iterable):
        return check_number("initial_delta", value, 0, 1)
    deltas = check_array("initial_delta", value)
    return deltas.flatten() if deltas.ndim else float(deltas)
