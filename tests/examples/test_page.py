"""The example classes in the browser."""

import pandas as pd
import pytest
from inequity_aversion import InequityAverse
from mimics import Mimic

from rational_reciprocity import ReciprocityModel

from ..server import conftest as lab
from ..server.harness import lab_server

browser, new_tab = lab.browser, lab.new_tab


@pytest.mark.slow
@pytest.mark.browser
@pytest.mark.parametrize(("agent_type", "trait"), [(InequityAverse, "envy"), (Mimic, "mask")])
def test_the_page_runs_the_class_as_the_library_does(new_tab, agent_type, trait):
    source = f"examples/{agent_type.__module__}.py:{agent_type.__name__}"
    with lab_server("--agent-type", source) as server:
        tab = new_tab().open(f"{server.url}/?n_agents=400&mutation_rate=0.1&seed=3")
        tab.run_to(20)
        tab.page.get_by_label("Colour by").get_by_text(trait).click()
        tab.settle()
        with tab.page.expect_download() as download:
            tab.share("CSV")
        shown = pd.read_csv(download.value.path(), index_col="generation")
        tab.page.close()  # or it would try to reconnect once the server has gone
        assert "Traceback" not in server.log.read_text()

    model = ReciprocityModel(agent_type=agent_type, n_agents=400, mutation_rate=0.1, rng=3)
    model.run(shown.index[-1])
    expected = model.datacollector.get_model_vars_dataframe().loc[shown.index]
    assert expected[f"mean_{trait}"].iloc[-1] > 0
    pd.testing.assert_frame_equal(shown[expected.columns], expected)
