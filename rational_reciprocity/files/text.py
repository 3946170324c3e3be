"""From bytes to lines to cells: the one place where input files are decoded and split."""

import codecs
import csv
import logging
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from .packing import is_zip, unpack
from .workbooks import read_sheet

MAX_TITLE_ROWS = 10  # how many rows of prose may stand above a table's header
DELIMITERS = ("\t", ";", ",", "|", " ")  # a space stands for any run of white space

# UTF-32 comes first, because its little-endian mark begins like that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# A comment line starts with #, % or //, and a spreadsheet may have put it in quotes. A
# spreadsheet's errors, such as #N/A and #DIV/0!, are no comments. Nor is a quoted name, "#tag".
COMMENT = re.compile(r'\s*("[#%] |%|//|#(?!N/A|[A-Z/0]+[!?]))')
OPEN_QUOTE = 'a quotation mark is not closed. Add the second ".'
_MAX_LINES_PER_CELL = 20
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060\x1a"  # zero-width marks, and DOS's end of file
_OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"
# The encoding in <?xml version="1.0" encoding="latin-1"?>, unless it is a kind of UTF.
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']((?!utf)[\w-]+)", re.IGNORECASE)

log = logging.getLogger(__name__)


class Row(NamedTuple):
    line: int  # its number in the file, from 1
    cells: list[str]


def read_text(path: Path, sheet: str | int | None = None) -> str:
    """The file's text with plain line ends and spaces, in whichever form it was saved."""
    _, text = read_as_written(path, None, sheet)
    return tidy(text)


def read_as_written(path: Path, encoding: str | None, sheet: str | int | None) -> tuple[str, str]:
    """The name that the file has when it is unpacked, and its text before `tidy`."""
    name, data = unpack(path)
    if is_zip(data):
        return name, read_sheet(data, path, sheet)
    if sheet is not None:
        raise ValueError(f"{path} is no .xlsx workbook, so it has no sheets. Leave the sheet out.")
    if data.startswith(_OLD_EXCEL_SIGNATURE):
        raise ValueError(f"{path} is an old or a locked Excel workbook. Save it as .xlsx or CSV.")
    try:
        text = data.decode(encoding) if encoding else _decode(data, path)
    except LookupError:
        unknown = repr(encoding) if encoding else f"declared in {path}"
        raise ValueError(f"Unknown encoding {unknown}. Try a name such as cp1252.") from None
    except UnicodeError as error:
        raise ValueError(f"{path} cannot be decoded ({error}). Save it as UTF-8.") from None
    _refuse_binary(text, path)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "```" in text:  # a Markdown code fence that was copied with the data
        text = re.sub(r"(?m)^```\w*$", "", text)
    return name, text.strip(_INVISIBLE)


def tidy(text: str) -> str:
    """Normalise the text, so that names which look the same are equal."""
    for character in _INVISIBLE:
        text = text.replace(character, "")
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")


def _refuse_binary(text: str, path: Path) -> None:
    if any(chr(code) in text for code in range(9)):  # the control characters below the tab
        raise ValueError(f"{path} is not a text file. Save it as UTF-8 text, such as CSV.")


def _decode(data: bytes, path: Path) -> str:
    """Guess the encoding: by a byte order mark, as UTF-16, as XML declares, or else as UTF-8."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding)
    # UTF-16 writes a zero byte before (big-endian) or after each ASCII character. So it is assumed
    # if more than an eighth of the first bytes are zero.
    zeros_before = data[:1000:2].count(0)
    zeros_after = data[1:1000:2].count(0)
    if zeros_before + zeros_after > len(data[:1000]) // 8:
        return data.decode("utf-16-be" if zeros_before > zeros_after else "utf-16-le")
    if declared := _XML_ENCODING.match(data):
        return data.decode(declared[1].decode())
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = len(data[: error.start + 1].splitlines())
    return _decode_windows_1252(data, path, f"{path}, line {line},")


def _decode_windows_1252(data: bytes, path: Path, location: str) -> str:
    """The last resort. `location` names the first line that is not UTF-8."""
    _refuse_binary(data[:10_000].decode("latin-1"), path)
    # Refuse a file that is partly UTF-8, since a name written in both ways would become two names.
    has_utf8_line = any(not line.isascii() and _is_utf8(line) for line in data.splitlines())
    if has_utf8_line or re.search(rb"[A-Za-z]\xc3[\x80-\xbf]", data):  # é and the like in UTF-8
        raise ValueError(f"{location} is not UTF-8, but other parts are. Save it all as UTF-8.")
    log.warning(
        "%s is not UTF-8, so the file was read as Windows-1252. "
        "If names come out wrong, save it as UTF-8.",
        location,
    )
    # Like Windows itself, keep the five bytes that the code page leaves undefined.
    table = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
    return data.decode("latin-1").translate(table)


def _is_utf8(data: bytes) -> bool:
    return data.decode(errors="ignore").encode() == data


def content_lines(text: str, path: Path) -> Iterator[tuple[int, str]]:
    """Yield each row's line number and text. Skip comments, empty rows and Excel's `sep=;` hint."""
    lines = enumerate(split_lines(text), 1)
    has_warned = False
    for number, line in lines:
        if COMMENT.match(line):
            if not has_warned and re.match(r"\s*#\w+[,;\t]", line):  # "#tag,Bob" may be data
                has_warned = True
                log.warning('%s, line %d: skipped as a comment; "#quote" a name.', path, number)
            continue
        if line.count('"') % 2 and re.search(r'(^|[,;\t|])\s*"', line):  # a quoted cell goes on
            line = _close_quote(line, lines, f"{path}, line {number}")
        if line.strip(' \t,;|"').casefold() not in ("", "sep="):
            yield number, line


def split_lines(text: str) -> Iterator[str]:
    """Like `text.split("\\n")`, but a line at a time: a long file is never held twice."""
    return (line[0] for line in re.finditer(r"(?m)^.*", text))


def _close_quote(row: str, lines: Iterator[tuple[int, str]], location: str) -> str:
    """Join the lines of a row in which a quoted cell has line breaks."""
    for _, line in islice(lines, _MAX_LINES_PER_CELL):
        row += f" {line}"
        if row.count('"') % 2 == 0:
            return row
    raise ValueError(f"{location}: {OPEN_QUOTE}")


def split_line(line: str, delimiter: str) -> list[str]:
    """The trimmed cells of one line, without the empty ones at its end."""
    if delimiter == " ":
        line = " ".join(line.split())
    if '"' in line:
        try:
            cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:  # a cell of more than 131,072 characters
            cells = [line]
    else:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def spreadsheet_safe(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
