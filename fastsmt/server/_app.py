"""The routes put together, with the page and the shapes of errors."""

import functools
from importlib import resources

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from _fastsmt.support.errors import Error, InputError
from fastsmt.server._apertium import Apertium, error_reply
from fastsmt.server._guard import Guard, RefusalError
from fastsmt.server._libretranslate import LibreTranslate
from fastsmt.server._review import LONGEST_REVIEWED, review
from fastsmt.server._service import Service

_PAGE = {
    "/": ("index.html", "text/html"),
    "/page.js": ("page.js", "text/javascript"),
    "/page.css": ("page.css", "text/css"),
    "/icon.svg": ("icon.svg", "image/svg+xml"),
}


def api_routes(service: Service) -> list[Route]:
    libre, apertium = LibreTranslate(service), Apertium(service)

    async def translate(request: Request) -> Response:
        """Only Apertium's API takes GET, or a langpair."""
        request.state.is_apertium = request.method != "POST"
        fields = await service.admit(request)
        request.state.is_apertium |= "langpair" in fields
        return await (apertium if request.state.is_apertium else libre).translate(fields)

    shared = Route("/translate", translate, methods=["GET", "POST"])
    return [shared, *libre.routes(), *apertium.routes()]


def make_app(service: Service) -> ASGIApp:
    async def review_lines(request: Request) -> Response:
        fields = await service.admit(request)
        if len(text := fields.text("q")) > LONGEST_REVIEWED:
            raise RefusalError(413, f"Over {LONGEST_REVIEWED:,} characters: open it as a document")
        served, _ = await LibreTranslate(service).choose(fields, text)
        lines = [line for line in text.splitlines() if line.strip()]
        reviews = await service.workers.run(
            lambda: [review(served.model(), each) for each in lines]
        )
        return JSONResponse(reviews)

    routes = [
        *api_routes(service),
        Route("/page/review", review_lines, methods=["POST"]),
        *(Route(path, functools.partial(_page_file, *file)) for path, file in _PAGE.items()),
    ]
    handlers = dict.fromkeys([RefusalError, Error, HTTPException, Exception], _error)
    app: ASGIApp = Guard(Starlette(routes=routes, exception_handlers=handlers), service.policy)
    if origins := list(service.policy.origins):
        app = CORSMiddleware(app, origins, ["GET", "POST"], ["authorization"])
    return app


async def _page_file(name: str, kind: str, request: Request) -> Response:
    return Response(
        (resources.files("fastsmt.server") / "page" / name).read_bytes(), media_type=kind
    )


async def _error(request: Request, error: Exception) -> Response:
    status, message = 500, str(error) if isinstance(error, Error) else "Internal server error"
    if isinstance(error, HTTPException):
        status, message = error.status_code, error.detail
    elif isinstance(error, RefusalError | InputError):
        status, message = getattr(error, "status", 400), str(error)
    if getattr(request.state, "is_apertium", False):
        return error_reply(status, message)
    return JSONResponse({"error": message}, status)
