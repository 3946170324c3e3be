import sys

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from rational_reciprocity import RationalAgent, ReciprocityModel, Trait, load_scan, scan
from rational_reciprocity.files.loading import load_class

from .conftest import small

SOURCE = """\
from rational_reciprocity import RationalAgent, Trait

WEIGHT = 0.5

def gap(own, other):
    return max(other - own, 0)

class Envious(RationalAgent):
    envy = Trait(initial=0.25, low=0, high=1)

    def utility(self, own, other, delta):
        return super().utility(own, other, delta) - WEIGHT * self.envy * gap(own, other)
"""
SCAN = f"""
from rational_reciprocity import scan
spec = {small()}
spec["parameters"]["agent_type"] = Envious
scan(spec, "out", workers=2, plot=False)
"""


def envious(folder, source=SOURCE):
    (folder / "envy.py").write_text(source)
    return small(parameters={"agent_type": f"{folder / 'envy.py'}:Envious"})


def assert_matches_plain_models(runs, folder):
    cls = load_class(envious(folder)["parameters"]["agent_type"])
    assert runs.error.isna().all()
    assert runs.mean_envy.nunique() == len(runs) == 4
    for row in runs.itertuples():
        model = ReciprocityModel(
            R=row.R, n_agents=16, mutation_rate=0.2, agent_type=cls, rng=row.seed
        )
        model.run(20)
        means = model.datacollector.get_model_vars_dataframe().loc[10:].mean()
        assert (row.cooperation, row.mean_envy) == (means.cooperation, means.mean_envy)


@pytest.mark.slow
@pytest.mark.versions
def test_a_class_named_in_a_scan_file_runs_on_workers(tmp_path):
    envious(tmp_path)
    (tmp_path / "scan.toml").write_text(
        'generations = 20\nreplicates = 2\nrecord = ["series"]\n[parameters]\nn_agents = 16\n'
        'mutation_rate = 0.2\nR = [3.5, 4.5]\nagent_type = ["envy.py:Envious", "rational"]\n'
    )
    runs = scan(tmp_path / "scan.toml", tmp_path / "out", workers=2, progress=False)
    assert_matches_plain_models(runs.query("agent_type == 'envy.py:Envious'"), tmp_path)
    assert runs.query("agent_type == 'rational'").mean_envy.isna().all()
    results = load_scan(tmp_path / "out")
    assert list(results.summary.mean_envy_high.notna()) == [True, False, True, False]
    assert list(results.series.query("generation == 0").mean_envy.dropna()) == [0.25] * 4


def test_a_class_defined_in_a_function_runs_on_workers():
    class Showy(RationalAgent):
        show = Trait(initial="uniform")

        @property
        def displayed_delta(self):
            return self.show

    spec = small(parameters={"agent_type": Showy})
    runs = scan(spec, workers=2, progress=False)
    assert runs.mean_show.notna().all()
    assert_frame_equal(runs, scan(spec, workers=1, progress=False))


@pytest.mark.slow
def test_a_class_in_a_script_needs_no_main_guard(tmp_path, start):
    (tmp_path / "script.py").write_text(SOURCE + SCAN)
    process = start(sys.executable, "script.py", cwd=tmp_path)
    _, errors = process.communicate(timeout=180)
    assert process.returncode == 0, errors
    assert_matches_plain_models(load_scan(tmp_path / "out").runs, tmp_path)


@pytest.mark.slow
def test_a_class_in_a_notebook_runs_on_workers_and_its_scan_goes_on_from_a_file(tmp_path):
    from nbclient import NotebookClient
    from nbformat import v4

    notebook = v4.new_notebook(cells=[v4.new_code_cell(SOURCE), v4.new_code_cell(SCAN)])
    NotebookClient(notebook, timeout=180, resources={"metadata": {"path": tmp_path}}).execute()
    runs = load_scan(tmp_path / "out").runs
    assert_matches_plain_models(runs, tmp_path)
    again = scan(envious(tmp_path), tmp_path / "out", workers=1, plot=False)
    assert pd.Series.equals(again.seed, runs.seed)


