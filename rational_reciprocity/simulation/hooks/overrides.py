"""Finds the hooks that an agent class overrides, and from them the engine that can run it.

The kernels implement RationalAgent and BoundedAgent. A subclass that overrides a hook has to be
asked in Python. If it promises `traits_only = True`, its answers can be remembered for each
genotype. Otherwise every agent object is asked in every game.
"""

import inspect
import warnings
from typing import TypeVar

from ...checks import signature_of
from ...parameters import AgentType, Parameter, Parameters, classes_of
from ..compat import unusable_hooks
from .traits import Switch, Trait, traits_of

AgentClassT = TypeVar("AgentClassT", bound=type)

# The members that say what an agent wants, whoever its opponent is.
PREFERENCES = frozenset(
    {"delta", "cooperates", "utility", "subjective_payoffs", "personality", "_incentives"}
)
# The hooks that are given the opponent, so that their answers depend on both agents.
TOWARDS_OPPONENT = frozenset({"perceived_delta", "cooperation_probability"})
LIFE_CYCLE = frozenset({"__init__", "step", "advance"})  # These need real agent objects.
_HOOKS = PREFERENCES | TOWARDS_OPPONENT | LIFE_CYCLE | {"payoff", "displayed_delta", "fitness_cost"}
_PRINTING_METHODS = ("__repr__", "__str__", "__format__")  # No answer depends on these.
# Above this share of mutants in a generation, few pairs of genotypes ever play a second time.
_MAX_SHARE_OF_MUTANTS = 0.5

# The hooks of RationalAgent and BoundedAgent as they were defined, before any monkeypatching.
_ORIGINAL_HOOKS: dict[type, dict[str, object]] = {}


def known_to_kernels(cls: AgentClassT) -> AgentClassT:
    """A class decorator which records that the kernels implement this class's hooks."""
    _ORIGINAL_HOOKS[cls] = _hooks_of(cls)
    return cls


def known_base(agent_class: type) -> type:
    """RationalAgent or BoundedAgent, whichever this class derives from."""
    for base in _ORIGINAL_HOOKS:
        if issubclass(agent_class, base):
            return base
    raise ValueError(
        f"agent_type {agent_class.__name__} must be a subclass of RationalAgent or BoundedAgent."
    )


def is_rational(agent_class: type) -> bool:
    """Whether the class derives from RationalAgent, and not from BoundedAgent."""
    return hasattr(known_base(agent_class), "utility")


def overrides_of(agent_class: type) -> set[str]:
    """The names of the hooks that this class overrides."""
    hooks = _hooks_of(agent_class)
    overrides = set()
    for name, original in _ORIGINAL_HOOKS[known_base(agent_class)].items():
        # A Trait that is declared again, as for another range of δ, behaves as before.
        is_still_trait = type(original) is Trait and type(hooks[name]) is Trait
        if hooks[name] is not original and not is_still_trait:
            overrides.add(name)
    if not overrides:
        return overrides
    # A program of 0.1.0 may use a hook's name for something else, which is then no override.
    return overrides - unusable_hooks(agent_class).keys()


def _hooks_of(cls: type) -> dict[str, object]:
    """The class's definition of each hook, whether its own or inherited."""
    hooks = {}
    for base in reversed(cls.__mro__):
        members = vars(base)
        for name in _HOOKS & members.keys():
            hooks[name] = members[name]
    return hooks


def is_traits_only(agent_class: type) -> bool:
    """Whether the class overrides no hook, or `traits_only = True` covers all its overrides."""
    if not overrides_of(agent_class):
        return True
    return getattr(agent_class, "traits_only", False) is True and not unpromised(agent_class)


def all_traits_only(agent_type: object) -> bool:
    """Whether `is_traits_only` holds for the class, or for every class of the Mix."""
    return all(map(is_traits_only, classes_of(agent_type)))


def unpromised(agent_class: type) -> list[str]:
    """The overriding methods that no `traits_only = True` covers, each as "Class.method".

    The promise covers the class that makes it and that class's bases. A subclass which overrides
    one of their methods has to make the promise again.
    """
    covered = set(known_base(agent_class).__mro__)
    for cls in agent_class.__mro__:
        if vars(cls).get("traits_only") is True:
            covered.update(cls.__mro__)

    methods = []
    for cls in agent_class.__mro__:
        if cls in covered:
            continue
        for name, member in vars(cls).items():
            may_change_answers = _is_code(member) and name not in _PRINTING_METHODS
            if may_change_answers and any(name in vars(base) for base in covered):
                methods.append(f"{cls.__name__}.{name}")
    return methods


