"""Run the model once, print a summary and save the data."""

from __future__ import annotations

import argparse
import logging
import math
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ..checks import check_integer
from ..parameters import Parameters, flag, parse_number
from ..parameters.columns import count_where_missing
from ..parameters.effects import idle_among
from .game import describe_game
from .networks import add_network_flags, given_network, network_options
from .options import add_parameter_flags, given_model, given_parameters, has_own_code, warn_of_idle
from .pictures import Pictures, add_picture_flags
from .tables import TableFile, add_out_flag

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from ..files.changes import Change
    from ..model import ReciprocityModel

GENERATIONS = 5_000
MAX_VALUES = 50_000_000  # collected values stay in memory until the run ends
_NUMBERS = "integer", "floating", "mixed-integer-float", "boolean", "empty"  # in pandas' words

log = logging.getLogger(__name__)


class Network(NamedTuple):
    file: str
    options: dict[str, object]
    graph: nx.Graph


class Plan(NamedTuple):
    model_class: type | None
    values: dict[str, Any]
    flags: list[str]  # the values that were typed, and not taken from a recipe
    network: Network | None
    seed: int | None
    generations: int
    burn_in: int
    changes: Sequence[Change] = ()


def add_arguments(
    parser: argparse.ArgumentParser,
    length: str = str(GENERATIONS),
    seed: str = "a new one, which is printed",
) -> None:
    add = parser.add_argument
    add("--generations", metavar="N", help=f"how long to run (default: {length})")
    add("--burn-in", metavar="N", help="where the summary's averages begin (default: half way)")
    add("--seed", metavar="N", help=f"the same seed gives the same run (default: {seed})")
    add_out_flag(parser, "a row for each generation, and beside it a recipe for `repeat`")
    add_picture_flags(parser)
    add("--force", action="store_true", help="replace output files that exist")
    add_parameter_flags(parser)
    add_network_flags(parser)


def execute(args: argparse.Namespace) -> int:
    perform(args, read_flags(args, network_of_flags(args)))
    return 0


def network_of_flags(args: argparse.Namespace) -> Network | None:
    graph = given_network(args)
    return None if graph is None else Network(args.network, network_options(args), graph)


def read_flags(
    args: argparse.Namespace,
    network: Network | None,
    generations: int = GENERATIONS,
    burn_in: object = None,
) -> Plan:
    """The run that the flags ask for. `generations` and `burn_in` are the defaults."""
    if args.generations is not None:
        generations, burn_in = check_integer("--generations", parse_number(args.generations)), None
    if args.burn_in is not None:
        burn_in = parse_number(args.burn_in)
    if burn_in is not None:
        burn_in = check_integer("--burn-in", burn_in, 0, generations)
    seed = None if args.seed is None else check_integer("--seed", parse_number(args.seed))
    values = given_parameters(args) | ({"structure": network.graph} if network else {})
    burn_in = generations // 2 if burn_in is None else burn_in
    return Plan(given_model(args), values, list(values), network, seed, generations, burn_in)


