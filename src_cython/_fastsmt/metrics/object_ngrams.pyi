from collections.abc import Hashable, Iterable

def clipped_matches(
    references: Iterable[Iterable[Hashable]], hypothesis: Iterable[Hashable], order: int
) -> list[int]: ...
