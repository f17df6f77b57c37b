"""What every metric is: references prepared once, rows of additive counts, and a formula."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics import tokenizers
from _fastsmt.metrics.formula import Formula
from _fastsmt.support.threads import run_chunks
from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_choice
from fastsmt._version import __version__
from fastsmt.text._api import find_present

TOKENIZERS: dict[str, Callable[[Lines], Lines]] = {
    "13a": tokenizers.tokenize_13a,
    "intl": tokenizers.tokenize_intl,
    "zh": tokenizers.tokenize_zh,
    "char": tokenizers.tokenize_char,
    "none": tokenizers.tokenize_none,
}
# Of n-grams. A product of this many smoothed precisions still fits in a float.
MAX_ORDER = 32


@dataclass(eq=False, repr=False)
class Metric(ABC):
    """A metric bound to its references: one `Lines` a reference, of equal lengths above 0.

    The fields that a subclass adds are its options. It checks them and sets its formulas before
    it calls `super().__post_init__()`, which tokenises the references.
    """

    name: ClassVar[str]  # as users choose it
    label = ""  # as printed; options may change it
    chunk_size: ClassVar[int] = 2048  # lines

    formula: Formula = field(init=False)  # for a corpus, and for tuning
    sentence_formula: Formula = field(init=False)  # for a sentence alone

    references: list[Lines]
    _: KW_ONLY
    tokenizer: str = "none"
    lowercase: bool = False
    threads: int = 1  # for preparing the references

    def __post_init__(self) -> None:
        check_choice("tokenizer", self.tokenizer, TOKENIZERS)
        self.sentence_count = len(self.references[0])
        # [reference, sentence]: False where a copy of another reference fills a gap.
        self.present = np.array([find_present(lines, len(lines)) for lines in self.references])
        self.references = list(map(self._tokenize_all, self.references))

    def references_per_sentence(self) -> int | None:
        """None if it varies."""
        counts = set(self.present.sum(axis=0).tolist())
        return int(counts.pop()) if len(counts) == 1 else None

    def count(
        self, hypotheses: Lines, sentences: NDArray[np.int64], threads: int
    ) -> NDArray[np.float64]:
        """A row of counts for each raw hypothesis, given the sentence that each translates."""

        def count_chunk(start: int, stop: int) -> NDArray[np.float64]:
            return self.count_tokens(self._tokenize(hypotheses, start, stop), sentences[start:stop])

        chunks = run_chunks(count_chunk, len(hypotheses), self.chunk_size, threads)
        return np.concatenate([np.empty((0, self.formula.width)), *chunks])

    def count_corpus(self, hypotheses: Lines, threads: int) -> NDArray[np.float64]:
        """`count` for one hypothesis a sentence."""
        return self.count(hypotheses, np.arange(self.sentence_count, dtype=np.int64), threads)

    def signature(self, *, sentence_level: bool) -> str:
        """Every setting that the score depends on, laid out as sacrebleu does."""
        fields = {
            "nrefs": self.references_per_sentence() or "var",
            "case": "lc" if self.lowercase else "mixed",
            **self.settings(sentence_level=sentence_level),
            "version": f"fastsmt-{__version__}",
        }
        return "|".join(f"{key}:{value}" for key, value in fields.items())

    @abstractmethod
    def count_tokens(self, hypotheses: Lines, sentences: NDArray[np.int64]) -> NDArray[np.float64]:
        """`count` for one chunk of tokenised hypotheses. Several threads may call it at once."""

    @abstractmethod
    def settings(self, *, sentence_level: bool) -> dict[str, str]:
        """The metric's own part of the signature."""

    def describe(self, counts: tuple[float, ...]) -> str:
        """What to print after the score, if anything."""
        return ""

    def split(self, lines: Lines) -> Lines:
        """The lines as `count_tokens` wants them. They are in lower case already, if need be."""
        return TOKENIZERS[self.tokenizer](lines)

    def _tokenize(self, lines: Lines, start: int, stop: int) -> Lines:
        if stop - start < len(lines):
            lines = lines.take(np.arange(start, stop))
        if self.lowercase:
            lines = Lines.from_strings(map(str.lower, lines))
        return self.split(lines)

    def _tokenize_all(self, lines: Lines) -> Lines:
        tokenize = partial(self._tokenize, lines)
        return Lines.concatenate(run_chunks(tokenize, len(lines), self.chunk_size, self.threads))
