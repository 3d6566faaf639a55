"""A served folder, as a script and as a browser meet it."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import httpx

from rfmeas.web.guards import KEY_HEADER
from rfmeas.web.server import serving
from rfmeas.web.site import opened


@contextmanager
def visited(folder=None, bench=None, scene=None):
    """A client that has been let in to a server in this process. It has the server's `site` and `access`."""
    paths = (each and Path(each) for each in (folder, bench, scene))
    with opened(*paths) as site, serving(site) as access, let_in(access.url) as client:
        client.site, client.access = site, access
        yield client


@contextmanager
def let_in(url):
    """A client that has swapped this address's token, as the page does."""
    origin = url.partition("/?")[0]
    # Plain HTTP needs no certificates, and loading them is slow.
    with httpx.Client(base_url=origin, trust_env=False, verify=False, timeout=60) as client:
        key = client.get(url).headers["location"].partition("#key=")[2]
        client.headers.update({"Origin": origin, KEY_HEADER: key})
        yield client


@contextmanager
def program(*arguments):
    """`rfmeas serve` as a process, which has its `url`. RFMEAS_PYTHON names a Python in which the wheel is installed."""
    python = os.environ.get("RFMEAS_PYTHON", sys.executable)
    command = [python, "-m", "rfmeas", "serve", "--json", "--no-browser", *map(str, arguments)]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.url = json.loads(process.stdout.readline())["url"]
            yield process
        finally:
            process.send_signal(signal.SIGTERM)
            process.wait(60)


def tab_to(page, target):
    for _ in range(40):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            return
    raise AssertionError(f"the keyboard does not reach {target}")
