"""The lab as a Solara app: `solara run rational_reciprocity.server.app`."""

import logging
from collections.abc import Callable

import solara
import solara.server.settings

from rational_reciprocity.server.hosting import assets, sockets
from rational_reciprocity.server.widgets import Lab, waiting_room

__all__ = ["Page"]

MAX_VISITORS = 200
served_parameters: dict[str, object] = {}  # from the flags of `reciprocity serve`
_visitors: set[object] = set()

# `solara run` starts the lab by importing this module, so Solara is set up here, and no module
# that a script imports may import this one. Solara would report each start to an outside host.
solara.server.settings.telemetry.mixpanel_enable = False
solara.server.settings.assets.proxy_cache_dir = assets.folder()
logging.getLogger("solara.server.kernel").addFilter(sockets.hide_late_replies)


@solara.component
def Page(**parameters: object) -> None:
    """A lab for each visitor. `parameters` are those of `Lab`."""
    has_room = solara.use_memo(lambda: len(_visitors) < MAX_VISITORS, [])

    def count_visitor() -> Callable[[], None]:
        """Solara calls the function that this returns when the visitor leaves."""
        visitor = object()
        if has_room:
            _visitors.add(visitor)
        return lambda: _visitors.discard(visitor)

    solara.use_effect(count_visitor, [])
    solara.Title("Rational reciprocity")
    if has_room:
        Lab.element(**served_parameters | parameters)
    else:
        waiting_room(
            f"The lab is full with {MAX_VISITORS} visitors. This page opens it when one has left."
        )


@solara.component
def Layout(children: list[solara.Element]) -> solara.Element:
    """Gives the lab the whole window, in place of Solara's frame."""
    return solara.Div(children=children)
