"""What a model keeps in order to learn and to show its evidence."""

import contextlib
import functools
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt._support.array_file import Stored, find_mapping, reading_saved
from fastsmt._support.pickling import reduce_stored
from fastsmt.lm import LanguageModel
from fastsmt.phrases import PhraseTable

if TYPE_CHECKING:
    from _fastsmt.alignment.links import Links
    from fastsmt.alignment import Aligner


class _Unopened:
    """A part that is taken apart only when it is used, since translating does not need it."""

    def __init__(self, stored: Stored) -> None:
        self._stored = stored

    def _to_stored(self) -> Stored:
        return self._stored

    @classmethod
    def _from_stored(cls, stored: Stored) -> Any:
        return cls(stored)

    def __reduce__(self) -> tuple[Any, ...]:
        return reduce_stored(self)

    def _reading(self) -> contextlib.AbstractContextManager[None]:
        """Damage that shows only now still names its file."""
        for array in self._stored.arrays.values():
            if found := find_mapping(array):
                return reading_saved(found[0].path)
        return reading_saved(f"the model's {self._stored.kind}")

    def _lines(self, name: str) -> Lines:
        with self._reading():
            arrays = self._stored.arrays
            return Lines(arrays[f"{name}.text"].tobytes(), arrays[f"{name}.offsets"])


class StoredAligner(_Unopened):
    """The aligner that linked the training corpus."""

    @functools.cached_property
    def aligner(self) -> "Aligner":
        from fastsmt.alignment import Aligner

        with self._reading():
            return Aligner._from_stored(self._stored)

    def __repr__(self) -> str:
        with self._reading():
            return f"<Aligner: {self._stored.settings['method']}>"


class LinkedText(_Unopened):
    """Tokenised pairs and their links."""

    @classmethod
    def of(cls, links: "Links", settings: dict[str, Any], **texts: Lines) -> Any:
        """`texts` are `source`, `target` and any others."""
        arrays: dict[str, NDArray[Any]] = {"links": links.positions, "link_offsets": links.offsets}
        for name, lines in texts.items():
            arrays[f"{name}.text"] = np.frombuffer(lines.data, np.uint8)
            arrays[f"{name}.offsets"] = lines.offsets
        return cls(Stored("corpus", settings, arrays))

    @functools.cached_property
    def source(self) -> Lines:
        return self._lines("source")

    @functools.cached_property
    def target(self) -> Lines:
        return self._lines("target")

    @functools.cached_property
    def links(self) -> "Links":
        from _fastsmt.alignment.links import Links

        with self._reading():
            return Links(self._stored.arrays["links"], self._stored.arrays["link_offsets"])

    def __len__(self) -> int:
        with self._reading():
            return len(self._stored.arrays["link_offsets"][1:])

    def __repr__(self) -> str:
        return f"<{len(self):,} sentence pairs>"


class LearnedModels(NamedTuple):
    """Small models of the learned pairs alone, which the decoder mixes with the main ones."""

    table: PhraseTable
    ngrams: dict[str, LanguageModel]  # by the kind of feature that each joins
    share: float  # of all pairs, and so of those features' weights


class LearnedText(LinkedText):
    """The pairs learned since training, and each one's translation as it was typed."""

    @functools.cached_property
    def typed(self) -> Lines:
        return self._lines("typed")

    @functools.cached_property
    def corrections(self) -> dict[str, str]:
        """The latest translation of each tokenised sentence."""
        with self._reading():
            return dict(zip(self.source, self.typed, strict=True))

    @functools.cached_property
    def models(self) -> LearnedModels:
        with self._reading():
            return self._train()

    def _train(self) -> LearnedModels:
        from fastsmt.lm._estimate import train_further_model
        from fastsmt.phrases._extract import extract_table
        from fastsmt.phrases._operations import train_operation_model
        from fastsmt.phrases._refining import smooth_by_good_turing

        settings = self._stored.settings
        source, target = Corpus.encode(self.source), Corpus.encode(self.target)
        table = extract_table(source, target, self.links, **settings["extraction"], threads=1)
        if settings["smoothed"] and len(self) >= _FEWEST_TO_SMOOTH:
            smooth_by_good_turing(table, 1)
        ngrams = {
            "lm": train_further_model(target, settings["lm_order"], 1),
            "osm": train_operation_model(source, target, self.links, 1),
        }
        return LearnedModels(table, ngrams, len(self) / (len(self) + settings["training_pairs"]))


_FEWEST_TO_SMOOTH = 200  # fewer pairs have too few repeats to estimate discounts from
