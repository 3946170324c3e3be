"""Scans over the parameters of a user's classes, over mixes, and over a δ of another range."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from rational_reciprocity import (
    BoundedAgent,
    Mix,
    Parameter,
    RationalAgent,
    ReciprocityModel,
    Trait,
    load_scan,
    scan,
)
from rational_reciprocity.batch.plan.sets import all_sets
from rational_reciprocity.files.loading import load_class

from .conftest import HERE, read_spec, small
from .test_command import draw

FILE = """\
from rational_reciprocity import Parameter, RationalAgent, Trait

class Fixed(RationalAgent):
    chance = Parameter(0.5, low=0, high=1)
    contrary = Parameter(True)
    mood = Parameter("calm", choices=["calm", "cross"])
    rounds = Parameter(3, low=1, high=5000)

    def cooperation_probability(self, opponent):
        chance = 1 - self.chance if self.contrary else self.chance
        return 0.0 if self.mood == "cross" else chance

class Spiteful(RationalAgent):
    delta = Trait(-0.5, low=-1, high=1)
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "own.py").write_text(FILE)
    return tmp_path / "own.py"


def having(name="A", **members):
    return type(name, (RationalAgent,), members)


def sets(**parameters):
    return list(all_sets(read_spec({"parameters": parameters})))


def test_every_kind_of_parameter_is_an_axis(tmp_path, file, assert_commands_repeat):
    (tmp_path / "scan.toml").write_text(
        'generations = 2\nrecord = ["series"]\n[parameters]\nn_agents = 9\nChance = "0:1:2"\n'
        'contrary = [true, false]\nmood = ["calm", "Cross"]\nagent_type = "own.py:Fixed"\n'
    )
    runs = scan(tmp_path / "scan.toml", tmp_path / "out", **HERE)
    assert list(runs.cooperation) == [1, 0, 0, 0, 0, 0, 1, 0]
    assert list(runs.mood) == ["calm", "cross"] * 4
    assert set(runs.rounds) == {3}
    series = load_scan(tmp_path / "out").series.query("generation == 2").reset_index()
    assert_frame_equal(series[["chance", "contrary", "mood"]], runs[["chance", "contrary", "mood"]])
    assert_commands_repeat(tmp_path / "out")


@pytest.mark.parametrize(
    "text",
    [
        "agent_type,chance,contrary,rounds\nown.py:Fixed,0.25,no,2500\nrational,,,\n",
        "Title\nChance;Contrary;Rounds;Agent type\n25%;FALSE;2.500;own.py:Fixed\n0,5;;;rational\n",
        "chance contrary rounds agent_type\n0.25 0 2500 own.py:Fixed\n1 1 1 rational\n",
    ],
)
def test_a_table_names_a_class_and_its_parameters(tmp_path, file, text):
    (tmp_path / "sets.csv").write_text(text)
    found = [each.parameters for each in all_sets(read_spec(tmp_path / "sets.csv"))]
    assert [(p["chance"], p["contrary"], p["rounds"]) for p in found] == [
        (0.25, False, 2500),
        (None, None, None),
    ]


def test_a_table_may_hold_nothing_but_own_parameters(tmp_path):
    (tmp_path / "sets.csv").write_text("note\n0,5\n2\n")
    parameters = {"agent_type": having(note=Parameter(1.0))}
    spec = read_spec({"table": tmp_path / "sets.csv", "parameters": parameters})
    assert [each.parameters["note"] for each in all_sets(spec)] == [0.5, 2]


def test_flags_set_and_vary_the_parameters_of_a_class_in_the_file(tmp_path, file, reciprocity):
    (tmp_path / "scan.toml").write_text(
        'generations = 2\n[parameters]\nn_agents = 9\nagent_type = "own.py:Fixed"\n'
        "contrary = true\n"
    )
    words = "scan", tmp_path / "scan.toml", "--workers", 1, "--out", tmp_path / "out"
    assert reciprocity(*words, "--vary", "chance=0:1:2", "--contrary", "no")[0] == 0
    assert list(load_scan(tmp_path / "out").runs.cooperation) == [0, 1]
    assert "Did you mean 'chance'" in reciprocity(*words, "--vary", "chanse=0,1")[2]
    assert "the same thing" in reciprocity(*words, "--vary", "chance=0,1", "--chance", 1)[2]
    with pytest.raises(SystemExit):
        reciprocity(*words, "--chanse", 1)


