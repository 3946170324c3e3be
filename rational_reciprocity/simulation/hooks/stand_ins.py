"""Stand-ins: objects of a traits_only class that have traits and nothing else.

By `traits_only = True` a class promises that its hooks use only the traits, the game and the
parameters. The engines therefore call those hooks on one stand-in for each genotype, and not on
every agent. The classes here replace the population, the model and the referee for a stand-in.
They raise BrokenPromise when a hook uses anything more, such as a payoff or a random number.
"""

from collections.abc import Mapping
from typing import Any, NoReturn

from ...games.equilibria import MIXED, RULES, Incentives, equilibrium_choice
from ...games.incentives import incentive_lines
from ...kernels.play import Floats
from ...parameters import Parameters


class BrokenPromise(BaseException):
    """Says what a hook did wrong. It is no Exception, so `except Exception` cannot hide it."""


def false_promise(agent_class: type, deed: object) -> ValueError:
    """The error that the user sees. `deed` says what the class did, as a BrokenPromise does."""
    return ValueError(
        f"{agent_class.__name__} says traits_only = True, but {deed}. Such a class may use only "
        "the two agents' traits, its constants, the game and the parameters. Declare what varies "
        "as a Trait or a Parameter, or write traits_only = False."
    )


def not_in_stand_ins(what: str) -> Any:
    """Declare an attribute that real agents have and stand-ins lack. `what` names it in errors."""
    return _RealAgentAttribute(what)


class _RealAgentAttribute:
    """A descriptor that is reached only if the object has no such attribute of its own."""

    def __init__(self, what: str) -> None:
        self._what = what

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, agent: object, owner: type | None = None) -> Any:
        if agent is None:
            return self
        if isinstance(getattr(agent, "_population", None), GenotypeArrays):
            raise BrokenPromise(f"it reads {self._what}")
        raise AttributeError(f"{self._name} is set by super().__init__(model).")


class _NoPayoffs:
    """Takes the place of the array from which `agent.payoff` reads."""

    def item(self, place: int) -> NoReturn:
        raise BrokenPromise("it reads a payoff")


class GenotypeArrays:
    """A stand-in's population: an array for each trait, with one entry for each genotype."""

    def __init__(self, traits: Mapping[str, Floats]) -> None:
        self.values = {**traits, "payoff": _NoPayoffs()}

    def write(self, name: str, place: int, value: float) -> NoReturn:
        raise BrokenPromise(f"it changes {name} while it is asked")


class StandIns(dict[int, Any]):
    """The stand-in of each genotype, made when it is first asked for.

    It is indexed by the genotype's number, which serves as the stand-in's place. `kinds` lists each
    agent class with the attributes that its stand-ins get. `positions` gives each genotype's index
    in `kinds`, and is None outside a Mix.
    """

    def __init__(self, kinds: list[tuple[type, dict[str, Any]]], positions: Floats | None) -> None:
        self._kinds = kinds
        self._positions = positions

    def __missing__(self, place: int) -> Any:
        position = 0 if self._positions is None else int(self._positions[place])
        cls, attributes = self._kinds[position]
        agent: Any = object.__new__(cls)  # `__init__` would register the agent with a model.
        agent.__dict__ = {**attributes, "_place": place}
        self[place] = agent
        return agent


class StandInModel:
    """A stand-in's model, which has only the parameters, the game and a referee."""

    referee: "StandInReferee"

    def __init__(self, parameters: Parameters, referee: Any = None) -> None:
        referee = referee or StandInReferee(parameters)
        attributes = vars(self)  # They are written directly, because `__setattr__` refuses.
        attributes.update(vars(parameters))
        attributes.update(parameters=parameters, referee=referee, game=referee.game)

    def __getattr__(self, name: str) -> NoReturn:
        # Python looks for special names, and a Parameter looks for `register_agent` to recognise a
        # model. Neither breaks the promise.
        if name.startswith("_") or name == "register_agent":
            raise AttributeError(name)
        if name in ("random", "rng"):
            raise BrokenPromise("it draws random numbers")
        raise BrokenPromise(f"it reads model.{name}")

    def __setattr__(self, name: str, value: object) -> None:
        raise BrokenPromise(f"it keeps state in model.{name}")


class StandInReferee:
    """A stand-in's referee, which draws no random numbers.

    To choose between two pure equilibria, a rule may need a coin toss and a player who leads.
    `Questioner.chances` sets `coin` and `first_leads`. The first player has the lower place.
    """

    def __init__(self, parameters: Parameters) -> None:
        self.game = parameters.resolved_game
        self.rule = RULES.index(parameters.equilibrium)
        self.lines = incentive_lines(self.game)
        self.sees_exactly = parameters.recognition == 1 and not parameters.perception_noise
        self.coin = 0.0
        self.first_leads = True

    def perceive(self, agent: int, opponent: int, shown: float) -> float:
        """The δ that the agent sees in an opponent who displays `shown`."""
        if not self.sees_exactly:
            raise BrokenPromise(
                "it asks for perceived_delta, which is random here, outside an encounter"
            )
        return shown

    def solve(self, agent: int, opponent: int, mine: Incentives, theirs: Incentives) -> float:
        """The agent's probability of cooperating, in the equilibrium of these incentives."""
        if self.rule == MIXED:
            return equilibrium_choice(mine, theirs, MIXED, 0.0, False)
        if agent == opponent:
            raise BrokenPromise(
                "it plays against itself, which takes a coin of its own under this rule"
            )
        leads = self.first_leads == (agent < opponent)
        return equilibrium_choice(mine, theirs, self.rule, self.coin, leads)
