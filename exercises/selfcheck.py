"""The exercises' self-checks. Each works the truth out from the model, and hints if you miss it."""

from collections.abc import Callable
from numbers import Real
from pathlib import Path
from typing import Any

import contest
import contest_rules
import networkx as nx
import numpy as np
import pandas as pd
from scipy.optimize import brentq

from rational_reciprocity import (
    Encounter,
    Game,
    Personality,
    RationalAgent,
    ReciprocityModel,
    SequentialGame,
    Trait,
)
from rational_reciprocity.theory import invasion_fitness

ROUNDING = 0.005  # two decimals are enough


class TryAgain(Exception):
    """The answer is wrong."""

    def _render_traceback_(self) -> list[str]:
        """Jupyter shows this in place of a traceback, which would give the check away."""
        return [f"✗ {self}"]


class Unanswered(TryAgain):
    """The answer is still `...`."""


# Exercise 1


def subjective_payoffs(answer: Any, game: Game, delta: float) -> None:
    table = _numbers(answer, (2, 2), "two rows of two numbers")
    truth = game.subjective_payoffs(delta)
    _require(_close(table.diagonal(), truth.diagonal()), "When both earn the same, δ drops out.")
    _require(not _close(table, truth.T), "Rows are your own action, columns the opponent's.")
    _require(_close(table, truth), "Weigh your own payoff by 1 − δ and the opponent's by δ.")
    _right("δ moves only the two unequal outcomes.")


def thresholds(answer: Any, game: Game) -> None:
    pair = _numbers(answer, (2,), "two numbers")
    _require(not _close(pair, [game.delta_d, game.delta_c]), "You have swapped the two.")
    _require(_close(pair[0], game.delta_c), "For δ_C, set the two entries of column C equal.")
    _require(_close(pair[1], game.delta_d), "For δ_D, set the two entries of column D equal.")
    _right("These two numbers sort all agents into personalities.")


def personalities(answer: Any, game: Game, deltas: list[float]) -> None:
    names = _names(answer, [str(kind) for kind in Personality], len(deltas))
    for name, delta in zip(names, deltas, strict=True):
        hint = f"Look again at δ = {delta}. Which of the two thresholds does it exceed?"
        _require(name == game.personality(delta), hint)
    _right("Nobody wrote these rules down: they follow from the utility.")


def mixed_strategy(answer: Any, game: Game, delta: float, opponent: float) -> None:
    chance = _numbers(answer, (), "a probability")
    truth = game.cooperation_probability(delta, opponent)
    if not _close(chance, truth):
        swapped = _close(chance, game.cooperation_probability(opponent, delta))
        _require(not swapped, "That is the opponent's probability. Whose table did you use?")
        _require(not _close(chance, 1 - truth), "That is the probability of defecting.")
        raise TryAgain("Write down what the opponent expects from C and from D, and equate them.")
    _right("Each player's mixture is set by the other one's δ.")


# Exercise 2


def late_means(answer: Callable[..., Any], rows: pd.DataFrame, burn_in: int) -> None:
    means = _returned(answer(rows, burn_in))
    rewards = sorted(set(rows["R"]))
    is_by_reward = isinstance(means, pd.Series) and list(means.index) == rewards
    _require(is_by_reward, "Return a Series with one value for each R. Try groupby.")
    truth = [rows.cooperation[(rows.R == R) & (rows.Step >= burn_in)].mean() for R in rewards]
    _require(_close(means, truth), "Average cooperation, over the rows with Step >= burn_in only.")
    _right("The selfish start no longer drags the mean down.")


def transition(answer: Any, game: Game) -> None:
    reward, truth = _numbers(answer, (), "a value of R"), _critical_reward(game.S, game.T, game.P)
    side = "lower" if reward > truth else "higher"
    _require(_close(reward, truth, 0.1), f"Scan {side} values of R, at most 0.1 apart.")
    _right("Now find out why it is there.")


