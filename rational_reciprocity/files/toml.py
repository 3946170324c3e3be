"""Read a scan file's TOML, and repair the typing mistakes that can mean only one thing."""

import logging
import re
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ..checks import show
from .text import read_text

MAX_CHARACTERS = 1_000_000
_MAX_REPAIRS = 100
# A "string" with escapes, a 'string' without, or a comment. The group makes `split` keep them.
_STRING_OR_COMMENT = re.compile(r"""("(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*)""")

log = logging.getLogger(__name__)


def read_toml(path: Path, keys: Collection[str]) -> dict[str, Any]:
    """Read a TOML file. Prose at its top is skipped, unless it starts with one of `keys`."""
    text = read_text(path)
    if len(text) > MAX_CHARACTERS:
        raise ValueError(
            f"{path} is longer than {MAX_CHARACTERS:,} characters. Move long lists to a CSV table."
        )
    lines = text.split("\n")
    _skip_titles(lines, keys, path)
    _refuse_unclear_commas(text, path)
    for repairs_left in reversed(range(_MAX_REPAIRS)):
        try:
            return tomllib.loads("\n".join(lines))
        except RecursionError:
            break
        except tomllib.TOMLDecodeError as error:
            stated_line = re.search(r"at line (\d+)", str(error))  # or "at end of document"
            if stated_line:
                index = int(stated_line[1]) - 1
            else:
                index = "\n".join(lines).rstrip().count("\n")  # the last line with any text
            repaired = _repair(lines[index])
            if repaired == lines[index] or not repairs_left:
                problem = str(error).partition(" (at ")[0]
                raise ValueError(
                    f"{path}, line {index + 1}: {problem} in {show(lines[index].strip())}. Give "
                    """each name once, as name = 4.1, name = "text" or name = [1, 2], """
                    "and write paths with /."
                ) from None
            lines[index] = repaired
    raise ValueError(f"{path} nests its lists too deeply. Write them as name = [1, 2].")


def _skip_titles(lines: list[str], keys: Collection[str], path: Path) -> None:
    """Blank out the lines of prose above the first setting or table."""
    for index, line in enumerate(lines):
        first_word = re.split(r"[\s:]", line.strip())[0].casefold().replace("-", "_")
        if not first_word or first_word.startswith("#"):
            continue
        if "=" in line or first_word.startswith("[") or first_word in keys:
            return
        log.warning("%s, line %d: skipped as a title.", path, index + 1)
        lines[index] = ""


def _refuse_unclear_commas(text: str, path: Path) -> None:
    """[3,5, 4,5] is valid TOML for four numbers, but its writer probably meant two."""
    code = _STRING_OR_COMMENT.sub("", text)
    for integers in re.finditer(r"\[[-+\d\s,]*\]", code):
        has_unspaced_comma = re.search(r"\d,\d", integers[0])
        has_spaced_comma_or_leading_zero = re.search(r"\d,\s+[-+]?\d|\b0\d", integers[0])
        if has_unspaced_comma and has_spaced_comma_or_leading_zero:
            line = code.count("\n", 0, integers.start()) + 1
            raise ValueError(
                f"{path}, line {line}: the commas in {show(integers[0])} could be decimal commas. "
                "Write decimals with a point, and put a space after each comma between values."
            )


def _repair(line: str) -> str:
    """Mend a line that is not TOML. Strings and comments stay as they are."""
    if '"' not in line.partition("#")[0]:
        line = re.sub("[“”„]", '"', line)  # a word processor's quotation marks
    parts = _STRING_OR_COMMENT.split(line)
    parts[::2] = map(_repair_code, parts[::2])  # the odd parts are the strings and comments
    return "".join(parts)


def _repair_code(code: str) -> str:
    """Repair the minus sign −, True and FALSE, and decimal commas."""
    code = re.sub(r"(?i)\b(true|false)\b", lambda word: word[0].lower(), code.replace("−", "-"))
    may_have_thousands = re.search(r"(?<![\d.])[1-9]\d{0,2},\d{3}(?!\d)", code)  # such as 1,000
    if not may_have_thousands:
        code = re.sub(r"(=\s*[-+]?\d+),(\d+)(?![\d.]|,\d)", r"\1.\2", code)  # R = 4,1
        if ";" in code:  # R = [3,5; 4,5]
            code = re.sub(r"(\d),(\d)", r"\1.\2", code).replace(";", ",")
    return code
