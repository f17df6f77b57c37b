"""What this folder offers to the others, beyond its public names."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.phrases._compact import Compact
    from fastsmt.phrases._compacting import compact_table
    from fastsmt.phrases._em import ESTIMATORS, LEAVES_ONE_OUT, estimate_by_em
    from fastsmt.phrases._extract import SMOOTHINGS, extract_table
    from fastsmt.phrases._indexing import index_table
    from fastsmt.phrases._layouts import MAX_PHRASE_LENGTH
    from fastsmt.phrases._letter_matches import STEM_LENGTH, LetterMatches
    from fastsmt.phrases._omitted_words import OmittedWords
    from fastsmt.phrases._operations import train_operation_model
    from fastsmt.phrases._refining import (
        PHRASE_SMOOTHINGS,
        PRUNINGS,
        prune_by_significance,
        smooth_by_good_turing,
    )
    from fastsmt.phrases._reordering import (
        parse_reordering_type,
        reordering_columns,
        stored_positions,
    )
else:
    import_on_use(globals())
