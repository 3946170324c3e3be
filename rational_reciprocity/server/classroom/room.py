"""The rules of a class: who takes part, and what students and the teacher may do when."""

import random
from collections.abc import Iterable
from dataclasses import replace

from ...checks import check_number, match_name, show
from ...games import Game
from ..settings import SPECS
from . import activities
from .activities import ACTIONS, SPARE_BOT, Evolution
from .screen import Screen
from .store import Choice, ClassroomRound, LessonStore, Student

MAX_SEATS = 300  # A seat here is a student's or a bot's membership of the class.
REMOVED = "Your teacher has removed this seat."
# Students choose an action by hand, choose a δ that plays for them, or watch their δ evolve.
ACTIVITIES = ("hand", "care", "evolve")
# The lengths of these two lists share no factor, so all 19 × 23 names are used before one repeats.
_ADJECTIVES = (
    "Amber Breezy Cosmic Dapper Early Fuzzy Glad Hardy Jolly Keen Lucky Merry Nimble Plucky Quiet "
    "Rapid Sunny Tidy Witty"
)
_ANIMALS = (
    "Otter Heron Lynx Panda Gecko Finch Badger Koala Moose Newt Owl Puffin Quokka Robin Seal Tapir "
    "Walrus Yak Zebra Alpaca Beaver Crane Dolphin"
)


