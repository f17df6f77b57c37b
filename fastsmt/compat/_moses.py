"""One run of the Moses decoder."""

import contextlib
import warnings
from collections.abc import Iterator

from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_choice, check_threads, open_output, showing_progress
from fastsmt.compat._moses_flags import with_flags
from fastsmt.compat._moses_output import Printer, format_weights
from fastsmt.decoding._api import XML_MODES, parse_markup
from fastsmt.model import Model
from fastsmt.model._api import (
    OF_MOSES_SEARCH,
    Sections,
    is_on,
    matching_search,
    model_of,
    only_entry,
    outline_of,
    read_sections,
    value_of,
)
from fastsmt.text._api import numbered, source_name, stream_lines


def run_moses(ini: str, flags: Sections, encoding: str | None) -> None:
    """Do what Moses would with this moses.ini and these flags."""
    sections = with_flags(read_sections(ini, encoding), flags)
    verbosity = value_of(sections, "verbose")
    quiet = verbosity is not None and verbosity.integer() == 0
    with warnings.catch_warnings(), showing_progress(not quiet):
        if quiet:
            warnings.simplefilter("ignore")
        for name in (each for each in OF_MOSES_SEARCH if sections.get(each)):
            sections[name][0].warn(f"{name} steers Moses's own pruning, and has no effect here")
        if is_on(sections, "show-weights"):
            print(format_weights(outline_of(sections, source_name(ini))), end="")
        else:
            _Run(sections).translate(source_name(ini), encoding)


class _Run:
    """The sections of a run are checked at once, before the model is read."""

    def __init__(self, sections: Sections) -> None:
        self.sections = sections
        self.printer = Printer(sections)
        self.request = self.printer.request(matching_search(sections), _threads(sections))
        self.xml_mode = _xml_mode(sections)
        source = only_entry(sections, "input-file")
        self.source = "-" if source is None or source.text == "-" else source.path()

    def translate(self, ini: str, encoding: str | None) -> None:
        with contextlib.ExitStack() as stack:
            files = {
                name: stack.enter_context(open_output(path, compress=False))
                for name, path in self.printer.paths.items()
            }
            model = model_of(self.sections, ini, encoding, self.request.threads)
            for lines, done in numbered(stream_lines(self.source, encoding=encoding)):
                for chunk in self._decode(model, lines, done):
                    # The best translation goes last: who has read it can read the rest.
                    for name, file in reversed(files.items()):
                        file.write(chunk[name])
                        file.flush()

    def _decode(self, model: Model, lines: Lines, done: int) -> Iterator[dict[str, bytes]]:
        table = model._engine.tables[0]
        tokens, constraints = parse_markup(
            lines,
            self.xml_mode,
            score_count=table.score_count,
            first_line=done + 1,
            name=source_name(self.source),
            table=table._table,
        )
        for first, translations, _ in model._engine.search_pieces(
            tokens, constraints, self.request
        ):
            yield self.printer.format(model._features, translations, done + first)


def _threads(sections: Sections) -> int:
    entry = value_of(sections, "threads")
    if entry is None:
        return 1
    count = None if entry.text == "all" else entry.integer()
    with entry.blamed():
        return check_threads(count)


def _xml_mode(sections: Sections) -> str:
    entry = value_of(sections, "xml-input")
    if entry is None:
        return "pass-through"
    with entry.blamed():
        return check_choice("xml-input", entry.text, XML_MODES)
