"""How the client copes with a server that misbehaves. The server is a script on loopback."""

import json
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import trustme
from typer.testing import CliRunner

from mdvrp_xl.app.day_loader import load_day
from mdvrp_xl.cli import app
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.travel_times.sources import osrm
from mdvrp_xl.travel_times.sources.osrm import Osrm
from mdvrp_xl.workbook.door import PlannerBook
from tests.books import small_day, write_book

ONE, OTHER = np.array([(47.1, 9.5)]), np.array([(47.2, 9.6)])
GOOD = {"code": "Ok", "durations": [[90]], "distances": [[1500]], "sources": [{"location": [9.5, 47.1]}]}


class Scripted(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self)
        step = self.server.script.pop(0)
        if step == "stall":
            self.server.over.wait(10)
        elif step != "hang up":
            status, answer = (200, GOOD) if step == "cut" else step
            body = answer if isinstance(answer, bytes) else json.dumps(answer).encode()
            self.send_response(status)
            self.send_header("Content-Length", str(len(body)))
            self.send_header("Location", f"http://{self.server.address}/elsewhere")
            self.end_headers()
            self.wfile.write(body[:9] if step == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(osrm, "BACKOFF", 0)
    with ThreadingHTTPServer(("127.0.0.1", 0), Scripted) as server:
        server.requests, server.over, server.address = [], threading.Event(), f"127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.over.set()
        server.shutdown()


def ask(server, *script, url="http://{}"):
    server.script = list(script)
    return [values.item() for values in Osrm(url.format(server.address)).table(ONE, OTHER)]


def test_longitude_goes_first_and_seconds_and_metres_come_back_as_minutes_and_km(server):
    assert ask(server, (200, GOOD), url="http://{}/maps/") == [1.5, 1.5]
    path = server.requests[0].path
    assert path.startswith("/maps/table/v1/driving/9.500000,47.100000;9.600000,47.200000?sources=0&destinations=1&")


@pytest.mark.parametrize("trouble", [(503, b""), (429, b""), "hang up", "cut"])
def test_passing_trouble_is_tried_again(server, trouble):
    assert ask(server, trouble, trouble, (200, GOOD)) == [1.5, 1.5]


@pytest.mark.parametrize("trouble", [(503, b""), "hang up", "cut"])
def test_lasting_trouble_is_given_up_after_three_tries_and_does_not_show_the_key(server, trouble):
    with pytest.raises(PlannerError, match="no answer in 3 tries") as failure:
        ask(server, *[trouble] * 4, url="http://{}?key=sesame")
    assert "sesame" not in str(failure.value) and len(server.requests) == 3


def test_a_silent_server_is_given_up_after_three_tries(server, monkeypatch):
    monkeypatch.setattr(osrm, "TIMEOUT", 0.1)
    with pytest.raises(PlannerError, match=r"no answer in 3 tries \(timed out\)"):
        ask(server, *["stall"] * 3)


def test_a_refusal_is_not_tried_again_and_does_not_show_the_login(server):
    with pytest.raises(PlannerError, match="HTTP 400, InvalidQuery: Bad") as failure:
        ask(server, (400, {"code": "InvalidQuery", "message": "Bad"}), url="http://ana:sesame@{}/?key=sesame")
    assert "sesame" not in str(failure.value)
    (request,) = server.requests
    assert request.headers["Authorization"] == "Basic YW5hOnNlc2FtZQ==" and request.path.endswith("&key=sesame")


@pytest.mark.parametrize(
    "answer", [b"<html>Sign in</html>", [], {"code": "Ok"}, GOOD | {"durations": [[1, 2]]}, GOOD | {"sources": []}]
)
def test_an_answer_that_is_no_table_is_a_plain_failure(server, answer):
    with pytest.raises(PlannerError, match="did not answer with a table"):
        ask(server, (200, answer))


def test_a_server_that_finds_everything_too_big_is_given_up(server):
    with pytest.raises(PlannerError, match="even one pair"):
        ask(server, (400, {"code": "TooBig"}))


@pytest.mark.parametrize(
    "url", ["", "127.0.0.1:5000", "http://", "http://127.0.0.1:port", "maps/region", "http://127..1"]
)
def test_an_address_that_is_none_is_bad_input(url):
    with pytest.raises(InputError, match="must look like"):
        Osrm(url)


def test_https_goes_by_the_systems_certificates(server, monkeypatch):
    authority, serving, system = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), ssl.create_default_context()
    authority.issue_cert("127.0.0.1").configure_cert(serving)
    authority.configure_trust(system)
    accept = server.socket.accept
    monkeypatch.setattr(server, "get_request", lambda: (serving.wrap_socket(accept()[0], server_side=True), ("", 0)))
    with pytest.raises(PlannerError, match=r"(?i)certificate"):
        ask(server, url="https://{}")
    monkeypatch.setattr("mdvrp_xl.system.https.trusting_context", lambda: system)
    assert ask(server, (200, GOOD), url="https://{}") == [1.5, 1.5]
    authority.issue_cert("another.invalid").configure_cert(serving)
    with pytest.raises(PlannerError, match=r"(?i)mismatch"):
        ask(server, url="https://{}")


def test_a_redirect_is_not_followed(server):
    with pytest.raises(PlannerError, match="points to another address"):
        ask(server, (302, b""), (200, GOOD))
    assert len(server.requests) == 1


def test_only_another_computer_is_asked_through_the_proxy(server, monkeypatch):
    monkeypatch.setenv("http_proxy", f"http://{server.address}")
    monkeypatch.setenv("no_proxy", "")
    ask(server, (200, GOOD))
    assert server.requests[0].path.startswith("/table")  # A proxy is given the whole address.
    monkeypatch.setattr(osrm, "is_this_computer", lambda host: False)
    ask(server, (200, GOOD))
    assert server.requests[1].path.startswith(f"http://{server.address}/table")


@pytest.fixture
def naming(tmp_path, monkeypatch):
    monkeypatch.setattr(osrm, "list_file", lambda: tmp_path / "settings" / "servers.txt")

    def naming(url, **tabs):
        settings = [["Setting", "Value"], ["Road source", url]]
        return write_book(tmp_path / "day.xlsx", small_day() | {"Settings": settings} | tabs)

    return naming


@pytest.mark.parametrize("url", ["http://{}/maps", "http://ana:sesame@{}?key=sesame"])
def test_a_server_that_only_a_workbook_names_hears_nothing_until_the_flag_has_named_it(server, naming, url):
    url, server.script, gaps = url.format(server.address), [(400, b"")], {"Travel times": []}
    with pytest.raises(InputError, match="not been told to trust"):
        load_day(PlannerBook(naming(url, **gaps)))
    assert not server.requests

    complete = naming(url, Distances=small_day()["Travel times"])
    assert CliRunner().invoke(app, ["matrix", str(complete), "--osrm", url]).exit_code == 0
    assert "sesame" not in osrm.list_file().read_text()
    with pytest.raises(InputError, match="not been told to trust"):
        load_day(PlannerBook(naming(f"http://{server.address}/maps/../other", **gaps)))
    with pytest.raises(PlannerError, match="HTTP 400"):
        load_day(PlannerBook(naming(url, **gaps)))
    assert len(server.requests) == 1


def test_only_a_bare_address_on_this_computer_needs_no_leave(naming):
    """Addresses are only compared here."""
    osrm.refuse_unless_trusted("http://localhost:5000/")
    for url in ("http://osrm.invalid", "http://localhost@osrm.invalid", "http://localhost.invalid"):
        with pytest.raises(InputError, match="not been told to trust"):
            osrm.refuse_unless_trusted(url)
