"""Code that never runs or only reads changes no result and causes no refusal.

Nor does a decorator, a helper or a mixin. Each program is written out plainly and with such code.
"""

import functools
import textwrap
import warnings

from hypothesis import given, settings
from hypothesis import strategies as st

from rational_reciprocity import Parameter, RationalAgent, ReciprocityModel

STAGES = ["self.reproduce()", "self.mutate()", "self.play()", "self.collect()"]
COUNT = "self.generation += 1"
COST = {"fitness_cost": ["return 0.1 + self.delta"]}

# A class is a dict. A list is the body of a method, and a string is the value of an attribute.
AGENTS = [
    {},
    COST,
    COST | {"traits_only": "True"},
    COST | {"price": "Parameter(1.0)", "step": ["self.payoff += 1"]},
    COST | {"step": ["self.payoff -= 0.5"]},
    COST | {"step": ["self.payoff -= self.fitness_cost()"]},
    COST | {"advance": ["cost = self.fitness_cost()", "self.payoff = max(0, self.payoff - cost)"]},
    {"traits_only": "True", "fitness_cost": "property(lambda self: 0.5)"},
    {"step": ["self.delta = max(self.neighbors, key=lambda other: other.payoff).delta"]},
]
MODELS = [
    {},
    {"step": ["ReciprocityModel.step(self)"]},
    {"step": STAGES},
    {"step": [COUNT, *STAGES]},
    {"step": [*STAGES[:3], COUNT, STAGES[3]]},
    {"step": STAGES[1:]},
    {"reproduce": ["self.deltas = self.deltas[::-1]"]},
    {"reproduce": ["ReciprocityModel.reproduce(self, range(self.n_agents)[::-1])"]},
    {"mutate": ["ReciprocityModel.mutate(self)"]},
    {"play": ["ReciprocityModel.play(self)", "self.payoffs -= 0.25"]},
    {
        "play": [
            "ReciprocityModel.play(self)",
            "self.payoffs -= [agent.fitness_cost() for agent in self.agents]",
        ]
    },
]
SETTINGS = [{}, {"update_rule": "fermi"}, {"updating": "asynchronous"}]

READS = {
    "Agent": [
        "log.append((self.payoff, self.fitness_cost))",
        "log.append(self.model.generation)",
        "seen = self.payoff, getattr(self, 'delta')",
    ],
    "Model": [
        "log.append((self.assortment, self.update_rule, self.updating, self.reproduce))",
        "log.append([(agent.payoff, agent.fitness_cost) for agent in self.agents])",
        "log.append((self.payoffs.sum(), self.deltas.max(), self.graph, self.mean_delta))",
        "note.generation = self.generation",
        "if not log is log: self.generation += 1",
        "if not log is log: self.reproduce(); self.mutate()",
    ],
}
NEVER_RUN = [
    COUNT,
    "self.payoff -= self.fitness_cost()",
    "self.payoffs -= [agent.fitness_cost() for agent in self.agents]",
    "self.reproduce(); self.mutate(); self.step()",
    "self.assortment = 0.5; setattr(self, 'updating', 1)",
    "return f'{self.fitness_cost} {self.subjective_payoffs}'",
]


def decorator(function):
    def wrapper(*arguments):
        return function(*arguments)

    return wrapper


def careful_decorator(function):
    return functools.wraps(function)(decorator(function))


def method(name, body, decorators=(), argument="self"):
    lines = "\n".join(body).replace("self", argument)
    return "\n".join([*decorators, f"def {name}({argument}):", textwrap.indent(lines, "    ")])


def write_class(name, base, members):
    return f"class {name}({base}):\n" + textwrap.indent("\n".join(["pass", *members]), "    ")


def plainly(name, base, spec):
    members = [method(k, v) if isinstance(v, list) else f"{k} = {v}" for k, v in spec.items()]
    return write_class(name, base, members)


