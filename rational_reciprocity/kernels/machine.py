"""Two machine instructions that Numba's Python cannot spell.

Numba does integer arithmetic in 64 bits. AVX2 has half as many such lanes and cannot multiply
them, so the hot loops ask for 32-bit arithmetic, which wraps around.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic


def _on_32_bits(instruction: str) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*args)

    def operation(context: Any, a: Any, b: Any) -> Any:
        return types.uint32(types.uint32, types.uint32), emit

    return intrinsic(operation)


widen: Any = np.int64  # to the type checker its result is an int, as it is to Numba
plus32 = _on_32_bits("add")
times32 = _on_32_bits("mul")