def test_a_class_without_the_parameter_runs_once_with_its_usual_seed(tmp_path, file):
    parameters = {"R": 4.5, "agent_type": [f"{file}:Fixed", "rational"], "chance": [0, 0.5, 1]}
    figure, summary = draw(tmp_path / "out", small(parameters=parameters, record=["series"]))
    np.testing.assert_array_equal(summary.chance, [0, 0.5, 1, np.nan])
    results = load_scan(tmp_path / "out")
    plain = scan(small(parameters={"R": 4.5}), **HERE)
    assert list(results.runs.seed[-2:]) == list(plain.seed)
    assert results.series.chance.isna().sum() == 2 * 21
    assert "--chance" not in results.command(7)
    baseline = figure.axes[0].lines[1]
    assert list(baseline.get_xdata()) == [0, 0.5, 1]
    assert list(baseline.get_ydata()) == pytest.approx([plain.cooperation.mean()] * 3)


def test_each_class_checks_a_shared_name_by_its_own_declaration():
    narrow, wide = having("Narrow", price=Parameter(1, 0, 2)), having(price=Parameter(0.5, 0, 9))
    assert [each.parameters["price"] for each in sets(agent_type=[narrow, wide])] == [1, 0.5]
    with pytest.raises(ValueError, match=r"at agent_type = Narrow, price = 5\.0: price must be"):
        sets(agent_type=[narrow, wide], price=[1, 5])
    with pytest.raises(ValueError, match="one kind of value"):
        sets(agent_type=[narrow, having(price=Parameter(True))])


def test_a_parameter_at_its_default_changes_no_seed():
    (before,) = sets(agent_type=having())
    cls = having(price=Parameter(0.5))
    assert sets(agent_type=cls)[0].digest == before.digest
    same, other = sets(agent_type=cls, price=[0.5, 1])
    assert same.digest == before.digest != other.digest


@pytest.mark.parametrize("given", [{}, {"price": 0.5}, {"price": [0.5, 1]}])
def test_an_edited_default_is_noticed(tmp_path, given):
    def go(default):
        parameters = {"agent_type": having(price=Parameter(default))} | given
        scan(small(parameters=parameters), tmp_path, **HERE)

    go(0.5)
    with pytest.raises(ValueError, match="the code of A has changed"):
        go(1.0)


@pytest.mark.parametrize(
    "name", ["run", "Label", "error", "replicate", "table", "mean_envy", "cooperation_sd", "share"]
)
def test_a_parameter_cannot_take_the_name_of_a_column_or_a_key(name):
    cls = having(envy=Trait(), **{name: Parameter(1.0)})
    with pytest.raises(ValueError, match=f"{name} .*Rename it"):
        read_spec({"record": "distribution", "parameters": {"agent_type": cls}})


def test_a_choice_may_be_spelled_like_a_class():
    cls = having(foe=Parameter("A", choices=["A", "B"]))
    assert scan(small(parameters={"agent_type": cls}), **HERE).error.isna().all()


@pytest.mark.parametrize("workers", [1, 2])
def test_a_mix_agrees_with_a_run_by_hand(file, workers):
    fixed, spiteful = load_class(f"{file}:Fixed"), load_class(f"{file}:Spiteful")
    mixes = [Mix(RationalAgent, fixed, shares=[3, 1]), Mix(fixed, spiteful, BoundedAgent)]
    spec = small(replicates=1, parameters={"agent_type": mixes, "R": 4.5, "chance": 0.9})
    runs = scan(spec, workers=workers, progress=False)
    assert list(runs.agent_type) == ["0.75*rational + 0.25*Fixed", "Fixed + Spiteful + bounded"]
    for mix, row in zip(mixes, runs.to_dict("records"), strict=True):
        options = {"R": 4.5, "n_agents": 16, "mutation_rate": 0.2, "chance": 0.9}
        model = ReciprocityModel(agent_type=mix, **options, rng=row["seed"])
        model.run(20)
        means = model.datacollector.get_model_vars_dataframe().loc[10:].mean()
        assert "share_Fixed" in means
        assert {name: row[name] for name in means.index} == pytest.approx(dict(means), nan_ok=True)
    assert list(runs.share_Spiteful.isna()) == [True, False]


