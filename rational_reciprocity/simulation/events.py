"""Asynchronous updating: a generation of single births, each seen by the next."""

import warnings
from functools import partial
from typing import Any

import numpy as np

from ..kernels import events
from ..kernels.events import Ledger, Lineages
from ..kernels.play import Floats, Outcomes
from ..parameters import Parameters
from .engines.engine import Cost, Engine
from .genome import Genome
from .measures import Measures
from .pairings import FewGames, Pairing
from .population import below_zero
from .referee import Referee
from .roster import Roster
from .rounds import Round

_AT_ONCE = 2**16  # events in one call, which Ctrl-C has to wait for


def refill_one_by_one(roster: Roster, engine: Engine, key: int) -> None:
    """As many events as there are places. Each newborn mutates, and replays its place's games."""
    model, population = roster.model, roster.population
    played, paid = Measures(population, engine).last_round, population.checked("payoff")
    referee, before = Referee(model.parameters, key, population), model.referee
    space, selection = roster.structure.candidates(), population.selection
    try:
        model.referee = referee
        with population.changing() as (traits, payoffs), engine.lock:
            lineages = lineages_of(population.genome, model.parameters, traits)
            outcomes, tables = played.outcomes.copy(), referee.table
            if _were_edited(paid, played) or played.parameters is not model.parameters:
                outcomes |= events.OUTDATED
                tables = np.append(tables, played.table)
            mode = played.parameters.payoff_mode
            ledger = ledger_of(played.pairing, outcomes, tables, payoffs, mode)
            _run(key, space, selection, lineages, ledger, engine, referee)
            if (debtor := ledger.debtor[0]) >= 0:
                raise below_zero(population.class_at(debtor), "one below 0")
    finally:
        model.referee = before


def _were_edited(payoffs: Floats, played: Round) -> bool:
    """Whether the payoffs are not those of the last round."""
    if payoffs is played.payoffs or np.array_equal(payoffs, played.payoffs):
        return False
    warnings.warn(
        "The payoffs were changed after the games. Under asynchronous updating such a change ends "
        "when the agent is replaced, since a newborn's payoff comes from its games. To charge "
        "every agent alike, give its class a fitness_cost method.",
        stacklevel=4,
    )
    return True


def _run(
    key: int, space: Any, selection: Any, lineages: Lineages, ledger: Ledger, engine: Engine,
    referee: Referee,
) -> None:  # fmt: skip
    """The kernel does the events, and comes back with each game that the agents have to decide."""
    contestants, waiting = engine.contestants(referee), np.empty((3, len(ledger.fresh)), np.int32)
    done, n = 0, len(ledger.payoffs)
    while done < n:
        stop = min(done + _AT_ONCE, n)
        done, place, referee.key, count = events.run(
            done, stop, key, space, selection, lineages, contestants, ledger, waiting
        )
        if done < stop:
            games = FewGames(*(row[:count] for row in waiting))
            pay = partial(_pay, ledger, space, selection, place)
            contestants = engine.replay(contestants, place, games, referee, pay)
            done += 1


def _pay(ledger: Ledger, space: Any, rule: Any, place: int, games: Outcomes, cost: Cost) -> None:
    ledger.fresh[: len(games)] = games
    if callable(cost):  # the agent is asked, and may look at what it has earned
        before, ledger.payoffs[place] = ledger.payoffs[place], events.earnings(ledger, place)
        cost, ledger.payoffs[place] = cost(), before
    events.enter(ledger, place, float(cost), space, rule)


def lineages_of(genome: Genome, settings: Parameters, traits: Floats) -> Lineages:
    mutations = np.zeros((len(genome.classes), len(genome.traits), 4))
    for number, name in enumerate(genome.traits):
        for position, trait in genome.owners[name].items():
            mutations[position, number] = trait.low, trait.high, *trait.mutation_terms(settings)
    return Lineages(traits, mutations, settings.mutation_sd, settings.replacement_rate)


def ledger_of(
    pairing: Pairing, outcomes: Outcomes, tables: Floats, payoffs: Floats, payoff_mode: str
) -> Ledger:
    divisors = np.empty(0)
    if payoff_mode == "mean":
        divisors = np.full(pairing.n_agents, pairing.games_per_agent, np.float64)
    fresh, debtor = np.empty(pairing.most_games + 1, np.uint8), np.full(1, -1, np.int32)
    games, mutual = pairing.places, pairing.mutual_games
    return Ledger(games, mutual, outcomes, tables, payoffs, divisors, fresh, debtor)
