"""The addresses of a class. All but the students' page need the teacher's cookie."""

import asyncio
import secrets
from pathlib import Path

import segno
from starlette.requests import HTTPConnection, Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Mount, Route, Router, WebSocketRoute
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from ..hosting import assets
from ..hosting.origins import refusing_other_sites
from ..hosting.site import build_site
from . import report
from .connections import Connections
from .room import Room

_PAGES = Path(__file__).parent / "pages"
_TERM_SECONDS = 200 * 24 * 3600  # for which a browser keeps its cookie
_NOT_KEPT = {"Cache-Control": "no-store"}
_REFUSAL = "This is for the teacher. Open the address that follows “Teacher:” in the terminal."


def build_classroom(room: Room, address: str) -> ASGIApp:
    """`address` is the students' one. The teacher gets a lab under /lab."""
    lesson, connections, lab = room.store.lesson, Connections(room), build_site("/lab", [])
    cookie = f"rr-teacher-{lesson.port}"  # A browser shares cookies among the ports of a host.
    code = segno.make(address, micro=False).svg_data_uri(light="white")
    charts = assets.chart_library()
    students_page = (_PAGES / "student.html").read_text("utf-8")
    teachers_page = (_PAGES / "teacher.html").read_text("utf-8").format(address=address, code=code)

    def is_secret(text: str) -> bool:
        return secrets.compare_digest(text.encode(), lesson.secret.encode())

    async def welcome_student(request: Request) -> Response:
        response = HTMLResponse(students_page, headers=_NOT_KEPT)
        if not request.cookies.get("rr-phone"):
            response.set_cookie("rr-phone", secrets.token_urlsafe(16), _TERM_SECONDS, httponly=True)
        return response

    async def welcome_teacher(request: Request) -> Response:
        """The secret moves into a cookie, so that the projected address bar never shows it."""
        if not is_secret(request.path_params["secret"]):
            return PlainTextResponse(_REFUSAL, 403)
        response = RedirectResponse("/teacher/", 303, _NOT_KEPT)
        response.set_cookie(cookie, lesson.secret, _TERM_SECONDS, httponly=True)
        return response

    async def table(_: Request) -> Response:
        return Response(report.table(room), headers=_NOT_KEPT, media_type="text/csv")

    async def summary(_: Request) -> Response:
        page = await asyncio.to_thread(report.summary, *report.gather(room))
        return Response(page, headers=_NOT_KEPT, media_type="application/pdf")

    teachers_routes = Router([
        Route("/", lambda _: HTMLResponse(teachers_page, headers=_NOT_KEPT)),
        Route("/echarts.js", lambda _: Response(charts, media_type="text/javascript")),
        Route("/rounds.csv", table),
        Route("/summary.pdf", summary),
        WebSocketRoute("/socket", connections.serve_teacher),
    ])  # fmt: skip
    routes = Router([
        Route("/", welcome_student),
        WebSocketRoute("/socket", connections.serve_student),
        Mount("/pages", StaticFiles(directory=_PAGES)),
        Route("/key/{secret}", welcome_teacher),
        Mount("/teacher", teachers_routes),
    ])  # fmt: skip

    async def site(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await lab(scope, receive, send)
        path, cookies = scope["path"], HTTPConnection(scope).cookies
        chosen: ASGIApp = lab if path.startswith("/lab") else routes
        if path.startswith(("/lab", "/teacher")) and not is_secret(cookies.get(cookie, "")):
            is_page = scope["type"] == "http"
            chosen = PlainTextResponse(_REFUSAL, 403) if is_page else WebSocketClose(1008)
        return await chosen(scope, receive, send)

    return refusing_other_sites(site, [])
