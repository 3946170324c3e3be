"""The card of an agent in an Encounter: its options, and why it took the one that it did."""

import itertools

import networkx as nx
import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from examples.levine import Reciprocator
from rational_reciprocity import (
    BoundedAgent,
    ContinuousGame,
    Encounter,
    GroupGame,
    MatrixGame,
    Mix,
    RationalAgent,
    ReciprocityModel,
    SequentialGame,
)
from rational_reciprocity.server.explanations.inspector import inspect_seats

from ..encounters.conftest import PRESETS, Hunt, InequityAverse, Moralist, Spiteful, small
from .conftest import Desk


class Wage(SequentialGame):
    first = range(50)
    second = ("shirk", "work")

    def payoffs(self, first, second):
        works = second == "work"
        return 60 * works - first, first - 9 * works


class Guess(MatrixGame):
    actions = range(8)
    table = np.random.default_rng(3).integers(10, size=(8, 8))


class Effort(ContinuousGame):
    low, high = 3, 1

    def payoff(self, own, other):
        return 2 * np.log(own) - own * other / 2


class Stag(MatrixGame):
    actions = ("hare", "stag")
    table = ((3, 3), (0, 4))


def seated(game, deltas, agent_type=Spiteful, model_class=ReciprocityModel, **options):
    """A model with one game, in whose seats these δ sit."""
    options = {"structure": "well_mixed", "n_agents": len(deltas), "rng": 1} | options
    model = model_class(game, agent_type=agent_type, **options)
    model.deltas[model.last_round.games[0].seats[0]] = deltas
    model.play()
    return model


def card_of(model, seat):
    return inspect_seats(model, int(model.last_round.games[0].seats[0, seat]))


def column(card, name):
    return [row[name] for row in card["options"]["rows"]]


def numbers(card, name):
    return [float(text.replace("−", "-")) for text in column(card, name)]


def chosen(card):
    [row] = [row for row in card["options"]["rows"] if row["is_chosen"]]
    return row


def all_cards(model):
    return [inspect_seats(model, agent) for agent in range(model.parameters.n_agents)]


# Values that were worked out by hand


def test_a_leader_foresees_the_replies_and_a_follower_answers_the_move_that_was_made():
    model = seated("sequential_dilemma", [0, 0.15], R=4.5)
    leader = card_of(model, 0)
    assert column(leader, "reply") == ["defects", "cooperates"]
    assert numbers(leader, "feels") == [1, 4.5]
    follower = card_of(model, 1)
    assert (numbers(follower, "own"), numbers(follower, "other")) == ([5, 4.5], [0, 4.5])
    assert numbers(follower, "feels") == [4.25, 4.5]
    assert follower["notes"] == "Feels = 0.85 × what it gets + 0.15 × what the other gets."
    assert [row["role"] for row in follower["seats"]] == ["Leader", "Follower"]


@pytest.mark.parametrize(("delta", "tenths"), [(0.1, 0), (0, 1), (-0.25, 2), (-0.5, 3), (-1, 4)])
def test_a_selfish_leader_offers_the_least_that_is_accepted(delta, tenths):
    card = card_of(seated("ultimatum", [0, delta]), 0)
    assert chosen(card)["move"] == card["seats"][0]["did"] == f"offers {10 * tenths}% of the pie"
    assert float(chosen(card)["feels"]) == 5 - tenths / 2
    position = column(card, "is_chosen").index(True)
    assert column(card, "reply") == ["rejects"] * position + ["accepts"] * (5 - position)
    assert position > 0 or tenths == 0
    all_rows = card["options"]["all_rows"]
    assert [row["move"] for row in all_rows] == [f"offers {10 * n}% of the pie" for n in range(11)]


def test_a_tie_is_named_and_a_near_tie_gets_more_digits():
    tie = card_of(seated("trust", [0.3, 0.5]), 1)
    assert column(tie, "is_chosen") == [True, False]
    assert column(tie, "is_tied") == [False, True]
    assert "A tie goes to the less cooperative move." in tie["notes"]
    near = card_of(seated("trust", [0.3, 0.500001]), 1)
    assert column(near, "feels") == ["1.499997", "1.5"]
    assert "tie" not in near["notes"]


