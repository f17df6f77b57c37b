"""Translate text or a document with a model.

Plain text gives one line out for each line in, and a line can hold a sentence or a paragraph. A
document (DOCX, HTML, Markdown, PO, XLIFF or subtitles) keeps all but its words.

examples:
  fastsmt translate de-en letter.docx -o letter.en.docx
  fastsmt translate de-en test.de > test.out
  echo 'Ein Hund rennt.' | fastsmt translate de-en --nbest 5
"""

import argparse
import dataclasses
import functools
import json
import os
import sys
from collections.abc import Callable, Iterator

from _fastsmt.decoding.formatting import format_nbest
from _fastsmt.text.escaping import escape_lines
from fastsmt._support._api import check_integer, connect, open_output, progress
from fastsmt.cli._options import (
    add_choice,
    add_cluster,
    add_columns,
    add_common_options,
    add_input,
    add_model,
    add_number,
    check_standard_input,
    read_typed_text,
)
from fastsmt.cli._parser import UsageError
from fastsmt.decoding import Hypothesis
from fastsmt.decoding._api import (
    MAX_NBEST,
    Glossary,
    Request,
    SearchSettings,
    Translated,
    check_sentence,
    nbest_labels,
)
from fastsmt.documents._api import FORMATS
from fastsmt.model import Model, load
from fastsmt.model._api import Block, map_blocks
from fastsmt.text._api import numbered, stream_lines


def _as_text(model: Model, translated: Translated, first_line: int) -> bytes:
    return translated.text.data


def _as_moses(model: Model, translated: Translated, first_line: int) -> bytes:
    finished = translated.found.translations._replace(text=escape_lines(translated.text))
    return format_nbest(finished, first_line, nbest_labels(model._features))


def _as_jsonl(model: Model, translated: Translated, first_line: int) -> bytes:
    def record(line: int, hypothesis: Hypothesis) -> str:
        segments = [segment._asdict() for segment in hypothesis.segments]
        fields = {"id": line, **dataclasses.asdict(hypothesis), "segments": segments}
        return json.dumps(fields, ensure_ascii=False) + "\n"

    lists = enumerate(translated.hypotheses(model._features), first_line)
    return "".join(record(line, each) for line, best in lists for each in best).encode()


_FORMATS = {"text": _as_text, "moses": _as_moses, "jsonl": _as_jsonl}


def _format_block(
    model: Model, form: str, request: Request, glossary: Glossary | None, block: Block
) -> Iterator[tuple[int, bytes]]:
    """The number of lines and their output, for each run of the block's lines."""
    lines, first_line = block
    if form != "text":
        request = request.in_full() if form == "jsonl" else request._replace(with_features=True)
    for each in model._translate(lines, request, glossary):
        yield len(each.found.lines), _FORMATS[form](model, each, first_line + each.found.first)


def _complete_block(
    model: Model, prefix: str, request: Request, glossary: Glossary | None, block: Block
) -> Iterator[tuple[int, bytes]]:
    for line in block[0]:
        text = line.strip() and model._starting_with(
            prefix, check_sentence(line), request, glossary
        )
        yield 1, f"{text}\n".encode()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_input(parser, "a file of text, or a document")
    add_choice(
        parser,
        "--input-format",
        FORMATS,
        "one of {}; text is one line at a time (default: from the file's ending)",
    )
    add_number(parser, "--nbest", 1, "print up to N hypotheses a line")
    parser.add_argument(
        "--distinct", action="store_true", help="with --nbest, no two with the same words"
    )
    add_choice(
        parser,
        "--format",
        _FORMATS,
        "one of {}; moses is `id ||| text ||| features ||| total`, and jsonl adds phrases, word "
        "links and confidences (default: text, or moses with --nbest)",
    )
    parser.add_argument(
        "--glossary", metavar="FILE", help="a table of terms that must come out as given"
    )
    add_columns(parser, "the glossary")
    parser.add_argument("--prefix", metavar="TEXT", help="what each translation must start with")
    parser.add_argument(
        "--no-stored",
        action="store_true",
        help="translate afresh even a sentence that is in the training text",
    )
    search = parser.add_argument_group("search (default: as stored in the model)")
    add_number(search, "--beam", 1, "how widely to search: about the hypotheses kept a stack")
    search.add_argument(
        "--threshold", type=float, metavar="X", help="drop those this far below a stack's best"
    )
    add_number(
        search, "--distortion-limit", -1, "the longest jump; 0 is monotone and -1 the widest"
    )
    add_number(search, "--max-phrase-length", 1, "the longest source phrase; 1 is word by word")
    search.add_argument(
        "--drop-unknown",
        action="store_const",
        const=True,
        help="leave out unknown words, but for those with digits",
    )
    add_cluster(parser)
    add_common_options(parser, output=True)


def _input_format(model: Model, arguments: argparse.Namespace) -> str:
    """Options that are for lines make lines of a file that can be read as such."""
    kind = model._format_of(arguments.input, arguments.input_format)
    for_lines = arguments.nbest or arguments.prefix is not None or arguments.cluster
    if kind != "text" and (for_lines or arguments.format not in (None, "text")):
        if arguments.input_format or kind == "docx":
            raise UsageError("--nbest, --format, --prefix and --cluster are for lines of text")
        return "text"
    if kind == "docx" and arguments.output in (None, "-") and sys.stdout.isatty():
        raise UsageError("name the translated document, as in -o translated.docx")
    return kind


def run(arguments: argparse.Namespace) -> None:
    check_standard_input(arguments.glossary, arguments.input)
    model = load(arguments.model)
    search = {
        each.name: getattr(arguments, each.name) for each in dataclasses.fields(SearchSettings)
    }
    request = model._request(search, not arguments.no_stored, arguments.threads)._replace(
        nbest=check_integer("--nbest", arguments.nbest or 1, 1, MAX_NBEST),
        distinct=arguments.distinct,
    )
    glossary = model._glossary(arguments.glossary, arguments.encoding, arguments.columns)
    if (kind := _input_format(model, arguments)) != "text":
        from fastsmt.model._api import line_translator, translate_file

        lines = line_translator(model._translator(request.threads), request, glossary)
        files = arguments.input, arguments.output
        return translate_file(*files, kind, arguments.encoding, lines, model._languages)
    form = arguments.format or ("moses" if arguments.nbest else "text")
    write: Callable[..., Iterator[tuple[int, bytes]]]
    write, how = _format_block, form
    if arguments.prefix is not None:
        if form != "text" or arguments.nbest or "\n" in arguments.prefix:
            raise UsageError("--prefix takes one line, and goes with neither --nbest nor --format")
        write, how = _complete_block, read_typed_text("the prefix", arguments.prefix)
    blocks = numbered(stream_lines(arguments.input, encoding=arguments.encoding))
    # All of a file may be read ahead. Whoever writes to a pipe may be waiting for each answer.
    is_file = os.path.isfile(0 if arguments.input == "-" else arguments.input)
    with (
        connect(arguments.cluster) as workers,
        open_output(arguments.output) as output,
        progress("translating", None, "lines", wanted=not output.isatty()) as advance,
    ):
        work = functools.partial(write, model, how, request.on(workers), glossary)
        for run in [blocks] if is_file else (iter([block]) for block in blocks):
            for count, data in map_blocks(work, run, workers):
                output.write(data)
                advance(count)
            output.flush()
