"""How large the networks are, and how long they are trained, for a corpus of a given size."""

from typing import NamedTuple

from fastsmt.neural._tasks import LEXICAL, ORDER, WORDS

_SMALL, _LARGE = 100_000, 1_000_000  # target words


class Plan(NamedTuple):
    """How one network is trained."""

    task: int
    epochs: float
    units: int = 128
    size: int = 32  # of a token's vector
    dropout: float = 0.1
    batch: int = 256
    rate: float = 0.002  # Adam's, for the hidden layer
    row_rate: float = 0.05  # Adagrad's, for the vectors
    decay: float = 0.05
    penalty: float = 0.1  # on the square of the log of the softmax's sum


def plan_networks(words: int) -> list[Plan]:
    """The slowest first. A small corpus gets more passes and more dropout."""
    if words < _SMALL:
        return [Plan(task, 8, dropout=0.25, batch=64) for task in (WORDS, LEXICAL, ORDER)]
    if words < _LARGE:
        return [Plan(WORDS, 6), Plan(LEXICAL, 4), Plan(ORDER, 3)]
    return [
        Plan(WORDS, 2, 192, dropout=0),
        Plan(LEXICAL, 1.5, dropout=0),
        Plan(ORDER, 1.5, dropout=0),
    ]