def _is_code(member: object) -> bool:
    """Whether a member of a class is a method, a property or the like, and not just data."""
    if type(member) in (Trait, Parameter) or inspect.isgetsetdescriptor(member):
        return False
    return callable(member) or hasattr(member, "__get__")


def needs_answers(agent_type: AgentType) -> bool:
    """Whether the classes must be asked in Python, because the kernels alone cannot play them."""
    classes = classes_of(agent_type)
    if any(overrides_of(cls) for cls in classes):
        return True
    bases = {known_base(cls) for cls in classes}
    return len(bases) > 1  # Rational agents are mixed with bounded ones.


def choose_engine(wanted: str, agent_type: AgentType) -> str:
    """Return "compiled" or "agents". Raise an error if an override would be ignored."""
    for cls in classes_of(agent_type):
        overrides = overrides_of(cls)
        name = cls.__name__
        if "payoff" in overrides:
            raise ValueError(
                f"{name} overrides payoff, but selection reads model.payoffs. "
                "Give it a fitness_cost method instead."
            )
        # A class that says traits_only was not written for 0.1.0, so a malformed hook is an error.
        if getattr(cls, "traits_only", False) is True:
            for message in unusable_hooks(cls).values():
                raise ValueError(message)
        if wanted == "compiled" and not is_traits_only(cls):
            raise ValueError(
                f"{name} overrides {', '.join(sorted(overrides))}, which the compiled engine "
                "cannot run unless it says traits_only = True. Use engine='auto' or 'agents'."
            )
    return "compiled" if wanted != "agents" and all_traits_only(agent_type) else "agents"


def warn_of_unforeseen_actions(agent_type: AgentType) -> None:
    """Warn if rational agents will mispredict a bounded class that chooses its own action."""
    classes = classes_of(agent_type)
    bounded = [cls for cls in classes if not is_rational(cls)]
    scripted = [cls.__name__ for cls in bounded if "cooperation_probability" in overrides_of(cls)]
    if scripted and len(bounded) < len(classes):
        warnings.warn(
            f"Rational agents do not foresee the cooperation_probability of {' or '.join(scripted)}"
            ". They expect the action in its trait `cooperates`, and so may not reply best. For "
            "an action that they foresee, write `cooperates = True` or False in place of that "
            "method.",
            stacklevel=2,
        )


def warn_of_unused_value(agent_type: AgentType) -> None:
    """Warn of a class that writes `value` for an OutcomeAgent, but derives from another class."""
    for cls in classes_of(agent_type):
        value = getattr(cls, "value", None)
        # An OutcomeAgent overrides `utility`, and any such hook could call a method of that name.
        if not inspect.isfunction(value) or overrides_of(cls) & (PREFERENCES | TOWARDS_OPPONENT):
            continue
        if list(signature_of(value).parameters) == ["self", "outcome"]:
            warnings.warn(
                f"{cls.__name__} has a method value(self, outcome), which the model does not ask. "
                f"If that is its preference, write class {cls.__name__}(OutcomeAgent).",
                stacklevel=2,
            )


def why_objects(parameters: Parameters) -> str:
    """The reason why remembered answers are of no use in this setting, or "" if they are."""
    classes = classes_of(parameters.agent_type)
    if not needs_answers(parameters.agent_type):
        return ""

    perceives = any(is_rational(cls) for cls in classes)
    noise = parameters.perception_noise
    if perceives and noise:
        return f"with perception_noise = {noise:g}, no two encounters are alike"

    # The remaining reasons apply only where answers are remembered for each pair of genotypes.
    if not any(TOWARDS_OPPONENT & overrides_of(cls) for cls in classes):
        return ""
    if perceives and parameters.recognition < 1:
        return f"with recognition = {parameters.recognition:g}, a pair's answer follows the mean δ"
    rate = _highest_mutation_rate(classes, parameters)
    if rate * parameters.replacement_rate > _MAX_SHARE_OF_MUTANTS:
        return f"with a mutation rate of {rate:g}, nearly every pair is new"
    return ""


def _highest_mutation_rate(classes: tuple[type, ...], parameters: Parameters) -> float:
    """A Switch does not count, because it has only two values however often it mutates."""
    rates = []
    for cls in classes:
        for trait in traits_of(cls).values():
            if type(trait) is not Switch:
                _, rate = trait.mutation_terms(parameters)
                rates.append(rate)
    return max(rates, default=0)
