"""The model's parameters, and how they must fit together."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from itertools import islice
from typing import Any

from ..checks import check_integer, match_name, show, squash
from ..games import PRESETS, Game
from ..games.equilibria import RULES
from .coverage import check_implemented, left_out
from .games import ENCOUNTERS, MAX_GROUP_SIZE, build_encounter, encounter_of, name_of_game
from .mix import classes_of
from .own import HOW_TO_ADD, delta_traits, find_parameters, parameters_in
from .parameter import Parameter
from .sizes import MAX_AGENTS, MIN_SIDE, check_network_size, resolve_size

MAX_PAYOFF = 1e100  # so that sums over games, times β, stay finite
STRUCTURES = (
    "lattice",
    "well_mixed",
    "moore_lattice",
    "small_world",
    "scale_free",
    "random_regular",
)
UPDATE_RULES = ("proportional", "death_birth", "fermi", "best")


def _declare(group: str, kind: type, default: Any, help: str, *span: float, **rest: Any) -> Any:
    limits = dict(zip(("low", "high"), span, strict=False))
    spec = Parameter(default, help=help, kind=kind, group=group, **{"live": False} | limits | rest)
    return field(default=default, metadata={"spec": spec})


def _payoff(help: str) -> Any:
    help += "; by default the game's own"
    return _declare("game", float, None, help, -MAX_PAYOFF, MAX_PAYOFF, live=True)


def _choice(group: str, choices: Iterable[str], help: str, live: bool = False) -> Any:
    """A parameter that takes one of some names. The first is its default."""
    names = tuple(choices)
    return _declare(group, str, names[0], help, choices=names, live=live)


@dataclass(frozen=True)
class Parameters:
    """A checked set of parameters, those of a user's classes too. Build one with `create`."""

    game: Any = _choice("game", (*PRESETS, *ENCOUNTERS), "the game that is played", live=True)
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
        "population", float, 0.1, "probability that an edge of small_world is rewired", 0, 1
    )
    assortment: float = _declare(
        "population", float, 0.0, "probability that a well-mixed agent plays a copy of itself",
        0, 1, live=True,
    )  # fmt: skip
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
        "evolution", ("exponential", "linear"),
        "whether parents are drawn in proportion to exp(β·payoff) or to the payoff",
    )  # fmt: skip
    update_rule: str = _choice(
        "evolution", UPDATE_RULES, "how the parent for each place is chosen", live=True
    )
    updating: str = _choice(
        "evolution", ("synchronous", "asynchronous"),
        "whether agents are replaced all at once, or one at a time", live=True,
    )  # fmt: skip
    mutation_rate: float = _declare(
        "evolution", float, 1e-3, "ν, the probability that an offspring mutates", 0, 1, live=True
    )
    mutation: str = _choice(
        "evolution", ("uniform", "gaussian"),
        "whether a mutant's trait is drawn anew, or takes a step from its parent's", live=True,
    )  # fmt: skip
    mutation_sd: float = _declare(
        "evolution", float, 0.1,
        "standard deviation of a gaussian mutation, as a share of the trait's range",
        0, 1, live=True,
    )  # fmt: skip
    replacement_rate: float = _declare(
        "evolution", float, 1.0, "probability that an agent is replaced in a generation",
        0, 1, live=True,
    )  # fmt: skip
    payoff_mode: str = _choice(
        "evolution", ("sum", "mean"), "whether to add up or average an agent's games", live=True
    )

    equilibrium: str = _choice(
        "perception", RULES, "which equilibrium two conditional players play", live=True
    )
    perception_noise: float = _declare(
        "perception", float, 0.0,
        "standard deviation of the error in seeing an opponent's δ, in units of δ",
        0, 10, live=True,
    )  # fmt: skip
    recognition: float = _declare(
        "perception", float, 1.0,
        "probability of seeing an opponent's δ; otherwise the population's mean is assumed",
        0, 1, live=True,
    )  # fmt: skip

    collect_every: int = _declare("data", int, 1, "collect every k-th generation; 0 for none", 0)
    collect_distribution: bool = _declare("data", bool, False, "also collect the distribution of δ")
    collect_reciprocity: bool = _declare(
        "data", bool, False, "also collect the cooperation given and received by δ"
    )
    n_bins: int = _declare("data", int, 50, "number of bins in data collected by δ", 1, 10_000)

    engine: str = _choice(
        "execution", ("auto", "compiled", "agents"),
        "whether games are compiled, or each agent is asked in Python; results are the same",
    )  # fmt: skip
    threads: int = _declare(
        "execution", int, 1, "cores that a large lattice may use; results are the same", 1, 256
    )

    @classmethod
    def create(cls, model_class: type | None = None, /, **values: Any) -> Parameters:
        """Check each value and how they fit together; fill in the payoffs and the sizes."""
        checked = check_values(values, model_class)
        agent_type = checked.get("agent_type")
        declared = own_parameters(agent_type, model_class, checked.get("game"))
        own = {name: checked.pop(name, spec.default) for name, spec in declared.items()}
        given = _DEFAULTS | {"initial_delta": initial_delta_of(agent_type).default} | checked
        size = resolve_size(given["structure"], given["n_agents"], given["width"], given["height"])
        resolved = cls(**given | payoffs_of(given) | size)
        vars(resolved).update(own)
        resolved._check_together()
        check_implemented(resolved)
        return resolved

    def updated(self, model_class: type | None = None, /, **changes: Any) -> Parameters:
        """A copy with some live parameters changed. A new game brings its own payoffs."""
        specs = parameters_for(self.agent_type, model_class, self.game)
        changes = _under_proper_names(changes, specs)
        for name in changes:
            if not specs[name].live:
                raise ValueError(f"{name} cannot change during a run. Build a new model with it.")
        game = specs["game"].check(changes.get("game", self.game))
        if encounter_of(game) is not encounter_of(self.game):
            raise ValueError(
                f"A run cannot change from {name_of_game(self.game)} to {name_of_game(game)}, "
                "which has other parameters and columns. Build a new model with it."
            )
        payoffs = dict.fromkeys("RSTP") if "game" in changes else {}
        return self.create(model_class, **(vars(self) | payoffs | changes))

    def with_values(self, **values: Any) -> Parameters:
        """A copy with these values, unchecked. Unlike `updated` it needs no model class."""
        changed = copy.copy(self)
        vars(changed).update(values)
        return changed

    def changes_since(self, old: Parameters) -> dict[str, Any]:
        """The live parameters that differ from those of `old`."""
        live = {name: getattr(self, name) for name, spec in PARAMETERS.items() if spec.live}
        return {name: new for name, new in (live | self.own).items() if new != getattr(old, name)}

    @property
    def own(self) -> dict[str, Any]:
        """The values of the parameters that a user's classes or an Encounter declare."""
        return dict(islice(vars(self).items(), len(PARAMETERS), None))  # They come last.

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Parameters) and vars(self) == vars(other)

    def __repr__(self) -> str:
        return f"Parameters({', '.join(f'{name}={each!r}' for name, each in vars(self).items())})"

    @property
    def game_values(self) -> dict[str, Any]:
        """The values of the game's parameters."""
        encounter = encounter_of(self.game)
        return {n: getattr(self, n) for n in (parameters_in(encounter) if encounter else "RSTP")}

    @property
    def resolved_game(self) -> Any:
        """The Game or the Encounter that is played, with the values of its parameters."""
        if encounter := encounter_of(self.game):
            return build_encounter(encounter, self.game_values, self.seats)
        return Game(**self.game_values)

    @property
    def seats(self) -> int | None:
        """The game's `group_size`, or None if it is played in pairs."""
        size = getattr(encounter_of(self.game), "group_size", None)
        return vars(self)["group_size"] if isinstance(size, Parameter) else size

    def _check_together(self) -> None:
        check_network_size(self.structure, self.n_agents, self.degree)
        if self.assortment and self.structure != "well_mixed":
            raise ValueError(
                f"assortment = {self.assortment:g} breaks up random pairs, but on a lattice or a "
                "graph the partners are fixed. Use structure='well_mixed', or assortment = 0."
            )
        if self.seats is not None:
            most = self.n_agents if self.structure == "well_mixed" else MAX_GROUP_SIZE
            check_integer("group_size", self.seats, 2, min(most, MAX_GROUP_SIZE))
            if self.assortment:
                raise left_out(self.game, "assortment")
        worst = min("RSTP", key=lambda name: getattr(self, name) or 0)
        if self.fitness == "linear" and (lowest := getattr(self, worst) or 0) < 0:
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
_DEFAULTS = {name: spec.default for name, spec in PARAMETERS.items()}
# The parameters that shape a history; the others say how it is computed or observed.
MODEL_PARAMETERS = [
    name for name, parameter in PARAMETERS.items() if parameter.group not in ("data", "execution")
]


