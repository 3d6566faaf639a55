"""What every request must show before any route sees it."""

import secrets
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from rfmeas.files.confinement import confined

HOST = "127.0.0.1"
UPLOAD_LIMIT_MB = 20
KEY_HEADER = "X-Rfmeas-Key"
_LIMIT_BYTES = UPLOAD_LIMIT_MB * 2**20
_TOO_LARGE = f"The file is larger than the limit of {UPLOAD_LIMIT_MB} MB. Use the command line for it."
_NO_TOKEN = "Open the address that rfmeas serve printed. It holds a token, which is new at each start."
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'self'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_secret = partial(secrets.token_urlsafe, 24)


@dataclass(frozen=True)
class Access:
    """Three secrets, new at each start. The token in the printed address is swapped for the other two.

    A browser sends the cookie to every port of this computer, so it allows only reading. A change needs the key too,
    which the page keeps where no other port can see it.
    """

    port: int
    token: str = field(default_factory=_secret, repr=False)
    cookie: str = field(default_factory=_secret, repr=False)
    key: str = field(default_factory=_secret, repr=False)

    @property
    def url(self) -> str:
        """The address that lets a browser in."""
        return f"http://{HOST}:{self.port}/?token={self.token}"

    @property
    def cookie_name(self) -> str:
        """One for each port, so that two servers do not overwrite each other's."""
        return f"rfmeas-{self.port}"


class Guards:
    """ASGI middleware. It lies around all routes, so that a new one cannot be left unguarded."""

    def __init__(self, app: ASGIApp, access: Access, folder: Path) -> None:
        self._app, self._access, self._folder = app, access, folder

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        request, send = Request(scope), partial(_with_headers, send)
        with confined(self._folder):
            await (self._answer(request) or self._app)(scope, _Limited(receive), send)

    def _answer(self, request: Request) -> Response | None:
        """A refusal, or the swap of the token. None lets the request through."""
        access, headers = self._access, request.headers
        host, reading = headers.get("host", "").lower(), request.method in ("GET", "HEAD")
        if host not in (f"{HOST}:{access.port}", f"localhost:{access.port}"):
            return PlainTextResponse("This server answers only to its own address.", 403)
        if headers.get("origin", f"http://{host}" if reading else None) != f"http://{host}":
            return PlainTextResponse("This server answers only to its own page.", 403)
        if reading and "token" in request.query_params:
            return self._swap(request)
        if not _same(request.cookies.get(access.cookie_name), access.cookie):
            return PlainTextResponse(_NO_TOKEN, 403)
        if not (reading or _same(headers.get(KEY_HEADER), access.key)):
            return PlainTextResponse(_NO_TOKEN, 403)
        length = headers.get("content-length", "")
        return PlainTextResponse(_TOO_LARGE, 413) if length.isdecimal() and int(length) > _LIMIT_BYTES else None

    def _swap(self, request: Request) -> Response:
        access = self._access
        if not _same(request.query_params["token"], access.token):
            return PlainTextResponse(_NO_TOKEN, 403)
        # A browser sends no server what follows the #.
        response = RedirectResponse(request.url.remove_query_params("token").replace(fragment=f"key={access.key}"), 303)
        response.set_cookie(access.cookie_name, access.cookie, httponly=True, samesite="strict")
        return response


class _Limited:
    """Counts a body that has not stated its length."""

    def __init__(self, receive: Receive) -> None:
        self._receive, self._bytes = receive, 0

    async def __call__(self) -> Message:
        message = await self._receive()
        self._bytes += len(message.get("body", b""))
        if self._bytes > _LIMIT_BYTES:
            raise HTTPException(413, _TOO_LARGE)
        return message


async def _with_headers(send: Send, message: Message) -> None:
    if message["type"] == "http.response.start":
        headers = MutableHeaders(scope=message)
        for name, value in _HEADERS.items():
            headers.setdefault(name, value)
    await send(message)


def _same(given: str | None, secret: str) -> bool:
    return secrets.compare_digest((given or "").encode(errors="replace"), secret.encode())
