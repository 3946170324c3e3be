"""Saves a lesson, its students and its rounds in SQLite. docs/formats.md describes the tables."""

import hashlib
import json
import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import fmean
from typing import Any

from ...games import Game

FORMAT = 1
_APPLICATION_ID = 0x52526373  # "RRcs", which tells our files from other databases
_TABLES = """
CREATE TABLE lesson (secret TEXT, game TEXT, port INTEGER, door_open INTEGER);
CREATE TABLE students (id INTEGER PRIMARY KEY, name TEXT, phone TEXT UNIQUE, removed INTEGER);
CREATE TABLE rounds (number INTEGER PRIMARY KEY, activity TEXT, game TEXT, hidden INTEGER,
    seed INTEGER, is_open INTEGER, generation INTEGER);
CREATE TABLE choices (round INTEGER, student INTEGER, choice, result TEXT,
    PRIMARY KEY (round, student));
"""

Choice = str | float  # an action, or a δ
PlayerResult = dict[str, Any]  # one player's outcome in one round, as activities.py computes it


class NotSavedError(OSError):
    """The lesson's file has refused a change, which therefore has not happened."""


@dataclass(frozen=True)
class Lesson:
    secret: str  # the teacher's password
    game: Game  # The teacher may change R for each round.
    port: int = 0
    door_open: bool = True  # whether new students may join

    @property
    def key(self) -> str:
        """Tells this lesson from others. Phones may know it, since it gives no secret away."""
        return _short_hash(self.secret)

    def key_of(self, round_: "ClassroomRound") -> str:
        """Tells a round from a cancelled one of the same number.

        The seed would do so too, but a student could work out the partners from it.
        """
        return _short_hash(f"{self.secret} {round_.number} {round_.seed}")


@dataclass(frozen=True)
class Student:
    id: int
    name: str
    phone: str | None  # the hash of the phone's cookie, or None for a bot
    removed: bool = False

    @property
    def is_bot(self) -> bool:
        return not self.phone


@dataclass(frozen=True)
class ClassroomRound:
    number: int
    activity: str  # "hand", "care" or "evolve"
    game: Game
    hidden: bool  # whether players cannot see each other's δ
    seed: int
    is_open: bool = True
    generation: int = 0  # how far the lattice of an "evolve" round has run
    choices: dict[int, Choice] = field(default_factory=dict)  # by student id
    results: dict[int, PlayerResult] = field(default_factory=dict)  # empty while the round is open

    @property
    def has_lattice(self) -> bool:
        return self.activity == "evolve" and bool(self.results)

    @property
    def mean_delta(self) -> float:
        return fmean(map(float, self.choices.values()))


