"""How large the networks are, and how long they are trained, for a corpus of a given size."""

import math
from typing import NamedTuple

from fastsmt.neural._tasks import LEXICAL, ORDER, WORDS

_SMALL, _USUAL, _LARGE = 150_000, 500_000, 1_000_000  # target words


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


_TASKS = WORDS, LEXICAL, ORDER


def plan_networks(words: int, is_spelled: bool) -> list[Plan]:
    """The slowest first, for so many target words. A small corpus gets more passes."""
    if is_spelled:  # few tokens, each seen often: two of each network make fewer mistakes
        epochs = min(max(4000 / math.sqrt(words + 1), 2), 60)
        quick = Plan(WORDS, epochs, size=16, dropout=0.15, batch=128, rate=0.004, row_rate=0.2)
        decay = 0.3 if epochs > 30 else 0.1
        return [quick._replace(task=task, decay=decay) for task in _TASKS for _ in range(2)]
    if words < _SMALL:
        return [Plan(task, 6, size=16, batch=128, row_rate=0.1) for task in _TASKS]
    if words < _LARGE:
        scale = min(_USUAL / words, 1)
        return [Plan(WORDS, 6 * scale), Plan(LEXICAL, 4 * scale), Plan(ORDER, 3 * scale)]
    return [
        Plan(WORDS, 2, 192, dropout=0, row_rate=0.1, penalty=0.5),
        Plan(LEXICAL, 1.5, dropout=0),
        Plan(ORDER, 1.5, dropout=0, row_rate=0.1),
    ]
