"""`fastsmt serve` as a process of its own, on a free port of the loopback address."""

import contextlib
import http.client
import json
import re
import subprocess
import sys
from typing import Any, NamedTuple
from urllib.parse import urlencode


class Reply(NamedTuple):
    status: int
    body: Any  # parsed, if it is JSON
    headers: http.client.HTTPMessage


class Server(NamedTuple):
    process: subprocess.Popen
    port: int

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/"

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)

    def send(self, method, path, body=None, headers=None):
        with contextlib.closing(self.connect()) as connection:
            connection.request(method, path, body, headers or {})
            reply = connection.getresponse()
            data = reply.read()
        is_json = reply.getheader("content-type") == "application/json"
        return Reply(reply.status, json.loads(data) if is_json else data, reply.headers)

    def get(self, path, headers=None, **fields):
        return self.send("GET", f"{path}?{urlencode(fields)}", None, headers)

    def post(self, path, headers=None, **fields):
        """As JSON, from French to English unless it says otherwise."""
        body = json.dumps({"source": "fr", "target": "en", **fields}).encode()
        return self.send(
            "POST", path, body, {"content-type": "application/json", **(headers or {})}
        )

    def post_form(self, path, **fields):
        kind = {"content-type": "application/x-www-form-urlencoded"}
        return self.send("POST", path, urlencode(fields), kind)

    def upload(self, name, data, **fields):
        fields = {"source": "fr", "target": "en", **fields}
        parts = [(f'name="{key}"', value.encode()) for key, value in fields.items()]
        parts.append((f'name="file"; filename="{name}"', data))
        body = b"".join(
            f"--edge\r\nContent-Disposition: form-data; {head}\r\n\r\n".encode() + value + b"\r\n"
            for head, value in parts
        )
        kind = {"content-type": "multipart/form-data; boundary=edge"}
        return self.send("POST", "/translate_file", body + b"--edge--\r\n", kind)

    def translate(self, text):
        return self.post("/translate", q=text).body["translatedText"]


@contextlib.contextmanager
def serving(*words, python=sys.executable, **options):
    command = [python, "-m", "fastsmt", "serve", *map(str, words), "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options) as process:
        try:
            said = ""
            while not (found := re.search(r"http://127\.0\.0\.1:(\d+)/", said)):
                line = process.stderr.readline()
                assert line, f"the server has stopped: {said}"
                said += line
            yield Server(process, int(found[1]))
        finally:
            process.kill()
