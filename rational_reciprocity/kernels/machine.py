"""Integer arithmetic of a chosen width, for use in kernels.

Numba does all integer arithmetic in 64 bits. A vector instruction (AVX2) handles half as many such
values, and cannot multiply them. So hot loops use `plus32` and `times32`, which wrap at 32 bits.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic


def _on_32_bits(instruction: str) -> Any:
    """A function of two uint32 that Numba compiles to the LLVM instruction of this name."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*args)

    def operation(context: Any, a: Any, b: Any) -> Any:
        signature = types.uint32(types.uint32, types.uint32)
        return signature, emit

    return intrinsic(operation)


# Converts to a 64-bit integer. It is typed as Any, so that mypy takes the result for an int.
widen: Any = np.int64
plus32 = _on_32_bits("add")
times32 = _on_32_bits("mul")
