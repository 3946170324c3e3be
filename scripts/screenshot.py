"""Take the picture of the lab for the README: python scripts/screenshot.py"""

import io
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.server.harness import LAPTOP, ROOT, LabPage, lab_server, launch_chromium

PICTURE = ROOT / "docs" / "images" / "lab.png"
GENERATION = 150  # cooperation is high, and all three personalities are still in view

with lab_server() as server, sync_playwright() as playwright:
    page = launch_chromium(playwright).new_page(viewport=LAPTOP, device_scale_factor=1.4)
    lab = LabPage(page).open(server.url)
    for _ in range(GENERATION):
        page.keyboard.press("s")
    lab.wait_for_generation(GENERATION)
    page.wait_for_timeout(500)  # the charts draw a moment later
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
    PICTURE, optimize=True
)
print(f"Wrote {PICTURE.relative_to(ROOT)}")
