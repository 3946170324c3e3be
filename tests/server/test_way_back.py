"""Nothing is dropped without a word, and the run that was left can be had back."""

import pytest

from rational_reciprocity import Mix, RationalAgent, ReciprocityModel, Trait

from .classes import Grump, Mimic, Taxed
from .conftest import Desk, caught_up, codes_of

PAINT = {"places": [0, 1, 2, 6, 7, 8], "value": 0.9}


class Counting(ReciprocityModel):
    """Remembers how many rounds it has played, so its start depends on each change."""

    n_rounds = 0

    def play(self, pairs=None):
        super().play(pairs)
        self.n_rounds += 1
        self.payoffs += self.n_rounds


class Uncopyable(ReciprocityModel):
    def __deepcopy__(self, memo):
        raise TypeError("It holds an open file.")


def worked_on(**parameters):
    """A run with paint and a change, which is rewound from generation 12 to 8."""
    desk = Desk(n_agents=36, mutation_rate=0.1, **parameters)
    desk.run(3)
    desk.do("paint", PAINT)
    desk.do("set", {"R": "4.5"})
    desk.run(9)
    desk.arrive("rewind", 8)
    return desk


def painted(**parameters):
    desk = Desk(**{"n_agents": 36, "mutation_rate": 0.1} | parameters)
    desk.do("paint", PAINT)
    return desk


def everything(desk):
    reply = desk.do("look", link=True, history=True)
    history = reply["history"]
    shown = reply["links"], reply["state"]["values"], codes_of(reply).tolist()
    return shown, history["rows"], history["marks"], desk.do("csv")["file"]


def go_back(desk, reply, position=0):
    return desk.arrive("back", reply["way_back"]["runs"][position]["number"])


def painted_places(desk):
    return (desk.model.deltas == 0.9).nonzero()[0].tolist()


@pytest.mark.parametrize(
    ("action", "value"),
    [
        ("reset", None),
        ("clear_paint", None),
        ("scenario", "cycles"),
        ("set", {"seed": "5"}),
        ("set", {"game": "trust"}),
        ("set", {"game": "snowdrift"}),
    ],
)
def test_the_run_comes_back_as_it_was_and_goes_on_alike(action, value):
    desk, untouched = worked_on(), worked_on()
    reply = desk.do(action, value)
    desk.do("advance", 1)
    go_back(desk, reply)
    assert everything(desk) == everything(untouched)
    for each in desk, untouched:
        each.arrive("rewind", 12)
        each.run(5)
    assert everything(desk) == everything(untouched)


def test_typed_payoffs_come_back_in_a_model_that_cannot_be_copied():
    desk = Desk(model=Uncopyable, n_agents=36, R=3.5, mutation_rate=0.1)
    desk.run(4)
    before = everything(desk)
    assert go_back(desk, desk.do("set", {"game": "snowdrift"}))["message"] == ""
    assert everything(desk) == before


def test_a_notebook_gets_the_same_model_back():
    desk = Desk(n_agents=36)
    desk.run(2)
    model = desk.model
    go_back(desk, desk.do("reset"))
    assert desk.model is model


@pytest.mark.parametrize(
    ("start", "change", "dropped"),
    [
        (
            {"updating": "asynchronous", "perception_noise": 0.2, "recognition": 0.5, "beta": 2},
            {"game": "trust"},
            {"Timing: Asynchronous → Synchronous", "Perception noise: 0.2 → 0"},
        ),
        (
            {"equilibrium": "risk_dominant", "recognition": 0.5},
            {"game": "inspection"},
            {"Equilibrium: Risk dominant → Mixed"},
        ),
        ({"R": 3}, {"game": "trust"}, {"R (both cooperate): 3 → not in this game"}),
        ({"T": 6}, {"game": "stag_hunt"}, {"T (only I defect): 6 → 2"}),
        ({"game": "trust", "multiplier": 4}, {"game": "public_goods"}, {"Multiplier: 4 → 3"}),
        (
            {"structure": "well_mixed", "assortment": 0.3, "n_agents": 50},
            {"structure": "lattice"},
            {"Assortment: 0.3 → 0", "Number of agents: 50 → 10,000"},
        ),
        ({"n_agents": None, "width": 4, "height": 6}, {"n_agents": "36"}, {"Width: 4 → 6"}),
    ],
)
def test_exactly_the_dropped_settings_are_named(start, change, dropped):
    desk = Desk(**{"n_agents": 36} | start)
    before = desk.model.parameters
    reply = desk.do("set", change)
    assert set(reply["way_back"]["note"]["dropped"]) == dropped
    go_back(desk, reply)
    assert desk.model.parameters == before


def test_an_initial_delta_that_other_agents_cannot_have_is_named():
    class Bitter(RationalAgent):
        delta = Trait(0.0, -1, 1)

    desk = Desk(agent_type=Bitter, initial_delta=-0.5, n_agents=36)
    note = desk.do("set", {"agent_type": "rational"})["way_back"]["note"]
    assert note["dropped"] == ["Initial δ: -0.5 → 0"]


def test_a_scenario_names_the_visitors_settings_but_not_another_scenarios():
    desk = Desk(beta=2)
    note = desk.do("scenario", "tragedy")["way_back"]["note"]
    assert note["dropped"] == ["β (selection strength): 2 → 0.5"]
    assert desk.do("scenario", "snowdrift")["way_back"]["note"] is None


