"""The quantities that the claims are about. Each has a row for a point and a column for a seed."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ..games import Game
from ..parameters.columns import SHARES
from .design import BOTH, BOUNDED, EXAMPLE, GAME_NAMES, LATTICE, LINEAR, SWEPT, WELL_MIXED
from .studies import Studies

Measure = Callable[[Studies], pd.DataFrame]
UC, CC, CD, UD = SHARES
LAGS = range(10, 51, 10)  # generations; short beside a cycle, so they show its direction
LOW, HIGH = 0.2, 0.8  # cooperation in a selfish spell and in a cooperative one


def at_points(study: str, value: str, where: str = "", labels: Sequence[str] = BOTH) -> Measure:
    """An expression in a run's columns, for each population and payoff that `where` selects."""

    def measure(studies: Studies) -> pd.DataFrame:
        runs = _select(studies.runs(study), where, labels)
        return _by_seed(runs, runs.eval(value), "label", SWEPT.get(study, "R"))

    return measure


def together(*measures: Measure) -> Measure:
    return lambda studies: pd.concat([measure(studies) for measure in measures])


def rise_with_personality(direction: str, studies: Studies) -> pd.DataFrame:
    """Cooperation given or received: conditional cooperators minus defectors, and so on up."""
    bins = _select(studies.table("cycles", "reciprocity"), labels=[WELL_MIXED])
    kind = np.array(SHARES)[EXAMPLE.personality_codes(bins["delta"])]
    groups = [kind, bins["replicate"]]
    cooperated = (bins["games"] * bins[f"cooperation_{direction}"]).groupby(groups).sum()
    rates = (cooperated / bins["games"].groupby(groups).sum()).unstack()
    rises = {
        "conditional cooperators over defectors": rates.loc[CC] - rates.loc[UD],
        "unconditional over conditional cooperators": rates.loc[UC] - rates.loc[CC],
    }
    return pd.DataFrame(rises).T


def lead(first: pd.Series, second: pd.Series, lag: int) -> float:
    """How much better `first` predicts `second` than the reverse, `lag` rows later."""
    return first.corr(second.shift(-lag)) - second.corr(first.shift(-lag))