def test_a_follower_to_whom_nothing_was_sent_has_no_move():
    model = seated("trust", [0.2, 0.2])
    follower = card_of(model, 1)
    assert [row["did"] for row in follower["seats"]] == ["keeps the coin", "has no move"]
    assert "options" not in follower
    leader = card_of(model, 0)
    assert column(leader, "reply") == ["has no move", "keeps it all"]
    assert numbers(leader, "feels") == [0.8, 0.6]


def test_a_member_weighs_its_payoff_against_the_mean_of_the_others():
    card = card_of(seated("public_goods", [0, 0.13, 0.3, 0.35, 0.45]), 2)
    assert "2 out of 4 cooperated" in card["reason"]
    # Two contributions give each member 0.6 × 2.1, and three 0.6 × 3.31.
    assert numbers(card, "own") == [1.26, 0.986]
    assert numbers(card, "other") == [0.76, 1.486]
    assert numbers(card, "feels") == [1.11, 1.136]
    assert not any(row["is_host"] for row in card["seats"])


def test_a_continuous_player_has_some_actions_beside_the_chosen_one():
    card = card_of(seated("investment", [0.1, 0.3]), 0)
    assert column(card, "move") == [f"invests {x}" for x in (0, 1, 2, 2.84, 4)]
    x = np.array([0, 1, 2, 2.837, 4])
    y = 3.01322
    feelings = 0.9 * x * (y / 2 + 4 - x) + 0.1 * y * (x / 2 + 4 - y)
    assert numbers(card, "feels") == pytest.approx(feelings, rel=1e-3)


def test_a_player_who_mixes_has_chances_and_feels_alike_about_its_actions():
    # Each mixes so that the other is indifferent.
    model = seated("inspection", [0, 0])
    employer = card_of(model, 0)
    assert column(employer, "chance") == ["50%", "50%"]
    assert numbers(employer, "feels") == [1, 1]
    assert "works (75%) or shirks (25%)" in employer["reason"]
    assert "at random" in employer["reason"]
    assert column(card_of(model, 1), "chance") == ["25%", "75%"]


def test_a_lot_among_equilibria_is_told_and_the_one_that_was_played_is_shown():
    model = small(Stag, initial_delta=0, structure="well_mixed", equilibrium="random_pure")
    cards = all_cards(model)
    assert all("2 equilibria, and chance picked one" in card["reason"] for card in cards)
    shown = {(chosen(card)["move"], *numbers(card, "feels")) for card in cards}
    assert shown == {("plays hare", 3, 0), ("plays stag", 3, 4)}


def test_a_preference_of_the_users_is_asked():
    guilty = card_of(seated("trust", [0.6, 0.6], InequityAverse), 1)
    assert numbers(guilty, "feels") == [1.2, 1.5]
    assert "InequityAverse.utility" in guilty["notes"]
    # The follower's weight is (0.2 + 0.5 × 0.8) / 1.5.
    kind = card_of(seated("trust", [0.8, 0.2], Reciprocator), 0)
    assert numbers(kind, "feels") == [1, 1.8]
    assert numbers(card_of(seated("trust", [0.8, 0.2], Reciprocator), 1), "feels") == [3, 2.1]


@pytest.mark.parametrize(("assortment", "honest"), [(0, 0.25), (0.2, 0.2)])
def test_a_leader_who_cannot_see_expects_the_replies_of_the_population(assortment, honest):
    options = {"recognition": 0, "assortment": assortment, "structure": "well_mixed"}
    model = small("trust", n_agents=40, initial_delta=0.2, **options)
    model.deltas[:10] = 0.9
    model.play()
    leader = next(place for place in model.last_round.games[0].seats[:, 0] if place >= 10)
    card = inspect_seats(model, int(leader))
    assert column(card, "reply") == ["has no move", f"keeps it all ({1 - honest:.0%})"]
    assert numbers(card, "own") == pytest.approx([1, 1.5 * honest])
    assert numbers(card, "feels") == pytest.approx([0.8, 1.5 * honest + 0.6 * (1 - honest)])


def test_an_investor_who_cannot_see_expects_the_mean_investment():
    model = seated("investment", [0, 0.5], recognition=0)
    # With the mean m, they invest 2 + m / 4 and 2 + m / 2. So m = 3.2.
    card = card_of(model, 0)
    assert "invests 3.2 on average" in card["reason"]
    assert numbers(card, "feels") == [0, 4.6, 7.2, 7.84, 6.4]


# What holds in every game


