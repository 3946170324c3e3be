"""Other rules, timings and assortment in the lab, and the scenario of spatial chaos."""

import json

import numpy as np
import pytest

from rational_reciprocity import Mix, RationalAgent, ReciprocityModel, replicator
from rational_reciprocity.files.changes import read_agents

from .classes import Grump, Mimic
from .conftest import Desk, caught_up
from .test_earnings import assert_agrees_with_a_plain_loop, varied

DEFECTORS = {0: 1, 1: 9, 2: 25, 3: 41, 10: 257, 50: 6_649, 200: 5_977}
SMALL = {"n_agents": 36, "mutation_rate": 0.1, "structure": "well_mixed"}


def defectors(model):
    return np.flatnonzero(model.traits["cooperates"] == 0).tolist()


def model_of_script(desk):
    exec(desk.do("script")["script"], names := {})
    return names["model"]


def link_of(desk):
    return desk.do("look", link=True)["links"]["shown"]


@pytest.fixture
def chaos():
    desk = Desk(rng=7)
    assert desk.do("scenario", "chaos")["state"]["scenario"] == "chaos"
    return desk


def test_chaos_has_the_exact_counts_also_after_a_reset(chaos):
    for _ in range(2):
        assert defectors(chaos.model) == [49 * 99 + 49]
        chaos.run(200)
        counts = chaos.table().unconditional_defectors
        assert counts[list(DEFECTORS)].to_dict() == DEFECTORS
        assert chaos.do("reset")["state"]["scenario"] == "chaos"


def test_chaos_comes_back_by_rewinding_from_a_link_and_as_python(chaos):
    chaos.run(50)
    for generation in (50, 10, 0):
        assert chaos.arrive("rewind", generation)["message"] == ""
        reply = (other := Desk()).arrive("open", link_of(chaos))
        assert (reply["message"], reply["state"]["scenario"]) == ("", "chaos")
        models = chaos.model, other.model, model_of_script(chaos)
        assert [len(defectors(model)) for model in models] == [DEFECTORS[generation]] * 3


def test_the_recipe_in_the_csv_holds_the_one_defector(chaos):
    row = chaos.table().iloc[0]
    model = ReciprocityModel(**json.loads(row["recipe.start"])["parameters"])
    for change in json.loads(row["recipe.changes"]):
        model.traits[change["paint"]][read_agents(change["agents"])] = change["value"]
    model.play()
    model.run(10)
    assert len(defectors(model)) == DEFECTORS[10]


def test_asynchronous_updating_breaks_the_symmetry(chaos):
    for timing, is_symmetric in [("synchronous", True), ("asynchronous", False)]:
        chaos.do("set", {"updating": timing})
        chaos.run(10)
        picture = chaos.model.traits["cooperates"].reshape(99, 99)
        assert np.array_equal(picture, np.rot90(picture)) == is_symmetric


def test_the_one_defector_stays_through_other_settings_but_not_other_scenarios(chaos):
    for name, text, centre in [("T", "1.7", 4_900), ("height", "4", 247), ("width", "7", 17)]:
        chaos.do("set", {name: text})
        assert defectors(chaos.model) == [centre]
    assert caught_up(chaos)["now"]["cooperation"] == round(27 / 28, 4)
    assert "initial_actions" in chaos.do("set", {"agent_type": "rational"})["state"]["unused"]
    assert chaos.do("scenario", "bounded")["state"]["scenario"] == "bounded"
    assert 4_700 < len(defectors(chaos.model)) < 5_300


@pytest.mark.parametrize("agent_type", ["rational", "bounded", Mix(RationalAgent, Mimic)], ids=str)
def test_changes_of_the_three_come_back_from_a_link_and_as_python(agent_type):
    desk = Desk(agent_type=agent_type, **SMALL)
    changes = {"assortment": 0.4, "update_rule": "fermi", "updating": "asynchronous"}
    for name, value in changes.items():
        desk.run(5)
        desk.do("set", {name: str(value)})
    desk.run(5)
    table = desk.table()
    assert table.loc[20, list(changes)].to_dict() == changes
    assert table.loc[4, list(changes)].tolist() == [0, "proportional", "synchronous"]
    other = Desk(agent_type=agent_type)
    assert other.arrive("open", link_of(desk))["message"] == ""
    for model in (other.model, model_of_script(desk)):
        assert list(model.payoffs) == list(desk.model.payoffs)


