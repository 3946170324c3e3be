"""Find the transition at R = 4 with Mesa's own batch_run: python examples/batch_run.py

batch_run keeps every row in memory and starts again after a crash. For long scans, use
`reciprocity scan`.
"""

import inspect

import mesa
import pandas as pd

from rational_reciprocity import ReciprocityModel

GENERATIONS, BURN_IN, SEEDS = 1_000, 500, [1, 2, 3]


def main() -> None:
    parameters = {"R": [3.5, 3.9, 4.1, 4.5], "n_agents": 2_500}
    # Newer releases of Mesa take the seeds as an argument, and older ones as a parameter.
    options = {}
    if "rng" in inspect.signature(mesa.batch_run).parameters:
        options["rng"] = SEEDS
    else:
        parameters["rng"] = SEEDS

    rows = mesa.batch_run(
        ReciprocityModel,
        parameters,
        max_steps=GENERATIONS,
        data_collection_period=10,
        number_processes=2,
        **options,
    )
    late = pd.DataFrame(rows).query("Step >= @BURN_IN")
    print(late.groupby("R")[["cooperation", "mean_delta"]].mean().round(3))


if __name__ == "__main__":  # the worker processes import this file
    main()
