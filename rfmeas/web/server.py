"""Serve a site on loopback, beside the thread that waits for Ctrl-C."""

import socket
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import uvicorn

from rfmeas.basics.errors import StationError
from rfmeas.web.app import application
from rfmeas.web.guards import HOST, Access
from rfmeas.web.site import Site


@contextmanager
def serving(site: Site, port: int = 0) -> Iterator[Access]:
    """Serve until the block is left. Port 0 takes a free one."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise StationError(f"cannot listen on port {port}: {error.strerror}. Give another with --port") from None
    # A reply's header and body are written apart, and the body must not wait for the header's acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    access = Access(listener.getsockname()[1])
    # The application is left first, so that the radio is off before the server is waited for.
    with listener, ExitStack() as server_stopped, application(site, access) as app:
        # The access log would hold the token.
        config = uvicorn.Config(
            app,
            access_log=False,
            log_config=None,
            log_level="critical",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
        )
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=[[listener]], name="rfmeas serve", daemon=True)
        thread.start()
        server_stopped.callback(thread.join)
        server_stopped.callback(setattr, server, "should_exit", True)
        yield access
