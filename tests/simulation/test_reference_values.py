"""Long runs against simulation.csv, which a separate, plain implementation of the model produced.

Each row is the mean over generations 5,000 to 9,999 at the default settings, then the mean and
the standard deviation over four seeds.
"""

from pathlib import Path

import pandas as pd
import pytest

from rational_reciprocity import ReciprocityModel

TABLE = pd.read_csv(Path(__file__).with_name("simulation.csv"))
SETTINGS = ["R", "S", "T", "P", "structure", "fitness", "agent_type", "equilibrium"]
REPRESENTATIVE = {5, 13}

ROWS = [
    pytest.param(
        row,
        id="-".join(map(str, row[SETTINGS])),
        marks=[] if number in REPRESENTATIVE else [pytest.mark.slow],
    )
    for number, row in TABLE.iterrows()
]


def late_means(row, seed):
    model = ReciprocityModel(**row[SETTINGS], rng=seed)
    model.run(9_999)
    return model.datacollector.get_model_vars_dataframe().loc[5_000:].mean()


@pytest.mark.parametrize("row", ROWS)
def test_reference_value(row):
    means = sum(late_means(row, seed) for seed in range(4)) / 4
    for column in ("cooperation", "mean_delta"):
        tolerance = 0.01 + 3 * row.fillna(0)[f"{column}_sd"]
        assert means[column] == pytest.approx(row[column], abs=tolerance, nan_ok=True)
