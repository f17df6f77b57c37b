"""What the routes of every API have in common."""

import re
from collections.abc import Sequence

from starlette.requests import Request

from fastsmt.documents._api import Document, Source, open_document, translate_document
from fastsmt.server._fields import Fields, read_fields
from fastsmt.server._guard import Policy
from fastsmt.server._languages import Languages
from fastsmt.server._served import Served
from fastsmt.server._workers import Workers

_LINE_END = re.compile(r"(\r\n?|\n)")


class Service:
    def __init__(self, languages: Languages, policy: Policy) -> None:
        self.languages, self.policy, self.workers = languages, policy, Workers()

    async def admit(self, request: Request) -> Fields:
        """The request's fields, if it has the key that it needs."""
        fields = await read_fields(request)
        bearer = request.headers.get("authorization", "").removeprefix("Bearer ")
        self.policy.check_key(fields.get("api_key") or fields.get("key") or bearer)
        return fields

    async def translate(self, served: Served, texts: Sequence[str], *, as_html: bool) -> list[str]:
        if as_html:
            return await self.workers.run(lambda: [_translate_html(served, each) for each in texts])
        cut = [_LINE_END.split(text) for text in texts]
        lines = [line for parts in cut for line in parts[::2]]
        outputs = iter(await self.workers.translate(served, lines))
        for parts in cut:
            parts[::2] = [next(outputs) for _ in parts[::2]]
        return ["".join(parts) for parts in cut]


def open_for(served: Served, data: bytes, name: str, form: str, encoding: str | None) -> Document:
    return open_document(Source(data, name, encoding, served.named_languages), form)


def _translate_html(served: Served, text: str) -> str:
    document = open_for(served, text.encode(), "the text", "html", "utf-8")
    return translate_document(document, served.line_translator()).decode()
