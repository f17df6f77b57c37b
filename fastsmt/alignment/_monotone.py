"""Links that never cross, for spelling, transliteration and pronunciation."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.alignment.monotone import Units
from _fastsmt.support.threads import run_chunks
from _fastsmt.text.corpus import Corpus
from fastsmt._support._api import progress
from fastsmt.alignment._method import Linking

_ITERATIONS = 8
_PAIRS_A_CHUNK = 1024
_LEAST_PROBABILITY = 1e-7
_SHARE_THAT_FITS = 0.999  # of the pairs, with the most symbols that a letter may have
_MOST_SYMBOLS = 8


class MonotoneModel:
    def __init__(
        self, hashes: NDArray[np.uint64], probabilities: NDArray[np.float32], most_symbols: int
    ) -> None:
        self._arrays: dict[str, NDArray[Any]] = {"hashes": hashes, "probabilities": probabilities}
        self._most_symbols = most_symbols
        self._units = Units(hashes, probabilities, most_symbols)

    def link(self, source: Corpus, target: Corpus, threads: int, directions: bool) -> Linking:
        link = partial(self._units.link, source, target)
        parts = run_chunks(link, len(source), _PAIRS_A_CHUNK, threads)
        scores = np.concatenate([np.zeros(0), *(scores for _, scores in parts)])
        return Linking(None, None, Links.concatenate([links for links, _ in parts]), scores)

    def to_stored(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        return {"most_symbols": self._most_symbols}, self._arrays


class MonotoneMethod:
    """EM over all the ways of cutting each pair into units."""

    def train(self, source: Corpus, target: Corpus, seed: int, threads: int) -> MonotoneModel:
        ratios = np.append(np.diff(target.offsets) / np.diff(source.offsets).clip(1), 0)
        most = min(max(2, math.ceil(np.quantile(ratios, _SHARE_THAT_FITS))), _MOST_SYMBOLS)
        units = Units(np.zeros(0, np.uint64), np.zeros(0, np.float32), most)
        with progress("aligning", _ITERATIONS, "iterations") as advance:
            for _ in range(_ITERATIONS):
                run_chunks(partial(units.expect, source, target), len(source), _PAIRS_A_CHUNK, 1)
                hashes, probabilities = units.estimate()
                advance(1)
        kept = probabilities > _LEAST_PROBABILITY
        return MonotoneModel(hashes[kept], probabilities[kept].astype(np.float32), most)

    def restore(
        self, settings: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]
    ) -> MonotoneModel:
        return MonotoneModel(arrays["hashes"], arrays["probabilities"], settings["most_symbols"])
