"""How each parameter looks as a control. One that is not listed here still gets a plain one."""

import math
from contextlib import suppress
from typing import Any

from ..checks import Unavailable
from ..files.saved_runs import NOT_STORED, is_users_object
from ..parameters import Mix, Parameter, Parameters, initial_delta_of
from ..parameters.effects import idle_by_choice
from ..parameters.games import description_of, seats_of
from ..parameters.sizes import LATTICES, is_graph
from .labels import choice_label, in_words, label_of, name_of
from .panels import panels_for
from .settings import SPECS, Settings

Control = dict[str, Any]
Option = dict[str, str]  # of a menu

# The page shows these controls at first, and folds the others away.
_COMMON = ("game", *"RSTP", "beta", "mutation_rate", "structure", "agent_type", "seed")


def _steps(low: float, high: float, count: int) -> list[float]:
    """The rounded ends of `count` equal steps from `low` to `high`."""
    half_width = high / 2 - low / 2  # the whole width could overflow
    digits = 6 - math.floor(math.log10(half_width))
    inner = (low * (1 - step / count) + high * (step / count) for step in range(1, count))
    return [low, *(round(value, digits) + 0.0 for value in inner), high]  # + 0.0 turns -0.0 to 0.0


# Where a slider stops. The field beside it takes any value within the limits.
_STOPS: dict[str, list[float]] = {
    **{payoff: _steps(-1, 6, 140) for payoff in "RSTP"},
    "beta": _steps(0, 3, 60),
    "mutation_rate": [0, 1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1],
    "perception_noise": _steps(0, 1, 100),
    "n_agents": [side**2 for side in (10, 20, 30, 40, 50, 70, 100, 150, 200)],
    "degree": list(range(2, 21, 2)),
}
_STOPS_IN_PRESETS: dict[str, list[float]] = {
    "multiplier": _steps(1, 6, 50),
    "synergy": _steps(0.8, 1.4, 60),
    "pie": _steps(0, 10, 20),
    "bonus": _steps(0, 5, 50),
    "outside": _steps(0, 5, 50),
    "wage": _steps(0, 5, 50),
    "effort": _steps(0, 3, 60),
    "output": _steps(0, 8, 80),
    "cost": _steps(0, 3, 60),
    "group_size": list(range(2, 21)),
}


def describe_controls(settings: Settings, parameters: Parameters) -> list[Control]:
    """The controls of a model with these parameters, in the order in which the page shows them."""
    # A menu also offers a user's class, Mix or graph.
    objects = {name: value for name, value in vars(parameters).items() if is_users_object(value)}
    objects = settings.objects | objects
    specs = SPECS | {"initial_delta": initial_delta_of(parameters.agent_type)}
    declared = {
        name: _declared_control(spec)
        for name, spec in settings.specs.items()
        if name in parameters.own
    }
    standard = {name: _standard_control(spec, objects.get(name)) for name, spec in specs.items()}
    panels = panels_for(parameters.game)
    game_menu = standard.pop("game")
    game_menu["instead"] = panels.custom_game_label(parameters)  # shown in place of the choice
    game_menu["options"] = _with_groups(game_menu["options"], settings)
    standard["equilibrium"]["options"] = _rules_of_game(
        standard["equilibrium"]["options"], parameters
    )
    standard["R"]["conditional_from"] = panels.mark_on_reward_slider(parameters)

    # A game's parameters stand below its menu, where R, S, T and P otherwise are.
    of_game = {name: declared.pop(name) for name in parameters.game_values if name in declared}
    is_preset = isinstance(parameters.game, str)
    for name, control in of_game.items():
        control.update(own=False, common=True, of_game=True)
        if name == "group_size" or (is_preset and name in _STOPS_IN_PRESETS):
            spec = settings.specs[name]
            stops = _STOPS_IN_PRESETS[name]
            control["stops"] = [stop for stop in stops if spec.low <= stop <= spec.high]
    below_menu = [*of_game.values(), *(standard.pop(payoff) for payoff in "RSTP")]
    # In the families for two players, much depends on whether preferences can be seen.
    if description_of(parameters.game).has_bayesian_play:
        below_menu.append(standard.pop("recognition") | {"common": True})
    return [*declared.values(), game_menu, *below_menu, *standard.values()]


