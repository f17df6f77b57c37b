"""Giving a document's passages to a model."""

import os

from _fastsmt.support.errors import InputError
from _fastsmt.text.lines import Lines
from fastsmt._support._api import PathLike, open_output, progress
from fastsmt.decoding._api import Glossary, Request, check_sentences
from fastsmt.documents._api import (
    BILINGUAL,
    LineTranslator,
    Source,
    open_document,
    translate_document,
)
from fastsmt.text._api import stream_lines
from fastsmt.translation._api import Translator, prepare, translate


def line_translator(
    translator: Translator, request: Request, glossary: Glossary | None = None
) -> LineTranslator:
    def translate_lines(lines: list[str]) -> list[str]:
        outputs: list[str] = []
        with progress("translating", len(lines), "passages") as advance:
            for each in translate(translator, check_sentences(lines), request, glossary):
                outputs += each.text
                advance(len(each.text))
        return outputs

    def find_stored(lines: list[str]) -> set[int]:
        looking = translator if request.stored else translator._replace(memory=None)
        plan = prepare(looking, check_sentences(lines), glossary, request.threads)
        inside = (at for at, line in plan.lines.items() if any(s.stored for s in line.sentences))
        return {*plan.stored, *inside}

    return LineTranslator(translate_lines, find_stored, translator.source._protects)


def translate_file(
    path: PathLike,
    output: PathLike | None,
    form: str,
    encoding: str | None,
    translator: LineTranslator,
    languages: tuple[str, str] | None,
) -> None:
    if form == "text":
        with open_output(output) as file:
            for block in stream_lines(path, encoding=encoding):
                file.write(Lines.from_strings(translator.translate(list(block))).data)
        return
    is_in_place = (
        output
        and os.path.exists(output)
        and os.path.exists(path)
        and os.path.samefile(path, output)
    )
    if is_in_place and form not in BILINGUAL:
        raise InputError(f"{os.fspath(path)} would be lost: give the translation another name")
    document = open_document(Source.read(path, encoding)._replace(languages=languages), form)
    with open_output(output) as file:
        file.write(translate_document(document, translator))
