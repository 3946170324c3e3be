"""How likely one mutant is to take over, and which types prevail when mutations are rare.

A *type* is a genotype that is tried as the mutant or the resident. A *trial* starts from one mutant
among residents, and ends when the mutant has fixed (taken over), has died out, or is out of time.

`estimates.py` has the two entry points. A `TrialSetup` holds what all trials share, `Sampling`
decides how many to run, `workers.py` runs them, and a `Tally` counts how they ended.
"""

from .estimates import fixation, fixation_matrix

__all__ = ["fixation", "fixation_matrix"]
