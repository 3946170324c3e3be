"""Do the lattice's loops use vector instructions? Ask the compiler's output."""

import re
from collections.abc import Iterator
from typing import Any

from numba.core.caching import NullCache

from rational_reciprocity import ReciprocityModel
from rational_reciprocity.kernels import counting, jit, lattice, play, weights

from .timing import Row

# Each kernel, with the operation that does its real work.
LOOPS = [
    (play.encode_types, "fdiv"),
    (lattice.play, "mul"),
    (lattice.score, "or"),
    (weights.on_one_scale, "fmul"),
    (lattice.choose_parents, "fcmp"),
    (counting.census, "fcmp"),
]


def lanes(kernel: Any, operation: str) -> int:
    """The widest vector on which a kernel does this operation; 1 if on none."""
    fresh = jit.kernel(kernel.py_func, kernel.targetoptions.get("_nrt", True))
    fresh._cache = NullCache()  # cached code cannot be inspected
    signature = kernel.signatures[0]
    fresh.compile(signature)
    widths = re.findall(rf"= {operation} [a-z ]*<(\d+) x ", fresh.inspect_llvm(signature))
    return max(map(int, widths), default=1)


def rows() -> Iterator[Row]:
    ReciprocityModel(n_agents=250_000).step()  # large, so that each kernel is called on its own
    widths = [lanes(kernel, operation) for kernel, operation in LOOPS]
    listed = ", ".join(map(str, widths))
    yield Row("vector width of the six lattice loops", listed, min(widths), " lanes at least", 2)
