"""The manual's snippets run, its links lead somewhere, and its reference is current."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import rational_reciprocity
from rational_reciprocity import theory
from rational_reciprocity.cli import build_parser
from scripts.reference import PAGE, with_current_table

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def blocks(page, language):
    pattern = rf"(?<!<!-- not run -->\n)^```{language}\n(.*?)^```"
    return re.findall(pattern, page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [
        shlex.split(line, comments=True)[1:] for line in lines if line.startswith("reciprocity ")
    ]


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture
def python(tmp_path):
    """Runs Python in a scratch folder that holds the examples."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, capture_output=True, encoding="utf-8",
            env=os.environ | {"MPLBACKEND": "agg", "PYTHONUTF8": "1"},
        )  # fmt: skip
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.stem)
def test_python_snippets_run_and_print_what_they_say(page, python, tmp_path):
    source = "\n".join(blocks(page, "python"))
    (tmp_path / "snippets.py").write_text(source, "utf-8")
    printed = python("snippets.py").splitlines()
    for promised in re.findall(r"(?m)# prints: (.*)", source):
        assert promised in printed


@pytest.mark.slow
@pytest.mark.parametrize("name", ["README.md", "docs/tutorial.md", "docs/how-to.md"])
def test_a_newcomers_commands_work(name, python):
    finite = [
        words for words in commands(ROOT / name) if words[0] in ("run", "repeat", "game", "scan")
    ]
    assert finite
    for words in finite:
        python("-m", "rational_reciprocity", *words)


def test_every_command_in_the_manual_is_understood():
    for page in PAGES:
        for words in commands(page):
            if "--help" not in words:
                args = build_parser().parse_args(words)
                if not any(".py:" in word for word in words):  # else a class has flags of its own
                    assert args.own_flags(()) == {}


@each_page
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        file, _, anchor = target.partition("#")
        path = page.parent / file if file else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), target


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []


@each_page
def test_a_page_needs_no_sphinx_to_be_read(page):
    assert not re.findall(r"(?m)^(?:```|:::)\{.*|\{\w+\}`", page.read_text("utf-8"))


def test_the_changelog_and_the_citation_are_of_this_version():
    version = rational_reciprocity.__version__
    assert (
        re.findall(r"(?m)^## (\d.*)", (ROOT / "docs/changelog.md").read_text("utf-8"))[0] == version
    )
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_reference_is_current():
    page = PAGE.read_text("utf-8")
    assert page == with_current_table(page), "Run: python -m scripts.reference"
    for module in ("", ".theory", ".plots", ".server"):
        names = import_module(f"rational_reciprocity{module}").__all__
        assert [name for name in names if f"`{name}`" not in page] == []
    api = (ROOT / "docs" / "api.rst").read_text("utf-8")
    assert set(rational_reciprocity.__all__) <= {*re.findall(r":: (\w+)", api), *theory.__all__}