def critical_reward(answer: Callable[..., Any]) -> None:
    for S, T, P in [(0, 5, 1), (0, 7, 2), (1, 9, 4), (-1, 3, 0.5)]:
        reward = _numbers(_returned(answer(S=S, T=T, P=P)), (), "a value of R")
        hint = f"It fails for S = {S}, T = {T}, P = {P}. Solve δ_C = δ_D for R."
        _require(_close(reward, _critical_reward(S, T, P)), hint)
    _right("Above this reward there is room for conditional cooperators.")


def _critical_reward(S: float, T: float, P: float) -> float:
    def gap(R: float) -> float:
        game: Any = Game(R=R, S=S, T=T, P=P)
        return game.delta_d - game.delta_c

    return brentq(gap, S, T)


# Exercise 3


def successors(answer: Any, game: Game, types: dict[str, float]) -> None:
    is_complete = isinstance(_filled(answer), dict) and answer.keys() == types.keys()
    _require(is_complete, f"Give a dict with the keys {', '.join(types)}.")
    names = _names(list(answer.values()), list(types), len(types))
    for resident, rival in zip(answer, names, strict=True):
        growth = invasion_fitness(game, types[rival], types[resident], share=0.5)
        hint = f"{rival} does not replace {resident}. Compare their rows, in their two columns."
        _require(growth > 0, hint)
    _right("Each type loses to another, as in rock, paper, scissors.")


def next_shares(answer: Callable[..., Any]) -> None:
    rng = np.random.default_rng(0)
    for rate, hint in [
        (0.0, "Even without mutation it is off. Weigh each share by its type's fitness."),
        (0.3, "Selection is right. A share ν of the offspring is then spread evenly."),
    ]:
        shares, weights = rng.dirichlet(np.ones(3)), rng.uniform(1, 9, (3, 3))
        new = _returned(answer(shares.copy(), weights.copy(), rate))
        new = _numbers(new, (3,), "three shares")
        _require(_close(new.sum(), 1, 1e-9), "Shares must add up to 1. Divide by the mean fitness.")
        offspring = (np.outer(shares, shares) * weights).sum(axis=1)
        mutations = (1 - rate) * np.eye(3) + rate / 3
        _require(_close(new, offspring @ mutations / offspring.sum(), 1e-9), hint)
    _right("That is the replicator-mutator equation.")


def steadiest(answer: Any, runs: dict[str, pd.DataFrame], burn_in: int) -> None:
    spread = {name: run.cooperation.loc[burn_in:].std() for name, run in runs.items()}
    hint = f"Compare the standard deviations of cooperation from generation {burn_in} on."
    _require(_names(answer, list(runs), len(runs)) == sorted(runs, key=spread.__getitem__), hint)
    _right("The smaller the population, the harder chance shakes it.")


# Exercises 4 and 5


def cooperative(answer: Any, results: pd.DataFrame) -> None:
    means = results.groupby(results.agent_type + " " + results.structure).cooperation.mean()
    _same_cases(answer, means > 0.5, "In one of these most actions are D. Look at the results.")
    _right("Is that what you predicted?")


