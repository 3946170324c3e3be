"""Describe an agent that was clicked on, and one of its games. `panels.py` chooses which way."""

from collections.abc import Hashable

import numpy as np

from ...model import ReciprocityModel
from ...parameters.sizes import is_graph
from ...plots.colourings import agent_classes, is_mix, trait_spans
from ...simulation.compat import built_in
from ...simulation.hooks.overrides import is_rational
from ...simulation.population.encounter_rounds import EncounterRound
from ...simulation.population.genome import CLASS
from ..classes import describe_traits
from ..faults import describe_fault
from ..messages import Reply
from ..pictures import PERSONALITY_KEY
from .card.choices import choice_in
from .card.hindsight import Unexplained, class_at
from .card.seat import Seat, seats_taken_by
from .card.table import describe_options, write_number
from .card.wording import describe_notes, describe_reason
from .explorer import Explorer
from .genotypes import ExampleAgent
from .vocabulary import describe_move, role_name

NodeNames = list[Hashable]

# How many seats of one game are listed.
_MOST_SEATS = 10
_MOST_SEATS_WITH_OPTIONS = 5
_LONGEST_NAME = 24
_VERBS = {True: "cooperated", False: "defected"}
_NO_GAMES = "It played nobody in this generation."


def inspect_pair(model: ReciprocityModel, agent: int, explorer: Explorer) -> Reply:
    """Describe the agent's 2×2 game with the partner that differs most from it.

    The agent and that partner also become the explorer's A and B.
    """
    a = _genotype_of(model, agent)
    personality = PERSONALITY_KEY[model.personalities[agent]]["label"]
    earned = _describe_payoff(model, agent)
    names = _node_names(model)
    node = _describe_node(names, agent)
    if "delta" not in model.traits and not is_mix(model):
        title = _title(node, personality, describe_traits(a.traits))
        return {"title": title, "text": f"It has no δ. {earned}"}

    class_name = a.cls.__name__ if is_mix(model) else ""
    title = f"A: {_join(node, class_name, personality.lower(), describe_traits(a.traits))}."
    # `built_in` reads our property of the model, even if a user's subclass has taken its name.
    games = built_in(model, "last_round").games_of(agent)
    if not games:
        return {"title": title, "text": _NO_GAMES}
    differences = [_difference(a, _genotype_of(model, opponent)) for opponent, *_ in games]
    partner, a_cooperated, b_cooperated, _ = games[differences.index(max(differences))]
    b = _genotype_of(model, partner)
    explorer.pair = a, b
    encounter = explorer.encounter(model.parameters)

    its_partner = f"Its partner B ({_describe_node(names, partner)})" if names else "Its partner B"
    if partner == agent:
        text = f"{earned} Its partner B is a copy of itself."
    elif is_mix(model):
        text = f"{earned} {its_partner}: {_join(b.cls.__name__, describe_traits(b.traits))}."
    else:
        text = f"{earned} {its_partner} has {describe_traits(b.traits)}."
    is_explained = "left_out" not in encounter
    if is_explained and not encounter["caveat"]:
        text += f" {encounter['explanation']}"
    else:
        text += f" This time A {_VERBS[a_cooperated]} and B {_VERBS[b_cooperated]}."
    return {"title": title, "text": text, "explored": is_explained}


def inspect_seats(model: ReciprocityModel, agent: int) -> Reply:
    """List the seats of one of the agent's games in an Encounter, and say why it acted so."""
    last_round = built_in(model, "last_round")
    names = _node_names(model)
    title = _title(_describe_node(names, agent), _describe_player(last_round, agent))
    seats = seats_taken_by(agent, last_round)
    if not seats:
        return {"title": title, "text": _NO_GAMES}
    seat = max(seats, key=_interest)
    why = _explain(seat)
    listed = _list_seats(seat, names, _MOST_SEATS_WITH_OPTIONS if "options" in why else _MOST_SEATS)

    sentences = [_describe_earnings(model, last_round, agent)]
    if _has_changed(model, last_round, agent):
        sentences.append("Its traits have changed since; these are the ones it played with.")
    which_game = f"One of its {len(seats):,} games" if len(seats) > 1 else "Its game"
    sight = "" if seat.block.is_seen else ", in which neither saw the other's preferences"
    sentences.append(f"{which_game}{sight}:")
    more = len(seat.players) - len(listed)
    return {"title": title, "text": " ".join(sentences), "seats": listed, "more": more} | why


def _interest(seat: Seat) -> tuple[bool, float, bool]:
    """Ranks the games: by whether the agent had a move, by unlike moves, and by being the host."""
    return seat.has_move_in(seat.number), np.ptp(seat.levels), seat.host == seat.agent


