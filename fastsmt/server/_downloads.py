"""Translated files, which wait in memory to be fetched."""

import secrets
import time
from typing import NamedTuple

_SECONDS_KEPT, _MOST_BYTES, _MOST_FILES = 30 * 60, 256 << 20, 1000


class Download(NamedTuple):
    data: bytes
    made: float


class Downloads:
    def __init__(self) -> None:
        self._files: dict[str, Download] = {}

    def add(self, name: str, data: bytes) -> str:
        """Return the name to fetch it by, which cannot be guessed."""
        self._files[key := f"{secrets.token_hex(16)}.{name}"] = Download(data, time.monotonic())
        self._forget_old()
        return key

    def get(self, key: str) -> bytes | None:
        self._forget_old()
        return self._files[key].data if key in self._files else None

    def _forget_old(self) -> None:
        size = sum(len(each.data) for each in self._files.values())
        for key, file in list(self._files.items()):
            is_full = size > _MOST_BYTES or len(self._files) > _MOST_FILES
            if time.monotonic() - file.made > _SECONDS_KEPT or (is_full and len(self._files) > 1):
                size -= len(self._files.pop(key).data)
