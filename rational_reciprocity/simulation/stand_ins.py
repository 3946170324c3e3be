"""Agents that have traits and nothing else. Whatever else their class reaches for is a trap."""

from collections.abc import Mapping
from typing import Any, NoReturn

from ..games.equilibria import MIXED, RULES, Incentives, equilibrium_choice
from ..games.incentives import incentive_lines
from ..kernels.play import Floats
from ..parameters import Parameters


class Breach(BaseException):
    """Says what a class did against its promise. Its own `except Exception` cannot swallow this."""


def false_promise(agent_class: type, deed: Any) -> ValueError:
    return ValueError(
        f"{agent_class.__name__} says traits_only = True, but {deed}. Such a class may use only "
        "the two agents' traits, its constants, the game and the parameters. Declare what varies "
        "as a Trait or a Parameter, or remove traits_only."
    )


class OnlyInPlace:
    """An attribute that each agent in a population has, and a stand-in lacks."""

    def __init__(self, what: str) -> None:
        self._what = what

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, agent: Any, owner: type | None = None) -> Any:
        if agent is None:
            return self
        if isinstance(getattr(agent, "_population", None), Genotypes):
            raise Breach(f"it reads {self._what}")
        raise AttributeError(f"{self._name} is set by super().__init__(model).")


class _NoPayoffs:
    def item(self, place: int) -> NoReturn:
        raise Breach("it reads a payoff")


class Genotypes:
    """In place of the population: an array for each trait, with one entry for each genotype."""

    def __init__(self, traits: Mapping[str, Floats]) -> None:
        self.values = {**traits, "payoff": _NoPayoffs()}

    def write(self, name: str, place: int, value: float) -> NoReturn:
        raise Breach(f"it changes {name} while it is asked")


class StandIns(dict[int, Any]):
    """By genotype, made when first asked for. `kinds` has each class with its attributes."""

    def __init__(self, kinds: list[tuple[type, dict[str, Any]]], positions: Floats | None) -> None:
        self._kinds, self._positions = kinds, positions

    def __missing__(self, place: int) -> Any:
        cls, attributes = self._kinds[0 if self._positions is None else int(self._positions[place])]
        agent: Any = object.__new__(cls)
        agent.__dict__ = {**attributes, "_place": place}
        self[place] = agent
        return agent


class StandInModel:
    """In place of the model: the parameters, the game and a referee."""

    referee: Any

    def __init__(self, parameters: Parameters) -> None:
        referee = StandInReferee(parameters)
        vars(self).update(vars(parameters), parameters=parameters, referee=referee)
        vars(self).update(game=referee.game)

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or name == "register_agent":
            raise AttributeError(name)
        random = name in ("random", "rng")
        raise Breach("it draws random numbers" if random else f"it reads model.{name}")

    def __setattr__(self, name: str, value: Any) -> None:
        raise Breach(f"it keeps state in model.{name}")


class StandInReferee:
    """In place of the referee. The asker sets the luck. The first player has the lower place."""

    def __init__(self, parameters: Parameters) -> None:
        self.game, self.rule = parameters.resolved_game, RULES.index(parameters.equilibrium)
        self.lines = incentive_lines(self.game)
        self.sees_exactly = parameters.recognition == 1 and not parameters.perception_noise
        self.coin, self.first_leads = 0.0, True

    def perceive(self, agent: int, opponent: int, shown: float) -> float:
        if not self.sees_exactly:
            raise Breach("it asks for perceived_delta, which is random here, outside an encounter")
        return shown

    def solve(self, agent: int, opponent: int, mine: Incentives, theirs: Incentives) -> float:
        if self.rule == MIXED:
            return equilibrium_choice(mine, theirs, MIXED, 0.0, False)
        if agent == opponent:
            raise Breach("it plays against itself, which takes a coin of its own under this rule")
        leads = self.first_leads == (agent < opponent)
        return equilibrium_choice(mine, theirs, self.rule, self.coin, leads)
