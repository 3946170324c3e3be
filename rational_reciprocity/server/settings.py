"""What a visitor may choose, and the limits that keep a shared server quick."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..checks import match_name
from ..games import PRESETS, Game
from ..parameters import (
    MODEL_PARAMETERS,
    PARAMETERS,
    Parameter,
    Parameters,
    check_values,
    initial_delta_of,
)
from ..parameters.sizes import DEFAULT_AGENTS, LATTICES, is_graph

MAX_AGENTS = 40_000
MAX_SLOW_AGENTS = 10_000  # where Python visits every agent: in a graph, or of a user's class
MAX_LINKS = 50_000
MAX_TEXT = 100
DEFAULT_SEED = 1
NETWORKS = ("small_world", "scale_free", "random_regular")
SIZES = ("n_agents", "width", "height")
OWN = "own"  # stands for the agent class, graph or array that the lab was started with

_NETWORK_AGENTS = 1_000  # few enough to tell apart in the picture
_CLASS_AGENTS = 2_500  # few enough for a Python class to run smoothly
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


@dataclass(frozen=True, eq=False)
class Settings:
    """The values that were `chosen`, over the objects that only the lab's owner can supply."""

    chosen: dict[str, Any]
    own: dict[str, Any]

    @classmethod
    def from_python(cls, rng: Any = DEFAULT_SEED, **parameters: Any) -> Settings:
        """Settings from the keywords of `ReciprocityModel`, objects included."""
        values = check_values(parameters)
        if isinstance(values.get("game"), Game):
            game = values.pop("game")
            values = {name: getattr(game, name) for name in "RSTP"} | values
        if unknown := [name for name in values if name not in SPECS]:
            raise ValueError(f"The lab sets {unknown[0]} itself. Leave it out.")
        own = {name: value for name, value in values.items() if _is_object(value)}
        values["seed"] = rng
        plain = {name: value for name, value in values.items() if name not in own}
        chosen = {name: SPECS[name].check(v) for name, v in plain.items() if v is not None}
        return cls({}, own).starting_from(chosen)

    def read(self, name: Any, text: Any) -> tuple[str, Any]:
        """The proper name and the checked value of something that a visitor typed."""
        name = match_name(name, SPECS, "parameter")
        if not isinstance(text, str) or len(text) > MAX_TEXT:
            raise ValueError(f"{name} must be text of at most {MAX_TEXT} characters.")
        return name, OWN if text == OWN and name in self.own else SPECS[name].parse(text)

    def starting_from(self, chosen: dict[str, Any]) -> Settings:
        """These values and otherwise the defaults, or ValueError if they do not fit together."""
        settings = Settings({k: v for k, v in chosen.items() if v != OWN}, self.own)
        _check_size(settings.parameters)
        return settings

    def changing(self, name: str, value: Any) -> Settings:
        """One value changed, as by its control, along with those that depend on it."""
        chosen = self.chosen | {name: value}
        unsized = {key: v for key, v in chosen.items() if key not in SIZES}
        if name == "game":
            chosen = {key: v for key, v in chosen.items() if key not in tuple("RSTP")}
        elif name == "n_agents":
            chosen = unsized | {name: value}
        elif name in ("width", "height"):
            if not self.parameters.width:
                raise ValueError(f"Only a lattice has a {name}. Set n_agents instead.")
            sides = {"width": self.parameters.width, "height": self.parameters.height}
            chosen = unsized | sides | {name: value}
        elif name in ("structure", "agent_type"):
            try:
                return self.starting_from(chosen)
            except ValueError:  # the size may not suit the new population
                chosen = unsized
        return self.starting_from(chosen)

    @property
    def seed(self) -> int:
        return self.chosen.get("seed", DEFAULT_SEED)

    @cached_property
    def parameters(self) -> Parameters:
        values = self.own | self.chosen | {"collect_every": 0}  # the lab keeps a bounded history
        values.pop("seed", None)
        if not values.keys() & SIZES and not is_graph(values.get("structure")):
            values["n_agents"] = _default_size(values)
        return Parameters.create(**values)

    def shown(self) -> dict[str, Any]:
        """The value of every control."""
        values = vars(self.parameters) | {"seed": self.seed}
        return {name: OWN if _is_object(values[name]) else values[name] for name in SPECS}

    def essentials(self) -> dict[str, Any]:
        """The fewest values that give the same run, whatever was tried on the way."""
        shown, preset = self.shown(), PRESETS[self.parameters.game]
        usual = {name: OWN if name in self.own else spec.default for name, spec in SPECS.items()}
        if "initial_delta" not in self.own:
            usual["initial_delta"] = initial_delta_of(self.parameters.agent_type).default
        usual |= {name: getattr(preset, name) for name in "RSTP"}
        usual |= {"n_agents": _default_size(vars(self.parameters)), "seed": None}
        if shown["width"] == shown["height"]:
            usual |= {"width": shown["width"], "height": shown["height"]}
        if shown["width"] != shown["height"] or shown["structure"] == OWN:
            usual["n_agents"] = shown["n_agents"]
        return {name: value for name, value in shown.items() if value != usual[name]}


def _is_object(value: Any) -> bool:
    return isinstance(value, type | np.ndarray) or is_graph(value)


def _default_size(values: dict[str, Any]) -> int:
    if isinstance(values.get("initial_delta"), np.ndarray):
        return len(values["initial_delta"])
    if values.get("structure") in NETWORKS:
        return _NETWORK_AGENTS
    return _CLASS_AGENTS if isinstance(values.get("agent_type"), type) else DEFAULT_AGENTS


def _check_size(parameters: Parameters) -> None:
    n, structure = parameters.n_agents, parameters.structure
    most, what = MAX_AGENTS, "agents"
    if isinstance(parameters.agent_type, type):
        most, what = MAX_SLOW_AGENTS, "agents of your own class"
    elif structure not in ("lattice", "well_mixed"):
        most, what = MAX_SLOW_AGENTS, "agents in this structure"
    if n > most:
        raise ValueError(f"The lab takes at most {most:,} {what}, not {n:,}.")
    if structure not in (*LATTICES, "well_mixed"):
        links = structure.number_of_edges() if is_graph(structure) else n * parameters.degree // 2
        if links > MAX_LINKS:
            raise ValueError(
                f"The lab draws at most {MAX_LINKS:,} links, not {links:,}. "
                "Use fewer agents or a lower degree."
            )
