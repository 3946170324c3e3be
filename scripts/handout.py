"""Pack the exercises for students, without the solutions: python -m scripts.handout"""

from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

ROOT = Path(__file__).parents[1]
HANDOUT = ROOT / "docs" / "exercises.zip"
PATTERNS = ["README.md", "[0-9]_*.ipynb", "selfcheck.py", "contest*.py", "entry_template.py"]
PATTERNS += ["entries/*.py"]


def contents() -> dict[str, bytes]:
    """Only named files go in, since working an exercise leaves answers in its folder."""
    files = [file for pattern in PATTERNS for file in sorted((ROOT / "exercises").glob(pattern))]
    return {file.relative_to(ROOT).as_posix(): file.read_text("utf-8").encode() for file in files}


if __name__ == "__main__":
    with ZipFile(HANDOUT, "w") as archive:
        for name, content in contents().items():
            member = ZipInfo(name)  # Its date is fixed, so the same files give the same zip.
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, ZIP_DEFLATED)
    print(f"Wrote {HANDOUT.relative_to(ROOT)}")
