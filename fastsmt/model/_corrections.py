"""The pairs that a user has taught a model, as they were typed.

All else in a model can be trained again, and these cannot. So they are a list that only grows: a
pair that is taken back leaves its fingerprint in its place. Two copies of the list can then be
merged without losing a pair, and without bringing a forgotten one back.
"""

import json
import re
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from _fastsmt.support.errors import ModelError

Pair: TypeAlias = tuple[str, str]
Identity: TypeAlias = tuple[str, int]  # a pair's fingerprint, and how often it has come so far

_HEADING = "# Corrections: source, tab, target. `fastsmt corrections --forget` takes one back."
_FORGOTTEN = "# forgotten "
_UNFIT_FOR_A_LINE = re.compile("[\t\r\n\ufeff]")


class Forgotten(NamedTuple):
    fingerprint: str


Entry: TypeAlias = Pair | Forgotten


class Corrections(NamedTuple):
    saved: tuple[Entry, ...] = ()  # as they were when last read from a folder or written to one
    new: tuple[Pair, ...] = ()  # learned since then
    taken_back: frozenset[Identity] = frozenset()  # forgotten since then

    def pairs(self) -> list[Pair]:
        """Those in force, oldest first."""
        return [*(each for each in self.saved if not isinstance(each, Forgotten)), *self.new]

    def adding(self, pairs: Iterable[Pair]) -> "Corrections":
        return self._replace(new=(*self.new, *pairs))

    def without(self, pairs: Container[Entry]) -> "Corrections":
        entries = list(zip(self.saved, _identities(self.saved), strict=True))
        return Corrections(
            tuple(Forgotten(own[0]) if entry in pairs else entry for entry, own in entries),
            tuple(pair for pair in self.new if pair not in pairs),
            self.taken_back | {own for entry, own in entries if entry in pairs},
        )

    def merged_into(self, on_disk: Sequence[Entry]) -> "Corrections":
        """What a folder that has these entries must have once our changes are saved in it."""
        theirs, ours = _identities(on_disk), _identities(self.saved)
        kept = (
            Forgotten(own[0]) if own in self.taken_back else entry
            for entry, own in zip(on_disk, theirs, strict=True)
        )
        known = set(theirs)
        brought = (entry for entry, own in zip(self.saved, ours, strict=True) if own not in known)
        return Corrections((*kept, *brought, *self.new))


def format_entries(entries: Iterable[Entry]) -> bytes:
    return "".join(f"{line}\n" for line in (_HEADING, *map(_format, entries))).encode()


def parse_entries(data: bytes) -> list[Entry]:
    """The file may have been edited by hand. What cannot be read is an error, never left out."""
    entries = []
    for number, line in enumerate(data.split(b"\n"), 1):
        try:
            text = line.decode("utf-8-sig").removesuffix("\r")
            if text.strip() not in ("", _HEADING):
                entries.append(_parse(text))
        except ValueError:
            raise ModelError(
                f"line {number} is not a source, a tab and a target in UTF-8: mend it, or remove it"
            ) from None
    return entries


def _format(entry: Entry) -> str:
    if isinstance(entry, Forgotten):
        return _FORGOTTEN + entry.fingerprint
    if any(map(_UNFIT_FOR_A_LINE.search, entry)):
        return json.dumps(entry, ensure_ascii=False)
    return "\t".join(entry)


def _parse(line: str) -> Entry:
    if "\t" not in line and line.startswith(_FORGOTTEN):
        return Forgotten(line.removeprefix(_FORGOTTEN).strip())
    match line.split("\t") if "\t" in line else json.loads(line):
        case [str(source), str(target)] if source.strip() and target.strip():
            (source + target).encode()  # which refuses a lone surrogate
            return source, target
    raise ValueError(line)


def _identities(entries: Iterable[Entry]) -> list[Identity]:
    seen: Counter[str] = Counter()
    identities = []
    for entry in entries:
        fingerprint = entry.fingerprint if isinstance(entry, Forgotten) else _fingerprint(entry)
        seen[fingerprint] += 1
        identities.append((fingerprint, seen[fingerprint]))
    return identities


def _fingerprint(pair: Pair) -> str:
    import hashlib  # loading mostly has no use for it

    return hashlib.sha256(json.dumps(pair).encode()).hexdigest()[:20]