@pytest.mark.parametrize("game", [*PRESETS, Wage, Guess, Effort, Hunt])
@pytest.mark.parametrize("agent_type", [Spiteful, Mix(RationalAgent, InequityAverse, Moralist)])
@pytest.mark.filterwarnings("ignore:.*had not settled")
def test_no_option_feels_better_than_the_chosen_one(game, agent_type):
    is_for_groups = game in ("public_goods", Hunt)
    if agent_type is not Spiteful and game in (Wage, "trust", "ultimatum", "inspection"):
        agent_type = Mix(RationalAgent, InequityAverse, Reciprocator)  # The roles' moves differ.
    can_be_unseen = not is_for_groups and Reciprocator not in getattr(agent_type, "classes", ())
    model = small(game, agent_type=agent_type, n_agents=16, recognition=0.5 if can_be_unseen else 1)
    for card in all_cards(model):
        [seat] = [row for row in card["seats"] if row["is_picked"]]
        if seat["did"] == "has no move":
            continue
        assert chosen(card)["move"] == seat["did"]
        if "did not settle" in card["reason"]:
            continue
        feelings = numbers(card, "feels")
        slack = 0.01 * np.ptp(feelings) + 0.01 if "approximate" in card["notes"] else 0
        assert feelings[column(card, "is_chosen").index(True)] >= max(feelings) - slack
        if "averages" not in card["notes"]:
            assert chosen(card)["own"] == seat["earned"].replace("-", "−")


def test_a_game_that_did_not_settle_says_so_and_the_others_do_not():
    class Contrary(GroupGame):
        def payoff(self, cooperates, others, size):
            return float(cooperates == others)

    class Rebel(RationalAgent):
        traits_only = True

        def utility(self, own, other, delta):
            return -own if delta > 0.5 else own

    with pytest.warns(UserWarning, match="had not settled"):
        model = small(Contrary, agent_type=Rebel, structure="well_mixed", group_size=2)
    assert 0 < model.last_round.n_unsettled < 18
    for pair in model.last_round.games[0].seats:
        has_one_rebel = (model.deltas[pair] > 0.5).sum() == 1
        assert ("did not settle" in inspect_seats(model, int(pair[0]))["reason"]) == has_one_rebel


# The game that was really played


def test_traits_and_parameters_that_changed_after_the_games_are_not_used():
    class Forgetful(ReciprocityModel):
        def play(self):
            self.update(multiplier=3)
            super().play()
            self.deltas[:] = 0
            self.update(multiplier=10)

    card = card_of(seated("trust", [0.3, 0.6], model_class=Forgetful), 1)
    assert card["title"] == "δ = 0.600."
    assert "Its traits have changed since" in card["text"]
    assert numbers(card, "feels") == [1.2, 1.5]


def test_a_preference_that_has_changed_since_the_game_is_not_shown():
    class Moody(RationalAgent):
        traits_only = True
        sign = 1

        def utility(self, own, other, delta):
            return self.sign * own

    model = seated("sequential_dilemma", [0, 0], Moody)
    Moody.sign = -1
    assert all("ends differently" in card["reason"] for card in all_cards(model))


def test_the_earnings_tell_of_costs_and_of_a_mean():
    class Costly(RationalAgent):
        traits_only = True

        def fitness_cost(self):
            return 0.25

    model = small("sequential_dilemma", agent_type=Costly, initial_delta=0, payoff_mode="mean")
    card = inspect_seats(model, 0)
    assert "earned 0.75 per game in this generation, after a cost of 0.25." in card["text"]
    assert chosen(card)["own"] == "1"


def test_painted_and_rewound_runs_show_their_own_games():
    desk = Desk(game="ultimatum", n_agents=16, initial_delta="uniform", rng=2)
    desk.run(3)
    before = [desk.do("pick", place)["picked"] for place in range(16)]
    desk.run(3)
    desk.do("paint", {"places": list(range(16)), "value": 0})
    assert desk.do("pick", 0)["picked"]["seats"][0]["did"] == "offers 10% of the pie"
    desk.arrive("rewind", 3)
    assert [desk.do("pick", place)["picked"] for place in range(16)] == before


# Those who cannot be asked


class Whimsical(RationalAgent):
    def utility(self, own, other, delta):
        return own + self.random.random() * other


