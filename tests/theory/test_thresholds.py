import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import Game, Mix, RationalAgent, Trait
from rational_reciprocity.parameters import Parameters
from rational_reciprocity.theory.thresholds import thresholds_of

from .classes import (
    InequityAverse,
    Kantian,
    Matcher,
    Mimic,
    PromisingRescaled,
    Rescaled,
    Restated,
    Spiteful,
    Taxed,
)


class Scaled(RationalAgent):
    traits_only = True
    reach = Trait(1.0, 1.0, 2.0)

    def utility(self, own, other, delta):
        return super().utility(own, other, delta / self.reach)


class Wavering(RationalAgent):
    traits_only = True

    def utility(self, own, other, delta):
        return super().utility(own, other, 2 * min(delta, 1 - delta))


@pytest.mark.parametrize(
    ("agent_type", "expected"),
    [
        ("rational", (0.1, 0.2)),
        (Spiteful, (0.1, 0.2)),
        (Mimic, (0.1, 0.2)),
        (Restated, (0.1, 0.2)),
        (PromisingRescaled, (0.55, 0.6)),
        (Kantian, (0.5 / 4, 1 / 4.5)),  # (T − R)/(T − P) and (P − S)/(R − S)
        (InequityAverse, (0.1, None)),  # no guilt makes it cooperate with a defector
        (Mix(RationalAgent, Restated, Taxed), (0.1, 0.2)),
        (Mix(RationalAgent, InequityAverse), (0.1, None)),
        *((each, (None, None)) for each in ("bounded", Taxed, Rescaled, Matcher, Scaled, Wavering)),
        (Mix(RationalAgent, Rescaled), (None, None)),
    ],
)
def test_thresholds_are_those_of_the_class(agent_type, expected):
    found = thresholds_of(Parameters.create(agent_type=agent_type, R=4.5))
    assert found == pytest.approx(expected, abs=1e-9)


def test_a_threshold_that_moves_with_a_trait_is_known_once_that_is_fixed():
    parameters = Parameters.create(agent_type=Scaled, R=4.5)
    assert thresholds_of(parameters, {"reach": 1.5}) == pytest.approx((0.15, 0.3))


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.tuples(*[st.integers(-20, 20)] * 4))
def test_the_search_finds_the_papers_thresholds(payoffs):
    game = Game(*payoffs)
    found = thresholds_of(Parameters.create(agent_type=Restated, game=game))
    for ours, papers in zip(found, (game.delta_c, game.delta_d), strict=True):
        if papers not in (0, 1):
            is_inside = papers is not None and 0 < papers < 1
            assert ours == (pytest.approx(papers, abs=1e-9) if is_inside else None)