def payoffs_of(given: dict[str, Any]) -> dict[str, float | None]:
    """R, S, T and P, as given or as the game has them. One that it lacks stays None."""
    game = given["game"]
    if (encounter := encounter_of(game)) is None:
        game = PRESETS[game] if isinstance(game, str) else game
        return {n: PARAMETERS[n].check(getattr(game, n)) for n in "RSTP" if given[n] is None}
    declared, payoffs = parameters_in(encounter), {}
    for name in "RSTP":
        if spec := declared.get(name):
            payoffs[name] = spec.default if given[name] is None else spec.check(given[name])
        elif given[name] is not None:
            raise ValueError(
                f"The game {name_of_game(game)} has no payoff {name}. Its parameters are: "
                f"{', '.join(declared) or 'none'}."
            )
    return payoffs


def own_parameters(
    agent_type: object = None, model_class: type | None = None, game: object = None
) -> dict[str, Parameter]:
    """The parameters that a user's classes declare, and those of an Encounter."""
    holders = encounter_of(game), agent_type, model_class
    return find_parameters([cls for each in holders for cls in classes_of(each)], PARAMETERS)


def parameters_for(
    agent_type: object = None, model_class: type | None = None, game: object = None
) -> dict[str, Parameter]:
    """Every parameter that a model of these classes takes."""
    start = {"initial_delta": initial_delta_of(agent_type)}
    return PARAMETERS | start | own_parameters(agent_type, model_class, game)


