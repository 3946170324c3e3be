"""Run the model once, print a summary and save the data.

`read_flags` makes a RunPlan, and `perform` carries it out. The command `repeat` calls both too.
"""

from __future__ import annotations

import argparse
import logging
import math
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ..checks import check_integer
from ..parameters import Parameters, flag, parse_number
from ..parameters.columns import COLUMNS, count_where_missing
from ..parameters.effects import idle_among
from .game import describe_game
from .networks import add_network_flags, given_network, network_options
from .options import (
    add_parameter_flags,
    given_model,
    given_parameters,
    has_users_class,
    warn_of_idle,
)
from .pictures import Pictures, add_picture_flags
from .tables import TableFile, add_out_flag, spread_arrays

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from ..files.changes import Change
    from ..model import ReciprocityModel

GENERATIONS = 5_000
MAX_VALUES = 50_000_000  # Collected values stay in memory until the run ends.
_PLAIN_COLUMNS = 1 + len(COLUMNS)  # The generation is a column too.
_RECIPROCITY_ARRAYS = 3  # `collect_reciprocity` adds this many arrays, of `n_bins` values each.
_BAR_UPDATES_PER_SECOND = 20
_NAME_WIDTH = 26  # In the summary, a longer name widens its column.
_PANDAS_NUMBER_KINDS = ("integer", "floating", "mixed-integer-float", "boolean", "empty")

log = logging.getLogger(__name__)


class NetworkFile(NamedTuple):
    file: str
    options: dict[str, object]  # The keywords with which `read_network` read the file.
    graph: nx.Graph


class RunPlan(NamedTuple):
    model_class: type | None
    values: dict[str, Any]  # The parameters that are passed to the model.
    flags: list[str]  # The names of those values that came from flags, and not from a recipe.
    network: NetworkFile | None
    seed: int | None
    generations: int
    burn_in: int
    changes: Sequence[Change] = ()  # What a recipe says was changed during the run.


def add_arguments(
    parser: argparse.ArgumentParser,
    default_length: str = str(GENERATIONS),
    default_seed: str = "a new one, which is printed",
) -> None:
    add = parser.add_argument
    add("--generations", metavar="N", help=f"how long to run (default: {default_length})")
    add("--burn-in", metavar="N", help="where the summary's averages begin (default: half way)")
    add("--seed", metavar="N", help=f"the same seed gives the same run (default: {default_seed})")
    add_out_flag(parser, "a row for each generation, and beside it a recipe for `repeat`")
    add_picture_flags(parser)
    add("--force", action="store_true", help="replace output files that exist")
    add_parameter_flags(parser)
    add_network_flags(parser)


def execute(args: argparse.Namespace) -> int:
    perform(args, read_flags(args, network_of_flags(args)))
    return 0


def network_of_flags(args: argparse.Namespace) -> NetworkFile | None:
    graph = given_network(args)
    return None if graph is None else NetworkFile(args.network, network_options(args), graph)


def read_flags(
    args: argparse.Namespace,
    network: NetworkFile | None,
    generations: int = GENERATIONS,
    burn_in: object = None,
) -> RunPlan:
    """The run that the flags ask for. `generations` and `burn_in` are the defaults."""
    if args.generations is not None:
        generations = check_integer("--generations", parse_number(args.generations))
        burn_in = None  # The default burn-in was meant for another length.
    if args.burn_in is not None:
        burn_in = parse_number(args.burn_in)
    if burn_in is not None:
        burn_in = check_integer("--burn-in", burn_in, 0, generations)
    seed = None if args.seed is None else check_integer("--seed", parse_number(args.seed))
    values = given_parameters(args)
    if network:
        values["structure"] = network.graph
    burn_in = generations // 2 if burn_in is None else burn_in
    return RunPlan(given_model(args), values, list(values), network, seed, generations, burn_in)


def perform(args: argparse.Namespace, plan: RunPlan) -> tuple[Parameters, pd.DataFrame]:
    """Check, run, save and summarise. Returns the parameters at the start, and the data."""
    parameters = Parameters.create(plan.model_class, **plan.values)
    out = None if args.out is None else TableFile(args.out, args.force)
    _check_collection(parameters, plan.generations, out)
    pictures = Pictures(args, parameters, plan.generations)

    from ..model import ReciprocityModel
    from .recipes import RecipeFile, make_changes, schedule

    recipe = RecipeFile(out.file) if out and out.file else None
    model = (plan.model_class or ReciprocityModel)(rng=plan.seed, **plan.values)
    start = model.parameters
    title = _title(model)
    if plan.seed is None:  # Note the seed before the run, during which a subclass may reset it.
        plan = plan._replace(seed=model.seed)
    if out and start.collect_every:
        _check_table_size(model, plan.generations, out)
    _warn_of_idle_run_flags(args, plan, start)

    changes = schedule(model, plan.changes)
    make_changes(model, changes.pop(0, []))
    pictures.watch(model)
    print(title, flush=True)
    try:
        _run_with_progress_bar(model, plan.generations, changes, pictures)
    finally:  # After Ctrl-C too, save the generations so far.
        data = model.datacollector.get_model_vars_dataframe()
        if plan.changes:  # A change replays its generation. Keep the row from after the change.
            data = data[~data.index.duplicated(keep="last")]
        try:
            if out:
                out.save(spread_arrays(data).reset_index())
                print(f"Wrote {len(data):,} rows to {out.name}")
            if recipe:
                print(recipe.save(args, plan, start, model))
        finally:
            pictures.save(title)
    if model.generation < plan.generations:
        print(f"The model stopped itself at generation {model.generation:,}.")
    print(_summarise(model, data.loc[plan.burn_in :]))
    return start, data


