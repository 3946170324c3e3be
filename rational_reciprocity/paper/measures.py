"""Computes, from the studies' tables, the quantities that the checks in `claims.py` judge.

Each measure returns a DataFrame with a column for each seed (the "replicate" of a run), and a row
for each point at which the quantity is measured, such as "lattice, R = 4.1".
"""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ..games import Game
from ..parameters.columns import SHARES
from . import design
from .design import BOTH_STRUCTURES, DILEMMA, GAME_NAMES, LATTICE, SWEPT_PAYOFF, WELL_MIXED
from .studies import Studies

Measure = Callable[[Studies], pd.DataFrame]
# The names of the columns that hold each personality's share of the population.
COOPERATORS, CONDITIONAL_COOPERATORS, CONDITIONAL_DEFECTORS, DEFECTORS = SHARES
LAGS = range(10, 51, 10)  # in generations; much shorter than a cycle, so they show its direction
SELFISH_BELOW = 0.2  # the cooperation under which a population is in a selfish spell
COOPERATIVE_ABOVE = 0.8
_POINT_FORMATS = {"label": "{}", "n_agents": "N = {:,}", "R": "R = {:g}", "T": "T = {:g}"}


def at_points(
    study: str, expression: str, where: str = "", labels: Sequence[str] = BOTH_STRUCTURES
) -> Measure:
    """Measure a column, or an expression in the columns, in the runs that `where` selects."""

    def measure(studies: Studies) -> pd.DataFrame:
        runs = _select(studies.runs(study), where, labels)
        return _point_means(runs, runs.eval(expression), "label", SWEPT_PAYOFF.get(study, "R"))

    return measure


def together(*measures: Measure) -> Measure:
    """One measure that has the points of all these."""
    return lambda studies: pd.concat([measure(studies) for measure in measures])


def rise_with_personality(direction: str, studies: Studies) -> pd.DataFrame:
    """How much more cooperation a personality has "given" or "received" than the one before it.

    The personalities are defectors, conditional cooperators and cooperators, in order of δ.
    """
    bins = _select(studies.table("cycles", "reciprocity"), labels=[WELL_MIXED])
    personality = np.array(SHARES)[DILEMMA.personality_codes(bins["delta"])]
    groups = [personality, bins["replicate"]]
    cooperative_games = (bins["games"] * bins[f"cooperation_{direction}"]).groupby(groups).sum()
    all_games = bins["games"].groupby(groups).sum()
    rates = (cooperative_games / all_games).unstack()
    conditional = rates.loc[CONDITIONAL_COOPERATORS]
    rises = {
        "conditional cooperators over defectors": conditional - rates.loc[DEFECTORS],
        "unconditional over conditional cooperators": rates.loc[COOPERATORS] - conditional,
    }
    return pd.DataFrame(rises).T


def _lead(first: pd.Series, second: pd.Series, lag: int) -> float:
    """The correlation of `first` with `second` `lag` rows later, minus that with them swapped."""
    return first.corr(second.shift(-lag)) - second.corr(first.shift(-lag))


