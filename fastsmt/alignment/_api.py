"""What this folder offers to the others, beyond its public names."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.alignment._aligner import DEFAULT_METHOD, METHODS, METHODS_FOR_PHRASES, read_corpus
    from fastsmt.alignment._directed import (
        DirectedSettings,
        Stemming,
        align_directed,
        with_plain_spaces,
    )
    from fastsmt.alignment._fast_align_ways import exact_logs
    from fastsmt.alignment._folder import check_destination, write_folder
    from fastsmt.alignment._gold import Gold
    from fastsmt.alignment._lexicon import LinkCounts
    from fastsmt.alignment._links import (
        LinksSource,
        check_positions,
        pair_lengths,
        parse_links,
        read_links,
    )
    from fastsmt.alignment._model2 import DirectedModel, Model2Method
    from fastsmt.alignment._pieces import Pieces
    from fastsmt.alignment._plot import plot_links
    from fastsmt.alignment._priors import (
        CountedPriors,
        Priors,
        count_priors,
        format_priors,
        parse_priors,
    )
    from fastsmt.alignment._symmetrize import SYMMETRIZATIONS, check_symmetrize, choose_links
    from fastsmt.alignment._trees import tree_of_links
    from fastsmt.alignment._with_table import AlignerWithTable
    from fastsmt.alignment._word_tables import count_files, word_tables
else:
    import_on_use(globals())
