"""Selection gradients and singular points, against closed forms."""

import numpy as np
import pytest

from examples.classics.models import Cournot, Instinctive, Moralist, Optimist
from rational_reciprocity import (
    ContinuousGame,
    MatrixGame,
    OutcomeAgent,
    Parameter,
    RationalAgent,
    SequentialGame,
    Trait,
)
from rational_reciprocity.theory import selection_gradient, singular_points

from .classes import Spiteful

pytestmark = pytest.mark.filterwarnings("error")
STABLE = "continuously stable"


class Idle(SequentialGame):
    """Nothing depends on δ."""

    first = second = ("left", "right")

    def payoffs(self, first, second):
        return 2, 2


def game_paying(payoff):
    class Paying(ContinuousGame):
        low, high = 0, 1

        def payoff(self, own, other):
            return payoff(own, other)

    return Paying


def earning(fitness, low=0.0, high=1.0):
    """The keywords under which the log of an agent's fitness is this function of its δ, plus 2."""

    class Earner(RationalAgent):
        traits_only = True
        delta = Trait(low, low, high)

        def fitness_cost(self):
            return -fitness(self.delta)

    return {"game": Idle, "agent_type": Earner, "beta": 1}


def assert_rows(table, *expected):
    """A row is a δ or two ends, the kind, and whether it attracts and is uninvadable."""
    assert table["kind"].tolist() == [row[1] for row in expected]
    for row, (where, _, attracts, uninvadable) in zip(table.itertuples(), expected, strict=True):
        if isinstance(where, tuple):
            assert np.isnan(row.delta)
            assert (row.low, row.high) == pytest.approx(where, abs=1e-4)
        else:
            assert row.low == row.high == row.delta == pytest.approx(where, abs=1e-4)
        assert (row.attracts, row.uninvadable) == (attracts, uninvadable)


def investment_slope(delta, k=0.5):
    """From differentiating the two first-order conditions of the game, where no bound binds."""
    reaction = k / (2 * (1 - delta))
    action = 2 / (1 - reaction)
    own_change = action * reaction / (1 - delta) / (1 - reaction**2)
    return (k * action + 4 - 2 * action + k * action * reaction) * own_change


# The gradient


@pytest.mark.parametrize("beta", [1e-5, 1, 200])
def test_the_gradient_in_investment_from_end_to_end(beta):
    deltas = np.array([0, 1e-7, 1e-3, 0.1, 0.25, 0.4, 0.499])
    slopes = selection_gradient("investment", deltas, beta=beta)
    assert slopes / beta == pytest.approx(investment_slope(deltas), rel=1e-3, abs=1e-4)
    assert selection_gradient("investment", [[0.501, 0.999, 1]], beta=beta).tolist() == [[0, 0, 0]]


def test_linear_fitness_divides_the_slope_by_the_payoff():
    slope = selection_gradient("investment", 0, fitness="linear")
    assert isinstance(slope, float)
    assert slope == pytest.approx(investment_slope(0) / (8 / 3) ** 2, rel=1e-4)


class Dressed(RationalAgent):
    traits_only = True
    hat = Trait("uniform", -2, 2)
    fixed = Parameter(0.3)

    def fitness_cost(self):
        return (self.delta - self.fixed) ** 2 + self.delta * self.hat


def test_a_dict_gets_a_slope_for_each_trait():
    slopes = selection_gradient(Idle, {"delta": [0.5, 1], "hat": 2}, agent_type=Dressed, beta=1)
    assert slopes == {"delta": pytest.approx([-2.4, -3.4]), "hat": pytest.approx([-0.5, -1])}


@pytest.mark.parametrize(
    ("fitness", "slope"),
    [
        (lambda delta: -abs(delta - 0.5), 0),
        (lambda delta: max(delta, 3 * delta - 1), 3),
        (lambda delta: min(delta, 0.5), 0),
        (lambda delta: float(delta > 0.5), np.inf),
        (lambda delta: float(delta < 0.5), -np.inf),
        (lambda delta: delta - (delta > 0.5), 0),
    ],
)
def test_at_a_kink_or_jump_only_mutants_that_gain_count(fitness, slope):
    with pytest.warns(UserWarning, match="kink or a jump at δ = 0.5") as caught:
        slopes = selection_gradient(resident=[0.4999, 0.5, 0.5001], **earning(fitness))
    assert slopes[1] == pytest.approx(slope)
    assert np.isfinite(slopes[[0, 2]]).all()
    assert [warning.filename for warning in caught] == [__file__]


