"""A choice that cannot be played is refused with a fix that a visitor can carry out."""

import networkx as nx
import pytest

from examples.spite import Spiteful
from rational_reciprocity import BoundedAgent, Mix, OutcomeAgent, RationalAgent
from rational_reciprocity.files.loading import load_class

from ..encounters.conftest import Hunt
from .classes import Grump, Mimic
from .conftest import Desk
from .harness import ROOT

Reciprocator = load_class("examples/levine.py:Reciprocator", ROOT)
RockPaperScissors = load_class("examples/rock_paper_scissors.py:RockPaperScissors", ROOT)


class Regretful(OutcomeAgent):
    """Knows only the moves of the paper's game."""

    def value(self, outcome):
        return outcome.payoff - 0.1 * outcome.payoff_if("D", outcome.other_action)


def refusal(desk, action, value):
    """The message, after a check that the run has stayed as it was."""
    desk.run(2)
    model = desk.model
    before = desk.do("csv", link=True)
    reply = desk.ask(action, value)
    after = desk.do("csv", link=True)
    assert desk.model is model
    assert (after["file"], after["links"]) == (before["file"], before["links"])
    assert not reply.get("way_back")
    return reply["message"]


@pytest.mark.parametrize(
    ("agents", "named"),
    [
        (Mimic, "Mimic"),
        (Grump, "Grump"),
        (Regretful, "Regretful"),
        ("bounded", "Bounded agents"),
        (Mix(RationalAgent, BoundedAgent), "RationalAgent + BoundedAgent"),
    ],
)
def test_a_game_that_the_agents_cannot_play(agents, named):
    desk = Desk(agent_type=agents, n_agents=36)
    message = refusal(desk, "set", {"game": "trust"})
    assert message.startswith(f"{named} cannot play Trust. ")
    assert message.endswith("Choose Rational under “Agents” first.")
    assert "subclass" not in message
    desk.do("set", {"agent_type": "rational"})
    desk.do("set", {"game": "trust"})


def test_a_scenario_that_the_class_cannot_play():
    desk = Desk(agent_type=Mimic, n_agents=36)
    message = refusal(desk, "scenario", "trust")
    assert message.startswith("Mimic cannot play Trust. ")
    assert message.endswith("Choose Rational under “Agents” first.")
    desk.do("set", {"agent_type": "rational"})
    assert desk.do("scenario", "trust")["state"]["values"]["game"] == "trust"


def test_agents_that_cannot_play_the_game():
    desk = Desk(game="trust", n_agents=36)
    message = refusal(desk, "set", {"agent_type": "bounded"})
    assert message.startswith("Bounded agents cannot play Trust. ")
    assert message.endswith("Choose Prisoner's Dilemma under “Game” first.")
    desk.do("set", {"game": "prisoners_dilemma"})
    desk.do("set", {"agent_type": "bounded"})


def test_a_class_that_cannot_play_the_papers_game_is_sent_to_one_that_it_can():
    desk = Desk(agent_type=Reciprocator, game="trust", n_agents=36)
    assert refusal(desk, "scenario", "tragedy").startswith("Reciprocator cannot play Prisoner's")
    desk.do("set", {"agent_type": "rational"})
    desk.do("set", {"game": "snowdrift"})
    message = refusal(desk, "set", {"agent_type": "own"})
    assert message.endswith("Choose Sequential dilemma under “Game” first.")
    desk.do("set", {"game": "sequential_dilemma"})
    desk.do("set", {"agent_type": "own"})


def test_recognition_below_1_for_a_class_that_reads_its_opponent():
    desk, untouched = (
        Desk(agent_type=Reciprocator, game="trust", n_agents=36, mutation_rate=0.2)
        for _ in range(2)
    )
    assert "Reciprocator.value reads" in refusal(desk, "set", {"recognition": "0.5"})
    desk.run(3)
    untouched.run(5)
    assert desk.table().equals(untouched.table())


@pytest.mark.parametrize(("game", "n_rules"), [("stag_hunt", 4), ("optional_dilemma", 3)])
def test_every_rule_in_the_menu_is_accepted(game, n_rules):
    desk = Desk(game=game, n_agents=9)
    controls = desk.do("look")["state"]["controls"]
    menu = next(control for control in controls if control["name"] == "equilibrium")
    assert len(menu["options"]) == n_rules
    for option in menu["options"]:
        desk.do("set", {"equilibrium": option["value"]})


@pytest.mark.parametrize(
    ("link", "opening"),
    [
        ("?v=1&game=poker&bet=3&seed=2", "This link is for the game 'poker'"),
        ("?bet=3&Game=poker", "This link is for the game 'poker'"),
        ("?v=2&game=own&seed=2&run.generation=5&view.speed=3", "This link is for someone's own"),
    ],
)
def test_a_link_to_an_unknown_game_says_so_and_plays_no_other(link, opening):
    desk = Desk(n_agents=36)
    model = desk.model
    reply = desk.ask("open", link)
    assert reply["message"].startswith(opening)
    assert reply["unknown_game"]
    assert not reply.keys() & {"view", "replay"}
    assert desk.model is model


def test_a_link_from_a_lab_with_its_own_game_opens_only_in_such_a_lab():
    link = Desk(game=RockPaperScissors, n_agents=36).do("look", link=True)["links"]["shown"]
    assert Desk().ask("open", link)["unknown_game"]
    for query in link, "v=1&n_agents=36&seed=1":
        desk = Desk(game=RockPaperScissors)
        desk.do("open", query)
        assert (desk.model.parameters.game, desk.model.n_agents) == (RockPaperScissors, 36)


@pytest.mark.parametrize(
    ("own", "lacking"),
    [({"structure": nx.path_graph(9)}, "own network"), ({"agent_type": Spiteful}, "own class")],
)
def test_a_link_says_so_in_a_lab_that_lacks_its_network_or_class(own, lacking):
    link = Desk(**own).do("look", link=True)["links"]["shown"]
    assert lacking in Desk(n_agents=16).ask("open", link)["message"]
    at_home = Desk(**own)
    assert at_home.do("open", link, link=True)["links"]["shown"] == link


def test_a_link_to_one_own_game_does_not_open_another():
    class Barn(Hunt):
        pass

    link = Desk(game=Hunt, n_agents=16).do("look", link=True)["links"]["shown"]
    reply = Desk(game=Barn, n_agents=16).ask("open", link)
    assert reply["unknown_game"]
    assert "own game 'Hunt'" in reply["message"]
    for at_home in link, link.replace("own.Hunt", "own"), link.replace("game=own.Hunt&", ""):
        assert Desk(game=Hunt).do("open", at_home, link=True)["links"]["shown"] == link
