"""Notices payoffs that the teacher may have mistyped, such as R = 45 for 4.5."""

from ...games import Game, GameClass

_CLASSES_IN_WORDS = {
    GameClass.DOMINANCE: "cooperating never pays more than defecting",
    GameClass.COORDINATION: "cooperating pays best against a cooperator, and only then",
    GameClass.ANTI_COORDINATION: "cooperating pays best against a defector, and only then",
    GameClass.HARMONY: "cooperating always pays best",
}


def remark_on_payoffs(game: Game, intended: Game) -> str:
    """Say how `game` is of another kind than `intended`. The remark is empty if it is not."""
    if game.game_class != intended.game_class:
        difference = _CLASSES_IN_WORDS[game.game_class]
    elif game.R <= game.P and intended.R > intended.P:
        difference = "two cooperators earn no more than two defectors"
    else:
        return ""
    others = f"S = {game.S:g}, T = {game.T:g} and P = {game.P:g}"
    return f"R = {game.R:g} with {others} is another kind of game: {difference}."
