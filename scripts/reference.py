"""Rewrite the parameter table in docs/reference.md: python -m scripts.reference"""

import math
import re
from pathlib import Path

from rational_reciprocity.parameters import PARAMETERS, Parameter

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
HEADER = "| parameter | default | values | live | meaning |\n|---|---|---|---|---|\n"


def with_current_table(page: str) -> str:
    rows = "".join(map(_row, PARAMETERS.values()))
    before, after = re.split(re.escape(HEADER) + r"(?:\|.*\n)*", page)
    return before + HEADER + rows + after


def _row(spec: Parameter) -> str:
    default = "" if spec.default is None else f"`{spec.default}`"
    cells = f"`{spec.name}`", default, _values(spec), "yes" if spec.live else "", spec.help
    return f"| {' | '.join(cells)} |\n"


def _values(spec: Parameter) -> str:
    if spec.choices:
        return ", ".join(f"`{choice}`" for choice in spec.choices)
    if spec.kind is bool:
        return "`True`, `False`"
    low, high = (f"{end:,}" for end in (spec.low, spec.high))
    return f"{low} to {high}" if math.isfinite(spec.high) else f"{low} or more"


if __name__ == "__main__":
    PAGE.write_text(with_current_table(PAGE.read_text("utf-8")), "utf-8")
