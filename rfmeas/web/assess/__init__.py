"""The Assess view.

`edits` change a `draft`, and `judging` asks the library about it. A `screen` lays that out, from `sheets`, `menus`,
`figures` and `messages`.
"""

import threading
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any
from urllib.parse import quote

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from rfmeas.basics.errors import InputError
from rfmeas.files.text import read_bytes
from rfmeas.reports.markup import printable
from rfmeas.web.assess import downloads
from rfmeas.web.assess.draft import Draft, draft_of
from rfmeas.web.assess.edits import applied
from rfmeas.web.assess.folder import EXAMPLES, offered
from rfmeas.web.assess.judging import has_printed_results
from rfmeas.web.assess.screen import Screen
from rfmeas.web.guards import UPLOAD_LIMIT_MB
from rfmeas.web.pages import Fields, download, page, parts, post, upload
from rfmeas.web.site import Site

_PASTED = "pasted.txt"
_STALE = "Another tab has opened something else, so your last change was not made. This is what is open now."
_DOWNLOADS = ("report.html", "report.pdf", "report.docx", "report.xlsx", "marked.html", "marked.xlsx", "device.toml")


class AssessView:
    """One file is open at a time, and every tab shows it."""

    def __init__(self, site: Site) -> None:
        self._site, self._screen, self._changing = site, Screen(), threading.Lock()
        self.routes = [
            Route("/assess", self._page),
            Route("/assess/changes", self._changes),
            Route("/assess/download/{name}", self._download),
            upload("/assess/upload", self._upload),
            post("/assess/paste", lambda fields: self._show(self._draft(_PASTED, fields.get("text", "").encode()))),
            post("/assess/open", self._open),
            post("/assess/close", lambda fields: self._show(None)),
            post("/assess/edit", self._edit),
        ]

    def close(self) -> None:
        """Nothing is held open."""

    def _page(self, request: Request) -> Response:
        return page(request, "assess/page.html", **self._values(self._screen))

    def _changes(self, request: Request) -> Response:
        """What another tab has done, if anything."""
        screen = self._screen
        return Response() if request.query_params.get("revision") == str(screen.revision) else self._whole(screen)

    def _whole(self, screen: Screen, notice: str = "") -> Response:
        return parts("assess/view.html", **self._values(screen, notice))

    def _values(self, screen: Screen, notice: str = "") -> dict[str, Any]:
        files = [] if screen.draft else offered(self._site)
        examples = {name: each for name, each in EXAMPLES.items() if self._site.examples and name in files}
        return screen.values() | {"notice": notice, "files": files, "examples": examples, "limit_mb": UPLOAD_LIMIT_MB}

    def _upload(self, name: str, data: bytes) -> Response:
        name = printable(PureWindowsPath(name).name).replace("\n", " ").strip(". ")[-150:]
        return self._show(self._draft(name or "upload", data))

    def _open(self, fields: Fields) -> Response:
        path = self._site.inside(name := fields.get("name", ""))
        if not path.is_file():
            raise InputError(f"{name}: no such file")
        return self._show(self._draft(path.relative_to(self._site.folder).as_posix(), read_bytes(path)))

    def _draft(self, name: str, data: bytes) -> Draft:
        draft = draft_of(name, data, self._site.folder)
        return replace(draft, audited=has_printed_results(draft))

    def _show(self, draft: Draft | None) -> Response:
        with self._changing:
            number = self._screen.revision + 1
            self._screen = Screen.of(draft, self._site.folder, number, number) if draft else Screen(number, number)
            return self._whole(self._screen)

    def _edit(self, fields: Fields) -> Response:
        with self._changing:
            before = self._screen
            if before.draft is None or fields.get("opening") != str(before.opening):
                return self._whole(before, _STALE)
            try:
                draft = applied(before.draft, fields.get("name", ""), fields.get("value", ""))
            except InputError as error:
                return self._whole(before, str(error))
            self._screen = screen = Screen.of(draft, self._site.folder, before.opening, before.revision + 1)
        changed = screen.changed_since(before) if fields.get("revision") == str(before.revision) else None
        if changed is None:
            return self._whole(screen)
        return parts("assess/changes.html", **screen.values(), changed=changed, before=before, notice="")

    def _download(self, request: Request) -> Response:
        screen, kind = self._screen, request.path_params["name"]
        if kind not in _DOWNLOADS:
            raise HTTPException(404)
        if not (screen.draft and screen.judgement) or request.query_params.get("revision") != str(screen.revision):
            raise InputError("Another tab has made a change. Look at the result again, and then download.")
        judgement, name = screen.judgement, f"{Path(screen.draft.name).stem}-{kind}"
        if kind == "device.toml" and judgement.result:
            return download(downloads.device_file(screen.draft, judgement.result, name), name)
        marked = kind.startswith("marked")
        if (subject := judgement.audit if marked else judgement.result) is None:
            raise InputError((judgement.audit_problems if marked else judgement.problems) or "Show the audit first.")
        data, warnings = downloads.report(subject, name)
        response = download(data, name)
        response.headers["X-Rfmeas-Warning"] = quote("\n".join(warnings))
        return response
