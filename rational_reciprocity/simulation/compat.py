"""All that exists only for programs that were written against 0.1.0.

Release 0.2.0 gave a meaning to names that such a program was free to use for itself. Mostly the
program's own member simply wins. Two habits can be told only from the code, because they matter
before that code runs: charging `fitness_cost` oneself, and counting `generation` after the stages.
Both findings are checked against what then happens.
"""

from __future__ import annotations

import dis
import functools
import inspect
import itertools
import logging
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import CellType, CodeType, FunctionType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..checks import signature_of
from ..parameters import Parameter
from ..parameters.own import is_users, is_users_module
from .hooks.traits import Trait
from .luck import keeping_random_state

if TYPE_CHECKING:
    from ..model import ReciprocityModel
    from .population.roster import Roster

NEW_PARAMETERS = "assortment", "update_rule", "updating"
_NEW_HOOKS = {"fitness_cost": ("self",), "subjective_payoffs": ("self", "delta")}
_NEW_MEMBERS = "neighbors", "last_games", "cell", "move_to", "traits_only", *_NEW_HOOKS
_PAYOFFS = {"payoff", "payoffs"}
_ENDS_OF_STATEMENTS = "STORE_ATTR", "STORE_SUBSCR", "STORE_SLICE", "POP_TOP"
# A constant can name a method too, as in `agents.do("pay")`.
_READS_OF_METHODS = "LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR", "LOAD_CONST"


# Names that a subclass may have for itself


class OptionalProperty:
    """A read-only property that gives way if a subclass sets an attribute of the same name."""

    def __init__(self, read: Callable[[Any], Any], doc: str | None = None) -> None:
        self._read, self.__doc__ = read, doc or read.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        return self if instance is None else self._read(instance)


def built_in(model: ReciprocityModel, name: str) -> Any:
    """The value of the model's OptionalProperty, even if a subclass has taken its name."""
    members = (vars(base).get(name) for base in type(model).__mro__)
    return next(each for each in members if isinstance(each, OptionalProperty)).__get__(model)


def prefer_mixins(agent_class: type, our_base: type) -> None:
    """A mixin's member, such as the `cell` of Mesa's HasCell, wins over a new one of ours."""
    for name in _NEW_MEMBERS:
        homes = [base for base in agent_class.__mro__ if name in vars(base)]
        theirs = [base for base in homes if is_users(base) or not issubclass(base, our_base)]
        if theirs and theirs[0] is not homes[0]:
            setattr(agent_class, name, vars(theirs[0])[name])


def read_own_or_parameter(name: str, model: ReciprocityModel) -> Any:
    return vars(model)[name] if name in vars(model) else getattr(model.parameters, name)


def write_own_or_parameter(name: str, model: ReciprocityModel, value: object) -> None:
    """What a subclass assigns to itself is its own. Any other assignment is an `update`."""
    frame = inspect.currentframe()
    while (frame := frame and frame.f_back) and is_users_module(frame.f_globals.get("__name__")):
        if frame.f_locals.get("self") is model:
            break
    else:
        if name not in vars(model) and hasattr(model, "parameters"):
            model.update(**{name: value})
            return
    vars(model)[name] = value
    say_it_is_own(type(model).__name__, name)


@functools.cache
def say_it_is_own(model_class: str, name: str) -> None:
    """This goes to the log, because a program that turns warnings into errors is still right."""
    logging.getLogger(__name__).warning(
        "%s.%s is an attribute of your own, and leaves the model's parameter of that name as it "
        "is. To set the parameter, pass it to the constructor or to update().", model_class, name,
    )  # fmt: skip


def unusable_hooks(agent_class: type) -> dict[str, str]:
    """The members that have a hook's name but cannot be called like it, each with a message."""
    return {
        name: f"The model does not use {agent_class.__name__}.{name}, because it is not written "
        f"as `def {name}({', '.join(arguments)})`. Write it so, or give it another name."
        for name, arguments in _NEW_HOOKS.items()
        if hasattr(agent_class, name) and not _takes(agent_class, name, arguments)
    }


