"""Example genotypes for the explanations, and how many of them there is time to ask about."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...parameters import Mix, Parameters
from ...plots.colourings import trait_spans
from ...plots.common import Span
from ...simulation.engines.genotype_table import GenotypeTable
from ...simulation.hooks.overrides import overrides_of
from ...simulation.hooks.traits import traits_of

_SAMPLE_SIZES = (2, 12)  # genotypes that are timed; the larger sample only if the class is quick


class ExampleAgent(NamedTuple):
    """A genotype that the page explains. No agent of the run need have it."""

    cls: type
    traits: dict[str, float]

    @staticmethod
    def near(cls: type, delta: float) -> ExampleAgent:
        """A genotype as near to this δ as its class allows, with other traits as at the start."""
        traits = {}
        for name, trait in traits_of(cls).items():
            if name == "delta":
                value = delta
            elif name == "cooperates":
                value = float(delta > 0)
            elif trait.initial == "uniform":
                value = trait.low / 2 + trait.high / 2
            else:
                value = float(trait.initial)
            traits[name] = min(max(value, trait.low), trait.high)
        return ExampleAgent(cls, traits)

    @property
    def delta_span(self) -> Span | None:
        """The lowest and highest δ of its class, or None if it has no δ."""
        return trait_spans(self.cls).get("delta")

    @property
    def other_traits(self) -> dict[str, float]:
        """Its traits other than δ."""
        return {name: value for name, value in self.traits.items() if name != "delta"}

    def with_deltas(self, deltas: Iterable[float]) -> list[ExampleAgent]:
        return [ExampleAgent(self.cls, self.traits | {"delta": delta}) for delta in deltas]


def genotype_table(parameters: Parameters, genotypes: Sequence[ExampleAgent]) -> GenotypeTable:
    """A table that asks these genotypes how they play. It numbers them in the order given."""
    classes = list(dict.fromkeys(genotype.cls for genotype in genotypes))
    traits = {
        name: [genotype.traits.get(name, math.nan) for genotype in genotypes]
        for name in trait_spans(*classes)
    }
    class_positions = [classes.index(genotype.cls) for genotype in genotypes]
    return GenotypeTable(parameters, Mix(*classes), traits, class_positions)


def affordable_genotypes(parameters: Parameters, cls: type, seconds: float) -> float:
    """Estimate how many genotypes of a traits_only class could all play each other in this time."""
    if not overrides_of(cls):
        return math.inf
    for size in _SAMPLE_SIZES:
        # The better of two tries, as one may have to wait for Numba or the garbage collector.
        most = max(_extrapolate(parameters, cls, size, seconds) for _ in range(2))
        if most < 2 * max(_SAMPLE_SIZES):  # too slow to time the larger sample
            break
    return most


def _extrapolate(parameters: Parameters, cls: type, size: int, seconds: float) -> float:
    """Time a sample of `size` genotypes, and scale that number up to `seconds`."""
    traits = {name: np.linspace(*span, size) for name, span in trait_spans(cls).items()}
    start = clock()
    everyone = np.arange(size)
    table = GenotypeTable(parameters, cls, traits)
    most = size * seconds / (clock() - start)
    if table.asks_pairs:  # this part of the time grows with the square of the number
        start = clock()
        table.outcomes(everyone[:, None], everyone)
        most = min(most, size * math.sqrt(seconds / (clock() - start)))
    return most


def clock() -> float:
    """This thread's CPU time, plus a tenth of the wall time.

    A class that waits is slow too, but on a busy server most waiting is for other visitors.
    """
    return time.thread_time() + time.perf_counter() / 10
