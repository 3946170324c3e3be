"""The benchmark's NumPy model shares no code with ours, so each is a check on the other."""

import numpy as np
import pytest

from benchmarks.numpy_model import NumpyLattice
from rational_reciprocity import ReciprocityModel


@pytest.mark.parametrize("game", ["prisoners_dilemma", "snowdrift", "stag_hunt"])
def test_the_first_generations_agree(game):
    model = ReciprocityModel(game, n_agents=250_000, initial_delta="uniform", rng=1)
    plain = NumpyLattice(model.game, model.deltas.reshape(500, 500))
    model.run(7)
    for _ in range(8):
        plain.step()
    ours = model.datacollector.get_model_vars_dataframe().to_numpy()
    scale = [1, 1, 5, *[250_000] * 4]
    assert ours / scale == pytest.approx(np.array(plain.rows) / scale, abs=0.01)