def _takes(cls: type, name: str, arguments: tuple[str, ...]) -> bool:
    member = inspect.getattr_static(cls, name)
    if not (callable(member) or isinstance(member, classmethod | functools.partialmethod)):
        return False
    try:
        method = member.__get__(object.__new__(cls))
        signature_of(method, follow_wrapped=True).bind(*arguments[1:])
    except (AttributeError, TypeError, ValueError):
        return False
    return True


# Costs that a program charges itself


class OwnCharging:
    """Keeps the model from charging a `fitness_cost` that the program charges already."""

    def __init__(self, roster: Roster) -> None:
        self._roster = roster
        self._not_seen_charging: dict[type, str] = {}  # for each class, the method that seems to
        self._has_warned = False

    def usable_hooks(self, cls: type, overrides: set[str]) -> frozenset[str]:
        """Those of the class's overrides that the model is to call. It warns of the others."""
        if not is_users(cls):
            return frozenset(overrides)
        for name, message in unusable_hooks(cls).items():
            if not (_may_be_old(cls) and self._method_that_charges(cls, name)):
                warnings.warn(message, stacklevel=2)
        may_charge = "fitness_cost" in overrides and _may_be_old(cls)
        if may_charge and (method := self._method_that_charges(cls, "fitness_cost")):
            self._not_seen_charging[cls] = method
            warnings.warn(
                f"{method} seems to charge {cls.__name__}.fitness_cost itself, so the model does "
                "not. To have it charged in every round, take it out of that method.",
                stacklevel=2,
            )
            return frozenset(overrides - {"fitness_cost"})
        return frozenset(overrides)

    def watch_payoffs(self) -> None:
        """See what the program has done to the payoffs since the last games."""
        played, payoffs = self._roster.population.round, self._roster.population.values["payoff"]
        if played is None or payoffs is played.payoffs or np.array_equal(payoffs, played.payoffs):
            return
        self._not_seen_charging = {}
        costs = played.charged
        if costs is None or not np.allclose(payoffs, played.payoffs - costs, rtol=1e-12, atol=0):
            return
        cls = self._roster.population.class_at(int(np.abs(costs).argmax()))
        message = (
            f"{cls.__name__}.fitness_cost was taken off the payoffs twice: by the model, and then "
            "by your code. Delete the line that subtracts it, or give the method another name."
        )
        if _may_be_old(cls) or self._method_that_charges(cls, "fitness_cost"):
            raise ValueError(f"{message} If both are meant, write `traits_only = False` in it.")
        if not self._has_warned:  # Another charge of the same size may well be meant.
            self._has_warned = True
            warnings.warn(message, stacklevel=2)

    def check_step(self) -> None:
        """Stop if a cost that was left to the program has gone unpaid for a whole step."""
        self.watch_payoffs()
        for cls, method in self._not_seen_charging.items():
            with keeping_random_state(self._roster.model):
                is_owed = any(a.fitness_cost() for a in self._roster.players if type(a) is cls)
            if is_owed:
                raise ValueError(
                    f"{method} seemed to charge {cls.__name__}.fitness_cost, but no payoff was "
                    f"changed. To have the model charge it, write `traits_only = False` in "
                    f"{cls.__name__}. To charge it yourself, give the method another name."
                )

    def _method_that_charges(self, agent_class: type, name: str) -> str:
        """The method in which the value of `name` finds its way into a payoff, or ""."""
        model_class = type(self._roster.model)
        methods = [(agent_class, "step"), (agent_class, "advance")]
        if _may_be_old(model_class):
            stages = "step", "reproduce", "mutate", "play", "collect"
            methods += [(model_class, stage) for stage in stages]
        for cls, method in methods:
            if _reaches_payoff(name, _Code(cls, agent_class).of(method)):
                return f"{cls.__name__}.{method}"
        return ""


def _may_be_old(cls: type) -> bool:
    """Whether the class declares nothing that came with 0.2.0."""
    return not any(
        name == "traits_only"
        or isinstance(member, Parameter)
        or (isinstance(member, Trait) and member.mutation_rate is not None)
        for base in filter(is_users, cls.__mro__)
        for name, member in vars(base).items()
    )


