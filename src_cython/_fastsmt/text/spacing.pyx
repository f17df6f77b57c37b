"""Deciding what stands between two tokens in finished text, and counting it in a corpus.

The decision looks only at the tokens' shapes. A punctuation sign's shape is its code point, with
flags; all other tokens share a few shapes. Saved tokenizers hold these numbers.
"""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp
from libcpp.vector cimport vector

from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.hash_table cimport ABSENT, HashTable, find_or_add, find_value, reset_table
from _fastsmt.support.hashing cimport pack_pair
from _fastsmt.text.casing cimport Respellings, RespellingsView, respell
from _fastsmt.text.characters cimport (
    CLOSING, CURLY_APOSTROPHE, DIGIT, EM_DASH, EMOJI, LOWERCASE, MARK, NARROW_SPACE,
    NO_BREAK_SPACE, OPENING, QUOTE, SPACE, SPACE_SIGN_CODE, TERMINAL, UNSPACED, WIDE,
    ZERO_WIDTH_SPACE, Character, character_at, is_alphanumeric, is_apostrophe, is_punctuation,
    plain_words_end
)
from _fastsmt.text.lines cimport (
    Lines, LinesBuilder, Text, end_line, finish_lines, line_at, next_token
)

from _fastsmt.support.errors import ModelError


cdef enum Gap:
    NO_GAP
    PLAIN_GAP
    NO_BREAK_GAP
    NARROW_GAP
    GAP_KINDS


cdef enum:
    # Shapes that are not punctuation, whose code points are all higher.
    WORD
    NUMBER
    IDEOGRAPH              # or any other letter of a script without spaces
    PICTURE
    START_TAG
    END_TAG

    CODE_BITS = 0x1FFFFF
    REPEATED = 1 << 21     # ... and -- are not spaced as . and - are
    CLINGS_LEFT = 1 << 22  # takes no space before it, unless the corpus says otherwise
    CLINGS_RIGHT = 1 << 23


cdef enum:                 # a quotation mark pairs up only within its family
    STRAIGHT
    SINGLE
    CURLY
    ANGLED
    QUOTE_FAMILIES


cdef struct Token:
    Text text
    uint32_t shape
    bint leans_left        # a clitic such as 't, which never has a space before it
    bint leans_right       # l'
    bint is_quote


cdef inline int family_of(uint32_t code) noexcept nogil:
    if code == c'"':
        return STRAIGHT
    if code == c"'" or 0x2018 <= code <= 0x201A:
        return SINGLE
    return CURLY if 0x201C <= code <= 0x201E else ANGLED


cdef inline uint32_t punctuation_shape(Character first, Text text) noexcept nogil:
    cdef uint32_t shape = first.code
    if text.size > 1 and first.code in (c".", c"-"):
        shape |= REPEATED
    if first.flags & WIDE or first.code == EM_DASH:
        return shape | CLINGS_LEFT | CLINGS_RIGHT
    if first.kind == CLOSING or first.kind == TERMINAL:
        return shape | CLINGS_LEFT
    return shape | CLINGS_RIGHT if first.kind == OPENING else shape


cdef inline bint ends_in_apostrophe(Text text) noexcept nogil:
    cdef const char* last = text.data + text.size - 1
    return last[0] == c"'" or (text.size > 3 and memcmp(last - 2, b"\xe2\x80\x99", 3) == 0)


cdef inline void describe(Token* token) noexcept nogil:
    """Fill in the rest of a token from its text."""
    cdef Text text = token.text
    cdef const char* end = text.data + text.size
    cdef Character first = character_at(text.data, end), second
    token.shape = WORD
    token.leans_left = token.leans_right = token.is_quote = False
    if is_alphanumeric(first):
        token.shape = NUMBER if first.kind == DIGIT else WORD
        token.leans_right = ends_in_apostrophe(text)
    elif first.kind == UNSPACED or first.kind == EMOJI:
        token.shape = IDEOGRAPH if first.kind == UNSPACED else PICTURE
    elif is_punctuation(first):
        second = character_at(text.data + first.size, end)
        if second.size == 0 or second.code == first.code or second.kind == TERMINAL:
            token.shape = punctuation_shape(first, text)
            token.is_quote = first.kind == QUOTE
        elif first.code == c"<":
            token.shape = END_TAG if second.code == c"/" else START_TAG
        elif is_apostrophe(first) or (first.code == c"-" and second.kind <= LOWERCASE):
            token.leans_left = True
        elif second.kind == DIGIT and first.kind != OPENING:
            token.shape = NUMBER


cdef inline bint opens_alone(const vector[Token]* tokens, size_t index) noexcept nogil:
    """Whether a quotation mark that has no partner on its line opens a quotation."""
    cdef uint32_t code = tokens[0][index].shape
    if index == 0 or index + 1 == tokens.size():
        return index == 0
    cdef uint32_t before = tokens[0][index - 1].shape & CODE_BITS
    if code == c"'":  # most likely the apostrophe of dogs' or po'
        return before in (c",", c":")
    return code != 0xBB and before not in (NUMBER, c".", c"!", c"?")


