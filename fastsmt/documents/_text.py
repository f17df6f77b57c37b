"""Plain text, for the server: each line is a passage."""

from fastsmt.documents._passage import Document, Passage, splice
from fastsmt.documents._source import Source, lines_of


def read(source: Source) -> Document:
    text = source.text()
    lines = {(start, start + len(line)): Passage([line]) for start, line in lines_of(text) if line}

    def write() -> bytes:
        return source.encoded(splice(text, ((*at, each.written()) for at, each in lines.items())))

    return Document(list(lines.values()), write)