def test_a_mix_is_the_same_as_an_object_in_a_table_and_in_flags(
    tmp_path, file, reciprocity, assert_commands_repeat, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    text = "0.75*rational + 0.25*own.py:Spiteful"
    (tmp_path / "sets.csv").write_text(f"agent_type\n{text}\nrational + bounded\n")
    words = "--generations", 6, "--n-agents", 16, "--mutation-rate", 0.2, "--workers", 1, "--out"
    assert reciprocity("scan", "sets.csv", *words, "table")[0] == 0
    assert (
        reciprocity("scan", "--vary", f"agent_type={text},rational+bounded", *words, "flags")[0]
        == 0
    )
    mixes = [
        Mix(RationalAgent, load_class("own.py:Spiteful"), shares=[3, 1]),
        Mix(RationalAgent, BoundedAgent),
    ]
    parameters = {"agent_type": mixes, "n_agents": 16, "mutation_rate": 0.2}
    expected = scan({"generations": 6, "parameters": parameters}, **HERE).drop(columns="agent_type")
    for folder in ("table", "flags"):
        assert_frame_equal(load_scan(folder).runs.drop(columns="agent_type"), expected)
    assert_commands_repeat(tmp_path / "table")


def test_a_folder_notices_other_shares_and_an_edit_of_a_class_in_a_mix(tmp_path, file):
    def go(text):
        scan(small(parameters={"agent_type": text}), tmp_path / "out", **HERE)

    go(f"rational + {file}:Fixed")
    go(f"2*rational + 2*{file}:Fixed")
    with pytest.raises(ValueError, match="leaves out those with agent_type"):
        go(f"2*rational + 1*{file}:Fixed")
    file.write_text(FILE.replace("0.0 if", "0.1 if"))
    with pytest.raises(ValueError, match="the code of Fixed has changed"):
        go(f"rational+{file}:Fixed")


def test_spite_has_its_own_range_in_starts_bins_and_the_figure(tmp_path, file):
    parameters = {"agent_type": f"{file}:Spiteful", "R": 4, "mutation_rate": 0, "n_bins": 4}
    parameters["initial_delta"] = "-0.9:0.6:4"
    spec = small(replicates=1, record=["distribution", "reciprocity"], parameters=parameters)
    figure, _ = draw(tmp_path / "out", spec)
    results = load_scan(tmp_path / "out")
    shares = results.distribution.pivot(index="initial_delta", columns="delta", values="share")
    assert list(shares.columns) == [-0.75, -0.25, 0.25, 0.75]
    np.testing.assert_array_equal(shares, np.eye(4))
    assert list(results.reciprocity.query("games > 0").delta) == list(shares.columns)
    assert figure.axes[1].get_ylim()[0] < -1
    assert results.distribution.attrs == {"agent_classes": ["Spiteful"]}
    with pytest.raises(ValueError, match="at agent_type = rational: initial_delta must be"):
        sets(agent_type=[f"{file}:Spiteful", "rational"], initial_delta=-0.5)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_warning_comes_once_for_the_whole_scan(workers):
    cls = having(utility=lambda self, own, other, delta: own, traits_only=True)
    with pytest.warns(UserWarning, match="perception_noise") as caught:
        scan(small(parameters={"agent_type": cls, "perception_noise": 0.1}), workers=workers)
    assert sum("perception_noise" in str(each.message) for each in caught) == 1


def test_only_classes_that_need_objects_have_the_limit_on_objects():
    def utility(self, own, other, delta):
        return own

    large = {"n_agents": 4_000_000}
    promised = having(utility=utility, traits_only=True)
    assert sets(agent_type=[promised, Mix(promised, RationalAgent)], **large)
    for parameters in (
        {"agent_type": having(utility=utility)},
        {"agent_type": Mix(RationalAgent, having(utility=utility))},
        {"agent_type": promised, "perception_noise": 0.1},
    ):
        with pytest.raises(ValueError, match="too many"):
            sets(**parameters, **large)