@pytest.mark.parametrize("agent_type", [Spiteful, Whimsical, Mix(Whimsical, RationalAgent)])
def test_clicks_do_not_change_the_history(agent_type):
    watched, alone = (small("ultimatum", agent_type=agent_type, n_agents=9) for _ in range(2))
    for _ in range(3):
        all_cards(watched)
        watched.step()
        alone.step()
    assert_frame_equal(*(run.datacollector.get_model_vars_dataframe() for run in (watched, alone)))


def test_only_those_who_need_a_class_that_cannot_be_asked_go_unexplained():
    model = small("sequential_dilemma", agent_type=Mix(Whimsical, RationalAgent))
    for card in all_cards(model):
        leader, follower = card["seats"]
        needed = [leader, follower] if leader["is_picked"] else [follower]
        needs_whim = any("Whimsical" in row["who"] for row in needed)
        assert ("Whimsical does not say traits_only" in card["reason"]) == needs_whim
        assert ("options" in card) != needs_whim


def test_an_error_in_a_users_class_leaves_the_seats_and_the_run():
    faults = []

    class Fragile(RationalAgent):
        traits_only = True

        def utility(self, own, other, delta):
            if faults:
                raise faults.pop()
            return own

    desk = Desk(game="sequential_dilemma", agent_type=Fragile, n_agents=9)
    faults.append(KeyError("mood"))
    card = desk.do("pick", 0)["picked"]
    assert "KeyError: 'mood'" in card["reason"]
    assert len(card["seats"]) == 2
    desk.do("advance", 1)


def test_a_game_with_its_own_play_and_a_bounded_agent_get_one_sentence():
    class Raffle(Encounter):
        def play(self, players, rng):
            return rng.random(players.shape), rng.random(players.shape)

    card = inspect_seats(small(Raffle), 0)
    assert card["reason"].startswith("Raffle has a play of its own")
    assert len(card["seats"]) == 2
    for card in all_cards(small(Hunt, agent_type=Mix(RationalAgent, BoundedAgent))):
        assert ("It is bounded" in card["reason"]) == card["title"].startswith("Bounded")


# Who the others are


def test_a_copy_is_called_one():
    card = inspect_seats(small("investment", structure="well_mixed", assortment=1), 0)
    assert [row["who"] for row in card["seats"] if not row["is_picked"]] == ["a copy of itself"]


def test_a_group_on_a_network_names_its_members_and_marks_its_host():
    graph = nx.relabel_nodes(nx.karate_club_graph(), "n{}".format)
    model = ReciprocityModel("public_goods", structure=graph, initial_delta="uniform", rng=1)
    for node, card in zip(graph, all_cards(model), strict=True):
        assert card["title"].startswith(f"At node “{node}”: δ")
        members = [row["who"].partition(":")[0] for row in card["seats"]]
        [host] = itertools.compress(members, [row["is_host"] for row in card["seats"]])
        assert node in members
        assert set(members) <= {host, *graph[host]}
        assert len(members) + card["more"] == graph.degree[host] + 1


def test_the_papers_game_names_both_nodes_and_shortens_a_long_name():
    desk = Desk(structure=nx.Graph([("<b>Ada</b>", "x" * 500 + "7")]))
    card = desk.do("pick", 0)["picked"]
    assert card["title"].startswith("A: node “<b>Ada</b>”, unconditional defector")
    assert f"Its partner B (node “{'x' * 12}…{'x' * 10}7”) has δ" in card["text"]


def test_the_card_says_how_many_options_it_leaves_out_of_very_many():
    class Finer(Wage):
        first = range(60)

    card = card_of(seated(Finer, [0, 0.3]), 0)
    assert card["options"]["all_rows"] is None
    assert "Left out: 55 of its 60 options." in card["notes"]


def test_a_games_own_words_for_its_moves_are_kept():
    class Worded(Stag):
        def describe(self, seat, level):
            return "hunts: a stag" if level else "hunts: a hare"

    assert column(card_of(seated(Worded, [0, 0]), 0), "move") == ["hunts: a hare", "hunts: a stag"]


def test_a_class_with_a_fixed_delta_is_explained():
    class Saint(RationalAgent):
        delta = 1.0

    model = ReciprocityModel("trust", agent_type=Saint, structure="well_mixed", n_agents=2, rng=1)
    assert numbers(card_of(model, 1), "feels") == [0, 1.5]