def harmed(answer: Any, runs: dict[str, pd.DataFrame], start: int) -> None:
    table = pd.DataFrame({name: run.cooperation for name, run in runs.items()})
    before, after = table.loc[start // 2 : start].mean(), table.tail(start // 2).mean()
    _same_cases(answer, after < 0.75 * before, "One of these ends about as high as it was before.")
    _right("Each mechanism fails when you take away what it needs.")


def _same_cases(answer: Any, truth: pd.Series, hint: str) -> None:
    named = set(_names(answer, list(truth.index)))
    _require(all(truth[name] for name in named), hint)
    _require(len(named) == truth.sum(), "The list is not complete.")


def clustering(answer: Callable[..., Any]) -> None:
    for seed in range(3):
        model = ReciprocityModel(agent_type="bounded", R=4.5, n_agents=100, rng=seed)
        model.run(seed)
        graph, cooperates = nx.Graph(model.graph), model.traits["cooperates"] == 1
        links = nx.to_numpy_array(graph)[cooperates]
        by_node = dict(zip(graph, cooperates.tolist(), strict=True))
        share = _numbers(_returned(answer(graph, by_node)), (), "a share")
        hint = "Go through the cooperators only, and count how many of their neighbours cooperate."
        _require(_close(share, links[:, cooperates].sum() / links.sum(), 1e-9), hint)
    _right("Compare it with the share of cooperators in the whole population.")


def mimic(answer: Any) -> None:
    is_agent = isinstance(_filled(answer), type) and issubclass(answer, RationalAgent)
    _require(is_agent, "Give the class itself, a subclass of RationalAgent.")
    mask = _filled(getattr(answer, "mask", None))
    _require(isinstance(mask, Trait), "Declare mask as a Trait, so that it is inherited.")
    _require((mask.initial, mask.low, mask.high) == (0, 0, 1), "Like δ: from 0 to 1, at first 0.")
    is_property = isinstance(answer.displayed_delta, property)
    _require(is_property, "displayed_delta needs @property above it.")

    # A new model plays at once, which an unfinished class could not.
    idle = type("Idle", (answer,), {"cooperation_probability": lambda self, opponent: 0.0})
    model = ReciprocityModel(R=4.5, agent_type=idle, n_agents=9)
    liar, victim = list(model.agents)[:2]
    liar.delta, liar.mask, victim.delta, victim.mask = 0.0, 0.9, 0.15, 0.3
    shown = [_numbers(_returned(each.displayed_delta), (), "a number") for each in (liar, victim)]
    _require(_close(shown, [liar.mask, victim.mask]), "Others must see the mask, not the real δ.")
    acts = tuple(answer.cooperation_probability(*two) for two in [(liar, victim), (victim, liar)])
    _require(acts == (0, 1), "A mimic must act on its real δ and on its opponent's mask.")
    _right("Your mimic has just cheated a conditional cooperator.")


def gain_from_lying(answer: Any, game: Game, victim: float, mask: float) -> None:
    gain = _numbers(answer, (), "a number")
    trust = game.cooperation_probability(victim, [0, mask])
    honest, masked = trust * game.T + (1 - trust) * game.P
    _require(not _close(gain, masked), "That is the liar's payoff. Subtract the honest one's.")
    _require(_close(gain, masked - honest), "Both defect. What does the victim play against each?")
    _right("And the lie costs nothing.")


# Exercise 6


def earnings(answer: Any, game: Game, deltas: list[float]) -> None:
    pair = _numbers(answer, (2,), "two numbers")
    truth = [_earned(game, *deltas), _earned(game, *deltas[::-1])]
    _require(not _close(pair, truth[::-1]), "Swapped. Each one's δ sets the other's probability.")
    _require(_close(pair, truth), "Weigh R, S, T and P by the chances of the four outcomes.")
    _right("Between conditional cooperators, the one with the lower δ earns more.")


def against_own_kind(answer: Any, game: Game, delta: float) -> None:
    pair = _numbers(answer, (2,), "two numbers")
    truth = [_earned(game, delta, delta), _earned(game, 0.5, delta)]  # A Saint plays like δ = 0.5.
    _require(not _close(pair, truth[::-1]), "You have swapped the two.")
    _require(_close(pair[0], truth[0]), "Two Modests play the mixed equilibrium, as in task 1.")
    _require(_close(pair[1], truth[1]), "A Saint always plays C. What does a Modest reply to that?")
    _right("To win, an entry must earn nearly R with its own kind.")


def _earned(game: Game, delta: float, opponent: float) -> float:
    p, q = game.cooperation_probability([delta, opponent], [opponent, delta])
    return [p, 1 - p] @ game.subjective_payoffs(0) @ [q, 1 - q]


def trust(answer: Callable[..., Any]) -> None:
    for gain, loss in [(0.05, 0.45), (3, 1), (0.2, 7)]:
        p = _numbers(_returned(answer(gain=gain, loss=loss)), (), "a probability")
        _require(not _close((1 - p) * gain, p * loss, 1e-9), "That is the chance of defecting.")
        hint = "With probability p, C wins you the gain. Otherwise it costs the loss. Equate them."
        _require(_close(p * gain, (1 - p) * loss, 1e-9), hint)
    _right("Which gain and which loss bring it close to 1?")


def entry(answer: Any) -> None:
    is_file = isinstance(_filled(answer), str | Path) and Path(answer).is_file()
    _require(is_file, f"Give the name of your file, and run the cell that writes it: {answer!r}.")
    if b"return ..." in Path(answer).read_bytes():
        _filled(...)
    try:
        mine = contest_rules.read_entry(Path(answer))
    except contest_rules.Foul as foul:
        raise TryAgain(str(foul)) from None
    result = contest.hold(contest.SAMPLES, answer)
    _require(not result.left_out, " ".join(result.left_out.values()))
    ranking = result.ranking.to_dict("index")
    own, winner = ranking[mine.__name__], next(iter(ranking))
    fared = (
        f"{mine.__name__} keeps the rules. It came in place {own['rank']} of {len(ranking)}, with "
        f"{own['share']:.0%} of the agents, and won {own['wins']} of {len(result.scores)} runs."
    )
    _require(own["rank"] == 1, f"{fared} {winner} came first. {_weakness(mine)}")
    _right(fared)


def _weakness(entry: type) -> str:
    """What holds this entry back, judged by its agents at the start."""
    one, other = ReciprocityModel(agent_type=entry, n_agents=2, **contest_rules.WORLD).agents
    (R, S), (T, P) = one.subjective_payoffs(one.delta)
    start = f"At the start, your gain is {R - T:.3g} and your loss is {P - S:.3g}."
    if R <= T:
        return f"{start} Without a gain above 0, it defects even against cooperators."
    if P <= S:
        return f"{start} Without a loss above 0, it lets defectors exploit it."
    defects = 1 - one.cooperation_probability(other)
    return (
        f"{start} So its own kind defects on it in {defects:.2%} of games, and each time the "
        f"Saints gain on it. Your loss is {(P - S) / (R - T):,.1f} times your gain. "
        "Aim for 10,000 times or more."
    )


# Exercise 7


def boat(answer: Any) -> None:
    is_game = isinstance(_filled(answer), type) and issubclass(answer, SequentialGame)
    _require(is_game, "Give the class itself, a subclass of SequentialGame.")
    for damage in (3, 5):
        # A new game asks for all its payoffs at once, which an unfinished class could not answer.
        idle = type("Idle", (answer,), {"payoffs": lambda *moves: (0, 0)})(damage=damage)
        for moves, truth, hint in [
            (("refuse", "careless"), (0, 0), "If the owner refuses, nothing else matters."),
            (("refuse", "careful"), (0, 0), "If the owner refuses, nothing else matters."),
            (("lend", "careful"), (1, 3), "The owner's payoff comes first."),
            (("lend", "careless"), (-damage, 4), "The owner loses self.damage."),
        ]:
            pair = _numbers(_returned(answer.payoffs(idle, *moves)), (2,), "two payoffs")
            _require(_close(pair, truth), f"Look again at {' and '.join(moves)}. {hint}")
    _right("That is all that the model needs to know about a game.")


def boat_thresholds(answer: Callable[..., Any]) -> None:
    for damage in (3, 0.5, 6):
        pair = _numbers(_returned(answer(damage)), (2,), "two numbers")
        truth = _boat_thresholds(damage)
        _require(not _close(pair, truth[::-1]), "You have swapped the two.")
        hint = f"It fails for damage = {damage}. Find the δ at which the"
        _require(_close(pair[0], truth[0]), f"{hint} borrower values both moves alike.")
        _require(_close(pair[1], truth[1]), f"{hint} owner values a careless loan at 0.")
    _right("Which of the two is lower depends on the damage.")


def _boat_thresholds(damage: float) -> list[float]:
    careful = brentq(lambda d: (1 - d) * (3 - 4) + d * (1 + damage), 0, 1)
    return [careful, brentq(lambda d: (1 - d) * -damage + d * 4, 0, 1)]


def boat_forecast(answer: Any, game: type, damages: list[float]) -> None:
    is_list = isinstance(_filled(answer), list | tuple) and all(each in damages for each in answer)
    _require(is_list, f"Give a list of some of {damages}, not {answer!r}.")
    for damage in damages:
        model = ReciprocityModel(game, damage=damage, structure="well_mixed", rng=1)
        model.run(500)
        careful, lends = _boat_thresholds(damage)
        hint = (
            f"At damage = {damage}, agents are careful above δ = {careful:.2f}, and lend to anyone "
            f"above {lends:.2f}. Can a careful agent refuse the careless?"
        )
        _require((damage in answer) == (model.cooperation > 0.9), hint)
    _right("Now watch it happen.")


def dilemma(answer: Any) -> None:
    is_game = isinstance(_filled(answer), type) and issubclass(answer, Encounter)
    _require(is_game, "Give the class itself, a subclass of GroupGame or SequentialGame.")
    world = {"structure": "well_mixed", "n_agents": 100, "rng": 0}
    try:
        models = [ReciprocityModel(answer, initial_delta=k / 10, **world) for k in range(6)]
    except ValueError as error:
        if "returned Ellipsis" in str(error):
            _filled(...)
        raise TryAgain(str(error)) from None
    for k, model in enumerate(models):
        play = f"cooperation is {model.cooperation:.2f} and the mean payoff {model.mean_payoff:.2f}"
        print(f"If all have δ = {k / 10}, {play}.")
    selfish, fair = models[0], models[-1]
    hint = "Those who care for all earn no more than the selfish, so this is no dilemma yet."
    if selfish.cooperation > 0:
        hint += " Even the selfish help. Make helping cost the helper more than it gets back."
    else:
        hint += " Make helping give the others more than it costs."
    _require(fair.mean_payoff > selfish.mean_payoff + 1e-9, hint)
    hint = "The selfish count as the more cooperative. Make cooperating the act that helps others."
    if issubclass(answer, SequentialGame):
        hint += " List the least cooperative move first."
    _require(fair.cooperation >= selfish.cooperation, hint)
    _right("It is a dilemma: selfish agents earn less than they could.")


def forecast(answer: Any, runs: list[pd.DataFrame], burn_in: int) -> None:
    predicted = _numbers(answer, (), "a number from 0 to 1")
    _require(0 <= predicted <= 1, f"Give a number from 0 to 1, not {answer!r}.")
    means = [run.cooperation.loc[burn_in:].mean() for run in runs]
    fared = f"You predicted {predicted:g}, and the runs gave {min(means):.2f} to {max(means):.2f}."
    _require(predicted <= max(means) + 0.1, f"{fared} Who exploits the helpers?")
    _require(predicted >= min(means) - 0.1, f"{fared} What protects the helpers?")
    if max(means) - min(means) > 0.3:
        fared += " With so wide a range, chance decides in your game. Try more runs."
    _right(fared)


# What the checks share


def _require(condition: Any, hint: str) -> None:
    if not condition:
        raise TryAgain(hint)


def _right(remark: str) -> None:
    print(f"✓ Right. {remark}")


def _close(answer: Any, truth: Any, tolerance: float = ROUNDING) -> bool:
    return np.allclose(answer, truth, rtol=0, atol=tolerance + 1e-12)


def _filled(answer: Any) -> Any:
    if answer is ...:
        raise Unanswered("Replace each ... with your answer, and run the cell again.")
    if isinstance(answer, dict | list | tuple | set):
        for part in answer.values() if isinstance(answer, dict) else answer:
            _filled(part)
    return answer


def _returned(value: Any) -> Any:
    _require(value is not None, "Your function gave None. Is a `return` missing?")
    return _filled(value)


def _numbers(answer: Any, shape: tuple[int, ...], what: str) -> Any:
    values = np.array(_filled(answer), dtype=object)
    fits = values.shape == shape and all(isinstance(value, Real) for value in values.flat)
    _require(fits, f"Give {what}, not {answer!r}.")
    return values.astype(float)


def _names(answer: Any, choices: list[str], count: int | None = None) -> list[str]:
    is_list = isinstance(_filled(answer), list | tuple)
    _require(is_list, f"Give a list of names in square brackets, not {answer!r}.")
    _require(count in (None, len(answer)), f"Give {count} names, not {len(answer)}.")
    spelling = {_plain(choice): choice for choice in choices}
    for name in answer:
        _require(_plain(name) in spelling, f"{name!r} is none of: {', '.join(choices)}.")
    return [spelling[_plain(name)] for name in answer]


def _plain(name: Any) -> str:
    return " ".join(str(name).casefold().replace("_", " ").replace("-", " ").split())