# Points


@pytest.mark.parametrize(
    ("keywords", "delta"),
    [
        ({}, 0.25),
        ({"spillover": 0.3}, 0.15),
        ({"recognition": 0.5}, 0.130388),
        ({"recognition": 0, "assortment": 0.25}, 0.2),
        ({"assortment": 0.25}, 0.370564),
        ({"assortment": 0.25, "beta": 1e-5}, 0.370564),
        ({"assortment": 0.25, "fitness": "linear"}, 0.370564),
    ],
)
def test_altruism_in_investment(keywords, delta):
    bound_binds = 1 - keywords.get("spillover", 0.5)
    table = singular_points("investment", **keywords)
    assert_rows(table, (delta, STABLE, True, True), ((bound_binds, 1), "neutral", False, False))


def test_no_point_is_invented_where_the_bound_binds():
    assert_rows(singular_points("investment", spillover=0.8), ((0.2, 1), "neutral", True, False))


@pytest.mark.parametrize("agent_type", ["rational", Optimist])
def test_unseen_preferences_become_selfish(agent_type):
    table = singular_points("investment", agent_type=agent_type, recognition=0)
    assert_rows(table[:1], (0, "boundary", True, True))


def test_unseen_morality_equals_the_assortment():
    table = singular_points("investment", agent_type=Moralist, recognition=0, assortment=0.25)
    assert_rows(table, (0.25, STABLE, True, True))


def test_among_unseen_residents_who_mix_the_slope_is_infinite():
    class Snowdrift(MatrixGame):
        actions = ("D", "C")
        table = ((0, 5), (1, 3))

    # Altruists cooperate more often than pays, and any less altruistic mutant always defects.
    with pytest.warns(UserWarning, match="kink or a jump"):
        assert selection_gradient(Snowdrift, 0.3, recognition=0) == -np.inf
    table = singular_points(Snowdrift, recognition=0, fitness="linear")
    assert_rows(table, (0, "boundary", True, True), ((0.5, 1), "neutral", False, False))


def test_optimism():
    assert_rows(singular_points("investment", agent_type=Optimist), (4 / 11, STABLE, True, True))


@pytest.mark.slow
def test_spite_in_cournot_and_one_warning_of_unsettled_play():
    with pytest.warns(UserWarning, match="not settled") as caught:  # Replies cycle at δ = 3/4.
        table = singular_points(Cournot, agent_type=Spiteful)
    assert len(caught) == 1
    assert "0.25" not in str(caught[0].message)  # Play does settle around that point.
    assert_rows(table[:1], (-0.25, STABLE, True, True))


def test_the_warning_names_the_rows_that_rest_on_unsettled_play():
    # Above δ = 3/4, replies that all make at once swing from one end of the range to the other.
    with pytest.warns(UserWarning, match=r"Do not trust what is listed for δ = .*0\.75 to 1\."):
        singular_points("investment", spillover=-0.5, recognition=0)


def test_the_gradient_warns_once_of_unsettled_play():
    with pytest.warns(UserWarning) as caught:  # noqa: PT030
        selection_gradient("investment", [0.749, 0.7495], spillover=-0.5)
    assert sum("not settled" in str(warning.message) for warning in caught) == 1


def test_the_continuous_snowdrift_branches():
    game = game_paying(lambda x, y: 6 * (x + y) - 1.4 * (x + y) ** 2 - 4.56 * x + 1.6 * x**2)
    assert_rows(
        singular_points(game, agent_type=Instinctive), (0.6, "branching point", True, False)
    )


@pytest.mark.parametrize(
    ("curvature", "cross", "kind"),
    [
        (-1, 0.5, STABLE),
        (1, -2, "branching point"),
        (1, 1, "repeller"),
        (-1, 2, "Garden of Eden"),
        (0, -1, STABLE),  # Every mutant ties with the singular resident.
    ],
)
def test_the_textbook_kinds(curvature, cross, kind):
    game = game_paying(
        lambda x, y: (x - 0.437) * (curvature * (x - 0.437) / 2 + cross * (y - 0.437))
    )
    attracts = curvature + cross < 0
    point = (0.437, kind, attracts, curvature <= 0)
    # Against the resident 0, the mutant 1 earns 0.063 × curvature − 0.437 × cross more.
    ends = [(end, "boundary", True, True) for end in (0, 1)]
    expected = [point] if attracts else [ends[0], point, ends[1]]
    assert_rows(singular_points(game, agent_type=Instinctive), *expected)


