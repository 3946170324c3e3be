"""Which behaviour an agent class changes, and so which engine can speak for it."""

import inspect
import warnings

from ...parameters import AgentType, Parameter, Parameters, classes_of
from ..attributes import Class
from ..compat import unusable_hooks
from .traits import Switch, Trait, traits_of

PREFERENCES = frozenset(
    {"delta", "cooperates", "utility", "subjective_payoffs", "personality", "_incentives"}
)
TOWARDS_OPPONENT = frozenset({"perceived_delta", "cooperation_probability"})
LIFE_CYCLE = frozenset({"__init__", "step", "advance"})  # These need real agent objects.
_BEHAVIOUR = (
    PREFERENCES | TOWARDS_OPPONENT | LIFE_CYCLE | {"payoff", "displayed_delta", "fitness_cost"}
)
_AS_TEXT = "__repr__", "__str__", "__format__"  # No answer depends on how an agent is printed.
_ORIGINALS: dict[type, dict[str, object]] = {}


def known_to_kernels(cls: Class) -> Class:
    """Mark a class whose behaviour, as it is now, the kernels repeat."""
    _ORIGINALS[cls] = _behaviour_of(cls)
    return cls


def known_base(agent_class: type) -> type:
    """RationalAgent or BoundedAgent, whichever this class comes from."""
    for base in _ORIGINALS:
        if issubclass(agent_class, base):
            return base
    raise ValueError(
        f"agent_type {agent_class.__name__} must be a subclass of RationalAgent or BoundedAgent."
    )


def overrides_of(agent_class: type) -> set[str]:
    """The names of the hooks that this class changes. Another range for δ is no change."""
    originals, now = _ORIGINALS[known_base(agent_class)], _behaviour_of(agent_class)
    changed = {
        name
        for name, old in originals.items()
        if now[name] is not old and not type(now[name]) is type(old) is Trait
    }
    return changed and changed - unusable_hooks(agent_class).keys()


def _behaviour_of(cls: type) -> dict[str, object]:
    family = reversed(cls.__mro__)
    return {name: vars(base)[name] for base in family for name in _BEHAVIOUR & vars(base).keys()}


def is_traits_only(agent_class: type) -> bool:
    """Whether the class changes no hook, or says `traits_only = True` of all that it changes."""
    if not overrides_of(agent_class):
        return True
    return getattr(agent_class, "traits_only", False) is True and not unpromised(agent_class)


def all_traits_only(agent_type: object) -> bool:
    """Whether `is_traits_only` holds for the class, or for every class of the Mix."""
    return all(map(is_traits_only, classes_of(agent_type)))


def unpromised(agent_class: type) -> list[str]:
    """The methods that were overridden without saying `traits_only = True` again."""
    family = agent_class.__mro__
    promisers = [cls for cls in family if vars(cls).get("traits_only") is True]
    covered = {base for cls in (*promisers, known_base(agent_class)) for base in cls.__mro__}
    return [
        f"{cls.__name__}.{name}"
        for cls in family
        if cls not in covered
        for name, member in vars(cls).items()
        if _is_code(member) and name not in _AS_TEXT and any(name in vars(base) for base in covered)
    ]


def _is_code(member: object) -> bool:
    runs = callable(member) or hasattr(member, "__get__")
    return runs and not (type(member) in (Trait, Parameter) or inspect.isgetsetdescriptor(member))


def needs_answers(agent_type: AgentType) -> bool:
    """Whether the classes must be asked: one overrides a hook, or rational meet bounded agents."""
    classes = classes_of(agent_type)
    return any(map(overrides_of, classes)) or len(set(map(known_base, classes))) > 1


def choose_engine(wanted: str, agent_type: AgentType) -> str:
    """Resolve "auto", and refuse whatever would ignore an override."""
    for cls in classes_of(agent_type):
        overrides, name = overrides_of(cls), cls.__name__
        if "payoff" in overrides:
            raise ValueError(
                f"{name} overrides payoff, but selection reads model.payoffs. "
                "Give it a fitness_cost method instead."
            )
        if getattr(cls, "traits_only", False) is True:  # Its author knows of the hooks.
            for message in unusable_hooks(cls).values():
                raise ValueError(message)
        if wanted == "compiled" and not is_traits_only(cls):
            raise ValueError(
                f"{name} overrides {', '.join(sorted(overrides))}, which the compiled engine "
                "cannot run unless it says traits_only = True. Use engine='auto' or 'agents'."
            )
    return "compiled" if wanted != "agents" and all_traits_only(agent_type) else "agents"


def warn_of_unforeseen_actions(agent_type: AgentType) -> None:
    """Rational agents expect a bounded one to act as it was born to, whatever its class does."""
    classes = classes_of(agent_type)
    bounded = [cls for cls in classes if not hasattr(known_base(cls), "utility")]
    scripted = [cls.__name__ for cls in bounded if "cooperation_probability" in overrides_of(cls)]
    if scripted and len(bounded) < len(classes):
        warnings.warn(
            f"Rational agents do not foresee the cooperation_probability of {' or '.join(scripted)}"
            ". They expect the action in its trait `cooperates`, and so may not reply best. For "
            "an action that they foresee, write `cooperates = True` or False in place of that "
            "method.",
            stacklevel=2,
        )


def why_objects(parameters: Parameters) -> str:
    """Why this setting cannot use the remembered answers of its classes; "" if it can."""
    classes = classes_of(parameters.agent_type)
    if not needs_answers(parameters.agent_type):
        return ""
    perceives = any(hasattr(known_base(cls), "perceived_delta") for cls in classes)
    if perceives and (noise := parameters.perception_noise):
        return f"with perception_noise = {noise:g}, no two encounters are alike"
    if not any(TOWARDS_OPPONENT & overrides_of(cls) for cls in classes):
        return ""
    if perceives and parameters.recognition < 1:
        return f"with recognition = {parameters.recognition:g}, a pair's answer follows the mean δ"
    traits = (trait for cls in classes for trait in traits_of(cls).values())
    rates = [trait.mutation_terms(parameters)[1] for trait in traits if type(trait) is not Switch]
    if (rate := max(rates, default=0)) * parameters.replacement_rate > 0.5:
        return f"with a mutation rate of {rate:g}, nearly every pair is new"
    return ""
