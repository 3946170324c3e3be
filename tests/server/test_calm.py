"""The first screen: how little it holds, what opens the rest, and its words."""

import pytest
from playwright.sync_api import expect

from .harness import PHONE
from .test_screens import faults

pytestmark = pytest.mark.browser

CONTROLS = ".rr :is(button, input, select, summary, a, [role=slider], .rr-pointer):visible"


@pytest.fixture
def calm(new_tab, server):
    return lambda query="", **options: new_tab(**options).open(server.url + query, full=False)


def test_a_new_visitor_meets_few_controls_and_one_chart(calm):
    lab = calm()
    assert lab.page.locator(CONTROLS).count() <= 25
    expect(lab.page.locator(".rr-chart")).to_have_count(1)
    for part in (".rr-canvas", ".rr-chart", ".rr-transport", ".rr-few"):
        expect(lab.page.locator(part)).to_be_in_viewport(ratio=1)
    assert faults(lab) == []
    lab.press("Why it works")
    expect(lab.page.locator(".rr-primer")).to_be_in_viewport()


def test_the_lab_remembers_who_wants_the_rest(calm, server):
    lab = calm()
    for button, count in (("Show more", 1), ("Show less", 0)):
        lab.press(button)
        lab.page.evaluate("sessionStorage.clear()")  # as in another tab
        expect(lab.open(server.url, full=False).field("beta")).to_have_count(count)


@pytest.mark.parametrize(
    ("query", "shown", "hidden"),
    [
        ("R=4.5&seed=3", "R", "beta"),
        ("beta=2", "beta", "recognition"),
        ("recognition=0.5", "recognition", "n_agents"),
        ("agent_type=bounded", "agent_type", "beta"),
    ],
)
def test_a_link_opens_what_it_needs(calm, query, shown, hidden):
    lab = calm(f"/?v=2&{query}")
    expect(lab.field(shown)).to_be_visible()
    expect(lab.field(hidden)).to_be_hidden()


def test_a_scenario_opens_what_its_story_speaks_of(calm):
    lab = calm()
    lab.press("Cycles")
    expect(lab.page.locator(".rr-shares-chart")).to_be_in_viewport(ratio=1)
    lab.press("Show more")
    lab.press("Spatial chaos")
    expect(lab.field("updating")).to_be_visible()


def test_bounded_agents_after_snowdrift_have_their_table(lab):
    lab.press("Snowdrift")
    expect(lab.page.locator(".rr-density canvas")).to_be_visible()
    lab.press("Bounded agents")
    expect(lab.page.locator(".rr-earnings tbody tr")).to_have_count(2)


@pytest.mark.parametrize("way", ["hover", "focus", "tap"])
def test_each_term_explains_itself(new_tab, server, way):
    lab = new_tab(has_touch=way == "tap").open(server.url)
    lab.page.keyboard.press("Tab")
    text = {"δ (delta)": "Mean δ", "replicator dynamics": "Replicator prediction"}
    fields = {"β (beta)": "beta", "ν (nu)": "mutation_rate", "A lattice is": "structure"}
    fields |= {"Bounded agents inherit": "agent_type", "The seed picks": "seed"}
    terms = {
        meaning: lab.page.locator(".rr-charts").get_by_text(words).locator(".rr-term")
        for meaning, words in text.items()
    }
    for meaning, name in fields.items():
        label = lab.page.locator(".rr-control", has=lab.page.locator(f"[name={name}]"))
        terms[meaning] = lab.field(name) if way == "focus" else label.locator("label")
    for meaning, term in terms.items():
        getattr(term, way)()
        tip = lab.page.get_by_role("tooltip")
        expect(tip).to_contain_text(meaning)
        expect(tip).to_be_in_viewport(ratio=1)
        lab.page.keyboard.press("Escape")
        expect(tip).to_be_hidden()


@pytest.mark.parametrize("full", [False, True])
def test_on_a_phone_the_chart_stands_under_the_population(new_tab, server, full):
    lab = new_tab(viewport=PHONE, is_mobile=True, has_touch=True).open(server.url, full)
    above, below = (lab.page.locator(p).bounding_box() for p in (".rr-population", ".rr-charts"))
    assert 0 < below["y"] - above["y"] - above["height"] < 20


def test_paint_offers_the_personalities_by_name(lab):
    lab.press("Paint")
    menu, legend = lab.page.get_by_label("Personality to paint"), lab.page.locator(".rr-key li")
    names = ["Unconditional defector", "Conditional cooperator", "Unconditional cooperator"]
    expect(menu.locator("option")).to_have_text(names)
    for name in names[::-1]:
        menu.select_option(label=name)
        lab.picture.click(force=True)
        painted = "100%" if "defector" in name else "2%"
        expect(legend.filter(has=lab.page.get_by_text(name, exact=True))).to_contain_text(painted)
