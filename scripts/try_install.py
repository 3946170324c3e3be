"""Use an installed copy from outside the checkout: python -m scripts.try_install ITS_PYTHON"""

import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.server.harness import LAPTOP, ROOT, LabPage, lab_server, launch_chromium


def main(python: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        where = [python, "-c", "import rational_reciprocity as r; print(r.__file__)"]
        source = Path(subprocess.check_output(where, cwd=folder, text=True).strip())
        assert not source.is_relative_to(ROOT), (
            f"{python} uses the checkout, not an installed copy."
        )

        command = [python.with_name("reciprocity"), "run", "--generations", "9", "--out", "run.csv"]
        subprocess.run(command, cwd=folder, check=True)
        assert len(Path(folder, "run.csv").read_text().splitlines()) == 11
        assert not list(source.parent.rglob("*.nbi")), "Compiled code went into the installation."

        with lab_server(python=python, cwd=folder) as server, sync_playwright() as playwright:
            page = launch_chromium(playwright).new_page(viewport=LAPTOP)
            LabPage(page).open(server.url).run_to(20)
    print("The installed copy runs and serves.")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
