"""The agent classes, the games, the model subclass and the reporters of one scan."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ...checks import show
from ...files.loading import load_class, load_function, read_agent_type
from ...parameters import PARAMETERS, Mix, Parameter, classes_of, delta_range, own_parameters
from ...parameters.columns import SHARES, game_columns, share_columns, trait_columns
from .owners import Owners
from .references import UNKNOWN_FILE, AgentType, Reference, refer_to, spell
from .snapshot import Snapshot

if TYPE_CHECKING:
    from .fingerprint import Fingerprint

Reporter = Callable[..., object] | str  # a function of the model, or the name of an attribute

log = logging.getLogger(__name__)


class RunCode(NamedTuple):
    """What one run needs of the user's code."""

    snapshot: Snapshot
    shares: tuple[float, ...] | None

    def open(self) -> tuple[AgentType | None, type | None, type | None, dict[str, Reporter]]:
        """New copies of the agent type, the game, the model class and the reporters."""
        classes, game, model, reporters = self.snapshot.open()
        agent_type = Mix(*classes, shares=self.shares) if self.shares else next(iter(classes), None)
        return agent_type, game, model, reporters


class ScanCode:
    """The user's code in a scan. If there is none, the slow Mesa and Numba are not imported."""

    def __init__(self) -> None:
        self.model: type | None = None
        self.reporters: dict[str, Reporter] = {}
        self.classes: dict[str, type] = {}  # the user's agent classes, by name
        self.agent_types: dict[str, AgentType] = {}  # by their label in tables
        self.games: dict[str, str | type] = {}  # each name or class, by its label
        self.references: dict[str, Reference] = {}  # by label
        self.keys: dict[str, Any] = {}  # the model and the reporters, as the manifest has them
        self._snapshots: dict[object, Snapshot] = {}

    def set_model(self, given: object, folder: Path) -> None:
        from ...model import ReciprocityModel

        if isinstance(given, list | tuple):
            if len(given) != 1:
                raise ValueError("A scan has one model. Scan each into a folder of its own.")
            given = given[0]
        model = load_class(given, folder) if isinstance(given, str) else given
        if not (isinstance(model, type) and issubclass(model, ReciprocityModel)):
            raise ValueError(
                f"model takes a subclass of ReciprocityModel or file.py:Class, not {show(given)}. "
                "An agent class goes under agent_type."
            )
        if model is not ReciprocityModel:
            self.model, self.keys["model"] = model, self._label(model, given, folder)

    def set_reporters(self, given: object, folder: Path) -> None:
        if not isinstance(given, Mapping):
            raise ValueError(f"model_reporters must map names to reporters, not {show(given)}.")
        for name, reporter in given.items():
            if not (isinstance(name, str) and name.strip() and name.isprintable()):
                raise ValueError(f"A reporter's name heads a column, so {show(name)} will not do.")
            is_text = isinstance(reporter, str)
            function = load_function(reporter, folder) if is_text and ":" in reporter else reporter
            if not (callable(function) or (isinstance(function, str) and function.isidentifier())):
                raise ValueError(
                    f"The reporter {name} is {show(reporter)}. Give a function of the model, "
                    "file.py:function, or the name of an attribute."
                )
            self.reporters[name] = function
            label = reporter if is_text else getattr(function, "__name__", type(function).__name__)
            self.keys.setdefault("model_reporters", {})[name] = label

    def add_agent_type(self, given: AgentType | str, folder: Path) -> str:
        """The label of a class, a Mix or their text. A built-in class is only its name."""
        from ...agents import AGENT_CLASSES

        agent_type = (
            read_agent_type(given, AGENT_CLASSES, folder) if isinstance(given, str) else given
        )
        for name, built_in in AGENT_CLASSES.items():
            if agent_type is built_in:
                return name
        for cls in classes_of(agent_type):
            is_own = cls not in AGENT_CLASSES.values()
            if is_own and self.classes.setdefault(cls.__name__, cls) is not cls:
                raise ValueError(f"Two agent classes are called {cls.__name__}. Rename one.")
        label = self._label(agent_type, given, folder)
        self.agent_types[label] = agent_type
        self._forget_parameters()
        return label

    def add_game(self, game: str | type, given: object, folder: Path) -> str:
        """The label of a game's name or class, which was read from what was `given`."""
        if (
            isinstance(game, type)
            and self.own_games.get(f"the game {game.__name__}", game) is not game
        ):
            raise ValueError(f"Two games are called {game.__name__}. Rename one.")
        label = self._label(game, given, folder) if isinstance(game, type) else game
        if self.games.setdefault(label, game) is not game and isinstance(game, type):
            raise ValueError(f"The class {label} has the name of a built-in game. Rename it.")
        self._forget_parameters()
        return label

    @property
    def own_games(self) -> dict[str, type]:
        """The user's games, under the names of their fingerprints."""
        return {f"the game {g.__name__}": g for g in self.games.values() if isinstance(g, type)}

    def _forget_parameters(self) -> None:
        for outdated in ("own_parameters", "delta_range", "parameters"):
            vars(self).pop(outdated, None)

    def _label(self, found: AgentType, given: object, folder: Path) -> str:
        from ...agents import AGENT_CLASSES

        if isinstance(given, str):
            self.references[given.strip()] = refer_to(found, given, folder)
            return given.strip()
        built_in = {cls: name for name, cls in AGENT_CLASSES.items()}
        label = spell(found, [built_in.get(cls, cls.__name__) for cls in classes_of(found)])
        unplaced = [built_in.get(cls, UNKNOWN_FILE + cls.__name__) for cls in classes_of(found)]
        self.references[label] = Reference(spell(found, unplaced), {})
        return label

    @cached_property
    def own_parameters(self) -> dict[str, Parameter]:
        """The parameters that the classes declare, with ranges wide enough for all of them."""
        found: dict[str, Parameter] = {}
        holders: list[tuple[object, object]] = [(None, game) for game in self.games.values()]
        for agent_type, game in holders + [(each, None) for each in (None, *self._one_of_each)]:
            for name, spec in own_parameters(agent_type, self.model, game).items():
                found[name] = _widened(found.get(name, spec), spec)
        return found

    @cached_property
    def delta_range(self) -> tuple[float, float]:
        ends = [end for each in [None, *self._one_of_each] for end in delta_range(each)]
        return min(ends), max(ends)

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """Every parameter of the scan. Each set is later checked against its own classes."""
        low, high = self.delta_range
        start = replace(PARAMETERS["initial_delta"], low=low, high=high)
        return PARAMETERS | {"initial_delta": start} | self.own_parameters

    @property
    def columns(self) -> set[str]:
        """The measures that the agent classes and the games add."""
        columns = {name for each in self.agent_types.values() for name in share_columns(each)}
        columns |= {name for game in self.games.values() for name in game_columns(game)} - {*SHARES}
        for cls in self.classes.values():
            from ...simulation.hooks.traits import traits_of

            columns |= trait_columns(traits_of(cls)).keys()
        return columns

    @cached_property
    def fingerprints(self) -> dict[str, Fingerprint]:
        """The keys are names of agent classes, "the model Costly" and "the reporter gini"."""
        return self.take_fingerprints()

    def take_fingerprints(self, as_in_0_2_0: bool = False) -> dict[str, Fingerprint]:
        pieces: dict[str, object] = {**self.classes, **self.own_games}
        pieces |= {f"the model {cls.__name__}": cls for cls in classes_of(self.model)}
        pieces |= {f"the reporter {name}": each for name, each in self.reporters.items()}
        if not pieces:
            return {}
        from .fingerprint import fingerprint

        return {
            name: fingerprint(each, Owners(classes_of(each)), as_in_0_2_0)
            for name, each in pieces.items()
        }

    def code_for(self, agent_label: str, game_label: str) -> RunCode | None:
        """What a run of this agent type in this game needs, if it needs any of the user's code."""
        agent_type = self.agent_types.get(agent_label)
        games = classes_of(self.games.get(game_label))
        if agent_type is None and not games and not self.keys:
            return None
        snapshot = self._snapshot(classes_of(agent_type), games)
        return RunCode(snapshot, getattr(agent_type, "shares", None))

    def check_copies(self, uses_workers: bool) -> None:
        """Refuse code that cannot reach the workers, and warn if runs may share its state."""
        own_games = [classes_of(game) for game in self.own_games.values()] or [()]
        for classes, games in product([*map(classes_of, self._one_of_each)] or [()], own_games):
            names = [cls.__name__ for cls in (*classes, *games, *classes_of(self.model))]
            what = " with ".join(names + ["the reporters"] * bool(self.reporters))
            if risk := what and self._snapshot(classes, games).check(what, "run", uses_workers):
                log.warning(risk)

    def _snapshot(self, classes: tuple[type, ...], games: tuple[type, ...]) -> Snapshot:
        if (classes, games) not in self._snapshots:
            contents = classes, next(iter(games), None), self.model, self.reporters
            owners = [*classes, *games, *classes_of(self.model)]
            self._snapshots[classes, games] = Snapshot(contents, owners)
        return self._snapshots[classes, games]

    @property
    def _one_of_each(self) -> list[AgentType]:
        """The agent types, without the mixes that differ from another only in their shares."""
        return list({classes_of(each): each for each in self.agent_types.values()}.values())


def _widened(one: Parameter, other: Parameter) -> Parameter:
    kinds = {one.kind, other.kind}
    if len(kinds) > 1 and kinds != {int, float}:
        raise ValueError(
            f"{one.name} is {one.default!r} in one class and {other.default!r} in another, and a "
            "column holds one kind of value. Rename one."
        )
    return replace(
        one,
        kind=float if float in kinds else one.kind,
        low=min(one.low, other.low),
        high=max(one.high, other.high),
        choices=tuple(dict.fromkeys(one.choices + other.choices)),
    )
