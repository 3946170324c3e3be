"""The scenarios: settings that a visitor starts with one click, each with a story to watch."""

from typing import Any, NamedTuple

from ..model import ReciprocityModel
from .settings import SPECS, Settings


class StoryMeasure(NamedTuple):
    """A column of a run's data, by which a story says how the run has gone."""

    column: str
    words: str
    is_share: bool = False


MEAN_DELTA = StoryMeasure("mean_delta", "Mean δ")


class Twist(NamedTuple):
    """The change that a story asks for, and why it has its effect."""

    name: str  # of the parameter
    request: str
    goal: str  # where the request leads, as in "down to 1"
    home: Any  # its value in the scenario
    enough: Any  # the reason holds at this value, and beyond it
    reason: str
    fall: float = 0  # by which the story's measure must have fallen, for the reason to be given
    selects: bool = True  # whether the reason says that δ evolves, so that mean δ must fall too


class Scenario(NamedTuple):
    title: str
    values: dict[str, object]
    opening: str
    speed: int = 60  # generations a second, slow enough to see what the story tells
    colouring: str = "personality"
    # The story may speak of a control and a chart besides the usual ones. The page shows those too.
    control: str | None = None
    chart: str | None = None
    measure: StoryMeasure = StoryMeasure("cooperation", "Cooperation")
    twist: Twist | None = None

    @property
    def story(self) -> str:
        return f"{self.opening} {self.twist.request}" if self.twist else self.opening


SCENARIOS = {
    "tragedy": Scenario(
        "Tragedy, R = 3",
        {"R": 3},
        "Agents who care keep appearing as specks, and vanish at once. With R below 4, whoever "
        "cares enough to cooperate also helps defectors, so cooperation stays near zero.",
    ),
    "reciprocity": Scenario(
        "Reciprocity, R = 4.1",
        {},
        "Watch for light blue agents. They refuse the selfish, help each other, and clear the way "
        "for dark blue ones who help everyone.",
        twist=Twist(
            "R",
            "Once the picture is blue, drag R below 4.",
            goal="below 4",
            home=4.1,
            enough=4,
            reason="No δ makes a conditional cooperator now, so whoever helps also helps "
            "defectors, who spread.",
            fall=0.2,
        ),
    ),
    "cycles": Scenario(
        "Cycles",
        # At the paper's values some seeds go a thousand generations without a cycle.
        {"structure": "well_mixed", "R": 4.2, "n_agents": 2_500, "mutation_rate": 0.003},
        "Now partners meet at random. Light blue pushes out the defectors, dark blue drifts in, "
        "and defectors return to feed on it. Watch the three shares rise and fall in turn.",
        speed=100,
        chart="shares",
    ),
    "snowdrift": Scenario(
        "Snowdrift",
        {"game": "snowdrift"},
        "Here it pays to do the opposite of your partner. Watch δ climb to just below its "
        "threshold, where agents are conditional defectors and yet almost always cooperate.",
        speed=30,
        colouring="delta",
        chart="density",
    ),
    "stag_hunt": Scenario(
        "Stag Hunt",
        {"game": "stag_hunt"},
        "The selfish would like to hunt together, but they often fail to coordinate. Watch "
        "unconditional cooperators take over, because everyone's best reply to them is to join in.",
        speed=10,
    ),
    "bounded": Scenario(
        "Bounded agents",
        {"agent_type": "bounded"},
        "The same dilemma at R = 4.1, but bounded agents inherit a fixed action and cannot tell "
        "friend from foe. Watch the cooperators shrink to a few clusters and die out, where "
        "rational agents had thrived.",
        speed=10,
        control="agent_type",
    ),
    "chaos": Scenario(
        "Spatial chaos",
        {"R": 1, "T": 1.625, "P": 0, "structure": "moore_lattice", "n_agents": 99**2}
        | {"agent_type": "bounded", "initial_actions": "one_defector"}
        | {"update_rule": "best", "mutation_rate": 0},
        "One defector starts among cooperators, and all copy the best earner nearby (after Nowak "
        "and May). The pattern churns but stays symmetric.",
        speed=10,
        control="updating",
        twist=Twist(
            "updating",
            "Make the timing asynchronous, and watch the symmetry.",
            goal="asynchronous",
            home="synchronous",
            enough="asynchronous",
            reason="Chance decides who copies first, and that has broken the symmetric pattern.",
            selects=False,
        ),
    ),
    "public_goods": Scenario(
        "Public goods",
        {"game": "public_goods"},
        "Each agent shares a pot with its four neighbours. With a little synergy, those who care "
        "pay in as long as the others do, and they spread.",
        speed=30,
        colouring="cooperation",
        control="synergy",
        measure=StoryMeasure("plays_cooperate", "The share who pay in", is_share=True),
        twist=Twist(
            "synergy",
            "Once most pay in, drag the synergy down to 1.",
            goal="down to 1",
            home=1.1,
            enough=1,
            reason="Without synergy, the others' payments are no reason to pay in.",
            fall=0.2,
            selects=False,
        ),
    ),
    "trust": Scenario(
        "Trust",
        {"game": "trust", "structure": "well_mixed"},
        "The leader may send its coin, which triples, and the follower may return half. Those with "
        "δ above 0.5 return half and so earn trust, but they also send to cheats. Watch the share "
        "of leaders who send level off near 30%.",
        colouring="delta",
        measure=StoryMeasure("leader_plays_send", "The share who send", is_share=True),
    ),
    "travellers": Scenario(
        "Travellers",
        # At the game's own bonus of 2, claims hardly rise.
        {"game": "travellers_dilemma", "structure": "well_mixed", "bonus": 1.2},
        "Two travellers claim 2 to 6. Both get the lower claim, and whoever made it takes a bonus "
        "from the other. The selfish undercut down to 2, but those who care spread.",
        speed=10,
        colouring="delta",
        control="bonus",
        measure=StoryMeasure("mean_move", "The mean claim"),
        twist=Twist(
            "bonus",
            "Once the mean claim passes 5, drag the bonus up to 3.",
            goal="up to 3",
            home=1.2,
            enough=2,
            reason="A larger bonus pays more for undercutting, so the selfish had more offspring.",
            fall=1,
        ),
    ),
    "unseen": Scenario(
        "Unseen δ",
        # Little is at stake near the best δ, so selection is strong and mutations are small.
        {"game": "investment", "structure": "well_mixed", "n_agents": 2_500, "beta": 3}
        | {"mutation": "gaussian", "mutation_rate": 0.01, "mutation_sd": 0.05},
        "Each investment raises the return on the partner's. Altruists invest more, and partners "
        "who see that invest more too, so caring pays.",
        colouring="delta",
        control="recognition",
        chart="density",
        measure=MEAN_DELTA,
        twist=Twist(
            "recognition",
            "Once mean δ passes 0.2, drag recognition down to 0.",
            goal="down to 0",
            home=1,
            enough=0.5,
            reason="An altruist who is not seen still invests more, but its partner does not "
            "follow.",
            fall=0.05,
        ),
    ),
}


