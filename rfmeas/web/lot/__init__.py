"""The Runs view."""

from starlette.routing import Route

from rfmeas.web.pages import page
from rfmeas.web.site import Site


class RunsView:
    def __init__(self, site: Site) -> None:
        self.routes = [Route("/runs", lambda request: page(request, "runs.html"))]

    def close(self) -> None:
        pass
