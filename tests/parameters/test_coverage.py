"""A parameter or a choice that is declared but not implemented is never taken for another."""

import dataclasses

import pytest

from rational_reciprocity import RationalAgent, ReciprocityModel, model, replicator, theory
from rational_reciprocity.parameters import PARAMETERS, Parameter, Parameters, declarations
from rational_reciprocity.parameters.coverage import (
    COMPILED_TRIALS,
    ONE_CALL,
    STAGES,
    THEORY,
    not_covered,
)
from rational_reciprocity.parameters.invasion import Invasion
from rational_reciprocity.simulation.engines.trials import compiled_trials
from rational_reciprocity.simulation.space.structures import build_structure
from rational_reciprocity.theory import scope


@pytest.mark.parametrize("name", [*STAGES, "structure"])
def test_an_invented_choice_is_refused(name, monkeypatch):
    spec = PARAMETERS[name]
    monkeypatch.setitem(
        PARAMETERS, name, dataclasses.replace(spec, choices=(*spec.choices, "invented"))
    )
    monkeypatch.setitem(declarations.PRESETS, "invented", declarations.PRESETS["snowdrift"])
    with pytest.raises(ValueError, match=f"{name} = 'invented' is declared, but"):
        ReciprocityModel(n_agents=36, **{name: "invented"})


@pytest.mark.parametrize("name", ["fitness", "mutation", "update_rule", "equilibrium"])
def test_a_choice_that_the_stages_gain_reaches_no_shortcut_and_not_the_theory(name):
    for shortcut in ONE_CALL, COMPILED_TRIALS, THEORY:
        invented = Parameters.create(structure="well_mixed").with_values(**{name: "invented"})
        assert not_covered(shortcut, invented) == [name]


def test_every_parameter_with_choices_is_among_those():
    others = {"structure", "agent_type", "engine"}
    assert {name for name, spec in PARAMETERS.items() if spec.choices} == {*STAGES, *others}


@pytest.fixture
def invented(monkeypatch):
    """Declares the parameter `tremble`, as a new field of Parameters would."""
    fields = [("tremble", float, 0.0)]
    extended = dataclasses.make_dataclass("Parameters", fields, bases=(Parameters,), frozen=True)
    spec = Parameter(0.0, 0, 1, name="tremble", kind=float, group="perception")
    monkeypatch.setitem(PARAMETERS, "tremble", spec)
    for module in (model, scope):
        monkeypatch.setattr(module, "Parameters", extended)
    monkeypatch.setitem(declarations._DEFAULTS, "tremble", 0.0)
    return extended


@pytest.mark.parametrize(("tremble", "is_covered"), [(0, True), (0.5, False)])
def test_an_invented_parameter_takes_the_general_path_unless_it_is_off(
    invented, tremble, is_covered
):
    run = ReciprocityModel(n_agents=9, tremble=tremble)
    assert run._engine.can_replace(run.reproduce, run.mutate, run.play) is is_covered

    invasion = Invasion((RationalAgent, {"delta": 0.0}), (RationalAgent, {"delta": 0.2}))
    trial = invented.create(n_agents=9, agent_type=invasion, tremble=tremble)
    assert (compiled_trials(trial, build_structure(trial, 0)) is not None) is is_covered


def test_another_game_refuses_an_invented_parameter_unless_it_is_off(invented):
    assert ReciprocityModel("trust", n_agents=9, tremble=0).cooperation == 0
    with pytest.raises(ValueError, match="trust does not work with tremble"):
        ReciprocityModel("trust", n_agents=9, tremble=0.5)


def test_the_theory_refuses_an_invented_parameter_or_names_it(invented):
    with pytest.raises(ValueError, match="tremble has no meaning"):
        replicator(generations=1, tremble=0.5)
    assert theory.caveats(invented.create(structure="well_mixed")) == []
    path = theory.predict(invented.create(structure="well_mixed", tremble=0.5), 1)
    assert path.left_out == {"tremble": "0.5"}
    assert "but tremble is 0.5" in path.caveats[0]