class Room:
    """The state of a class, and every way to change it.

    Each change is saved before any page sees it. Arguments of type `object` come unchecked from a
    browser. A method refuses a request with a ValueError, whose message is shown to the sender.
    """

    def __init__(self, store: LessonStore, n_bots: int = 0) -> None:
        self.store = store
        self._n_bots = n_bots
        self._rng = random.Random()
        self._first_rounds: dict[int, int] = {}  # for those who have joined since the start
        self.screen: Screen | None = None  # the lattice on the projector, if there is one
        self._show_current()
        n_stored_bots = sum(student.is_bot for student in store.students)
        for _ in range(n_bots - n_stored_bots):
            self._add_student(phone=None)

    @property
    def present(self) -> list[Student]:
        """The students and bots who take part. A stored lesson may have more bots than `n_bots`."""
        students = self.store.students
        bot_ids = [student.id for student in students if student.is_bot]
        unused = set(bot_ids[self._n_bots :])
        return [student for student in students if not student.removed and student.id not in unused]

    @property
    def current(self) -> ClassroomRound | None:
        """The latest round, whether open or closed."""
        return self.store.rounds[-1] if self.store.rounds else None

    def last_played(self, *activity_names: str) -> ClassroomRound | None:
        """The latest round of one of these activities that has results."""
        for round_ in reversed(self.store.rounds):
            if round_.results and round_.activity in activity_names:
                return round_
        return None

    def last_delta(self, student_id: int) -> Choice | None:
        """The δ with which this student last played, if any."""
        for round_ in reversed(self.store.rounds):
            if round_.activity != "hand" and student_id in round_.results:
                return round_.choices[student_id]
        return None

    def could_have_played(self, student_id: int, round_: ClassroomRound) -> bool:
        """Whether the student is known to have had a seat before this round closed."""
        if student_id in self._first_rounds:
            return self._first_rounds[student_id] <= round_.number
        # The file does not say when a seat was taken, but a choice shows that it was.
        rounds_so_far = self.store.rounds[: round_.number]
        return any(student_id in earlier.choices for earlier in rounds_so_far)

    # What a student may do

    def admit(self, phone: str) -> Student:
        """The student whose cookie has the hash `phone`. An unknown phone joins the class."""
        for student in self.store.students:
            if student.phone == phone:
                if student.removed:
                    raise ValueError(REMOVED)
                return student
        if not self.store.lesson.door_open:
            raise ValueError("The door is closed. Ask your teacher to open it, and then tap Join.")
        return self._add_student(phone)

    def keep_last_deltas(self, student_ids: Iterable[int]) -> None:
        """Enter these students in an open "evolve" round with their last δ, unless they chose.

        Only students whose phones are connected are given, so an abandoned seat founds no family.
        """
        round_ = self.current
        if not (round_ and round_.is_open and round_.activity == "evolve"):
            return
        for student_id in student_ids:
            last_delta = self.last_delta(student_id)
            if last_delta is not None and student_id not in round_.choices:
                self.store.save_choice(student_id, last_delta)

    def choose(self, student_id: int, number: object, choice: object, key: object = None) -> None:
        """Save a choice. A phone sends it again until it hears that it has counted, or cannot.

        `key` is that of the round which the phone showed.
        """
        if self.store.students[student_id].removed:
            raise ValueError(REMOVED)
        round_ = self._find_round(number)
        if round_ is None or key not in (None, self.store.lesson.key_of(round_)):
            raise ValueError("Your choice was for a round that your teacher has cancelled.")
        is_by_hand = round_.activity == "hand"
        checked = match_name(choice, ACTIONS, "action") if is_by_hand else _check_delta(choice)
        if round_.choices.get(student_id) == checked:
            return
        if not round_.is_open:
            earlier = " Your earlier choice counted." if student_id in round_.choices else ""
            raise ValueError(f"Your choice for round {round_.number} arrived too late.{earlier}")
        self.store.save_choice(student_id, checked)

    # What the teacher may do. The teacher's page sends the arguments by these names.

    def open_round(self, activity: object, R: object, hidden: object) -> None:
        """Start a round. Bots choose at once."""
        if self.current and self.current.is_open:
            raise ValueError("Close this round before you start another.")
        activity = match_name(activity, ACTIVITIES, "activity")
        game = replace(self.store.lesson.game, R=_check_payoff("R", R))
        bot_ids = [student.id for student in self.present if student.is_bot]
        choices = {bot_id: self._bot_choice(bot_id, activity) for bot_id in bot_ids}
        number = len(self.store.rounds) + 1
        seed = self._rng.randrange(10**6)
        hidden = bool(hidden) and activity != "hand"
        self.store.save_round(ClassroomRound(number, activity, game, hidden, seed, choices=choices))
        self._show_current()

    def cancel_round(self, number: object) -> None:
        """Forget the open round and its choices. The next round takes its number."""
        self._require_open_round(number)
        self.store.delete_last_round()
        self._show_current()

    def close_round(self, number: object) -> None:
        """Play the round among the students who have chosen. The others sit it out."""
        round_ = self._require_open_round(number)
        present_ids = {student.id for student in self.present}
        choices = {id_: choice for id_, choice in round_.choices.items() if id_ in present_ids}
        has_unpaired_player = round_.activity == "hand" and len(choices) % 2 == 1
        if len(choices) == 1 or has_unpaired_player:
            choices[SPARE_BOT] = self._bot_choice(SPARE_BOT, round_.activity)
        round_ = replace(round_, is_open=False, choices=choices)
        if not choices:
            results = {}
        elif round_.activity == "hand":
            results = activities.play_by_hand(round_)
        elif round_.activity == "care":
            results = activities.play_everyone(round_)
        else:
            results = Evolution(round_).results()
        self.store.save_round(replace(round_, results=results))
        self._show_current()

    def show(self, number: object) -> None:
        """Put the lattice of an earlier "evolve" round on the projector, or the current round."""
        round_ = self._find_round(number)
        if round_ is self.current:
            self._show_current()
        elif round_ and round_.has_lattice:
            self.screen = Screen(self.store, round_)
        else:
            raise ValueError(f"Round {show(number)} has no lattice to show.")

    def set_playing(self, playing: object) -> None:
        if self.screen:
            self.screen.set_playing(bool(playing))

    def rewind(self) -> None:
        if self.screen:
            self.screen.rewind()

    def set_colouring(self, by_personality: object) -> None:
        if self.screen:
            self.screen.by_personality = bool(by_personality)

    def remove(self, students: Iterable[object]) -> None:
        """Remove the students with these ids for good."""
        for student in self.present:
            if student.id in students:
                self.store.save_student(replace(student, removed=True))

    def set_door(self, is_open: object) -> None:
        self.store.save_lesson(replace(self.store.lesson, door_open=bool(is_open)))

    def _show_current(self) -> None:
        round_ = self.current
        self.screen = Screen(self.store, round_) if round_ and round_.has_lattice else None

    def _find_round(self, number: object) -> ClassroomRound | None:
        return next((round_ for round_ in self.store.rounds if round_.number == number), None)

    def _require_open_round(self, number: object) -> ClassroomRound:
        if not (self.current and self.current.is_open and self.current.number == number):
            raise ValueError("That came too late: the round is closed.")
        return self.current

    def _bot_choice(self, bot_id: int, activity: str) -> Choice:
        if activity == "hand":
            return activities.bot_action(bot_id, self.last_played("hand"), self._rng)
        last_round = self.last_played("care", "evolve")
        if activity == "evolve" and last_round and last_round.activity == "care":
            kept_delta = last_round.choices.get(bot_id)  # Most students keep theirs, too.
            if kept_delta is not None:
                return kept_delta
        return activities.bot_delta(last_round, self._rng)

    def _add_student(self, phone: str | None) -> Student:
        if len(self.present) >= MAX_SEATS:
            raise ValueError(f"The class is full: it has {MAX_SEATS} seats. Tap Join to retry.")
        student_id = len(self.store.students)
        student = Student(student_id, _made_up_name(student_id), phone)
        self.store.save_student(student)
        n_closed_rounds = sum(not round_.is_open for round_ in self.store.rounds)
        self._first_rounds[student_id] = n_closed_rounds + 1
        return student


def _made_up_name(student_id: int) -> str:
    """A name such as "Amber Otter" or, once all names are taken, "Amber Otter 2"."""
    adjectives = _ADJECTIVES.split()
    animals = _ANIMALS.split()
    name = f"{adjectives[student_id % len(adjectives)]} {animals[student_id % len(animals)]}"
    earlier_uses = student_id // (len(adjectives) * len(animals))
    return f"{name} {earlier_uses + 1}" if earlier_uses else name


def _check_delta(choice: object) -> float:
    delta = check_number("δ", choice, 0, 1)
    if delta != round(delta, 2):
        raise ValueError(f"δ may have two decimals, unlike {show(choice)}.")
    return abs(delta)  # This turns -0.0 into 0.0.


def check_payoffs(game: Game) -> None:
    for name in "RSTP":
        _check_payoff(name, getattr(game, name))


def _check_payoff(name: str, value: object) -> float:
    """Apply the lab's limits, since the teacher can open a round's lattice in the lab."""
    return check_number(name, value, SPECS[name].low, SPECS[name].high)
