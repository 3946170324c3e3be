"""What a phone and the projector are told. Neither hears of another's choice in an open round."""

from collections import Counter
from collections.abc import Collection
from dataclasses import asdict
from functools import lru_cache
from statistics import fmean

from ... import palette
from ...games import PERSONALITIES, Game
from ..pictures import PERSONALITY_KEY
from .activities import GENERATIONS, STAND_IN
from .room import ACTIVITIES, MAX_SEATS, Room
from .store import Result, Round

View = dict[str, object]

KINDS = dict(zip(map(str, PERSONALITIES), PERSONALITY_KEY, strict=True))
_COLOURS = palette.family_colours(MAX_SEATS)


def for_student(room: Room, student: int) -> View:
    now, last = room.current, room.last(*ACTIVITIES)
    view = describe_student(room, student) | {"kinds": KINDS}
    if now and now.is_open:
        view["open"] = describe_round(now) | {
            "choice": now.choices.get(student),
            "last_delta": room.last_delta(student),
            "feelings": None if now.activity == "hand" else _feelings(now.game),
        }
    if last:
        mine = _own_result(room, last, student) if student in last.results else None
        view["last"] = describe_round(last) | {"mine": mine}
    return view


def for_teacher(room: Room, online: Collection[int]) -> View:
    now, last = room.current, room.last(*ACTIVITIES)
    chosen = now.choices if now and now.is_open else {}
    view: View = {
        "kinds": KINDS,
        "game": asdict(room.store.lesson.game),
        "door_open": room.store.lesson.door_open,
        "round": now and describe_round(now) | {"played": bool(now.results)},
        "students": [
            describe_student(room, each.id)
            | {"away": bool(each.phone) and each.id not in online, "has_chosen": each.id in chosen}
            for each in room.present
        ],
        "hand": [summarise(each) for each in rounds_of(room, "hand")],
        "care": (cared := room.last("care")) and summarise(cared),
    }
    if last and last is now and last.activity == "evolve":
        lattice = room.evolution(last)
        view["evolve"] = {
            "families": families(room, last),
            "owners": lattice.owners.tolist(),
            "cooperation": lattice.cooperation,
            "link": f"/lab/?{lattice.link}",
            "playing": room.playing,
        }
    return view


def describe_student(room: Room, student: int) -> View:
    if student == STAND_IN:
        return {"id": student, "name": "Stand-in", "bot": True, "colour": palette.NO_VALUE}
    known, colour = room.store.students[student], _COLOURS[student % MAX_SEATS]
    return {"id": student, "name": known.name, "bot": not known.phone, "colour": colour}


def rounds_of(room: Room, activity: str) -> list[Round]:
    return [each for each in room.store.rounds if each.results and each.activity == activity]


def summarise(played: Round) -> Result:
    """The class's means, which leave out the stand-in, and what each δ earned."""
    results = [result for student, result in played.results.items() if student != STAND_IN]
    means = {name: fmean(each[name] for each in results) for name in ("cooperation", "payoff")}
    earnings = Counter(
        (float(played.choices[student]), result["payoff"])
        for student, result in played.results.items()
        if played.activity == "care"
    )
    points = [
        {"delta": delta, "payoff": payoff, "count": count, "kind": played.game.personality(delta)}
        for (delta, payoff), count in sorted(earnings.items())
    ]
    return describe_round(played) | means | {"points": points}


def families(room: Room, played: Round) -> list[Result]:
    """The founders of a lattice, with the largest share first."""
    found = [
        describe_student(room, student) | result | _describe_delta(played, student)
        for student, result in played.results.items()
    ]
    return sorted(found, key=lambda family: (-family["share"], family["id"]))


def describe_round(played: Round) -> View:
    names = "number", "activity", "hidden", "is_open", "generation"
    more = {"game": asdict(played.game), "generations": GENERATIONS}
    more["stand_in"] = STAND_IN in played.results
    return {name: getattr(played, name) for name in names} | more


def _describe_delta(played: Round, student: int) -> View:
    delta = float(played.choices[student])
    return {"delta": delta, "kind": _feelings(played.game)[round(100 * delta)]["kind"]}


def _own_result(room: Room, played: Round, student: int) -> View:
    result = dict(played.results[student])
    if played.activity == "hand":
        partner = result.pop("partner")  # who stays unknown
        actions = {"action": played.choices[student], "partners_action": played.choices[partner]}
        return result | actions | {"met_bot": describe_student(room, partner)["bot"]}
    measure = "payoff" if played.activity == "care" else "share"
    scores = [each[measure] for each in played.results.values()]
    standing: View = {"ahead": sum(s > result[measure] for s in scores), "players": len(scores)}
    if played.hidden and played.activity == "care":
        standing["mean_delta"] = fmean(map(float, played.choices.values()))
    return result | standing | _describe_delta(played, student)


@lru_cache(maxsize=4)
def _feelings(game: Game) -> list[View]:
    """For each δ that can be chosen, its personality and how it values the four outcomes."""
    return [
        {
            "kind": game.personality(delta),
            "values": game.subjective_payoffs(delta).round(9).tolist(),
        }
        for delta in (hundredths / 100 for hundredths in range(101))
    ]
