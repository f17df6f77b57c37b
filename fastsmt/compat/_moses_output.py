"""What Moses prints, and the sections that ask for it."""

from collections.abc import Sequence
from typing import NamedTuple

from _fastsmt.decoding.decorating import decorate, format_columns
from _fastsmt.decoding.formatting import format_nbest
from _fastsmt.decoding.results import Translations
from _fastsmt.support.numbers import format_number
from _fastsmt.text.lines import Lines
from fastsmt.decoding._api import MAX_NBEST, Feature, Request, SearchSettings, nbest_labels
from fastsmt.model._api import Outline, Sections, is_on, text_of, value_of

_STANDARD_OUTPUT = ("-", "/dev/stdout")


class NBestList(NamedTuple):
    """The values of [n-best-list]."""

    path: str | None = None
    size: int = 0
    distinct: bool = False


class Printer:
    """Turns translations into the bytes of each file that a run writes."""

    def __init__(self, sections: Sections) -> None:
        self._nbest = _read_nbest_list(sections)
        self._spans = "report-segmentation" in sections  # whatever its value, as in Moses
        self._marks = ("", "")
        if is_on(sections, "mark-unknown"):
            prefix, suffix = (
                text_of(sections, f"unknown-word-{end}") for end in ("prefix", "suffix")
            )
            self._marks = ("UNK" if prefix is None else prefix, suffix or "")
        self._with_score = is_on(sections, "output-hypo-score")
        self._with_id = is_on(sections, "print-id")
        self._with_links = is_on(sections, "print-alignment-info")
        self._nbest_spans = is_on(sections, "include-segmentation-in-n-best")
        self._nbest_links = is_on(sections, "print-alignment-info-in-n-best")
        self._labelled = is_on(sections, "labeled-n-best-list", default=True)
        first_id = value_of(sections, "start-translation-id")
        self._first_id = first_id.integer_within("the first id", 0) if first_id else 0
        links_path = text_of(sections, "alignment-output-file")
        paths = {
            "best": None if self._nbest.path in _STANDARD_OUTPUT else "-",
            "nbest": self._nbest.path,
            "links": links_path,
        }
        self.paths = {name: path for name, path in paths.items() if path is not None}

    def request(self, search: SearchSettings, threads: int) -> Request:
        return Request(
            search,
            threads,
            max(self._nbest.size, 1),
            self._nbest.distinct,
            with_features=self._nbest.size > 0,
            with_segments=True,
            with_links=self._with_links or self._nbest_links or "links" in self.paths,
        )

    def format(
        self, features: Sequence[Feature], translations: Translations, first_line: int
    ) -> dict[str, bytes]:
        """What goes to each of `paths`, for sentences that start at a line counted from 0."""
        first_id, best = self._first_id + first_line, translations.offsets[:-1]
        translations = translations._replace(text=decorate(translations, self._spans, *self._marks))
        links = format_columns(translations, None, b"").take(best)
        return {
            "best": self._best_lines(translations, links, first_id),
            "nbest": self._nbest_lines(features, translations, first_id),
            "links": links.data,
        }

    def _best_lines(self, decorated: Translations, links: Lines, first_id: int) -> bytes:
        lines = []
        for sentence, best in enumerate(decorated.offsets[:-1].tolist()):
            score = f"{format_number(decorated.scores[best])} " if self._with_score else ""
            number = f"{first_id + sentence} " if self._with_id else ""
            tail = f"||| {links[sentence]}" if self._with_links else ""
            lines.append(f"{score}{number}{decorated.text[best]}{tail}\n")
        return "".join(lines).encode()

    def _nbest_lines(
        self, features: Sequence[Feature], decorated: Translations, first_id: int
    ) -> bytes:
        if not self._nbest.size:
            return b""
        labels = [label if self._labelled else label and " " for label in nbest_labels(features)]
        tails = format_columns(
            decorated,
            b" |||" if self._nbest_spans else None,
            b" ||| " if self._nbest_links else None,
        )
        return format_nbest(decorated, first_id, labels, tails)


def format_weights(features: Sequence[Outline]) -> str:
    """The answer to -show-weights."""
    return "".join(
        f"{each.name}= {' '.join(f'{weight:.6f}' for weight in each.weights)}\n"
        if each.feature.tuned
        else f"{each.name} UNTUNEABLE\n"
        for each in features
    )


def _read_nbest_list(sections: Sections) -> NBestList:
    if "n-best-list" not in sections:
        return NBestList()
    entries = sections["n-best-list"]
    path, *rest = entries if len(entries) > 1 else entries[0].words() or entries
    if not rest or [entry.text for entry in rest[1:]] not in ([], ["distinct"]):
        raise path.error("an n-best list takes FILE N, or FILE N distinct")
    size = rest[0].integer_within("the size of an n-best list", 0, MAX_NBEST)
    return NBestList(path.text, size, len(rest) > 1)
