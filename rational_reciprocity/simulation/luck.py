"""The seed, and the key that names each generation's random draws."""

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

_SEED_BITS = 48  # A spreadsheet keeps 15 digits.


class Key(int):
    """A seed below 2**62 that is random enough to be generation 0's key as it stands."""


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
        return self._first_key + KINDS * self._model.generation

    def branch(self, rng: object) -> Luck:
        """The luck of another seed. As in Mesa, None stands for the present one."""
        return Luck(self._model, self.seed if rng is None else rng, self.first_seed)


def seed_of(part: str) -> Any:
    """`model.seed`. Mesa models often store their seed themselves, which must not falsify it."""

    def read(model: ReciprocityModel) -> Any:
        return getattr(model, part).first_seed if hasattr(model, part) else vars(model).get("seed")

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
    if isinstance(rng, str | Integral | float):  # A text box, as in SolaraViz, gives a string.
        return check_integer("The seed", parse_number(rng) if isinstance(rng, str) else rng)
    try:
        return int(np.random.default_rng(rng).integers(2**_SEED_BITS))
    except (TypeError, ValueError):
        raise ValueError(f"rng must be a whole number or a Generator, not {show(rng)}.") from None


@contextmanager
def keeping_random_state(model: ReciprocityModel) -> Iterator[None]:
    """Take back what agents draw while they are only looked at, so that the history stays."""
    states = model.random.getstate(), model.rng.bit_generator.state
    try:
        yield
    finally:
        model.random.setstate(states[0])
        model.rng.bit_generator.state = states[1]
