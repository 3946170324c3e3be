"""Calls an Encounter's `play`, which a user may have written, and checks what it returns."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ...checks import missing_return, show
from ...encounters.bayesian import Beliefs, bayesian_equilibrium
from ...encounters.choices import MAX_ROUNDS
from ...encounters.players import Players, Preferences
from ...kernels.counting import all_within
from ...kernels.extragradient import MAX_STEPS
from ...kernels.play import Floats, Indices
from ...kernels.seats import split_by_sight
from ...parameters.games import MAX_PAYOFF, description_of, name_of_game
from ..population.encounter_rounds import EncounterReferee, Played
from ..population.genome import CLASS
from ..space.seating import agents_in


def play_table(
    referee: EncounterReferee,
    seats: Indices,
    traits: Mapping[str, Floats],
    genotypes: Indices,
    preferences: Preferences,
) -> list[Played]:
    """`play_seats` for the pairs who see each other's preferences. The rest are Bayesian."""
    if referee.recognition == 1:
        return [play_seats(referee, seats, traits, genotypes, preferences)]
    seen, unseen = split_by_sight(seats, referee.key, referee.recognition)

    # The population is solved even if no game needs it, so that what it refuses is refused at once.
    beliefs = beliefs_among(genotypes, referee.assortment)
    strategies = bayesian_equilibrium(referee.game, preferences, beliefs)

    games = []
    if len(seen):
        games.append(play_seats(referee, seen, traits, genotypes, preferences))
    if len(unseen):
        members = beliefs.genotypes[0]
        member_of_genotype = np.empty(members[-1] + 1, np.int32)
        member_of_genotype[members] = np.arange(len(members))
        pairs = member_of_genotype.take(genotypes).take(agents_in(unseen))
        payoffs, levels = strategies.play(pairs, referee.key)
        n_unsettled = 0 if strategies.is_settled[0] else len(unseen)
        games.append(Played(unseen, payoffs, levels, n_unsettled, is_seen=False))
    return games


def beliefs_among(genotypes: Indices, assortment: float) -> Beliefs:
    """Whom agents with these genotypes expect to meet. The members are in rising order."""
    counts = np.bincount(genotypes)
    members = np.flatnonzero(counts).astype(np.int32)
    return Beliefs(members[None], counts[None, members].astype(float), assortment)


def play_seats(
    referee: EncounterReferee,
    seats: Indices,
    traits: Mapping[str, Floats],
    genotypes: Indices,
    preferences: Preferences,
) -> Played:
    """Play some games of one size. `seats` has a row of places for each game.

    A player that its game does not pay is entered as `~place`, which `agents_in` turns back.
    `traits` and `genotypes` are those of all agents, by place.
    """
    game = referee.game
    players = Players(agents_in(seats), traits, genotypes, preferences, referee.equilibrium)
    method = f"{type(game).__name__}.play"
    n_seats = seats.shape[1]
    rng = np.random.default_rng([referee.key, n_seats])  # Each size of game gets other draws.
    try:
        answer = game.play(players, rng)
    except Exception as error:
        # Our errors are ValueErrors that name their cause, so no ValueError gets the note, not even
        # one of the user's.
        if not isinstance(error, ValueError):
            error.add_note(f"This happened in {method}, with players of shape {seats.shape}.")
        raise
    if players.lacked_utility:
        _check_bounded_players(method, players.traits_read)

    payoffs, levels = _as_two_arrays(method, answer)
    _check_values(method, "payoffs", payoffs, (-MAX_PAYOFF, MAX_PAYOFF), players, traits)
    _check_values(method, "levels", levels, (0.0, 1.0), players, traits)
    return Played(seats, payoffs, levels, players.n_unsettled)


def warn_of_unsettled(game: object, count: int, remark: str = "") -> None:
    is_matrix_game = description_of(game).draws_actions
    effort = f"{MAX_STEPS:,} steps" if is_matrix_game else f"{MAX_ROUNDS} rounds"
    message = (
        f"In {count:,} of the games of {name_of_game(game)}, the best replies had not settled "
        f"after {effort}. Such a game is no equilibrium, and is played as it stands."
    )
    warnings.warn(f"{message} {remark}".rstrip(), stacklevel=2)


def _as_two_arrays(method: str, answer: Any) -> tuple[Floats, Floats]:
    try:
        payoffs, levels = (np.array(values, np.float64, order="C") for values in answer)
    except (TypeError, ValueError):
        raise ValueError(
            f"{method} must return payoffs and levels, not {show(answer)}.{missing_return(answer)}"
        ) from None
    return payoffs, levels


def _check_values(
    method: str,
    what: str,
    values: Floats,
    limits: tuple[float, float],
    players: Players,
    trait_names: Iterable[str],
) -> None:
    """Raise an error unless there is one value for each seat, and each lies within the limits."""
    if values.shape != players.shape:
        raise ValueError(
            f"{method} returned {what} of shape {values.shape} for players of shape "
            f"{players.shape}. Return a row for each game, and a column for each seat."
        )
    low, high = limits
    if all_within(values.ravel(), low, high):
        return

    is_within = (values >= low) & (values <= high)
    wrong_game = np.argwhere(~is_within)[0, 0]
    traits = [f"{name} = {show(players[name][wrong_game].tolist())}" for name in trait_names]
    raise ValueError(
        f"{method} returned the {what} {show(values[wrong_game].tolist())} for players with "
        f"{', '.join(traits)}. Each must be a number from {low:g} to {high:g}."
    )


def _check_bounded_players(method: str, traits_read: set[str]) -> None:
    """The game got NaN as some players' utility. Check that it had another way to play those."""
    if "cooperates" in traits_read:
        return
    message = (
        f"{method} asks for players.utility, which is NaN for bounded agents. Let them act as "
        'players["cooperates"] says, or use rational agents.'
    )
    if CLASS not in traits_read:
        raise ValueError(message)
    warnings.warn(message, stacklevel=2)  # The game may have a rule of its own for their class.