def cycle_order(studies: Studies) -> pd.DataFrame:
    """The lead of each personality over the one that the paper has follow it."""
    pairs = {
        "defectors → conditional cooperators": (UD, CC),
        "conditional → unconditional cooperators": (CC, UC),
        "unconditional cooperators → defectors": (UC, UD),
    }
    leads: dict[str, dict[int, float]] = {}
    for (label, seed), run in _settled(studies, "cycles").groupby(["label", "replicate"]):
        step = run["generation"].iloc[1] - run["generation"].iloc[0]
        for name, (first, second) in pairs.items():
            values = [lead(run[first], run[second], lag // step) for lag in LAGS]
            leads.setdefault(f"{label}, {name}", {})[seed] = float(np.mean(values))
    return pd.DataFrame(leads).T


def defectors_beyond_the_lattice(statistic: str, studies: Studies) -> pd.DataFrame:
    """A statistic over time of the defectors' share: well mixed minus lattice."""
    shares = _settled(studies, "cycles").groupby(["label", "replicate"])[UD]
    values = shares.agg(statistic).unstack()
    return pd.DataFrame({f"R = {EXAMPLE.R:g}": values.loc[WELL_MIXED] - values.loc[LATTICE]}).T


def slope_of_delta(studies: Studies) -> pd.DataFrame:
    """The least-squares slope of mean δ against R above 4."""
    runs = _select(studies.runs("dilemma"), "R > 4", BOTH).groupby(["label", "replicate"])
    return runs.apply(lambda run: run["R"].cov(run["mean_delta"]) / run["R"].var()).unstack()


def gap_to_replicator(study: str, column: str, studies: Studies) -> pd.DataFrame:
    x, runs = SWEPT[study], _select(studies.runs(study), labels=BOTH)
    theory = studies.replicator(study).query("fitness == 'exponential'").set_index(x)[column]
    gaps = _by_seed(runs, runs[column] - runs[x].map(theory), "label", x)
    return gaps.rename(lambda point: f"{GAME_NAMES[study]}, {point}")


def lattice_surplus(studies: Studies) -> pd.DataFrame:
    """Lattice minus well mixed, averaged over R above 4."""
    runs = _select(studies.runs("dilemma"), "R > 4", BOTH)
    means = runs.groupby(["label", "replicate"])[["cooperation", "mean_delta"]].mean()
    return (means.loc[LATTICE] - means.loc[WELL_MIXED]).T.rename({"mean_delta": "mean δ"})


def best_bounded(label: str, studies: Studies) -> pd.DataFrame:
    """Bounded agents in the dilemma, at the R below 5 where they cooperate most."""
    points = at_points("dilemma_bounded", "cooperation", "R < 5", [label])(studies)
    return points.loc[[points.mean(axis=1).idxmax()]]


def advantage(studies: Studies, averaged: bool) -> pd.DataFrame:
    """Rational minus bounded agents on the lattice, against the better of the two bounded rules."""
    rows = {}
    for study, name in GAME_NAMES.items():
        x = SWEPT[study]
        rational = _cooperation(studies.runs(study), x)
        bounded = _cooperation(studies.runs(f"{study}_bounded"), x)
        first, second = (bounded.loc[label] for label in BOUNDED)
        rival = first.where(first.mean(axis=1) >= second.mean(axis=1), second, axis=0)
        for label in (LATTICE, LINEAR):
            gain = rational.loc[label] - rival
            if averaged:
                rows[f"{name}, {label}"] = gain.mean()
            else:
                rows |= {f"{name}, {label}, {x} = {v:g}": row for v, row in gain.iterrows()}
    return pd.DataFrame(rows).T


def linear_gap(study: str, studies: Studies) -> pd.DataFrame:
    """Cooperation on the lattice: linear minus exponential fitness."""
    x = SWEPT[study]
    values = _cooperation(studies.runs(study), x)
    gaps = values.loc[LINEAR] - values.loc[LATTICE]
    return gaps.rename(lambda value: f"{GAME_NAMES[study]}, {x} = {value:g}")


def distance_from_delta_c(studies: Studies) -> pd.DataFrame:
    runs = _select(studies.runs("snowdrift"), "1 < R < 5", BOTH)
    thresholds = [Game(*payoffs).delta_c for payoffs in runs[["R", "S", "T", "P"]].to_numpy()]
    return _by_seed(runs, runs["mean_delta"] - thresholds, "label", "R")


def time_in_spells(study: str, where: str, spells: list[str], studies: Studies) -> pd.DataFrame:
    """The share of generations after the burn-in in a "selfish" or a "cooperative" spell."""
    series = _settled(studies, study).query(where)
    inside = {"selfish": series["cooperation"] < LOW, "cooperative": series["cooperation"] > HIGH}
    return pd.concat(
        _by_seed(series, inside[spell], "n_agents").rename(f"{{}}, {spell}".format)
        for spell in spells
    )


def _cooperation(runs: pd.DataFrame, x: str) -> pd.DataFrame:
    return runs.set_index(["label", x, "replicate"])["cooperation"].unstack()


def _settled(studies: Studies, study: str) -> pd.DataFrame:
    """A study's series after the burn-in, with each run's population size."""
    series, runs = studies.table(study, "series"), studies.runs(study).set_index("run")
    series = series[series["generation"] >= runs["burn_in"].iloc[0]]
    return series.assign(n_agents=series["run"].map(runs["n_agents"]))


def _select(table: pd.DataFrame, where: str = "", labels: Sequence[str] = BOTH) -> pd.DataFrame:
    table = table[table["label"].isin(labels)]
    return table.query(where) if where else table


def _by_seed(table: pd.DataFrame, values: pd.Series, *keys: str) -> pd.DataFrame:
    """Average `values` for each point, named after its `keys`, and each seed."""
    means = values.groupby([table[key] for key in (*keys, "replicate")]).mean().unstack()
    formats = [{"label": "{}", "n_agents": "N = {:,}"}.get(key, f"{key} = {{:g}}") for key in keys]
    points = means.index.to_frame().itertuples(index=False)
    return means.set_axis([", ".join(formats).format(*point) for point in points])
