"""The pair of agents that the explaining panels are about, and the game that they play."""

from collections.abc import Callable

from ...checks import check_integer, check_number, match_name
from ...games import Game, GameClass
from ...parameters import Mix, Parameters, parse_number
from ...plots.colourings import agent_classes, trait_spans
from ...simulation.hooks.overrides import is_traits_only
from ..classes import trait_label
from ..faults import describe_fault
from .encounter import describe_encounter
from .genotypes import Genotype
from .portrait import describe_portrait

Panel = dict[str, object]

_FIRST_DELTAS = (0.19, 0.0)  # in the default game: a conditional cooperator meets an egoist
_MEANINGS = {
    GameClass.DOMINANCE: "A selfish player defects whatever the other does.",
    GameClass.ANTI_COORDINATION: "A selfish player does best by doing the opposite of the other.",
    GameClass.COORDINATION: "A selfish player does best by doing the same as the other.",
    GameClass.HARMONY: "Even a selfish player cooperates whatever the other does.",
}


def describe_game(game: object) -> dict[str, str]:
    if not isinstance(game, Game):
        return {"meaning": (game.__doc__ or "Your own game.").strip().partition("\n")[0]}
    kind = game.game_class.replace("_", "-")
    article = "An" if kind[0] in "aeiou" else "A"
    return {"title": f"{article} {kind} game", "meaning": _MEANINGS[game.game_class]}


class Explorer:
    """Holds the agents A and B. In a Mix they start as the first two classes that can be asked."""

    def __init__(self, agent_type: str | type | Mix) -> None:
        self.classes = agent_classes(agent_type)
        by_use = sorted(self.classes, key=lambda c: (not is_traits_only(c), not _has_delta(c)))
        a, b = by_use[0], next(filter(is_traits_only, by_use[1:]), by_use[0])
        self.pair = tuple(map(Genotype.first, (a, b), _FIRST_DELTAS))

    def choose_classes(self, positions: object) -> None:
        if not isinstance(positions, list) or len(positions) != 2:
            raise ValueError("Choose a class for A and one for B.")
        last = len(self.classes) - 1
        classes = [self.classes[check_integer("A class", each, 0, last)] for each in positions]
        self.pair = tuple(
            old if old.cls is cls else Genotype.first(cls, old.traits.get("delta", delta))
            for old, cls, delta in zip(self.pair, classes, _FIRST_DELTAS, strict=True)
        )

    def set_traits(self, *changes: object) -> None:
        """Change some traits of A and of B, each given by name."""
        self.pair = tuple(map(_changed, self.pair, changes))

    def news(self, parameters: Parameters, version: int, view: dict[str, object]) -> Panel:
        """What the page lacks. The portrait costs more, and does not depend on the pair's δ."""
        news: Panel = {}
        zoomed = bool(view.get("zoomed"))
        held = [(each.cls, each.held) for each in self.pair]
        if view.get("encounter") != (key := f"{version}/{hash(repr(self.pair))}"):
            news["encounter"] = self.encounter(parameters) | {"version": key}
        if view.get("portrait") != (key := f"{version}/{hash(repr((held, zoomed)))}"):
            news["portrait"] = self.portrait(parameters, zoomed) | {"version": key}
        return news

    def encounter(self, parameters: Parameters) -> Panel:
        positions = [self.classes.index(each.cls) for each in self.pair]
        return self._ask(describe_encounter, parameters) | {"classes": positions}

    def portrait(self, parameters: Parameters, zoomed: bool) -> Panel:
        cls = self.pair[0].cls
        name = cls.__name__ if self.classes != agent_classes("rational") else ""
        return {"name": name, "thresholds": []} | self._ask(describe_portrait, parameters, zoomed)

    def _ask(self, describe: Callable[..., Panel], parameters: Parameters, *rest: object) -> Panel:
        """Call `describe`. A class that fails at these imagined traits must not stop the run."""
        if reason := self._why_not():
            return {"left_out": reason}
        try:
            return describe(parameters, *self.pair, *rest)
        except Exception as error:
            return {"left_out": f"This is left out. {describe_fault(error, 'The class')}"}

    def _why_not(self) -> str:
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


def _changed(genotype: Genotype, changes: object) -> Genotype:
    if not isinstance(changes, dict):
        raise ValueError("Give the traits of A and of B by name.")
    spans, traits = trait_spans(genotype.cls), dict(genotype.traits)
    for text, value in changes.items():
        name = match_name(text, spans, "trait")
        traits[name] = check_number(trait_label(name), parse_number(str(value)), *spans[name])
    return Genotype(genotype.cls, traits)
