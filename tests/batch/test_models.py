"""Scans of a model subclass, and with reporters."""

import csv
from fractions import Fraction
from functools import partial
from operator import attrgetter

import mesa
import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from rational_reciprocity import (
    Parameter,
    RationalAgent,
    ReciprocityModel,
    Trait,
    load_scan,
    scan,
)
from rational_reciprocity.files.loading import load_class

from .conftest import HERE, small

FILE = """\
from rational_reciprocity import Parameter, ReciprocityModel

class Taxed(ReciprocityModel):
    tax = Parameter(0.25, low=0, high=1)

    def play(self):
        super().play()
        self.payoffs[:] -= self.tax * (self.payoffs - self.payoffs.mean())

    @property
    def richest(self):
        return self.payoffs.max()

def spread(model):
    return model.payoffs.std()
"""


class Taxed(ReciprocityModel):
    tax = Parameter(0.25, low=0, high=1)

    def play(self):
        super().play()
        self.payoffs[:] *= 1 - self.tax


def rich(model):
    return model.payoffs.max()


def above(model, level):
    return (model.deltas > level).mean()


@pytest.mark.parametrize("workers", [1, 2])
def test_a_subclass_and_its_reporters_agree_with_a_run_by_hand(tmp_path, workers):
    reporters = {
        "rich": rich,
        "δ above ½": partial(above, level=0.5),
        "age": attrgetter("generation"),
        "kind": lambda model: model.mean_delta > 0.3,
        "games": lambda model: None if model.generation % 2 else Fraction(1, 4),
    }
    spec = small(model=Taxed, model_reporters=reporters, record=["series"])
    spec["parameters"] |= {"R": 4.5, "tax": [0, 0.9]}
    runs = scan(spec, tmp_path, workers=workers, progress=False)
    results = load_scan(tmp_path)
    for row in runs.to_dict("records"):
        model = Taxed(R=4.5, n_agents=16, mutation_rate=0.2, tax=row["tax"], rng=row["seed"])
        seen = []
        for generation in range(21):
            quarter = np.nan if generation % 2 else 0.25
            seen.append(
                [rich(model), above(model, 0.5), generation, model.mean_delta > 0.3, quarter]
            )
            model.step()
        series = results.series[results.series.run == row["run"]]
        np.testing.assert_array_equal(series[list(reporters)], seen)
        assert [row[name] for name in reporters] == pytest.approx(np.nanmean(seen[10:], axis=0))
    assert list(results.summary.rich_sd) == pytest.approx(list(runs.groupby("tax").rich.std()))


def test_the_model_and_the_reporters_may_stand_among_the_parameters():
    code = {"model": Taxed, "model_reporters": {"rich": rich}}
    assert_frame_equal(scan(small(parameters=code), **HERE), scan(small(**code), **HERE))


def test_a_subclass_gets_the_seeds_of_the_plain_model():
    assert scan(small(model=Taxed), **HERE).seed.equals(scan(small(), **HERE).seed)


def test_the_agents_the_model_and_the_reporters_of_a_run_share_one_copy():
    class Counted(RationalAgent):
        made = 0

        def __init__(self, model):
            super().__init__(model)
            Counted.made += 1

    reporters = {"made": lambda _: Counted.made, "own": lambda m: m.agent_types == [Counted]}
    runs = scan(small(model_reporters=reporters, parameters={"agent_type": Counted}), **HERE)
    assert (set(runs.made), set(runs.own), Counted.made) == ({16}, {1}, 0)


def test_a_file_and_flags_name_the_model(tmp_path, reciprocity, assert_commands_repeat, caplog):
    (tmp_path / "taxes.py").write_text(FILE)
    (tmp_path / "scan.toml").write_text(
        'generations = 8\nmodel = "taxes.py:Taxed"\n[parameters]\nn_agents = 16\n'
        "mutation_rate = 0.2\nR = [3.5, 4.5]\n"
        '[model_reporters]\nrichest = "richest"\nspread = "taxes.py:spread"\n'
    )
    words = "--tax", 1, "--workers", 1, "--out"
    assert reciprocity("scan", tmp_path / "scan.toml", *words, tmp_path / "file")[0] == 0
    runs = load_scan(tmp_path / "file").runs
    assert list(runs.spread) == pytest.approx([0, 0])
    assert list(runs.richest) == pytest.approx(list(4 * runs.mean_payoff))  # four games each
    assert_commands_repeat(tmp_path / "file")
    assert "leaves out richest, spread" in caplog.text

    flags = "--generations", 8, "--n-agents", 16, "--mutation-rate", 0.2, "--vary", "R=3.5,4.5"
    model = "--model", tmp_path / "taxes.py:Taxed"
    assert reciprocity("scan", *model, *flags, *words, tmp_path / "flags")[0] == 0
    assert load_scan(tmp_path / "flags").runs.mean_delta.equals(runs.mean_delta)
    (tmp_path / "taxes.py").write_text(FILE.replace("-=", "+="))
    load_scan(tmp_path / "flags").command(0)
    assert "taxes.py has changed" in caplog.text


def test_the_command_says_that_a_class_needs_its_file(tmp_path, caplog):
    scan(small(model=Taxed), tmp_path, **HERE)
    assert "--model FILE.py:Taxed" in load_scan(tmp_path).command(0)
    assert "Taxed came as an object" in caplog.text