def test_a_local_peak_is_continuously_stable_but_can_be_invaded():
    table = singular_points(**earning(lambda x: x**3 / 3 - 0.35 * x**2 + 0.1 * x))
    expected = [(0.2, STABLE, True, False), (0.5, "repeller", False, False)]
    assert_rows(table, *expected, (1, "boundary", True, True))


@pytest.mark.parametrize("middle", [0.004, 0.4337])
def test_two_close_roots(middle):
    table = singular_points(**earning(lambda x: 100 * ((x - middle) ** 3 / 3 - 1e-3**2 * x)))
    assert table["delta"].tolist() == pytest.approx([middle - 1e-3, middle + 1e-3, 1], abs=1e-4)
    assert table["attracts"].tolist() == [True, False, True]


def test_a_weak_slope_under_a_sharp_peak_is_not_taken_for_jumps():
    game = game_paying(lambda x, y: -((x - y) ** 2) - 0.01 * (x - 0.437) ** 2)
    assert_rows(singular_points(game, agent_type=Instinctive), (0.437, STABLE, True, True))


def test_a_slope_that_only_touches_zero_gives_no_point():
    table = singular_points(**earning(lambda x: (x - 0.4) ** 3))
    assert_rows(table, (1, "boundary", True, True))


def test_a_root_at_an_end_is_a_boundary_only_if_selection_leads_there():
    assert_rows(singular_points(**earning(lambda x: -(x**2))), (0, "boundary", True, True))
    assert_rows(singular_points(**earning(lambda x: x**2)), (1, "boundary", True, True))


@pytest.mark.parametrize(
    "fitness",
    [
        lambda x: -abs(x - 1 / 3),
        lambda x: -np.log(abs(x - 1 / 3)),
        lambda x: -np.sqrt(abs(x - 1 / 3)),
        lambda x: x if x < 1 / 3 else -x,
    ],
)
def test_a_change_of_sign_at_a_kink_pole_or_jump_is_one_point(fitness):
    table = singular_points(**earning(fitness))
    assert table["delta"].tolist() == pytest.approx([1 / 3], abs=1e-4)
    assert table["kind"].tolist() == [STABLE]


def test_only_a_jump_against_selection_is_a_threshold():
    table = singular_points(**earning(lambda x: (x > 0.456) - x))
    assert_rows(table, (0, "boundary", True, False), (0.456, "threshold", False, True))
    assert_rows(singular_points(**earning(lambda x: (x < 0.456) - x)), (0, "boundary", True, True))


@pytest.mark.parametrize(("low", "high", "peak"), [(-50, 150, 12.3456), (0, 1e-3, 4e-4)])
def test_a_range_of_ones_own(low, high, peak):
    table = singular_points(**earning(lambda x: -(((x - peak) / (high - low)) ** 2), low, high))
    assert_rows(table, (peak, STABLE, True, True))
    assert table["delta"][0] == pytest.approx(peak, rel=1e-4)


@pytest.mark.parametrize(("offset", "scale"), [(1e5, 1), (0, 1e-6), (0, 1e6)])
def test_the_units_of_payoffs_do_not_matter(offset, scale):
    table = singular_points(**earning(lambda x: offset + scale * (x - 0.321) ** 2))
    assert table["kind"].tolist() == ["boundary", "repeller", "boundary"]
    assert table["delta"].tolist() == pytest.approx([0, 0.321, 1], abs=1e-4)


def test_other_traits_are_fixed_and_a_parameter_may_have_that_name():
    table = singular_points(Idle, agent_type=Dressed, fixed={"hat": -0.2})
    assert_rows(table, (0.4, STABLE, True, True))

    class Bareheaded(Dressed):
        hat = 0.0

    assert_rows(singular_points(Idle, agent_type=Bareheaded, fixed=0.7), (0.7, STABLE, True, True))