def test_the_released_columns_keep_their_places():
    released = (
        "cooperation mean_delta mean_payoff unconditional_cooperators conditional_cooperators "
        "conditional_defectors unconditional_defectors R S T P beta mutation_rate mutation "
        "mutation_sd replacement_rate payoff_mode equilibrium perception_noise recognition seed "
    )
    assert " ".join(Desk(n_agents=9).table().columns).startswith(released)


def test_assortment_is_offered_only_when_well_mixed_and_never_blocks_another_structure():
    desk = Desk(assortment=0.3, **SMALL)
    reply = desk.do("set", {"agent_type": "bounded"})
    assert "assortment" not in reply["state"]["unused"]
    assert "play a copy" in reply["frame"]["caption"]
    assert "assortment" in desk.do("set", {"structure": "lattice"})["state"]["unused"]
    assert desk.model.parameters.assortment == 0
    assert "partners are fixed" in desk.ask("set", {"assortment": "0.3"})["message"]
    assert "partners are fixed" in desk.ask("open", "v=1&assortment=0.3")["message"]


def test_a_link_without_the_three_gives_the_papers_run_whatever_the_lab_began_with():
    """The tour starts its runs in this way too."""
    desk = Desk(update_rule="best", updating="asynchronous", assortment=0.3, **SMALL)
    desk.do("open", "v=1&n_agents=36&seed=4")
    assert desk.model.parameters == Desk(n_agents=36).model.parameters


def test_many_agents_that_are_asked_in_python_stay_synchronous():
    desk = Desk(agent_type=Grump, structure="well_mixed", n_agents=2_502)
    assert "at most 2,500" in desk.ask("set", {"updating": "asynchronous"})["message"]
    assert desk.model.parameters.updating == "synchronous"


def test_best_hides_the_weights_unless_linear_fitness_limits_the_payoffs():
    def hidden(**parameters):
        return {"beta", "fitness"} & set(Desk(**SMALL | parameters).do("look")["state"]["unused"])

    assert hidden(update_rule="fermi") == set()
    assert hidden(update_rule="best") == {"beta", "fitness"}
    assert hidden(update_rule="best", fitness="linear") == {"beta"}


def test_the_prediction_follows_assortment_and_names_a_rule_that_is_or_was_in_force():
    desk = Desk(R=3, assortment=0.6, **SMALL)
    desk.run(100)
    prediction = caught_up(desk)
    expected = replicator(R=3, assortment=0.6, mutation_rate=0.1).cooperation[100]
    assert prediction["now"]["cooperation"] == round(expected, 4)
    assert prediction["note"].endswith("under the same rules.")
    desk.do("set", {"update_rule": "fermi"})
    desk.run(1)
    desk.do("set", {"update_rule": "proportional"})
    desk.do("set", {"updating": "asynchronous"})
    for words in ("for comparison only", "update rule was fermi", "updating is asynchronous"):
        assert words in caught_up(desk)["note"]


@pytest.mark.parametrize("updating", ["synchronous", "asynchronous"])
@pytest.mark.parametrize("payoff_mode", ["sum", "mean"])
def test_a_game_against_a_copy_counts_once_in_the_earnings(updating, payoff_mode):
    world = {"structure": "well_mixed", "n_agents": 145, "assortment": 0.5}
    model = varied(updating=updating, payoff_mode=payoff_mode, **world)
    model.step()
    earnings = assert_agrees_with_a_plain_loop(model)
    assert sum(sum(row["games"]) for row in earnings["rows"]) == 145
    assert not earnings["net"]
    assert not earnings["changed"]


def test_the_inspector_tells_of_a_copy():
    desk = Desk(assortment=1, initial_delta=0.9, **SMALL)
    text = desk.do("pick", 3)["picked"]["text"]
    assert text.startswith("It earned 4.1 in this generation. Its partner B is a copy of itself.")
