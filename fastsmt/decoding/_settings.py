"""How widely to search, and what to report."""

import dataclasses
import math
from typing import Any, NamedTuple

from _fastsmt.support.errors import ArgumentTypeError
from fastsmt._support._api import check_flag, check_integer, check_number
from fastsmt.phrases._api import MAX_PHRASE_LENGTH

DEFAULT_BEAM = 20
MAX_NBEST = 100_000
WIDEST_JUMP = 64


@dataclasses.dataclass(frozen=True)
class SearchSettings:
    """The settings that a model keeps. See `Decoder` for their meaning."""

    beam: int = DEFAULT_BEAM
    threshold: float = math.inf
    distortion_limit: int = 6
    max_phrase_length: int = MAX_PHRASE_LENGTH
    drop_unknown: bool = False

    def __post_init__(self) -> None:
        checked = {
            "beam": check_integer("beam", self.beam, 1),
            "distortion_limit": check_integer("distortion_limit", self.distortion_limit, -1),
            "max_phrase_length": check_integer(
                "max_phrase_length", self.max_phrase_length, 1, MAX_PHRASE_LENGTH
            ),
            "drop_unknown": check_flag("drop_unknown", self.drop_unknown),
        }
        if not isinstance(self.threshold, float) or self.threshold != math.inf:
            checked["threshold"] = check_number("threshold", self.threshold, 0)  # type: ignore[assignment]
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def changed(self, **changes: Any) -> "SearchSettings":
        """These settings, but for the changes that are not None."""
        known = [field.name for field in dataclasses.fields(self)]
        for name in changes:
            if name not in known:
                raise ArgumentTypeError(f"{name} is not a search option: use {', '.join(known)}")
        given = {name: value for name, value in changes.items() if value is not None}
        return dataclasses.replace(self, **given) if given else self


class Request(NamedTuple):
    """How one call searches, and what it wants for each sentence."""

    search: SearchSettings
    threads: int = 1
    nbest: int = 1
    distinct: bool = False
    with_features: bool = False
    with_segments: bool = False
    with_links: bool = False
    stored: bool = True  # whether a training sentence gets its stored translation
    with_confidences: bool = False  # they need the segments, and take a second search

    def on(self, workers: object) -> "Request":
        """For a cluster's workers, if there are any. Each runs a task on each of its threads."""
        return self if workers is None else self._replace(threads=1)

    def in_full(self) -> "Request":
        """With all that a `Hypothesis` shows."""
        return self._replace(
            with_features=True, with_segments=True, with_links=True, with_confidences=True
        )


def core_settings(request: Request) -> dict[str, Any]:
    """The fields of the core's Settings."""
    check_integer("the size of an n-best list", request.nbest, 1, MAX_NBEST)
    limit = request.search.distortion_limit
    return {
        **vars(request.search),
        **request._asdict(),
        "distortion_limit": limit if 0 <= limit <= WIDEST_JUMP else WIDEST_JUMP,
    }
