"""Translate text with a model: one line out for each line in.

A line can hold a sentence or a paragraph.

examples:
  fastsmt translate de-en test.de > test.out
  echo 'Ein Hund rennt.' | fastsmt translate de-en --nbest 5
"""

import argparse
import dataclasses
import functools
import json
from collections.abc import Callable, Iterator

from _fastsmt.decoding.formatting import format_nbest
from _fastsmt.text.escaping import escape_lines
from _fastsmt.text.lines import Lines
from fastsmt._support.checks import check_integer, check_threads
from fastsmt._support.files import open_output
from fastsmt._support.progress import progress
from fastsmt.cli._options import (
    add_choice,
    add_cluster,
    add_common_options,
    add_input,
    add_model,
    add_number,
    check_standard_input,
)
from fastsmt.decoding import Hypothesis
from fastsmt.decoding._decoder import Chunk, Job
from fastsmt.decoding._features import nbest_labels
from fastsmt.decoding._settings import MAX_NBEST, Request, SearchSettings
from fastsmt.model import Model, load
from fastsmt.model._spreading import runs_of, spreading
from fastsmt.text._reader import stream_lines

# Output for a block of lines that starts at a given line: (sentences, bytes), chunk by chunk.
_Chunks = Iterator[tuple[int, bytes]]


def _as_text(model: Model, job: Job, lines: Lines, first_line: int) -> _Chunks:
    return model._decode(
        job, lines, lambda each: (len(each.translations.offsets) - 1, each.finished.data)
    )


def _as_moses(model: Model, job: Job, lines: Lines, first_line: int) -> _Chunks:
    labels = nbest_labels(model._features)

    def write(chunk: Chunk) -> tuple[int, bytes]:
        finished = chunk.translations._replace(text=escape_lines(chunk.finished))
        return len(finished.offsets) - 1, format_nbest(finished, first_line + chunk.first, labels)

    return model._decode(
        job._replace(request=job.request._replace(with_features=True)), lines, write
    )


def _as_jsonl(model: Model, job: Job, lines: Lines, first_line: int) -> _Chunks:
    def record(line: int, hypothesis: Hypothesis) -> str:
        segments = [segment._asdict() for segment in hypothesis.segments]
        fields = {"id": line, **dataclasses.asdict(hypothesis), "segments": segments}
        return json.dumps(fields, ensure_ascii=False) + "\n"

    for chunk in model._hypotheses(job, lines):
        records = (
            record(line, each) for line, best in enumerate(chunk, first_line) for each in best
        )
        yield len(chunk), "".join(records).encode()
        first_line += len(chunk)


_FORMATS: dict[str, Callable[[Model, Job, Lines, int], _Chunks]] = {
    "text": _as_text,
    "moses": _as_moses,
    "jsonl": _as_jsonl,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_input(parser, "a file of text")
    add_number(parser, "--nbest", 1, "print up to N hypotheses a line")
    parser.add_argument(
        "--distinct", action="store_true", help="with --nbest, no two with the same words"
    )
    add_choice(
        parser,
        "--format",
        _FORMATS,
        "one of {}; moses is `id ||| text ||| features ||| total`, and jsonl adds phrases and word "
        "links (default: text, or moses with --nbest)",
    )
    parser.add_argument(
        "--glossary", metavar="FILE", help="terms that must come out as given: source, tab, target"
    )
    search = parser.add_argument_group("search (default: as stored in the model)")
    add_number(search, "--beam", 1, "hypotheses kept a stack")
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


def run(arguments: argparse.Namespace) -> None:
    check_standard_input(arguments.glossary, arguments.input)
    model = load(arguments.model)
    search = {
        each.name: getattr(arguments, each.name) for each in dataclasses.fields(SearchSettings)
    }
    request = Request(
        check_integer("--nbest", arguments.nbest or 1, 1, MAX_NBEST), arguments.distinct
    )
    threads = check_threads(arguments.threads)
    job = model._job(search, arguments.glossary, request, threads, arguments.encoding)
    write_as = _FORMATS[arguments.format or ("moses" if arguments.nbest else "text")]
    blocks = stream_lines(arguments.input, encoding=arguments.encoding)
    with (
        spreading(model._contents, arguments.cluster) as spreader,
        open_output(arguments.output) as output,
        progress("translating", None, "lines", wanted=not output.isatty()) as advance,
    ):
        work = functools.partial(write_as, model, job._replace(threads=spreader.threads(threads)))
        for run in runs_of(blocks, arguments.input):
            for count, data in spreader.map(work, run):
                output.write(data)
                advance(count)
            output.flush()
