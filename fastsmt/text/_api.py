"""What this folder offers to the others, beyond its public names."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.text._capitals import ALL_CAPS, UsualCase, case_pattern, case_patterns
    from fastsmt.text._chunks import WORKBOOKS, path_name, read_chunks
    from fastsmt.text._copied_spaces import loses_spaces, restore_spaces
    from fastsmt.text._direction import KnownText
    from fastsmt.text._encodings import to_utf8
    from fastsmt.text._language_names import LANGUAGE_OF
    from fastsmt.text._learning import learn_tokenizer
    from fastsmt.text._letter_signs import find_letter_signs
    from fastsmt.text._lines import check_line_sizes, numbered, without_blank_ending
    from fastsmt.text._markup import DEEPEST_NESTING
    from fastsmt.text._masks import (
        CLASS_TOKENS,
        COLOUR,
        INVISIBLE,
        is_classed_number,
        is_mask,
        replace_lines,
    )
    from fastsmt.text._po import PoEntry, PoFile, declared_charset, parse_po, plural_forms
    from fastsmt.text._ranges import find_ranges, join_ranges
    from fastsmt.text._reader import (
        PairSource,
        TextSource,
        check_same_length,
        check_same_lines,
        read_lines,
        read_literal_pairs,
        read_pairs,
        read_parallel,
        read_target_text,
        source_name,
        stream_lines,
        stream_parallel,
    )
    from fastsmt.text._references import (
        References,
        fill_gaps,
        find_present,
        read_references,
        with_gaps,
    )
    from fastsmt.text._rows import Choice, Columns
    from fastsmt.text._sentences import PAUSES, sentence_starts
    from fastsmt.text._slips import warn_of_slip
    from fastsmt.text._spans import BREAK, CODE, NUMBER, SILENT, Span
    from fastsmt.text._terms import GlossarySource, TermList, read_terms
    from fastsmt.text._tokenizer import TOKENIZERS, Cut
    from fastsmt.text._tokens import split_tokens
else:
    import_on_use(globals())
