"""All that exists only for programs that were written against 0.1.0.

Release 0.2.0 gave a meaning to names that such a program was free to use for itself. In most cases
the program's own member simply takes precedence over ours.

Two things that such a program may do must be known before its code runs, so they are read from its
bytecode: it may subtract `fitness_cost` from the payoffs itself, and it may raise `generation`
after the stages. Reading bytecode can mislead, so each finding is checked against the steps.
"""

from __future__ import annotations

import dis
import functools
import inspect
import itertools
import logging
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import CellType, CodeType, FrameType, FunctionType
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

# The names that came with 0.2.0. Each hook is listed with its arguments.
NEW_PARAMETERS = ("assortment", "update_rule", "updating")
_NEW_HOOKS = {"fitness_cost": ("self",), "subjective_payoffs": ("self", "delta")}
_NEW_MEMBERS = ("neighbors", "last_games", "cell", "move_to", "traits_only", *_NEW_HOOKS)

_PAYOFF_ATTRIBUTES = {"payoff", "payoffs"}
# Names of bytecode operations, as `dis` gives them.
_ENDS_OF_STATEMENTS = ("STORE_ATTR", "STORE_SUBSCR", "STORE_SLICE", "POP_TOP")
# A constant can name a method too, as in `agents.do("pay")`.
_READS_OF_METHODS = "LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR", "LOAD_CONST"


# Names that a subclass may have for itself


class OptionalProperty:
    """A read-only property that gives way if a subclass sets an attribute of the same name."""

    def __init__(self, read: Callable[[Any], Any], doc: str | None = None) -> None:
        self._read = read
        self.__doc__ = doc or read.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        return self if instance is None else self._read(instance)


def built_in(model: ReciprocityModel, name: str) -> Any:
    """The value of the model's OptionalProperty, even if a subclass has taken its name."""
    members = (vars(base).get(name) for base in type(model).__mro__)
    ours = next(member for member in members if isinstance(member, OptionalProperty))
    return ours.__get__(model)


def prefer_mixins(agent_class: type, our_base: type) -> None:
    """Let a mixin's member, such as the `cell` of Mesa's HasCell, override a new member of ours."""
    for name in _NEW_MEMBERS:
        definers = [base for base in agent_class.__mro__ if name in vars(base)]
        not_ours = [base for base in definers if is_users(base) or not issubclass(base, our_base)]
        if not_ours and not_ours[0] is not definers[0]:
            setattr(agent_class, name, vars(not_ours[0])[name])


def read_own_or_parameter(name: str, model: ReciprocityModel) -> Any:
    """The getter for one of NEW_PARAMETERS. A subclass's attribute of that name comes first."""
    return vars(model)[name] if name in vars(model) else getattr(model.parameters, name)


def write_own_or_parameter(name: str, model: ReciprocityModel, value: object) -> None:
    """The setter for one of NEW_PARAMETERS.

    An assignment in a subclass's method makes a plain attribute, as it did in 0.1.0. An assignment
    from outside the model is an `update`, unless there is such an attribute already.
    """
    frame = inspect.currentframe()
    caller = frame.f_back if frame else None
    if _is_in_method_of(model, caller) or name in vars(model) or not hasattr(model, "parameters"):
        vars(model)[name] = value
        say_it_is_own(type(model).__name__, name)
    else:
        model.update(**{name: value})


def _is_in_method_of(model: ReciprocityModel, frame: FrameType | None) -> bool:
    """Whether the frame runs a user's method of this model, or a user's code that one called."""
    while frame and is_users_module(frame.f_globals.get("__name__")):
        if frame.f_locals.get("self") is model:
            return True
        frame = frame.f_back
    return False


@functools.cache
def say_it_is_own(model_class: str, name: str) -> None:
    """Log once that a subclass's attribute does not set the parameter of the same name.

    This is not a warning, because a correct old program may turn warnings into errors.
    """
    logging.getLogger(__name__).warning(
        "%s.%s is an attribute of your own, and leaves the model's parameter of that name as it "
        "is. To set the parameter, pass it to the constructor or to update().",
        model_class,
        name,
    )


def unusable_hooks(agent_class: type) -> dict[str, str]:
    """The members that have a hook's name but cannot be called like it, each with a message."""
    messages = {}
    for name, arguments in _NEW_HOOKS.items():
        if hasattr(agent_class, name) and not _is_method_taking(agent_class, name, arguments):
            messages[name] = (
                f"The model does not use {agent_class.__name__}.{name}, because it is not written "
                f"as `def {name}({', '.join(arguments)})`. Write it so, or give it another name."
            )
    return messages


def _is_method_taking(cls: type, name: str, arguments: tuple[str, ...]) -> bool:
    """Whether the member is a method that takes these arguments, the first of which is `self`."""
    member = inspect.getattr_static(cls, name)
    if not (callable(member) or isinstance(member, classmethod | functools.partialmethod)):
        return False
    try:
        bound_method = member.__get__(object.__new__(cls))
        signature_of(bound_method, follow_wrapped=True).bind(*arguments[1:])
    except (AttributeError, TypeError, ValueError):
        return False
    return True


