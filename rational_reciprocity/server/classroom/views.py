"""Builds the JSON that a student's page and the teacher's page show.

While a round is open, no page is told what another student has chosen.
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import asdict
from functools import lru_cache
from statistics import fmean
from typing import Any

from ... import palette
from ...games import PERSONALITIES, Game
from ..pictures import PERSONALITY_KEY
from .activities import GENERATIONS, SPARE_BOT
from .reasons import explain_result
from .room import ACTIVITIES, MAX_SEATS, Room
from .screen import Screen
from .slips import remark_on_payoffs
from .store import ClassroomRound

PageData = dict[str, Any]

# The label and the colour of each personality. The pages call a personality a "kind".
PERSONALITY_STYLES = dict(zip(map(str, PERSONALITIES), PERSONALITY_KEY, strict=True))
_STUDENT_COLOURS = palette.family_colours(MAX_SEATS)


def for_student(room: Room, student_id: int) -> PageData:
    """Who the student is, the round that is open, and a result.

    That result is of the lattice on the projector, or else of the last round that was played.
    """
    current = room.current
    data = describe_student(room, student_id)
    data["kinds"] = PERSONALITY_STYLES
    data["blocked"] = room.store.is_blocked
    if current and current.is_open:
        data["open"] = describe_round(current) | {
            "key": room.store.lesson.key_of(current),
            "choice": current.choices.get(student_id),
            "last_delta": room.last_delta(student_id),
            "feelings": None if current.activity == "hand" else _subjective_games(current.game),
        }
    last = room.screen.round if room.screen else room.last_played(*ACTIVITIES)
    if last and room.could_have_played(student_id, last):
        result = _student_result(room, last, student_id) if student_id in last.results else None
        by_personality = bool(room.screen and room.screen.by_personality)
        data["last"] = describe_round(last) | {"mine": result, "by_personality": by_personality}
    return data


def for_teacher(room: Room, online_ids: Collection[int]) -> PageData:
    """The list of students, the current round, and the class's results in each activity."""
    current = room.current
    open_choices = current.choices if current and current.is_open else {}
    students = []
    for student in room.present:
        is_away = not student.is_bot and student.id not in online_ids
        status = {"away": is_away, "has_chosen": student.id in open_choices}
        students.append(describe_student(room, student.id) | status)

    last_care_round = room.last_played("care")
    data: PageData = {
        "kinds": PERSONALITY_STYLES,
        "game": asdict(room.store.lesson.game),
        "door_open": room.store.lesson.door_open,
        "round": describe_round(current) | {"played": bool(current.results)} if current else None,
        "students": students,
        "hand": summarise_rounds(room, "hand"),
        "care": _summarise(last_care_round) if last_care_round else None,
        "runs": [describe_round(round_) for round_ in room.store.rounds if round_.has_lattice],
        "remark": remark_on_payoffs(current.game, room.store.lesson.game) if current else "",
        "trouble": room.store.trouble,
    }
    if room.screen:
        data["evolve"] = _describe_screen(room, room.screen)
    return data


def _describe_screen(room: Room, screen: Screen) -> PageData:
    return {
        "round": describe_round(screen.round) | {"played": True},
        "families": describe_families(room, screen.round),
        "owners": screen.evolution.owners.tolist(),
        "cooperation": screen.evolution.cooperation,
        "link": f"/lab/?{screen.evolution.link}",
        "playing": screen.playing,
        "by_personality": screen.by_personality,
    }


def describe_student(room: Room, student_id: int) -> PageData:
    if student_id == SPARE_BOT:
        return {"id": student_id, "name": "Stand-in", "bot": True, "colour": palette.NO_VALUE}
    student = room.store.students[student_id]
    colour = _STUDENT_COLOURS[student_id % MAX_SEATS]
    return {"id": student_id, "name": student.name, "bot": student.is_bot, "colour": colour}


def describe_round(round_: ClassroomRound) -> PageData:
    return {
        "number": round_.number,
        "activity": round_.activity,
        "hidden": round_.hidden,
        "is_open": round_.is_open,
        "generation": round_.generation,
        "game": asdict(round_.game),
        "generations": GENERATIONS,
        "stand_in": SPARE_BOT in round_.results,
    }


def describe_families(room: Room, round_: ClassroomRound) -> list[PageData]:
    """Each student of an "evolve" round, with δ and share of the lattice, largest share first."""
    families = [
        describe_student(room, student_id) | result | _describe_delta(round_, student_id)
        for student_id, result in round_.results.items()
    ]
    return sorted(families, key=lambda family: (-family["share"], family["id"]))


def summarise_rounds(room: Room, activity: str) -> list[PageData]:
    played = [round_ for round_ in room.store.rounds if round_.results]
    return [_summarise(round_) for round_ in played if round_.activity == activity]


def _summarise(round_: ClassroomRound) -> PageData:
    """The class's means in a "hand" or "care" round. They leave out the spare bot."""
    results = [result for student_id, result in round_.results.items() if student_id != SPARE_BOT]
    return describe_round(round_) | {
        "cooperation": fmean(result["cooperation"] for result in results),
        "payoff": fmean(result["payoff"] for result in results),
        "points": _earnings_by_delta(round_) if round_.activity == "care" else [],
    }


def _earnings_by_delta(round_: ClassroomRound) -> list[PageData]:
    """The points of a scatter plot of payoff against δ, with the number of players at each."""
    counts = Counter(
        (float(round_.choices[student_id]), result["payoff"])
        for student_id, result in round_.results.items()
    )
    return [
        {"delta": delta, "payoff": payoff, "count": count, "kind": round_.game.personality(delta)}
        for (delta, payoff), count in sorted(counts.items())
    ]


def _describe_delta(round_: ClassroomRound, student_id: int) -> PageData:
    delta = float(round_.choices[student_id])
    subjective_game = _subjective_games(round_.game)[round(100 * delta)]
    return {"delta": delta, "kind": subjective_game["kind"]}


def _student_result(room: Room, round_: ClassroomRound, student_id: int) -> PageData:
    """A student's result, with the partner's action or else the student's rank in the class."""
    result = dict(round_.results[student_id])
    if round_.activity == "hand":
        partner_id = result.pop("partner")  # The student must not learn who the partner was.
        return result | {
            "action": round_.choices[student_id],
            "partners_action": round_.choices[partner_id],
            "met_bot": describe_student(room, partner_id)["bot"],
        }
    ranked_by = "payoff" if round_.activity == "care" else "share"
    scores = [other[ranked_by] for other in round_.results.values()]
    result["ahead"] = sum(score > result[ranked_by] for score in scores)
    result["tied"] = scores.count(result[ranked_by]) - 1
    result["reason"] = explain_result(round_, student_id)
    result["players"] = len(scores)
    if round_.hidden and round_.activity == "care":
        result["mean_delta"] = round_.mean_delta
    return result | _describe_delta(round_, student_id)


@lru_cache(maxsize=4)
def _subjective_games(game: Game) -> list[PageData]:
    """For δ = 0, 0.01, ..., 1: its personality, and how it values the four outcomes."""
    games = []
    for hundredths in range(101):
        delta = hundredths / 100
        values = game.subjective_payoffs(delta).round(9).tolist()
        games.append({"kind": game.personality(delta), "values": values})
    return games
