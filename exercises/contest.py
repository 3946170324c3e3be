"""A contest of preferences: python contest.py FOLDER --figure ranking.png

Each entry is a class in a file. They start in equal numbers in one population, and compete by
descent. Entries are code that runs on your machine with your rights, so read them first.
"""

import argparse
import re
import traceback
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from contest_rules import WORLD, read_entries
from matplotlib.figure import Figure

from rational_reciprocity import Mix, ReciprocityModel, palette

SAMPLES = Path(__file__).parent / "entries"


@dataclass
class Result:
    shares: pd.DataFrame  # a column for each entry, and a row for each seed and generation
    left_out: dict[Path, str]

    @property
    def scores(self) -> pd.DataFrame:
        """Each entry's mean share in the second half of each run, with the best entry first."""
        generation = self.shares.index.get_level_values("generation")
        scores = self.shares[generation >= generation.max() / 2].groupby(level="seed").mean()
        return scores[scores.mean().sort_values(ascending=False, kind="stable").index]

    @property
    def ranking(self) -> pd.DataFrame:
        """The mean of each entry's scores, their range, and the runs in which it had the best."""
        scores = self.scores
        table = pd.DataFrame({"share": scores.mean(), "min": scores.min(), "max": scores.max()})
        table["wins"] = scores.eq(scores.max(axis=1), axis=0).sum()
        table.insert(0, "rank", table.share.rank(ascending=False, method="min").astype(int))
        return table

    def __repr__(self) -> str:
        return f"{self.ranking.round(3)}\n{_notes(self.left_out)}".rstrip()

    def plot(self) -> Figure:
        """The mean shares over time, beside the score of every run."""
        scores, history = self.scores, self.shares.groupby(level="generation").mean()
        size = (10, max(3.5, 0.25 * scores.shape[1]))
        figure, (left, right) = plt.subplots(1, 2, figsize=size, layout="constrained")
        spread = np.linspace(-0.25, 0.25, len(scores))  # so that no run hides another
        colours = dict(zip(history, palette.class_colours(history.shape[1]), strict=True))
        for row, name in enumerate(scores):
            colour = colours[name]
            left.plot(history[name], color=colour)
            right.barh(name, scores[name].mean(), color=colour, alpha=0.3)
            right.plot(scores[name], row + spread, "o", color=colour, markersize=4)
        left.set(xlabel="Generation", ylabel="Share of agents", title="Mean of all runs")
        left.set_xscale("symlog", linthresh=10)  # much is decided early
        left.xaxis.set_major_formatter("{x:,.0f}")
        left.set(xlim=(0, history.index[-1]), ylim=(-0.03, 1.03))
        right.set(xlabel="Share in the second half", title="Each run, and their mean")
        right.set(xlim=(-0.03, 1.03), ylim=(scores.shape[1] - 0.5, -0.5))
        return figure


def hold(
    *sources: str | Path, seeds: int = 12, generations: int = 1_000, n_agents: int = 10_000
) -> Result:
    """Run the contest among the entries in these files and folders, once for each seed."""
    if min(seeds, generations) < 1:
        raise ValueError(f"Give at least one seed and generation, not {seeds} and {generations}.")
    entries, left_out = read_entries([file for source in sources for file in _files(Path(source))])
    while len(entries) > 1:
        if n_agents < 10 * len(entries):
            raise ValueError(f"{n_agents} agents are too few. Give each entry at least 10.")
        mix = Mix(*entries.values())
        try:
            runs = {seed: _run(mix, seed, generations, n_agents) for seed in range(seeds)}
        except (Exception, SystemExit) as error:
            # A rare mutant may fail late. Its class has had an effect, so all runs start again.
            file = _culprit(error, entries)
            left_out[file] = f"{type(error).__name__}: {error}"
            del entries[file]
        else:
            return Result(pd.concat(runs, names=["seed", "generation"]), left_out)
    raise ValueError(f"A contest needs two entries, and has {len(entries)}.\n{_notes(left_out)}")


def _run(mix: Mix, seed: int, generations: int, n_agents: int) -> pd.DataFrame:
    model = ReciprocityModel(agent_type=mix, n_agents=n_agents, rng=seed, **WORLD)
    model.run(generations)
    data = model.datacollector.get_model_vars_dataframe()
    return pd.DataFrame({name: data[f"share_{name}"] for name in mix.names})


def _files(source: Path) -> list[Path]:
    if not source.exists():
        raise ValueError(f"There is no file or folder {source}.")
    if not source.is_dir():
        return [source]
    return sorted(file for file in source.iterdir() if not file.name.startswith((".", "__")))


def _culprit(error: BaseException, entries: dict[Path, type]) -> Path:
    """The entry in whose file the error arose, or else the one whose class the message names."""
    trace = "".join(traceback.format_exception(error))
    suspects = [file for file in entries if f'File "{file}"' in trace]
    words = re.findall(r"\w+", str(error))
    suspects = suspects or [file for file, entry in entries.items() if entry.__name__ in words]
    if len(suspects) != 1:
        raise error
    return suspects[0]


def _notes(left_out: dict[Path, str]) -> str:
    return "".join(f"\nLeft out {file}: {reason}" for file, reason in left_out.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, argument_default=argparse.SUPPRESS)
    parser.add_argument("sources", nargs="+", metavar="FOLDER", help="of entries, or single files")
    parser.add_argument("--figure", type=Path, help="where to save the figure")
    parser.add_argument("--seeds", type=int, help="the number of runs (12)")
    parser.add_argument("--generations", type=int, help="the length of each (1000)")
    parser.add_argument("--n-agents", type=int, help="the size of the population (10000)")
    options = vars(parser.parse_args())
    sources, figure = options.pop("sources"), options.pop("figure", None)
    try:
        result = hold(*sources, **options)
        print(result)
        if figure:
            result.plot().savefig(figure, dpi=150)
    except (ValueError, OSError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
