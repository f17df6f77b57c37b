"""What this folder offers to the others, beyond its public names."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.decoding._confidence import forward_probability
    from fastsmt.decoding._decoder import check_sentence, check_sentences
    from fastsmt.decoding._engine import Engine
    from fastsmt.decoding._feature import (
        Feature,
        FeatureWithPart,
        TableSummary,
        TrainingPairs,
        check_weights,
        columns_by_name,
        nbest_labels,
        with_weights,
    )
    from fastsmt.decoding._glossary import Glossary
    from fastsmt.decoding._hypothesis import Translated
    from fastsmt.decoding._joining import Found
    from fastsmt.decoding._markup import XML_MODES, parse_markup
    from fastsmt.decoding._prefix import Prefix
    from fastsmt.decoding._query import (
        LONGEST_PIECE,
        Demands,
        Query,
        Term,
        cut_into_pieces,
        inside_terms,
    )
    from fastsmt.decoding._searched import SearchedLine
    from fastsmt.decoding._settings import MAX_NBEST, WIDEST_JUMP, Request, SearchSettings
    from fastsmt.decoding._standard_features import (
        DEFAULT_TABLE_LIMIT,
        OPTIONAL_STANDARD_FEATURES,
        STANDARD_FEATURES,
        Distortion,
        Fluency,
        PhrasePenalty,
        Reordering,
        TranslationModel,
        UnknownWordPenalty,
        WordPenalty,
        standard_features,
    )
else:
    import_on_use(globals())
