"""An agent that was clicked on, and one of its games, in words."""

from ...model import ReciprocityModel
from ...plots.colourings import agent_classes, is_mix, trait_spans
from ...simulation.compat import built_in
from ..classes import describe_traits
from ..pictures import PERSONALITY_KEY
from .explorer import Explorer
from .genotypes import Genotype


def inspect_agent(model: ReciprocityModel, agent: int, explorer: Explorer) -> dict[str, object]:
    """Tell of its game with the partner that differs most, and hand the two to the explorer."""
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