# Costs that a program charges itself


class OwnCharging:
    """Keeps the model from charging a `fitness_cost` that the program charges already.

    The roster asks `usable_hooks` once for each class, which decides from the code who charges.
    `check_step` then raises an error if a cost was charged twice, or not at all.
    """

    def __init__(self, roster: Roster) -> None:
        self._roster = roster
        # For each class whose cost is left to the program, the method that seems to charge it.
        # This is emptied once the program is seen to change a payoff.
        self._unconfirmed_chargers: dict[type, str] = {}
        self._has_warned = False

    def usable_hooks(self, cls: type, overrides: set[str]) -> frozenset[str]:
        """The overrides that the model is to call. This warns of the hooks that it will not."""
        if not is_users(cls):
            return frozenset(overrides)
        for name, message in unusable_hooks(cls).items():
            is_used_by_program = _may_be_old(cls) and self._method_that_charges(cls, name)
            if not is_used_by_program:
                warnings.warn(message, stacklevel=2)

        if "fitness_cost" in overrides and _may_be_old(cls):
            method = self._method_that_charges(cls, "fitness_cost")
            if method:
                self._unconfirmed_chargers[cls] = method
                warnings.warn(
                    f"{method} seems to charge {cls.__name__}.fitness_cost itself, so the model "
                    "does not. To have it charged in every round, take it out of that method.",
                    stacklevel=2,
                )
                return frozenset(overrides - {"fitness_cost"})
        return frozenset(overrides)

    def watch_payoffs(self) -> None:
        """Note whether the program changed the payoffs, and report a cost that it charged again."""
        played = self._roster.population.round
        payoffs = self._roster.population.values["payoff"]
        if played is None or payoffs is played.payoffs or np.array_equal(payoffs, played.payoffs):
            return
        self._unconfirmed_chargers = {}

        # `played.payoffs` are net of the costs, so see whether the costs came off once more.
        costs = played.charged
        if costs is None or not np.allclose(payoffs, played.payoffs - costs, rtol=1e-12, atol=0):
            return
        place_of_largest_cost = int(np.abs(costs).argmax())
        cls = self._roster.population.class_at(place_of_largest_cost)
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
        """Raise an error if the program seemed to charge a cost, but changed no payoff."""
        self.watch_payoffs()
        for cls, method in self._unconfirmed_chargers.items():
            with keeping_random_state(self._roster.model):
                agents = self._roster.players
                is_owed = any(agent.fitness_cost() for agent in agents if type(agent) is cls)
            if is_owed:
                raise ValueError(
                    f"{method} seemed to charge {cls.__name__}.fitness_cost, but no payoff was "
                    f"changed. To have the model charge it, write `traits_only = False` in "
                    f"{cls.__name__}. To charge it yourself, give the method another name."
                )

    def _method_that_charges(self, agent_class: type, name: str) -> str:
        """The method that uses the member `name` to change a payoff, as "Class.method", or ""."""
        model_class = type(self._roster.model)
        methods = [(agent_class, "step"), (agent_class, "advance")]
        if _may_be_old(model_class):
            stages = "step", "reproduce", "mutate", "play", "collect"
            methods += [(model_class, stage) for stage in stages]
        for cls, method in methods:
            instructions = _BytecodeReader(cls, agent_class).read_method(method)
            if _reaches_payoff(name, instructions):
                return f"{cls.__name__}.{method}"
        return ""


def _may_be_old(cls: type) -> bool:
    """Whether the class could have been written for 0.1.0: it declares nothing that came later."""
    for base in filter(is_users, cls.__mro__):
        for name, member in vars(base).items():
            has_own_rate = isinstance(member, Trait) and member.mutation_rate is not None
            if name == "traits_only" or isinstance(member, Parameter) or has_own_rate:
                return False
    return True


def _reaches_payoff(name: str, instructions: Iterator[_Instruction]) -> bool:
    """Whether the value of `name` flows into a payoff, by a simple taint analysis.

    `name` is tainted, and so is any variable or attribute that a statement assigns after it has
    read a tainted name. Such a statement must assign to a payoff, or subtract from one with `-=`.
    """
    tainted = {name}
    read_by_statement: set[str] = set()
    for operation, target, _ in instructions:
        if operation == "LOAD":
            read_by_statement.add(target)
        elif read_by_statement & tainted:
            assigns_payoff = operation == "STORE_ATTR" and target in _PAYOFF_ATTRIBUTES
            subtracts_from_payoff = target == "-=" and read_by_statement & _PAYOFF_ATTRIBUTES
            if assigns_payoff or subtracts_from_payoff:
                return True
            if operation in ("STORE_FAST", "STORE_ATTR"):
                tainted.add(target)
        if operation in _ENDS_OF_STATEMENTS:
            read_by_statement = set()
    return False


