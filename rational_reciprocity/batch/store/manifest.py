"""The description of a scan that its folder keeps. Those of earlier releases can be read too."""

import platform
from dataclasses import asdict, fields
from importlib import metadata
from typing import Any

from ... import __version__
from ..check.inputs import CheckedValue, label_of
from ..check.settings import COLLECTING, ScanSettings
from ..check.spec import Spec

FORMAT_VERSION = 1
_PACKAGES = ("mesa", "networkx", "numba", "numpy", "pandas", "pyarrow", "scipy")


class Manifest:
    """A view of a manifest's JSON `content`.

    A class, a game or a network appears in it only by its label, the text that names it in tables.
    It never becomes a `Spec`, so reading it runs no code. A fingerprint is a hash of a user's code.
    """

    def __init__(self, content: dict[str, Any]) -> None:
        self.content = content
        self.varied = content["varied"]
        specification = content["specification"]
        self.specification = specification
        self.parameters = specification["parameters"]
        self.table = specification.get("table", ())
        values = specification | self.parameters  # collect_every and n_bins are among the latter.
        self.settings = {field.name: values[field.name] for field in fields(ScanSettings)}
        self.model = specification.get("model")
        self.reporters = list(specification.get("model_reporters", ()))
        self.agent_classes = content["agent_classes"]  # the fingerprint of each, by name
        self.versions = content["versions"]  # those of each installation that has added runs
        # Release 0.1.0 did not write the three keys below. It took fingerprints of agent classes
        # alone, while "fingerprints" also has those of games, a model subclass and reporters.
        self.is_from_0_1_0 = "fingerprints" not in content
        self.fingerprints = content.get("fingerprints", self.agent_classes)
        self.references = content.get("references", {})
        self.delta_range = content.get("delta_range", (0, 1))


def make_manifest(spec: Spec, stored: Manifest | None, adds_runs: bool) -> Manifest:
    """The manifest of a scan. `stored` is that of the runs which it reuses, if there are any.

    If the scan `adds_runs` to those, this installation's versions are added to the stored ones.
    """
    code = spec.code
    versions = stored.versions if stored else []
    current = {"rational-reciprocity": __version__, "python": platform.python_version()}
    current |= {name: metadata.version(name) for name in _PACKAGES}
    if adds_runs and current not in versions:
        versions = [*versions, current]
    digests = {name: fingerprint.digest for name, fingerprint in code.fingerprints.items()}
    content = {
        "format_version": FORMAT_VERSION,
        "specification": _plain_specification(spec),
        "varied": spec.varied,
        "agent_classes": {name: digests[name] for name in code.classes},
        "fingerprints": digests,
        "references": {label: reference._asdict() for label, reference in code.references.items()},
        # The origin of a network is its file, and the options with which that was read.
        "networks": {label: item.origin for label, item in spec.inputs.items() if item.origin},
        "delta_range": list(code.delta_range),
        "versions": versions,
    }
    return Manifest(content)


def _plain_specification(spec: Spec) -> dict[str, object]:
    """The specification in the shape that `scan` takes, with ranges and tables written out."""
    plain = {name: value for name, value in asdict(spec.settings).items() if name not in COLLECTING}
    axes = {name: _plain_axis(values) for name, values in spec.axes.items()}
    plain["parameters"] = axes | spec.shared  # The shared ones include those in COLLECTING.
    if spec.table:
        plain["table"] = [
            {name: label_of(value) for name, value in row.values.items()} for row in spec.table
        ]
    return plain | spec.code.manifest_entries  # the names of a model subclass and of reporters


def _plain_axis(values: list[CheckedValue]) -> object:
    labels = [label_of(value) for value in values]
    return labels if len(labels) > 1 else labels[0]
