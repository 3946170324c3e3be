"""What `reciprocity game` prints about the paper's 2×2 game."""

import textwrap

import numpy as np

from ..games import PERSONALITIES, Game, GameClass
from ..parameters import Parameters
from .genotypes import TraitValues, as_arrays, class_of, names_of

_GAME_CLASSES = {
    GameClass.DOMINANCE: "dominance (a selfish player never gains by cooperating)",
    GameClass.ANTI_COORDINATION: "anti-coordination (a selfish player does the opposite)",
    GameClass.COORDINATION: "coordination (a selfish player does as the other does)",
    GameClass.HARMONY: "harmony (a selfish player always gains by cooperating)",
}


def report_two_by_two(parameters: Parameters, players: list[TraitValues]) -> list[str]:
    """The game's payoffs and class, and how two agents play it."""
    game = parameters.resolved_game
    lines = [
        f"Payoffs  R = {game.R:g}, S = {game.S:g}, T = {game.T:g}, P = {game.P:g}",
        f"Class    {_GAME_CLASSES[game.game_class]}",
    ]
    if parameters.agent_type != "rational":  # The thresholds below are those of the paper's agents.
        return lines + (_asked_player_lines(parameters, players) if players else [])

    lines += [
        f"δ_C      {_threshold(game.delta_c, 'cooperator')}",
        f"δ_D      {_threshold(game.delta_d, 'defector')}",
        "",
        "Personalities",
        *_personality_lines(game),
    ]
    if players:
        rule = parameters.equilibrium
        delta_a, delta_b = (traits["delta"] for traits in players)
        for name, own, other in ("A", delta_a, delta_b), ("B", delta_b, delta_a):
            title = f"{name}: δ = {own:g}, {game.personality(own).replace('_', ' ')}"
            chances = game.outcome_probabilities(own, other, rule)
            lines += _player_lines(game, title, game.subjective_payoffs(own), chances)
        explanation = game.explain(delta_a, delta_b, rule)
        lines += ["", *textwrap.wrap(explanation, width=80)]
    return lines


def _asked_player_lines(parameters: Parameters, players: list[TraitValues]) -> list[str]:
    """How two agents of another class than the paper's play the 2×2 game."""
    from ..simulation.engines.genotype_table import GenotypeTable

    table = GenotypeTable(parameters, class_of(parameters), as_arrays(players))
    lines = []
    for seat, name in enumerate(names_of(parameters, players)):
        personality = PERSONALITIES[table.personalities[seat]].replace("_", " ")
        title = f"{'AB'[seat]}: {name}, {personality}"
        utilities = table.subjective_payoffs(seat) if "delta" in players[seat] else None
        chances = table.outcomes(seat, 1 - seat)
        lines += _player_lines(parameters.resolved_game, title, utilities, chances)
    return lines


def _personality_lines(game: Game) -> list[str]:
    """A line for each range of δ that has one personality."""
    ranges = game.personality_ranges()
    personalities = [personality for personality, _, _ in ranges]
    # If a threshold is exactly 0 or 1, that single δ can have a personality of its own.
    if game.personality(0) is not personalities[0]:
        ranges.insert(0, (game.personality(0), 0, 0))
    if game.personality(1) is not personalities[-1]:
        ranges.append((game.personality(1), 1, 1))
    lines = []
    for personality, low, high in ranges:
        left = "≤" if game.personality(low) is personality else "<"
        right = "≤" if game.personality(high) is personality else "<"
        span = f"δ = {low:g}" if low == high else f"{low:.4g} {left} δ {right} {high:.4g}"
        lines.append(f"  {span:<22}{personality.replace('_', ' ')}")
    return lines


def _threshold(value: float | None, opponent: str) -> str:
    if value is None:
        return "none (T = S, so δ changes nothing)"
    outside = "" if 0 <= value <= 1 else "; outside 0 to 1"
    return f"{value:.4g} (indifferent against a {opponent}{outside})"


def _player_lines(
    game: Game, title: str, utilities: np.ndarray | None, chances: np.ndarray
) -> list[str]:
    """`chances` are those of the outcomes R, S, T and P. A bounded agent has no `utilities`."""
    lines = ["", title]
    if utilities is not None:
        (R, S), (T, P) = utilities
        lines.append(f"  values the outcomes at R = {R:.4g}, S = {S:.4g}, T = {T:.4g}, P = {P:.4g}")
    earnings = chances @ [game.R, game.S, game.T, game.P]
    cooperation = chances[:2].sum()  # It cooperates in R and S.
    lines.append(
        f"  cooperates with probability {cooperation:.4g}, and earns {earnings:.4g} on average"
    )
    return lines
