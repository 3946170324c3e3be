"""The `reciprocity` command: arguments in, library calls out.

Each command is a module with `add_arguments` and `execute`. None imports Mesa or Numba at the
top, so that `--help` answers at once.
"""

import argparse
import difflib
import io
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from .. import __version__
from ..checks import match_name

COMMANDS = ("run", "serve", "scan", "game", "reproduce")
BAD_INPUT, INTERRUPTED = 2, 130


class _Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, and takes flags in any case, with - or _."""

    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could turn ambiguous when a flag is added.
        super().__init__(**options | {"allow_abbrev": False})
        self._negative_number_matcher = re.compile(r"-(\d|\.\d|inf)")  # -1e6 is not a flag

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: error: {message}\n")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        args = [self._respell(word) for word in args]
        parsed, unknown = super().parse_known_args(args, namespace)
        if unknown:
            flag = unknown[0].partition("=")[0]
            close = difflib.get_close_matches(flag, self._option_string_actions, n=1, cutoff=0.7)
            hint = f"Did you mean {close[0]}?" if close else f"See {self.prog} --help."
            self.error(f"Unknown argument {unknown[0]!r}. {hint}")
        return parsed, unknown

    def _respell(self, word: str) -> str:
        flag, equals, value = word.partition("=")
        if flag.startswith("-") and flag not in self._option_string_actions:
            for known in self._option_string_actions:
                if _plain(known) == _plain(flag):
                    return known + equals + value
        return word


def _plain(flag: str) -> str:
    return re.sub("[-_]", "", flag).casefold()


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="reciprocity", description="Rational agents evolve altruism and solve social dilemmas."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND")
    for name in COMMANDS:
        module = import_module(f".{name}", __name__)
        summary = (module.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(name, help=summary, description=summary)
        module.add_arguments(command)
        command.set_defaults(execute=module.execute)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # not every code page has δ
    try:
        if words and not words[0].startswith("-"):
            words[0] = match_name(words[0], COMMANDS, "command")
        parser = build_parser()
        args = parser.parse_args(words)
        if args.command is None:
            parser.print_help()
            return 0
        return args.execute(args)
    except (ValueError, OSError) as error:
        print(f"reciprocity: error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
        return INTERRUPTED