def settings_of(scenario: Scenario, current: Settings) -> Settings:
    """A scenario's settings, with the visitor's seed and the parameters of a user's classes."""
    dropped = (SPECS.keys() - {"seed"}) | current.parameters.game_values.keys()
    kept = {name: value for name, value in current.chosen.items() if name not in dropped}
    # A lab that was started with a user's game would otherwise fall back to that game.
    game = {"game": SPECS["game"].default} if "game" in current.objects else {}
    return current.starting_from(game | scenario.values | kept)


def scenario_of(settings: Settings) -> str | None:
    """The name of the scenario that these settings are, if any."""
    values = _values_of(settings)
    return next((name for name, scenario in SCENARIOS.items() if scenario.values == values), None)


def twisted_scenario_of(settings: Settings) -> str | None:
    """The name of the scenario that these settings are, apart from the value of its twist."""
    values = _values_of(settings)
    if values is None:
        return None
    for name, scenario in SCENARIOS.items():
        if scenario.twist is None:
            continue
        ignored = {scenario.twist.name: None}
        if scenario.values | ignored == values | ignored:
            return name
    return None


def _values_of(settings: Settings) -> dict[str, object] | None:
    """The settings as a scenario would list them, or None if they hold anything of a user's."""
    uses_objects = any(name not in settings.chosen for name in settings.objects)
    if uses_objects or settings.model_class is not ReciprocityModel:
        return None
    values = settings.essentials()
    del values["seed"]
    if values.get("game") == SPECS["game"].default:  # listed if the lab began with a user's game
        del values["game"]
    return values
