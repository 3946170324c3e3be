"""Builds the HTML of the classroom's two pages from the files in `pages/`."""

import re
from pathlib import Path

PAGES = Path(__file__).parent / "pages"
_SCRIPT = re.compile(r'<script src="/pages/(.+?)"></script>')
_STYLESHEET = re.compile(r'<link rel="stylesheet" href="/pages/(.+?)">')


def build_page(name: str, prefix: str, lesson_key: str) -> str:
    """The page with its scripts and styles in it.

    A phone then needs one request, and never mixes it with cached files of another release.
    """
    page = _read(name).format(prefix=prefix, lesson=lesson_key)
    page = _STYLESHEET.sub(lambda link: f"<style>\n{_read(link[1])}</style>", page)
    return _SCRIPT.sub(lambda script: f"<script>\n{_read(script[1])}</script>", page)


def _read(name: str) -> str:
    return (PAGES / name).read_text("utf-8")
