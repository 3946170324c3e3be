"""Runs `reciprocity reproduce`: fills a folder with the figures and the report on the claims."""

import json
import os
from collections.abc import Iterable
from pathlib import Path

import matplotlib.style
from filelock import FileLock, Timeout

from ..checks import check_integer
from . import report
from .catalogue import FIGURES
from .claims import CLAIMS, CONTROL
from .criteria import Finding
from .design import FULL, QUICK, Size
from .sheet import STYLE
from .studies import Studies

MARKER = "reproduction.json"  # This file marks a folder as a quick or a full reproduction's.
FORMAT = 1  # The version of the folder's layout, which the marker records.


def reproduce(
    out: str | os.PathLike[str],
    *,
    quick: bool = False,
    figures: Iterable[int] | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> None:
    """Write the figures and the report on the claims to `out`, or only the numbered `figures`.

    Runs that an earlier call stored there are used again.
    """
    numbers = [check_integer("figure", number, 1, len(FIGURES)) for number in figures or ()]
    if workers is not None:
        workers = check_integer("workers", workers, 1)
    folder = Path(out).expanduser()
    size = QUICK if quick else FULL

    def say(text: str) -> None:
        if progress:
            print(text, flush=True)

    _prepare_folder(folder, size)
    try:
        lock = FileLock(folder / ".lock").acquire(timeout=0)
    except Timeout:
        raise ValueError(f"Another reproduction is writing to {folder}. Let it finish.") from None

    with lock:
        say(report.describe_size(size))
        studies = Studies(size, folder / "runs", workers, progress)
        note = "Quick run: smaller than the paper's" if quick else ""
        for number in dict.fromkeys(numbers or FIGURES):  # This drops repeats, and keeps the order.
            stem = folder / f"figure{number}"
            # The user's own Matplotlib settings would change the layout.
            with matplotlib.style.context(["default", STYLE]):
                FIGURES[number].draw(studies).save(stem, note)
            say(f"Wrote {stem}.png, with its PDF and data.")
        if not numbers:
            findings = [claim.judge(studies) for claim in CLAIMS]
            control = CONTROL.judge(studies)
            _write_report(size, findings, control, folder)
            for finding in (*findings, control):
                say(f"{finding.claim.number:>7}  {finding.verdict:<14} {finding.claim.statement}")
            if quick:
                say(f"{report.describe_size(size)} {report.QUICK_WARNING}")
            say(f"{report.tally(findings)} See {folder / 'report.html'}")


def _write_report(size: Size, findings: list[Finding], control: Finding, folder: Path) -> None:
    page = report.html_page(size, findings, control, folder)
    summary = f"{report.describe_size(size)} **{report.tally(findings)}**"
    table = report.markdown_table([*findings, control])
    markdown = "\n\n".join([summary, report.describe_method(size), table])
    (folder / "report.html").write_text(page, encoding="utf-8")
    (folder / "claims.md").write_text(markdown, encoding="utf-8")
    points = report.points_table([*findings, control])
    points.to_csv(folder / "claims.csv", index=False, float_format="%.6g")


def _prepare_folder(folder: Path, size: Size) -> None:
    """Put the marker in a new folder. Refuse a folder with other files, or another size of run."""
    marker = folder / MARKER
    expected = {"format": FORMAT, "size": size.name}
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a new folder.")
    if not marker.exists():
        if folder.exists() and any(not path.name.startswith(".") for path in folder.iterdir()):
            raise ValueError(f"{folder} holds other files. Name a new or an empty folder.")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            marker.write_text(json.dumps(expected), encoding="utf-8")
        except OSError as error:
            raise OSError(f"Cannot write to {folder}: {error.strerror}. Name another.") from None
    try:
        stored = json.loads(marker.read_bytes())
    except ValueError:
        stored = None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise ValueError(f"{marker} is damaged or from another version. Name a new folder.")
    if stored != expected:
        if size is QUICK:
            raise ValueError(f"{folder} holds a full run. Name a new folder, or leave out --quick.")
        raise ValueError(f"{folder} holds a quick run. Name a new folder, or add --quick.")
