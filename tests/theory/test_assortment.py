"""The theory under assortment, and what it says of other rules and timings."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rational_reciprocity import Game, Mix, RationalAgent, ReciprocityModel, replicator
from rational_reciprocity.games.equilibria import RULES
from rational_reciprocity.parameters import Parameters
from rational_reciprocity.theory import caveats, invasion_fitness, phase_diagram, predict

from . import plain
from .classes import InequityAverse, Kantian, Mimic, Taxed, Wary

pytestmark = pytest.mark.filterwarnings("ignore:None of the .* values of δ")

HAMILTON = Game(4, 0, 5, 1)  # helping costs 1 and gives 4
FIXED_ACTIONS = {"agent_type": "bounded", "fitness": "linear"}


@given(st.floats(0, 1), st.floats(0.01, 0.99))
def test_cooperators_lead_by_what_hamiltons_rule_says(r, share):
    defector = 1 + 4 * (1 - r) * share
    cooperator = defector + 4 * r - 1
    growth = invasion_fitness(HAMILTON, 1, 0, share, assortment=r, **FIXED_ACTIONS)
    assert growth == pytest.approx(math.log(cooperator / defector), abs=1e-12)

    start = {"initial_distribution": [share, 1 - share], "mutation_rate": 0}
    path = replicator(HAMILTON, 1, assortment=r, **start, **FIXED_ACTIONS)
    mean = share * cooperator + (1 - share) * defector
    assert path.mean_payoff[0] == pytest.approx(mean, rel=1e-12)
    assert path.cooperation[1] == pytest.approx(share * cooperator / mean, rel=1e-12)


@pytest.mark.parametrize(("r", "cooperation"), [(0.24, 0), (0.25, 0.5), (0.26, 1)])
def test_bounded_agents_cooperate_above_a_quarter(r, cooperation):
    table = phase_diagram(5, 0, 4, 1, assortment=r, mutation_rate=0, **FIXED_ACTIONS)
    assert table.cooperation.item() == pytest.approx(cooperation, abs=1e-9)


@given(st.floats(1, 4.9), st.floats(0, 1))
def test_a_rare_altruist_among_the_selfish_earns_r_with_its_copy_and_else_s(reward, r):
    growth = invasion_fitness("prisoners_dilemma", 1, 0, R=reward, assortment=r)
    assert growth == pytest.approx(math.log(r * math.exp(reward / 2) + 1 - r) - 0.5, abs=1e-12)


@pytest.mark.parametrize("rule", ["mixed", "random_pure"])
@pytest.mark.parametrize("game", [(5.6, 1, 6.1, 2.9), (4.1, 2.2, 6, 1)])
@pytest.mark.parametrize("cls", [RationalAgent, InequityAverse, Mimic, Wary])
def test_the_theory_follows_the_equation_written_out(cls, game, rule):
    r, other = 0.3, {InequityAverse: "envy", Mimic: "mask", Wary: "demand"}.get(cls)
    grids = {"delta": np.linspace(0, 1, 8)}
    grids |= {other: np.linspace(0, 0.5 if cls is Wary else 1, 5)} if other else {}
    genotypes, shape = list(itertools.product(*grids.values())), tuple(map(len, grids.values()))
    costs = np.array([0.5 * abs(g[0] - g[-1]) * (cls is Mimic) for g in genotypes])
    table = plain.outcomes(
        genotypes, plain.chance_of(cls, game), (None,) if rule == "mixed" else (0, 1)
    )
    table = (1 - r) * table + r * np.einsum("iio->io", table)[:, None]
    mutations = np.kron(*(plain.uniform_mutations(count, 0.03) for count in (*shape, 1)[:2]))
    start = np.random.default_rng(1).dirichlet(np.ones(len(genotypes)))
    options = {"agent_type": cls, "equilibrium": rule, "assortment": r, "beta": 1}

    path = replicator(
        Game(*game), 25, shape, initial_distribution=start.reshape(shape), mutation_rate=0.03,
        **options,
    )  # fmt: skip
    expected = plain.solve(table, game, costs, np.exp, mutations, start, 25)
    for t, (shares, *means) in enumerate(expected):
        np.testing.assert_allclose(path.joint_distributions[t].ravel(), shares, rtol=1e-9)
        np.testing.assert_allclose([path.cooperation[t], path.mean_payoff[t]], means, rtol=1e-9)

    residents = dict(zip(grids, np.transpose(genotypes), strict=True))
    mutants = {name: values[:, None] for name, values in residents.items()}
    fitness = np.log(table @ np.exp(game)) - costs[:, None]
    growth = invasion_fitness(Game(*game), mutants, residents, **options)
    np.testing.assert_allclose(growth, fitness - fitness.diagonal(), atol=1e-12)


def test_linear_fitness_refuses_only_the_losses_that_can_occur():
    class Plain(Taxed):
        traits_only = True

        def fitness_cost(self):
            return self.tax * self.cooperates

    options = {"generations": 1, "n_bins": 2, "agent_type": Plain, "fitness": "linear"}
    assert replicator(HAMILTON, assortment=1, **options).mean_payoff[0] == (3.75 + 1) / 2
    with pytest.raises(ValueError, match=r"can leave an agent with -0\.25"):
        replicator(HAMILTON, assortment=0.99, **options)


@pytest.mark.parametrize(
    "setting",
    [
        {"agent_type": "bounded"},
        {"agent_type": Kantian, "R": 4.6},
        {"agent_type": Mimic, "update_rule": "death_birth"},
        *({"game": "snowdrift", "equilibrium": rule} for rule in RULES),
        {"game": "stag_hunt"},
    ],
    ids=str,
)
def test_a_large_population_follows_the_prediction(setting):
    n, generations = 50_000, 4
    model = ReciprocityModel(
        structure="well_mixed", n_agents=n, assortment=0.4, collect_every=1, rng=1, **setting
    )
    traits = {name: np.arange(n) % 2 for name in model.traits}
    if "delta" in traits:  # values of the grid, none of them on a threshold
        draws = np.random.default_rng(1)
        traits = {name: draws.integers(0, 24, n) / 23 for name in traits}
    for name, values in traits.items():
        model.traits[name][:] = values
    model.update(mutation_rate=0)
    model.play()
    path = predict(model.parameters, generations, n_bins=24, initial_traits=traits)
    assert path.caveats == ()
    for t in range(generations + 1):
        # Four standard errors of a share among n / 2 pairs, and as many draws again for each step.
        assert model.cooperation == pytest.approx(
            path.cooperation[t], abs=4 * math.sqrt(0.5 / n * (1 + 2 * t))
        )
        model.step()


def test_a_mix_is_left_out_with_a_word_and_keeps_its_assortment():
    mix = {"agent_type": Mix(RationalAgent, Kantian), "assortment": 0.3}
    with pytest.raises(ValueError, match="The theory is of one class"):
        replicator(**mix)
    path = predict(Parameters.create(structure="well_mixed", **mix), 50)
    assert "agent_type is Mix" in " ".join(path.caveats)
    assert (path.cooperation == replicator(generations=50, assortment=0.3).cooperation).all()


@pytest.mark.parametrize(
    ("name", "value"),
    [("update_rule", "fermi"), ("update_rule", "best"), ("updating", "asynchronous")],
)
def test_another_rule_or_timing_is_refused_or_named(name, value):
    setting, words = {name: value}, f"but {name} is {value}."
    with pytest.raises(ValueError, match=words):
        replicator(**setting)
    with pytest.raises(ValueError, match=words):
        invasion_fitness(HAMILTON, 1, 0, **setting)
    parameters = Parameters.create(structure="well_mixed", **setting)
    (caveat,) = predict(parameters, 1).caveats
    assert caveat.endswith(words)
    assert caveats(parameters) == [caveat]
