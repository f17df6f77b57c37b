import numpy as np
from numpy.typing import NDArray

from _fastsmt.lm.ngrams import Listing, Ngrams, Weights
from _fastsmt.lm.table import NgramTable

def new_order(count: int, length: int) -> NDArray[np.uint32]: ...
def place_unigrams(
    probabilities: NDArray[np.float32], backoffs: NDArray[np.float32]
) -> tuple[NDArray[np.uint32], NDArray[np.uint64]]: ...
def locate_counted(
    ngrams: Ngrams,
    weights: Weights,
    lower_slots: NDArray[np.uint32],
    lower_hashes: NDArray[np.uint64],
    hashes: NDArray[np.uint64],
    capacity: int,
    start: int,
    stop: int,
) -> NDArray[np.uint32]: ...
def locate_listed(
    lower: NgramTable, listing: Listing, capacity: int, start: int, stop: int
) -> NDArray[np.uint32]: ...
def find_gaps(located: NDArray[np.uint32]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]: ...
def insert(
    located: NDArray[np.uint32],
    entries: NDArray[np.uint32],
    lower_entries: NDArray[np.uint32],
    slots: NDArray[np.uint32],
) -> int: ...
