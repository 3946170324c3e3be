"""The explorer: two example agents, A and B, whose 2×2 game the page explains.

A visitor chooses their classes and traits, or clicks on an agent of the run. Two panels describe
them: `encounter.py` writes the one about their game, and `portrait.py` the one about every δ.
"""

from collections.abc import Callable

from ...checks import check_integer, check_number, match_name
from ...parameters import Mix, Parameters, parse_number
from ...plots.colourings import agent_classes, trait_spans
from ...simulation.hooks.overrides import is_traits_only
from ..classes import trait_label
from ..faults import describe_fault
from ..messages import Reply, View
from .encounter import describe_encounter
from .genotypes import ExampleAgent
from .portrait import describe_portrait

_FIRST_DELTAS = (0.19, 0.0)  # in the default game: a conditional cooperator meets an egoist


class Explorer:
    """Holds the agents A and B. In a Mix they start as the first two traits_only classes."""

    def __init__(self, agent_type: str | type | Mix) -> None:
        self.classes = agent_classes(agent_type)
        # Only a traits_only class can be explained, and one with a δ has more to explain.
        ranked = sorted(self.classes, key=lambda c: (not is_traits_only(c), not _has_delta(c)))
        class_a, *others = ranked
        class_b = next(filter(is_traits_only, others), class_a)
        self.pair = tuple(map(ExampleAgent.near, (class_a, class_b), _FIRST_DELTAS))

    def choose_classes(self, class_positions: object) -> None:
        """Give A and B the classes at these indices of `classes`. Each keeps its δ if it can."""
        if not isinstance(class_positions, list) or len(class_positions) != 2:
            raise ValueError("Choose a class for A and one for B.")
        last = len(self.classes) - 1
        classes = [
            self.classes[check_integer("A class", position, 0, last)]
            for position in class_positions
        ]
        self.pair = tuple(map(_with_class, self.pair, classes, _FIRST_DELTAS))

    def set_traits(self, changes_to_a: object, changes_to_b: object) -> None:
        """Change some traits of A and of B, each given by name."""
        a, b = self.pair
        self.pair = _with_traits(a, changes_to_a), _with_traits(b, changes_to_b)

    def news(self, parameters: Parameters, version: int, view: View) -> Reply:
        """Each panel that the page has in an older version. `version` is that of `parameters`."""
        news: Reply = {}
        encounter_version = f"{version}/{hash(repr(self.pair))}"
        if view.get("encounter") != encounter_version:
            news["encounter"] = self.encounter(parameters) | {"version": encounter_version}

        # The portrait costs more, and does not depend on the pair's δ.
        zoomed = bool(view.get("zoomed"))
        without_delta = [(genotype.cls, genotype.other_traits) for genotype in self.pair]
        portrait_version = f"{version}/{hash(repr((without_delta, zoomed)))}"
        if view.get("portrait") != portrait_version:
            news["portrait"] = self.portrait(parameters, zoomed) | {"version": portrait_version}
        return news

    def encounter(self, parameters: Parameters) -> Reply:
        class_positions = [self.classes.index(genotype.cls) for genotype in self.pair]
        return self._describe(describe_encounter, parameters) | {"classes": class_positions}

    def portrait(self, parameters: Parameters, zoomed: bool) -> Reply:
        a, _ = self.pair
        name = a.cls.__name__ if self.classes != agent_classes("rational") else ""
        panel = self._describe(describe_portrait, parameters, zoomed)
        return {"name": name, "thresholds": []} | panel

    def _describe(self, write: Callable[..., Reply], parameters: Parameters, *rest: bool) -> Reply:
        """The panel that `write(parameters, a, b, *rest)` returns, or why it is left out.

        An error in a user's class must not stop the run.
        """
        if reason := self._why_unexplained():
            return {"left_out": reason}
        try:
            return write(parameters, *self.pair, *rest)
        except Exception as error:
            return {"left_out": f"This is left out. {describe_fault(error, 'The class')}"}

    def _why_unexplained(self) -> str:
        if not any(map(_has_delta, self.classes)):
            return (
                "Bounded agents have no δ and weigh no payoffs, so there is no choice to explain."
            )
        for cls, _ in self.pair:
            if not is_traits_only(cls):
                return (
                    f"The lab can explain {cls.__name__} once that class says traits_only = True, "
                    "a promise that it acts only on traits, parameters and the game."
                )
        return ""


def _has_delta(cls: type) -> bool:
    return "delta" in trait_spans(cls)


def _with_class(genotype: ExampleAgent, cls: type, default_delta: float) -> ExampleAgent:
    if genotype.cls is cls:
        return genotype
    return ExampleAgent.near(cls, genotype.traits.get("delta", default_delta))


def _with_traits(genotype: ExampleAgent, changes: object) -> ExampleAgent:
    if not isinstance(changes, dict):
        raise ValueError("Give the traits of A and of B by name.")
    spans = trait_spans(genotype.cls)
    traits = dict(genotype.traits)
    for text, value in changes.items():
        name = match_name(text, spans, "trait")
        traits[name] = check_number(trait_label(name), parse_number(str(value)), *spans[name])
    return ExampleAgent(genotype.cls, traits)
