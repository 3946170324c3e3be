"""What the lab shows for each kind of game.

`panels_for` is the one place where the lab looks at a game's kind. To give a new kind panels of
its own, write a subclass of `Panels` and add it to `_PANELS`. Plain facts about a game, such as
its colourings or its seats, come from its `GameDescription`.
"""

from abc import ABC, abstractmethod

import numpy as np

from ..games import PRESETS, GameClass
from ..model import ReciprocityModel
from ..parameters import Parameters
from ..parameters.columns import SHARES
from ..parameters.games import GameKind, description_of, summary_of
from ..plots.colourings import agent_classes, is_mix, trait_spans
from ..simulation.compat import built_in
from .classes import is_altruistic
from .explanations import inspector
from .explanations.earnings import describe_earnings
from .explanations.explorer import Explorer
from .explanations.measures import describe_measures
from .explanations.rules import describe_rules
from .labels import choice_label, game_label
from .messages import Reply, View

_GAME_CLASS_MEANINGS = {
    GameClass.DOMINANCE: "A selfish player defects whatever the other does.",
    GameClass.ANTI_COORDINATION: "A selfish player does best by doing the opposite of the other.",
    GameClass.COORDINATION: "A selfish player does best by doing the same as the other.",
    GameClass.HARMONY: "Even a selfish player cooperates whatever the other does.",
}


class Panels(ABC):
    """The parts of the page that depend on the kind of game. By default a part is left out."""

    # Whether the page shows the paper's account: personalities, and the thresholds δ_C and δ_D.
    shows_personalities = False
    # Why the charts have no prediction for this kind of game. It is empty if they can have one.
    why_no_prediction = (
        "The lab predicts only 2×2 games. For other games of two, call replicator() in Python."
    )

    @abstractmethod
    def describe_game(self, model: ReciprocityModel) -> Reply:
        """A sentence on the `meaning` of the game that is played, and what else the page shows."""

    @abstractmethod
    def inspect_agent(self, model: ReciprocityModel, agent: int, explorer: Explorer) -> Reply:
        """What the page says about an agent that was clicked on."""

    @abstractmethod
    def counts(self, model: ReciprocityModel) -> dict[str, int]:
        """The game's own columns in the present generation's row of data."""

    def custom_game_label(self, parameters: Parameters) -> str:
        """A text for the menu of games to show in place of the chosen game, or an empty one."""
        return ""

    def mark_on_reward_slider(self, parameters: Parameters) -> float | None:
        """The R above which there can be conditional cooperators, or None for no mark."""
        return None

    def explain(
        self, explorer: Explorer, parameters: Parameters, version: int, view: View
    ) -> Reply:
        """The panels about the explorer's two agents, as far as the page lacks them."""
        return {}

    def earnings(self, model: ReciprocityModel, view: View) -> Reply:
        """The table of earnings, under the key that it has in a reply."""
        return {}


class TwoByTwoPanels(Panels):
    """The paper's game has every panel."""

    shows_personalities = True
    why_no_prediction = ""

    def describe_game(self, model: ReciprocityModel) -> Reply:
        game = model.game
        name = game.game_class.replace("_", "-")
        article = "An" if name[0] in "aeiou" else "A"
        return {"title": f"{article} {name} game", "meaning": _GAME_CLASS_MEANINGS[game.game_class]}

    def inspect_agent(self, model: ReciprocityModel, agent: int, explorer: Explorer) -> Reply:
        return inspector.inspect_pair(model, agent, explorer)

    def counts(self, model: ReciprocityModel) -> dict[str, int]:
        codes = model.personalities  # once, since each of the model's counts asks all agents anew
        return {name: int(np.count_nonzero(codes == code)) for code, name in enumerate(SHARES)}

    def custom_game_label(self, parameters: Parameters) -> str:
        """Name the payoffs, if they are no longer ordered as in the chosen game."""
        R, S, T, P = parameters.R, parameters.S, parameters.T, parameters.P
        orderings = {
            "prisoners_dilemma": T > R > P > S,
            "snowdrift": T > R > P and S > P,
            "stag_hunt": R > T and R > P > S,
            "harmony": R > T and S > P,
        }
        preset = next((name for name, fits in orderings.items() if fits), None)
        if preset == parameters.game or parameters.resolved_game == PRESETS.get(parameters.game):
            return ""
        return f"Custom: {choice_label('game', preset)}" if preset else "Custom payoffs"

    def mark_on_reward_slider(self, parameters: Parameters) -> float | None:
        classes = agent_classes(parameters.agent_type)
        delta_spans = {trait_spans(cls).get("delta") for cls in classes}
        spans = [span for span in delta_spans if span]
        if len(spans) != 1 or not all(map(is_altruistic, classes)):
            return None
        # A conditional cooperator gains by cooperating with a cooperator, but not with a defector.
        # The first gain is the second plus R + P − S − T. So the R that it needs is lowest at the δ
        # whose gain with a defector is largest without being above 0.
        S, T, P = parameters.S, parameters.T, parameters.P
        gains_with_defector = [S - P + delta * (T - S) for delta in spans[0]]
        if min(gains_with_defector) > 0:
            return None
        return T + S - P - min(max(gains_with_defector), 0)

    def explain(
        self, explorer: Explorer, parameters: Parameters, version: int, view: View
    ) -> Reply:
        return explorer.news(parameters, version, view)

    def earnings(self, model: ReciprocityModel, view: View) -> Reply:
        by_class = is_mix(model) and view["earnings"] != "personalities"
        return {"earnings": describe_earnings(model, by_class)}


class EncounterPanels(Panels):
    """Any Encounter. Its rules, its moves and its players' reasons are computed from the game."""

    def describe_game(self, model: ReciprocityModel) -> Reply:
        return {
            "title": game_label(model.parameters.game),
            "meaning": summary_of(model.game).replace("`", "") or "Your own game.",
            "measures": describe_measures(model),
            "rules": describe_rules(model),
        }

    def inspect_agent(self, model: ReciprocityModel, agent: int, explorer: Explorer) -> Reply:
        return inspector.inspect_seats(model, agent)

    def counts(self, model: ReciprocityModel) -> dict[str, int]:
        if "unsettled" not in description_of(model.parameters.game).columns:
            return {}
        # `built_in` reads our property of the model, even if a user's subclass has taken its name.
        return {"unsettled": built_in(model, "last_round").n_unsettled}


_PANELS: dict[GameKind, Panels] = {"two_by_two": TwoByTwoPanels(), "encounter": EncounterPanels()}


def panels_for(game: object) -> Panels:
    """The panels for a value of the parameter `game`."""
    return _PANELS[description_of(game).kind]
