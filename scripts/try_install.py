"""Use an installed copy from outside the checkout: python -m scripts.try_install ITS_PYTHON"""

import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.classroom.harness import classroom
from tests.server.harness import LAPTOP, ROOT, LabPage, lab_server, launch_chromium

COMMANDS = {
    "run --generations 9 --out run.csv --plot run.png": ("run.csv", 10),
    "scan --vary R=3:5:3 --generations 9 --record series --workers 2 --quiet --out scan": (
        "scan/runs.csv",
        3,
    ),
}


def main(python: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        where = [python, "-c", "import rational_reciprocity as r; print(r.__file__)"]
        source = Path(subprocess.check_output(where, cwd=folder, text=True).strip())
        assert not source.is_relative_to(ROOT), (
            f"{python} uses the checkout, not an installed copy."
        )

        for command, (table, n_rows) in COMMANDS.items():
            words = [python.with_name("reciprocity"), *command.split()]
            subprocess.run(words, cwd=folder, check=True, stdout=subprocess.DEVNULL)
            assert len(Path(folder, table).read_bytes().splitlines()) == 1 + n_rows
        assert Path(folder, "scan", "plot.png").exists()
        assert not list(source.parent.rglob("*.nbi")), "Compiled code went into the installation."

        with lab_server(python=python, cwd=folder) as server, sync_playwright() as playwright:
            page = launch_chromium(playwright).new_page(viewport=LAPTOP)
            LabPage(page).open(server.url).run_to(20)
            with classroom("lesson", "--bots", "2", python=python, cwd=folder) as room:
                page.goto(room.teacher)
                page.get_by_role("button", name="Choose δ").click()
                page.get_by_role("button", name="Close the round: 2 of 2").click()
                page.get_by_text("This round had").wait_for()
                assert page.request.get(f"{room.students}/teacher/summary.pdf").ok
    print("The installed copy runs, scans, and serves the lab and a class.")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
