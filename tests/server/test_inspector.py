"""The card that tells of one agent."""

import pytest
from playwright.sync_api import expect


@pytest.mark.browser
@pytest.mark.parametrize("focus", [".rr-pointer", '.rr-control [name="R"]', ".rr-picked button"])
def test_escape_closes_the_inspector_wherever_the_focus_is(lab, focus):
    lab.page.locator(".rr-pointer").click(position={"x": 9, "y": 9})
    expect(lab.page.locator(".rr-picked")).to_be_visible()
    lab.page.locator(focus).first.press("Escape")
    expect(lab.page.locator(".rr-picked")).to_be_hidden()
    expect(lab.page.locator(".rr :focus")).to_have_count(1)