def perform(args: argparse.Namespace, plan: Plan) -> tuple[Parameters, pd.DataFrame]:
    """Check, run, save and summarise. Returns the parameters at the start, and the data."""
    parameters = Parameters.create(plan.model_class, **plan.values)
    out = None if args.out is None else TableFile(args.out, args.force)
    _check_collection(parameters, plan.generations, out)
    pictures = Pictures(args, parameters, plan.generations)

    from ..model import ReciprocityModel
    from .recipes import RecipeFile, make_changes, schedule

    recipe = RecipeFile(out.file) if out and out.file else None
    model = (plan.model_class or ReciprocityModel)(rng=plan.seed, **plan.values)
    start, title = model.parameters, _describe(model)
    if plan.seed is None:  # now, since a subclass may go on with another
        plan = plan._replace(seed=model.seed)
    if out and start.collect_every:  # the first row shows the columns that own classes add
        first = one_value_a_column(model.datacollector.get_model_vars_dataframe())
        out.check_size(plan.generations // start.collect_every + 1, 1 + len(first.columns))
    _warn_of_idle_flags(args, plan, start)
    due = schedule(model, plan.changes)
    make_changes(model, due.pop(0, []))
    pictures.watch(model)
    print(title, flush=True)
    try:
        _run(model, plan.generations, due, pictures)
    finally:  # after Ctrl-C too: the generations so far are kept
        data = model.datacollector.get_model_vars_dataframe()
        if plan.changes:  # a generation is played again after a change
            data = data[~data.index.duplicated(keep="last")]
        try:
            if out:
                out.save(one_value_a_column(data).reset_index())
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
    if not parameters.collect_every:
        if out:
            raise ValueError("--collect-every 0 leaves nothing for --out. Use 1 or more.")
        return
    arrays = parameters.collect_distribution + 3 * parameters.collect_reciprocity
    rows, columns = generations // parameters.collect_every + 1, 8 + arrays * parameters.n_bins
    if rows > (most_rows := MAX_VALUES // columns):
        raise ValueError(
            f"{generations:,} generations give too many rows; the limit is {most_rows:,}. "
            f"Add --collect-every {generations // most_rows + 1} or more."
        )


def _warn_of_idle_flags(args: argparse.Namespace, plan: Plan, start: Parameters) -> None:
    if not plan.changes:  # a later change might give an idle flag an effect
        is_own = has_own_code(plan.model_class, start.agent_type)
        warn_of_idle(idle_among(plan.flags, vars(start)), is_own)
    arrays = {"collect_distribution": args.out or args.plot, "collect_reciprocity": args.out}
    for name, is_shown in arrays.items():
        if name in plan.flags and start.collect_every and not is_shown:
            log.warning("%s has no effect without --out.", flag(name))
    if args.burn_in is not None and not start.collect_every:
        log.warning("--burn-in has no effect while collect_every is 0.")


def _run(
    model: ReciprocityModel, generations: int, due: dict[int, list[Change]], pictures: Pictures
) -> None:
    from tqdm import tqdm

    from .recipes import make_changes

    pictures.run(min(generations, 1))  # any notice about compiling comes before the bar
    started = time.perf_counter()
    with tqdm(
        total=generations, initial=model.generation, unit=" generations", disable=None, leave=False
    ) as bar:
        for stop in [*(each for each in due if each < generations), generations]:
            while model.running and model.generation < stop:
                pace = model.generation / (time.perf_counter() - started + 0.1)
                pictures.run(min(math.ceil(pace / 20), stop - model.generation))
                bar.update(model.generation - bar.n)
            if model.generation == stop:
                make_changes(model, due.get(stop, []))


def _describe(model: ReciprocityModel) -> str:
    settings = model.parameters
    structure = settings.structure if isinstance(settings.structure, str) else "network"
    return (
        f"{describe_game(settings)}, {structure}, {settings.n_agents:,} agents, seed {model.seed}"
    )


def _summarise(model: ReciprocityModel, rows: pd.DataFrame) -> str:
    import pandas as pd

    if rows.empty:
        title = f"Generation {model.generation:,} (none was collected after the burn-in)"
        if model.generation not in model.datacollector.get_model_vars_dataframe().index:
            model.datacollector.collect(model)
        rows = model.datacollector.get_model_vars_dataframe().tail(1)
    else:
        title = f"Mean over generations {rows.index[0]:,} to {rows.index[-1]:,}"
    kinds = rows.apply(pd.api.types.infer_dtype)
    numbers = rows.loc[:, kinds.isin(_NUMBERS)].astype(float)
    counts, lines = count_where_missing(numbers), [f"{title}:"]
    for name, mean in numbers.mean().items():
        if name in counts:
            lines.append(
                f"  {name:<26}{mean:>14.6f}  (of {counts[name]:,} values in {len(rows):,})"
            )
        elif not math.isnan(mean):
            lines.append(f"  {name:<26}{mean:>14.6f}")
    return "\n".join(lines)


def one_value_a_column(data: pd.DataFrame) -> pd.DataFrame:
    """Spread each column of arrays over columns numbered by bin."""
    import pandas as pd

    arrays = [name for name in data if data[name].head(1).map(pd.api.types.is_list_like).any()]
    spread = [pd.DataFrame(list(data[name]), data.index).add_prefix(f"{name}_") for name in arrays]
    return pd.concat([data.drop(columns=arrays), *spread], axis=1)
