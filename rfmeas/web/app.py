"""The three views as one application."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.resources import files

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route

from rfmeas.basics.errors import InputError, RfmeasError
from rfmeas.web.assess import AssessView
from rfmeas.web.bench import BenchView
from rfmeas.web.guards import Access, Guards
from rfmeas.web.lot import RunsView
from rfmeas.web.pages import page
from rfmeas.web.site import Site

#: Windows may have its own idea of these.
_MEDIA_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}


@contextmanager
def application(site: Site, access: Access) -> Iterator[Guards]:
    """The guarded application. On leaving, the radio is switched off and the bench is closed."""
    with closing(AssessView(site)) as assess, closing(RunsView(site)) as runs, closing(BenchView(site)) as bench:
        home = "/bench" if site.bench and not site.examples else "/assess"
        routes = [
            Route("/", lambda request: RedirectResponse(home, 303)),
            Route("/static/{name}", _static),
            *assess.routes,
            *bench.routes,
            *runs.routes,
        ]
        handlers = dict.fromkeys((RfmeasError, HTTPException, Exception), _failure)
        app = Starlette(routes=routes, exception_handlers=handlers)
        app.state.site, app.state.status = site, bench.status
        yield Guards(app, access, site.folder)


def _static(request: Request) -> Response:
    name = request.path_params["name"]
    for each in (files("rfmeas.web") / "static").iterdir():
        if each.name == name:
            return Response(each.read_bytes(), media_type=_MEDIA_TYPES[name.rpartition(".")[2]])
    raise HTTPException(404)


def _failure(request: Request, error: Exception) -> Response:
    """The message that the command line would give: as a page for a link, and as text for the page's script."""
    if isinstance(error, HTTPException):
        code, message = error.status_code, error.detail
    elif isinstance(error, RfmeasError):
        code, message = 400 if isinstance(error, InputError) else 503, str(error)
    else:
        code, message = 500, f"rfmeas failed unexpectedly ({error!r})."
    if "text/html" in request.headers.get("accept", ""):
        return page(request, "failure.html", code, message=message)
    return PlainTextResponse(message, code)
