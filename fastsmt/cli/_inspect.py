"""Show what is in a model: its features and weights, its settings and how it was made.

examples:
  fastsmt inspect de-en
  fastsmt inspect de-en --phrase "ein Hund"
"""

import argparse
import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from _fastsmt.text.lines import Lines
from fastsmt._support._api import open_output
from fastsmt.cli._options import add_common_options, add_model, read_typed_text, report
from fastsmt.model import Model, load
from fastsmt.model._api import Listing, ModelFolder, list_parts
from fastsmt.phrases import PhrasePair

_LOWEST_PROBABILITY = math.exp(-100)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument(
        "--verify", action="store_true", help="read every file, and compare its checksum"
    )
    parser.add_argument(
        "--phrase", metavar="TEXT", help="list the translations of a source phrase, best first"
    )
    add_common_options(parser, output=True, threads=False, encoding=False)


def run(arguments: argparse.Namespace) -> None:
    if arguments.verify:
        ModelFolder(arguments.model).verify()
    model = load(arguments.model)
    if arguments.phrase is None:
        lines = list(_overview(model, arguments.model))
        lines += ["", "Every checksum is right."] * arguments.verify
    else:
        typed = read_typed_text("the phrase", arguments.phrase)
        phrase = model.source_tokenizer._model_tokens(Lines.from_strings([typed]))[0]
        lines = list(_translations(model, phrase))
        if not lines:
            report(arguments, f"The phrase table does not have {phrase!r}.")
    with open_output(arguments.output) as output:
        output.write("".join(f"{line}\n" for line in lines).encode(errors="replace"))


def _overview(model: Model, folder: str) -> Iterator[str]:
    features = list(list_parts(model._parts))
    settings = {
        "source tokenizer": model.source_tokenizer.kind,
        "target tokenizer": model.target_tokenizer.kind,
        **dataclasses.asdict(model._search),
        "corrections": len(model.corrections),
    }
    sections = {
        "Parts": [(each.name, _describe_part(each)) for each in features if each.part is not None],
        "Weights": [(each.name, _show(each.weights)) for each in features if each.weights],
        "Settings": list(_facts(settings)),
        "Notes": list(_facts(model._parts.notes)),
        "Files": [(file.name, f"{file.size:,} bytes") for file in ModelFolder(folder).files()],
    }
    yield f"Model {folder}"
    for title, rows in sections.items():
        if rows:
            yield from ("", title, *(f"  {line}" for line in _columns(rows)))


def _describe_part(feature: Listing) -> str:
    options = (f"{label.rpartition(': ')[2]} {text}" for label, text in _facts(feature.options))
    return ", ".join([repr(feature.part).strip("<>"), *options])


def _translations(model: Model, phrase: str) -> Iterator[str]:
    """Lines as in a Moses table, ordered by their weighted table scores."""
    feature = next(each for each in model._features if each.phrase_tables())

    def score(pair: PhrasePair) -> float:
        logarithms = (math.log(max(each, _LOWEST_PROBABILITY)) for each in pair.scores)
        return sum(weight * each for weight, each in zip(feature.weights, logarithms, strict=True))

    for pair in sorted(feature.phrase_tables()[0].lookup(phrase), key=score, reverse=True):
        links = " ".join(f"{source}-{target}" for source, target in pair.links)
        yield " ||| ".join(
            [pair.source, pair.target, _show(pair.scores), links, _show(pair.counts)]
        )


def _facts(facts: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in facts.items():
        label = prefix + name.replace("_", " ")
        if isinstance(value, Mapping):
            yield from _facts(value, f"{label}: ")
        else:
            yield label, _show(value)


def _show(value: object) -> str:
    if isinstance(value, list | tuple):
        return " ".join(map(_show, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or value == math.inf:
        return "none"
    return f"{value:g}" if isinstance(value, float) else str(value)


def _columns(rows: Sequence[tuple[str, str]]) -> Iterable[str]:
    width = max(len(label) for label, _ in rows)
    return (f"{label:<{width}}  {text}" for label, text in rows)