cdef void pair_quotes(vector[Token]* tokens) noexcept nogil:
    """Make each quotation mark cling to the quotation that it opens or closes."""
    cdef Py_ssize_t remaining[QUOTE_FAMILIES]
    cdef bint is_open[QUOTE_FAMILIES]
    cdef size_t index
    cdef Token* token
    cdef int family
    for family in range(QUOTE_FAMILIES):
        remaining[family], is_open[family] = 0, False
    for index in range(tokens.size()):
        remaining[family_of(tokens[0][index].shape)] += tokens[0][index].is_quote
    for index in range(tokens.size()):
        token = &tokens[0][index]
        if token.is_quote:
            family = family_of(token.shape)
            remaining[family] -= 1
            is_open[family] = (
                not is_open[family] and token.shape not in (CURLY_APOSTROPHE, 0x201D)
                and (remaining[family] > 0 or opens_alone(tokens, index))
            )
            token.shape |= CLINGS_RIGHT if is_open[family] else CLINGS_LEFT


cdef int read_tokens(Text line, vector[Token]* tokens, bint merge_words) except -1 nogil:
    """Describe a line's tokens. With `merge_words`, a run of plain words may count as one."""
    cdef const char* end = line.data + line.size
    cdef const char* stop
    cdef Token token
    cdef bint has_quotes = False
    tokens.clear()
    while next_token(&line, &token.text):
        describe(&token)
        stop = plain_words_end(token.text.data, end) if merge_words else line.data
        if stop > line.data:
            token.text.size = stop - token.text.data
            line = Text(stop, end - stop)
        has_quotes |= token.is_quote
        tokens.push_back(token)
    if has_quotes:
        pair_quotes(tokens)
    return 0


cdef inline int gap_beside_word(
    const HashTable* learned, uint32_t left, uint32_t right
) noexcept nogil:
    """The gap between two shapes, one of which is WORD."""
    cdef int64_t gap = find_value(learned, pack_pair(left, right))
    if gap != ABSENT:
        return <int>gap
    return NO_GAP if left & CLINGS_RIGHT or right & CLINGS_LEFT else PLAIN_GAP


cdef int gap_between(const HashTable* learned, uint32_t left, uint32_t right) noexcept nogil:
    """What the corpus has between these shapes, or failing that between each one and a word."""
    cdef int64_t gap = find_value(learned, pack_pair(left, right))
    if gap != ABSENT:
        return <int>gap
    if (
        (left == IDEOGRAPH and right == IDEOGRAPH)
        or (left in (c"$", c"#", 0xA3, 0xA5, 0x20AC, 0x20B9) and right == NUMBER)  # £ ¥ € ₹
        or (left == NUMBER and right in (c"%", 0xB0))  # °
    ):
        return NO_GAP
    cdef int after = gap_beside_word(learned, left, WORD)
    cdef int before = gap_beside_word(learned, WORD, right)
    return NO_GAP if after == NO_GAP or before == NO_GAP else max(after, before)


cdef inline void refine(
    Token* token, const RespellingsView* clitics, bint space_sign
) noexcept nogil:
    cdef Text text = token.text
    if space_sign and token.shape == SPACE_SIGN_CODE and text.size == 3:
        token.text = Text(b" ", 1)
        token.leans_left = token.leans_right = True
    elif clitics != NULL and (token.leans_right or (token.leans_left and text.data[0] != c"-")):
        if not respell(clitics, &text):
            token.leans_left = token.leans_right = False


cdef inline int add_gap(
    LinesBuilder* output, const HashTable* learned, const Token* left, const Token* right
) except -1 nogil:
    cdef int gap = PLAIN_GAP
    if left.leans_right or right.leans_left:
        return 0
    if left.shape != WORD or right.shape != WORD:
        gap = gap_between(learned, left.shape, right.shape)
    if gap == PLAIN_GAP:
        output.data.push_back(c" ")
    elif gap == NO_BREAK_GAP:
        output.data.append(<const char*>b"\xc2\xa0")
    elif gap == NARROW_GAP:
        output.data.append(<const char*>b"\xe2\x80\xaf")
    return 0


