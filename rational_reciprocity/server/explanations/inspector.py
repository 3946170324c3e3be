"""An agent that was clicked on, and one of its games, in words."""

import numpy as np

from ...model import ReciprocityModel
from ...parameters.games import has_personalities
from ...plots.colourings import agent_classes, is_mix, trait_spans
from ...simulation.compat import built_in
from ...simulation.space.seating import agents_in
from ..classes import describe_traits
from ..pictures import PERSONALITY_KEY
from .explorer import Explorer
from .genotypes import Genotype

_MOST_SEATS = 10


def inspect_agent(model: ReciprocityModel, agent: int, explorer: Explorer) -> dict[str, object]:
    """Tell of its game with the partner that differs most, and hand the two to the explorer."""
    if not has_personalities(model.parameters.game):
        return _inspect_seats(model, agent)
    a, kind = _genotype_of(model, agent), PERSONALITY_KEY[model.personalities[agent]]["label"]
    earned = f"It earned {model.payoffs[agent]:.4g} in this generation."
    if "delta" not in model.traits and not is_mix(model):
        return {
            "title": f"{_join(kind, describe_traits(a.traits))}.",
            "text": f"It has no δ. {earned}",
        }

    name = a.cls.__name__ if is_mix(model) else ""
    title = f"A: {_join(name, kind.lower(), describe_traits(a.traits))}."
    games = built_in(model, "last_round").games_of(agent)
    if not games:
        return {"title": title, "text": "It played nobody in this generation."}
    partner, cooperated, was_helped, _ = max(
        games, key=lambda game: _difference(a, _genotype_of(model, game[0]))
    )
    b = _genotype_of(model, partner)
    explorer.pair = a, b
    encounter = explorer.encounter(model.parameters)

    if partner == agent:
        text = f"{earned} Its partner B is a copy of itself."
    elif is_mix(model):
        text = f"{earned} Its partner B: {_join(b.cls.__name__, describe_traits(b.traits))}."
    else:
        text = f"{earned} Its partner B has {describe_traits(b.traits)}."
    explored = "left_out" not in encounter
    if explored and not encounter["caveat"]:
        text += f" {encounter['explanation']}"
    else:
        actions = ["cooperated" if each else "defected" for each in (cooperated, was_helped)]
        text += f" This time A {actions[0]} and B {actions[1]}."
    return {"title": title, "text": text, "explored": explored}


def _inspect_seats(model: ReciprocityModel, agent: int) -> dict[str, object]:
    """List the seats of the agent's game in which the levels of cooperation differ most."""
    games = [
        (each.seats[row], each.payoffs[row].tolist(), each.levels[row].tolist())
        for each in built_in(model, "last_round").games
        for row in np.nonzero(each.seats == agent)[0]
    ]
    title = f"{_describe(model, agent)}."
    if not games:
        return {"title": title, "text": "It played nobody in this generation."}
    seats, payoffs, levels = max(games, key=lambda game: np.ptp(game[2]))
    own = seats.tolist().index(agent)
    shown = sorted({*range(len(seats))[: _MOST_SEATS - 1], own})
    text = f"It earned {model.payoffs[agent]:.4g} in this generation."
    text += f" One of its {len(games):,} games:" if games[1:] else " Its game:"
    rows = [
        {"seat": k + 1, "who": _describe(model, agents_in(seats)[k]), "is_picked": k == own}
        | {"did": str(model.game.describe(k, levels[k])), "earned": f"{payoffs[k]:.4g}"}
        for k in shown
    ]
    return {"title": title, "text": text, "seats": rows, "more": len(seats) - len(shown)}


def _describe(model: ReciprocityModel, agent: int) -> str:
    cls, traits = _genotype_of(model, agent)
    return _join(cls.__name__ * is_mix(model), describe_traits(traits)) or "A bounded agent"


def _genotype_of(model: ReciprocityModel, agent: int) -> Genotype:
    position = built_in(model, "classes")[agent]
    cls, traits = agent_classes(model.parameters.agent_type)[position], model.traits
    return Genotype(cls, {name: traits[name].item(agent) for name in trait_spans(cls)})


def _difference(a: Genotype, b: Genotype) -> tuple[bool, float]:
    """Another class counts most, and then the traits, each as a share of its range."""
    spans = trait_spans(a.cls).items()
    gaps = (
        abs(a.traits[k] - b.traits[k]) / (high - low) for k, (low, high) in spans if k in b.traits
    )
    return a.cls is not b.cls, sum(gaps)


def _join(*parts: str) -> str:
    return ", ".join(filter(None, parts))
