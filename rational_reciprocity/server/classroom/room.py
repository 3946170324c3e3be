"""The rules of a class: who has a seat, and what students and the teacher may do when."""

import random
from collections.abc import Iterable
from dataclasses import replace

from ...checks import check_number, match_name, show
from ...games import Game
from ..settings import SPECS
from .activities import (
    ACTIONS,
    GENERATIONS,
    STAND_IN,
    Evolution,
    bots_choice,
    play_by_hand,
    play_everyone,
)
from .store import Choice, Round, Store, Student

MAX_SEATS = 300
REMOVED = "Your teacher has removed this seat."
ACTIVITIES = ("hand", "care", "evolve")
# The two lengths share no factor, so 19 × 23 students pass before a name comes again.
_WORDS = (
    "Amber Breezy Cosmic Dapper Early Fuzzy Glad Hardy Jolly Keen Lucky Merry Nimble Plucky Quiet "
    "Rapid Sunny Tidy Witty",
    "Otter Heron Lynx Panda Gecko Finch Badger Koala Moose Newt Owl Puffin Quokka Robin Seal Tapir "
    "Walrus Yak Zebra Alpaca Beaver Crane Dolphin",
)


class Room:
    """Each change is saved before it shows. A ValueError tells the sender why one was refused."""

    def __init__(self, store: Store, n_bots: int = 0) -> None:
        self.store, self._n_bots, self._luck = store, n_bots, random.Random()
        self._evolution: tuple[int, Evolution] | None = None
        self.playing = False  # whether the lattice evolves
        for _ in range(n_bots - sum(not student.phone for student in store.students)):
            self._add(None)

    @property
    def present(self) -> list[Student]:
        """All who have a seat. Bots of an earlier start stay away unless they are asked for."""
        students = self.store.students
        spare = set([student.id for student in students if not student.phone][self._n_bots :])
        return [each for each in students if not each.removed and each.id not in spare]

    @property
    def current(self) -> Round | None:
        return self.store.rounds[-1] if self.store.rounds else None

    def last(self, *activities: str) -> Round | None:
        """The latest round of one of these activities that has results."""
        rounds = reversed(self.store.rounds)
        return next((each for each in rounds if each.results and each.activity in activities), None)

    def evolution(self, played: Round) -> Evolution:
        """The lattice of this round. After a restart, its seed gives the same one again."""
        if not self._evolution or self._evolution[0] != played.number:
            self._evolution = played.number, Evolution(played)
        return self._evolution[1]

    # What a student may do

    def seat(self, phone: str) -> Student:
        """The student with this phone, who joins the class if the phone is new."""
        known = next((each for each in self.store.students if each.phone == phone), None)
        if known and known.removed:
            raise ValueError(REMOVED)
        if not known and not self.store.lesson.door_open:
            raise ValueError("The door is closed. Ask your teacher to open it, and then reload.")
        return known or self._add(phone)

    def choose(self, student: int, number: object, choice: object) -> None:
        now = self._open_round(number)
        if self.store.students[student].removed:
            raise ValueError(REMOVED)
        if now.activity == "hand":
            self.store.save_choice(student, match_name(choice, ACTIONS, "action"))
        elif (delta := check_number("δ", choice, 0, 1)) == round(delta, 2):
            self.store.save_choice(student, abs(delta))
        else:
            raise ValueError(f"δ may have two decimals, unlike {show(choice)}.")

    # What the teacher may do

    def open(self, activity: object, R: object, hidden: object) -> None:
        if self.current and self.current.is_open:
            raise ValueError("Close this round before you start another.")
        activity = match_name(activity, ACTIVITIES, "activity")
        game = replace(self.store.lesson.game, R=_check_payoff("R", R))
        choices: dict[int, Choice] = {}
        for student in self.present:
            if activity == "evolve" and (delta := self.last_delta(student.id)) is not None:
                choices[student.id] = delta
            elif not student.phone:
                choices[student.id] = self._bots_choice(student.id, activity)
        number, seed = len(self.store.rounds) + 1, self._luck.randrange(10**6)
        hidden = bool(hidden) and activity != "hand"
        self.store.save_round(Round(number, activity, game, hidden, seed, choices=choices))
        self.playing = False

    def close(self, number: object) -> None:
        """Play the round among those who have chosen. The others sit it out."""
        now, seated = self._open_round(number), {student.id for student in self.present}
        choices = {student: choice for student, choice in now.choices.items() if student in seated}
        if len(choices) == 1 or (now.activity == "hand" and len(choices) % 2):
            choices[STAND_IN] = self._bots_choice(STAND_IN, now.activity)
        now = replace(now, is_open=False, choices=choices)
        if not choices:
            self.store.save_round(now)
        elif now.activity == "evolve":
            self._save_lattice(now, Evolution(now))
        else:
            play = play_by_hand if now.activity == "hand" else play_everyone
            self.store.save_round(replace(now, results=play(now)))

    def play(self, playing: object) -> None:
        now = self.current
        if now and now.activity == "evolve" and now.results:
            self.playing = bool(playing) and now.generation < GENERATIONS

    def advance(self, generations: int) -> None:
        now = self.store.rounds[-1]
        generation, evolution = min(GENERATIONS, now.generation + generations), self.evolution(now)
        self.playing, self._evolution = False, None  # as they must stay if saving fails
        evolution.run_to(generation)
        self._save_lattice(replace(now, generation=generation), evolution)
        self.playing = generation < GENERATIONS

    def remove(self, students: Iterable[object]) -> None:
        for student in self.present:
            if student.id in students:
                self.store.save_student(replace(student, removed=True))

    def door(self, is_open: object) -> None:
        self.store.save_lesson(replace(self.store.lesson, door_open=bool(is_open)))

    def last_delta(self, student: int) -> Choice | None:
        rounds = (each for each in reversed(self.store.rounds) if each.activity != "hand")
        return next((each.choices[student] for each in rounds if student in each.results), None)

    def _save_lattice(self, played: Round, evolution: Evolution) -> None:
        self.store.save_round(replace(played, results=evolution.results()))
        self._evolution = played.number, evolution

    def _open_round(self, number: object) -> Round:
        if not (self.current and self.current.is_open and self.current.number == number):
            raise ValueError("That came too late: the round is closed.")
        return self.current

    def _bots_choice(self, bot: int, activity: str) -> Choice:
        last = self.last("hand" if activity == "hand" else "care")
        return bots_choice(bot, activity, last, self._luck)

    def _add(self, phone: str | None) -> Student:
        if len(self.present) >= MAX_SEATS:
            raise ValueError(f"The class is full: it has {MAX_SEATS} seats.")
        number, (first, second) = len(self.store.students), map(str.split, _WORDS)
        name = f"{first[number % len(first)]} {second[number % len(second)]}"
        if lap := number // (len(first) * len(second)):
            name += f" {lap + 1}"
        self.store.save_student(student := Student(number, name, phone))
        return student


def check_payoffs(game: Game) -> None:
    for name in "RSTP":
        _check_payoff(name, getattr(game, name))


def _check_payoff(name: str, value: object) -> float:
    """The lab's limits hold here too, since it must be able to open the lattice."""
    return check_number(name, value, SPECS[name].low, SPECS[name].high)
