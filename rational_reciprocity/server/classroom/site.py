"""The web application of `reciprocity classroom`. /teacher and /lab need the teacher's cookie."""

import asyncio
import secrets
from collections.abc import Callable
from functools import lru_cache
from urllib.parse import unquote

import segno
from starlette import status
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import HTTPConnection, Request
from starlette.responses import (
    HTMLResponse,
    JSONResponse,
    PlainTextResponse,
    RedirectResponse,
    Response,
)
from starlette.routing import Mount, Route, Router, WebSocketRoute
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from ..hosting import assets
from ..hosting.origins import refusing_other_sites
from ..hosting.site import build_site
from . import report, summary
from .connections import PHONE_COOKIE, Connections
from .documents import PAGES, build_page
from .proxies import PublicAddress, behind_proxy
from .room import Room

_COOKIE_SECONDS = 200 * 24 * 3600  # longer than a school term
_NO_CACHING = {"Cache-Control": "no-store"}
_REFUSAL = "This is for the teacher. Open the address that follows “Teacher:” in the terminal."

# Each URL at which students may reach the classroom, with the name of its network.
AddressFinder = Callable[[], dict[str, str]]


def build_classroom(room: Room, find_addresses: AddressFinder, public: PublicAddress) -> ASGIApp:
    """The teacher's page shows one of the students' addresses, by default the first."""
    lesson = room.store.lesson
    connections = Connections(room)
    origins = [public.origin] if public.origin else []
    lab = build_site(f"{public.prefix}/lab", origins)
    teacher_cookie = f"rr-teacher-{lesson.port}"  # Browsers share cookies among a host's ports.
    student_page = build_page("student.html", public.prefix, lesson.key)

    def is_secret(text: str) -> bool:
        return secrets.compare_digest(text.encode(), lesson.secret.encode())

    def set_cookie(response: Response, name: str, value: str) -> None:
        path = public.prefix or "/"  # The host's other sites must not get our cookies.
        response.set_cookie(
            name, value, _COOKIE_SECONDS, path=path, secure=public.is_secure, httponly=True
        )

    async def welcome_student(request: Request) -> Response:
        response = HTMLResponse(student_page, headers=_NO_CACHING)
        if not request.cookies.get(PHONE_COOKIE):
            set_cookie(response, PHONE_COOKIE, secrets.token_urlsafe(16))
        return response

    def to_teachers_page(_: Request) -> Response:
        # Starlette's own redirects name the host that it sees, which a proxy may have replaced.
        return RedirectResponse(f"{public.prefix}/teacher/", 303, _NO_CACHING)

    async def welcome_teacher(request: Request) -> Response:
        """The secret moves into a cookie, so that the projected address bar never shows it."""
        if not is_secret(request.path_params["secret"]):
            return PlainTextResponse(_REFUSAL, 403)
        response = to_teachers_page(request)
        set_cookie(response, teacher_cookie, lesson.secret)
        return response

    teacher_page = build_page("teacher.html", public.prefix, lesson.key)
    routes = Router(
        [
            Route("/", welcome_student),
            WebSocketRoute("/socket", connections.serve_student),
            Mount("/pages", StaticFiles(directory=PAGES)),
            Route("/key/{secret}", welcome_teacher),
            Route("/teacher", to_teachers_page),
            Mount("/teacher", _teacher_routes(teacher_page, room, connections, find_addresses)),
        ]
    )
    compressed_routes = GZipMiddleware(routes, compresslevel=6)

    async def site(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":  # Only the lab has work to do at startup and shutdown.
            return await lab(scope, receive, send)
        path = scope["path"]
        offered_secret = HTTPConnection(scope).cookies.get(teacher_cookie, "")
        if path.startswith(("/lab", "/teacher")) and not is_secret(offered_secret):
            return await _refusal(scope)(scope, receive, send)
        if path.startswith("/lab"):
            with_prefix = {**scope, "path": unquote(public.prefix) + path}
            return await lab(with_prefix, receive, send)
        return await compressed_routes(scope, receive, send)

    return refusing_other_sites(behind_proxy(site, public), origins)


def _teacher_routes(
    page: str, room: Room, connections: Connections, find_addresses: AddressFinder
) -> Router:
    charts = assets.chart_library()

    def list_addresses(_: Request) -> Response:
        addresses = [
            {"url": url, "network": network, "code": _qr_code(url)}
            for url, network in find_addresses().items()
        ]
        return JSONResponse(addresses, headers=_NO_CACHING)

    async def download_rounds(_: Request) -> Response:
        return Response(report.rounds_csv(room), headers=_NO_CACHING, media_type="text/csv")

    async def download_summary(_: Request) -> Response:
        pdf = await asyncio.to_thread(summary.summary_pdf, summary.summarise_lesson(room))
        return Response(pdf, headers=_NO_CACHING, media_type="application/pdf")

    return Router(
        [
            Route("/", lambda _: HTMLResponse(page, headers=_NO_CACHING)),
            Route("/echarts.js", lambda _: Response(charts, media_type="text/javascript")),
            Route("/addresses.json", list_addresses),
            Route("/rounds.csv", download_rounds),
            Route("/summary.pdf", download_summary),
            WebSocketRoute("/socket", connections.serve_teacher),
        ]
    )


def _refusal(scope: Scope) -> ASGIApp:
    if scope["type"] == "http":
        return PlainTextResponse(_REFUSAL, 403)
    return WebSocketClose(status.WS_1008_POLICY_VIOLATION)


@lru_cache(maxsize=32)
def _qr_code(url: str) -> str:
    return segno.make(url, micro=False).svg_data_uri(light="white")