def test_a_folder_keeps_its_model_and_its_reporters(tmp_path):
    def taxed(text=FILE):
        (tmp_path / "taxes.py").write_text(text)
        return load_class("taxes.py:Taxed", tmp_path)

    def go(folder="out", **changes):
        code = {"model": taxed(), "model_reporters": {"rich": rich}}
        return scan(small(**code | changes), tmp_path / folder, **HERE)

    go()
    assert len(go(replicates=3)) == 6
    for changes, reason in [
        ({"model": taxed(FILE.replace("-=", "+="))}, "the code of the model Taxed has changed"),
        ({"model": taxed(FILE.replace("0.25", "0.5"))}, "the code of the model Taxed has changed"),
        ({"model": ReciprocityModel}, "they ran with the model Taxed"),
        ({"model_reporters": {}}, "they ran with the reporter rich"),
        ({"model_reporters": {"rich": lambda _: 1}}, "the code of the reporter rich has changed"),
        ({"model_reporters": {"rich": rich, "b": rich}}, "they ran without the reporter b"),
        ({"parameters": {"n_bins": 3}}, "their n_bins is 50"),
    ]:
        with pytest.raises(ValueError, match=reason):
            go(replicates=3, **changes)
    scan(small(), tmp_path / "plain", **HERE)
    with pytest.raises(ValueError, match="they ran without the model Taxed"):
        go("plain")


def test_a_reporter_sees_the_scans_bins():
    reporters = {"bins": lambda model: len(model.delta_distribution())}
    runs = scan(small(model_reporters=reporters, parameters={"n_bins": 7}), **HERE)
    assert set(runs.bins) == {7}


@pytest.mark.parametrize("value", ["1.5", [1, 2], np.ones(1), {"a": 1}, 1j])
@pytest.mark.parametrize("since", [0, 3])
def test_a_reporter_that_gives_no_number_fails_its_runs(value, since):
    reporters = {"odd": lambda model: value if model.generation >= since else 1}
    runs = scan(small(model_reporters=reporters), **HERE)
    assert runs.error.str.contains("The reporter odd gave .* averages numbers").all()


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ({"model": RationalAgent}, "goes under agent_type"),
        ({"model": [Taxed, ReciprocityModel]}, "one model"),
        ({"model": Taxed, "parameters": {"model": Taxed}}, "set the same thing"),
        ({"model": Taxed, "parameters": {"tax": [0, 2]}}, "tax must be .* not 2"),
        ({"model": Taxed, "model_reporters": {"tax": rich}}, "second column tax"),
        ({"model_reporters": [rich]}, "map names"),
        ({"model_reporters": {"": rich}}, "heads a column"),
        ({"model_reporters": {"a": 3}}, "Give a function"),
        ({"model_reporters": {"a": "statistics:meen"}}, "no function meen. It has: .*mean"),
        ({"model_reporters": {"seed": rich}}, "second column seed"),
        ({"model_reporters": {"R": rich}}, "second column R"),
        ({"model_reporters": {"cooperation_sd": rich}}, "second column cooperation_sd"),
        ({"model_reporters": {"a_low": rich, "a": rich}}, "second column a_low"),
        (
            {
                "model_reporters": {"mean_envy": rich},
                "parameters": {"agent_type": type("A", (RationalAgent,), {"envy": Trait()})},
            },
            "second column mean_envy",
        ),
    ],
)
def test_bad_code_is_refused_before_the_first_run(tmp_path, code, message):
    with pytest.raises(ValueError, match=message):
        scan(small(**code), tmp_path / "out", **HERE)
    assert not (tmp_path / "out").exists()


def test_a_subclass_with_defaults_of_its_own_gets_no_wrong_row():
    class Strong(ReciprocityModel):
        def __init__(self, beta=2, **kwargs):
            super().__init__(beta=beta, model_reporters={"used": "beta"}, **kwargs)

    errors = scan(small(model=Strong), **HERE).error
    assert errors.str.contains("Strong makes beta 2.0, but the scan has 0.5. Set it").all()
    runs = scan(small(model=Strong, parameters={"beta": [0.5, 2]}), **HERE)
    assert list(runs.used) == list(runs.beta)


def test_a_subclass_may_update_its_parameters_as_it_runs():
    class Seasonal(ReciprocityModel):
        def play(self):
            self.update(T=6 + self.generation % 2)
            super().play()

    runs = scan(small(model=Seasonal, model_reporters={"T now": "T"}), **HERE)
    assert list(runs["T now"]) == pytest.approx([6 + 5 / 11] * 4)


class Reseeded(ReciprocityModel):
    def __init__(self, rng, **kwargs):
        super().__init__(rng=1, **kwargs)


class Forgetful(ReciprocityModel):
    def __init__(self, model_reporters, **kwargs):
        super().__init__(**kwargs)


class Shadowing(ReciprocityModel):
    def __init__(self, model_reporters, **kwargs):
        super().__init__(model_reporters=model_reporters | {"R": "R"}, **kwargs)


class Recollecting(ReciprocityModel):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.datacollector = mesa.DataCollector({"rich": rich})


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (Reseeded, "makes rng 1"),
        (Forgetful, "drops the reporter rich"),
        (Shadowing, "second column R"),
        (Recollecting, "replaces its datacollector"),
    ],
)
def test_a_subclass_that_would_spoil_the_table_fails_its_runs(model, message):
    runs = scan(small(model=model, model_reporters={"rich": rich}), **HERE)
    assert runs.error.str.contains(message).all()


def test_a_reporters_name_is_no_formula(tmp_path):
    scan(small(model_reporters={r"=$\oops$": rich}), tmp_path, workers=1, progress=False)
    assert r"'=$\oops$" in next(csv.reader((tmp_path / "runs.csv").read_text().splitlines()))
    assert (tmp_path / "plot.png").exists()
