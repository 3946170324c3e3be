"""The paper's claims in our words, each with the criteria that it is judged by.

A bound here is a reading of the paper's text. Do not move one to change a verdict.
"""

from collections.abc import Sequence
from functools import partial

from . import measures as m
from .criteria import Check, Claim
from .design import BOUNDED, GAME_NAMES, GAUSSIAN, LINEAR, MIXED_LINEAR, PURE_RULES, WELL_MIXED
from .measures import CC, CD, UC, UD, at_points, together


def _transition(*sources: tuple[str, Sequence[str]]) -> tuple[Check, Check]:
    """The criteria of claim 1, for these studies and their populations."""
    below, above = (
        together(*(at_points(study, "cooperation", where, labels) for study, labels in sources))
        for where in ("R < 4", "R > 4")
    )
    return (
        Check("Cooperation at each R < 4", below, below=0.05),
        Check("Cooperation at each R > 4", above, above=0.8),
    )


def _positive(quantity: str, measure: m.Measure) -> Check:
    return Check(quantity, measure, above=0, surely=True)


def _near_zero(quantity: str, tolerance: float, *measures: m.Measure) -> Check:
    return Check(quantity, together(*measures), above=-tolerance, below=tolerance)


# Cooperation and the mean payoff are both linear in the share of games with one C and one D.
_MISMATCHED = "2 * (mean_payoff - cooperation * R - (1 - cooperation) * P) / (T + S - R - P)"
_STAG_DILEMMA = "3 < T < 4"

CLAIMS = (
    Claim(
        "1",
        "From an all-selfish start, the dilemma has no cooperation for R < 4 and much for R > 4.",
        *_transition(("dilemma", m.BOTH)),
    ),
    Claim(
        "2",
        "Agents with higher δ both give and receive more cooperation.",
        *(
            _positive(
                f"Rise in cooperation {direction} from each personality to the next, at R = 4.1",
                partial(m.rise_with_personality, direction),
            )
            for direction in ("given", "received")
        ),
    ),
    Claim(
        "3a",
        "Defectors, conditional cooperators and cooperators follow one another in a cycle.",
        _positive(
            "Correlation of a type's share with the next type's 10 to 50 generations later, "
            "minus the reverse, at R = 4.1",
            m.cycle_order,
        ),
    ),
    Claim(
        "3b",
        "On the lattice the cycle is weaker, and defectors are fewer.",
        _positive(
            "Standard deviation over time of the defectors' share, well mixed minus lattice",
            partial(m.defectors_beyond_the_lattice, "std"),
        ),
        _positive("The same for its mean", partial(m.defectors_beyond_the_lattice, "mean")),
    ),
    Claim(
        "4a",
        "Mean δ rises with R above 4.",
        _positive("Slope of mean δ against R", m.slope_of_delta),
    ),
    Claim(
        "4b",
        "Conditional defectors do not take hold below R = 4.",
        Check("Their share at each R < 4", at_points("dilemma", CD, "R < 4"), below=0.05),
    ),
    Claim(
        "5a",
        "The replicator dynamics, the well-mixed population and the lattice agree.",
        _near_zero(
            "Cooperation minus the replicator's, at each point of the three games",
            0.1,
            *(partial(m.gap_to_replicator, study, "cooperation") for study in GAME_NAMES),
        ),
        _near_zero(
            "Mean δ minus the replicator's, at each R of the dilemma",
            0.1,
            partial(m.gap_to_replicator, "dilemma", "mean_delta"),
        ),
    ),
    Claim(
        "5b",
        "Cooperation and δ are slightly higher on the lattice.",
        Check(
            "Lattice minus well mixed, averaged over R > 4",
            m.lattice_surplus,
            above=0,
            below=0.1,
            surely=True,
        ),
    ),
    Claim(
        "6a",
        "In the Snowdrift game δ settles at δ_C, and cooperation is nearly full.",
        _near_zero("Mean δ minus δ_C at each 1 < R < 5", 0.02, m.distance_from_delta_c),
        Check("Cooperation there", at_points("snowdrift", "cooperation", "1 < R < 5"), above=0.95),
    ),
    Claim(
        "6b",
        "Those agents are unconditional cooperators, if only just.",
        Check("Their share at each 1 < R < 5", at_points("snowdrift", UC, "1 < R < 5"), above=0.5),
    ),
    Claim(
        "6c",
        "Under pure equilibria, conditional defectors take over and anti-coordinate.",
        Check("Their share", at_points("pure", CD, labels=PURE_RULES), above=0.9),
        Check(
            "Share of games with one cooperator and one defector",
            at_points("pure", _MISMATCHED, labels=PURE_RULES),
            above=0.9,
        ),
    ),
    Claim(
        "7a",
        "In the Stag Hunt unconditional cooperators take over.",
        Check("Their share at each T < 3", at_points("stag_hunt", UC, "T < 3"), above=0.9),
    ),
    Claim(
        "7b",
        "For 3 < T < 4 three personalities coexist.",
        *(
            Check(f"Share of {name}", at_points("stag_hunt", kind, _STAG_DILEMMA), above=0.01)
            for kind, name in (
                (UC, "unconditional cooperators at each such T"),
                (CC, "conditional cooperators"),
                (UD, "defectors"),
            )
        ),
    ),
    Claim(
        "7c",
        "Beyond T = 4 defectors win.",
        Check("Their share at each T > 4", at_points("stag_hunt", UD, "T > 4"), above=0.9),
    ),
    Claim(
        "8a",
        "In the dilemma bounded agents cooperate under Structured I, and not under Structured II.",
        Check(
            "Highest cooperation at R < 5 under I", partial(m.best_bounded, BOUNDED[0]), above=0.1
        ),
        Check("The same under II", partial(m.best_bounded, BOUNDED[1]), below=0.05),
    ),
    Claim(
        "8b",
        "Rational agents cooperate more than either kind of bounded agent, in all three games.",
        _positive(
            "Their lead over the better kind, averaged over a game's points",
            partial(m.advantage, averaged=True),
        ),
        Check("That lead at each point", partial(m.advantage, averaged=False), above=-0.02),
    ),
    Claim(
        "9a",
        "The results hold under linear fitness.",
        *_transition(("dilemma", [LINEAR]), ("variants", [MIXED_LINEAR])),
        _near_zero(
            "Linear minus exponential cooperation on the lattice, in the other two games",
            0.1,
            partial(m.linear_gap, "snowdrift"),
            partial(m.linear_gap, "stag_hunt"),
        ),
    ),
    Claim(
        "9b",
        "The dilemma's result holds under local mutation.",
        *_transition(("variants", [GAUSSIAN])),
    ),
    Claim(
        "9c",
        "It holds under payoff dominance and under risk dominance.",
        *_transition(("variants", PURE_RULES[1:])),
    ),
    Claim(
        "9d",
        "Small populations switch between selfish and cooperative spells.",
        Check(
            f"Time with cooperation under {m.LOW:g}, and time with it over {m.HIGH:g}, "
            "for N = 100 at R = 4.5",
            partial(m.time_in_spells, "small", "n_agents == 100", ["selfish", "cooperative"]),
            above=0.05,
        ),
        Check(
            f"Time with cooperation under {m.LOW:g} in the large population",
            partial(
                m.time_in_spells, "dilemma", f"R == 4.5 and label == '{WELL_MIXED}'", ["selfish"]
            ),
            below=0.05,
        ),
    ),
)

# A test of the test: without selection, the criteria of claim 1 must not be met.
CONTROL = Claim("control", "Claim 1 with selection off (β = 0).", *_transition(("control", m.BOTH)))
