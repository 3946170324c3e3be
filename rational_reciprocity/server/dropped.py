"""Tell a visitor which of their settings one choice has taken with it."""

from ..files.saved_runs import NOT_STORED
from ..parameters.sizes import SIZES
from .labels import choice_label, label_of
from .settings import Settings


def dropped_settings(old: Settings, new: Settings, asked: str = "") -> list[str]:
    """A line for each value that was not the default and is gone, but the one `asked` for."""
    old_values = old.control_values(old.parameters)
    new_values = new.control_values(new.parameters)
    names = set(old.essentials())
    if not names.isdisjoint(SIZES):
        names.add("n_agents")
    if asked in SIZES:  # the number of agents is then what the visitor asked for
        names.discard("n_agents")
    if new_values["width"] is None:  # without a lattice, the number of agents says it all
        names -= {"width", "height"}
    names.discard(asked)

    lines = []
    for name, before in old_values.items():
        # The parameter of a class that is not running stays chosen.
        after = new_values.get(name, new.chosen.get(name))
        if name in names and after != before:
            symbol, label = label_of(name)
            title = f"{symbol} ({label})" if symbol else label
            lines.append(f"{title}: {_in_words(name, before)} → {_in_words(name, after)}")
    return lines


def _in_words(name: str, value: object) -> str:
    if value is None:
        return "by class" if name == "initial_delta" else "not in this game"
    if value == NOT_STORED:
        return "your own"
    if isinstance(value, str):
        return choice_label(name, value)
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:,}".removesuffix(".0")
