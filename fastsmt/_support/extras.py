"""Optional dependencies."""

import contextlib
from collections.abc import Iterator

from _fastsmt.support.errors import MissingExtraError


@contextlib.contextmanager
def needing_extra(extra: str, purpose: str) -> Iterator[None]:
    """If an import in the block fails, say which extra has what is missing."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise MissingExtraError(
            f'{purpose} needs {error.name}, of the {extra} extra: pip install "fastsmt[{extra}]"'
        ) from None
