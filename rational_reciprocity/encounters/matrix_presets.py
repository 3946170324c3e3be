"""The matrix games that have a name. Each docstring's first paragraph is shown."""

from ..parameters.parameter import Parameter
from .matrix import MatrixGame


class TravellersDilemma(MatrixGame):
    """Each claims 2 to 6 and gets the lower claim. The higher claimant pays the other a bonus."""

    bonus = Parameter(2.0, low=0, help="what the higher claimant pays the lower one")
    actions = (2, 3, 4, 5, 6)

    @property
    def table(self) -> list[list[float]]:
        def payoff(own: float, other: float) -> float:
            if own == other:
                return own
            return own + self.bonus if own < other else other - self.bonus

        return [[payoff(own, other) for other in self.actions] for own in self.actions]


class OptionalDilemma(MatrixGame):
    """The Prisoner's Dilemma, from which either player may abstain."""

    R = Parameter(4.1)
    S = Parameter(0.0)
    T = Parameter(5.0)
    P = Parameter(1.0)
    outside = Parameter(2.0, help="what both get if either abstains")
    actions = ("defect", "abstain", "cooperate")

    @property
    def table(self) -> list[list[float]]:
        return [
            [self.P, self.outside, self.T],
            [self.outside, self.outside, self.outside],
            [self.S, self.outside, self.R],
        ]


class Inspection(MatrixGame):
    """An employer inspects or trusts a worker, who shirks or works. A caught shirker is unpaid."""

    wage = Parameter(2.0, low=0, help="what the worker is paid, unless caught shirking")
    effort = Parameter(1.0, low=0, help="what working costs the worker")
    output = Parameter(4.0, low=0, help="what the work yields to the employer")
    cost = Parameter(0.5, low=0, help="what an inspection costs the employer")
    actions = ("inspect", "trust")
    second_actions = ("shirk", "work")

    @property
    def table(self) -> list[list[float]]:
        profit = self.output - self.wage
        return [[-self.cost, profit - self.cost], [-self.wage, profit]]

    @property
    def second_table(self) -> list[list[float]]:
        net_wage = self.wage - self.effort
        return [[0, net_wage], [self.wage, net_wage]]
