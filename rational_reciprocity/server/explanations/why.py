"""The numbers of the panel "Why it works", which the page asks for when it shows that panel."""

from ...model import ReciprocityModel
from ..messages import Reply


def answer(model: ReciprocityModel, question: object) -> Reply:
    return {"game": model.parameters.game_values}
