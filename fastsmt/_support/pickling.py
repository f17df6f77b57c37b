"""Pickles that name the files which arrays are mapped from, instead of copying the arrays."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastsmt._support.array_file import MappedFile, Stored, find_mapping


class _Place(NamedTuple):
    """Where an array lies in a file."""

    file: MappedFile
    offset: int
    type: str
    shape: tuple[int, ...]


def reduce_stored(part: Any) -> tuple[Any, ...]:
    """`__reduce__` for anything that has `_to_stored` and `_from_stored`."""
    kind, settings, arrays = part._to_stored()
    packed = {name: _pack(array) for name, array in arrays.items()}
    return _restore, (type(part), kind, settings, packed)


def _restore(part_type: Any, kind: str, settings: dict[str, Any], packed: dict[str, Any]) -> Any:
    arrays = {name: _unpack(array) for name, array in packed.items()}
    return part_type._from_stored(Stored(kind, settings, arrays))


def _pack(array: NDArray[Any]) -> NDArray[Any] | _Place:
    found = find_mapping(array) if array.size and array.flags.c_contiguous else None
    return array if found is None else _Place(*found, array.dtype.str, array.shape)


def _unpack(packed: NDArray[Any] | _Place) -> NDArray[Any]:
    if not isinstance(packed, _Place):
        return packed
    count = int(np.prod(packed.shape))
    return np.frombuffer(packed.file, packed.type, count, packed.offset).reshape(packed.shape)
