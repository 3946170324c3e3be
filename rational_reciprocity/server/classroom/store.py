"""What a class has done, in SQLite. docs/formats.md describes the tables."""

import json
import secrets
import sqlite3
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ...games import Game

FORMAT = 1
_APPLICATION = 0x52526373  # "RRcs", which tells our files from other databases
_TABLES = """
CREATE TABLE lesson (secret TEXT, game TEXT, port INTEGER, door_open INTEGER);
CREATE TABLE students (id INTEGER PRIMARY KEY, name TEXT, phone TEXT UNIQUE, removed INTEGER);
CREATE TABLE rounds (number INTEGER PRIMARY KEY, activity TEXT, game TEXT, hidden INTEGER,
    seed INTEGER, is_open INTEGER, generation INTEGER);
CREATE TABLE choices (round INTEGER, student INTEGER, choice, result TEXT,
    PRIMARY KEY (round, student));
"""

Choice = str | float  # an action, or a δ
Result = dict[str, Any]


@dataclass(frozen=True)
class Lesson:
    secret: str
    game: Game  # with which it began
    port: int = 0
    door_open: bool = True


@dataclass(frozen=True)
class Student:
    id: int
    name: str
    phone: str | None  # the hash of its cookie; a bot has none
    removed: bool = False


@dataclass(frozen=True)
class Round:
    number: int
    activity: str
    game: Game
    hidden: bool  # whether players cannot see each other's δ
    seed: int
    is_open: bool = True
    generation: int = 0
    choices: dict[int, Choice] = field(default_factory=dict)  # by student, as are the results
    results: dict[int, Result] = field(default_factory=dict)


class Store:
    """Each method that saves is one transaction, which is safe from a kill once it returns."""

    def __init__(self, path: Path, game: Game) -> None:
        """Open the file, or begin a lesson with `game` in it."""
        path.touch(0o600)  # It holds the teacher's secret.
        try:
            self._db = db = sqlite3.connect(path)
            if not db.execute("SELECT * FROM sqlite_master").fetchone():
                self._create(game)
            (kind,) = db.execute("PRAGMA application_id").fetchone()
            (version,) = db.execute("PRAGMA user_version").fetchone()
            if kind != _APPLICATION or db.execute("PRAGMA quick_check").fetchone() != ("ok",):
                raise sqlite3.DatabaseError
            if version != FORMAT:
                raise ValueError(f"{path} has format {version}. Upgrade rational-reciprocity.")
            # A choice then waits for no disk. A power cut may lose the last few, but nothing else.
            db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")
            self.lesson, self.students, self.rounds = self._load()
        except sqlite3.OperationalError as error:
            raise OSError(f"Cannot use {path}: {error}. Mend that, or change --out.") from None
        except (sqlite3.Error, json.JSONDecodeError, TypeError, IndexError):
            raise ValueError(f"{path} is damaged, or no lesson. Choose another folder.") from None

    def _create(self, game: Game) -> None:
        marks = f"PRAGMA application_id = {_APPLICATION}; PRAGMA user_version = {FORMAT};"
        with self._db:
            self._db.executescript(f"BEGIN; {marks} {_TABLES}")
            self._write("lesson", [(secrets.token_urlsafe(16), _as_json(game), 0, True)])

    def _load(self) -> tuple[Lesson, list[Student], list[Round]]:
        read = self._db.execute
        secret, first, port, door_open = read("SELECT * FROM lesson").fetchone()
        students = [Student(*row) for row in read("SELECT * FROM students ORDER BY id")]
        rounds = [
            Round(number, activity, _read_game(game), bool(hidden), seed, bool(is_open), now)
            for number, activity, game, hidden, seed, is_open, now in read("SELECT * FROM rounds")
        ]
        numbers = [each.id for each in students], [each.number - 1 for each in rounds]
        if any(found != list(range(len(found))) for found in numbers):
            raise sqlite3.DatabaseError  # With a row missing, results would go to the wrong people.
        for number, student, choice, result in read("SELECT * FROM choices"):
            rounds[number - 1].choices[student] = choice
            if result:
                rounds[number - 1].results[student] = json.loads(result)
        return Lesson(secret, _read_game(first), port, bool(door_open)), students, rounds

    def save_lesson(self, lesson: Lesson) -> None:
        values = _as_json(lesson.game), lesson.port, lesson.door_open
        with self._db:
            self._db.execute("UPDATE lesson SET game=?, port=?, door_open=?", values)
        self.lesson = lesson

    def save_student(self, student: Student) -> None:
        with self._db:
            self._write("students", [(student.id, student.name, student.phone, student.removed)])
        self.students[student.id : student.id + 1] = [student]

    def save_choice(self, student: int, choice: Choice) -> None:
        with self._db:
            self._write("choices", [(len(self.rounds), student, choice, None)])
        self.rounds[-1].choices[student] = choice

    def save_round(self, new: Round) -> None:
        """Add a round, or replace the last one, with all its choices and results."""
        head = new.number, new.activity, _as_json(new.game), new.hidden, new.seed
        results = {student: json.dumps(result) for student, result in new.results.items()}
        rows = [(new.number, who, choice, results.get(who)) for who, choice in new.choices.items()]
        with self._db:
            self._write("rounds", [(*head, new.is_open, new.generation)])
            self._db.execute("DELETE FROM choices WHERE round=?", (new.number,))
            self._write("choices", rows)
        self.rounds[new.number - 1 :] = [new]

    def close(self) -> None:
        self._db.close()

    def _write(self, table: str, rows: Iterable[tuple[object, ...]]) -> None:
        for row in rows:
            self._db.execute(f"REPLACE INTO {table} VALUES ({', '.join('?' * len(row))})", row)


def _as_json(game: Game) -> str:
    return json.dumps(asdict(game))


def _read_game(text: str) -> Game:
    return Game(**json.loads(text))
