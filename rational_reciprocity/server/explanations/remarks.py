"""Two puzzles that a run of the paper's game can pose. Each is reported only if its cause holds."""

from collections.abc import Sequence
from itertools import takewhile

from ...files.changes import Change
from ...games.codes import COOPERATOR, DEFECTOR
from ...model import ReciprocityModel
from ...parameters import Parameters
from ...parameters.sizes import LATTICES
from ...simulation.compat import built_in
from ..classes import describe_user_classes
from ..history import DataRow
from ..messages import Reply
from ..runs.experiment import Experiment

# These are shares of the population, or of its games.
_SOME = 0.02
_WAVERING = 0.03
_CLEAR_FALL = 0.05
_CLEAR_GAIN = 0.1

_AT_ONCE = 4  # generations; the history's recent rows are no further apart
_AFTERMATH = 50  # generations in which another change may still be the cause
# Beyond these, defectors could spread by chance or by mutation alone.
_LEAST_BETA = 0.05
_MOST_MUTATION = 0.01


def dip_after_raising_reward(experiment: Experiment, now: DataRow) -> Reply | None:
    """δ_C before and after the last change, if that raised R and cooperation fell at once.

    It also tells whether defectors gained afterwards. The dip is forgotten when it has left the
    history's recent rows.
    """
    drag = _last_drag(experiment.recipe.changes)
    if not drag or drag[0].subject != ("R", False) or not _plays_as_the_paper(experiment.model):
        return None
    began = drag[0].generation
    earlier_changes = experiment.recipe.changes[: -len(drag)]
    others = [change for change in earlier_changes if change.subject != drag[0].subject]
    if others and others[-1].generation > began - _AFTERMATH:
        return None

    rows = [*experiment.history.chart_rows(recent=True, since=began - _AT_ONCE), now]
    earlier = [row for row in rows if row["generation"] < began]
    if not earlier:
        return None
    before = earlier[-1]
    old_bar = before["context"].thresholds["delta_c"]
    new_bar = now["context"].thresholds["delta_c"]
    if old_bar is None or new_bar is None or not 0 < new_bar < old_bar:
        return None
    if _share(before, "conditional_cooperators") <= _SOME:
        return None

    soon = drag[-1].generation + _AT_ONCE
    first_rows = [row for row in rows if began <= row["generation"] <= soon]
    if all(row["cooperation"] >= before["cooperation"] - _CLEAR_FALL for row in first_rows):
        return None
    most_defectors = max(_share(row, "unconditional_defectors") for row in rows)
    gain = most_defectors - _share(before, "unconditional_defectors")
    return {"from": old_bar, "to": new_bar, "defectors_gained": gain > _CLEAR_GAIN}


def defectors_have_spread(experiment: Experiment) -> bool:
    """Whether defectors have gained on a lattice by what they earn at the edges of their patches.

    Only what they have gained since the visitor's last change counts.
    """
    model = experiment.model
    if not (_is_the_papers_model(model) and _selects_among_neighbours(model.parameters)):
        return False
    changes = experiment.recipe.changes
    since = changes[-1].generation if changes else 0
    rows = experiment.history.chart_rows(recent=True, since=since)
    shares = [_share(row, "unconditional_defectors") for row in rows]
    return _latest_gain(shares) > _CLEAR_GAIN and _defectors_win_at_the_edge(model)


def _last_drag(changes: Sequence[Change]) -> Sequence[Change]:
    """The changes that the last gesture made."""
    n_continuing = len(list(takewhile(lambda change: change.continues, reversed(changes))))
    return changes[-n_continuing - 1 :]


def _is_the_papers_model(model: ReciprocityModel) -> bool:
    has_delta = "delta" in model.traits
    return has_delta and type(model) is ReciprocityModel and not describe_user_classes(model)


def _plays_as_the_paper(model: ReciprocityModel) -> bool:
    """Whether the agents see each other's δ exactly, and mix where they have several equilibria."""
    parameters = model.parameters
    sees_exactly = parameters.recognition == 1 and not parameters.perception_noise
    return sees_exactly and parameters.equilibrium == "mixed" and _is_the_papers_model(model)


def _selects_among_neighbours(parameters: Parameters) -> bool:
    """Whether neighbours on a lattice compete for offspring by their payoffs, as in the paper."""
    is_lattice = isinstance(parameters.structure, str) and parameters.structure in LATTICES
    if not is_lattice or parameters.update_rule != "proportional":
        return False
    payoffs_count = parameters.fitness == "linear" or parameters.beta >= _LEAST_BETA
    return payoffs_count and parameters.mutation_rate <= _MOST_MUTATION


def _share(row: DataRow, column: str) -> float:
    """A personality's share. Only a 2×2 game has personalities."""
    return row.get(column, 0) / row["context"].parameters.n_agents


def _latest_gain(shares: list[float]) -> float:
    """How far a share has climbed since it last lost a quarter of its gain, or more."""
    trough = peak = 1.0
    for share in shares:
        setback = max((peak - trough) / 4, _WAVERING)
        if share < trough or share < peak - setback:
            trough = peak = share
        peak = max(peak, share)
    return peak - trough


def _defectors_win_at_the_edge(model: ReciprocityModel) -> bool:
    """Whether defectors earn more in all, on average, than the helpers whom they play."""
    first, second = built_in(model, "last_round").pairing.pairs
    kinds = model.personalities
    lead = 0.0
    for agents, partners in ((first, second), (second, first)):
        robs = (kinds[agents] == DEFECTOR) & (kinds[partners] == COOPERATOR)
        lead += float((model.payoffs[agents[robs]] - model.payoffs[partners[robs]]).sum())
    return lead > 0
