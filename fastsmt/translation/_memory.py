"""The translation that a corpus gives each sentence: the most frequent, then the latest."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from _fastsmt.support.errors import ModelError
from _fastsmt.text.lines import Lines
from _fastsmt.text.screening import with_odd_spelling
from fastsmt._store._api import Storable, Stored
from fastsmt._support._api import lazy_pattern
from fastsmt.text import Tokenizer
from fastsmt.text._api import INVISIBLE, replace_lines

_SIGN_OF_CODE = lazy_pattern(r"[%$&<>{}\\_@=|/`[]|--|(?<!\w)-\w")


class SentenceMemory(Protocol):
    def find(self, sentences: Sequence[str], any_case: bool) -> list[str | None]:
        """Each raw sentence's translation, if it has one."""


class Memory(Storable):
    """The raw translations, found by two hashes of the source: in capitals, and as it is."""

    def __init__(self, stored: Stored) -> None:
        self._stored, arrays = stored, stored.arrays
        self._folded, self._exact = arrays["folded"], arrays["exact"]
        self._text, self._offsets = arrays["text"], arrays["offsets"]
        if not self._folded.shape == self._exact.shape == (self._offsets.size - 1,):
            raise ModelError("the stored translations are damaged")

    @classmethod
    def of(cls, source: Lines, target: Lines) -> "Memory":
        folded, exact = _hashes(source)
        odd = {at: target[at].strip().replace("\n", " ") for at in with_odd_spelling(target)}
        texts = replace_lines(target, odd)
        # A pair's hash; the last line that has each pair, and the number of those that do.
        pairs = (exact * np.uint64(0x9E3779B97F4A7C15) + texts.hashes())[::-1]
        _, from_the_end, counts = np.unique(pairs, return_index=True, return_counts=True)
        lines = len(pairs) - 1 - from_the_end
        lines = lines[np.lexsort((-lines, -counts, folded[lines]))]
        lines = lines[np.sort(np.unique(exact[lines], return_index=True)[1])]
        kept = texts.take(lines)
        arrays = {"folded": folded[lines], "exact": exact[lines], "offsets": kept.offsets}
        return cls(Stored("memory", {}, {**arrays, "text": np.frombuffer(kept.data, np.uint8)}))

    def find(self, sentences: Sequence[str], any_case: bool) -> list[str | None]:
        folded, exact = _hashes(Lines.from_strings(sentences))
        firsts, stops = (np.searchsorted(self._folded, folded, side) for side in ("left", "right"))
        found: list[str | None] = [None] * len(sentences)
        for at in np.flatnonzero(stops > firsts).tolist():
            same = np.flatnonzero(self._exact[firsts[at] : stops[at]] == exact[at])
            if len(same) or any_case:
                row = firsts[at] + (same[0] if len(same) else 0)
                text = self._text[int(self._offsets[row]) : int(self._offsets[row + 1]) - 1]
                found[at] = text.tobytes().decode(errors="replace").replace("\n", " ")
        return found

    def __repr__(self) -> str:
        return f"<{len(self._exact):,} stored translations>"

    def _to_stored(self) -> Stored:
        return self._stored

    @classmethod
    def _from_stored(cls, stored: Stored) -> "Memory":
        return cls(stored)


class TokenizedCorpus(Protocol):
    @property
    def source(self) -> Lines: ...
    @property
    def target(self) -> Lines: ...


class CorpusMemory:
    """For a model of format 1, which kept its corpus only as tokens."""

    def __init__(self, corpus: TokenizedCorpus, source: Tokenizer, target: Tokenizer) -> None:
        self._corpus, self._source, self._target = corpus, source, target
        self._hashes = corpus.source.hashes()

    def find(self, sentences: Sequence[str], any_case: bool) -> list[str | None]:
        wanted = self._source._visible_tokens(sentences).hashes()
        seen: dict[int, Counter[str]] = {}
        for line in np.flatnonzero(np.isin(self._hashes, wanted))[::-1].tolist():
            seen.setdefault(int(self._hashes[line]), Counter())[self._corpus.target[line]] += 1
        best = {
            key: self._target.detokenize([each.most_common(1)[0][0]]) for key, each in seen.items()
        }
        # Its tokens do not say how code was spaced, so such a sentence is translated afresh.
        found = (best.get(key) for key in wanted.tolist())
        return [None if each and _SIGN_OF_CODE.search(each) else each for each in found]


def _hashes(sentences: Lines) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    odd = {at: " ".join(_visible(sentences[at]).split()) for at in with_odd_spelling(sentences)}
    plain = replace_lines(sentences, odd)
    return Lines.from_bytes(plain.data.decode().upper().encode()).hashes(), plain.hashes()


def _visible(text: str) -> str:
    return unicodedata.normalize(
        "NFC", INVISIBLE.sub("", text).replace("\u200b", "").replace("’", "'")
    )
