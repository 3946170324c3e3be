"""From Python 3.14 on, an annotation may name something that is not defined."""

import sys

import pytest

from rational_reciprocity import ReciprocityModel, scan

pytestmark = pytest.mark.skipif(sys.version_info < (3, 14), reason="needs Python 3.14")

SOURCE = """
from rational_reciprocity import GroupGame, RationalAgent

class Costly(RationalAgent):
    def fitness_cost(self) -> Undefined:
        return 1.0

class Flat(GroupGame):
    def __init__(self, **values: Undefined):
        super().__init__(**values)

    def payoff(self, cooperates: Undefined, others, size):
        return 2
"""


def classes(source):
    names = {"__name__": "program"}
    exec(source, names)
    return {"game": names["Flat"], "agent_type": names["Costly"]}


def test_such_classes_are_played():
    assert ReciprocityModel(**classes(SOURCE), n_agents=9).payoffs.tolist() == [9] * 9


def test_a_scan_names_the_annotation_and_its_advice_works():
    def run(source):
        parameters = classes(source) | {"n_agents": 9}
        return scan({"generations": 2, "replicates": 2, "parameters": parameters}, workers=2)

    with pytest.raises(ValueError, match=r"annotation in line \d+.*'Undefined'.*__future__"):
        run(SOURCE)
    assert run(f"from __future__ import annotations\n{SOURCE}").mean_payoff.tolist() == [1.8] * 2
