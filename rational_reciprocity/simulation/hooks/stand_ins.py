"""Stand-ins: objects of a traits_only class that have traits and nothing else.

If the class asks one for anything more, such as its payoff, it has broken its promise.
"""

from collections.abc import Mapping
from typing import Any, NoReturn

from ...games.equilibria import MIXED, RULES, Incentives, equilibrium_choice
from ...games.incentives import incentive_lines
from ...kernels.play import Floats
from ...parameters import Parameters


class BrokenPromise(BaseException):
    """Says what a class did wrong. It is no Exception, so the class cannot catch it by accident."""


def false_promise(agent_class: type, deed: object) -> ValueError:
    return ValueError(
        f"{agent_class.__name__} says traits_only = True, but {deed}. Such a class may use only "
        "the two agents' traits, its constants, the game and the parameters. Declare what varies "
        "as a Trait or a Parameter, or remove traits_only."
    )


def only_in_place(what: str) -> Any:
    """Declare an attribute that each agent in a population has, and a stand-in lacks."""
    return _OnlyInPlace(what)


class _OnlyInPlace:
    def __init__(self, what: str) -> None:
        self._what = what

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, agent: object, owner: type | None = None) -> Any:
        if agent is None:
            return self
        if isinstance(getattr(agent, "_population", None), Genotypes):
            raise BrokenPromise(f"it reads {self._what}")
        raise AttributeError(f"{self._name} is set by super().__init__(model).")


class _NoPayoffs:
    def item(self, place: int) -> NoReturn:
        raise BrokenPromise("it reads a payoff")


class Genotypes:
    """A stand-in's population: an array for each trait, with one entry for each genotype."""

    def __init__(self, traits: Mapping[str, Floats]) -> None:
        self.values = {**traits, "payoff": _NoPayoffs()}

    def write(self, name: str, place: int, value: float) -> NoReturn:
        raise BrokenPromise(f"it changes {name} while it is asked")


class StandIns(dict[int, Any]):
    """The stand-in of each genotype, made when it is first asked for.

    `kinds` has each class with the attributes of its stand-ins, and `positions` each genotype's
    position in that list.
    """

    def __init__(self, kinds: list[tuple[type, dict[str, Any]]], positions: Floats | None) -> None:
        self._kinds, self._positions = kinds, positions

    def __missing__(self, place: int) -> Any:
        cls, attributes = self._kinds[0 if self._positions is None else int(self._positions[place])]
        agent: Any = object.__new__(cls)
        agent.__dict__ = {**attributes, "_place": place}
        self[place] = agent
        return agent


class StandInModel:
    """A stand-in's model, which has only the parameters, the game and a referee."""

    referee: "StandInReferee"

    def __init__(self, parameters: Parameters, referee: Any = None) -> None:
        referee = referee or StandInReferee(parameters)
        vars(self).update(vars(parameters), parameters=parameters, referee=referee)
        vars(self).update(game=referee.game)

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or name == "register_agent":
            raise AttributeError(name)
        random = name in ("random", "rng")
        raise BrokenPromise("it draws random numbers" if random else f"it reads model.{name}")

    def __setattr__(self, name: str, value: object) -> None:
        raise BrokenPromise(f"it keeps state in model.{name}")


class StandInReferee:
    """A referee that draws nothing: whoever asks the stand-ins sets `coin` and `first_leads`.

    The first player is the one in the lower place.
    """

    def __init__(self, parameters: Parameters) -> None:
        self.game, self.rule = parameters.resolved_game, RULES.index(parameters.equilibrium)
        self.lines = incentive_lines(self.game)
        self.sees_exactly = parameters.recognition == 1 and not parameters.perception_noise
        self.coin, self.first_leads = 0.0, True

    def perceive(self, agent: int, opponent: int, shown: float) -> float:
        if not self.sees_exactly:
            raise BrokenPromise(
                "it asks for perceived_delta, which is random here, outside an encounter"
            )
        return shown

    def solve(self, agent: int, opponent: int, mine: Incentives, theirs: Incentives) -> float:
        if self.rule == MIXED:
            return equilibrium_choice(mine, theirs, MIXED, 0.0, False)
        if agent == opponent:
            raise BrokenPromise(
                "it plays against itself, which takes a coin of its own under this rule"
            )
        leads = self.first_leads == (agent < opponent)
        return equilibrium_choice(mine, theirs, self.rule, self.coin, leads)
