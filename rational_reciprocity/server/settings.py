"""The parameters that a visitor may set, their limits in the lab, and the values chosen."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Any, Self

from ..checks import match_name, show
from ..files.saved_runs import NOT_STORED, is_users_object
from ..games import Game
from ..model import ReciprocityModel
from ..parameters import (
    MODEL_PARAMETERS,
    PARAMETERS,
    Parameter,
    Parameters,
    check_values,
    delta_range,
    initial_delta_of,
    own_parameters,
    parameters_for,
)
from ..parameters.games import description_of
from ..parameters.sizes import DEFAULT_AGENTS, SIZES
from .numerals import as_python_writes
from .sizes import MAX_AGENTS, check_size, default_size

MAX_TEXT = 100  # characters of one value
DEFAULT_SEED = 1

# The parameters of release 0.1.0, in the order of their columns in the lab's CSV. The live
# ones can change during a run, and the fixed ones cannot.
ORIGINAL_LIVE = (
    "R",
    "S",
    "T",
    "P",
    "beta",
    "mutation_rate",
    "mutation",
    "mutation_sd",
    "replacement_rate",
    "payoff_mode",
    "equilibrium",
    "perception_noise",
    "recognition",
)
ORIGINAL_FIXED = (
    "structure",
    "n_agents",
    "width",
    "height",
    "degree",
    "rewiring",
    "agent_type",
    "initial_delta",
    "fitness",
)
# The lowest and highest values, where the lab is stricter than the model.
_LIMITS = {
    **dict.fromkeys("RSTP", (-1_000, 1_000)),
    "beta": (0, 1_000),
    "n_agents": (2, MAX_AGENTS),
    "width": (3, 400),
    "height": (3, 400),
    "degree": (1, 20),
}

# The built-in parameters that a visitor can set: the model's, and two that only the lab has.
SPECS = {name: spec for name, spec in PARAMETERS.items() if name in MODEL_PARAMETERS}
SPECS |= {name: replace(SPECS[name], low=low, high=high) for name, (low, high) in _LIMITS.items()}
SPECS["seed"] = Parameter(
    DEFAULT_SEED,
    0,
    2**48,
    "the same seed gives the same run",
    name="seed",
    live=False,
    group="population",
)
SPECS["initial_actions"] = Parameter(
    "half_and_half",
    help="how bounded agents start",
    name="initial_actions",
    kind=str,
    choices=("half_and_half", "one_defector"),
    live=False,
    group="population",
)


@dataclass(frozen=True, eq=False)
class Settings:
    """The values that a visitor has `chosen`, and the `objects` that were given in Python.

    An object is a value that cannot be typed: a class, a Mix, a graph or an array. A chosen value
    overrides it. A parameter of a class that is not running stays chosen, for when it runs again.
    """

    chosen: dict[str, Any]
    objects: dict[str, Any]
    model_class: type[ReciprocityModel] = ReciprocityModel

    @classmethod
    def from_python(
        cls, rng: object = DEFAULT_SEED, model: object = ReciprocityModel, **parameters: Any
    ) -> Self:
        """Settings from the keywords of `model`, objects included."""
        if not (isinstance(model, type) and issubclass(model, ReciprocityModel)):
            raise ValueError(
                f"model must be a subclass of ReciprocityModel, not {show(model)}. "
                "Give the class itself: the lab makes a model for each run."
            )
        values = check_values(parameters, model)
        if isinstance(values.get("game"), Game):  # links and controls hold it as four payoffs
            game = values.pop("game")
            values = {name: getattr(game, name) for name in "RSTP"} | values
        objects = {name: value for name, value in values.items() if is_users_object(value)}
        empty = cls({}, objects, model).of_game(values.get("game"))
        if unknown := [name for name in values if name not in empty.specs]:
            raise ValueError(f"The lab sets {unknown[0]} itself. Leave it out.")
        chosen = {}
        for name, value in (_without(values, *objects) | {"seed": rng}).items():
            if value is not None:
                chosen[name] = empty.specs[name].check(value)
        return empty.starting_from(chosen)

    @cached_property
    def specs(self) -> dict[str, Parameter]:
        """Every Parameter that a visitor can set, with those that classes and games declare."""
        agent_type = self.objects.get("agent_type")
        low, high = delta_range(agent_type)
        start = {"initial_delta": replace(SPECS["initial_delta"], low=low, high=high)}
        return SPECS | start | own_parameters(agent_type, self.model_class, self.game)

    @property
    def game(self) -> object:
        return self.chosen.get("game") or self.objects.get("game")

    def of_game(self, game: object) -> Self:
        """Settings in which only a game is chosen, so that `read` knows that game's parameters."""
        return replace(self, chosen={"game": game} if isinstance(game, str) else {})

    def needs_new_run(self, name: str, value: object) -> bool:
        """Whether this change cannot be made to a running model."""
        if not self.specs[name].live:
            return True
        if name != "game":
            return False
        # A running model cannot gain or lose Parameters, and a game with classes declares its own.
        # Choosing the same such game again starts a new run too.
        games = self.game, value or self.objects.get("game")
        return any(description_of(game).classes for game in games)

    def read(self, name: str, text: object, by_hand: bool = False) -> tuple[str, object]:
        """The proper name and the checked value of a text from a link, or typed `by_hand`."""
        try:
            name = match_name(name, self.specs, "parameter")
        except ValueError:  # its list of all parameters would be too long for the page
            close = get_close_matches(name[:MAX_TEXT].casefold(), self.specs, n=1)
            hint = f" Did you mean {close[0]!r}?" if close else ""
            raise ValueError(f"Unknown parameter {show(name)}.{hint}") from None
        if not isinstance(text, str) or len(text) > MAX_TEXT:
            raise ValueError(f"{name} must be text of at most {MAX_TEXT} characters.")
        means_object = text == NOT_STORED and name in self.objects
        if means_object or (name == "initial_delta" and not text.strip()):
            return name, None  # what the lab was started with, or what the class declares
        if text == NOT_STORED and name in ("agent_type", "structure"):
            what = "class of agents" if name == "agent_type" else "network"
            raise ValueError(f"It needs someone's own {what}, which this lab was not started with.")
        spec = self.specs[name]
        return name, spec.parse(as_python_writes(text, spec) if by_hand else text)

    def check_live(self, name: str, value: object) -> tuple[str, object]:
        """The proper name and the checked value of a change to a running model."""
        name = match_name(name, self.specs, "parameter")
        if not self.specs[name].live:
            raise ValueError(f"{name} cannot change during a run.")
        return name, self.specs[name].check(value)

    def starting_from(self, chosen: dict[str, object]) -> Self:
        """These values and otherwise the defaults, or ValueError if they do not fit together."""
        chosen = {name: value for name, value in chosen.items() if value is not None}
        settings = replace(self, chosen=chosen)
        check_size(settings.parameters)
        return settings

    def changing(self, name: str, value: object) -> Self:
        """Settings with one value changed. Choices that conflict with it return to the default."""
        chosen = self.chosen | {name: value}
        if name == "game":
            chosen = _without(chosen, *"RSTP", *self.parameters.game_values)
            lacking = description_of(value or self.objects.get("game")).parameters_left_out
            with_rule = (*lacking, "equilibrium")  # A matrix game has rules, but not risk_dominant.
            return self._dropping_least(chosen, lacking, with_rule, (*with_rule, "assortment"))
        if name in ("structure", "agent_type"):
            if name == "structure" and value != "well_mixed":
                chosen = _without(chosen, "assortment")
            start = ("initial_delta",)
            return self._dropping_least(chosen, start, SIZES, (*start, *SIZES))
        if name == "n_agents":
            chosen = _without(chosen, "width", "height")
        elif name in ("width", "height"):
            if not self.parameters.width:
                raise ValueError(f"Only a lattice has a {name}. Set n_agents instead.")
            sides = {"width": self.parameters.width, "height": self.parameters.height}
            chosen = _without(chosen, *SIZES) | sides | {name: value}
        return self.starting_from(chosen)

    def _dropping_least(self, chosen: dict[str, object], *groups: Collection[str]) -> Self:
        """Start from `chosen` if it is valid, or else without the first group that makes it so."""
        *earlier_groups, last_group = groups
        for names in ((), *earlier_groups):
            with suppress(ValueError):
                return self.starting_from(_without(chosen, *names))
        return self.starting_from(_without(chosen, *last_group))

    @property
    def seed(self) -> int:
        return self.chosen.get("seed", DEFAULT_SEED)

    @property
    def initial_actions(self) -> str:
        return self.chosen.get("initial_actions", SPECS["initial_actions"].default)

    @property
    def given(self) -> dict[str, Any]:
        """The keywords for the model. Defaults are left out, as a subclass may have others."""
        values = self.objects | self.chosen
        accepted = parameters_for(values.get("agent_type"), self.model_class, self.game)
        values = {name: value for name, value in values.items() if name in accepted}
        has_size = any(name in values for name in SIZES)
        if not has_size and default_size(values) not in (None, DEFAULT_AGENTS):
            values["n_agents"] = default_size(values)
        return values

    @cached_property
    def parameters(self) -> Parameters:
        return Parameters.create(self.model_class, **self.given, collect_every=0)

    def control_values(self, parameters: Parameters) -> dict[str, object]:
        """The value of every control. The text NOT_STORED stands for a user's object."""
        values = {"initial_actions": self.initial_actions} | vars(parameters) | {"seed": self.seed}
        values = {name: value for name, value in values.items() if name in self.specs}
        return {
            name: NOT_STORED if is_users_object(value) else value for name, value in values.items()
        }

    def essentials(self) -> dict[str, object]:
        """The seed, and the fewest other values that give the same run. A link holds these."""
        parameters = self.parameters
        values = self.control_values(parameters)
        if self.model_class is not ReciprocityModel:  # a subclass may have other defaults
            return {name: values[name] for name in values if name in self.chosen or name == "seed"}

        # What each value would be if a link left it out.
        implied = {name: self.specs[name].default for name in values}
        implied["initial_delta"] = initial_delta_of(parameters.agent_type).default
        implied |= dict.fromkeys(self.objects, NOT_STORED)
        no_payoffs = dict.fromkeys("RSTP")
        implied |= description_of(parameters.game).payoffs(no_payoffs)
        implied["n_agents"] = default_size(vars(parameters))
        implied["seed"] = None  # so the seed is always kept
        is_square = values["width"] == values["height"]
        if is_square:  # the sides follow from n_agents
            implied |= {"width": values["width"], "height": values["height"]}
        if not is_square or values["structure"] == NOT_STORED:  # the structure gives n_agents
            implied["n_agents"] = values["n_agents"]
        return {name: value for name, value in values.items() if value != implied[name]}


def _without(values: dict[str, object], *names: str) -> dict[str, object]:
    return {name: value for name, value in values.items() if name not in names}
