"""Take the manual's pictures of the lab and the classroom: python -m scripts.screenshots"""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

from tests.classroom.harness import classroom
from tests.server.harness import ROOT, LabPage, lab_server, launch_chromium

IMAGES = ROOT / "docs" / "images"
GAP = 24


def picture(page: Page) -> Image.Image:
    page.wait_for_timeout(1_000)  # The charts draw a moment later.
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def save(image: Image.Image, name: str) -> None:
    image.save(IMAGES / name, optimize=True)
    print(f"Wrote {(IMAGES / name).relative_to(ROOT)}")


def lab_pictures(browser: Browser) -> None:
    with lab_server() as server:
        lab = LabPage(browser.new_page(viewport={"width": 1100, "height": 700}))
        lab.open(server.url, full=False)
        for generation in range(1, 91):
            lab.page.keyboard.press("s")
            lab.wait_for_generation(generation)
        save(picture(lab.page), "lab_first.png")

        lab.page.set_viewport_size({"width": 1366, "height": 900})
        lab.press("Show more")
        lab.page.locator(".rr-pointer").click()
        lab.page.mouse.move(0, 0)
        save(picture(lab.page).crop((0, 0, 1366, 814)), "lab_more.png")
        lab.page.close()


def classroom_picture(browser: Browser, folder: Path) -> None:
    with classroom(folder / "lesson", "--bots", "28", "-R", "4.5") as room:
        projector = browser.new_page(viewport={"width": 1024, "height": 700})
        phone = browser.new_page(viewport={"width": 360, "height": 700})
        projector.goto(room.teacher)
        phone.goto(room.students)
        phone.locator("#wait").wait_for()
        projector.get_by_role("button", name="Choose δ").click()
        phone.get_by_role("slider").fill("13")
        phone.get_by_role("button", name="Choose δ = 0.13").click()
        projector.wait_for_timeout(6_000)  # The bots take a moment to choose.
        projector.locator("#close").click()
        left, right = picture(projector), picture(phone)
    both = Image.new("RGB", (left.width + GAP + right.width, left.height), "gray")
    both.paste(left)
    both.paste(right, (left.width + GAP, 0))
    save(both, "classroom.png")


with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
    chromium = launch_chromium(playwright)
    lab_pictures(chromium)
    classroom_picture(chromium, Path(scratch))
