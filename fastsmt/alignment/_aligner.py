"""The alignment methods, and a trained aligner that can link text it has not seen."""

from dataclasses import dataclass

from _fastsmt.alignment.links import Links
from _fastsmt.alignment.symmetrise import symmetrise
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary
from fastsmt.alignment._method import AlignmentModel, Method
from fastsmt.alignment._model2 import Model2Method
from fastsmt.alignment._pieces import Pieces

METHODS: dict[str, Method] = {
    # Model 1's trace of tension only settles ties, such as those between repeats of a word.
    "ibm1": Model2Method(
        iterations=5, tension=1e-9, learn_tension=False, null_probability=None, concentration=0
    ),
    "diagonal": Model2Method(
        iterations=4, tension=4, learn_tension=True, null_probability=0.08, concentration=0.01
    ),
}
DEFAULT_METHOD = "diagonal"
DEFAULT_HEURISTIC = "grow-diag-final-and"


@dataclass(frozen=True)
class Aligner:
    """A trained model, with the vocabularies that its ids refer to."""

    model: AlignmentModel
    source_vocabulary: Vocabulary
    target_vocabulary: Vocabulary

    @classmethod
    def train(
        cls, source: Corpus, target: Corpus, method: Method, *, seed: int, threads: int
    ) -> "Aligner":
        pieces = Pieces(source, target)
        model = method.train(pieces.source, pieces.target, seed, threads)
        return cls(model, source.vocabulary, target.vocabulary)

    def encode(self, source: Lines, target: Lines) -> tuple[Corpus, Corpus]:
        """New tokenised text, in the ids that `link` needs."""
        return (
            Corpus.encode(source, self.source_vocabulary),
            Corpus.encode(target, self.target_vocabulary),
        )

    def link(
        self, source: Corpus, target: Corpus, *, heuristic: str = DEFAULT_HEURISTIC, threads: int
    ) -> Links:
        """Symmetrised links for the training corpus, or for one from `encode`."""
        pieces = Pieces(source, target)
        linking = pieces.join_linking(self.model.link(pieces.source, pieces.target, threads))
        if linking.joint is not None:
            return linking.joint
        assert linking.forward is not None and linking.reverse is not None
        return symmetrise(linking.forward, linking.reverse, heuristic, threads)
