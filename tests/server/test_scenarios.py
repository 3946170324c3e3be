"""What the page promises a visitor will happen, happens."""

import pytest

from rational_reciprocity.server.scenarios import SCENARIOS

from .conftest import Desk


@pytest.mark.parametrize(
    ("name", "holds"),
    [
        ("tragedy", lambda data: data.cooperation.max() < 0.02),
        ("reciprocity", lambda data: data.cooperation[500:].min() > 0.8),
        ("cycles", lambda data: (data.cooperation.cummax() - data.cooperation).max() > 0.3),
        ("snowdrift", lambda data: 0.48 < data.mean_delta[500:].mean() < 0.5),
        ("stag_hunt", lambda data: data.unconditional_cooperators[100:].min() > 9_000),
        ("bounded", lambda data: data.cooperation[200:].max() < 0.02),
        ("public_goods", lambda data: data.cooperation[0] == 0 < 0.9 < data.cooperation[500]),
        ("trust", lambda data: 0.25 < data.leader_plays_send[500:].mean() < 0.35),
    ],
)
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_each_scenario_shows_what_its_story_says(name, holds, seed):
    desk = Desk(rng=seed)
    assert desk.do("scenario", name)["state"]["scenario"] == name
    desk.run(1_000)
    assert holds(desk.table())


@pytest.mark.parametrize("seed", range(5))
def test_travellers_claim_much_until_the_bonus_is_large(seed):
    desk = Desk(rng=seed)
    desk.do("scenario", "travellers")
    five_seconds = 5 * SCENARIOS["travellers"].speed
    desk.run(five_seconds)
    desk.do("set", {"bonus": "3"})
    desk.run(five_seconds)
    claims = desk.table().mean_move
    assert claims[0] == 2
    assert claims.iloc[-1] < 2.5 < 5 < claims[five_seconds - 1]


@pytest.mark.parametrize("seed", range(5))
def test_altruism_fades_when_it_cannot_be_seen(seed):
    desk = Desk(rng=seed)
    desk.do("scenario", "unseen")
    five_seconds = 5 * SCENARIOS["unseen"].speed
    desk.run(five_seconds)
    desk.do("set", {"recognition": "0"})
    desk.run(five_seconds)
    deltas = desk.table().mean_delta
    assert deltas[five_seconds] == pytest.approx(0.25, abs=0.05)  # half the spillover
    assert deltas.iloc[-1] < 0.1


def test_public_goods_collapse_without_synergy():
    desk = Desk(rng=1)
    desk.do("scenario", "public_goods")
    desk.run(300)
    desk.do("set", {"synergy": "1"})
    desk.run(1_000)
    cooperation = desk.table().cooperation
    assert cooperation[1_300] < 0.05 < 0.9 < cooperation[299]


@pytest.mark.parametrize("seed", range(10))
def test_cooperation_takes_over_within_ten_seconds_of_play(seed):
    desk = Desk(rng=seed)
    desk.run(10 * SCENARIOS["reciprocity"].speed)
    assert desk.model.cooperation > 0.75
