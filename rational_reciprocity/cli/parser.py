"""Reads a command line: forgiving about spelling, and strict about unknown flags."""

import argparse
import re
from collections import deque
from collections.abc import Callable, Collection
from functools import partial
from typing import Any, NoReturn

from ..checks import is_spelling_of, squash
from ..parameters import flag
from .options import add_own_flags
from .suggestions import suggest

BAD_INPUT = 2  # The exit status that argparse uses for a mistake.


class Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, and takes flags in any case, with - or _.

    A user's class or an Encounter may declare parameters of its own. Their flags are known only
    once the class is loaded, so a command that has --game sets all unknown flags aside. That
    command must then call `args.own_flags(names)` with the names of those parameters. It returns
    {name: text} for the ones that were given, and refuses any other flag that was set aside.
    """

    def __init__(self, **options: Any) -> None:
        self._flags: list[str] = []
        # An abbreviation that works today could turn ambiguous when a flag is added.
        super().__init__(**options | {"allow_abbrev": False})
        # This keeps -1e6 from being read as a flag. Should argparse ignore it, -S=-1e6 still works.
        self._negative_number_matcher = re.compile(r"-(\d|\.\d|inf)")

    def add_argument(self, *names: str, **options: Any) -> argparse.Action:
        return self._note_flags(super().add_argument, *names, **options)

    def add_argument_group(self, *title: Any, **options: Any) -> Any:
        group = super().add_argument_group(*title, **options)
        # A group's arguments do not pass through this parser's `add_argument`.
        vars(group)["add_argument"] = partial(self._note_flags, group.add_argument)
        return group

    def _note_flags(
        self, add: Callable[..., argparse.Action], *names: str, **options: object
    ) -> argparse.Action:
        """Add an argument and remember its flags, of which argparse has no public list."""
        action = add(*names, **options)
        self._flags += action.option_strings
        return action

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: error: {message}\n")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        words = [self._respell(word) for word in args]
        set_aside: dict[str, str] = {}
        if "--game" in self._flags:
            words, set_aside = self._set_aside_unknown(words)
            without_help = [word for word in words if word not in ("-h", "--help")]
            if without_help != words:  # The help lists the flags of the named classes too.
                other_args, _ = super().parse_known_args(without_help)
                add_own_flags(self, other_args)
        parsed, unknown = super().parse_known_args(words, namespace)
        if unknown:
            self._refuse(unknown[0])
        # This method runs for `reciprocity` and, inside that call, for the command. The command's
        # `own_flags` is attached first, and must stay.
        if not hasattr(parsed, "own_flags"):
            parsed.__dict__["own_flags"] = partial(self._match_own_flags, set_aside)
        return parsed, unknown

    def _respell(self, word: str) -> str:
        """Turn a flag such as --N_Agents=9 into --n-agents=9. Any other word stays as it is."""
        name, equals, value = word.partition("=")
        if name.startswith("-") and name not in self._flags:
            for known in self._flags:
                if is_spelling_of(name, known):
                    return known + equals + value
        return word

    def _set_aside_unknown(self, words: list[str]) -> tuple[list[str], dict[str, str]]:
        """Split the words into those for argparse, and the unknown flags with their values."""
        known: list[str] = []
        set_aside: dict[str, str] = {}
        remaining = deque(words)
        while remaining:
            word = remaining.popleft()
            name, equals, value = word.partition("=")
            if word == "--":
                return [*known, word, *remaining], set_aside
            if not _is_flag(name) or name in self._flags:
                known.append(word)
            elif equals:
                set_aside[name] = value
            elif remaining and not _is_flag(remaining[0]):
                set_aside[name] = remaining.popleft()
            else:
                set_aside[name] = "true"  # A flag without a value is a switch.
        return known, set_aside

    def _match_own_flags(self, set_aside: dict[str, str], names: Collection[str]) -> dict[str, str]:
        """The values of the flags that were set aside, by the names of their parameters."""
        proper_names = {squash(name): name for name in names}
        for word in set_aside:
            if squash(word) not in proper_names:
                self._refuse(word, names)
        texts = {proper_names[squash(word)]: text for word, text in set_aside.items()}
        if len(texts) < len(set_aside):
            self.error(f"One of {', '.join(set_aside)} is given twice. Leave one out.")
        return texts

    def _refuse(self, word: str, own_parameters: Collection[str] = ()) -> NoReturn:
        flags = [*self._flags, *map(flag, own_parameters)]
        name, _, _ = word.partition("=")
        hint = suggest(name, flags) or f"See {self.prog} --help."
        self.error(f"Unknown argument {word!r}. {hint}")


def _is_flag(word: str) -> bool:
    """Whether one or two dashes are followed by a letter or _, unlike in a negative number."""
    return bool(re.match(r"--?[^\W\d]", word)) and word != "-inf"
