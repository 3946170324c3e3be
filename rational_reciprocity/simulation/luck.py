"""The model's seed, and the keys from which each generation's random draws are hashed."""

from __future__ import annotations

import secrets
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import check_integer, show
from ..kernels.draws import KINDS, first_key
from ..parameters import parse_number

if TYPE_CHECKING:
    from ..model import ReciprocityModel

_SEED_BITS = 48  # A seed must survive a spreadsheet, which keeps 15 digits.


class Key(int):
    """A seed below 2**62 that is used as generation 0's key without being hashed first.

    A fixation trial passes one as `rng`, so that the model draws as the compiled trial does.
    """


class Luck:
    """The source of the model's random draws. `seed` is `first_seed` until `reset_rng` is used."""

    def __init__(self, model: ReciprocityModel, rng: object, first_seed: int | None = None) -> None:
        self.seed = as_seed(rng)
        self._model = model
        self._first_key = int(rng) if isinstance(rng, Key) else first_key(self.seed)
        self.first_seed = self.seed if first_seed is None else first_seed

    @property
    def key(self) -> int:
        """The number from which this generation's random draws are hashed."""
        # Each generation takes one key for each kind of draw.
        return self._first_key + KINDS * self._model.generation

    def branch(self, rng: object) -> Luck:
        """A Luck with a new seed, for `reset_rng`. As in Mesa, None means the present seed."""
        return Luck(self._model, self.seed if rng is None else rng, self.first_seed)


def seed_of(part: str) -> Any:
    """Make the property `model.seed`, for a model that keeps its Luck in the attribute `part`.

    Mesa models often assign `self.seed`. That is allowed, but once the model is built the property
    gives the seed that repeats the run, whatever was assigned.
    """

    def read(model: ReciprocityModel) -> Any:
        if not hasattr(model, part):  # before super().__init__()
            return vars(model).get("seed")
        return getattr(model, part).first_seed

    def write(model: ReciprocityModel, value: object) -> None:
        if not hasattr(model, part):  # before super().__init__()
            vars(model)["seed"] = value
        elif value not in (None, read(model)):
            warnings.warn(
                f"model.seed stays {read(model)}, which repeats this run. For other luck from "
                f"here on, call model.reset_rng({show(value)}).",
                stacklevel=2,
            )

    return property(read, write, doc="The `rng` that repeats the run, together with `changes`.")


def as_seed(rng: Any) -> int:
    """One whole number that repeats the run, from anything that Mesa takes as `rng`."""
    if rng is None:
        return secrets.randbits(_SEED_BITS)
    if isinstance(rng, Key):
        return rng
    if isinstance(rng, str):  # A text box, as in SolaraViz, gives a string.
        return check_integer("The seed", parse_number(rng))
    if isinstance(rng, Integral | float):
        return check_integer("The seed", rng)
    try:
        return int(np.random.default_rng(rng).integers(2**_SEED_BITS))
    except (TypeError, ValueError):
        raise ValueError(f"rng must be a whole number or a Generator, not {show(rng)}.") from None


@contextmanager
def keeping_random_state(model: ReciprocityModel) -> Iterator[None]:
    """Restore Mesa's generators afterwards, so that inspecting agents does not change the run."""
    python_state = model.random.getstate()
    numpy_state = model.rng.bit_generator.state
    try:
        yield
    finally:
        model.random.setstate(python_state)
        model.rng.bit_generator.state = numpy_state
