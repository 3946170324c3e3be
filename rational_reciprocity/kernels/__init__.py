"""Compiled loops over plain arrays. They know nothing of Mesa, and each releases the GIL.

The same few tricks recur:

- An argument that is None (no noise, no coin, no β) makes Numba compile a version without that
  feature, so a feature that is off costs nothing.
- Indices are cast to unsigned. Numba then drops its test for negative ones, which would keep
  LLVM from using vector instructions.
- Integer results are cast back to 32 bits. Numba widens them to 64, which halves the lanes, the
  number of values that one vector instruction handles.
- A loop's widest type sets its lanes. So float64 work and 32-bit work get separate loops, over
  blocks small enough to stay in the first-level cache.

Plain loops compile much faster than array expressions and assignments to slices.

No kernel returns a tuple that holds arrays. Numba runs Python code to hand over each array, and a
Ctrl-C that lands there would come out as a SystemError. Callers bring the arrays to fill.
"""
