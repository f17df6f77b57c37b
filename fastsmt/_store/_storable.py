"""Things that can be saved as named arrays, and pickled as the names of the files they lie in."""

import math
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from fastsmt._support._api import MappedFile, find_mapping

COMPACT_FORMAT = 2  # the first that has the compact layouts
KENLM_FORMAT = 3  # the first that can hold a KenLM binary

Part = TypeVar("Part", bound="Storable")


class Stored(NamedTuple):
    """All that there is to a saved thing."""

    kind: str
    settings: dict[str, Any]
    arrays: dict[str, NDArray[Any]]
    format: int = 1  # the oldest that can hold it


class Storable:
    """Never changes once it has been saved."""

    def _to_stored(self) -> Stored:
        raise NotImplementedError

    @classmethod
    def _from_stored(cls: type[Part], stored: Stored) -> Part:
        raise NotImplementedError

    def __reduce__(self) -> tuple[Any, ...]:
        stored = self._to_stored()
        packed = {name: _pack(array) for name, array in stored.arrays.items()}
        return _restore, (type(self), stored.kind, stored.settings, packed)


class _Place(NamedTuple):
    """Where an array lies in a file."""

    file: MappedFile
    offset: int
    type: str
    shape: tuple[int, ...]


def _restore(
    part_type: type[Part], kind: str, settings: dict[str, Any], packed: dict[str, Any]
) -> Part:
    arrays = {name: _unpack(array) for name, array in packed.items()}
    return part_type._from_stored(Stored(kind, settings, arrays))


def _pack(array: NDArray[Any]) -> NDArray[Any] | _Place:
    found = find_mapping(array) if array.size and array.flags.c_contiguous else None
    if found is None or not found[0].is_in_place():
        return array
    return _Place(*found, array.dtype.str, array.shape)


def _unpack(packed: NDArray[Any] | _Place) -> NDArray[Any]:
    if not isinstance(packed, _Place):
        return packed
    count = math.prod(packed.shape)
    return np.frombuffer(packed.file, packed.type, count, packed.offset).reshape(packed.shape)
