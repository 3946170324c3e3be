"""Asynchronous updating: a generation of single births, each of which the next one sees.

`kernels/events.py` runs the births. It returns to Python only for a newborn that has to be asked.
"""

import warnings
from functools import partial

import numpy as np

from ...kernels import events
from ...kernels.events import Lineages, Scoreboard
from ...kernels.play import Floats, Outcomes
from ...kernels.selection import Candidates, Selection
from ...parameters import Parameters
from ..population.genome import Genome
from ..population.referee import Referee
from ..population.roster import Roster
from ..population.rounds import TwoByTwoRound
from ..population.state import Population, below_zero
from ..space.pairings import FewGames, Pairing
from .engine import Engine
from .two_by_two import Cost, TwoByTwoEngine

_BIRTHS_PER_CALL = 2**16  # Ctrl-C has to wait until the kernel returns.


def refill_one_by_one(roster: Roster, engine: Engine, key: int) -> None:
    """Run as many births as there are places. Each newborn mutates and plays its place's games."""
    model = roster.model
    population = roster.population
    played = population.last_round
    # The other games refuse this setting when the model is built.
    assert isinstance(engine, TwoByTwoEngine)
    assert isinstance(played, TwoByTwoRound)

    paid = population.checked("payoff")
    referee = Referee(model.parameters, key, population)
    candidates = roster.structure.candidates()
    selection = population.selection
    is_outdated = _is_outdated(played, paid, population)

    referee_of_round = model.referee
    try:
        model.referee = referee
        with population.single_births() as (traits, payoffs), engine.lock:
            lineages = lineages_of(population.genome, model.parameters, traits)
            outcomes = played.outcomes.copy()
            tables = referee.table
            if is_outdated:  # The kernel must know what each old game paid, to take that back.
                outcomes |= events.OUTDATED
                tables = np.append(tables, played.table)
            payoff_mode = played.parameters.payoff_mode
            scoreboard = scoreboard_of(played.pairing, outcomes, tables, payoffs, payoff_mode)

            _run_births(key, candidates, selection, lineages, scoreboard, engine, referee)

            place_below_zero = scoreboard.debtor[0]
            if place_below_zero >= 0:
                raise below_zero(population.class_at(place_below_zero), "one below 0")
    finally:
        model.referee = referee_of_round


def _is_outdated(played: TwoByTwoRound, payoffs: Floats, population: Population) -> bool:
    """Whether a newborn that plays just like the agent it replaces could earn another payoff."""
    if payoffs is not played.payoffs and not np.array_equal(payoffs, played.payoffs):
        warnings.warn(
            "The payoffs were changed after the games. Under asynchronous updating such a change "
            "ends when the agent is replaced, since a newborn's payoff comes from its games. To "
            "charge every agent alike, give its class a fitness_cost method.",
            stacklevel=4,
        )
        return True
    if played.parameters is not population.model.parameters:
        return True
    return played.charged_for is not None and population.traits_differ_from(played.charged_for)


def _run_births(
    key: int,
    candidates: Candidates,
    selection: Selection,
    lineages: Lineages,
    scoreboard: Scoreboard,
    engine: TwoByTwoEngine,
    referee: Referee,
) -> None:
    players = engine.players(referee)
    # When the kernel cannot play a newborn, it lists the newborn's games here. The three rows
    # are the first players, the second players, and the draw ids of the second.
    waiting = np.empty((3, len(scoreboard.fresh)), np.int32)
    n_births = len(scoreboard.payoffs)
    n_done = 0
    while n_done < n_births:
        stop = min(n_done + _BIRTHS_PER_CALL, n_births)
        # If the kernel stops early, it returns the newborn's place and the key of its games.
        n_done, place, referee.key, n_games = events.run(
            n_done, stop, key, candidates, selection, lineages, players, scoreboard, waiting
        )
        if n_done < stop:
            first, second, draw_ids = waiting[:, :n_games]
            games = FewGames(first, second, draw_ids)
            pay = partial(_pay_newborn, scoreboard, candidates, selection, place)
            players = engine.play_newborn(players, place, games, referee, pay)
            n_done += 1


def _pay_newborn(
    scoreboard: Scoreboard,
    candidates: Candidates,
    selection: Selection,
    place: int,
    outcomes: Outcomes,
    cost: Cost,
) -> None:
    scoreboard.fresh[: len(outcomes)] = outcomes
    if callable(cost):  # The agent's fitness_cost may read its payoff, so show it the new one.
        old_payoff = scoreboard.payoffs[place]
        scoreboard.payoffs[place] = events.earnings(scoreboard, place)
        cost = cost()
        scoreboard.payoffs[place] = old_payoff
    events.enter(scoreboard, place, float(cost), candidates, selection)


def lineages_of(genome: Genome, parameters: Parameters, traits: Floats) -> Lineages:
    """The table of traits, with how each trait of each class mutates, as the kernels take them."""
    mutations = np.zeros((len(genome.classes), len(genome.traits), 4))  # low, high, kind, rate
    for number, name in enumerate(genome.traits):
        for position, trait in genome.owners[name].items():
            kind, rate = trait.mutation_terms(parameters)
            mutations[position, number] = (trait.low, trait.high, kind, rate)
    return Lineages(traits, mutations, parameters.mutation_sd, parameters.replacement_rate)


def scoreboard_of(
    pairing: Pairing, outcomes: Outcomes, tables: Floats, payoffs: Floats, payoff_mode: str
) -> Scoreboard:
    """The games and payoffs that the kernels keep up to date from birth to birth."""
    divisors = np.empty(0)
    if payoff_mode == "mean":
        divisors = np.full(pairing.n_agents, pairing.games_per_agent, np.float64)
    # Room for a newborn's outcomes. The kernel may write to item 0 even if there are no games.
    fresh = np.empty(pairing.most_games + 1, np.uint8)
    debtor = np.full(1, -1, np.int32)  # for a place whose payoff falls below 0 under linear fitness
    return Scoreboard(
        pairing.places, pairing.mutual_games, outcomes, tables, payoffs, divisors, fresh, debtor
    )
