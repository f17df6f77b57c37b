"""Where the sentences of raw lines start."""

from collections.abc import Container, Sequence

from _fastsmt.text.casing import inner_stops
from fastsmt.text._api import SILENT, Cut, sentence_starts, split_tokens


def find_stops(cut: Cut) -> dict[int, list[int]]:
    """By line, the position of each token that may end a sentence, but for the last."""
    stops: dict[int, list[int]] = {}
    for line, position in inner_stops(cut.usual).tolist():
        stops.setdefault(line, []).append(position)
    return stops


def find_starts(cut: Cut, line: int, stops: Sequence[int], known: Container[str]) -> list[int]:
    """The position of each sentence but the first. `known` has the words of the training text."""
    written = split_tokens(cut.written[line])
    if SILENT in written:  # a tag belongs to a sentence as a bracket would
        tags = (span for span in cut.masks[line].spans if span.kind == SILENT)
        brackets = (")" if 0 <= tag.partner < tag.start else "(" for tag in tags)
        written = [next(brackets) if word == SILENT else word for word in written]
    spans, raw = cut.spans[cut.first_tokens[line] :], cut.raw[line]
    wide = {at for at in stops if raw.startswith(("\t", "  ", " \t"), spans[at, 1])}
    return list(sentence_starts(written, split_tokens(cut.usual[line]), stops, known, wide))
