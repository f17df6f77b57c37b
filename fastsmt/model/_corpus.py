"""What a model keeps in order to learn and to show its evidence."""

import contextlib
import functools
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.lines import Lines
from fastsmt._store._api import Storable, Stored, reading_saved
from fastsmt._support._api import find_mapping
from fastsmt.phrases import PhraseTable
from fastsmt.phrases._api import Compact

if TYPE_CHECKING:
    from _fastsmt.alignment.links import Links
    from fastsmt.alignment import Aligner


Unopened = TypeVar("Unopened", bound="_Unopened")


def _reading(stored: Stored) -> contextlib.AbstractContextManager[None]:
    """Damage that shows only now still names its file."""
    for array in stored.arrays.values():
        if found := find_mapping(array):
            return reading_saved(found[0].path)
    return reading_saved(f"the model's {stored.kind}")


class _Unopened(Storable):
    """A part that is taken apart only when it is used, since translating does not need it."""

    def __init__(self, stored: Stored) -> None:
        self._stored = stored

    def _to_stored(self) -> Stored:
        return self._stored

    @classmethod
    def _from_stored(cls: type[Unopened], stored: Stored) -> Unopened:
        return cls(stored)

    def lines(self, name: str) -> Lines:
        with _reading(self._stored):
            arrays = self._stored.arrays
            return Lines(arrays[f"{name}.text"].tobytes(), arrays[f"{name}.offsets"])


class StoredAligner(_Unopened):
    """The aligner that linked the training corpus."""

    _opened: "Aligner | None" = None

    def open(self) -> "Aligner":
        from fastsmt.alignment import Aligner

        with _reading(self._stored):
            self._opened = self._opened or Aligner._from_stored(self._stored)
        return self._opened

    def __repr__(self) -> str:
        with _reading(self._stored):
            return f"<Aligner: {self._stored.settings['method']}>"


class LinkedText(_Unopened):
    """Tokenised pairs and their links."""

    @classmethod
    def of(cls, source: Lines, target: Lines, links: "Links") -> "LinkedText":
        arrays: dict[str, NDArray[Any]] = {"links": links.positions, "link_offsets": links.offsets}
        for name, lines in (("source", source), ("target", target)):
            arrays[f"{name}.text"] = np.frombuffer(lines.data, np.uint8)
            arrays[f"{name}.offsets"] = lines.offsets
        return cls(Stored("corpus", {}, arrays))

    @functools.cached_property
    def source(self) -> Lines:
        return self.lines("source")

    @functools.cached_property
    def target(self) -> Lines:
        return self.lines("target")

    @functools.cached_property
    def links(self) -> "Links":
        from _fastsmt.alignment.links import Links

        with _reading(self._stored):
            return Links(self._stored.arrays["links"], self._stored.arrays["link_offsets"])

    def links_of(self, line: int) -> list[tuple[int, int]]:
        return self.links.take([line]).to_lists()[0]

    def __len__(self) -> int:
        with _reading(self._stored):
            return len(self._stored.arrays["link_offsets"][1:])

    def __repr__(self) -> str:
        return f"<{len(self):,} sentence pairs>"


class TextInTable:
    """Like a `LinkedText`, but read from a compact phrase table, which holds its training text."""

    def __init__(self, table: PhraseTable) -> None:
        if not isinstance(table._layout, Compact):
            raise ValueError("the phrase table does not hold the training text")
        self._table, self._layout = table, table._layout

    @functools.cached_property
    def source(self) -> Lines:
        with _reading(self._layout.to_stored()):
            return self._layout.source_lines()

    @functools.cached_property
    def target(self) -> Lines:
        with _reading(self._layout.to_stored()):
            return self._layout.target_lines()

    def links_of(self, line: int) -> list[tuple[int, int]]:
        with _reading(self._layout.to_stored()):
            return self._layout.links_of(line)

    def __len__(self) -> int:
        return self._layout.sentence_count

    def __reduce__(self) -> tuple[Any, ...]:
        return TextInTable, (self._table,)


TrainingText: TypeAlias = LinkedText | TextInTable


def training_text(text: LinkedText, table: PhraseTable) -> TrainingText:
    """`text`, or the same from the `table` that was made of it, if that saves storing it twice."""
    return TextInTable(table) if isinstance(table._layout, Compact) else text
