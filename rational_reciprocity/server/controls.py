"""How each parameter looks as a control. One that is not listed here still gets a plain one."""

import math

from ..games import PRESETS
from ..parameters import Mix, Parameter, Parameters, initial_delta_of
from ..parameters.coverage import LEFT_OUT_SETTINGS
from ..parameters.effects import idle_by_choice
from ..parameters.games import ENCOUNTERS, has_personalities
from ..parameters.sizes import LATTICES, is_graph
from ..plots.colourings import agent_classes, trait_spans
from .classes import is_altruistic
from .labels import choice_label, in_words, label_of, name_of
from .settings import OWN, SPECS, Settings, is_object

_COMMON = ("game", *"RSTP", "beta", "mutation_rate", "structure", "agent_type", "seed")


def _steps(low: float, high: float, count: int) -> list[float]:
    digits = 6 - math.floor(math.log10(high / 2 - low / 2))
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
    "group_size": list(range(2, 21)),
}


def describe_controls(settings: Settings, parameters: Parameters) -> list[dict[str, object]]:
    """The controls of a model with these parameters. A user's objects are offered by name."""
    objects = settings.own | {k: v for k, v in vars(parameters).items() if is_object(v)}
    specs = SPECS | {"initial_delta": initial_delta_of(parameters.agent_type)}
    own = {n: _describe_own(spec) for n, spec in settings.specs.items() if n in parameters.own}
    usual = {name: _describe(spec, objects.get(name)) for name, spec in specs.items()}
    is_two_by_two = has_personalities(parameters.game)
    usual["game"]["instead"] = _other_game(parameters) if is_two_by_two else ""
    usual["R"]["conditional_from"] = _conditional_from(parameters) if is_two_by_two else None
    # A game's parameters stand below the game, where R, S, T and P otherwise are.
    below = {name: own.pop(name) for name in parameters.game_values if name in own}
    for name, control in below.items():
        control |= {"own": False, "common": True, "of_game": True}
        if name == "group_size" or (name in _STOPS_IN_PRESETS and parameters.game in ENCOUNTERS):
            control["stops"] = _STOPS_IN_PRESETS[name]
    return [*own.values(), usual.pop("game"), *below.values(), *usual.values()]


def _describe(spec: Parameter, own: type | Mix | None) -> dict[str, object]:
    symbol, label = label_of(spec.name)
    control: dict[str, object] = {"name": spec.name, "symbol": symbol, "label": label}
    control |= {"help": spec.help, "live": spec.live, "switch": spec.kind is bool}
    control["common"] = spec.name in _COMMON
    if spec.choices:
        labels = {} if own is None else {OWN: "Your network" if is_graph(own) else name_of(own)}
        labels |= {choice: choice_label(spec.name, choice) for choice in spec.choices}
        control["options"] = [{"value": value, "label": text} for value, text in labels.items()]
    elif spec.name in _STOPS:
        control["stops"] = _STOPS[spec.name]
    elif (spec.low, spec.high) == (0, 1) or (spec.name == "initial_delta" and spec.low < spec.high):
        control["stops"] = _steps(spec.low, spec.high, 100)
    if spec.name == "initial_delta" and spec.default is None:
        control["placeholder"] = "by class"
    return control


def _describe_own(spec: Parameter) -> dict[str, object]:
    """A slider needs two ends, so a number that lacks one has only its field."""
    hint = spec.help if spec.live else f"{spec.help} (starts a new run)".strip()
    control: dict[str, object] = {"name": spec.name, "label": in_words(spec.name), "hint": hint}
    control |= {"own": True, "live": spec.live, "switch": spec.kind is bool}
    if spec.choices:
        control["options"] = [{"value": name, "label": name} for name in spec.choices]
    elif spec.kind is not bool and math.isfinite(spec.low) and math.isfinite(spec.high):
        stops = _steps(spec.low, spec.high, 100)
        if spec.kind is int:
            stops = sorted({round(stop) for stop in stops if spec.low <= round(stop) <= spec.high})
        control["stops"] = stops
    return control


def unused_controls(p: Parameters, bounded: bool) -> list[str]:
    """The controls that would do nothing under these parameters."""
    idle = idle_by_choice(vars(p), bounded)
    if p.fitness == "linear":  # it forbids negative payoffs, so its control must stay in reach
        idle.pop("fitness", None)
    if not has_personalities(p.game):
        idle |= dict.fromkeys(
            [*LEFT_OUT_SETTINGS, *(n for n in "RSTP" if getattr(p, n) is None)], ""
        )
    if p.seats:
        idle["assortment" if p.structure == "well_mixed" else "group_size"] = ""
    sides = [] if p.structure in LATTICES else ["width", "height"]
    size = ["n_agents"] if is_graph(p.structure) else []
    return [*idle, *sides, *size] if bounded else [*idle, *sides, *size, "initial_actions"]


def _conditional_from(p: Parameters) -> float | None:
    """The R above which some δ makes a conditional cooperator, if the agents are altruists."""
    classes = agent_classes(p.agent_type)
    spans = {span for cls in classes if (span := trait_spans(cls).get("delta"))}
    if len(spans) != 1 or not all(map(is_altruistic, classes)):
        return None
    # A conditional cooperator gains by cooperating with a cooperator, but not with a defector. The
    # two gains differ by R + P − S − T, so take the δ whose gain with a defector is nearest to 0.
    gains = [p.S - p.P + delta * (p.T - p.S) for delta in spans.pop()]
    return p.T + p.S - p.P - min(max(gains), 0) if min(gains) <= 0 else None


def _other_game(p: Parameters) -> str:
    """What the payoffs are, if they are no longer of the chosen game's kind."""
    R, S, T, P = p.R, p.S, p.T, p.P
    kinds = {
        "prisoners_dilemma": T > R > P > S,
        "snowdrift": T > R > P and S > P,
        "stag_hunt": R > T and R > P > S,
        "harmony": R > T and S > P,
    }
    kind = next((name for name, fits in kinds.items() if fits), None)
    if kind == p.game or p.resolved_game == PRESETS.get(p.game):
        return ""
    return f"Custom: {choice_label('game', kind)}" if kind else "Custom payoffs"
