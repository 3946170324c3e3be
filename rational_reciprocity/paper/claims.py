"""The paper's claims in our words, each with the criteria that it is judged by.

Each bound is our reading of the paper's text. Do not move a bound to change a verdict.
A name such as "dilemma" or "variants" is that of a study in `design.scans`. A label, such as
`design.LATTICE`, names one kind of population in a study. A measure is a function from the studies
to a table of values, as `Check` describes.
"""

from collections.abc import Mapping, Sequence
from functools import partial

from . import design, measures
from .criteria import Check, Claim
from .measures import COOPERATORS, DEFECTORS, Measure, at_points, time_in_spells, together


def _jump_at_four(labels_by_study: Mapping[str, Sequence[str]]) -> tuple[Check, Check]:
    """The checks of claim 1, for the populations with these labels in these studies."""

    def cooperation(where: str) -> Measure:
        sources = labels_by_study.items()
        parts = [at_points(study, "cooperation", where, labels) for study, labels in sources]
        return together(*parts)

    return (
        Check("Cooperation at each R < 4", cooperation("R < 4"), below=0.05),
        Check("Cooperation at each R > 4", cooperation("R > 4"), above=0.8),
    )


def _positive(quantity: str, measure: Measure) -> Check:
    return Check(quantity, measure, above=0, whole_interval=True)


def _near_zero(quantity: str, tolerance: float, *parts: Measure) -> Check:
    return Check(quantity, together(*parts), above=-tolerance, below=tolerance)


# The share of games with one cooperator and one defector is not recorded. This expression solves
# for it, since cooperation and the mean payoff are both linear in the shares of the outcomes.
_MISMATCHED = "2 * (mean_payoff - cooperation * R - (1 - cooperation) * P) / (T + S - R - P)"
_LARGE_POPULATION = f"R == 4.5 and label == '{design.WELL_MIXED}'"

