"""The lab in real Chromium: beside stock SolaraViz, over a long run, and with a whole class.

`python -m benchmarks.lab` prints one table, and exits with 1 if a target is missed.
"""

import os
import re
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from itertools import chain
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Page, Route, sync_playwright
from solara.server.settings import assets

from rational_reciprocity import ReciprocityModel
from rational_reciprocity.cli import warm_up
from tests.server.harness import (
    LAPTOP,
    ROOT,
    STARTING,
    LabPage,
    Server,
    lab_server,
    launch_chromium,
    solara_server,
)
from tests.server.proxy import Proxy
from tests.server.visitor import Visitor, open_sessions, playing_together

Line = tuple[str, bool]

SECONDS = 6
CLASS_SIZE = 30
USUAL_SPEED, TOP_SPEED = 60, 1e6
_VEGA = r"/cdn/(vega[\w-]*@\d+/.+)"

# A frame counts if the generation on the page differs from that of the browser's last paint.
_COUNT_FRAMES = """([seconds, stock]) => new Promise((resolve, reject) => {
  setTimeout(reject, 60000, new Error("The page does not advance."));
  const sidebar = document.querySelector(".v-navigation-drawer");
  const read = stock
    ? () => Number(sidebar.textContent.match(/(?:Step|Time): (\\d+)/)[1])
    : () => Number(document.querySelector(".rr-canvas canvas").dataset.generation);
  const seen = [];
  let last = read();
  requestAnimationFrame(function onPaint() {
    const [now, generation] = [performance.now() / 1000, read()];
    if (generation > last) seen.push([now, (last = generation)]);
    if (seen.length < 2 || now - seen[0][0] < seconds) return requestAnimationFrame(onPaint);
    const elapsed = seen.at(-1)[0] - seen[0][0];
    resolve([(seen.length - 1) / elapsed, (last - seen[0][1]) / elapsed]);
  });
})"""

# Milliseconds from the click until the page has changed for the last time, and the frames since.
_TIME_PAUSE = """(clickedAt) => new Promise((resolve) => {
  const button = document.querySelector(".rr-transport .rr-primary");
  const canvas = document.querySelector(".rr-canvas canvas");
  const read = () => button.textContent + canvas.dataset.generation;
  const generations = new Set([canvas.dataset.generation]);
  let [last, changedAt] = [read(), Date.now()];
  button.click();
  requestAnimationFrame(function onPaint() {
    generations.add(canvas.dataset.generation);
    if (read() !== last) [last, changedAt] = [read(), Date.now()];
    if (Date.now() - changedAt < 700) requestAnimationFrame(onPaint);
    else resolve([changedAt - clickedAt, generations.size - 1]);
  });
})"""


def row(
    what: str, value: float, unit: str = "", least: float | None = None, most: float | None = None
) -> Line:
    """A line of the table, and whether it meets its target."""
    met = (least is None or value >= least) and (most is None or value <= most)
    target = f"≥ {least:,}" if least is not None else f"≤ {most:,}" if most is not None else ""
    verdict = target and f"{target}{unit}: {'met' if met else '**missed**'}"
    shown = f"{value:,.0f}" if abs(value) >= 10 else f"{round(value, 2):g}"
    return f"| {what} | {shown}{unit} | {verdict} |", met


def rates(page: Page, stock: bool = False) -> list[float]:
    """Painted frames and generations a second."""
    return page.evaluate(_COUNT_FRAMES, [SECONDS * (2 if stock else 1), stock])


def worst_pause(lab: LabPage) -> tuple[float, ...]:
    """Of five: the longest in milliseconds, and the most frames that still came."""
    pauses = []
    for _ in range(5):
        pauses.append(lab.page.evaluate(_TIME_PAUSE, time.time() * 1000))
        lab.press("Play")
        lab.page.wait_for_timeout(500)
    return tuple(map(max, zip(*pauses, strict=True)))


