"""What a visitor may choose."""

from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Any, Self

from ..checks import match_name, show
from ..files.saved_runs import OWN, is_object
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
from ..parameters.coverage import LEFT_OUT_SETTINGS
from ..parameters.declarations import payoffs_of
from ..parameters.games import encounter_of
from ..parameters.sizes import DEFAULT_AGENTS, SIZES
from .numerals import as_python_writes
from .sizes import MAX_AGENTS, check_size, default_size

MAX_TEXT = 100
DEFAULT_SEED = 1

# The parameters of the first release, in the order of their columns in the lab's CSV.
FIRST_LIVE = (
    "R", "S", "T", "P", "beta", "mutation_rate", "mutation", "mutation_sd", "replacement_rate",
    "payoff_mode", "equilibrium", "perception_noise", "recognition",
)  # fmt: skip
FIRST_FIXED = (
    "structure", "n_agents", "width", "height", "degree", "rewiring", "agent_type",
    "initial_delta", "fitness",
)  # fmt: skip
_LIMITS = {
    **dict.fromkeys("RSTP", (-1_000, 1_000)),
    "beta": (0, 1_000),
    "n_agents": (2, MAX_AGENTS),
    "width": (3, 400),
    "height": (3, 400),
    "degree": (1, 20),
}

SPECS: dict[str, Parameter] = {
    name: replace(spec, low=_LIMITS[name][0], high=_LIMITS[name][1]) if name in _LIMITS else spec
    for name, spec in PARAMETERS.items()
    if name in MODEL_PARAMETERS
}
SPECS["seed"] = Parameter(
    DEFAULT_SEED, 0, 2**48, "the same seed gives the same run", name="seed", live=False,
    group="population",
)  # fmt: skip
SPECS["initial_actions"] = Parameter(
    "half_and_half", help="how bounded agents start", name="initial_actions", kind=str,
    choices=("half_and_half", "one_defector"), live=False, group="population",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Settings:
    """The values that a visitor has `chosen`, and the `own` objects that were given in Python.

    A value for a class that is not running stays among the chosen, for when it runs again.
    """

    chosen: dict[str, Any]
    own: dict[str, Any]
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
        if isinstance(values.get("game"), Game):
            game = values.pop("game")
            values = {name: getattr(game, name) for name in "RSTP"} | values
        objects = {name: value for name, value in values.items() if is_object(value)}
        empty = cls({}, objects, model).of_game(values.get("game"))
        if unknown := [name for name in values if name not in empty.specs]:
            raise ValueError(f"The lab sets {unknown[0]} itself. Leave it out.")
        plain = {name: v for name, v in values.items() if name not in empty.own} | {"seed": rng}
        chosen = {name: empty.specs[name].check(v) for name, v in plain.items() if v is not None}
        return empty.starting_from(chosen)

    @cached_property
    def specs(self) -> dict[str, Parameter]:
        """Everything that a visitor can set, for the paper's agents or for a user's."""
        agent_type = self.own.get("agent_type")
        low, high = delta_range(agent_type)
        start = {"initial_delta": replace(SPECS["initial_delta"], low=low, high=high)}
        return SPECS | start | own_parameters(agent_type, self.model_class, self.game)

    @property
    def game(self) -> object:
        return self.chosen.get("game") or self.own.get("game")

    def of_game(self, game: object) -> Self:
        """Settings in which nothing but a game is chosen. They can read its parameters."""
        return replace(self, chosen={"game": game} if isinstance(game, str) else {})

    def starts_anew(self, name: str, value: object) -> bool:
        """Whether this change needs a new run."""
        games = (self.game, value or self.own.get("game")) if name == "game" else ()
        return not self.specs[name].live or any(map(encounter_of, games))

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
        if (text == OWN and name in self.own) or (name == "initial_delta" and not text.strip()):
            return name, None  # what the lab was started with, or what the class declares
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
        settings = replace(self, chosen={k: v for k, v in chosen.items() if v is not None})
        check_size(settings.parameters)
        return settings

    def changing(self, name: str, value: object) -> Self:
        """One value changed, as by its control, along with those that depend on it."""
        chosen = self.chosen | {name: value}
        if name == "game":
            chosen = _without(chosen, *"RSTP", *self.parameters.game_values)
            for dropped in (), LEFT_OUT_SETTINGS:
                with suppress(ValueError):
                    return self.starting_from(_without(chosen, *dropped))
            chosen = _without(chosen, *LEFT_OUT_SETTINGS, "assortment")
        elif name == "n_agents":
            chosen = _without(chosen, "width", "height")
        elif name in ("width", "height"):
            if not self.parameters.width:
                raise ValueError(f"Only a lattice has a {name}. Set n_agents instead.")
            sides = {"width": self.parameters.width, "height": self.parameters.height}
            chosen = _without(chosen, *SIZES) | sides | {name: value}
        elif name in ("structure", "agent_type"):
            if name == "structure" and value != "well_mixed":
                chosen = _without(chosen, "assortment")
            for unsuited in ((), ("initial_delta",), SIZES):  # drop as little as possible
                with suppress(ValueError):
                    return self.starting_from(_without(chosen, *unsuited))
            chosen = _without(chosen, "initial_delta", *SIZES)
        return self.starting_from(chosen)

    @property
    def seed(self) -> int:
        return self.chosen.get("seed", DEFAULT_SEED)

    @property
    def initial_actions(self) -> str:
        return self.chosen.get("initial_actions", SPECS["initial_actions"].default)

    @property
    def given(self) -> dict[str, Any]:
        """What the model is told. The rest is left to it, as a subclass may set some itself."""
        values = self.own | self.chosen
        takes = parameters_for(values.get("agent_type"), self.model_class, self.game)
        values = {name: value for name, value in values.items() if name in takes}
        if not values.keys() & SIZES and default_size(values) not in (None, DEFAULT_AGENTS):
            values["n_agents"] = default_size(values)
        return values

    @cached_property
    def parameters(self) -> Parameters:
        return Parameters.create(self.model_class, **self.given, collect_every=0)

    def shown(self, parameters: Parameters) -> dict[str, object]:
        """The value of every control, for a model that has these parameters."""
        values = {"initial_actions": self.initial_actions} | vars(parameters) | {"seed": self.seed}
        return {k: OWN if is_object(v) else v for k, v in values.items() if k in self.specs}

    def essentials(self) -> dict[str, object]:
        """The fewest values that give the same run, whatever was tried on the way."""
        shown = self.shown(self.parameters)
        if self.model_class is not ReciprocityModel:  # a subclass may have other defaults
            return {name: v for name, v in shown.items() if name in self.chosen or name == "seed"}
        usual = {name: OWN if name in self.own else self.specs[name].default for name in shown}
        if "initial_delta" not in self.own:
            usual["initial_delta"] = initial_delta_of(self.parameters.agent_type).default
        no_payoffs = dict.fromkeys("RSTP")
        usual |= no_payoffs | payoffs_of(no_payoffs | {"game": self.parameters.game})
        usual |= {"n_agents": default_size(vars(self.parameters)), "seed": None}
        if shown["width"] == shown["height"]:
            usual |= {"width": shown["width"], "height": shown["height"]}
        if shown["width"] != shown["height"] or shown["structure"] == OWN:
            usual["n_agents"] = shown["n_agents"]
        return {name: value for name, value in shown.items() if value != usual[name]}


def _without(values: dict[str, object], *names: str) -> dict[str, object]:
    return {name: value for name, value in values.items() if name not in names}
