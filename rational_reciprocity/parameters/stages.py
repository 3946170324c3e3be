"""Settings that a model subclass's own stages would silently undo."""

import inspect
from typing import Any

from .own import is_users


def check_stages(settings: Any, model_class: type | None) -> None:
    is_asynchronous = settings.updating == "asynchronous"
    if model_class is None or not (is_asynchronous or settings.update_rule != "proportional"):
        return
    mentions: dict[str, set[str]] = {}  # by method, the nearest one of each name
    for cls in filter(is_users, model_class.__mro__[-2::-1]):
        mentions |= {name: _names_in(member) for name, member in vars(cls).items()}

    if method := _goes_without("reproduce", mentions):
        setting = "updating" if is_asynchronous else "update_rule"
        raise ValueError(
            f"{setting} = {getattr(settings, setting)!r} would have no effect, since "
            f"{model_class.__name__}.{method} does without the model's own reproduce. Call that, "
            f"or leave {setting} out."
        )
    method = "mutate" if "mutate" in mentions else _goes_without("mutate", mentions)
    if is_asynchronous and method:
        raise ValueError(
            f"{model_class.__name__}.{method} decides how a whole generation mutates, but under "
            "asynchronous updating each newborn mutates as it is born. Use "
            "updating='synchronous', or set mutation through the parameters and the Traits."
        )


def _goes_without(stage: str, mentions: dict[str, set[str]]) -> str:
    """The overridden method that keeps the model's own stage from running, or ""."""
    anywhere = set().union(*mentions.values())
    if stage in mentions:
        callers = (names for method, names in mentions.items() if method != "step")
        return "" if any(stage in names for names in callers) else stage
    return "step" if "step" in mentions and not {"step", stage} & anywhere else ""


def _names_in(member: Any) -> set[str]:
    code = getattr(inspect.unwrap(member) if callable(member) else None, "__code__", None)
    return names_in(code) if code else set()


def names_in(code: Any) -> set[str]:
    """The attributes and globals that some code mentions, with the functions inside it."""
    inner = (names_in(each) for each in code.co_consts if inspect.iscode(each))
    return set(code.co_names).union(*inner)
