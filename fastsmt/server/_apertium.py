"""The API of Apertium's server, APy."""

import re
from collections.abc import Callable
from http import HTTPStatus

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from fastsmt.server._fields import Fields, read_fields
from fastsmt.server._guard import RefusalError
from fastsmt.server._languages import standard, three_letters
from fastsmt.server._service import Service


class Apertium:
    def __init__(self, service: Service) -> None:
        self._service = service

    def routes(self) -> list[Route]:
        """All but /translate, which LibreTranslate's API has too."""
        paths = "/listPairs", "/list"
        return [Route(path, self._list_pairs, methods=["GET", "POST"]) for path in paths]

    async def translate(self, fields: Fields) -> Response:
        _refuse_callback(fields)
        if missing := [name for name in ("langpair", "q") if name not in fields]:
            raise RefusalError(400, f"Missing argument {missing[0]}")
        pair, text = fields.text("langpair", "").split("|"), fields.text("q", "")
        if len(pair) != 2:
            raise RefusalError(400, "That pair is invalid, use e.g. eng|spa")
        if (served := self._service.languages.find(*pair)) is None:
            raise RefusalError(400, "That pair is not installed")
        form = fields.text("format", "") or fields.text("deformat", "txt")
        if (form := form.removeprefix("apertium-des")) not in ("txt", "html", "html-noent"):
            raise RefusalError(400, f"The format {form} is not supported; use txt or html")
        [output] = await self._service.translate(served, [text], as_html=form != "txt")
        if fields.text("markUnknown", "no").lower() in ("yes", "true", "1"):
            known = await self._service.workers.run(lambda: served.known(0, text))
            output = re.sub(
                r"<[^<>]*>|&\w+;|[^\s<]*[/@_%][^\s<]*|\w+",
                lambda word: "*" * (not known.get(word[0], True)) + word[0],
                output,
            )
        return _reply({"translatedText": output})

    async def _list_pairs(self, request: Request) -> Response:
        request.state.is_apertium = True
        _refuse_callback(fields := await read_fields(request))
        if fields.text("q", "pairs") != "pairs":
            raise RefusalError(400, "Expecting q argument to be pairs")
        spellings: list[Callable[[str], str]] = [three_letters]
        if "include_deprecated_codes" in fields:
            spellings.append(lambda code: standard(code).replace("-", "_"))
        wanted = standard(fields.text("src", ""))
        return _reply(
            [
                {"sourceLanguage": spell(each.source), "targetLanguage": spell(each.target)}
                for each in self._service.languages.models
                for spell in spellings
                if wanted in ("", standard(each.source))
            ]
        )


def error_reply(status: int, explanation: str) -> Response:
    fields = {"code": status, "message": HTTPStatus(status).phrase, "explanation": explanation}
    return JSONResponse({"status": "error", **fields}, status)


def _reply(data: object) -> Response:
    return JSONResponse({"responseData": data, "responseDetails": None, "responseStatus": 200})


def _refuse_callback(fields: Fields) -> None:
    if "callback" in fields:
        raise RefusalError(400, "callback would let any site read the reply; see --allow-origin")
