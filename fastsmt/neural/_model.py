"""Trained networks, and their saved form."""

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