def _with_groups(games: list[Option], settings: Settings) -> list[Option]:
    """The menu's games, each under a heading that says whether the run goes on with it."""
    grouped = []
    for option in games:
        game = None if option["value"] == NOT_STORED else option["value"]
        is_new_run = settings.needs_new_run("game", game)
        grouped.append(option | {"group": "Starts a new run" if is_new_run else "The run goes on"})
    return grouped


def _rules_of_game(rules: list[Option], parameters: Parameters) -> list[Option]:
    """Those rules for choosing an equilibrium that the game accepts."""
    game = description_of(parameters.game)
    accepted = []
    for option in rules:
        with suppress(Unavailable):
            game.check_settings(parameters.with_values(equilibrium=option["value"]))
            accepted.append(option)
    return accepted


def _standard_control(spec: Parameter, user_object: type | Mix | None) -> Control:
    """The control of a built-in parameter. Its menu offers a `user_object` as NOT_STORED."""
    symbol, label = label_of(spec.name)
    control: Control = {"name": spec.name, "symbol": symbol, "label": label, "help": spec.help}
    control.update(live=spec.live, switch=spec.kind is bool, common=spec.name in _COMMON)
    if spec.choices:
        labels = {}
        if user_object is not None:
            labels[NOT_STORED] = "Your network" if is_graph(user_object) else name_of(user_object)
        labels |= {choice: choice_label(spec.name, choice) for choice in spec.choices}
        control["options"] = [{"value": value, "label": text} for value, text in labels.items()]
    elif spec.name in _STOPS:
        control["stops"] = _STOPS[spec.name]
    elif (spec.low, spec.high) == (0, 1) or (spec.name == "initial_delta" and spec.low < spec.high):
        control["stops"] = _steps(spec.low, spec.high, 100)
    if spec.name == "initial_delta" and spec.default is None:
        control["placeholder"] = "by class"
    return control


def _declared_control(spec: Parameter) -> Control:
    """The control of a Parameter that a class declares. Only a finite range gets a slider."""
    hint = spec.help if spec.live else f"{spec.help} (starts a new run)".strip()
    control: Control = {"name": spec.name, "label": in_words(spec.name), "hint": hint}
    control.update(own=True, live=spec.live, switch=spec.kind is bool)
    if spec.choices:
        control["options"] = [{"value": name, "label": name} for name in spec.choices]
    elif spec.kind is not bool and math.isfinite(spec.low) and math.isfinite(spec.high):
        stops = _steps(spec.low, spec.high, 100)
        if spec.kind is int:
            stops = sorted({round(stop) for stop in stops if spec.low <= round(stop) <= spec.high})
        control["stops"] = stops
    return control


def unused_controls(parameters: Parameters, bounded: bool) -> list[str]:
    """The names of the controls that would do nothing under these parameters."""
    idle = list(idle_by_choice(vars(parameters), bounded))
    if parameters.fitness == "linear":
        # Linear fitness forbids negative payoffs, so a visitor must be able to turn it off.
        idle = [name for name in idle if name != "fitness"]
    idle += description_of(parameters.game).parameters_left_out
    if seats_of(parameters):  # the game is played in groups
        idle.append("assortment" if parameters.structure == "well_mixed" else "group_size")
    unused = list(dict.fromkeys(idle))  # each name once
    if parameters.structure not in LATTICES:
        unused += ["width", "height"]
    if is_graph(parameters.structure):
        unused.append("n_agents")
    if not bounded:
        unused.append("initial_actions")
    return unused
