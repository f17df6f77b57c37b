"""Translating the passages of a document, whatever its format."""

import re
from collections.abc import Callable, Container, Sequence
from itertools import islice
from typing import NamedTuple

from fastsmt.documents._passage import Document, Passage
from fastsmt.documents._tagged import TaggedLine


class LineTranslator(NamedTuple):
    translate: Callable[[list[str]], list[str]]
    # The places of those lines that have a correction or a stored translation in them.
    find_stored: Callable[[list[str]], Container[int]] = lambda lines: ()
    keeps_tags: bool = True  # a model of tokens or letters does not

    def each_once(self, lines: Sequence[str]) -> list[str]:
        different = list(dict.fromkeys(lines))
        outputs = dict(zip(different, self.translate(different) if lines else [], strict=True))
        return [outputs[line] for line in lines]


def translate_document(document: Document, translator: LineTranslator) -> bytes:
    """Whole passages are tried first. One whose marks do not survive goes stretch by stretch."""
    tagged = {
        each: TaggedLine(each, may_escape=translator.keeps_tags) for each in document.passages
    }
    tagged = {passage: line for passage, line in tagged.items() if line.has_words}
    whole = {
        passage: line
        for passage, line in tagged.items()
        if translator.keeps_tags or not line.has_tags
    }
    outputs = _translate_whole(list(whole.values()), translator)
    for (passage, line), output in zip(whole.items(), outputs, strict=True):
        if output != line.line:
            passage.translation = line.read(output)
        if output == line.line or passage.translation is not None:
            del tagged[passage]
    _translate_stretches(tagged, translator)
    return document.write()


def _translate_whole(lines: list[TaggedLine], translator: LineTranslator) -> list[str]:
    """A corrected or stored sentence has no tags, so it is looked up without them."""
    outputs = translator.each_once([line.line for line in lines])
    bare = {at: line.without_pairs() for at, line in enumerate(lines) if line.has_tags}
    bare = {at: text for at, text in bare.items() if text != lines[at].line}
    stored = translator.find_stored(list(bare.values())) if bare else ()
    bare = {at: text for place, (at, text) in enumerate(bare.items()) if place in stored}
    for at, plain in zip(bare, translator.each_once(list(bare.values())), strict=True):
        outputs[at] = lines[at].with_pairs_of(outputs[at], plain)
    return [re.sub(r"[\r\n]", " ", output) for output in outputs]


def _translate_stretches(tagged: dict[Passage, TaggedLine], translator: LineTranslator) -> None:
    stretches = [line.stretches() for line in tagged.values()]
    outputs = iter(translator.each_once([text for own in stretches for text in own]))
    for (passage, line), own in zip(tagged.items(), stretches, strict=True):
        if (translated := list(islice(outputs, len(own)))) != own:
            passage.translation = line.read_stretches(translated)