# Stretches


@pytest.mark.parametrize("R", [4.01, 4.5])
def test_the_dilemma_is_neutral_outside_its_two_thresholds(R):
    table = singular_points("prisoners_dilemma", R=R)
    assert_rows(
        table, ((0, (5 - R) / 5), "neutral", True, True), ((0.2, 1), "neutral", False, False)
    )


def test_an_end_that_holds_beside_a_neutral_stretch_is_a_boundary():
    # A selfish follower is offered a tenth, and one who cares at all is offered nothing.
    end, beside, _ = singular_points("ultimatum").itertuples()
    assert (end.delta, end.kind, end.attracts, end.uninvadable) == (0, "boundary", False, True)
    assert (beside.kind, beside.low) == ("neutral", 0)


def test_a_jump_divides_neutral_stretches():
    table = singular_points(**earning(lambda x: float(x > 0.456)))
    assert_rows(table, ((0, 0.456), "neutral", False, False), ((0.456, 1), "neutral", False, True))


def test_without_selection_all_is_neutral():
    assert_rows(singular_points("investment", beta=0), ((0, 1), "neutral", False, True))


def test_a_reward_for_conforming_holds_a_whole_stretch():
    game = game_paying(lambda x, y: -abs(x - y) - 2 * (x - 0.5) ** 2)
    table = singular_points(game, agent_type=Instinctive)
    assert table["kind"].tolist() == ["stable stretch"]
    assert (table["low"][0], table["high"][0]) == pytest.approx((0.25, 0.75), abs=1e-4)


# Warnings and refusals


@pytest.mark.parametrize(
    "keywords",
    [
        {"game": "investment", "beta": 1e-12},
        {"game": "investment", "beta": 1e-20},
        earning(lambda x: x + 0.01 * np.sin(1e9 * x**2)),
    ],
)
def test_noise_gets_one_warning_and_no_point(keywords):
    with pytest.warns(UserWarning, match="too noisy") as caught:
        table = singular_points(**keywords)
    assert [warning.filename for warning in caught] == [__file__]
    assert set(table["kind"]) == {"unclear"}
    with pytest.warns(UserWarning, match="too noisy") as caught:
        selection_gradient(resident=[0.1, 0.2, 0.3], **keywords)
    assert len(caught) == 1


class Saint(RationalAgent):
    traits_only = True
    delta = 1.0


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"agent_type": "bounded"}, "Bounded agents have no δ"),
        ({"agent_type": Saint}, "holds it at 1"),
        ({"agent_type": Dressed}, "hat starts at random"),
        ({"mutation_rate": 0.1}, "no meaning"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(ValueError, match=message):
        singular_points("snowdrift", **keywords)
    with pytest.raises(ValueError, match=message):
        selection_gradient("snowdrift", 1, **keywords)


def test_bad_residents_and_fixed_traits_are_refused():
    with pytest.raises(ValueError, match="from 0 to 1, not 2"):
        selection_gradient("trust", 2)
    with pytest.raises(ValueError, match="10,001 values"):
        selection_gradient("trust", np.zeros(10_001))
    with pytest.raises(ValueError, match="cannot be fixed"):
        singular_points("trust", fixed={"delta": 0})


def test_a_shallow_peak_beside_a_repeller_is_no_branching_point():
    class Burdened(OutcomeAgent):
        def value(self, outcome):
            return outcome.payoff

        def fitness_cost(self):
            return (self.delta - 0.3123) ** 3 / 3 - 1e-6 * self.delta

    table = singular_points("trust", agent_type=Burdened)
    assert table.kind.tolist() == ["boundary", "repeller", STABLE]
    assert table.delta.tolist() == pytest.approx([0, 0.3113, 0.3133], abs=1e-4)


def test_a_keyword_of_a_related_function_is_refused_with_its_place():
    with pytest.raises(ValueError, match="For another share, call invasion_fitness"):
        singular_points("investment", share=0.1)
    with pytest.raises(ValueError, match=r"delta is no parameter.*as fixed to singular_points"):
        singular_points("investment", delta=0.1)
    with pytest.raises(ValueError, match=r"fixed is no parameter.*as the resident"):
        selection_gradient("investment", 0.1, fixed={"mask": 1})
