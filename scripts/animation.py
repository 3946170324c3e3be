"""Record the lab for the README: python -m scripts.animation"""

import io
from collections.abc import Iterator

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.server.harness import ROOT, LabPage, lab_server, launch_chromium

ANIMATION = ROOT / "docs" / "images" / "lab.gif"
SCREEN = {"width": 1024, "height": 680}
FRAME_MS, PAUSE_MS = 130, 1_500


def film(lab: LabPage, generations: int, every: int) -> Iterator[Image.Image]:
    for _ in range(generations // every):
        goal = lab.generation + every
        for _ in range(every):
            lab.page.keyboard.press("s")
        lab.wait_for_generation(goal)
        lab.page.wait_for_timeout(200)  # the charts draw a moment later
        yield Image.open(io.BytesIO(lab.page.screenshot())).convert("RGB")


with lab_server() as server, sync_playwright() as playwright:
    lab = LabPage(launch_chromium(playwright).new_page(viewport=SCREEN))
    lab.open(server.url, full=False)
    rise = list(film(lab, 130, every=5))
    lab.set("R", 3.5)
    lab.field("R").blur()
    fall = list(film(lab, 18, every=2))

# With one palette for all frames, each holds only the pixels that changed.
palette = fall[0].quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=1)
first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in rise + fall)
durations = [PAUSE_MS if frame is part[-1] else FRAME_MS for part in (rise, fall) for frame in part]
first.save(ANIMATION, save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)
print(f"Wrote {ANIMATION.relative_to(ROOT)}, {ANIMATION.stat().st_size // 1000} kB")