cdef class Spacing:
    """The gap that was learned for each of some pairs of shapes."""

    cdef readonly object pairs
    cdef readonly object gaps
    cdef HashTable learned

    def __cinit__(self, pairs, gaps):
        cdef const uint64_t* keys = <const uint64_t*>array_data(pairs, "uint64")
        cdef const uint8_t* values = <const uint8_t*>array_data(gaps, "uint8")
        cdef Py_ssize_t index
        if pairs.size != gaps.size:
            raise ModelError("a tokenizer's spacing is damaged")
        reset_table(&self.learned, pairs.size)
        for index in range(pairs.size):
            find_or_add(&self.learned, keys[index], values[index])
        self.pairs = pairs
        self.gaps = gaps

    def __reduce__(self):
        return Spacing, (self.pairs, self.gaps)

    def knows_unspaced_script(self):
        """Whether the corpus showed what stands between letters such as those of Chinese."""
        return find_value(&self.learned, pack_pair(IDEOGRAPH, IDEOGRAPH)) != ABSENT

    def join(self, Lines lines not None, Respellings clitics, bint space_sign):
        """Tokenised lines as finished text.

        If `clitics` are given, no other word leans on its neighbour with an apostrophe. With
        `space_sign`, the token `▁` is a space.
        """
        cdef const RespellingsView* known = &clitics.view if clitics is not None else NULL
        cdef LinesBuilder builder
        cdef vector[Token] tokens
        cdef Py_ssize_t index
        cdef size_t position
        builder.data.reserve(len(lines.data))
        with nogil:
            for index in range(lines.view.count):
                read_tokens(line_at(&lines.view, index), &tokens, True)
                for position in range(tokens.size()):
                    refine(&tokens[position], known, space_sign)
                    if position > 0:
                        add_gap(&builder, &self.learned, &tokens[position - 1], &tokens[position])
                    builder.data.append(tokens[position].text.data, tokens[position].text.size)
                end_line(&builder)
        return finish_lines(&builder)


cdef inline Gap skip_gap(const char** at, const char* end) noexcept nogil:
    cdef Character character = character_at(at[0], end)
    cdef Gap gap = NO_GAP
    while character.kind == SPACE and character.size > 0:
        if character.code == NO_BREAK_SPACE:
            gap = NO_BREAK_GAP
        elif character.code == NARROW_SPACE:
            gap = NARROW_GAP
        elif character.code != ZERO_WIDTH_SPACE:
            gap = PLAIN_GAP
        at[0] += character.size
        character = character_at(at[0], end)
    return gap


cdef struct GapCounts:
    HashTable rows             # a pair of shapes to its row
    vector[uint64_t] pairs
    vector[int64_t] counts     # GAP_KINDS in each row


cdef inline int count_gap(GapCounts* seen, uint64_t pair, Gap gap) except -1 nogil:
    cdef size_t row = find_or_add(&seen.rows, pair, seen.pairs.size())
    if row == seen.pairs.size():
        seen.pairs.push_back(pair)
        seen.counts.resize(seen.counts.size() + GAP_KINDS)
    seen.counts[row * GAP_KINDS + <size_t>gap] += 1
    return 0


def count_gaps(Lines raw not None, Lines split not None):
    """Pairs of shapes, and a row for each of how often it has no gap, a space, and so on.

    The tokens in `split` must be pieces of the lines in `raw`, spelled the same.
    """
    cdef GapCounts seen
    cdef vector[Token] tokens
    cdef Py_ssize_t index
    cdef size_t position
    cdef uint64_t pair
    cdef Text line
    cdef const char* end
    cdef Gap gap
    reset_table(&seen.rows, 0)
    with nogil:
        for index in range(min(raw.view.count, split.view.count)):
            read_tokens(line_at(&split.view, index), &tokens, False)
            line = line_at(&raw.view, index)
            end = line.data + line.size
            for position in range(tokens.size()):
                gap = skip_gap(&line.data, end)
                line.data += min(tokens[position].text.size, end - line.data)
                if position > 0:
                    pair = pack_pair(tokens[position - 1].shape, tokens[position].shape)
                    if pair != pack_pair(WORD, WORD):
                        count_gap(&seen, pair, gap)
    return (
        copy_to_array(seen.pairs.data(), seen.pairs.size(), "uint64"),
        copy_to_array(seen.counts.data(), seen.counts.size(), "int64").reshape(-1, GAP_KINDS),
    )


def find_seams(Lines lines not None):
    """Where two letters of a script without spaces are neighbours, with or without a gap.

    Each row has the line, the two code points as one number, the second letter's offset in
    `lines.data`, and whether there is a gap.
    """
    cdef vector[int64_t] rows
    cdef Py_ssize_t index
    cdef Text line
    cdef const char* end
    cdef Character character
    cdef uint32_t previous
    cdef Gap gap
    with nogil:
        for index in range(lines.view.count):
            line = line_at(&lines.view, index)
            end, previous = line.data + line.size, 0
            while line.data < end:
                gap = skip_gap(&line.data, end)
                character = character_at(line.data, end)
                if character.kind == UNSPACED and previous:
                    rows.push_back(index)
                    rows.push_back(pack_pair(previous, character.code))
                    rows.push_back(line.data - lines.view.data)
                    rows.push_back(gap != NO_GAP)
                if character.kind != MARK:
                    previous = character.code if character.kind == UNSPACED else 0
                line.data += character.size
    return copy_to_array(rows.data(), rows.size(), "int64").reshape(-1, 4)
