"""Respells text for an output that would refuse or misread it.

δ becomes "delta", and so on, on a stream that cannot encode it, such as a pipe on Windows.
"""

import codecs
import io
from typing import Any

SPELLINGS = {
    "δ": "delta",
    "β": "beta",
    "ν": "nu",
    "−": "-",
    "–": "-",
    "≤": "<=",
    "≥": ">=",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "→": "->",
    "’": "'",
    "“": '"',
    "”": '"',
    "✓": "ok",
    "✗": "X",
}


def spell_symbols(stream: object, others: str | None = None) -> None:
    """Make the stream spell out the symbols that it cannot encode.

    Any other such character goes to the error handler `others`, or else to the stream's own.
    """
    if not isinstance(stream, io.TextIOWrapper) or stream.closed:
        return
    if others is None and codecs.lookup(stream.encoding).name.startswith("utf"):
        return  # It can encode every symbol already.
    others = others or stream.errors or "strict"
    handle_others = codecs.lookup_error(others)

    def spell(error: Any) -> Any:
        error.end = error.start + 1  # The error may span several characters. Handle only the first.
        spelling = SPELLINGS.get(error.object[error.start])
        return (spelling, error.end) if spelling else handle_others(error)

    handler_name = f"spell_or_{others}"
    codecs.register_error(handler_name, spell)
    stream.reconfigure(errors=handler_name)


def escape_dollars(text: str) -> str:
    """Keep Matplotlib from reading a formula between two dollar signs."""
    return text.replace("$", r"\$")
