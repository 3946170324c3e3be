"""Reads a command line: forgiving about spelling, and strict about unknown flags."""

import argparse
import re
from collections.abc import Callable, Collection
from functools import partial
from typing import Any, NoReturn

from ..checks import squash
from ..parameters import flag
from .options import add_own_flags
from .suggestions import suggest

BAD_INPUT = 2


class Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, and takes flags in any case, with - or _.

    The flags of a user's classes are known only once those are loaded. A command that takes
    classes must therefore call `args.own_flags(names)`, which returns the text given for each
    name and refuses any other flag.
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
        others: dict[str, str] = {}
        if "--game" in self._flags:
            words, others = self._set_aside_unknown(words)
            without_help = [word for word in words if word not in ("-h", "--help")]
            if without_help != words:
                add_own_flags(self, super().parse_known_args(without_help)[0])
        parsed, unknown = super().parse_known_args(words, namespace)
        if unknown:
            self._refuse(unknown[0])
        if not hasattr(parsed, "own_flags"):  # a command's own parser comes first
            parsed.__dict__["own_flags"] = partial(self._match, others)
        return parsed, unknown

    def _respell(self, word: str) -> str:
        name, equals, value = word.partition("=")
        if name.startswith("-") and name not in self._flags:
            for known in self._flags:
                if squash(known) == squash(name):
                    return known + equals + value
        return word

    def _set_aside_unknown(self, words: list[str]) -> tuple[list[str], dict[str, str]]:
        """The words that this parser knows, and each other flag with its value."""
        known: list[str] = []
        others: dict[str, str] = {}
        rest = words[::-1]
        while rest:
            word = rest.pop()
            name, equals, value = word.partition("=")
            if word == "--":
                return [*known, word, *rest[::-1]], others
            if not self._is_flag(name) or name in self._flags:
                known.append(word)
            elif equals:
                others[name] = value
            else:
                others[name] = rest.pop() if rest and not self._is_flag(rest[-1]) else "true"
        return known, others

    def _is_flag(self, word: str) -> bool:
        return bool(re.match(r"--?[^\W\d]", word)) and word != "-inf"

    def _match(self, given: dict[str, str], names: Collection[str]) -> dict[str, str]:
        known = {squash(name): name for name in names}
        for word in given:
            if squash(word) not in known:
                self._refuse(word, names)
        texts = {known[squash(word)]: text for word, text in given.items()}
        if len(texts) < len(given):
            self.error(f"One of {', '.join(given)} is given twice. Leave one out.")
        return texts

    def _refuse(self, word: str, own: Collection[str] = ()) -> NoReturn:
        flags = [*self._flags, *map(flag, own)]
        hint = suggest(word.partition("=")[0], flags) or f"See {self.prog} --help."
        self.error(f"Unknown argument {word!r}. {hint}")