CLAIMS = (
    Claim(
        "1",
        "From an all-selfish start, the dilemma has no cooperation for R < 4 and much for R > 4.",
        *_jump_at_four({"dilemma": design.BOTH_STRUCTURES}),
    ),
    Claim(
        "2",
        "Agents with higher δ both give and receive more cooperation.",
        _positive(
            "Rise in cooperation given from each personality to the next, at R = 4.1",
            partial(measures.rise_with_personality, "given"),
        ),
        _positive(
            "Rise in cooperation received from each personality to the next, at R = 4.1",
            partial(measures.rise_with_personality, "received"),
        ),
    ),
    Claim(
        "3a",
        "Defectors, conditional cooperators and cooperators follow one another in a cycle.",
        _positive(
            "Correlation of a type's share with the next type's 10 to 50 generations later, "
            "minus the reverse, at R = 4.1",
            measures.cycle_order,
        ),
    ),
    Claim(
        "3b",
        "On the lattice the cycle is weaker, and defectors are fewer.",
        _positive(
            "Standard deviation over time of the defectors' share, well mixed minus lattice",
            partial(measures.defector_gap, "std"),
        ),
        _positive("The same for its mean", partial(measures.defector_gap, "mean")),
    ),
    Claim(
        "4a",
        "Mean δ rises with R above 4.",
        _positive("Slope of mean δ against R", measures.slope_of_delta),
    ),
    Claim(
        "4b",
        "Conditional defectors do not take hold below R = 4.",
        Check(
            "Their share at each R < 4",
            at_points("dilemma", measures.CONDITIONAL_DEFECTORS, "R < 4"),
            below=0.05,
        ),
    ),
    Claim(
        "5a",
        "The replicator dynamics, the well-mixed population and the lattice agree.",
        _near_zero(
            "Cooperation minus the replicator's, at each point of the three games",
            0.1,
            *(partial(measures.gap_to_replicator, study, "cooperation") for study in design.GAMES),
        ),
        _near_zero(
            "Mean δ minus the replicator's, at each R of the dilemma",
            0.1,
            partial(measures.gap_to_replicator, "dilemma", "mean_delta"),
        ),
    ),
    Claim(
        "5b",
        "Cooperation and δ are slightly higher on the lattice.",
        Check(
            "Lattice minus well mixed, averaged over R > 4",
            measures.lattice_surplus,
            above=0,
            below=0.1,
            whole_interval=True,
        ),
    ),
    Claim(
        "6a",
        "In the Snowdrift game δ settles at δ_C, and cooperation is nearly full.",
        _near_zero("Mean δ minus δ_C at each 1 < R < 5", 0.02, measures.distance_from_delta_c),
        Check("Cooperation there", at_points("snowdrift", "cooperation", "1 < R < 5"), above=0.95),
    ),
    Claim(
        "6b",
        "Those agents are unconditional cooperators, if only just.",
        Check(
            "Their share at each 1 < R < 5",
            at_points("snowdrift", COOPERATORS, "1 < R < 5"),
            above=0.5,
        ),
    ),
    Claim(
        "6c",
        "Under pure equilibria, conditional defectors take over and anti-coordinate.",
        Check(
            "Their share",
            at_points("pure", measures.CONDITIONAL_DEFECTORS, labels=design.PURE_RULES),
            above=0.9,
        ),
        Check(
            "Share of games with one cooperator and one defector",
            at_points("pure", _MISMATCHED, labels=design.PURE_RULES),
            above=0.9,
        ),
    ),
    Claim(
        "7a",
        "In the Stag Hunt unconditional cooperators take over.",
        Check("Their share at each T < 3", at_points("stag_hunt", COOPERATORS, "T < 3"), above=0.9),
    ),
    Claim(
        "7b",
        "For 3 < T < 4 three personalities coexist.",
        *(
            Check(f"Share of {name}", at_points("stag_hunt", column, "3 < T < 4"), above=0.01)
            for column, name in (
                (COOPERATORS, "unconditional cooperators at each such T"),
                (measures.CONDITIONAL_COOPERATORS, "conditional cooperators"),
                (DEFECTORS, "defectors"),
            )
        ),
    ),
    Claim(
        "7c",
        "Beyond T = 4 defectors win.",
        Check("Their share at each T > 4", at_points("stag_hunt", DEFECTORS, "T > 4"), above=0.9),
    ),
    Claim(
        "8a",
        "In the dilemma bounded agents cooperate under Structured I, and not under Structured II.",
        Check(
            "Highest cooperation at R < 5 under I",
            partial(measures.best_bounded, design.STRUCTURED_I),
            above=0.1,
        ),
        Check(
            "The same under II", partial(measures.best_bounded, design.STRUCTURED_II), below=0.05
        ),
    ),
    Claim(
        "8b",
        "Rational agents cooperate more than either kind of bounded agent, in all three games.",
        _positive(
            "Their lead over the better kind, averaged over a game's points",
            partial(measures.advantage, averaged=True),
        ),
        Check("That lead at each point", partial(measures.advantage, averaged=False), above=-0.02),
    ),
    Claim(
        "9a",
        "The results hold under linear fitness.",
        *_jump_at_four(
            {"dilemma": [design.LINEAR_LATTICE], "variants": [design.LINEAR_WELL_MIXED]}
        ),
        _near_zero(
            "Linear minus exponential cooperation on the lattice, in the other two games",
            0.1,
            partial(measures.linear_gap, "snowdrift"),
            partial(measures.linear_gap, "stag_hunt"),
        ),
    ),
    Claim(
        "9b",
        "The dilemma's result holds under local mutation.",
        *_jump_at_four({"variants": [design.GAUSSIAN]}),
    ),
    Claim(
        "9c",
        "It holds under payoff dominance and under risk dominance.",
        *_jump_at_four({"variants": design.DOMINANCE_RULES}),
    ),
    Claim(
        "9d",
        "Small populations switch between selfish and cooperative spells.",
        Check(
            f"Time with cooperation under {measures.SELFISH_BELOW:g}, "
            f"and time with it over {measures.COOPERATIVE_ABOVE:g}, for N = 100 at R = 4.5",
            partial(time_in_spells, "small", "n_agents == 100", ["selfish", "cooperative"]),
            above=0.05,
        ),
        Check(
            f"Time with cooperation under {measures.SELFISH_BELOW:g} in the large population",
            partial(time_in_spells, "dilemma", _LARGE_POPULATION, ["selfish"]),
            below=0.05,
        ),
    ),
)

# This shows that the checks can fail: without selection, claim 1 must not hold.
CONTROL = Claim(
    "control",
    "Claim 1 with selection off (β = 0).",
    *_jump_at_four({"control": design.BOTH_STRUCTURES}),
)
