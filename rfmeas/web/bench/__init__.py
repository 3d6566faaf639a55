"""The Bench view."""

from starlette.routing import Route

from rfmeas.web.pages import page
from rfmeas.web.site import Site


class BenchView:
    def __init__(self, site: Site) -> None:
        self.routes = [Route("/bench", lambda request: page(request, "bench.html"))]

    def close(self) -> None:
        pass

    def status(self) -> dict[str, object]:
        return {}