# Generations that a program counts itself


def counts_generations(model_class: type) -> bool:
    """Whether the class's `step` always sets `self.generation`. The clock checks the answer."""
    earlier_targets: list[str] = []
    for operation, target, is_conditional in _BytecodeReader(model_class).read_method("step"):
        if operation == "STORE_ATTR" and target == "generation" and not is_conditional:
            # `self.generation = x` loads `self` last. `+=` is followed by one SWAP, then the store.
            is_assigned_on_self = earlier_targets[-1:] == ["self"]
            is_incremented = "+=" in earlier_targets[-2:]
            if is_assigned_on_self or is_incremented:
                return True
        earlier_targets.append(target)
    return False


# Reading bytecode

_Scope = Mapping[str, Any]  # the members of a class, or a function's globals or closure


class _Instruction(NamedTuple):
    operation: str  # Python's name for it, except that every kind of reading is "LOAD"
    target: str  # a variable, an attribute or an operator
    is_conditional: bool  # whether a branch can skip it


class _Call(NamedTuple):
    function: Any  # a FunctionType, which mypy would take for a method of this class
    code: CodeType  # that of the function, or of a comprehension or a lambda within it
    is_conditional: bool


class _BytecodeReader:
    """Lists the instructions of a user's method, with the functions that it calls inlined.

    A function counts as called wherever its name is loaded. The reader follows the user's methods
    of the given classes, the functions in those classes' modules, and what a decorator has wrapped.
    """

    def __init__(self, *classes: type) -> None:
        user_classes = [base for cls in classes for base in cls.__mro__ if is_users(base)]
        self._class_scopes = [vars(base) for base in user_classes]
        self._modules = {base.__module__ for base in user_classes}
        self._call_stack: list[FunctionType] = []

    def read_method(self, name: str) -> Iterator[_Instruction]:
        function = self._find_function(name, self._class_scopes)
        if function:
            yield from self._read_call(_Call(function, function.__code__, is_conditional=False))

    def _find_function(self, name: str, scopes: Sequence[_Scope]) -> FunctionType | None:
        """The first function of this name that is not being read already.

        Skipping those ends a recursion, and leads from `super().step()` to the base's `step`.
        """
        for scope in scopes:
            member = scope.get(name)
            function = getattr(member, "__func__", member)  # unwraps a static or class method
            if isinstance(function, FunctionType) and function not in self._call_stack:
                return function
        return None

    def _scopes_of(self, function: FunctionType) -> dict[str, Sequence[_Scope]]:
        """For each operation that can load a function, where to look up the name that it loads."""
        is_in_module_of_class = function.__globals__.get("__name__") in self._modules
        return {
            "LOAD_GLOBAL": [function.__globals__] if is_in_module_of_class else [],
            "LOAD_DEREF": [_closure_of(function)],
            **dict.fromkeys(_READS_OF_METHODS, self._class_scopes),
        }

    def _read_call(self, call: _Call) -> Iterator[_Instruction]:
        scopes = self._scopes_of(call.function)
        pending_calls: list[_Call] = []  # those that the present statement has named so far
        end_of_branch = 0  # the farthest offset that a conditional jump has led to
        self._call_stack.append(call.function)
        for previous, instruction in itertools.pairwise(dis.get_instructions(call.code)):
            operation = instruction.opname
            argument = instruction.argval
            if previous.opname == "END_FOR" and operation == "POP_TOP":
                continue  # In Python 3.13 this ends a comprehension, and not its statement.

            is_conditional = call.is_conditional or instruction.offset < end_of_branch
            if operation.startswith("POP_JUMP"):
                end_of_branch = max(end_of_branch, argument)

            # Called functions run after their arguments are read, and before the statement ends.
            if operation in _ENDS_OF_STATEMENTS or operation.startswith("RETURN"):
                while pending_calls:
                    yield from self._read_call(pending_calls.pop())

            if isinstance(argument, CodeType):  # a comprehension or a lambda
                pending_calls.append(_Call(call.function, argument, is_conditional))
            elif operation.startswith("LOAD"):
                names = argument if isinstance(argument, tuple) else [argument]
                for name in map(str, names):
                    yield _Instruction("LOAD", name, is_conditional)
                    callee = self._find_function(name, scopes.get(operation, []))
                    if callee:
                        pending_calls.append(_Call(callee, callee.__code__, is_conditional))
            else:
                yield _Instruction(operation, instruction.argrepr, is_conditional)
        self._call_stack.pop()


def _closure_of(function: FunctionType) -> dict[str, Any]:
    """The variables in the function's closure. A decorator's wrapper has the wrapped one there."""
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    empty_cell = CellType()
    return {name: cell.cell_contents for name, cell in cells if cell != empty_cell}