class LessonStore:
    """A lesson's database, with a copy in memory: `lesson`, `students` and `rounds`.

    Each `save_` method commits one transaction, and only then updates the copy. SQLite first
    writes to a side file, which is quick. Saving a round also moves that into the main file.

    `trouble` tells the teacher what is wrong with the file, and is empty while all is well.
    `is_blocked` says that the file has refused the latest change.
    """

    def __init__(self, path: Path, game: Game) -> None:
        """Open the file. If it is new, begin a lesson with `game` in it."""
        path.touch(0o600)  # It holds the teacher's secret.
        self._path = path
        self._status_at_opening = path.stat()
        self.trouble = ""
        self.is_blocked = False
        try:
            self._db = sqlite3.connect(path)
            is_empty = not self._db.execute("SELECT * FROM sqlite_master").fetchone()
            if is_empty:
                self._create(game)
            self._check_file(path)
            # A choice then does not wait for the disk. A power cut may lose the last few choices.
            self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")
            self.lesson = self._load_lesson()
            self.students = self._load_students()
            self.rounds = self._load_rounds()
            # Waiting for another program's lock would stall every page.
            self._db.execute("PRAGMA busy_timeout = 0")
        except sqlite3.OperationalError as error:
            raise OSError(f"Cannot use {path}: {error}. Mend that, or change --out.") from None
        except (sqlite3.Error, json.JSONDecodeError, TypeError, IndexError):
            raise ValueError(f"{path} is damaged, or no lesson. Choose another folder.") from None

    def _create(self, game: Game) -> None:
        pragmas = f"PRAGMA application_id = {_APPLICATION_ID}; PRAGMA user_version = {FORMAT};"
        secret = secrets.token_urlsafe(16)
        with self._db:
            self._db.executescript(f"BEGIN; {pragmas} {_TABLES}")
            self._write("lesson", (secret, _as_json(game), 0, True))

    def _check_file(self, path: Path) -> None:
        """Raise an error unless the file is an undamaged lesson in the current format."""
        (application_id,) = self._db.execute("PRAGMA application_id").fetchone()
        (version,) = self._db.execute("PRAGMA user_version").fetchone()
        if application_id != _APPLICATION_ID:
            raise sqlite3.DatabaseError
        if self._db.execute("PRAGMA quick_check").fetchone() != ("ok",):
            raise sqlite3.DatabaseError
        if version != FORMAT:
            raise ValueError(f"{path} has format {version}. Upgrade rational-reciprocity.")

    def _load_lesson(self) -> Lesson:
        secret, game, port, door_open = self._db.execute("SELECT * FROM lesson").fetchone()
        return Lesson(secret, _read_game(game), port, bool(door_open))

    def _load_students(self) -> list[Student]:
        students = [Student(*row) for row in self._db.execute("SELECT * FROM students ORDER BY id")]
        _check_consecutive([student.id for student in students], start=0)
        return students

    def _load_rounds(self) -> list[ClassroomRound]:
        rows = self._db.execute("SELECT * FROM rounds")
        rounds = [
            ClassroomRound(
                number, activity, _read_game(game), bool(hidden), seed, bool(is_open), generation
            )
            for number, activity, game, hidden, seed, is_open, generation in rows
        ]
        _check_consecutive([round_.number for round_ in rounds], start=1)
        for number, student_id, choice, result in self._db.execute("SELECT * FROM choices"):
            round_ = rounds[number - 1]
            round_.choices[student_id] = choice
            if result:
                round_.results[student_id] = json.loads(result)
        return rounds

    def save_lesson(self, lesson: Lesson) -> None:
        values = _as_json(lesson.game), lesson.port, lesson.door_open
        with self._transaction():
            self._db.execute("UPDATE lesson SET game=?, port=?, door_open=?", values)
        self.lesson = lesson
        self._checkpoint()

    def save_student(self, student: Student) -> None:
        """Add a student, or replace the one with the same id."""
        with self._transaction():
            self._write("students", (student.id, student.name, student.phone, student.removed))
        self.students[student.id : student.id + 1] = [student]  # A slice past the end appends.

    def save_choice(self, student_id: int, choice: Choice) -> None:
        """Save a student's choice in the last round."""
        round_ = self.rounds[-1]
        with self._transaction():
            self._write("choices", (round_.number, student_id, choice, None))
        round_.choices[student_id] = choice

    def save_round(self, round_: ClassroomRound) -> None:
        """Add a round, or replace the one with the same number, with its choices and results."""
        number = round_.number
        settings = (round_.activity, _as_json(round_.game), round_.hidden, round_.seed)
        results = {student_id: json.dumps(result) for student_id, result in round_.results.items()}
        with self._transaction():
            self._write("rounds", (number, *settings, round_.is_open, round_.generation))
            self._db.execute("DELETE FROM choices WHERE round=?", (number,))
            for student_id, choice in round_.choices.items():
                self._write("choices", (number, student_id, choice, results.get(student_id)))
        self.rounds[number - 1 : number] = [round_]
        self._checkpoint()

    def delete_last_round(self) -> None:
        number = self.rounds[-1].number
        with self._transaction():
            self._db.execute("DELETE FROM rounds WHERE number=?", (number,))
            self._db.execute("DELETE FROM choices WHERE round=?", (number,))
        self.rounds.pop()
        self._checkpoint()

    def check_again(self) -> None:
        """Find out whether the trouble is over, by a write that changes nothing."""
        with suppress(NotSavedError):
            if self.is_blocked:
                with self._transaction():
                    self._db.execute(f"PRAGMA user_version = {FORMAT}")
            self._checkpoint()

    def close(self) -> None:
        self._db.close()

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        try:
            with self._db:
                yield
        except sqlite3.Error as error:
            self.is_blocked = True
            self.trouble = self._describe_failure(error)
            raise NotSavedError(self.trouble) from None
        if self.is_blocked:
            self.is_blocked = False
            self.trouble = ""

    def _checkpoint(self) -> None:
        """Move all changes from the side file into the lesson's own file, or say why not."""
        name = self._path.name
        try:
            answer = self._db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
        except sqlite3.Error as error:
            self.trouble = self._describe_failure(error)
            return
        is_busy, _, _ = answer
        if not self._is_in_place():
            self.trouble = (
                f"{name} was moved, replaced or deleted, so it lacks the latest rounds. "
                "Download the CSV and the summary before you stop."
            )
        elif is_busy:
            self.trouble = (
                f"Another program is using {name}, so the latest rounds are in a file beside it. "
                "The class can go on. Close that program before you copy the lesson."
            )
        else:
            self.trouble = ""

    def _is_in_place(self) -> bool:
        """SQLite goes on writing to a file that has lost its name, and says nothing."""
        return self._path.exists() and os.path.samestat(self._path.stat(), self._status_at_opening)

    def _describe_failure(self, error: sqlite3.Error) -> str:
        name = self._path.name
        if "locked" in str(error):
            return (
                f"Another program has locked {name}, so nothing can be saved. "
                "Close that program, which may be a database viewer or one that syncs the folder."
            )
        return f"Nothing can be saved in {name}: {error}. Check the disk that holds it."

    def _write(self, table: str, row: tuple[object, ...]) -> None:
        placeholders = ", ".join("?" * len(row))
        self._db.execute(f"REPLACE INTO {table} VALUES ({placeholders})", row)


def _check_consecutive(numbers: list[int], start: int) -> None:
    """Refuse a table with a missing row, since results would then go to the wrong students."""
    if numbers != list(range(start, start + len(numbers))):
        raise sqlite3.DatabaseError


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]


def _as_json(game: Game) -> str:
    return json.dumps(asdict(game))


def _read_game(text: str) -> Game:
    return Game(**json.loads(text))
