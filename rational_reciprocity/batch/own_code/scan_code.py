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
from ...parameters.columns import SHARES, share_columns, trait_columns
from ...parameters.games import description_of
from .owners import Owners
from .references import UNKNOWN_FILE, ClassOrMix, Reference, refer_to, spell
from .snapshot import Snapshot

if TYPE_CHECKING:
    from .fingerprint import Fingerprint

Reporter = Callable[..., object] | str  # a function of the model, or the name of an attribute

log = logging.getLogger(__name__)


class CodeCopies(NamedTuple):
    """One run's own copies of the user's code. None stands for what is built in."""

    agent_type: ClassOrMix | None
    game: type | None
    model: type | None
    reporters: dict[str, Reporter]


class RunCode(NamedTuple):
    """What one run needs of the user's code, in a form that can be sent to a worker."""

    snapshot: Snapshot
    shares: tuple[float, ...] | None  # those of a Mix

    def open(self) -> CodeCopies:
        classes, game, model, reporters = self.snapshot.open()
        agent_type = Mix(*classes, shares=self.shares) if self.shares else next(iter(classes), None)
        return CodeCopies(agent_type, game, model, reporters)


class ScanCode:
    """The user's code in a scan. If there is none, the slow Mesa and Numba are not imported.

    A label is the text that stands for a class or a Mix in tables. `classes_of` gives a tuple: the
    classes of a Mix, a single class of any kind, or nothing for None or a built-in name.
    """

    def __init__(self) -> None:
        self.model: type | None = None
        self.reporters: dict[str, Reporter] = {}
        self.classes: dict[str, type] = {}  # the user's agent classes, by name
        self.agent_types: dict[str, ClassOrMix] = {}  # by their label in tables
        self.games: dict[str, str | type] = {}  # each name or class, by its label
        self.references: dict[str, Reference] = {}  # by label
        self.manifest_entries: dict[str, Any] = {}  # the labels of the model and the reporters
        self._snapshots: dict[object, Snapshot] = {}

    @property
    def has_model_or_reporters(self) -> bool:
        return bool(self.manifest_entries)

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
            self.manifest_entries["model"] = self._register_label(model, given, folder)
            self.model = model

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
            self.manifest_entries.setdefault("model_reporters", {})[name] = label

    def add_agent_type(self, given: ClassOrMix | str, folder: Path) -> str:
        """Add a class, a Mix or their text, and return its label. A built-in class is not added."""
        from ...agents import AGENT_CLASSES

        if isinstance(given, str):
            agent_type = read_agent_type(given, AGENT_CLASSES, folder)
        else:
            agent_type = given
        for name, built_in in AGENT_CLASSES.items():
            if agent_type is built_in:
                return name
        for cls in classes_of(agent_type):
            is_own = cls not in AGENT_CLASSES.values()
            if is_own and self.classes.setdefault(cls.__name__, cls) is not cls:
                raise ValueError(f"Two agent classes are called {cls.__name__}. Rename one.")
        label = self._register_label(agent_type, given, folder)
        self.agent_types[label] = agent_type
        self._forget_parameters()
        return label

    def add_game(self, game: str | type, given: object, folder: Path) -> str:
        """Add a game's name or class, which the user wrote as `given`, and return its label."""
        if isinstance(game, type):
            if self.own_games.get(f"the game {game.__name__}", game) is not game:
                raise ValueError(f"Two games are called {game.__name__}. Rename one.")
            label = self._register_label(game, given, folder)
            if self.games.get(label, game) is not game:
                raise ValueError(f"The class {label} has the name of a built-in game. Rename it.")
        else:
            label = game
        self.games.setdefault(label, game)
        self._forget_parameters()
        return label

    @property
    def own_games(self) -> dict[str, type]:
        """The user's games, under the names of their fingerprints."""
        classes = [game for game in self.games.values() if isinstance(game, type)]
        return {f"the game {cls.__name__}": cls for cls in classes}

    def _forget_parameters(self) -> None:
        """Clear the cached properties that a new class can change."""
        for outdated in ("own_parameters", "delta_range", "parameters"):
            vars(self).pop(outdated, None)

    def _register_label(self, loaded: ClassOrMix, given: object, folder: Path) -> str:
        """Return the label for tables, and keep under it the `Reference` for commands."""
        from ...agents import AGENT_CLASSES

        if isinstance(given, str):
            label = given.strip()
            self.references[label] = refer_to(loaded, given, folder)
            return label
        built_in = {cls: name for name, cls in AGENT_CLASSES.items()}
        classes = classes_of(loaded)
        label = spell(loaded, [built_in.get(cls, cls.__name__) for cls in classes])
        names_in_commands = [built_in.get(cls, UNKNOWN_FILE + cls.__name__) for cls in classes]
        self.references[label] = Reference(spell(loaded, names_in_commands), files={})
        return label

    @cached_property
    def own_parameters(self) -> dict[str, Parameter]:
        """The parameters that the classes declare, with ranges wide enough for all of them."""
        merged: dict[str, Parameter] = {}

        def merge(agent_type: object, game: object) -> None:
            for name, parameter in own_parameters(agent_type, self.model, game).items():
                merged[name] = _widened(merged.get(name, parameter), parameter)

        # None stands for the default agents or the default game.
        for game in self.games.values():
            merge(None, game)
        for agent_type in (None, *self._distinct_agent_types):
            merge(agent_type, None)
        return merged

    @cached_property
    def delta_range(self) -> tuple[float, float]:
        """The range of δ that covers the built-in agents and all the scan's agent types."""
        agent_types = [None, *self._distinct_agent_types]
        ends = [end for agent_type in agent_types for end in delta_range(agent_type)]
        return min(ends), max(ends)

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """Every parameter of the scan. Each set is later checked against its own classes."""
        low, high = self.delta_range
        initial_delta = replace(PARAMETERS["initial_delta"], low=low, high=high)
        return PARAMETERS | {"initial_delta": initial_delta} | self.own_parameters

    @property
    def columns(self) -> set[str]:
        """The measures that the agent classes and the games add."""
        columns: set[str] = set()
        for agent_type in self.agent_types.values():
            columns.update(share_columns(agent_type))
        for game in self.games.values():
            columns |= set(description_of(game).columns) - set(SHARES)
        for cls in self.classes.values():
            from ...simulation.hooks.traits import traits_of

            columns |= trait_columns(traits_of(cls)).keys()
        return columns

    @cached_property
    def fingerprints(self) -> dict[str, Fingerprint]:
        """The fingerprints, under names like "Envious", "the game Duel" or "the reporter gini"."""
        return self.take_fingerprints()

    def take_fingerprints(self, as_in_0_2_0: bool = False) -> dict[str, Fingerprint]:
        pieces: dict[str, object] = {**self.classes, **self.own_games}
        pieces |= {f"the model {cls.__name__}": cls for cls in classes_of(self.model)}
        pieces |= {f"the reporter {name}": reporter for name, reporter in self.reporters.items()}
        if not pieces:
            return {}
        from .fingerprint import fingerprint

        return {
            name: fingerprint(piece, Owners(classes_of(piece)), as_in_0_2_0)
            for name, piece in pieces.items()
        }

    def code_for(self, agent_label: str, game_label: str) -> RunCode | None:
        """What a run of this agent type in this game needs, if it needs any of the user's code."""
        agent_type = self.agent_types.get(agent_label)
        games = classes_of(self.games.get(game_label))
        if agent_type is None and not games and not self.has_model_or_reporters:
            return None
        snapshot = self._snapshot(classes_of(agent_type), games)
        return RunCode(snapshot, getattr(agent_type, "shares", None))

    def check_copies(self, uses_workers: bool) -> None:
        """Refuse code that cannot reach the workers, and warn if runs may share its state."""
        # An empty tuple stands for the built-in agents, or for a built-in game.
        agent_choices = [classes_of(agent_type) for agent_type in self._distinct_agent_types]
        game_choices = [classes_of(game) for game in self.own_games.values()]
        for classes, games in product(agent_choices or [()], game_choices or [()]):
            names = [cls.__name__ for cls in (*classes, *games, *classes_of(self.model))]
            if self.reporters:
                names.append("the reporters")
            what = " with ".join(names)
            if not what:
                continue
            if warning := self._snapshot(classes, games).check(what, "run", uses_workers):
                log.warning(warning)

    def _snapshot(self, classes: tuple[type, ...], games: tuple[type, ...]) -> Snapshot:
        if (classes, games) not in self._snapshots:
            contents = classes, next(iter(games), None), self.model, self.reporters
            all_classes = [*classes, *games, *classes_of(self.model)]
            self._snapshots[classes, games] = Snapshot(contents, all_classes)
        return self._snapshots[classes, games]

    @property
    def _distinct_agent_types(self) -> list[ClassOrMix]:
        """The agent types, without the mixes that differ from another only in their shares."""
        by_classes = {
            classes_of(agent_type): agent_type for agent_type in self.agent_types.values()
        }
        return list(by_classes.values())


def _widened(one: Parameter, other: Parameter) -> Parameter:
    """One declaration that allows the values of both, which have the same name."""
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
