"""The scenarios: settings that a visitor starts with one click, each with a story to watch."""

from typing import NamedTuple

from ..model import ReciprocityModel
from .settings import SPECS, Settings


class Scenario(NamedTuple):
    title: str
    values: dict[str, object]
    story: str
    speed: int = 60  # generations a second, slow enough to see what the story tells
    colouring: str = "personality"
    # The story may speak of a control and a chart besides the usual ones. The page shows those too.
    control: str | None = None
    chart: str | None = None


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
        "for dark blue ones who help everyone. Once the picture is blue, drag R below 4.",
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
        "and May). The pattern churns but stays symmetric, until you make the timing asynchronous.",
        speed=10,
        control="updating",
    ),
    "public_goods": Scenario(
        "Public goods",
        {"game": "public_goods"},
        "Each agent shares a pot with its four neighbours. With a little synergy, those who care "
        "pay in as long as the others do, and they spread. Click an agent to see its group, then "
        "drag the synergy down to 1.",
        speed=30,
        colouring="cooperation",
    ),
    "trust": Scenario(
        "Trust",
        {"game": "trust", "structure": "well_mixed"},
        "The leader may send its coin, which triples, and the follower may return half. Those with "
        "δ above 0.5 return it and so earn trust, but they also send to cheats. Click an agent to "
        "see its game.",
        colouring="delta",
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
    """The name of the scenario that these settings are, if its story holds for them."""
    uses_objects = any(name not in settings.chosen for name in settings.objects)
    if uses_objects or settings.model_class is not ReciprocityModel:
        return None
    values = settings.essentials()
    del values["seed"]
    if values.get("game") == SPECS["game"].default:  # listed if the lab began with a user's game
        del values["game"]
    return next((name for name, scenario in SCENARIOS.items() if scenario.values == values), None)
