"""A hash table that gives each distinct entry a number: 0, 1, 2 and so on, as they are first seen.

The table is three arrays, which `simulation.engines.numbering` keeps. Column k of `known` holds the
parts of entry number k, and `count[0]` says how many entries there are. `slots` is the hash table
proper. Its length is a power of two, and each slot holds an entry's number, or −1 if it is empty.
"""

import numpy as np
from numpy import int64, uint64
from numpy.typing import NDArray

from .jit import inline, lean_kernel
from .play import Indices

TableEntries = NDArray[uint64]

_GOLDEN_RATIO = uint64(0x9E3779B97F4A7C15)  # Multiplying by it spreads similar inputs far apart.


@inline
def _hash(bits: uint64) -> uint64:
    return (bits ^ (bits >> uint64(32))) * _GOLDEN_RATIO


@lean_kernel
def number_entries(
    numbers: Indices,
    entries: tuple[TableEntries, ...],
    slots: Indices,
    known: TableEntries,
    count: Indices,
) -> bool:
    """Fill in the number of each entry, and add new entries. Returns False if the table is full.

    An entry may have several parts, such as a genotype's traits. Entry i is item i of each array in
    `entries`, which is a tuple so that the compiler unrolls the loops over it.

    The method is open addressing with linear probing:

    1. Hash the entry's parts. The hash's high bits name its home slot.
    2. Walk on from that slot to the first one that holds this entry or is empty. Put a new entry
       into the empty slot.
    3. Swap the entry into its home slot, so that common entries are found at the first try.
    """
    mask = uint64(len(slots) - 1)
    for i in range(len(numbers)):
        hashed = uint64(0)
        for part in entries:
            hashed = _hash(hashed ^ part[i])
        home = (hashed >> uint64(33)) & mask

        slot = home
        while True:
            number = int64(slots[slot])
            difference = uint64(0)
            if number < 0:
                number = int64(count[0])
                if number == known.shape[1]:
                    return False
                slots[slot] = number
                count[0] = number + 1
                for row in range(len(entries)):
                    known[row, number] = entries[row][i]
            for row in range(len(entries)):
                difference |= known[row, uint64(number)] ^ entries[row][i]
            if difference == 0:
                break
            slot = (slot + uint64(1)) & mask

        if slot != home:
            slots[slot] = slots[home]
            slots[home] = number
        numbers[i] = number
    return True


@inline
def number_of(entry: uint64, slots: Indices, known: TableEntries) -> int:
    """The number of an entry that has one part, or −1 if the table lacks it."""
    mask = uint64(len(slots) - 1)
    slot = (_hash(entry) >> uint64(33)) & mask
    while slots[slot] >= 0 and known[0, slots[slot]] != entry:
        slot = (slot + uint64(1)) & mask
    return slots[slot]


@lean_kernel
def look_up(out: np.ndarray, table: np.ndarray, numbers: Indices) -> None:
    """Fill `out` with `table[numbers]`. This is faster than NumPy, which checks each index."""
    for i in range(len(out)):
        out[i] = table[uint64(numbers[i])]


@lean_kernel
def look_up_pairs(out: np.ndarray, table: np.ndarray, numbers: Indices) -> None:
    """The same for a table with two columns. NumPy is slow at copying such short rows."""
    for i in range(len(out)):
        row = uint64(numbers[i])
        out[i, 0] = table[row, 0]
        out[i, 1] = table[row, 1]
