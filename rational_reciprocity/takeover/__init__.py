"""How likely one mutant is to take over, and which types prevail when mutations are rare.

`estimates` has the two entry points. A `TrialSetup` holds what the trials between some `types`
share, `workers` run them, and a `Tally` counts how they ended.
"""

from .estimates import fixation, fixation_matrix

__all__ = ["fixation", "fixation_matrix"]
