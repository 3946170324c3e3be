"""The Share menu, in browsers that guard their clipboard."""

import re

import numpy as np
import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect

from rational_reciprocity import palette

from .test_page import download
from .test_recipe_page import CLIPBOARD, START, opened

pytestmark = pytest.mark.browser

AS_ON_PLAIN_HTTP = """
window.realClipboard = navigator.clipboard;
Object.defineProperty(navigator, "clipboard", { value: undefined });
"""
AS_IN_WEBKIT = """
window.realClipboard = navigator.clipboard;
const writeText = (text) =>
  window.event?.type === "click" ? realClipboard.writeText(text) : Promise.reject();
Object.defineProperty(navigator, "clipboard", { value: { writeText } });
"""


@pytest.mark.parametrize("guard", [AS_ON_PLAIN_HTTP, AS_IN_WEBKIT], ids=["http", "webkit"])
def test_the_copy_buttons_copy(new_tab, server, guard):
    lab = opened(new_tab, server.url + START, **CLIPBOARD)
    lab.page.evaluate(guard)
    lab.press("Share")
    lab.settle()
    for button, part in (("Copy link", "&run.generation=80"), ("Copy as Python", "model.run(80)")):
        lab.press(button)
        expect(lab.page.get_by_role("button", name=button)).to_have_count(0)
        assert part in lab.page.evaluate("realClipboard.readText()")


def test_what_cannot_be_copied_shows_selected_and_the_next_click_counts(lab):
    lab.page.evaluate(AS_ON_PLAIN_HTTP + "void (document.execCommand = () => false)")
    step = lab.page.get_by_role("button", name="Step").bounding_box()
    lab.share("Copy as Python")
    box = lab.page.get_by_label("Please copy it from here")
    expect(box).to_be_focused()
    expect(box).to_have_value(re.compile(r"ReciprocityModel\(rng=1\)"))
    lab.page.mouse.click(step["x"] + 10, step["y"] + 10, delay=100)
    expect(lab.picture).to_have_attribute("data-generation", "1")
    expect(box).to_be_hidden()


def test_the_saved_picture_has_its_legend(lab):
    def colours_below():
        below = np.array(Image.open(download(lab, "PNG")).convert("RGB"))[1000:]
        return set(map(tuple, below.reshape(-1, 3).tolist()))

    assert set(map(ImageColor.getrgb, palette.PERSONALITY_COLOURS.values())) < colours_below()
    lab.press("δ")
    lab.settle()
    assert {(68, 1, 84), (253, 231, 37)} < colours_below()  # the ends of viridis
