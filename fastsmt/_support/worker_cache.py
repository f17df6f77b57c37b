"""What a cluster's worker keeps between tasks: the latest work, with its model and caches.

Dask counts all of it as the worker's memory, even the pages of mapped files, and cannot free it.
"""

import gc
import threading
from collections.abc import Callable, Hashable
from typing import Any

from fastsmt._support.memory import trim_heap

_loading = threading.Lock()
_kept: dict[Hashable, Any] = {}


def kept(key: Hashable, load: Callable[[], Any]) -> Any:
    """What `load()` gives. The worker's threads share it until another key is asked for."""
    with _loading:
        if (value := _kept.get(key)) is None:
            _kept.clear()  # first, so that two models are never held at once
            _kept[key] = value = load()
        return value


def release() -> None:
    """Give the memory back. Running tasks keep what they use, and the next one loads it again."""
    if _kept:
        _kept.clear()
        gc.collect()
    trim_heap()
