"""What the page calls each parameter."""

import re
from collections.abc import Container

from ..parameters import Mix
from .settings import SPECS

# A parameter's symbol, if it has one, and its words.
_LABELS = {
    "R": ("R", "both cooperate"),
    "S": ("S", "only I cooperate"),
    "T": ("T", "only I defect"),
    "P": ("P", "both defect"),
    "beta": ("β", "selection strength"),
    "mutation_rate": ("ν", "mutation rate"),
    "mutation_sd": ("", "Mutation step"),
    "structure": ("", "Population"),
    "agent_type": ("", "Agents"),
    "n_agents": ("", "Number of agents"),
    "initial_delta": ("", "Initial δ"),
    "initial_actions": ("", "Start"),
    "payoff_mode": ("", "Payoff"),
    "update_rule": ("", "Rule"),
    "updating": ("", "Timing"),
}
_CHOICE_LABELS = {
    ("game", "prisoners_dilemma"): "Prisoner's Dilemma",
    ("game", "stag_hunt"): "Stag Hunt",
    ("game", "travellers_dilemma"): "Traveller's dilemma",
    ("structure", "moore_lattice"): "Lattice, 8 neighbours",
    ("structure", "well_mixed"): "Well-mixed",
    ("structure", "scale_free"): "Scale-free",
    ("update_rule", "death_birth"): "Death–birth",
    ("update_rule", "best"): "Copy the best",
    ("payoff_mode", "sum"): "Sum over games",
    ("payoff_mode", "mean"): "Mean over games",
}
_QUOTED_OR_WORD = re.compile(
    r"(?<!\w)(?:\w+ )?'.*?'(?!\w)"  # text in single quotes, with the word before it
    r'|".*?"'  # text in double quotes
    r"|(?<![\w.])\w+(?![\w(=])"  # a word that is not code, as in a.word, word() or word=
)


def label_of(name: str) -> tuple[str, str]:
    """A parameter's symbol, if it has one, and its words."""
    return _LABELS.get(name, ("", in_words(name)))


def in_words(name: str) -> str:
    """A name as a label. A single letter is a symbol, and keeps its case."""
    words = name.replace("_", " ")
    return words[0].upper() + words[1:] if len(words) > 1 else words


def choice_label(name: str, choice: str) -> str:
    return _CHOICE_LABELS.get((name, choice), in_words(choice))


def game_label(game: object) -> str:
    """What the menu calls a preset, or the name of a user's class."""
    return game.__name__ if isinstance(game, type) else choice_label("game", str(game))


def name_of(agent_type: type | Mix) -> str:
    if not isinstance(agent_type, Mix):
        return agent_type.__name__
    names = agent_type.names
    return " + ".join(names) if len(names) <= 2 else f"Mix of {len(names)} classes"


def describe_change(name: str, value: object) -> str:
    """A short text about a change, for its mark on the charts."""
    symbol, label = label_of(name)
    if isinstance(value, bool):
        return f"{label} {'on' if value else 'off'}"
    if isinstance(value, str):
        return choice_label(name, value) if name in SPECS else f"{label} = {value}"
    return f"{symbol or label} = {value:g}"


def with_labels(message: str, names: Container[str]) -> str:
    """Replace the parameters in `names`, and built-in choices, by the page's labels for them.

    A quotation stays as it was typed, and so does the name before it, as in `agent_type 'x'`.
    """
    # A name without an underscore could be an ordinary word of the message.
    choice_labels: dict[str, str] = {}
    for name, spec in SPECS.items():
        choice_labels |= {word: choice_label(name, word) for word in spec.choices if "_" in word}

    def relabel(match: re.Match[str]) -> str:
        word = match[0]
        before = message[: match.start()]
        begins_sentence = not before or before.endswith(". ")
        if word in names and ("_" in word or word == "beta" or begins_sentence):
            symbol, label = label_of(word)
        elif word in choice_labels:
            symbol, label = "", choice_labels[word]
        else:
            return word
        if symbol:
            return symbol if len(word) == 1 else f"{symbol} ({label})"
        return label if begins_sentence else f"“{label}”"

    return _QUOTED_OR_WORD.sub(relabel, message)
