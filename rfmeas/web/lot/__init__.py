"""The Runs view: the served folder's runs, their lots, and one run with its verification."""

from pathlib import Path
from typing import Any

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from rfmeas.records.catalogue import Catalogue
from rfmeas.web.lot import overview, record
from rfmeas.web.pages import download, page, parts
from rfmeas.web.site import Site


class RunsView:
    """It only reads. What is shown is chosen by the address, so a link or a reload shows the same again."""

    def __init__(self, site: Site) -> None:
        self._site, self._catalogue = site, Catalogue(site.folder)
        self.routes = [
            Route("/runs", lambda request: page(request, "lot/overview.html", **self._overview(request))),
            Route("/runs/again", lambda request: parts("lot/panels.html", **self._overview(request))),
            Route("/runs/view", self._run),
            Route("/runs/download", self._download),
        ]

    def close(self) -> None:
        """Nothing is held open."""

    def _overview(self, request: Request) -> dict[str, Any]:
        return overview.values(self._site.folder, self._catalogue.entries(), request.query_params)

    def _folder(self, request: Request) -> Path:
        return record.folder_named(self._site, request.query_params.get("folder", ""))

    def _run(self, request: Request) -> Response:
        return page(request, "lot/run.html", **record.values(self._site.folder, self._folder(request)))

    def _download(self, request: Request) -> Response:
        folder, name = self._folder(request), request.query_params.get("file", "")
        return download(record.file_of(folder, name), f"{folder.name}-{name}")