def initial_delta_of(agent_type: object) -> Parameter:
    """The parameter `initial_delta`, with the start and range of the classes' own δ.

    Its default is None where the classes of a Mix start apart.
    """
    usual, traits = PARAMETERS["initial_delta"], delta_traits(agent_type)
    if not traits:
        return usual
    start, *others = {trait.initial for trait in traits}
    low, high = max(trait.low for trait in traits), min(trait.high for trait in traits)
    return replace(usual, default=None if others else start, low=low, high=high)


def check_values(values: dict[str, Any], model_class: type | None = None) -> dict[str, Any]:
    """Check the name and the value of each parameter on its own."""
    # These two come first, because they add parameters.
    agent_type, game = (given_value(name, values) for name in ("agent_type", "game"))
    specs = parameters_for(agent_type, model_class, game)
    return {name: specs[name].check(v) for name, v in _under_proper_names(values, specs).items()}


def given_value(name: str, values: dict[str, Any]) -> Any:
    """The checked value of a built-in parameter under any spelling, or None if it is not given."""
    value = next((v for text, v in values.items() if squash(str(text)) == squash(name)), None)
    return None if value is None else PARAMETERS[name].check(value)


def _under_proper_names(values: dict[str, Any], specs: dict[str, Parameter]) -> dict[str, Any]:
    named = {}
    for text, value in values.items():
        if text == "scenario" and _is_empty_scenario(value):
            continue  # Mesa 3.5's SolaraViz adds an empty one when it resets a model.
        if text == "seed":
            raise ValueError(f"The model takes its seed as rng. Write rng={show(value)}.")
        name = text if text in specs else match_name(text, specs, "parameter", HOW_TO_ADD)
        if name in named:
            raise ValueError(f"{name} is given twice, once as {text!r}. Leave one out.")
        named[name] = value
    return named


def _is_empty_scenario(value: Any) -> bool:
    return type(value).__name__ == "Scenario" and dict(value) == {"rng": None}
