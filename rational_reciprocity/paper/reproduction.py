"""One reproduction: from an empty folder, or a half-filled one, to figures and a report."""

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

MARKER, FORMAT = "reproduction.json", 1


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
    folder, size = Path(out).expanduser(), QUICK if quick else FULL

    def say(text: str) -> None:
        if progress:
            print(text, flush=True)

    _claim_folder(folder, size)
    try:
        lock = FileLock(folder / ".lock").acquire(timeout=0)
    except Timeout:
        raise ValueError(f"Another reproduction is writing to {folder}. Let it finish.") from None

    with lock:
        say(report.describe(size))
        studies = Studies(size, folder / "runs", workers, progress)
        for number in dict.fromkeys(numbers or FIGURES):
            # The user's own Matplotlib settings would change the layout.
            with matplotlib.style.context(["default", STYLE]):
                note = "Quick run: smaller than the paper's" if quick else ""
                FIGURES[number].draw(studies).save(folder / f"figure{number}", note)
            say(f"Wrote {folder / f'figure{number}'}.png, with its PDF and data.")
        if not numbers:
            findings = _write_report(studies, folder)
            for finding in findings:
                say(f"{finding.claim.number:>7}  {finding.verdict:<14} {finding.claim.statement}")
            if quick:
                say(f"{report.describe(size)} {report.WEAK}")
            say(f"{report.tally(findings[:-1])} See {folder / 'report.html'}")


def _write_report(studies: Studies, folder: Path) -> list[Finding]:
    """Judge the claims and, last, the control."""
    findings = [claim.judge(studies) for claim in (*CLAIMS, CONTROL)]
    page = report.html_page(studies.size, findings[:-1], findings[-1], folder)
    summary = f"{report.describe(studies.size)} **{report.tally(findings[:-1])}**"
    table = "\n\n".join([summary, report.method(studies.size), report.markdown_table(findings)])
    (folder / "report.html").write_text(page, encoding="utf-8")
    (folder / "claims.md").write_text(table, encoding="utf-8")
    report.points_table(findings).to_csv(folder / "claims.csv", index=False, float_format="%.6g")
    return findings


def _claim_folder(folder: Path, size: Size) -> None:
    """Mark a new folder as ours. Refuse one that holds other files, or the other size of run."""
    marker, expected = folder / MARKER, {"format": FORMAT, "size": size.name}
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
        found = json.loads(marker.read_bytes())
    except ValueError:
        found = None
    if not isinstance(found, dict) or found.get("format") != FORMAT:
        raise ValueError(f"{marker} is damaged or from another version. Name a new folder.")
    if found != expected:
        other, fix = ("full", "leave out") if size is QUICK else ("quick", "add")
        raise ValueError(f"{folder} holds a {other} run. Name a new folder, or {fix} --quick.")
