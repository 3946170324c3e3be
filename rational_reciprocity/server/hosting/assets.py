"""Where the scripts of `solara[assets]` are installed."""

import sysconfig
from functools import cache
from importlib.metadata import PackageNotFoundError, files
from pathlib import Path

import solara.server.settings

_PLACE = ("share", "solara", "cdn")
CHARTS = "echarts@*/dist/echarts.common.min.js"


@cache
def folder() -> Path:
    """Solara looks under `sys.prefix`, which is not where the pip of Debian's Python puts them."""
    expected = Path(solara.server.settings.assets.proxy_cache_dir)
    for each in (*_recorded(), Path(sysconfig.get_path("data"), *_PLACE), expected):
        if any(each.glob(CHARTS)):
            return each
    raise ValueError('The lab needs Solara\'s assets. Run: pip install "solara[assets]"')


def _recorded() -> list[Path]:
    """The folder by the installer's own list of files, if it kept one."""
    try:
        installed = files("solara-assets") or []
    except PackageNotFoundError:
        return []
    charts = (file for file in installed if file.name == Path(CHARTS).name)
    return [Path(str(file.locate())).resolve().parents[2] for file in charts]
