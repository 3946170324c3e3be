"""The runs of a scan in SQLite, whose transactions survive a crash and a full disk.

The table `plan` has the parameter sets of the scan that is about to start. It is in a temporary
database, so that a scan can be compared with a folder without writing to it. The folder's database
is attached under the name `scan`, and has the tables of `_SCHEMA`.

A set's `position` is its number in the scan. Its `digest` is the hash of its values, under which
its runs are stored. A set that the scan lists twice has two positions and one digest.
"""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...parameters.columns import COLUMNS, MEANS, SHARES
from ..check.columns import MOVE_MARK
from ..plan.sets import ParameterSet, Run
from ..runs.worker import Extent, Outcome, unpack_columns
from .manifest import FORMAT_VERSION, Manifest

STORE_FILE = "scan.sqlite"

_PAGE = 1000  # Reading this many rows at a time needs little memory, and holds up no writer.
_EXTENT = "run"  # A run's Extent is stored among its measures, under this reserved name.
_SET_COLUMNS = "(position INTEGER PRIMARY KEY, digest TEXT, label TEXT, parameters TEXT)"
_SCHEMA = (
    "CREATE TABLE scan.manifest (json TEXT)",
    f"CREATE TABLE scan.sets {_SET_COLUMNS}",
    "CREATE INDEX scan.sets_by_digest ON sets (digest)",
    "CREATE TABLE scan.measures (name TEXT PRIMARY KEY) WITHOUT ROWID",
    """CREATE TABLE scan.runs (digest TEXT, replicate INTEGER, seed INTEGER, measures TEXT,
       error TEXT, PRIMARY KEY (digest, replicate)) WITHOUT ROWID""",
    """CREATE TABLE scan.recordings (digest TEXT, replicate INTEGER, kind TEXT, data BLOB,
       PRIMARY KEY (digest, replicate, kind))""",
    f"PRAGMA scan.user_version = {FORMAT_VERSION}",
)


class StoredRun(NamedTuple):
    replicate: int
    seed: int
    measures: dict[str, float | None]
    error: str | None
    extent: Extent | None  # releases up to 0.2.0 kept none


