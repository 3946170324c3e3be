"""The description of a scan that its folder keeps, as each release has written it."""

import platform
from dataclasses import asdict, fields
from importlib import metadata
from typing import Any

from ... import __version__
from ..check.inputs import label_of
from ..check.settings import COLLECTING, Settings
from ..check.spec import Spec

FORMAT_VERSION = 1
_PACKAGES = ("mesa", "networkx", "numba", "numpy", "pandas", "pyarrow", "scipy")


class Manifest:
    """Plain values and labels. It never becomes a `Spec` again, so reading it runs no code."""

    def __init__(self, content: dict[str, Any]) -> None:
        self.content, self.varied = content, content["varied"]
        self.specification = spec = content["specification"]
        self.parameters, self.table = spec["parameters"], spec.get("table", ())
        self.settings = {f.name: (spec | self.parameters)[f.name] for f in fields(Settings)}
        self.model, self.reporters = spec.get("model"), list(spec.get("model_reporters", ()))
        self.agent_classes, self.versions = content["agent_classes"], content["versions"]
        self.is_from_0_1_0 = "fingerprints" not in content  # it wrote none of the next three
        self.fingerprints = content.get("fingerprints", self.agent_classes)
        self.references = content.get("references", {})
        self.delta_range = content.get("delta_range", (0, 1))


def make_manifest(spec: Spec, stored: Manifest | None, adds_runs: bool) -> Manifest:
    code, versions = spec.code, stored.versions if stored else []
    current = {"rational-reciprocity": __version__, "python": platform.python_version()}
    current |= {name: metadata.version(name) for name in _PACKAGES}
    content = {
        "format_version": FORMAT_VERSION,
        "specification": _write_out(spec),
        "varied": spec.varied,
        "agent_classes": {name: code.fingerprints[name].digest for name in code.classes},
        "fingerprints": {name: each.digest for name, each in code.fingerprints.items()},
        "references": {label: each._asdict() for label, each in code.references.items()},
        "networks": {label: each.origin for label, each in spec.inputs.items() if each.origin},
        "delta_range": list(code.delta_range),
        "versions": [*versions, current] if adds_runs and current not in versions else versions,
    }
    return Manifest(content)


def _write_out(spec: Spec) -> dict[str, object]:
    """The specification in the shape that `scan` takes, with ranges and tables written out."""
    written = {n: value for n, value in asdict(spec.settings).items() if n not in COLLECTING}
    written["parameters"] = {
        name: [label_of(value) for value in values] if values[1:] else label_of(values[0])
        for name, values in spec.axes.items()
    } | spec.shared
    if spec.table:
        written["table"] = [{n: label_of(v) for n, v in row.items()} for _, row in spec.table]
    return written | spec.code.keys
