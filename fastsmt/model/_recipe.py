"""Everything about training that is not data."""

import dataclasses

from fastsmt.decoding._api import SearchSettings


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Recipe:
    """With the text, it decides every byte of a model. `fastsmt.train` explains the fields."""

    name: str = "default"
    tokenizer: str = "default"
    number_class: bool = True  # whether the tables have one token for all whole numbers from 10 up
    languages: tuple[str, str] | None = None
    aligner: str = "hmm"
    features: frozenset[str] = frozenset()  # the kinds of the optional ones
    weights: tuple[tuple[str, tuple[float, ...]], ...] = ()  # where tuning starts, if not as usual
    storage: str = "exact"
    table: str = "tree"
    max_phrase_length: int = 7
    tight: bool = False
    reordering_smoothing: str = "constant"
    estimator: str = "relative-frequency"
    phrase_smoothing: str = "good-turing"
    prune: str = "none"
    lm_order: int = 5
    search: SearchSettings = dataclasses.field(default_factory=SearchSettings)
    # What the corpus decides: "search", "max_phrase_length", and whether some `features` stay.
    from_data: frozenset[str] = frozenset()
    keep_corpus: bool = True
    tune: bool = True
    metric: str = "bleu"  # or "auto"
    thorough: bool = False  # whether tuning goes on for smaller gains
    learns_tuning_pairs: bool = False  # once the weights are set
    seed: int = 0

    @property
    def needs_every_pair(self) -> bool:
        """Whether the table must list its pairs, and so cannot be kept as the training text."""
        return self.estimator != Recipe.estimator or self.prune != "none" or not self.keep_corpus
