"""A digest of everything that a model depends on, by which a later run knows its own stages."""

import dataclasses
import hashlib
from collections.abc import Iterator
from typing import Any

from _fastsmt.alignment.links import Links
from _fastsmt.text.lines import Lines
from fastsmt._store._api import Storable, serialize
from fastsmt._version import __version__
from fastsmt.model._api import Recipe
from fastsmt.pipeline._text import Text


def fingerprint(text: Text, recipe: Recipe) -> str:
    """Contents count, and not names or dates; nor do threads, memory or the cluster."""
    digest = hashlib.sha256()
    for piece in _pieces((__version__, recipe, text)):
        digest.update(len(piece).to_bytes(8, "little"))
        digest.update(piece)
    return digest.hexdigest()


def _pieces(value: Any) -> Iterator[bytes | memoryview]:
    if isinstance(value, Lines):
        yield from (value.data, value.offsets.tobytes())
    elif isinstance(value, Links):
        yield from (value.positions.tobytes(), value.offsets.tobytes())
    elif isinstance(value, Storable):
        yield from serialize(value._to_stored())
    elif dataclasses.is_dataclass(value):
        yield from _pieces(list(vars(value).values()))
    elif isinstance(value, frozenset):
        yield from _pieces(sorted(value))
    elif isinstance(value, tuple | list):
        yield b"[%d" % len(value)
        for item in value:
            yield from _pieces(item)
    else:
        yield repr(value).encode()
