"""The result of the replicator dynamics."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..games import Personality
from ..kernels.play import Floats
from ..parameters import Parameters
from ..parameters.columns import MEANS
from .scope import is_built_in

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class Trajectory:
    """The replicator dynamics of a `game`. Each series has one value per generation, from 0."""

    game: Any  #: A Game or an Encounter.
    #: The δ of each column of `distributions`. Bounded agents have no δ, so this is two NaNs, and
    #: the two columns are the cooperators and the defectors.
    deltas: Floats
    cooperation: Floats  #: A series.
    mean_delta: Floats  #: A series.
    mean_payoff: Floats  #: A series, net of `fitness_cost`.
    personality_shares: dict[Personality, Floats]  #: A series for each personality.
    kept_generations: NDArray[np.int64]  #: They include the first and the last.
    distributions: Floats  #: Of δ: one row of shares for each kept generation.
    caveats: tuple[str, ...] = ()  #: From `predict`: the model's settings that are left out.
    trait_means: dict[str, Floats] = field(default_factory=dict)  #: Series of the other traits.
    grids: dict[str, Floats] = field(default_factory=dict)  #: The values of every trait, δ first.
    joint_distributions: Any = None  #: `distributions`, with an axis for each other varying trait.
    parameters: Parameters | None = None  #: The parameters that the dynamics were solved with.
    #: The name and value of the parameter that each caveat is about, as in {"recognition": "0.5"}.
    left_out: dict[str, str] = field(default_factory=dict)

    def to_dataframe(self) -> pd.DataFrame:
        """The series under the model's column names, with shares where it has counts."""
        import pandas as pd

        means = {name: getattr(self, name) for name in MEANS}
        shares = {f"{name}s": series for name, series in self.personality_shares.items()}
        traits = {f"mean_{name}": series for name, series in self.trait_means.items()}
        return pd.DataFrame(means | shares | traits).rename_axis("generation")

    def __repr__(self) -> str:
        subject = str(self.game)
        if self.parameters and not is_built_in(self.parameters.agent_type):
            grid = " × ".join(map(str, self.joint_distributions.shape[1:]))
            subject = f"{self.parameters.agent_type.__name__} on a grid of {grid} in {subject}"
        means = {"δ": self.mean_delta} | self.trait_means
        last_means = [f"mean {name} {series[-1]:.4f}" for name, series in means.items()]
        summary = (
            f"<Trajectory of {subject} to generation {self.kept_generations[-1]:,}: "
            f"cooperation {self.cooperation[-1]:.4f}, {', '.join(last_means)}>"
        )
        return "\n".join([summary, *self.caveats])
