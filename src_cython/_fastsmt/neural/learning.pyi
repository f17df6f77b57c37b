import numpy as np
from numpy.typing import NDArray

class Learner:
    def __init__(
        self,
        inputs: NDArray[np.float32],
        input_pieces: NDArray[np.int32],
        layer: NDArray[np.float32],
        outputs: NDArray[np.float32],
        output_pieces: NDArray[np.int32],
        biases: NDArray[np.float32],
        log_chances: NDArray[np.float32],
        masks: NDArray[np.float32],
        penalty: float,
        decay: float,
    ) -> None: ...
    def learn(
        self, tokens: NDArray[np.int32], labels: NDArray[np.int32], rate: float, row_rate: float
    ) -> float: ...
