"""The Assess view."""

from starlette.routing import Route

from rfmeas.web.pages import page
from rfmeas.web.site import Site


class AssessView:
    def __init__(self, site: Site) -> None:
        self.routes = [Route("/assess", lambda request: page(request, "assess.html"))]

    def close(self) -> None:
        pass
