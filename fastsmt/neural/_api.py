"""What the other folders may use."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.neural._model import NeuralModel
    from fastsmt.neural._training import train_neural_model
else:
    import_on_use(globals())