def _reaches_payoff(name: str, code: Iterator[_Instruction]) -> bool:
    carriers, read = {name}, set()  # the variables that hold the value; what a statement has read
    for operation, target, _ in code:
        if operation == "LOAD":
            read.add(target)
        elif read & carriers:
            is_assigned = operation == "STORE_ATTR" and target in _PAYOFFS
            if is_assigned or (target == "-=" and read & _PAYOFFS):
                return True
            if operation in ("STORE_FAST", "STORE_ATTR"):
                carriers.add(target)
        if operation in _ENDS_OF_STATEMENTS:
            read = set()
    return False


# Generations that a program counts itself


def counts_generations(model_class: type) -> bool:
    """Whether its `step` always sets `self.generation`. The model's clock checks the answer."""
    before: list[str] = []
    for operation, target, is_conditional in _Code(model_class).of("step"):
        is_count = before[-1:] == ["self"] or "+=" in before[-2:]
        if (operation, target) == ("STORE_ATTR", "generation") and is_count and not is_conditional:
            return True
        before.append(target)
    return False


# The look at the code


def _enclosed_by(function: FunctionType) -> dict[str, Any]:
    """The variables of the function that made this one, as a decorator makes its wrapper."""
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    return {name: cell.cell_contents for name, cell in cells if cell != CellType()}


class _Instruction(NamedTuple):
    operation: str  # Python's name for it, except that every kind of reading is "LOAD"
    target: str  # a variable, an attribute or an operator
    is_conditional: bool


class _Code:
    """The instructions of a user's method, with those of the functions that it calls in between.

    It follows decorators, and the methods and helpers that are named. It reads nothing else.
    """

    def __init__(self, *classes: type) -> None:
        family = [base for cls in classes for base in cls.__mro__ if is_users(base)]
        self._members = [vars(base) for base in family]
        self._modules = {base.__module__ for base in family}
        self._callers: list[FunctionType] = []

    def of(self, method: str) -> Iterator[_Instruction]:
        if function := self._find(method, self._members):
            yield from self._of_function(function, function.__code__, is_conditional=False)

    def _find(self, name: str, scopes: Sequence[Mapping[str, Any]]) -> FunctionType | None:
        """The first function of this name that is not being read, which is how `super` goes on."""
        for scope in scopes:
            function = getattr(scope.get(name), "__func__", scope.get(name))
            if isinstance(function, FunctionType) and function not in self._callers:
                return function
        return None

    def _of_function(
        self, function: FunctionType, code: CodeType, is_conditional: bool
    ) -> Iterator[_Instruction]:
        is_beside_class = function.__globals__.get("__name__") in self._modules
        scopes: dict[str, Sequence[Mapping[str, Any]]] = {
            "LOAD_GLOBAL": [function.__globals__] if is_beside_class else [],
            "LOAD_DEREF": [_enclosed_by(function)],
            **dict.fromkeys(_READS_OF_METHODS, self._members),
        }
        called: list[tuple[FunctionType, CodeType, bool]] = []
        end_of_branch = 0
        self._callers.append(function)
        for before, each in itertools.pairwise(dis.get_instructions(code)):
            if before.opname == "END_FOR" and each.opname == "POP_TOP":
                continue  # In Python 3.13 this ends a comprehension, and not its statement.
            in_branch = is_conditional or each.offset < end_of_branch
            if each.opname.startswith("POP_JUMP"):
                end_of_branch = max(end_of_branch, each.argval)
            if each.opname in _ENDS_OF_STATEMENTS or each.opname.startswith("RETURN"):
                while called:  # They run before the statement ends, once their arguments are read.
                    yield from self._of_function(*called.pop())
            if isinstance(each.argval, CodeType):  # a comprehension or a lambda
                called.append((function, each.argval, in_branch))
            elif each.opname.startswith("LOAD"):
                for name in each.argval if isinstance(each.argval, tuple) else [each.argval]:
                    yield _Instruction("LOAD", str(name), in_branch)
                    if callee := self._find(str(name), scopes.get(each.opname, [])):
                        called.append((callee, callee.__code__, in_branch))
            else:
                yield _Instruction(each.opname, each.argrepr, in_branch)
        self._callers.pop()
