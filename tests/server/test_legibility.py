"""Fields hold their values, and legends their entries, in every view and on every screen."""

import pytest
from playwright.sync_api import expect

from rational_reciprocity.parameters import PARAMETERS

from .harness import lab_server

pytestmark = [pytest.mark.browser, pytest.mark.slow]

CLASSES = ("CautiousReciprocator", "InequityAverseConditionalHelper", "WarmGlowAltruist")
SCREENS = [(1280, 720), (1024, 768), (1920, 1080), (360, 640)]
VIEWS = {
    "full": {"full": True, "presenting": False},
    "calm": {"full": False, "presenting": False},
    "presenter": {"full": False, "presenting": True},
}
SHOW = "view => void Object.assign(document.querySelector('.rr').__vue__, view)"

# Measures every stop of the named sliders, and puts the widest into the field.
CUT_STOPS = """async (names) => {
  const lab = document.querySelector(".rr").__vue__;
  const ruler = document.createElement("canvas").getContext("2d");
  const cut = [];
  for (const { name, stops } of lab.usableControls.filter(({ name }) => names.includes(name))) {
    lab.feature({ control: name });
    await lab.$nextTick();
    for (const folded of document.querySelectorAll(".rr details")) folded.open = true;
    const field = document.querySelector(`.rr-control [name="${name}"]`);
    const style = getComputedStyle(field);
    ruler.font = `${style.fontSize} ${style.fontFamily}`;
    const widthOf = (stop) => ruler.measureText(String(stop)).width;
    const widest = stops.reduce((a, b) => (widthOf(b) > widthOf(a) ? b : a));
    field.value = widest;
    const box = field.getBoundingClientRect();
    const edges = 2 * (parseFloat(style.paddingLeft) + parseFloat(style.borderLeftWidth));
    const card = field.closest(".rr-card").getBoundingClientRect();
    const fits = widthOf(widest) <= box.width - edges + 0.5 && box.right <= card.right;
    if (!fits) cut.push(`${name} = ${widest}`);
  }
  return cut;
}"""
SLIDERS = """() => document.querySelector(".rr").__vue__.usableControls
  .filter(({ stops }) => stops).map(({ name, stops }) => [name, String(stops)])"""
SMALL_TEXTS = """() => [...document.querySelectorAll(".rr *")]
  .filter((e) => e.checkVisibility() && [...e.childNodes].some((node) => node.data?.trim()))
  .filter((e) => !e.closest("sub, sup, svg") && parseFloat(getComputedStyle(e).fontSize) < 11)
  .map((e) => e.textContent.trim())"""
# The entries that are cut short, or reach beyond their legend or their card.
CUT_ENTRIES = """() => [...document.querySelectorAll(".rr-key li, .rr-shares .rr-series > span")]
  .filter((entry) => {
    const { right, bottom } = entry.getBoundingClientRect();
    const frames = [entry.parentElement, entry.closest(".rr-card")];
    const boxes = frames.map((frame) => frame.getBoundingClientRect());
    const isShortened = [...entry.children].some((e) => e.scrollWidth > e.clientWidth + 1);
    return isShortened || boxes.some((box) => right > box.right + 1 || bottom > box.bottom + 1);
  })
  .map((entry) => entry.textContent.trim())"""


@pytest.fixture(scope="module")
def server():
    mix = " + ".join(f"tests/server/long_names.py:{name}" for name in CLASSES)
    with lab_server("--agent-type", mix, "--n-agents", "100") as running:
        yield running


def each_look(lab):
    """Show each view on each screen, and give their names."""
    for width, height in SCREENS:
        lab.page.set_viewport_size({"width": width, "height": height})
        for name, view in VIEWS.items():
            lab.page.evaluate(SHOW, view)
            yield f"{name} at {width}"


def test_every_stop_of_every_slider_fits_its_field(lab):
    changes = [
        ("structure", "small_world"),
        ("structure", "well_mixed"),
        ("agent_type", "rational"),
    ]
    changes += [("game", game) for game in PARAMETERS["game"].choices]
    measured = set()
    for name, value in changes:
        lab.page.evaluate(SHOW, VIEWS["full"])
        lab.set(name, value)
        sliders = set(map(tuple, lab.page.evaluate(SLIDERS))) - measured
        measured |= sliders
        for look in each_look(lab) if sliders else ():
            assert lab.page.evaluate(CUT_STOPS, list(dict(sliders))) == [], look
    assert {"mutation_rate", "degree", "third", "synergy", "group_size"} <= dict(measured).keys()


def test_legends_keep_every_entry_and_no_text_is_under_11_pixels(lab):
    for name in CLASSES:
        expect(lab.page.locator(".rr-shares")).to_contain_text(name)
    for query in ("", "?v=2&agent_type=rational&n_agents=400&mutation_rate=0.3&run.generation=9"):
        lab.page.evaluate("query => document.querySelector('.rr').__vue__.open(query)", query)
        for look in each_look(lab):
            for foot in ("earnings", "density"):
                lab.page.evaluate(SHOW, {"foot": foot, "featured": {"chart": "shares"}})
                lab.settle()
                assert lab.page.evaluate(CUT_ENTRIES) == [], look
                assert lab.page.evaluate(SMALL_TEXTS) == [], look
