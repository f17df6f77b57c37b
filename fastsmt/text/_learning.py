"""A tokeniser that has learned from a corpus, and the tokens to train a model on.

Scripts without spaces. Chinese, Japanese, Thai, Lao, Khmer and Burmese start with one token for
each character with its marks. Training then joins letters that often meet into chunks, as byte-pair
encoding does, so that a long word fits in a phrase:

    ファイルを 開 く こと が できません で した

Chinese characters stay alone.
If the corpus has spaces between its words, those words are the chunks; if it has them
between clauses, such a space is a token. Copied text keeps its spaces, unless both languages have
such scripts.

Apostrophes. Clitics are few and the words they lean on are many. So the side of the apostrophe with
fewer different pieces in the corpus keeps it: French gets `l' homme` and `jusqu' à`, English `don
't` and `man 's`. `'` and `’` are the same in words of the corpus, and come out as the one it uses
more. Where the corpus shows no clitics, as with Guarani's `ka'a`, the apostrophe is a letter and
parts no word.

Casing. The first word of each sentence, also of later sentences on a line, is lowercased if the
corpus has it more often that way inside sentences. Names and German nouns keep their capitals. In
output, a first word gets a capital if most of the target corpus's sentences start with one. Where
both sides of the corpus start their sentences either way, as software messages do, it follows the
input.

Spacing. For each punctuation sign beside a word, a number or another sign, the output has what the
target corpus mostly has: nothing, a space, or a no-break or narrow space. Opening and closing
quotation marks are told apart. Signs that the corpus lacks get built-in spacing.
"""

import numpy as np

from _fastsmt.text.characters import normalize_lines
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_threads
from fastsmt.text import _conventions as learning
from fastsmt.text._apostrophes import ends_words, has_clitics, learn_apostrophes
from fastsmt.text._capitals import ALL_CAPS, UsualCase, case_patterns
from fastsmt.text._masks import as_spaced, mask_lines, ready_to_split, replace_lines
from fastsmt.text._schemes import Scheme
from fastsmt.text._tokenizer import Tokenizer, map_lines
from fastsmt.text._tokens import split_tokens
from fastsmt.text._unspaced import learn_chunks


def learn_tokenizer(
    lines: Lines,
    kind: str,
    *,
    language: str | None = None,
    is_source: bool = False,
    number_class: bool = True,
    keep_positions: bool = False,
    letter_signs: str = "",
    threads: int | None = None,
) -> tuple[Tokenizer, Lines]:
    """A tokenizer that has learned the conventions of `lines`, and their tokens for a model.

    With `keep_positions`, the user's own links count the tokens, so none is merged or left out.
    """
    threads, tokenizer = check_threads(threads), Tokenizer(kind, language=language)
    scheme, conventions = tokenizer._scheme, tokenizer._scheme.conventions
    conventions.learned = True
    if not scheme.learns_casing:
        return tokenizer, tokenizer._plain_tokens(lines, threads)
    conventions.letter_signs = letter_signs
    masks = {} if keep_positions else mask_lines(lines, conventions)
    if scheme.learns_punctuation:
        shown = as_spaced(ready_to_split(lines, masks), masks)
        _learn_punctuation(
            scheme, map_lines(normalize_lines, shown, threads), keep_positions, threads
        )
    written = tokenizer._split_masked(lines, masks, threads)
    patterns = case_patterns(written)
    # Headings say nothing of a word's usual case, unless there is little else.
    if keep_positions or 2 * len(patterns) > len(written):
        patterns = {}
    ordinary = written.take(np.delete(np.arange(len(written)), list(patterns)))
    conventions.lowered, conventions.capitalized = learning.learn_casing(ordinary)
    conventions.mixes_case = learning.mixes_case(learning.count_first_words(written))
    if keep_positions:
        return tokenizer, tokenizer._lowered(written, threads)

    # Only now can `Pre_view` be told from `file_name`.
    again = [at for at in masks if "_" in lines[at]]
    resplit, _ = tokenizer._split(lines.take(again), threads)
    tokens = tokenizer._lowered(
        replace_lines(written, dict(zip(again, resplit, strict=True))), threads
    )
    # A target keeps its titles, since nothing would put them back.
    folded = {at: each for at, each in patterns.items() if is_source or each == ALL_CAPS}
    if folded:
        usual = UsualCase(
            Corpus.encode(tokenizer._lowered(ordinary)).vocabulary, conventions.lowered
        )
        texts = {
            at: " ".join(usual.fold(split_tokens(tokens[at]), each)) for at, each in folded.items()
        }
        tokens = replace_lines(tokens, texts)
    conventions.number_class = number_class
    return tokenizer, tokenizer._classed(tokens)


def _learn_punctuation(scheme: Scheme, raw: Lines, keep_positions: bool, threads: int) -> None:
    conventions = scheme.conventions
    chunking = None if keep_positions else learn_chunks(raw, scheme.split)
    if chunking and chunking.is_spaced:
        conventions.chunks = chunking.chunks
    tokens = map_lines(scheme.split, raw, threads)
    corpus = Corpus.encode(tokens)
    counts = learning.count_words(corpus)
    clitics = keep_positions or has_clitics(counts)
    if not clitics and ends_words(raw):
        conventions.glottal = True
        corpus = Corpus.encode(tokens := map_lines(scheme.split, raw, threads))
        counts = learning.count_words(corpus)
    conventions.spacing = learning.learn_spacing(raw, tokens)
    conventions.abbreviations = learning.learn_abbreviations(corpus)
    conventions.apostrophes = learn_apostrophes(counts, clitics=clitics)
    first_words = learning.count_first_words(tokens)
    conventions.starts_with_capitals = learning.starts_with_capitals(first_words)
    if chunking:
        conventions.chunks, conventions.marks_spaces = chunking.chunks, chunking.marks_spaces