def cycle_order(studies: Studies) -> pd.DataFrame:
    """For each step of the paper's cycle, how clearly the first personality leads the second."""
    steps = {
        "defectors → conditional cooperators": (DEFECTORS, CONDITIONAL_COOPERATORS),
        "conditional → unconditional cooperators": (CONDITIONAL_COOPERATORS, COOPERATORS),
        "unconditional cooperators → defectors": (COOPERATORS, DEFECTORS),
    }
    leads: dict[str, dict[int, float]] = {}
    for (label, seed), run in _after_burn_in(studies, "cycles").groupby(["label", "replicate"]):
        generations_per_row = run["generation"].iloc[1] - run["generation"].iloc[0]
        for name, (first, second) in steps.items():
            values = [_lead(run[first], run[second], lag // generations_per_row) for lag in LAGS]
            leads.setdefault(f"{label}, {name}", {})[seed] = float(np.mean(values))
    return pd.DataFrame(leads).T


def defector_gap(statistic: str, studies: Studies) -> pd.DataFrame:
    """The "mean" or "std" over time of the defectors' share: well mixed minus lattice."""
    shares = _after_burn_in(studies, "cycles").groupby(["label", "replicate"])[DEFECTORS]
    values = shares.agg(statistic).unstack()
    return pd.DataFrame({f"R = {DILEMMA.R:g}": values.loc[WELL_MIXED] - values.loc[LATTICE]}).T


def slope_of_delta(studies: Studies) -> pd.DataFrame:
    """The least-squares slope of mean δ against R above 4."""
    sweeps = _select(studies.runs("dilemma"), "R > 4").groupby(["label", "replicate"])
    return sweeps.apply(lambda runs: runs["R"].cov(runs["mean_delta"]) / runs["R"].var()).unstack()


def gap_to_replicator(study: str, column: str, studies: Studies) -> pd.DataFrame:
    """A column's value in the simulations, minus its value in the replicator dynamics."""
    payoff = SWEPT_PAYOFF[study]
    runs = _select(studies.runs(study))
    theory = studies.replicator(study).query("fitness == 'exponential'").set_index(payoff)
    predicted = runs[payoff].map(theory[column])
    gaps = _point_means(runs, runs[column] - predicted, "label", payoff)
    return gaps.rename(lambda point: f"{GAME_NAMES[study]}, {point}")


def lattice_surplus(studies: Studies) -> pd.DataFrame:
    """Cooperation and mean δ: lattice minus well mixed, averaged over R above 4."""
    runs = _select(studies.runs("dilemma"), "R > 4")
    means = runs.groupby(["label", "replicate"])[["cooperation", "mean_delta"]].mean()
    return (means.loc[LATTICE] - means.loc[WELL_MIXED]).T.rename({"mean_delta": "mean δ"})


def best_bounded(label: str, studies: Studies) -> pd.DataFrame:
    """The cooperation of bounded agents in the dilemma, at the R below 5 where it is highest."""
    points = at_points("dilemma_bounded", "cooperation", "R < 5", [label])(studies)
    best_point = points.mean(axis=1).idxmax()
    return points.loc[[best_point]]


def advantage(studies: Studies, averaged: bool) -> pd.DataFrame:
    """Cooperation on the lattice: rational agents minus the more cooperative kind of bounded ones.

    If `averaged`, the values at a game's payoffs are averaged into one point.
    """
    rows = {}
    for study, game_name in GAME_NAMES.items():
        payoff = SWEPT_PAYOFF[study]
        rational = _cooperation(studies.runs(study), payoff)
        bounded = _cooperation(studies.runs(f"{study}_bounded"), payoff)
        first, second = (bounded.loc[label] for label in design.BOUNDED)
        is_first_better = first.mean(axis=1) >= second.mean(axis=1)
        better_bounded = first.where(is_first_better, second, axis=0)
        for label in (LATTICE, design.LINEAR_LATTICE):
            gaps = rational.loc[label] - better_bounded
            if averaged:
                rows[f"{game_name}, {label}"] = gaps.mean()
            else:
                for value, row in gaps.iterrows():
                    rows[f"{game_name}, {label}, {payoff} = {value:g}"] = row
    return pd.DataFrame(rows).T


def linear_gap(study: str, studies: Studies) -> pd.DataFrame:
    """Cooperation on the lattice: linear minus exponential fitness."""
    payoff = SWEPT_PAYOFF[study]
    cooperation = _cooperation(studies.runs(study), payoff)
    gaps = cooperation.loc[design.LINEAR_LATTICE] - cooperation.loc[LATTICE]
    return gaps.rename(lambda value: f"{GAME_NAMES[study]}, {payoff} = {value:g}")


def distance_from_delta_c(studies: Studies) -> pd.DataFrame:
    runs = _select(studies.runs("snowdrift"), "1 < R < 5")
    thresholds = [Game(*payoffs).delta_c for payoffs in runs[["R", "S", "T", "P"]].to_numpy()]
    return _point_means(runs, runs["mean_delta"] - thresholds, "label", "R")


def time_in_spells(study: str, where: str, spells: list[str], studies: Studies) -> pd.DataFrame:
    """The share of generations after the burn-in in a "selfish" or a "cooperative" spell."""
    series = _after_burn_in(studies, study).query(where)
    is_in_spell = {
        "selfish": series["cooperation"] < SELFISH_BELOW,
        "cooperative": series["cooperation"] > COOPERATIVE_ABOVE,
    }
    return pd.concat(
        _point_means(series, is_in_spell[spell], "n_agents").add_suffix(f", {spell}", axis=0)
        for spell in spells
    )


def _cooperation(runs: pd.DataFrame, payoff: str) -> pd.DataFrame:
    """Cooperation, with a row for each label and payoff value, and a column for each seed."""
    return runs.set_index(["label", payoff, "replicate"])["cooperation"].unstack()


def _after_burn_in(studies: Studies, study: str) -> pd.DataFrame:
    """A study's series after the burn-in, with each run's population size."""
    series = studies.table(study, "series")
    runs = studies.runs(study).set_index("run")
    series = series[series["generation"] >= runs["burn_in"].iloc[0]]
    return series.assign(n_agents=series["run"].map(runs["n_agents"]))


def _select(
    table: pd.DataFrame, where: str = "", labels: Sequence[str] = BOTH_STRUCTURES
) -> pd.DataFrame:
    table = table[table["label"].isin(labels)]
    return table.query(where) if where else table


def _point_means(table: pd.DataFrame, values: pd.Series, *columns: str) -> pd.DataFrame:
    """Average `values` for each seed and each point. The table's `columns` define a point."""
    groups = [table[column] for column in (*columns, "replicate")]
    means = values.groupby(groups).mean().unstack()
    point_format = ", ".join(_POINT_FORMATS[column] for column in columns)
    points = means.index.to_frame().itertuples(index=False)
    return means.set_axis([point_format.format(*point) for point in points])
