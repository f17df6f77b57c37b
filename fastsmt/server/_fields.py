"""The fields of a request, whether they came in its address, in a form or as JSON."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import Request

from fastsmt.server._guard import LARGEST_UPLOAD, RefusalError

_MOST_FIELDS = 10_000


class Upload(NamedTuple):
    name: str
    data: bytes


class _InMemory(MultiPartParser):
    spool_max_size = 2 * LARGEST_UPLOAD  # so that nothing is written to the disk


class Fields(dict[str, Any]):
    def text(self, name: str, default: str | None = None) -> str:
        value = self.get(name) or default
        if value is None:
            raise RefusalError(400, f"Invalid request: missing {name} parameter")
        return _checked(name, value)

    def texts(self, name: str) -> list[str]:
        """Of a field that is a text, or a list of them."""
        if isinstance(value := self.get(name), list) and value:
            return [_checked(name, each) for each in value]
        return [self.text(name)]


async def read_fields(request: Request) -> Fields:
    fields = Fields(_form(request.scope["query_string"]))
    kind = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if kind == "multipart/form-data":
        return Fields(fields | await _multipart(request))
    body = await request.body()
    return Fields(fields | (_json(body) if kind.endswith("json") else _form(body)))


def _checked(name: str, value: object) -> str:
    try:
        if isinstance(value, str):
            return value.encode().decode()  # which refuses half of a surrogate pair
    except UnicodeError:
        pass
    raise RefusalError(400, f"Invalid request: {name} parameter is not text")


def _form(data: bytes) -> dict[str, Any]:
    try:
        pairs = parse_qsl(data.decode(), True, errors="strict", max_num_fields=_MOST_FIELDS)
    except ValueError:
        raise RefusalError(400, "Invalid request: not a form in UTF-8") from None
    return dict(reversed(pairs))


def _json(body: bytes) -> dict[str, Any]:
    try:
        if isinstance(value := json.loads(body), Mapping):
            return dict(value)
    except (ValueError, RecursionError):
        pass
    raise RefusalError(400, "Invalid JSON format")


async def _multipart(request: Request) -> dict[str, Any]:
    try:
        form = await _InMemory(request.headers, request.stream(), max_files=1).parse()
    except (MultiPartException, ValueError) as error:
        raise RefusalError(400, f"Invalid request: {error}") from None
    try:
        return {
            name: Upload(value.filename or "", await value.read())
            if isinstance(value, UploadFile)
            else value
            for name, value in form.items()
        }
    finally:
        await form.close()