def _check_collection(parameters: Parameters, generations: int, out: TableFile | None) -> None:
    """Refuse a run that collects nothing for --out, or too much to keep in memory."""
    if not parameters.collect_every:
        if out:
            raise ValueError("--collect-every 0 leaves nothing for --out. Use 1 or more.")
        return
    n_arrays = 1 if parameters.collect_distribution else 0
    if parameters.collect_reciprocity:
        n_arrays += _RECIPROCITY_ARRAYS
    n_rows = generations // parameters.collect_every + 1
    n_columns = _PLAIN_COLUMNS + n_arrays * parameters.n_bins
    most_rows = MAX_VALUES // n_columns
    if n_rows > most_rows:
        raise ValueError(
            f"{generations:,} generations give too many rows; the limit is {most_rows:,}. "
            f"Add --collect-every {generations // most_rows + 1} or more."
        )


def _check_table_size(model: ReciprocityModel, generations: int, out: TableFile) -> None:
    """Refuse a table too large for `out`. Only a first row shows the columns that a user adds."""
    from ..simulation.data.collection import move_columns

    first_row = spread_arrays(model.datacollector.get_model_vars_dataframe())
    n_rows = generations // model.parameters.collect_every + 1
    # The limit leaves out the columns of moves, since a user cannot choose to drop them.
    counted = first_row.drop(columns=move_columns(model.datacollector))
    out.check_size(n_rows, 1 + len(counted.columns))  # The generation is a column too.


def _warn_of_idle_run_flags(args: argparse.Namespace, plan: RunPlan, start: Parameters) -> None:
    """Warn of the flags that have no effect on a run that begins with the parameters `start`."""
    if not plan.changes:  # A change during the run might give a flag an effect.
        has_users_code = has_users_class(plan.model_class, start.agent_type)
        warn_of_idle(idle_among(plan.flags, vars(start)), has_users_code)
    outputs = {"collect_distribution": args.out or args.plot, "collect_reciprocity": args.out}
    for name, output in outputs.items():
        if name in plan.flags and start.collect_every and not output:
            log.warning("%s has no effect without --out.", flag(name))
    if args.burn_in is not None and not start.collect_every:
        log.warning("--burn-in has no effect while collect_every is 0.")


def _run_with_progress_bar(
    model: ReciprocityModel, generations: int, changes: dict[int, list[Change]], pictures: Pictures
) -> None:
    """Run in short stretches, and pause to make the `changes`, which are listed by generation."""
    from tqdm import tqdm

    from .recipes import make_changes

    # The first generation may print a notice about compiling, so it runs before the bar appears.
    pictures.run(min(generations, 1))  # This advances the model, with or without pictures.
    pauses = [generation for generation in changes if generation < generations]
    started = time.perf_counter()
    with tqdm(
        total=generations, initial=model.generation, unit=" generations", disable=None, leave=False
    ) as bar:
        for stop in [*pauses, generations]:
            while model.running and model.generation < stop:
                # The added 0.1 s keeps the first stretches short, until the pace is known.
                seconds = time.perf_counter() - started + 0.1
                stretch = math.ceil(model.generation / seconds / _BAR_UPDATES_PER_SECOND)
                pictures.run(min(stretch, stop - model.generation))
                bar.update(model.generation - bar.n)
            if model.generation == stop:
                make_changes(model, changes.get(stop, []))


def _title(model: ReciprocityModel) -> str:
    parameters = model.parameters
    game = describe_game(parameters)
    structure = parameters.structure if isinstance(parameters.structure, str) else "network"
    return f"{game}, {structure}, {parameters.n_agents:,} agents, seed {model.seed}"


def _summarise(model: ReciprocityModel, rows: pd.DataFrame) -> str:
    """The mean of each numeric column over `rows`, or the last generation if there are no rows."""
    import pandas as pd

    if rows.empty:
        title = f"Generation {model.generation:,} (none was collected after the burn-in)"
        if model.generation not in model.datacollector.get_model_vars_dataframe().index:
            model.datacollector.collect(model)
        rows = model.datacollector.get_model_vars_dataframe().tail(1)
    else:
        title = f"Mean over generations {rows.index[0]:,} to {rows.index[-1]:,}"
    kinds = rows.apply(pd.api.types.infer_dtype)
    numbers = rows.loc[:, kinds.isin(_PANDAS_NUMBER_KINDS)].astype(float)
    incomplete_counts = count_where_missing(numbers)
    width = max([_NAME_WIDTH, *(len(str(name)) for name in numbers)])
    lines = [f"{title}:"]
    for name, mean in numbers.mean().items():
        if name in incomplete_counts:
            note = f"(of {incomplete_counts[name]:,} values in {len(rows):,})"
            lines.append(f"  {name:<{width}}{mean:>14.6f}  {note}")
        elif not math.isnan(mean):
            lines.append(f"  {name:<{width}}{mean:>14.6f}")
    return "\n".join(lines)
