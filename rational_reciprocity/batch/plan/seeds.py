"""The hash that identifies a parameter set, and the seed of each of its runs.

Stored scans are resumed by these values, so no detail of their computation may change.
"""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from ...parameters import MODEL_PARAMETERS, PARAMETERS, Parameters, initial_delta_of, own_parameters
from ...parameters.games import description_of
from ..check.inputs import identity_of

# These are hashed with the values that the model ends up with. So a preset has the same digest as
# its payoffs, and n_agents = 100 on a lattice has the same as width = height = 10.
_RESOLVED = ("R", "S", "T", "P", "n_agents", "width", "height")


def set_digest(given: Mapping[str, Any], resolved: Parameters, model: type | None = None) -> str:
    """The hash of a parameter set. `given` is what the scan sets, and `resolved` has the rest too.

    Values that equal their defaults are left out, so that a new parameter changes no digest.
    """
    defaults = {name: PARAMETERS[name].default for name in given if name in MODEL_PARAMETERS}
    if initial_delta_of(resolved.agent_type).default != 0:
        # The class has a default of its own, so any value that is given counts, even 0.
        defaults["initial_delta"] = None
    identity = {
        name: identity_of(value)
        for name, value in given.items()
        if name in defaults and name != "game" and value != defaults[name]
    }
    identity |= {name: getattr(resolved, name) for name in _RESOLVED}
    # A 2×2 game is identified by its payoffs alone, and any other game by its name.
    if description_of(resolved.game).kind != "two_by_two":
        identity["game"] = identity_of(given["game"])
    if own := resolved.own:
        declared = own_parameters(resolved.agent_type, model, resolved.game)
        identity |= {name: value for name, value in own.items() if value != declared[name].default}
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:32]


def run_seed(scan_seed: int, digest: str, replicate: int) -> int:
    """A seed has 48 bits, because spreadsheets round numbers of more than 15 digits."""
    hashed = hashlib.sha256(f"{scan_seed}:{digest}:{replicate}".encode()).digest()
    return int.from_bytes(hashed[:6], "big")
