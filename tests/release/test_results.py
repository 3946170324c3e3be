"""The results that 0.2.0 added still hold. Neither this test nor the recording may be edited."""

import numpy as np
import pytest

from .results import result_of
from .test_release import each_recorded


@pytest.mark.slow  # Together they compile nearly every kernel.
@pytest.mark.versions
@each_recorded("results")
def test_a_seed_gives_the_same_result(name, released):
    now = result_of(name)
    for column, values in released.items():
        np.testing.assert_allclose(now[column], values, rtol=0, atol=1e-9, err_msg=column)
