"""A parameter or a choice that is added later is shown as itself, or refused."""

from dataclasses import replace

import pytest

from rational_reciprocity import Game, Parameter, RationalAgent, ReciprocityModel, Trait
from rational_reciprocity.games import PRESETS
from rational_reciprocity.parameters import MODEL_PARAMETERS, PARAMETERS
from rational_reciprocity.plots import plot_population
from rational_reciprocity.server import controls, news, pictures
from rational_reciprocity.server.explanations.earnings import describe_earnings
from rational_reciprocity.server.links import read_link
from rational_reciprocity.server.runs import table
from rational_reciprocity.server.settings import Settings
from rational_reciprocity.server.sizes import check_size

from .conftest import Desk


def model_with(**invented):
    model = ReciprocityModel(n_agents=9, structure="well_mixed", rng=1)
    model.parameters = model.parameters.with_values(**invented)
    return model


def test_a_new_parameter_gets_the_last_column(monkeypatch):
    desk = Desk(n_agents=9)
    released = list(desk.table())
    monkeypatch.setattr(table, "MODEL_PARAMETERS", ["n_bins", *MODEL_PARAMETERS])
    assert list(desk.table()) == [*released, "n_bins"]
    assert desk.table()["n_bins"].tolist() == [50]


def test_a_new_parameter_is_not_taken_for_part_of_the_paper(monkeypatch):
    monkeypatch.setattr(news, "MODEL_PARAMETERS", ["n_bins", *MODEL_PARAMETERS])
    assert not Desk(n_agents=9).do("look")["state"]["other_rules"]
    monkeypatch.setitem(PARAMETERS, "n_bins", replace(PARAMETERS["n_bins"], default=7))
    assert Desk(n_agents=9).do("look")["state"]["other_rules"]


def test_a_new_parameter_of_perception_brings_the_caveat(monkeypatch):
    assert not Desk(n_agents=9).do("look")["encounter"]["caveat"]
    spec = replace(PARAMETERS["degree"], group="perception")
    monkeypatch.setitem(PARAMETERS, "degree", spec)
    assert Desk(n_agents=9, degree=6).do("look")["encounter"]["caveat"]


def test_a_new_parameter_gets_a_control_with_its_own_words(monkeypatch):
    for spec in Parameter(True, name="ageing"), Parameter("mean", choices=("mean",), name="aim"):
        monkeypatch.setitem(controls.SPECS, spec.name, spec)
    settings = Settings.from_python()
    *_, ageing, aim = controls.describe_controls(settings, settings.parameters)
    assert (ageing["label"], ageing["switch"]) == ("Ageing", True)
    assert aim["options"] == [{"value": "mean", "label": "Mean"}]


def test_a_trait_is_not_labelled_as_a_choice_of_the_same_name():
    class Ambitious(RationalAgent):
        best = Trait(0.5)

    colourings = Desk(agent_type=Ambitious, n_agents=9).do("look")["state"]["colourings"]
    assert {"value": "best", "label": "Best"} in colourings


def test_a_new_preset_is_not_shown_as_custom_payoffs(monkeypatch):
    monkeypatch.setitem(PRESETS, "deadlock", game := Game(1, 0, 3, 2))
    parameters = model_with(game="deadlock", **vars(game)).parameters
    menu, *_ = controls.describe_controls(Settings.from_python(), parameters)
    assert (menu["name"], menu["instead"]) == ("game", "")


@pytest.mark.parametrize(
    "draw", [pictures.geometry, plot_population, lambda model: check_size(model.parameters)]
)
def test_a_new_structure_is_not_drawn_as_another(draw):
    with pytest.raises(ValueError, match="no way to draw the structure islands"):
        draw(model_with(structure="islands"))


@pytest.mark.parametrize("show", [describe_earnings, lambda m: pictures.frame(m, "payoff")])
def test_a_new_payoff_mode_is_not_shown_as_the_sum(show):
    with pytest.raises(KeyError, match="median"):
        show(model_with(payoff_mode="median"))


def test_an_unknown_name_in_a_link_gets_a_hint_and_no_list_of_all_parameters():
    _, message = read_link("?R=3&betta=1", Settings.from_python())
    assert message.endswith("Unknown parameter 'betta'. Did you mean 'beta'?")
