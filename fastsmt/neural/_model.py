"""Trained networks, and their saved form.

The three columns of the feature are the log probabilities of:

1. Each target word, given its place in the source (the joint model of Devlin et al. 2014).
2. Each source word's translation, or that it has none.
3. Each jump from one target word's place to the next.

Each network has one gated hidden layer. A word's vector is the sum of three: for the word, its
first five letters and its last three. So a rare word learns from its relatives. Training keeps each
network's probabilities summing to nearly 1, so the search can score one word without scoring all.
Each network trains on one thread, so more than three threads do not speed that stage up.
Corrections change the tables and the n-gram models, but not the networks.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from _fastsmt.text.vocabulary import Vocabulary
from fastsmt._store._api import COMPACT_FORMAT, Storable, Stored

KIND = "neural model"


class Network(NamedTuple):
    """Its hidden layer is max(gates, 0) * values. A label's score is its log probability."""

    task: int
    inputs: NDArray[np.float32]  # a vector for each token
    layer: NDArray[np.float32]  # from an example's vectors, joined, to the gates and the values
    outputs: NDArray[np.float32]  # a vector for each label
    biases: NDArray[np.float32]


class NeuralModel(Storable):
    """The scores of networks with the same task are averaged."""

    def __init__(self, networks: list[Network], sources: Vocabulary, targets: Vocabulary) -> None:
        self.networks, self.sources, self.targets = networks, sources, targets

    def __repr__(self) -> str:
        size = sum(array.size for network in self.networks for array in network[1:])
        return f"<NeuralModel: {len(self.networks)} networks, {size:,} numbers>"

    def _to_stored(self) -> Stored:
        arrays = self.sources.to_arrays("sources.") | self.targets.to_arrays("targets.")
        for number, network in enumerate(self.networks):
            arrays |= {f"{number}.{name}": getattr(network, name) for name in Network._fields[1:]}
        return Stored(
            KIND, {"tasks": [each.task for each in self.networks]}, arrays, COMPACT_FORMAT
        )

    @classmethod
    def _from_stored(cls, stored: Stored) -> "NeuralModel":
        networks = [
            Network(task, *(stored.arrays[f"{number}.{name}"] for name in Network._fields[1:]))
            for number, task in enumerate(stored.settings["tasks"])
        ]
        sides = (Vocabulary.from_arrays(stored.arrays, name) for name in ("sources.", "targets."))
        return cls(networks, *sides)
