"""Where the scripts of `solara[assets]` are installed."""

import sysconfig
from functools import cache
from importlib.metadata import distributions
from pathlib import Path

import solara.server.settings

_PLACE = ("share", "solara", "cdn")
_CHARTS = "echarts@*/dist/echarts.common.min.js"


@cache
def folder() -> Path:
    """Solara looks under `sys.prefix`, which is not where the pip of Debian's Python puts them."""
    installed = (file for each in distributions(name="solara-assets") for file in each.files or [])
    charts = (file for file in installed if file.name == Path(_CHARTS).name)
    recorded = [Path(str(file.locate())).resolve().parents[2] for file in charts]
    expected = Path(solara.server.settings.assets.proxy_cache_dir)
    for each in (*recorded, Path(sysconfig.get_path("data"), *_PLACE), expected):
        if any(each.glob(_CHARTS)):
            return each
    raise ValueError('The lab needs Solara\'s assets. Run: pip install "solara[assets]"')


@cache
def chart_library() -> bytes:
    """The source of ECharts, which comes with Solara's assets."""
    return max(folder().glob(_CHARTS)).read_bytes()
