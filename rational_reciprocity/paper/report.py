"""The table of claims as HTML, Markdown and CSV, and the page that holds it with the figures."""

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

MAX_NAMED = 4  # points named in a cell; claims.csv has them all
WEAK = "With so few agents and seeds, a criterion can go unmet for lack of data."
_PLURALS = {Verdict.HOLDS: "hold", Verdict.IN_PART: "hold in part", Verdict.FAILS: "fail"}
HEADS = ("", "Claim", "Criterion", "Measured", "Verdict")


def describe(size: Size) -> str:
    settings = (
        f"{size.n_agents:,} agents, {size.generations:,} generations, "
        f"{size.replicates} seeds a point"
    )
    if size.name == FULL.name:
        return f"Full run: {settings}."
    return f"Quick run, smaller than the paper's: {settings}."


def method(size: Size) -> str:
    """How the values were measured, and where a study departs from `describe`."""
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
    counts = Counter(finding.verdict for finding in findings)
    holds, in_part, fails = (
        f"{counts[verdict]} {verdict if counts[verdict] == 1 else plural}"
        for verdict, plural in _PLURALS.items()
    )
    return f"Of {len(findings)} claims, {holds}, {in_part} and {fails}."


def measured(points: pd.DataFrame) -> tuple[str, str]:
    """The range of a check's values, and where its criterion is not met."""
    ordered = points.sort_values("mean")
    span = _value(ordered.iloc[0])
    if len(points) > 1:
        span = f"{span} to {_value(ordered.iloc[-1])} over {len(points)} points"
    missed = points[~points["met"]]
    if len(missed) in (0, len(points)):
        return f"{span}.", "Not met." if len(missed) else ""
    names = [f"{name} ({_value(point)})" for name, point in missed.head(MAX_NAMED).iterrows()]
    more = f"; and {len(missed) - MAX_NAMED} more" if len(missed) > MAX_NAMED else ""
    return f"{span}.", f"Not met at: {'; '.join(names)}{more}."


def _value(point: pd.Series) -> str:
    """A mean and its interval, to three decimals, or four if the interval needs them."""
    mean, interval = point["mean"], point["interval"]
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
    rows = [HEADS, ("---",) * len(HEADS)]
    for finding in findings:
        claim = finding.claim
        for k, (check, points) in enumerate(zip(claim.checks, finding.points, strict=True)):
            whole = (claim.number, claim.statement, f"**{finding.verdict}**")
            number, statement, verdict = ("", "", "") if k else whole
            result = " ".join(measured(points)).strip()
            rows.append((number, statement, check.criterion, result, verdict))
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def html_page(size: Size, findings: Sequence[Finding], control: Finding, folder: Path) -> str:
    """One file that needs no other: the images in `folder` are embedded."""
    template = Template(files(__package__).joinpath("report.html").read_text(encoding="utf-8"))
    return template.substitute(
        version=__version__,
        size=size.name,
        settings=_html(describe(size)),
        method=_html(method(size)),
        warning="" if size.name == FULL.name else f"<br>{WEAK}",
        tally=tally(findings),
        heads="".join(f"<th scope='col'>{head}</th>" for head in HEADS),
        claims="\n".join(map(_html_rows, findings)),
        control=_html_rows(control),
        figures="\n".join(_html_figure(number, folder) for number in FIGURES),
    )


def _html_rows(finding: Finding) -> str:
    claim, rows = finding.claim, []
    for check, points in zip(claim.checks, finding.points, strict=True):
        span, misses = map(_html, measured(points))
        rows.append(f"<td>{_html(check.criterion)}</td><td>{span} <em>{misses}</em></td>")
    tall = f"rowspan='{len(rows)}'"
    rows[0] = (
        f"<th scope='row' {tall}>{claim.number}</th><td {tall}>{_html(claim.statement)}</td>"
        f"{rows[0]}<td {tall}><b class='{finding.verdict.name.lower()}'>{finding.verdict}</b></td>"
    )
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
    unbroken = re.sub(" ([<=>]) ", "\N{NBSP}\\1\N{NBSP}", text)
    return re.sub("δ_([CD])", r"δ<sub>\1</sub>", escape(unbroken))
