"""Finds the JavaScript libraries that `solara[assets]` installs, so that no page needs a CDN."""

import sysconfig
from functools import cache
from importlib.metadata import distributions
from pathlib import Path

import solara.server.settings

_CHARTS_PATTERN = "echarts@*/dist/echarts.common.min.js"


@cache
def folder() -> Path:
    """The folder of the libraries, which is recognised by the ECharts file in it.

    Solara looks only under `sys.prefix`, but the pip of Debian's Python installs them elsewhere.
    """
    candidates = []
    for distribution in distributions(name="solara-assets"):
        for file in distribution.files or []:
            if file.name == Path(_CHARTS_PATTERN).name:
                charts_file = Path(str(file.locate())).resolve()
                candidates.append(charts_file.parents[2])  # the folder above echarts@*/dist/
    candidates.append(Path(sysconfig.get_path("data"), "share", "solara", "cdn"))
    candidates.append(Path(solara.server.settings.assets.proxy_cache_dir))
    for candidate in candidates:
        if any(candidate.glob(_CHARTS_PATTERN)):
            return candidate
    raise ValueError('The lab needs Solara\'s assets. Run: pip install "solara[assets]"')


@cache
def chart_library() -> bytes:
    """The source of ECharts, which comes with Solara's assets."""
    return max(folder().glob(_CHARTS_PATTERN)).read_bytes()
