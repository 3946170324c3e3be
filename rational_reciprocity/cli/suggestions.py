"""Suggests what the user may have meant by an unknown flag."""

import difflib
from collections.abc import Collection

from ..checks import squash

# Each key lists words that Mesa, the paper or our Python API use for one thing, in lower case and
# without - or _. Its value lists the flags that they may mean, the likeliest first.
_SYNONYMS = {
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
# If the present command lacks one of these flags, the suggestion names the command that has it.
_COMMAND_OF_FLAG = {"--replicates": "scan", "--vary": "scan", "--movie": "run"}


def suggest(word: str, flags: Collection[str]) -> str:
    """A hint for the unknown flag `word`, or "" if there is none. The command has `flags`."""
    name = squash(word)
    if name in ("repeat", "from"):
        return "A saved run is repeated by reciprocity repeat FILE."
    for synonyms, candidates in _SYNONYMS.items():
        if name in synonyms.split():
            return _suggest_one_of(candidates.split(), flags)
    containing_name = [flag for flag in flags if name in flag.split("-") and len(name) > 1]
    similar = containing_name[:3] or difflib.get_close_matches(word, flags, n=1, cutoff=0.75)
    return f"Did you mean {' or '.join(similar)}?" if similar else ""


def _suggest_one_of(candidates: list[str], flags: Collection[str]) -> str:
    for candidate in candidates:
        if candidate in flags:
            return f"Did you mean {candidate}?"
    likeliest = candidates[0]
    command = _COMMAND_OF_FLAG.get(likeliest)
    return f"Did you mean {likeliest}, of reciprocity {command}?" if command else ""