@pytest.mark.parametrize("change", [{"seed": "2"}, {"game": "trust"}, {"width": "9"}])
def test_nothing_is_offered_if_nothing_was_lost(change):
    desk = Desk(n_agents=36, beta=2)
    for reply in desk.do("set", change), desk.do("reset"):
        assert reply["way_back"] == {"runs": [], "note": None, "kept": None}


def test_the_run_that_mattered_outlasts_further_resets_and_short_runs():
    desk = worked_on()
    before = everything(desk)
    desk.do("reset")
    assert [run["label"] for run in desk.do("reset")["way_back"]["runs"]] == [
        "Back to generation 8 of 12"
    ]
    for generations in 20, 30, 40:
        desk.run(generations)
        reply = desk.do("reset")
    labels = [run["label"] for run in reply["way_back"]["runs"]]
    assert labels == ["Back to generation 40", "Back to generation 8 of 12"]
    go_back(desk, reply, 1)
    assert everything(desk) == before


def test_a_long_run_outlasts_a_start_that_only_had_settings():
    desk = Desk(n_agents=36, updating="asynchronous")
    desk.run(9)
    desk.do("reset")
    go_back(desk, desk.do("set", {"game": "trust"}), 1)
    assert desk.model.generation == 9


def test_going_back_keeps_the_run_that_it_leaves():
    desk = worked_on()
    reply = desk.do("set", {"game": "trust"})
    desk.run(4)
    reply = go_back(desk, reply)
    assert [run["label"] for run in reply["way_back"]["runs"]] == ["Back to Trust, generation 4"]
    assert "no longer keeps" in desk.ask("back", 99)["message"]
    assert desk.model.generation == 8


def test_the_menu_says_which_games_start_a_new_run():
    def going_on(**parameters):
        menu = Desk(n_agents=9, **parameters).do("look")["state"]["controls"][0]
        return [each["value"] for each in menu["options"] if each["group"] != "Starts a new run"]

    assert going_on() == ["prisoners_dilemma", "snowdrift", "stag_hunt"]
    assert going_on(game="trust") == []


# The paint of generation 0


@pytest.mark.parametrize("own", [{}, {"agent_type": Grump}, {"model": Counting}])
@pytest.mark.parametrize("is_from_link", [False, True])
def test_reset_keeps_a_painted_start(own, is_from_link):
    desk = painted(**own)
    desk.do("set", {"R": "4.5"})
    desk.do("paint", {"places": [20], "value": 0.5})
    start = everything(desk), desk.do("script")["script"], caught_up(desk)["now"]
    if is_from_link:
        link = desk.do("look", link=True)["links"]["shown"]
        desk = Desk(**own)
        desk.arrive("open", link)
    desk.run(4)
    desk.do("paint", {"places": [30], "value": 1})
    assert desk.arrive("reset")["message"] == ""
    if is_from_link:  # its script may list the same keywords in another order
        assert "np.r_[0:3, 6:9]" in desk.do("script")["script"]
        assert desk.do("look", link=True)["links"]["shown"] == link
    else:
        assert (everything(desk), desk.do("script")["script"], caught_up(desk)["now"]) == start


def test_reset_keeps_the_paint_of_a_link_that_is_still_being_replayed():
    link = painted().do("look", link=True)["links"]["shown"]
    desk = Desk()
    assert "replay" in desk.do("open", link.replace("generation=0", "generation=900000"))
    desk.arrive("reset")
    assert (desk.model.generation, painted_places(desk)) == (0, PAINT["places"])


def test_reset_keeps_the_paint_and_a_slider_that_was_moved():
    desk = painted(model=Taxed)
    desk.run(3)
    desk.do("set", {"tax": "2"})
    desk.arrive("reset")
    assert (desk.model.tax, painted_places(desk)) == (2, PAINT["places"])


def test_there_is_a_start_without_the_paint_and_a_way_back_to_it():
    desk = painted()
    assert desk.do("reset")["way_back"]["note"]["painted"]
    desk.arrive("look")
    reply = desk.do("clear_paint")
    assert painted_places(desk) == []
    go_back(desk, reply)
    assert painted_places(desk) == PAINT["places"]


@pytest.mark.parametrize(
    ("start", "change", "is_kept"),
    [
        ({}, {"seed": "2"}, True),
        ({}, {"game": "trust"}, True),
        ({}, {"structure": "moore_lattice"}, True),
        ({}, {"initial_delta": "0.1"}, True),
        ({}, {"n_agents": "49"}, False),
        ({}, {"structure": "well_mixed"}, False),
        ({"agent_type": Grump}, {"agent_type": "rational"}, False),
        ({"structure": "small_world"}, {"seed": "2"}, False),
        ({"agent_type": Mix(Mimic, RationalAgent)}, {"seed": "2"}, False),
    ],
)
def test_a_new_run_keeps_the_paint_where_it_means_the_same(start, change, is_kept):
    desk = painted(**start)
    note = desk.do("set", change)["way_back"]["note"]
    desk.arrive("look")
    assert painted_places(desk) == (PAINT["places"] if is_kept else [])
    assert ("without the paint" in note["text"]) != is_kept
