"""Answers to the browser: pages, parts of pages and downloads, and the fields that it sends."""

import json
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from rfmeas.basics.errors import InputError

Fields = Mapping[str, str]


@cache
def _templates() -> Environment:
    loader = PackageLoader("rfmeas.web")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)


def rendered(template: str, /, **values: Any) -> str:
    """A template filled in. Every value is escaped, unless it is `Markup`."""
    return _templates().get_template(template).render(values)


def page(request: Request, template: str, /, status_code: int = 200, **values: Any) -> HTMLResponse:
    """A whole page, whose template extends `base.html`. The bench's status shows on each."""
    state = request.app.state
    return HTMLResponse(rendered(template, site=state.site, status=state.status(), **values), status_code)


def parts(template: str, /, **values: Any) -> HTMLResponse:
    """Elements with ids. The page puts each in the place of its own with that id."""
    return HTMLResponse(rendered(template, **values))


def download(data: bytes, name: str) -> Response:
    """A file to save. The browser never shows it, so nothing in it can act as the page."""
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='', errors='replace')}"}
    return Response(data, headers=headers, media_type="application/octet-stream")


def post(path: str, handle: Callable[[Fields], Response]) -> Route:
    """A route for a form that the page's script sends. `handle` runs in a thread."""

    async def endpoint(request: Request) -> Response:
        return await run_in_threadpool(handle, _fields(await request.body()))

    return Route(path, endpoint, methods=["POST"])


def upload(path: str, handle: Callable[[str, bytes], Response]) -> Route:
    """A route for one file, sent as the body with `?name=`. The name is the browser's word, and no path."""

    async def endpoint(request: Request) -> Response:
        return await run_in_threadpool(handle, request.query_params.get("name", ""), await request.body())

    return Route(path, endpoint, methods=["POST"])


def _fields(body: bytes) -> Fields:
    try:
        fields = json.loads(body or b"{}")
        # Only text can be encoded, and only if it holds no lone surrogate.
        return {name: value.encode().decode() for name, value in fields.items()}
    except (ValueError, AttributeError, RecursionError):
        raise InputError("the request does not hold the fields of a form") from None