def slowest_change(lab: LabPage) -> float:
    """Milliseconds from entering a new R until the payoff matrix shows it."""
    delays = []
    for reward in (4.2, 4.3, 4.4, 4.5, 4.6):
        lab.field("R").fill(str(reward))
        started = time.perf_counter()
        lab.field("R").press("Enter")
        shown = "text => document.querySelector('.rr-game table').textContent.includes(text)"
        lab.page.wait_for_function(shown, arg=f"= {reward}")
        delays.append(1000 * (time.perf_counter() - started))
    return max(delays)


def megabytes(server: Server) -> float:
    return psutil.Process(server.process.pid).memory_info().rss / 1e6


def to_local_vega(route: Route) -> None:
    """Altair's page asks for `vega@5`, and Solara's assets hold that as `vega@5.21.0`."""
    wanted = re.search(_VEGA, route.request.url)[1]
    found = next(Path(assets.proxy_cache_dir).glob(wanted.replace("/", ".*/", 1)))
    route.fulfill(path=found)


def stock_rates(browser: Browser, backend: str) -> list[float]:
    with solara_server(ROOT / "benchmarks" / "lab_stock.py", BACKEND=backend) as server:
        page = browser.new_page(viewport=LAPTOP)
        page.route(re.compile(_VEGA), to_local_vega)
        page.goto(server.url)
        page.get_by_role("button", name="▶").click(timeout=120_000)
        measured = rates(page, stock=True)
        page.close()
    return measured


def playing(browser: Browser, server: Server, top_speed: bool = False) -> LabPage:
    window = browser.new_context(viewport=LAPTOP)  # outlives the tab, whose goodbye it must send
    lab = LabPage(window.new_page()).open(server.url)
    if top_speed:
        lab.top_speed()
    lab.press("Play")
    return lab


def one_visitor(browser: Browser, server: Server) -> Iterator[Line]:
    stock = 0  # it takes one generation for each frame
    for backend in ("Matplotlib", "Altair"):
        speed = max(stock_rates(browser, backend.lower()))
        yield row(f"Stock SolaraViz on `pd_grid`, {backend}: frames and generations", speed, "/s")
        stock = max(stock, speed)

    lab = playing(browser, server)
    started = time.perf_counter()
    lab.page.wait_for_function("document.querySelector('.rr-cooperation').textContent > 0.75")
    yield row(
        "From Play until cooperation passes 0.75", time.perf_counter() - started, " s", most=10
    )
    frames, _ = rates(lab.page)
    yield row("Usual speed: frames", frames, "/s", least=25)
    yield row("Usual speed: frames against stock", frames / stock, "×", least=15)
    yield row("Usual speed: pause", worst_pause(lab)[0], " ms", most=200)

    lab.page.context.new_cdp_session(lab.page).send("Emulation.setCPUThrottlingRate", {"rate": 6})
    frames, generations = rates(lab.page)
    yield row("Browser slowed 6×: frames", frames, "/s")
    yield row("Browser slowed 6×: generations", generations, "/s")
    yield row("Browser slowed 6×: frames that follow a pause", worst_pause(lab)[1], most=1)
    lab.page.close(run_before_unload=True)

    lab = playing(browser, server, top_speed=True)
    frames, speed = rates(lab.page)
    yield row("Top speed: frames", frames, "/s", least=25)
    yield row("Top speed: generations", speed, "/s")
    yield row("Top speed: generations against stock", speed / stock, "×", least=1_000)
    yield row("Top speed: pause", worst_pause(lab)[0], " ms", most=200)
    lab.page.close(run_before_unload=True)


