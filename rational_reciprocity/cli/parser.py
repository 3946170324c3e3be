"""Reads a command line: forgiving about spelling, and strict about unknown flags."""

import argparse
import re
from collections.abc import Collection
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
        # An abbreviation that works today could turn ambiguous when a flag is added.
        super().__init__(**options | {"allow_abbrev": False})
        self._negative_number_matcher = re.compile(r"-(\d|\.\d|inf)")  # -1e6 is not a flag

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: error: {message}\n")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        words = [self._respell(word) for word in args]
        others: dict[str, str] = {}
        if "--model" in self._option_string_actions:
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
        if name.startswith("-") and name not in self._option_string_actions:
            for known in self._option_string_actions:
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
            if not self._is_flag(name) or name in self._option_string_actions:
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
        flags = [*self._option_string_actions, *map(flag, own)]
        hint = suggest(word.partition("=")[0], flags) or f"See {self.prog} --help."
        self.error(f"Unknown argument {word!r}. {hint}")
