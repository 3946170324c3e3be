"""The result of the replicator dynamics."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..games import Personality
from ..parameters import Parameters
from ..parameters.columns import MEANS
from .genotypes import Array
from .scope import is_built_in

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class Trajectory:
    """The replicator dynamics of a `game`. Each series has one value per generation, from 0."""

    game: Any  #: A Game or an Encounter.
    deltas: Array  #: The grid. Two NaNs for bounded agents, cooperators first.
    cooperation: Array  #: A series.
    mean_delta: Array  #: A series.
    mean_payoff: Array  #: A series, net of `fitness_cost`.
    personality_shares: dict[Personality, Array]  #: A series for each personality.
    kept_generations: NDArray[np.int64]  #: Always with the first and the last.
    distributions: Array  #: Of δ: one row of shares for each kept generation.
    caveats: tuple[str, ...] = ()  #: From `predict`: the model's settings that are left out.
    trait_means: dict[str, Array] = field(default_factory=dict)  #: Series of the other traits.
    grids: dict[str, Array] = field(default_factory=dict)  #: The values of every trait, δ first.
    joint_distributions: Any = None  #: `distributions`, with an axis for each other varying trait.
    parameters: Parameters | None = None  #: Those that were solved for.
    left_out: dict[str, str] = field(default_factory=dict)  #: The caveats' settings, by name.

    def to_dataframe(self) -> pd.DataFrame:
        """The series under the model's column names, with shares where it has counts."""
        import pandas as pd

        means = {name: getattr(self, name) for name in MEANS}
        shares = {f"{kind}s": series for kind, series in self.personality_shares.items()}
        traits = {f"mean_{name}": series for name, series in self.trait_means.items()}
        return pd.DataFrame(means | shares | traits).rename_axis("generation")

    def __repr__(self) -> str:
        subject = str(self.game)
        if self.parameters and not is_built_in(self.parameters.agent_type):
            grid = " × ".join(map(str, self.joint_distributions.shape[1:]))
            subject = f"{self.parameters.agent_type.__name__} on a grid of {grid} in {subject}"
        means = {"δ": self.mean_delta} | self.trait_means
        summary = (
            f"<Trajectory of {subject} to generation {self.kept_generations[-1]:,}: "
            f"cooperation {self.cooperation[-1]:.4f}, "
            f"{', '.join(f'mean {name} {series[-1]:.4f}' for name, series in means.items())}>"
        )
        return "\n".join([summary, *self.caveats])