def long_run(browser: Browser, server: Server) -> Iterator[Line]:
    lab, readings = playing(browser, server), []
    speed = lab.page.get_by_role("slider", name="Speed")
    usual, tools = speed.input_value(), lab.page.context.new_cdp_session(lab.page)
    for generation in (10_000, 100_000):
        lab.top_speed()
        lab.wait_for_generation(generation)
        speed.fill(usual)
        frames, _ = rates(lab.page)
        tools.send("HeapProfiler.collectGarbage")
        heap = tools.send("Runtime.getHeapUsage")["usedSize"] / 1e6
        readings.append((frames, megabytes(server), heap))
    lab.page.close(run_before_unload=True)
    (early, late), memory, heap = zip(*readings, strict=True)
    span = "Generation 100,000 against 10,000"
    yield row(f"{span}: frames", late / early, "×", least=0.9)
    yield row(f"{span}: growth of the server's memory", memory[1] - memory[0], " MB", most=5)
    yield row(f"{span}: growth of the page's memory", heap[1] - heap[0], " MB", most=5)


def bare_class() -> float:
    """The percentage of a core that a class's generations take, with no lab around them."""
    models = [ReciprocityModel(rng=1, collect_every=0) for _ in range(CLASS_SIZE)]
    models[0].step()
    started = time.process_time()
    for _ in range(SECONDS * USUAL_SPEED // 4):
        for model in models:
            for _ in range(4):  # a frame's worth
                model.step()
    return 100 * (time.process_time() - started) / SECONDS


def scripted_class(server: Server, speed: float, crowd: str) -> Iterator[Line]:
    """Without Chromium, which would take one of the cores that a real class has on its desks."""
    visitors = [Visitor(server.url) for _ in range(CLASS_SIZE)]
    serving, scripts = psutil.Process(server.process.pid), psutil.Process()
    with playing_together(visitors, speed) as films:
        serving.cpu_percent(), scripts.cpu_percent()
        time.sleep(2 * SECONDS)
        loads = serving.cpu_percent(), scripts.cpu_percent()
    for visitor in visitors:
        visitor.leave()
    usual = speed == USUAL_SPEED
    frames, generations, traffic, _ = zip(*films, strict=True)
    yield row(f"{crowd}: frames of the slowest", min(frames), "/s", least=15 if usual else None)
    # A visitor is one frame behind as the time ends, so the full 60 measure a little less.
    least = USUAL_SPEED - 1 if usual else 10
    yield row(f"{crowd}: generations of the slowest", min(generations), "/s", least=least)
    yield row(f"{crowd}: replies in all", sum(traffic) * 8e-6, " Mbit/s")
    yield row(f"{crowd}: the server's use of a core", loads[0], "%")
    yield row(f"{crowd}: the scripts' use of a core", loads[1], "%", most=50)


def whole_class(browser: Browser, server: Server) -> Iterator[Line]:
    yield row(f"{CLASS_SIZE} models at usual speed, with no lab: use of a core", bare_class(), "%")
    idle, memory = megabytes(server), []
    for name, speed in [("usual", USUAL_SPEED), ("top", TOP_SPEED)]:
        crowd = f"{CLASS_SIZE} visitors at {name} speed"
        yield from scripted_class(server, speed, crowd)
        others = [Visitor(server.url) for _ in range(CLASS_SIZE - 1)]
        lab = playing(browser, server, speed == TOP_SPEED)
        with playing_together(others, speed):
            frames, generations = rates(lab.page)
            (pause, _), change = worst_pause(lab), slowest_change(lab)
        memory.append(megabytes(server))
        yield row(f"{crowd}, one in Chromium: its frames", frames, "/s")
        yield row(f"{crowd}, one in Chromium: its generations", generations, "/s", least=10)
        yield row(f"{crowd}, one in Chromium: pause", pause, " ms", most=1_000)
        yield row(f"{crowd}, one in Chromium: a change of R", change, " ms", most=1_000)
        for visitor in others:
            visitor.leave()
        lab.page.close(run_before_unload=True)  # while it plays
        time.sleep(3)
    yield row("Server memory before the first class", idle, " MB")
    yield row("Server memory with the first class", memory[0], " MB")
    more = 100 * (memory[1] - memory[0]) / (memory[0] - idle)
    yield row("Further memory for the next class, against the first", more, "%", most=50)
    load = psutil.Process(server.process.pid).cpu_percent(interval=2)
    yield row("After all tabs have closed: the server's use of a core", load, "%", most=5)
    yield row("After all tabs have closed: sessions left", open_sessions(server), most=0)


def longest_wait(server: Server, disturb: Callable[[], object]) -> float:
    """The most milliseconds for which a playing visitor waits for a frame meanwhile."""
    visitor = Visitor(server.url)
    with playing_together([visitor], USUAL_SPEED) as films:
        disturb()
    visitor.leave()
    return 1000 * films[0].longest_wait


def neighbours(browser: Browser, server: Server) -> Iterator[Line]:
    other = Visitor(server.url)

    def replay() -> None:
        reply = other.ask("open", "?v=2&seed=1&run.generation=20000")
        while "replay" in reply:
            reply = other.ask("replay")
        assert other.generation == 20_000

    def build_network() -> None:
        reply = other.ask("open", "?v=1&structure=small_world&n_agents=10000")
        assert reply["geometry"]["count"] == 10_000

    wait = "Longest wait for a frame while"
    yield row(f"{wait} another replays a link", longest_wait(server, replay), " ms", most=200)
    waited = longest_wait(server, build_network)
    yield row(f"{wait} another builds a network of 10,000", waited, " ms", most=500)
    leaving = [other, *(Visitor(server.url) for _ in range(99))]

    def leave_at_once() -> None:
        with ThreadPoolExecutor(len(leaving)) as pool:
            list(pool.map(Visitor.leave, leaving))
        time.sleep(3)  # their models are freed a little later

    yield row(f"{wait} 100 tabs close", longest_wait(server, leave_at_once), " ms", most=1_000)


def short_drop(browser: Browser, server: Server) -> Iterator[Line]:
    delays = []
    with Proxy(server.url) as proxy:
        lab = playing(browser, server._replace(url=proxy.url))
        for _ in range(5):
            lab.wait_for_generation(lab.generation + 60)
            proxy.drop(0.5)
            started = time.perf_counter()
            lab.wait_for_generation(lab.generation + 1)
            delays.append(time.perf_counter() - started)
        lab.page.close(run_before_unload=True)
        time.sleep(1)  # its goodbye needs the proxy
    yield row("From the end of a half-second drop until play resumes", max(delays), " s", most=2)


def ctrl_c(browser: Browser, server: Server) -> Iterator[Line]:
    visitors = [Visitor(server.url) for _ in range(200)]
    started = time.perf_counter()
    server.process.send_signal(signal.SIGINT)
    server.process.wait()
    yield row("Ctrl-C with 200 tabs", time.perf_counter() - started, " s", most=5)
    for visitor in visitors:
        visitor.socket.close()


def first_start(browser: Browser) -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as cache:
        lab, started = LabPage(browser.new_page(viewport=LAPTOP)), time.perf_counter()

        def reached(what: str, **target: float) -> Line:
            return row(f"First start, until {what}", time.perf_counter() - started, " s", **target)

        with lab_server(ready=STARTING, NUMBA_CACHE_DIR=cache) as server:
            lab.page.goto(server.url)
            yield reached("a page shows", most=5)
            lab.picture.wait_for()
            yield reached("the population shows")
            lab.run_to(1)
            yield reached("it plays")
            lab.page.close()


def main() -> int:
    all_met = True
    warm_up.compile_for_the_lab()  # or the server would, during the measurements
    with sync_playwright() as playwright, lab_server() as server:
        browser = launch_chromium(playwright)
        print(f"Chromium {browser.version}, Mesa {version('mesa')}; {os.cpu_count()} cores\n")
        print("| what | measured | target |\n|---|--:|---|")
        parts = one_visitor, long_run, whole_class, neighbours, short_drop, ctrl_c
        for line, met in chain(first_start(browser), *(part(browser, server) for part in parts)):
            print(line, flush=True)
            all_met &= met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
