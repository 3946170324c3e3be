"""Imagined agents of the classes that are running, and how many of them there is time to ask."""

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

_SAMPLES = (2, 12)  # genotypes that are timed; the second lot only if the first was quick


class Genotype(NamedTuple):
    cls: type
    traits: dict[str, float]

    @staticmethod
    def first(cls: type, delta: float) -> Genotype:
        """A genotype as near to this δ as its class allows, with its other traits' starts."""
        traits = {}
        for name, trait in traits_of(cls).items():
            start = trait.low / 2 + trait.high / 2 if trait.initial == "uniform" else trait.initial
            value = {"delta": delta, "cooperates": float(delta > 0)}.get(name, float(start))
            traits[name] = min(max(value, trait.low), trait.high)
        return Genotype(cls, traits)

    @property
    def span(self) -> Span | None:
        """The lowest and highest δ of its class, or None if it has no δ."""
        return trait_spans(self.cls).get("delta")

    @property
    def held(self) -> dict[str, float]:
        """Its traits other than δ."""
        return {name: value for name, value in self.traits.items() if name != "delta"}

    def with_deltas(self, deltas: Iterable[float]) -> list[Genotype]:
        return [Genotype(self.cls, self.traits | {"delta": delta}) for delta in deltas]


def genotype_table(parameters: Parameters, genotypes: Sequence[Genotype]) -> GenotypeTable:
    classes = list(dict.fromkeys(each.cls for each in genotypes))
    traits = {
        name: [each.traits.get(name, math.nan) for each in genotypes]
        for name in trait_spans(*classes)
    }
    positions = [classes.index(each.cls) for each in genotypes]
    return GenotypeTable(parameters, Mix(*classes), traits, positions)


def affordable(parameters: Parameters, cls: type, seconds: float) -> float:
    """How many genotypes of a traits_only class could all meet each other in this time."""
    if not overrides_of(cls):
        return math.inf
    for count in _SAMPLES:
        ranges = {name: np.linspace(*span, count) for name, span in trait_spans(cls).items()}
        # The better of two tries, as one may have to wait for the compiler or the collector.
        most = max(_timed(parameters, cls, ranges, count, seconds) for _ in range(2))
        if most < 2 * _SAMPLES[-1]:
            break
    return most


def _timed(parameters: Parameters, cls: type, traits: dict, count: int, seconds: float) -> float:
    start, everyone = _clock(), np.arange(count)
    table = GenotypeTable(parameters, cls, traits)
    most = count * seconds / (_clock() - start)
    if table.asks_pairs:
        start = _clock()
        table.outcomes(everyone[:, None], everyone)
        most = min(most, count * math.sqrt(seconds / (_clock() - start)))
    return most


def _clock() -> float:
    """Waiting counts less than computing: on a busy server it is mostly for other visitors."""
    return time.thread_time() + time.perf_counter() / 10
