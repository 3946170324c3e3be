"""Loops over plain arrays, compiled by Numba. They know nothing of Mesa, and release the GIL.

Numba's compiler, LLVM, *vectorises* a simple loop: one instruction then handles several values,
and their number is called its *lanes*. These tricks recur, mostly to that end:

- An argument that is None (no noise, no coin, no β) makes Numba compile a version without that
  feature, so a feature that is off costs nothing.
- Indices are cast to unsigned, as in `values[uint64(i)]`. Numba then drops its test for negative
  indices, which would keep the loop from being vectorised.
- Integer results are cast back to 32 bits. Numba widens them to 64, which halves the lanes.
- A loop's widest type sets its lanes, and reads at random indices are hard to vectorise. So one
  job is often split into several loops, over blocks that stay in the processor's fastest cache.
- A branch that the processor cannot predict is slow. So loops add comparisons, as 0 or 1, and
  choose with `a if condition else b`, which needs no branch.

Plain loops compile much faster than array expressions and assignments to slices.

No kernel returns to Python a tuple that holds arrays. Numba runs Python code to hand over each one,
and a Ctrl-C that lands there would come out as a SystemError. Callers bring the arrays to fill.
"""