@pytest.mark.parametrize(
    ("old", "new"),
    [("- WEIGHT", "+ WEIGHT"), ("= 0.5", "= 0.6"), ("own, 0)", "own, 1)"), ("0.25", "0.3")],
)
def test_runs_of_an_edited_class_are_not_mixed_with_the_old_ones(tmp_path, old, new):
    options = {"out": tmp_path / "out", "workers": 1, "plot": False}
    first = scan(envious(tmp_path), **options)
    commented = SOURCE.replace("delta):\n", 'delta):\n        """Why."""\n        # How.\n')
    assert_frame_equal(scan(envious(tmp_path, commented), **options), first)
    with pytest.raises(ValueError, match="the code of Envious has changed"):
        scan(envious(tmp_path, SOURCE.replace(old, new)), **options)


def test_an_edit_after_the_import_is_not_taken_for_the_code_that_ran(tmp_path):
    options = {"out": tmp_path / "out", "workers": 1, "plot": False}
    imported = load_class(envious(tmp_path)["parameters"]["agent_type"])
    edited = envious(tmp_path, SOURCE.replace("- WEIGHT", "+ 2 * WEIGHT"))
    scan(small(parameters={"agent_type": imported}), **options)
    with pytest.raises(ValueError, match="the code of Envious has changed"):
        scan(edited, **options)


def test_an_edit_in_a_module_that_the_class_uses_is_noticed(tmp_path, monkeypatch):
    (tmp_path / "envy_weights.py").write_text("ENVY = 0.5\n")
    monkeypatch.syspath_prepend(tmp_path)
    source = "import envy_weights\n" + SOURCE.replace("- WEIGHT", "- envy_weights.ENVY")
    options = {"out": tmp_path / "out", "workers": 1, "plot": False}
    scan(envious(tmp_path, source), **options)
    monkeypatch.setattr("envy_weights.ENVY", 0.6)
    with pytest.raises(ValueError, match="the code of Envious has changed"):
        scan(envious(tmp_path, source), **options)


def test_a_class_whose_runs_all_failed_can_be_mended(tmp_path):
    options = {"out": tmp_path / "out", "workers": 1, "plot": False}
    runs = scan(envious(tmp_path, SOURCE.replace("self.envy", "self.envvy")), **options)
    assert runs.error.str.contains(r"envvy.*envy\.py, line 12").all()
    assert_matches_plain_models(scan(envious(tmp_path), **options), tmp_path)


def test_a_class_that_cannot_run_is_refused_at_the_start(tmp_path):
    spec = envious(tmp_path)
    spec["parameters"]["engine"] = "compiled"
    with pytest.raises(ValueError, match="overrides utility"):
        scan(spec)
    with pytest.raises(ValueError, match="subclass of RationalAgent"):
        scan(small(parameters={"agent_type": dict}))
    twins = [type("Twin", (RationalAgent,), {}) for _ in range(2)]
    with pytest.raises(ValueError, match="Two agent classes are called Twin"):
        scan(small(parameters={"agent_type": twins}))


def test_initial_delta_0_is_another_run_than_a_classs_own_start(tmp_path):
    class HalfKind(RationalAgent):
        delta = Trait(0.5)

    parameters = {"agent_type": HalfKind, "R": 4.5, "mutation_rate": 0}
    options = {"workers": 1, "plot": False}
    usual = scan(small(parameters=parameters), tmp_path / "usual", **options)
    from_0 = small(parameters=parameters | {"initial_delta": 0})
    zero = scan(from_0, tmp_path / "zero", **options)
    assert set(usual.initial_delta) == set(usual.mean_delta) == {0.5}
    assert set(zero.initial_delta) == set(zero.mean_delta) == {0}
    assert "--initial-delta" not in load_scan(tmp_path / "usual").command(0)
    assert "--initial-delta 0" in load_scan(tmp_path / "zero").command(0)
    with pytest.raises(ValueError, match="does not extend"):
        scan(from_0, tmp_path / "usual", **options)
