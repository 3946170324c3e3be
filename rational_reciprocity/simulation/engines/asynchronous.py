"""Asynchronous updating: a generation of single births, each seen by the next."""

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
from ..population.rounds import Round
from ..population.state import below_zero
from ..space.pairings import FewGames, Pairing
from .engine import Engine
from .two_by_two import Cost, TwoByTwoEngine

_AT_ONCE = 2**16  # events in one call, which Ctrl-C has to wait for


def refill_one_by_one(roster: Roster, engine: Engine, key: int) -> None:
    """Run as many births as there are places. Each newborn mutates and plays its place's games."""
    assert isinstance(engine, TwoByTwoEngine)  # No other game takes this setting.
    model, population = roster.model, roster.population
    played, paid = population.last_round, population.checked("payoff")
    referee, before = Referee(model.parameters, key, population), model.referee
    space, selection = roster.structure.candidates(), population.selection
    is_outdated = (
        _were_edited(paid, played)
        or played.parameters is not model.parameters
        or (played.charged_for is not None and population.traits_differ_from(played.charged_for))
    )
    try:
        model.referee = referee
        with population.single_births() as (traits, payoffs), engine.lock:
            lineages = lineages_of(population.genome, model.parameters, traits)
            outcomes, tables = played.outcomes.copy(), referee.table
            if is_outdated:  # Then even a newborn that plays as before has another payoff.
                outcomes |= events.OUTDATED
                tables = np.append(tables, played.table)
            mode = played.parameters.payoff_mode
            scoreboard = scoreboard_of(played.pairing, outcomes, tables, payoffs, mode)
            _run(key, space, selection, lineages, scoreboard, engine, referee)
            if (debtor := scoreboard.debtor[0]) >= 0:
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
    key: int, space: Candidates, selection: Selection, lineages: Lineages, scoreboard: Scoreboard,
    engine: TwoByTwoEngine, referee: Referee,
) -> None:  # fmt: skip
    """The kernel runs the births, and stops at each newborn that has to be asked in Python."""
    players, waiting = engine.players(referee), np.empty((3, len(scoreboard.fresh)), np.int32)
    done, n = 0, len(scoreboard.payoffs)
    while done < n:
        stop = min(done + _AT_ONCE, n)
        done, place, referee.key, count = events.run(
            done, stop, key, space, selection, lineages, players, scoreboard, waiting
        )
        if done < stop:
            games = FewGames(*(row[:count] for row in waiting))
            pay = partial(_pay, scoreboard, space, selection, place)
            players = engine.replay(players, place, games, referee, pay)
            done += 1


def _pay(
    board: Scoreboard, space: Candidates, rule: Selection, place: int, games: Outcomes, cost: Cost
) -> None:
    board.fresh[: len(games)] = games
    if callable(cost):  # The agent is asked, and may look at what it has earned.
        before, board.payoffs[place] = board.payoffs[place], events.earnings(board, place)
        cost, board.payoffs[place] = cost(), before
    events.enter(board, place, float(cost), space, rule)


def lineages_of(genome: Genome, settings: Parameters, traits: Floats) -> Lineages:
    mutations = np.zeros((len(genome.classes), len(genome.traits), 4))
    for number, name in enumerate(genome.traits):
        for position, trait in genome.owners[name].items():
            mutations[position, number] = trait.low, trait.high, *trait.mutation_terms(settings)
    return Lineages(traits, mutations, settings.mutation_sd, settings.replacement_rate)


def scoreboard_of(
    pairing: Pairing, outcomes: Outcomes, tables: Floats, payoffs: Floats, payoff_mode: str
) -> Scoreboard:
    divisors = np.empty(0)
    if payoff_mode == "mean":
        divisors = np.full(pairing.n_agents, pairing.games_per_agent, np.float64)
    fresh, debtor = np.empty(pairing.most_games + 1, np.uint8), np.full(1, -1, np.int32)
    games, mutual = pairing.places, pairing.mutual_games
    return Scoreboard(games, mutual, outcomes, tables, payoffs, divisors, fresh, debtor)