class Store:
    """The plan of a new scan, and the sets and runs that a folder holds. See `open_store`."""

    def __init__(self, connection: sqlite3.Connection, folder: Path) -> None:
        self._db = connection
        self.folder = folder
        self._attached = False

    def manifest(self) -> Manifest | None:
        """The stored manifest, or None if no scan has begun in the folder."""
        if not (self.folder / STORE_FILE).exists():
            return None
        self._attach()
        version = self._one_value("PRAGMA scan.user_version")
        if version > FORMAT_VERSION:
            raise ValueError(
                f"{self.folder} is in scan format {version}, and this release reads up to "
                f"{FORMAT_VERSION}. Upgrade rational-reciprocity."
            )
        if not version:  # The file exists, but its tables were never made.
            return None
        return Manifest(json.loads(self._one_value("SELECT json FROM manifest")))

    def plan(self, sets: Iterable[ParameterSet]) -> int:
        """Write the table `plan`, and return the number of distinct sets in it."""
        rows = (
            (position, digest, label, json.dumps(parameters))
            for position, (digest, label, parameters) in enumerate(sets)
        )
        with self._transaction():
            self._db.execute(f"CREATE TABLE plan {_SET_COLUMNS}")
            self._db.executemany("INSERT INTO plan VALUES (?, ?, ?, ?)", rows)
            self._db.execute("CREATE INDEX plan_by_digest ON plan (digest)")
        return self._one_value("SELECT COUNT(DISTINCT digest) FROM plan")

    def planned_sets(self) -> Iterator[tuple[int, ParameterSet]]:
        """Each set of the plan once, with the position where it is first listed."""
        is_first = "position = (SELECT MIN(position) FROM plan WHERE digest = listed.digest)"
        return self._sets("plan", is_first)

    def planned_set_at(self, position: int) -> ParameterSet:
        _, parameter_set = next(self._sets("plan", f"position = {position:d}"))
        return parameter_set

    def unplanned_set(self) -> ParameterSet | None:
        """A set that has results but is missing from the plan."""
        missing = """digest NOT IN (SELECT digest FROM plan)
            AND EXISTS (SELECT 1 FROM runs WHERE digest = listed.digest AND error IS NULL)"""
        return self._first_stored_set(missing)

    def adopt_plan(self, manifest: Manifest) -> None:
        """Make the plan the folder's scan, in one step. Failed runs will be run again."""
        is_new = self.manifest() is None
        self._attach()
        with self._transaction():
            if is_new:
                for statement in _SCHEMA:
                    self._db.execute(statement)
            self._db.execute("DELETE FROM runs WHERE error IS NOT NULL")
            self._db.execute("DELETE FROM sets")
            self._db.execute("INSERT INTO sets SELECT * FROM plan")
            self._db.execute("DELETE FROM manifest")
            self._db.execute("INSERT INTO manifest VALUES (?)", [json.dumps(manifest.content)])

    def add(self, finished: list[tuple[Run, Outcome]]) -> None:
        with self._transaction():
            for run, outcome in finished:
                measures = json.dumps({**outcome.measures, _EXTENT: outcome.extent})
                row = run.digest, run.replicate, run.seed, measures, outcome.error
                self._db.execute("INSERT INTO runs VALUES (?, ?, ?, ?, ?)", row)
                for kind, data in outcome.recordings.items():
                    recording = run.digest, run.replicate, kind, data
                    self._db.execute("INSERT INTO recordings VALUES (?, ?, ?, ?)", recording)
            names = {(name,) for _, outcome in finished for name in outcome.measures}
            self._db.executemany("INSERT OR IGNORE INTO measures VALUES (?)", names)

    def sets(self) -> Iterator[tuple[int, ParameterSet]]:
        """Every stored set, with its position."""
        return self._sets("sets", condition="1")

    def set_at(self, position: int) -> ParameterSet | None:
        return self._first_stored_set(f"position = {position:d}")

    def runs(self, digest: str) -> Iterator[StoredRun]:
        query = """SELECT replicate, seed, measures, error FROM runs
            WHERE digest = ? AND replicate > ? ORDER BY replicate"""
        return map(_stored_run, self._pages(query, digest))

    def incomplete_runs(self, generations: int) -> Iterator[StoredRun]:
        """The runs that stopped early or lack values. SQLite finds them faster than Python."""
        # An Extent is stored as a list: [0] is its `last_generation`, and [2] its `counts`.
        # A run without one, from an old release, has no means if it stopped before the burn-in.
        query = f"""SELECT replicate, seed, measures, error FROM runs WHERE error IS NULL AND (
            json_extract(measures, '$.cooperation') IS NULL
            OR json_extract(measures, '$.{_EXTENT}[0]') < ?
            OR json_extract(measures, '$.{_EXTENT}[2]') != '{{}}')"""
        return map(_stored_run, self._db.execute(query, [generations]))

    def recording(self, digest: str, replicate: int, kind: str) -> dict[str, np.ndarray]:
        query = "SELECT data FROM recordings WHERE digest = ? AND replicate = ? AND kind = ?"
        return unpack_columns(self._one_value(query, digest, replicate, kind))

    def measures(self) -> list[str]:
        """The built-in columns that apply, then those that a game or the user's code has added.

        The columns of moves are not among them.
        """
        names = {name for name in self._stored_names() if not name.startswith(MOVE_MARK)}
        # SHARES are the shares of the personalities, which not every game has.
        lacks_shares = bool(names) and names.isdisjoint(SHARES)
        built_in = MEANS if lacks_shares else COLUMNS
        return [*built_in, *sorted(names - set(COLUMNS))]

    def move_measures(self) -> list[str]:
        """The stored names of the columns of moves, in alphabetical order."""
        return [name for name in self._stored_names() if name.startswith(MOVE_MARK)]

    def measured_with(self, name: str) -> list[str]:
        """The stored names of one run that has this measure, in the order of its columns."""
        query = "SELECT measures FROM runs WHERE instr(measures, ?) LIMIT 1"
        rows = self._db.execute(query, [json.dumps(name)]).fetchall()
        return [other for (measures,) in rows for other in json.loads(measures)]

    def count_without_moves(self) -> int:
        """How many runs have no columns of moves, though another replicate of their set has."""
        if not self.move_measures():
            return 0
        query = """SELECT SUM(n_runs - n_with) FROM (
            SELECT COUNT(*) AS n_runs, SUM(instr(measures, ?) > 0) AS n_with
            FROM runs WHERE error IS NULL GROUP BY digest) WHERE n_with"""
        return self._one_value(query, MOVE_MARK) or 0

    def count(self, failed: bool = False) -> int:
        """The number of runs that succeeded, or of those that failed."""
        return self._one_value("SELECT COUNT(*) FROM runs WHERE (error IS NOT NULL) = ?", failed)

    def count_replicates(self) -> int:
        return self._one_value("SELECT MAX(replicate) + 1 FROM runs WHERE error IS NULL") or 0

    def first_error(self) -> str | None:
        return self._one_value("SELECT MIN(error) FROM runs")

    def values_with_results(self, parameter: str) -> set[str]:
        """The labels of a parameter's values in runs that succeeded.

        The plan may label the same value differently from the stored scan, so both are included.
        """
        query = """SELECT DISTINCT json_extract(parameters, ?)
            FROM (SELECT * FROM sets UNION ALL SELECT * FROM plan) AS listed
            WHERE EXISTS (SELECT 1 FROM runs WHERE digest = listed.digest AND error IS NULL)"""
        return {label for (label,) in self._db.execute(query, [f"$.{parameter}"])}

    def _stored_names(self) -> list[str]:
        return [name for (name,) in self._db.execute("SELECT name FROM measures ORDER BY name")]

    def _first_stored_set(self, condition: str) -> ParameterSet | None:
        for _, parameter_set in self._sets("sets", condition):
            return parameter_set
        return None

    def _sets(self, table: str, condition: str) -> Iterator[tuple[int, ParameterSet]]:
        query = f"SELECT * FROM {table} AS listed WHERE {condition} AND position > ? ORDER BY 1"
        for position, digest, label, parameters in self._pages(query):
            yield position, ParameterSet(digest, label, json.loads(parameters))

    def _pages(self, query: str, *values: object) -> Iterator[Any]:
        """All rows, read a page at a time.

        The query must sort by its first column. Its last `?` gets that column's value in the last
        row that has been read.
        """
        last = -1
        while True:
            rows = self._db.execute(f"{query} LIMIT {_PAGE}", (*values, last)).fetchall()
            yield from rows
            if len(rows) < _PAGE:
                return
            last = rows[-1][0]

    def _one_value(self, query: str, *values: object) -> Any:
        return self._db.execute(query, values).fetchall()[0][0]

    def _attach(self) -> None:
        # The default rollback journal also works on the network disks of clusters; WAL does not.
        if not self._attached:
            self._db.execute("ATTACH ? AS scan", [str((self.folder / STORE_FILE).absolute())])
            self._attached = True

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with self._db:  # commits, or rolls back after an error
            self._db.execute("BEGIN")
            yield


def _stored_run(row: tuple[int, int, str, str | None]) -> StoredRun:
    replicate, seed, text, error = row
    measures = json.loads(text)
    extent_fields = measures.pop(_EXTENT, None)
    extent = Extent(*extent_fields) if extent_fields else None
    return StoredRun(replicate, seed, measures, error, extent)


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    """Opening writes nothing to the folder, which need not exist yet."""
    try:
        # The empty name gives a temporary database, for the table `plan`.
        with closing(sqlite3.connect("", timeout=60, isolation_level=None)) as connection:
            yield Store(connection, folder)
    except sqlite3.OperationalError as error:
        raise OSError(
            f"Cannot use {folder / STORE_FILE}: {error}. Check that the disk has room and that you "
            "may write there, then repeat the command. Stored runs are kept."
        ) from error
    except sqlite3.DatabaseError as error:
        raise ValueError(
            f"{folder / STORE_FILE} is damaged ({error}). Restore it, or scan into a new folder."
        ) from error
