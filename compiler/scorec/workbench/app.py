"""The routes of the page, and the guard in front of them."""

import secrets
from collections.abc import Callable
from html import escape

from pydantic import BaseModel, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, QueryParams
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp, Receive, Scope, Send

from scorec.errors import ScorecError
from scorec.support.resources import resource
from scorec.workbench.editing.edits import EditRequest
from scorec.workbench.editor import Editor
from scorec.workbench.fitting.builder import Builder
from scorec.workbench.fitting.refit import error_text
from scorec.workbench.fitting.refitter import unforeseen
from scorec.workbench.page.describe import page_state

_POLL_SECONDS = 1.0
_MEDIA = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HEADERS = {"Cache-Control": "no-store", "Referrer-Policy": "same-origin", "X-Content-Type-Options": "nosniff"}
_PAGE_POLICY = "default-src 'self'; base-uri 'self'; form-action 'none'; frame-ancestors 'none'"
_PACK_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; frame-ancestors 'none'"


class SaveRequest(BaseModel):
    revision: int


class Guard:
    """Refuses whatever lacks the token, or comes by another name or from another site, as a hostile page's would."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = [f"{name}:{port}" for name in ("127.0.0.1", "localhost")]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and (cause := self._refusal(scope)):
            await PlainTextResponse(cause, 403, _HEADERS)(scope, receive, send)
        else:
            await self._app(scope, receive, send)

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host = headers.get("host")
        if host not in self._hosts or headers.get("origin", f"http://{host}") != f"http://{host}":
            return "The workbench answers only to its own page, at the address that `scorec edit` printed."
        # The page's own requests carry the token as the first step of their path: a cookie would go to every port.
        given = scope["path"].partition("/")[2].partition("/")[0] or QueryParams(scope["query_string"]).get("token", "")
        if not secrets.compare_digest(given.encode(errors="replace"), self._token):
            return "The address lacks the token. Open the whole address that `scorec edit` printed."
        return None


def make_app(editor: Editor, builder: Builder, token: str, port: int) -> Starlette:
    folder = resource("templates") / "workbench"
    page = (folder / "index.html").read_text(encoding="utf-8").replace("{token}", token)
    files = {path.name: (path.read_bytes(), _MEDIA[path.suffix]) for path in folder.iterdir() if path.suffix in _MEDIA}

    def state(request: Request) -> Response:
        content = page_state(editor, builder, request.query_params.get("name")).model_dump_json()
        return Response(content, media_type="application/json", headers=_HEADERS)

    def poll(request: Request, body: bytes) -> Response:
        if (after := request.query_params.get("after", "")).isdecimal():
            editor.wait(int(after), _POLL_SECONDS)
            if editor.version == int(after):
                return JSONResponse(None, headers=_HEADERS)
        return state(request)

    def edit(request: Request, body: bytes) -> Response:
        wanted = EditRequest.model_validate_json(body)
        with editor.changing():
            editor.edit(wanted)
            return state(request)

    def step(request: Request, body: bytes) -> Response:
        with editor.changing():
            editor.step(-1 if request.url.path.endswith("undo") else 1)
            return state(request)

    def diff(request: Request, body: bytes) -> Response:
        editor.wait(-1, 0)
        now = editor.state
        return JSONResponse({"revision": now.revision, "lines": now.diff()}, headers=_HEADERS)

    def save(request: Request, body: bytes) -> Response:
        editor.save(SaveRequest.model_validate_json(body).revision)
        return state(request)

    def build(request: Request, body: bytes) -> Response:
        editor.wait(-1, 0)
        if editor.state.unsaved:
            raise ScorecError("a build is of the saved spec", hint="save first")
        builder.start(editor.state.saved.text)
        return state(request)

    def pack(request: Request, body: bytes) -> Response:
        run = builder.finished()
        headers = {**_HEADERS, "Content-Security-Policy": _PACK_POLICY}
        if run and run.pack:
            return HTMLResponse(run.pack, headers=headers)
        cause = escape(run.error if run and run.error else "Nothing has been built yet.")
        return HTMLResponse(f'<!doctype html><html lang="en"><title>No pack</title><p>{cause}</p>', 404, headers)

    def index(request: Request, body: bytes) -> Response:
        return HTMLResponse(page, headers={**_HEADERS, "Content-Security-Policy": _PAGE_POLICY})

    def file(request: Request, body: bytes) -> Response:
        if (name := request.path_params["name"]) not in files:
            return PlainTextResponse("There is no such file.", 404, _HEADERS)
        return Response(files[name][0], media_type=files[name][1], headers=_HEADERS)

    asking = {"/state": poll, "/diff": diff, "/pack.html": pack, "/": index, "/{name}": file}
    changing = {"/edit": edit, "/undo": step, "/redo": step, "/save": save, "/build": build}
    routes = [*(_route(*each, "POST") for each in changing.items()), *(_route(*each, "GET") for each in asking.items())]
    return Starlette(
        routes=[_route("/", index, "GET"), Mount(f"/{token}", routes=routes)],
        middleware=[Middleware(Guard, token=token, port=port)],
    )


def _route(path: str, handler: Callable[[Request, bytes], Response], method: str) -> Route:
    """A refused edit is an ordinary answer, with the cause under `refused`."""

    async def endpoint(request: Request) -> Response:
        try:
            return await run_in_threadpool(handler, request, await request.body())
        except ScorecError as error:
            return JSONResponse({"refused": error_text(error)}, headers=_HEADERS)
        except ValidationError:
            return JSONResponse({"refused": "the request is not one that the page sends."}, 400, _HEADERS)
        except Exception as error:
            return JSONResponse({"refused": unforeseen(error)}, 500, _HEADERS)

    return Route(path, endpoint, methods=[method])
