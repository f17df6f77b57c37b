"""Every request here goes to a server that the test started. Other names appear only in headers."""

import contextlib
import time

import pytest

from fastsmt.cli._main import build_parser
from fastsmt.server._guard import LARGEST_TEXT, LARGEST_UPLOAD, MOST_REQUESTS
from server_helpers import serving

OTHER = "https://other.example"


def test_it_listens_on_the_loopback_address_by_default():
    assert build_parser("serve").parse_command(["model"]).host == "127.0.0.1"


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"host": "localhost:1"}, 200),
        ({"host": "[::1]"}, 200),
        ({"host": "localhost:1", "origin": "http://localhost:1"}, 200),
        ({"host": "localhost:1", "origin": "http://localhost:2"}, 403),
        ({"host": "other.example", "origin": "http://other.example"}, 403),
        ({"host": "localhost.other.example"}, 403),
        ({"host": "192.0.2.1"}, 403),
        ({"origin": OTHER}, 403),
        ({"origin": "null"}, 403),
        ({"sec-fetch-site": "cross-site"}, 403),
    ],
)
def test_host_and_origin(server, headers, status):
    reply = server.post("/translate", headers, q="a")
    assert reply.status == status and "access-control-allow-origin" not in reply.headers


def test_keys_and_further_names(demo_model, tmp_path):
    (keys := tmp_path / "keys").write_bytes(b"\xef\xbb\xbfone\r\n# a remark\r\n\r\ntwo\r\n")
    options = "--api-key-file", keys, "--allow-host", "Desk", "--allow-origin", f"{OTHER}/"
    with serving(demo_model, *options) as server:
        for key, status in {
            "one": 200,
            "two": 200,
            "": 403,
            "on": 403,
            "# a remark": 403,
            1: 403,
        }.items():
            assert server.post("/translate", q="a", api_key=key).status == status
        for path in ("/detect", "/suggest", "/translate_file", "/page/review"):
            assert server.post(path, q="a")[:2] == (403, {"error": "This server needs an API key"})
        assert server.get("/translate", q="a", langpair="fr|en").status == 403
        assert server.get("/translate", q="a", langpair="fr|en", key="one").status == 200
        assert server.get("/languages", {"host": "desk:5000"}).status == 200
        reply = server.post("/translate", {"origin": OTHER, "authorization": "Bearer two"}, q="a")
        assert (reply.status, reply.headers["access-control-allow-origin"]) == (200, OTHER)


def test_a_file_with_no_key_is_refused(cli, demo_model, tmp_path):
    (keys := tmp_path / "keys").write_text("\n")
    assert "has no key" in cli("serve", demo_model, "--api-key-file", keys).err


@pytest.mark.parametrize(
    ("path", "limit"), [("/translate", LARGEST_TEXT), ("/translate_file", LARGEST_UPLOAD)]
)
def test_a_large_body_is_refused_before_it_is_sent(server, path, limit):
    assert server.send("POST", path, None, {"content-length": str(limit + 1)}).status == 413


def test_a_large_body_of_no_stated_length_is_refused(server):
    assert server.send("POST", "/translate", iter([b"q=" + b"a" * LARGEST_TEXT])).status == 413


def test_a_full_queue_is_refused_until_it_empties(server):
    def wait_for(status):
        deadline = time.monotonic() + 30
        while (reply := server.post("/translate", q="a")).status != status:
            assert time.monotonic() < deadline
        return reply

    with contextlib.ExitStack() as stack:
        for _ in range(2 * MOST_REQUESTS):
            connection = stack.enter_context(contextlib.closing(server.connect()))
            connection.request("POST", "/translate", None, {"content-length": "9"})
        assert wait_for(429).headers["retry-after"] == "1"
    wait_for(200)
