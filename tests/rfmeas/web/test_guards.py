"""What every request must show. The guards of the bench itself are tested with its view."""

import re
import socket
from pathlib import Path
from unittest.mock import patch

import pytest
from starlette.applications import Starlette

import rfmeas
from rfmeas.files.confinement import confined
from rfmeas.web.guards import KEY_HEADER, UPLOAD_LIMIT_MB
from rfmeas.web.site import Site
from support.web import visited


@pytest.fixture
def client():
    """With `routes`: each method and path that the application has, so that a new one is tested too."""
    rfmeas.init()
    with (
        patch("rfmeas.web.app.Starlette", wraps=Starlette) as made,
        visited(".", "bench.toml", "scene.toml") as client,
    ):
        client.routes = [
            (method, re.sub(r"{.*?}", "x", route.path))
            for route in made.call_args.kwargs["routes"]
            for method in route.methods
        ]
        yield client


def answers(client, methods=("GET", "HEAD", "POST"), **options):
    return {client.request(method, path, **options).status_code for method, path in client.routes if method in methods}


def test_it_listens_on_loopback_only():
    with patch.object(socket, "create_server", wraps=socket.create_server) as listened, visited("."):
        assert [call.args[0][0] for call in listened.call_args_list] == ["127.0.0.1"]


def test_each_start_has_its_own_token():
    with visited(".") as one, visited(".") as other:
        assert len(one.access.token) >= 32
        assert other.get("/", params={"token": one.access.token}).status_code == 403


def test_the_token_is_swapped_for_a_strict_cookie_and_leaves_the_address(client):
    answer = client.get(client.access.url)
    assert client.access.token not in answer.headers["location"] + answer.headers["set-cookie"]
    assert re.search("HttpOnly.*SameSite=strict", answer.headers["set-cookie"])
    assert client.get("/assess").status_code == 200


def test_every_route_needs_the_token(client):
    client.cookies.clear()
    assert answers(client) == {403}
    assert answers(client, params={"token": "wrong µ"}) == {403}
    assert answers(client, headers={"Cookie": f"{client.access.cookie_name}=wrong"}) == {403}


@pytest.mark.parametrize("host", ["rebound.example:{}", "127.0.0.1", "127.0.0.1:{}0"])
def test_every_route_checks_the_host(client, host):
    host = host.format(client.access.port)
    assert answers(client, headers={"Host": host, "Origin": f"http://{host}"}) == {403}


@pytest.mark.parametrize("origin", ["null", "http://127.0.0.1:1", "https://elsewhere.example"])
def test_every_route_checks_the_origin(client, origin):
    assert answers(client, headers={"Origin": origin}) == {403}


@pytest.mark.parametrize("header", ["Origin", KEY_HEADER])
def test_a_change_needs_more_than_the_cookie(client, header):
    del client.headers[header]
    assert answers(client, ["POST"]) == {403}


def test_the_cookie_does_not_give_away_the_key(client):
    for method, path in client.routes:
        if method == "GET":
            answer = client.get(path)
            assert client.access.key not in f"{answer.headers}{answer.text}"
            assert client.access.token not in f"{answer.headers}{answer.text}"


def test_every_answer_forbids_frames_outside_content_and_sniffing(client):
    for method, path in [*client.routes, ("GET", "/absent"), ("OPTIONS", "/assess")]:
        headers = client.request(method, path).headers
        assert re.search("default-src 'self'.*frame-ancestors 'none'", headers["content-security-policy"]), path
        assert headers["x-content-type-options"] == "nosniff"
        assert not any(name.startswith("access-control") for name in headers)


def test_a_body_over_the_limit_is_refused_even_if_it_states_no_length(client):
    path = next(path for method, path in client.routes if method == "POST")
    for content in (bytes(UPLOAD_LIMIT_MB * 2**20 + 1), (bytes(2**20) for _ in range(UPLOAD_LIMIT_MB + 1))):
        answer = client.post(path, content=content)
        assert answer.status_code == 413
        assert f"{UPLOAD_LIMIT_MB} MB" in answer.text


@pytest.fixture
def served():
    """A folder with a table beside it, and a link to that table in it."""
    rfmeas.init()
    Path("served").mkdir()
    Path("served/link.csv").symlink_to(Path("powers.csv").resolve())
    return Path("served").resolve()


@pytest.mark.parametrize("name", ["../powers.csv", "..\\powers.csv", "link.csv", "{}/powers.csv", "../absent.csv"])
def test_no_path_leads_out_of_the_folder(served, name):
    name = name.format(served.parent.as_posix())
    with pytest.raises(rfmeas.InputError, match="outside the served folder"):
        Site(served).inside(name)
    (served / "device.toml").write_text(f"format = 1\ntable = '{name}'\n[device]\nname = 'Tag'\n")
    with confined(served), pytest.raises(rfmeas.InputError, match="outside the served folder"):
        rfmeas.evaluate(served / "device.toml")
