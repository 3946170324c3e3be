"""Check that no system has to build anything to install us: python -m scripts.wheels

It only resolves, for systems that it cannot run on.
"""

import itertools
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
SYSTEMS = {
    "Windows x64": "x86_64-pc-windows-msvc",
    "Apple silicon": "aarch64-apple-darwin",
    "Intel Mac": "x86_64-apple-darwin",
    "Linux x64": "x86_64-unknown-linux-gnu",
}
UNSUPPORTED = {("3.14", "Intel Mac")}  # Numba's last wheels for it are older than that Python
ROUTES = ("requirements.txt", "pyproject.toml --extra notebooks --extra cluster")


def resolves(route: str, python: str, system: str) -> bool:
    command = [sys.executable, "-m", "uv", "pip", "compile", *route.split(), "--only-binary=:all:"]
    target = ["--python-version", python, "--python-platform", SYSTEMS[system]]
    done = subprocess.run([*command, *target, "--quiet"], cwd=ROOT, stdout=subprocess.DEVNULL)
    return done.returncode == 0


def main() -> None:
    for python, system in itertools.product(PYTHONS, SYSTEMS):
        if (python, system) not in UNSUPPORTED:
            for route in ROUTES:
                if not resolves(route, python, system):
                    sys.exit(f"{route} needs more than wheels on {system} with Python {python}.")
            print(f"Python {python}, {system}: wheels are enough.", flush=True)


if __name__ == "__main__":
    main()
