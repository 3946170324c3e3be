"""Run the model once, print a summary and save the data."""

from __future__ import annotations

import argparse
import math
import time
from typing import TYPE_CHECKING

from ..checks import check_integer
from ..parameters import Parameters, parse_number
from .networks import add_network_flags, given_network
from .options import add_parameter_flags, given_model, given_parameters
from .output import OutputFile

if TYPE_CHECKING:
    import pandas as pd

    from ..model import ReciprocityModel

MAX_VALUES = 50_000_000  # collected values stay in memory until the run ends


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--generations", metavar="N", default="5000", help="how long to run (default: 5000)")
    add("--burn-in", metavar="N", help="the summary's first generation (default: half way)")
    add("--seed", metavar="N", help="repeats a run (default: a new one, which is printed)")
    add("--out", metavar="FILE", help="write one CSV row for each collected generation")
    add("--force", action="store_true", help="replace FILE if it exists")
    add_parameter_flags(parser)
    add_network_flags(parser)


def execute(args: argparse.Namespace) -> int:
    generations = check_integer("--generations", parse_number(args.generations))
    burn_in, seed = generations // 2, None
    if args.burn_in is not None:
        burn_in = check_integer("--burn-in", parse_number(args.burn_in), 0, generations)
    if args.seed is not None:
        seed = check_integer("--seed", parse_number(args.seed))
    values, model_class = given_parameters(args), given_model(args)
    if (network := given_network(args)) is not None:
        values["structure"] = network
    parameters = Parameters.create(model_class, **values)
    _check_collection(parameters, generations, saving=args.out is not None)
    out = None if args.out is None else OutputFile(args.out, args.force)

    from ..model import ReciprocityModel

    model = (model_class or ReciprocityModel)(rng=seed, **values)
    print(_describe(model), flush=True)
    try:
        _run(model, generations)
    finally:  # after Ctrl-C too: the generations so far are kept
        data = model.datacollector.get_model_vars_dataframe()
        if out:
            out.write(_one_value_a_column(data).to_csv)
            print(f"Wrote {len(data):,} rows to {out.name}")
    print(_summarise(model, data.loc[burn_in:]))
    return 0


def _check_collection(parameters: Parameters, generations: int, saving: bool) -> None:
    if not parameters.collect_every:
        if saving:
            raise ValueError("--collect-every 0 leaves nothing for --out. Use 1 or more.")
        return
    arrays = parameters.collect_distribution + 3 * parameters.collect_reciprocity
    most_rows = MAX_VALUES // (8 + arrays * parameters.n_bins)
    if generations // parameters.collect_every > most_rows:
        raise ValueError(
            f"{generations:,} generations give too many rows; the limit is {most_rows:,}. "
            f"Add --collect-every {-(-generations // most_rows)} or more."
        )


def _run(model: ReciprocityModel, generations: int) -> None:
    from tqdm import tqdm

    model.run(min(generations, 1))  # any notice about compiling comes before the bar
    started = time.perf_counter()
    with tqdm(
        total=generations, initial=model.generation, unit=" generations", disable=None, leave=False
    ) as bar:
        while model.running and model.generation < generations:
            pace = model.generation / (time.perf_counter() - started + 0.1)
            model.run(min(math.ceil(pace / 20), generations - model.generation))
            bar.update(model.generation - bar.n)


def _describe(model: ReciprocityModel) -> str:
    settings = model.parameters
    payoffs = ", ".join(f"{name}={getattr(settings, name):g}" for name in "RSTP")
    structure = settings.structure if isinstance(settings.structure, str) else "network"
    return (
        f"{settings.game} ({payoffs}), {structure}, {settings.n_agents:,} agents, seed {model.seed}"
    )


def _summarise(model: ReciprocityModel, rows: pd.DataFrame) -> str:
    columns = rows.select_dtypes("number")
    if columns.empty:
        title = f"Generation {model.generation:,} (none was collected after the burn-in)"
        reporters = model.datacollector.model_reporters
        means = {name: getattr(model, name) for name in reporters if reporters[name] == name}
        means |= model.class_shares
    else:
        title = f"Mean over generations {rows.index[0]:,} to {rows.index[-1]:,}"
        means = columns.mean().to_dict()
    lines = [f"  {name:<26}{mean:>14.6f}" for name, mean in means.items() if not math.isnan(mean)]
    return "\n".join([f"{title}:", *lines])


def _one_value_a_column(data: pd.DataFrame) -> pd.DataFrame:
    """Spread each column of arrays over columns numbered by bin."""
    import pandas as pd

    arrays = [name for name in data if data[name].dtype == object]
    spread = [pd.DataFrame(list(data[name]), data.index).add_prefix(f"{name}_") for name in arrays]
    return pd.concat([data.drop(columns=arrays), *spread], axis=1)