def _explain(seat: Seat) -> Reply:
    """The reason for the agent's move with its options, or else the reason for showing none."""
    try:
        choice = choice_in(seat)
        return {
            "reason": describe_reason(seat, choice),
            "options": describe_options(seat, choice),
            "notes": describe_notes(seat, choice),
        }
    except Unexplained as unexplained:
        reason = str(unexplained)
    except Exception as error:
        reason = f"Its options are not shown. {describe_fault(error, 'Working them out')}"
    if seat.block.n_unsettled:
        reason += " The best replies in this game may not have settled."
    return {"reason": reason}


def _list_seats(seat: Seat, names: NodeNames, most: int) -> list[Reply]:
    """A row for the agent, for the host, and for as many of the first seats as there is room."""
    players = seat.players
    hosts = [] if seat.host is None else [players.index(seat.host)]
    numbers = list(dict.fromkeys([seat.number, *hosts, *range(len(players))]))
    has_roles = role_name(seat.game, 0) != role_name(seat.game, 1)
    rows = []
    for number in sorted(numbers[:most]):
        move = describe_move(seat.game, number, seat.levels.item(number))
        row = {
            "seat": number + 1,
            "role": role_name(seat.game, number) if has_roles else "",
            "who": _describe_sitter(seat, number, names),
            "is_picked": number == seat.number,
            "is_host": number in hosts,
            "did": move if seat.has_move_in(number) else "has no move",
            "earned": f"{seat.payoffs[number] + 0.0:.4g}",
        }
        rows.append(row)
    return rows


def _describe_sitter(seat: Seat, number: int, names: NodeNames) -> str:
    player = seat.players[number]
    if player == seat.agent and number != seat.number:
        return "a copy of itself"
    description = _describe_player(seat.round, player)
    return f"{_name_of(names[player])}: {description}" if names else description


def _describe_player(last_round: EncounterRound, agent: int) -> str:
    """The class and the traits with which the agent played."""
    cls = class_at(last_round, agent)
    traits = {name: last_round.traits[name].item(agent) for name in trait_spans(cls)}
    class_name = cls.__name__ if CLASS in last_round.traits else ""
    without_traits = cls.__name__ if is_rational(cls) else "A bounded agent"
    return _join(class_name, describe_traits(traits)) or without_traits


def _has_changed(model: ReciprocityModel, last_round: EncounterRound, agent: int) -> bool:
    """Whether the agent at this place differs from the one that played, as a model may make it."""
    present = _genotype_of(model, agent)
    if present.cls is not class_at(last_round, agent):
        return True
    return any(value != last_round.traits[name][agent] for name, value in present.traits.items())


def _describe_earnings(model: ReciprocityModel, last_round: EncounterRound, agent: int) -> str:
    """What counts for selection, and why it may not be the sum of what the games paid."""
    is_mean = last_round.parameters.payoff_mode == "mean"
    unit = " per game" if is_mean and last_round.pairing.most_games > 1 else ""
    cost = 0 if last_round.charged is None else last_round.charged[agent]
    after_cost = f", after a cost of {write_number(cost)}" if cost else ""
    return f"It earned {write_number(model.payoffs[agent])}{unit} in this generation{after_cost}."


def _describe_payoff(model: ReciprocityModel, agent: int) -> str:
    return f"It earned {model.payoffs[agent]:.4g} in this generation."


def _node_names(model: ReciprocityModel) -> NodeNames:
    """The nodes of a user's graph, by place. Empty for any other structure."""
    return list(model.graph or ()) if is_graph(model.parameters.structure) else []


def _describe_node(names: NodeNames, agent: int) -> str:
    return f"node “{_name_of(names[agent])}”" if names else ""


def _title(node: str, *parts: str) -> str:
    description = _join(*parts)
    return f"At {node}: {description}." if node else f"{description}."


def _name_of(node: Hashable) -> str:
    """A long name loses its middle, since such names often differ only at one end."""
    name = str(node)
    if len(name) <= _LONGEST_NAME:
        return name
    half = _LONGEST_NAME // 2
    return f"{name[:half]}…{name[-half + 1 :]}"


def _genotype_of(model: ReciprocityModel, agent: int) -> ExampleAgent:
    class_position = built_in(model, "classes")[agent]
    cls = agent_classes(model.parameters.agent_type)[class_position]
    traits = model.traits
    return ExampleAgent(cls, {name: traits[name].item(agent) for name in trait_spans(cls)})


def _difference(a: ExampleAgent, b: ExampleAgent) -> tuple[bool, float]:
    """How much B differs from A: first by class, then by traits, each as a share of its range."""
    gaps = [
        abs(a.traits[name] - b.traits[name]) / (high - low)
        for name, (low, high) in trait_spans(a.cls).items()
        if name in b.traits
    ]
    return a.cls is not b.cls, sum(gaps)


def _join(*parts: str) -> str:
    return ", ".join(filter(None, parts))
