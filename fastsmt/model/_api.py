"""What this folder offers to the others, beyond its public names."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.model._blocks import Block, map_blocks
    from fastsmt.model._corpus import LinkedText, StoredAligner, training_text
    from fastsmt.model._documents import line_translator, translate_file
    from fastsmt.model._features import FURTHER_FEATURES
    from fastsmt.model._features._further import TrainedFeature
    from fastsmt.model._features._sparse import Sparse
    from fastsmt.model._folder import CORRECTIONS, UNFINISHED, ModelFolder
    from fastsmt.model._manifest import Listing, list_parts
    from fastsmt.model._moses_features import Outline
    from fastsmt.model._moses_import import model_of, outline_of
    from fastsmt.model._moses_ini import (
        Entry,
        Sections,
        is_on,
        only_entry,
        read_sections,
        read_weights,
        text_of,
        value_of,
    )
    from fastsmt.model._moses_search import matching_search
    from fastsmt.model._moses_sections import LONG_NAMES, OF_MOSES_SEARCH, SWITCHES, is_known
    from fastsmt.model._parts import Learner, Parts
    from fastsmt.model._recipe import Recipe
    from fastsmt.model._stages import LinkedPairs, link_words, train_language_model
else:
    import_on_use(globals())
