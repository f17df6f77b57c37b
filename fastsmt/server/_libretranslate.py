"""LibreTranslate's API."""

import os
import re
from typing import Any
from urllib.parse import quote

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from fastsmt.documents._api import ENDINGS, Source, open_document, plain_text, translate_document
from fastsmt.server._downloads import Downloads
from fastsmt.server._fields import Fields, Upload
from fastsmt.server._guard import LARGEST_TEXT, RefusalError
from fastsmt.server._languages import name_of, standard
from fastsmt.server._review import LONGEST_REVIEWED
from fastsmt.server._served import Served
from fastsmt.server._service import Service, open_for

_MOST_ALTERNATIVES = 20
_FORMAT_OF = {ending: name for name, endings in ENDINGS.items() for ending in endings}


class LibreTranslate:
    def __init__(self, service: Service) -> None:
        self._service, self._languages = service, service.languages
        self._run, self._downloads = service.workers.run, Downloads()

    def routes(self) -> list[Route]:
        """All but /translate, which Apertium's API has too."""
        return [
            Route("/languages", self._list_languages),
            Route("/frontend/settings", self._settings),
            Route("/health", self._health),
            Route("/detect", self._detect, methods=["POST"]),
            Route("/suggest", self._suggest, methods=["POST"]),
            Route("/translate_file", self._translate_file, methods=["POST"]),
            Route("/download_file/{name}", self._download),
        ]

    async def translate(self, fields: Fields) -> Response:
        texts, form = fields.texts("q"), fields.text("format", "text")
        served, detected = await self.choose(fields, " ".join(texts))
        if form not in ("text", "html"):
            raise RefusalError(400, f"{form} format is not supported")
        count = _count_of_alternatives(fields)
        best = await self._service.translate(served, texts, as_html=form == "html")
        reply: dict[str, list[Any]] = {"translatedText": best}
        if detected:
            reply["detectedLanguage"] = [detected] * len(texts)
        if count:
            count *= form == "text"
            reply["alternatives"] = await self._run(
                lambda: [
                    _alternatives(served, *each, count) for each in zip(texts, best, strict=True)
                ]
            )
        is_list = isinstance(fields["q"], list)
        return JSONResponse(reply if is_list else {name: each[0] for name, each in reply.items()})

    async def choose(self, fields: Fields, text: str) -> tuple[Served, dict[str, object] | None]:
        """The model for a request, and what was detected if its source is "auto"."""
        source, target = fields.text("source"), fields.text("target")
        for code in (target,) if source == "auto" else (source, target):
            if not self._languages.has(code):
                raise RefusalError(400, f"{code} is not supported")
        found = [(source, 100.0)]
        if source == "auto":
            found = await self._run(lambda: self._languages.detect(text))
        for code, confidence in found:
            if served := self._languages.find(code, target):
                return served, _detection(code, confidence) if source == "auto" else None
        one, other = (f"{name_of(standard(code))} ({code})" for code in (found[0][0], target))
        raise RefusalError(400, f"{other} is not available as a target language from {one}")

    async def _list_languages(self, request: Request) -> Response:
        def targets(code: str) -> list[str]:
            models = self._languages.models
            return sorted(standard(each.target) for each in models if standard(each.source) == code)

        codes = self._languages.codes()
        return JSONResponse([{**_named(code), "targets": targets(code)} for code in codes])

    async def _settings(self, request: Request) -> Response:
        policy, first = self._service.policy, self._languages.models[0]
        sides = {"source": first.source, "target": first.target}
        return JSONResponse(
            {
                "charLimit": LARGEST_TEXT,
                "frontendTimeout": 500,
                "apiKeys": bool(policy.keys),
                "keyRequired": bool(policy.keys),
                "suggestions": policy.learns,
                "filesTranslation": True,
                "supportedFilesFormat": list(_FORMAT_OF),
                "language": {side: _named(standard(code)) for side, code in sides.items()},
            }
        )

    async def _health(self, request: Request) -> Response:
        return JSONResponse({"status": "ok"})

    async def _detect(self, request: Request) -> Response:
        text = " ".join((await self._service.admit(request)).texts("q"))
        best, *others = await self._run(lambda: self._languages.detect(text))
        return JSONResponse([_detection(*each) for each in (best, *(o for o in others if o[1]))])

    async def _suggest(self, request: Request) -> Response:
        fields = await self._service.admit(request)
        if not self._service.policy.learns:
            raise RefusalError(403, "Suggestions are disabled on this server.")
        source, target = fields.text("q"), fields.text("s")
        served, _ = await self.choose(fields, source)
        await self._run(lambda: served.learn(source, target))
        return JSONResponse({"success": True})

    async def _translate_file(self, request: Request) -> Response:
        fields = await self._service.admit(request)
        if not isinstance(upload := fields.get("file"), Upload):
            raise RefusalError(400, "Invalid request: missing file parameter")
        name = re.sub(r"[^\w. ()-]", "_", re.split(r"[/\\]", upload.name)[-1][-150:])
        stem, ending = os.path.splitext(name)
        if (form := _FORMAT_OF.get(ending.lower())) is None:
            raise RefusalError(400, "Invalid request: file format not supported")
        encoding = fields.text("encoding", "") or None

        def opening_words() -> str:
            passages = open_document(Source(upload.data, name, encoding), form).passages
            lines = filter(None, (" ".join(plain_text(each.pieces).split()) for each in passages))
            text = "\n".join(lines)
            return (
                text
                if len(text) <= LONGEST_REVIEWED
                else text[:LONGEST_REVIEWED].rpartition("\n")[0]
            )

        needs_words = fields.get("source") == "auto" or fields.get("review")
        text = await self._run(opening_words) if needs_words else ""
        served, _ = await self.choose(fields, text)
        data = await self._run(
            lambda: translate_document(
                open_for(served, upload.data, name, form, encoding), served.line_translator()
            )
        )
        ending = ".po" if form == "po" else ending
        key = self._downloads.add(f"{stem}_{standard(served.target)}{ending}", data)
        reply = {"translatedFileUrl": f"{request.base_url}download_file/{quote(key)}"}
        return JSONResponse(reply | ({"text": text} if fields.get("review") else {}))

    async def _download(self, request: Request) -> Response:
        key = request.path_params["name"]
        if (data := self._downloads.get(key)) is None:
            raise RefusalError(404, "There is no such file, or it has expired: translate it again")
        disposition = f"attachment; filename*=UTF-8''{quote(key.partition('.')[2])}"
        return Response(data, 200, {"content-disposition": disposition}, "application/octet-stream")


def _named(code: str) -> dict[str, str]:
    return {"code": code, "name": name_of(code)}


def _detection(code: str, confidence: float) -> dict[str, object]:
    return {"confidence": confidence, "language": code}


def _count_of_alternatives(fields: Fields) -> int:
    try:
        count = max(int(fields.get("alternatives") or 0), 0)
    except (TypeError, ValueError, OverflowError):
        raise RefusalError(400, "Invalid request: alternatives parameter is not a number") from None
    if count > _MOST_ALTERNATIVES:
        problem = f"alternatives parameter must be <= {_MOST_ALTERNATIVES}"
        raise RefusalError(400, f"Invalid request: {problem}")
    return count


def _alternatives(served: Served, text: str, best: str, count: int) -> list[str]:
    if not count or len(text) > LONGEST_REVIEWED:
        return []
    lists = [
        [each.text for each in served.model().nbest(line, count + 1, distinct=True)]
        for line in re.split(r"\r\n?|\n", text)
    ]
    whole = ("\n".join(own[min(rank, len(own) - 1)] for own in lists) for rank in range(count + 1))
    return [each for each in dict.fromkeys(whole) if each.split() != best.split()][:count]
