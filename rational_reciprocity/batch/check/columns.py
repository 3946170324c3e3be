"""The names of a scan's columns, and checks that the user's names do not clash with them."""

from collections.abc import Collection

from ...checks import is_spelling_of
from ...parameters import PARAMETERS
from ...parameters.columns import COLUMNS
from ..read.entries import KEYS

STATISTICS = ("", "_sd", "_low", "_high")  # the endings of a measure's columns in the summary
# A column of moves is stored with this before its name, which a user's column may have as well.
MOVE_MARK = "game.moves/"
# The columns of each recording. "series" is not here, because its columns are the run's measures.
RECORDED = {
    "distribution": ("delta", "share"),
    "distribution_series": ("generation", "delta", "share"),
    "reciprocity": ("delta", "games", "cooperation_given", "cooperation_received"),
}
_BOOKKEEPING = (
    "run",
    "parameter_set",
    "label",
    "replicate",
    "replicates",
    "seed",
    "error",
    "generation",
    "generations",
    "burn_in",
)


def check_parameter_names(
    names: Collection[str], measures: Collection[str], record: list[str]
) -> None:
    """Refuse a parameter of the user's classes that is named like a column or a top-level key."""
    recorded = [name for kind in record for name in RECORDED.get(kind, ())]
    columns = {*_BOOKKEEPING, *recorded, *with_statistics([*COLUMNS, *measures])}
    for name in names:
        if name in columns or is_spelling_of(name, "label", *KEYS):
            raise ValueError(
                f"The parameter {name} has the name of a scan's own column or key. Rename it."
            )


def check_reporter_names(
    names: Collection[str], measures: Collection[str], parameters: Collection[str]
) -> None:
    """Refuse a reporter if one of its columns would have the name of another column."""
    taken = {*_BOOKKEEPING, *PARAMETERS, *parameters, *with_statistics([*COLUMNS, *measures])}
    for name in names:
        columns = with_statistics([name])
        if clash := [column for column in columns if column in taken]:
            raise ValueError(
                f"The reporter {name} would give the scan a second column {clash[0]}. Rename it."
            )
        taken.update(columns)


def with_statistics(measures: list[str]) -> list[str]:
    """The summary's columns for these measures: mean, standard deviation and interval."""
    return [measure + ending for measure in measures for ending in STATISTICS]
