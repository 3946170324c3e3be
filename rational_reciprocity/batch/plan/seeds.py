"""What makes a run the same run. Stored scans depend on every detail here: change none."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from ...parameters import MODEL_PARAMETERS, PARAMETERS, Parameters, initial_delta_of, own_parameters
from ...parameters.games import encounter_of
from ..check.inputs import identity_of

# These enter by their final values, so a preset equals its payoffs, and 100 agents equal 10 × 10.
_RESOLVED = ("R", "S", "T", "P", "n_agents", "width", "height")


def set_digest(given: Mapping[str, Any], resolved: Parameters, model: type | None = None) -> str:
    """A name for a parameter set. Defaults are left out, so a new parameter changes no name."""
    defaults = {name: PARAMETERS[name].default for name in given if name in MODEL_PARAMETERS}
    if initial_delta_of(resolved.agent_type).default != 0:  # then 0 is a choice like any other
        defaults["initial_delta"] = None
    identity = {
        name: identity_of(value)
        for name, value in given.items()
        if name in defaults and name != "game" and value != defaults[name]
    }
    identity |= {name: getattr(resolved, name) for name in _RESOLVED}
    if encounter_of(resolved.game):
        identity["game"] = identity_of(given["game"])
    if own := resolved.own:
        declared = own_parameters(resolved.agent_type, model, resolved.game)
        identity |= {name: value for name, value in own.items() if value != declared[name].default}
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:32]


def run_seed(scan_seed: int, digest: str, replicate: int) -> int:
    """A seed has 48 bits, because spreadsheets round numbers of more than 15 digits."""
    hashed = hashlib.sha256(f"{scan_seed}:{digest}:{replicate}".encode()).digest()
    return int.from_bytes(hashed[:6], "big")
