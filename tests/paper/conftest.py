import pytest

from rational_reciprocity.paper.design import Size


@pytest.fixture(scope="session")
def tiny():
    """The smallest size in which every claim has a point."""
    points = {"dilemma": [3, 4.1, 4.5], "snowdrift": [2, 3], "stag_hunt": [2, 3.5, 5]}
    return Size("quick", 400, 400, 2, points | {"variants": [3, 4.5]}, 2, 16)
