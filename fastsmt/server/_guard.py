"""What stands before every route: the checks of Host and Origin, and the limits.

A web page can make a browser send requests to a server on its own machine. Origin shows those, and
Host shows a page whose name has been pointed at this machine.
"""

import asyncio
import hmac
import ipaddress
import re
from collections.abc import Collection
from typing import NamedTuple

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from _fastsmt.support.errors import InputError
from fastsmt._support._api import PathLike
from fastsmt.text._api import read_lines

LARGEST_TEXT, LARGEST_UPLOAD = 1 << 20, 32 << 20  # bytes of a request's body
MOST_REQUESTS, MOST_BYTES = 128, 128 << 20  # that are being read or translated at once
_SECONDS_TO_SEND = 120

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d{1,5})?")
_HEADERS = [
    (b"x-content-type-options", b"nosniff"),
    (b"cache-control", b"no-store"),
    (b"referrer-policy", b"same-origin"),
    (b"content-security-policy", b"default-src 'self'; frame-ancestors 'none'; form-action 'none'"),
]


class RefusalError(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Policy(NamedTuple):
    is_local: bool  # whether only this machine can connect
    hosts: Collection[str] = ()  # names that the server goes by, beyond localhost
    origins: Collection[str] = ()  # other sites that may call it from a browser
    keys: Collection[str] = ()  # if there are any, one is needed
    learns: bool = False

    def check_key(self, key: object) -> None:
        given = key.encode(errors="replace") if isinstance(key, str) else b""
        if self.keys and not sum(hmac.compare_digest(given, own.encode()) for own in self.keys):
            raise RefusalError(403, "Invalid API key" if key else "This server needs an API key")

    def check_caller(self, headers: Headers, scope: Scope) -> None:
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if not self._is_ours(host):
            raise RefusalError(403, "This server does not go by that name; see --allow-host")
        is_own = origin is not None and origin.lower().partition("://")[2] == host
        # A picture or a script sends no Origin. A link to the page is harmless.
        is_hidden = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        is_foreign = not is_own if origin is not None else is_hidden and scope["path"] != "/"
        if is_foreign and origin not in self.origins:
            raise RefusalError(403, "Other sites may not call this server; see --allow-origin")

    def _is_ours(self, host: str) -> bool:
        if not (found := _HOST.fullmatch(host)):
            return False
        name = found[1] or found[2].removesuffix(".")
        try:
            is_address = ipaddress.ip_address(name).is_loopback or not self.is_local
        except ValueError:
            is_address = False
        return is_address or name == "localhost" or name in self.hosts


def read_keys(path: PathLike) -> list[str]:
    keys = [key for line in read_lines(path) if (key := line.strip()) and key[0] != "#"]
    if not keys:
        raise InputError(f"{path} has no key: write one on each line")
    return keys


class Guard:
    """Reads each body whole, within the limits, before the route sees it."""

    def __init__(self, app: ASGIApp, policy: Policy) -> None:
        self._app, self._policy = app, policy
        self._requests = self._bytes = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        body, headers = bytearray(), Headers(scope=scope)
        self._requests += 1
        try:
            self._policy.check_caller(headers, scope)
            await self._read(body, headers, scope["path"], receive)
        except RefusalError as refusal:
            extra = {"retry-after": "1"} if refusal.status == 429 else None
            reply = JSONResponse({"error": str(refusal)}, refusal.status, extra)
            await reply(scope, receive, send_with_headers)
        else:
            unread = [{"type": "http.request", "body": bytes(body)}]

            async def replay() -> Message:
                return unread.pop() if unread else await receive()

            await self._app(scope, replay, send_with_headers)
        finally:
            self._requests, self._bytes = self._requests - 1, self._bytes - len(body)

    async def _read(self, body: bytearray, headers: Headers, path: str, receive: Receive) -> None:
        limit = LARGEST_UPLOAD if path == "/translate_file" else LARGEST_TEXT
        size, loop = int(headers.get("content-length", 0)), asyncio.get_running_loop()
        deadline, is_unfinished = loop.time() + _SECONDS_TO_SEND, True
        while True:
            if max(size, len(body)) > limit:
                raise RefusalError(413, f"The request is over {limit >> 20} MiB: send less at once")
            if self._requests > MOST_REQUESTS or self._bytes > MOST_BYTES:
                raise RefusalError(429, "Slowdown: too many requests are waiting")
            if not is_unfinished:
                return
            try:
                message = await asyncio.wait_for(receive(), deadline - loop.time())
            except asyncio.TimeoutError:
                raise RefusalError(408, "The request took too long to arrive") from None
            if message["type"] != "http.request":
                raise RefusalError(400, "The request was cut short")
            body += message.get("body", b"")
            self._bytes += len(message.get("body", b""))
            is_unfinished = message.get("more_body", False)
