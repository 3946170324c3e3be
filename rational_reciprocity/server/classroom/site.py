"""The web application of `reciprocity classroom`. /teacher and /lab need the teacher's cookie."""

import asyncio
import secrets
from pathlib import Path

import segno
from starlette import status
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
from .connections import PHONE_COOKIE, Connections
from .room import Room

_PAGES = Path(__file__).parent / "pages"
_COOKIE_SECONDS = 200 * 24 * 3600  # longer than a school term
_NO_CACHING = {"Cache-Control": "no-store"}
_REFUSAL = "This is for the teacher. Open the address that follows “Teacher:” in the terminal."


def build_classroom(room: Room, address: str) -> ASGIApp:
    """`address` is the URL that students open. The teacher's page shows it, and its QR code."""
    lesson = room.store.lesson
    connections = Connections(room)
    lab = build_site("/lab", origins=[])
    teacher_cookie = f"rr-teacher-{lesson.port}"  # Browsers share cookies among a host's ports.
    qr_code = segno.make(address, micro=False).svg_data_uri(light="white")
    charts = assets.chart_library()
    student_page = (_PAGES / "student.html").read_text("utf-8")
    teacher_template = (_PAGES / "teacher.html").read_text("utf-8")
    teacher_page = teacher_template.format(address=address, code=qr_code)

    def is_secret(text: str) -> bool:
        return secrets.compare_digest(text.encode(), lesson.secret.encode())

    async def welcome_student(request: Request) -> Response:
        response = HTMLResponse(student_page, headers=_NO_CACHING)
        if not request.cookies.get(PHONE_COOKIE):
            token = secrets.token_urlsafe(16)
            response.set_cookie(PHONE_COOKIE, token, _COOKIE_SECONDS, httponly=True)
        return response

    async def welcome_teacher(request: Request) -> Response:
        """The secret moves into a cookie, so that the projected address bar never shows it."""
        if not is_secret(request.path_params["secret"]):
            return PlainTextResponse(_REFUSAL, 403)
        response = RedirectResponse("/teacher/", 303, _NO_CACHING)
        response.set_cookie(teacher_cookie, lesson.secret, _COOKIE_SECONDS, httponly=True)
        return response

    async def download_rounds(_: Request) -> Response:
        return Response(report.rounds_csv(room), headers=_NO_CACHING, media_type="text/csv")

    async def download_summary(_: Request) -> Response:
        pdf = await asyncio.to_thread(report.summary_pdf, report.summarise_lesson(room))
        return Response(pdf, headers=_NO_CACHING, media_type="application/pdf")

    teacher_routes = Router(
        [
            Route("/", lambda _: HTMLResponse(teacher_page, headers=_NO_CACHING)),
            Route("/echarts.js", lambda _: Response(charts, media_type="text/javascript")),
            Route("/rounds.csv", download_rounds),
            Route("/summary.pdf", download_summary),
            WebSocketRoute("/socket", connections.serve_teacher),
        ]
    )
    routes = Router(
        [
            Route("/", welcome_student),
            WebSocketRoute("/socket", connections.serve_student),
            Mount("/pages", StaticFiles(directory=_PAGES)),
            Route("/key/{secret}", welcome_teacher),
            Mount("/teacher", teacher_routes),
        ]
    )

    def choose_app(scope: Scope) -> ASGIApp:
        if scope["type"] == "lifespan":  # Only the lab has work to do at startup and shutdown.
            return lab
        path = scope["path"]
        offered_secret = HTTPConnection(scope).cookies.get(teacher_cookie, "")
        if path.startswith(("/lab", "/teacher")) and not is_secret(offered_secret):
            if scope["type"] == "http":
                return PlainTextResponse(_REFUSAL, 403)
            return WebSocketClose(status.WS_1008_POLICY_VIOLATION)
        return lab if path.startswith("/lab") else routes

    async def site(scope: Scope, receive: Receive, send: Send) -> None:
        app = choose_app(scope)
        await app(scope, receive, send)

    return refusing_other_sites(site, allowed=[])
