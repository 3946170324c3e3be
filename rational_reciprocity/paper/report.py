"""Formats the verdicts on the claims: as report.html with the figures, as Markdown and as CSV."""

import base64
import re
from collections import Counter
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

import pandas as pd

from .. import __version__
from .catalogue import FIGURES
from .criteria import Finding, Verdict
from .design import FULL, Size, scans

MAX_NAMED_POINTS = 4  # in a table cell; claims.csv lists them all
QUICK_WARNING = "With so few agents and seeds, a criterion can go unmet for lack of data."
_PLURALS = {Verdict.HOLDS: "hold", Verdict.IN_PART: "hold in part", Verdict.FAILS: "fail"}
HEADINGS = ("", "Claim", "Criterion", "Measured", "Verdict")


def describe_size(size: Size) -> str:
    settings = (
        f"{size.n_agents:,} agents, {size.generations:,} generations, "
        f"{size.replicates} seeds a point"
    )
    if size.name == FULL.name:
        return f"Full run: {settings}."
    return f"Quick run, smaller than the paper's: {settings}."


def describe_method(size: Size) -> str:
    """How the values were measured, and which studies differ from what `describe_size` says."""
    specs = scans(size)
    length = {study: f"{spec['generations']:,}" for study, spec in specs.items()}
    return (
        "Unless stated, β = 0.5, ν = 0.001, every δ starts at 0, and a value is a mean over the "
        "second half of a run. Each ± and each band is a 95% Student t interval over seeds. "
        f"Runs last {length['dilemma']} generations in the dilemma, {length['stag_hunt']} in the "
        f"Stag Hunt and the control, and {length['snowdrift']} in the Snowdrift game and for "
        f"bounded agents. Claims 2 and 3 have {specs['cycles']['replicates']} seeds of "
        f"{length['cycles']} generations, and small populations run for {length['small']}; both "
        f"leave out only the first {specs['small']['burn_in']:,}. On the plane of games a lattice "
        f"has {size.plane_agents:,} agents and runs for {length['plane']} generations."
    )


def tally(findings: Sequence[Finding]) -> str:
    """Count the verdicts in a sentence: Of 3 claims, 2 hold, 0 hold in part and 1 fails."""
    counts = Counter(finding.verdict for finding in findings)
    holds, in_part, fails = (
        f"{counts[verdict]} {verdict if counts[verdict] == 1 else plural}"
        for verdict, plural in _PLURALS.items()
    )
    return f"Of {len(findings)} claims, {holds}, {in_part} and {fails}."


def _describe_points(points: pd.DataFrame) -> tuple[str, str]:
    """Two sentences: the range of a check's values, and where it is not met (empty if nowhere)."""
    ordered = points.sort_values("mean")
    span = _format_point(ordered.iloc[0])
    if len(points) > 1:
        span = f"{span} to {_format_point(ordered.iloc[-1])} over {len(points)} points"
    missed = points[~points["met"]]
    if missed.empty:
        return f"{span}.", ""
    if len(missed) == len(points):
        return f"{span}.", "Not met."
    named = missed.head(MAX_NAMED_POINTS)
    items = [f"{name} ({_format_point(point)})" for name, point in named.iterrows()]
    if len(missed) > len(named):
        items.append(f"and {len(missed) - len(named)} more")
    return f"{span}.", f"Not met at: {'; '.join(items)}."


def _format_point(point: pd.Series) -> str:
    """A mean and its interval, to three decimals, or four if the interval needs them."""
    mean = point["mean"]
    interval = point["interval"]
    digits = 3 if interval >= 0.001 else 4
    return f"{mean:z.{digits}f}\N{NBSP}±\N{NBSP}{interval:.{digits}f}".replace("-", "−")


def points_table(findings: Sequence[Finding]) -> pd.DataFrame:
    """Every judged point of every check."""
    table = pd.concat(
        points.rename_axis("point")
        .reset_index()
        .assign(claim=finding.claim.number, verdict=finding.verdict, criterion=check.criterion)
        for finding in findings
        for check, points in zip(finding.claim.checks, finding.points, strict=True)
    )
    return table[["claim", "verdict", "criterion", "point", "mean", "interval", "met"]]


def markdown_table(findings: Sequence[Finding]) -> str:
    rows = [HEADINGS, ("---",) * len(HEADINGS)]
    for finding in findings:
        claim = finding.claim
        number = claim.number
        statement = claim.statement
        verdict = f"**{finding.verdict}**"
        for check, points in zip(claim.checks, finding.points, strict=True):
            result = " ".join(_describe_points(points)).strip()
            rows.append((number, statement, check.criterion, result, verdict))
            number = statement = verdict = ""  # Only a claim's first row shows these.
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def html_page(size: Size, findings: Sequence[Finding], control: Finding, folder: Path) -> str:
    """The text of report.html. The images in `folder` are embedded, so it needs no other file."""
    template = Template(files(__package__).joinpath("report.html").read_text(encoding="utf-8"))
    return template.substitute(
        version=__version__,
        size=size.name,
        settings=_html(describe_size(size)),
        method=_html(describe_method(size)),
        warning="" if size.name == FULL.name else f"<br>{QUICK_WARNING}",
        tally=tally(findings),
        heads="".join(f"<th scope='col'>{heading}</th>" for heading in HEADINGS),
        claims="\n".join(map(_html_rows, findings)),
        control=_html_rows(control),
        figures="\n".join(_html_figure(number, folder) for number in FIGURES),
    )


def _html_rows(finding: Finding) -> str:
    """A row for each check. The claim's number, statement and verdict span all of them."""
    claim = finding.claim
    rows = []
    for check, points in zip(claim.checks, finding.points, strict=True):
        span, misses = map(_html, _describe_points(points))
        rows.append(f"<td>{_html(check.criterion)}</td><td>{span} <em>{misses}</em></td>")
    rowspan = f"rowspan='{len(rows)}'"
    number = f"<th scope='row' {rowspan}>{claim.number}</th>"
    statement = f"<td {rowspan}>{_html(claim.statement)}</td>"
    verdict = f"<td {rowspan}><b class='{finding.verdict.name.lower()}'>{finding.verdict}</b></td>"
    rows[0] = number + statement + rows[0] + verdict
    return f"<tbody><tr>{'</tr><tr>'.join(rows)}</tr></tbody>"


def _html_figure(number: int, folder: Path) -> str:
    _, title, caption = FIGURES[number]
    image = base64.b64encode((folder / f"figure{number}.png").read_bytes()).decode()
    return (
        f"<figure id='figure{number}'>"
        f'<img alt="{escape(title)}" src="data:image/png;base64,{image}">'
        f"<figcaption><b>Figure {number}. {_html(title)}.</b> {_html(caption)}</figcaption>"
        "</figure>"
    )


def _html(text: str) -> str:
    """Escape text, keep a comparison such as "R < 4" on one line, and subscript δ_C and δ_D."""
    unbroken = re.sub(" ([<=>]) ", "\N{NBSP}\\1\N{NBSP}", text)
    return re.sub("δ_([CD])", r"δ<sub>\1</sub>", escape(unbroken))
