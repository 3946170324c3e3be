"""What was meant by a flag that a command does not have."""

import difflib
from collections.abc import Collection

from ..checks import squash

# What Mesa, the paper and our Python call things, and our flags for it, the best first.
_OTHER_WORDS = {
    "iterations replicates replications repeats repetitions reps runs": "--replicates --trials",
    "steps maxsteps ticks epochs rounds time": "--generations --max-generations",
    "rng randomseed": "--seed",
    "delta δ": "--initial-delta --mutant",
    "nu ν mu": "--mutation-rate",
    "β selection": "--beta",
    "n size agents population numagents": "--n-agents",
    "output o outfile save csv": "--out",
    "numberprocesses processes jobs njobs cores workers": "--workers --threads",
    "graph edges edgelist": "--network",
    "topology": "--structure",
    "datacollectionperiod": "--collect-every",
    "overwrite": "--force",
    "gif video animation": "--movie",
    "colorby": "--colour-by",
    "vary": "--vary",
}
_ELSEWHERE = {"--replicates": "scan", "--vary": "scan", "--movie": "run"}


def suggest(word: str, flags: Collection[str]) -> str:
    """A sentence, or nothing."""
    name = squash(word)
    if name in ("repeat", "from"):
        return "A saved run is repeated by reciprocity repeat FILE."
    for words, meant in _OTHER_WORDS.items():
        if name in words.split():
            best, *_ = [flag for flag in meant.split() if flag in flags] or meant.split()
            if best in flags:
                return f"Did you mean {best}?"
            command = _ELSEWHERE.get(best)
            return f"Did you mean {best}, of reciprocity {command}?" if command else ""
    longer = [flag for flag in flags if name in flag.split("-") and len(name) > 1]
    close = longer[:3] or difflib.get_close_matches(word, flags, n=1, cutoff=0.75)
    return f"Did you mean {' or '.join(close)}?" if close else ""
