"""What a teacher and students do in a browser."""

from axe_playwright_python.sync_playwright import Axe

PHONE = {"width": 360, "height": 560}
PROJECTOR = {"width": 800, "height": 600}


def check_screen(*pages):
    for page in pages:
        found = Axe().run(page).response["violations"]
        assert [(each["id"], node["html"]) for each in found for node in each["nodes"]] == []
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        if page.locator(".projector").count():
            assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")


def press(page, name):
    page.get_by_role("button", name=name).click()


def choose_delta(phone, delta):
    phone.get_by_role("slider").fill(str(round(100 * delta)))
    press(phone, f"Choose δ = {delta:.2f}")