@st.composite
def with_idle_code(draw, name, base, spec):
    functions, members, passing_on = [], [], []
    for member, body in spec.items():
        if isinstance(body, str):
            members.append(f"{member} = {body}")
            continue
        if member != "fitness_cost":  # A traits_only class has promised not to read.
            body, place = list(body), draw(st.integers(0, len(body)))
            body[place:place] = draw(st.lists(st.sampled_from(READS[name]), max_size=2))
        helper = draw(st.sampled_from(["none", "method", "function"]))
        if helper == "method":
            members.append(method(f"do_{member}", body))
            body = [f"return self.do_{member}()"]
        elif helper == "function":
            functions.append(method(f"{name}_{member}", body, argument="it"))
            body = [f"return {name}_{member}(self)"]
        decorators = draw(
            st.lists(st.sampled_from(["@decorator", "@careful_decorator"]), max_size=2)
        )
        members.append(method(member, body, decorators))
        if draw(st.booleans()):
            passing_on.append(method(member, [f"return super().{member}()"]))
    for unused in draw(st.sets(st.sampled_from(["describe", "tag", "__repr__"]))):
        members.append(method(unused, draw(st.lists(st.sampled_from(NEVER_RUN), min_size=1))))
    if draw(st.booleans()):
        classes = [write_class("Mixin", "", members), write_class(name, f"Mixin, {base}", [])]
    else:
        classes = [write_class(name, base, members)]
    return "\n".join([*functions, *classes, write_class(name, name, passing_on)])


def outcome(source, setting):
    """The history, or the kind of refusal."""
    names = {**globals(), "__name__": "program", "log": [], "note": type("Note", (), {})}
    exec(source, names)
    usual = {"R": 4.5, "n_agents": 16, "initial_delta": "uniform", "mutation_rate": 0.2, "rng": 1}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            model = names["Model"](agent_type=names["Agent"], **usual, **setting)
            model.run(4)
            model.mutation_sd, model.update_rule = 0.3, model.update_rule
        except ValueError as error:
            return str(error)
    rows = model.datacollector.get_model_vars_dataframe()
    return rows.to_dict(), model.deltas.tolist(), model.payoffs.tolist(), sorted(vars(model))


@settings(max_examples=250)
@given(st.sampled_from(AGENTS), st.sampled_from(MODELS), st.sampled_from(SETTINGS), st.data())
def test_idle_code_changes_nothing(agent, model, setting, data):
    classes = ("Agent", RationalAgent.__name__, agent), ("Model", ReciprocityModel.__name__, model)
    plain = "\n".join(plainly(*each) for each in classes)
    busy = "\n".join(data.draw(with_idle_code(*each)) for each in classes)
    assert outcome(busy, setting) == outcome(plain, setting)


def test_the_plain_programs_include_runs_and_refusals():
    def runs(agent, model, setting):
        source = (
            plainly("Agent", "RationalAgent", agent),
            plainly("Model", "ReciprocityModel", model),
        )
        return not isinstance(outcome("\n".join(source), setting), str)

    assert [runs(agent, {}, {}) for agent in AGENTS] == [True] * 7 + [False, True]
    assert all(runs({}, model, {}) for model in MODELS)
    assert [runs({}, model, SETTINGS[1]) for model in MODELS].count(False) == 2


def test_a_reporter_of_the_cost_leaves_it_charged():
    class Costly(RationalAgent):
        price = Parameter(1.0)

        def fitness_cost(self):
            return self.price

    class Reported(ReciprocityModel):
        def __init__(self, **keywords):
            reporters = {"pay": lambda a: a.payoff, "cost": lambda a: a.fitness_cost()}
            super().__init__(agent_reporters=reporters, **keywords)

    assert Reported(agent_type=Costly, price=3, n_agents=9).payoffs.tolist() == [1] * 9


def test_a_repr_does_not_end_the_promise_of_traits_only():
    class Promising(RationalAgent):
        traits_only = True

        def fitness_cost(self):
            return 1.0

    class Printed(Promising):
        def __repr__(self):
            return "an agent"

    assert ReciprocityModel(agent_type=Printed, n_agents=9, engine="compiled").engine == "compiled"
