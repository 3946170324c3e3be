"""The teacher's download of every round as CSV."""

from dataclasses import asdict

import pandas as pd

from . import views
from .room import Room
from .store import ClassroomRound

_CSV_COLUMNS = (
    "round activity R S T P delta_hidden seed student bot action partner partner_action delta "
    "personality cooperation payoff generation share"
)


def rounds_csv(room: Room) -> str:
    """A row for each player of each closed round."""
    rows = [
        _csv_row(room, round_, student_id)
        for round_ in room.store.rounds
        for student_id in sorted(round_.results)
    ]
    return pd.DataFrame(rows, columns=_CSV_COLUMNS.split(), dtype=object).to_csv(index=False)


def _csv_row(room: Room, round_: ClassroomRound, student_id: int) -> dict[str, object]:
    student = views.describe_student(room, student_id)
    choice = round_.choices[student_id]
    result = round_.results[student_id]
    row = {"round": round_.number, "activity": round_.activity, "seed": round_.seed}
    row |= asdict(round_.game) | result | {"student": student["name"], "bot": student["bot"]}
    if round_.activity == "hand":
        row["action"] = choice
        row["partner"] = views.describe_student(room, result["partner"])["name"]
        row["partner_action"] = round_.choices[result["partner"]]
    else:
        row["delta"] = choice
        row["personality"] = round_.game.personality(float(choice))
        row["delta_hidden"] = round_.hidden
    if round_.activity == "evolve":
        row["generation"] = round_.generation
    return row
