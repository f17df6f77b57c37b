"""The tokenisers of the metrics. They give sacrebleu's tokens, with spaces between them."""

from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memchr, memset
from libcpp.string cimport npos, string

from _fastsmt.text.characters cimport Character, character_at
from _fastsmt.text.lines cimport Lines, LinesBuilder, Text, end_line, finish_lines, line_at


cdef extern from "_fastsmt/metrics/category_table.h" nogil:
    const int[1][3] CATEGORY_RUNS
    enum: CATEGORY_RUN_COUNT
    enum: CATEGORY_END


# Appends the tokens of one line to `output`.
ctypedef int (*LineTokenizer)(Text line, string* output) except -1 nogil
ctypedef bint (*CharacterTest)(uint32_t code) noexcept nogil

cdef enum:                 # what a byte is to the 13a rules
    PLAIN = 0
    MAYBE_SPACE            # the first byte of some white space character
    SYMBOL                 # always a token of its own
    POINT                  # a full stop or comma, which a number may keep
    DASH

cdef uint8_t[256] KINDS
for kind, members in [
    (MAYBE_SPACE, b"\t\n\v\f\r\x1c\x1d\x1e\x1f\xc2\xe1\xe2\xe3"),
    (SYMBOL, b'!"#$%&()*+/:;<=>?@[\\]^_`{|}~'),
    (POINT, b".,"),
    (DASH, b"-"),
]:
    for member in members:
        KINDS[member] = kind


cdef enum Category:        # what a character is to the intl rules
    OTHER = 0
    NUMBER
    PUNCTUATION
    SIGN                   # Unicode's "symbol"

cdef uint8_t CATEGORIES[CATEGORY_END]


cdef void fill_categories() noexcept nogil:
    cdef const int* run
    cdef int index
    for index in range(CATEGORY_RUN_COUNT):
        run = CATEGORY_RUNS[index]
        memset(&CATEGORIES[run[0]], run[2], run[1] - run[0])


fill_categories()


cdef inline Character character_in(Text line, Py_ssize_t at) noexcept nogil:
    return character_at(line.data + at, line.data + line.size)


cdef inline int space_size(Text line, Py_ssize_t at) noexcept nogil:
    """The bytes in the character at `at` if it is white space, else 0."""
    cdef Character character = character_in(line, at)
    return character.size if is_space(character.code) else 0


cdef int split_at_spaces(Text line, string* output) except -1 nogil:
    cdef Py_ssize_t at, copied = 0, size
    for at in range(line.size):
        if KINDS[<uint8_t>line.data[at]] == MAYBE_SPACE:
            size = space_size(line, at)
            if size:
                output.append(line.data + copied, at - copied).push_back(c" ")
                copied = at + size
    output.append(line.data + copied, line.size - copied)
    return 0


cdef inline bint is_digit_at(Text line, Py_ssize_t at) noexcept nogil:
    return 0 <= at < line.size and c"0" <= line.data[at] <= c"9"


cdef int split_punctuation(Text line, bint padded, string* output) except -1 nogil:
    """The four substitutions of mteval-v13a, in one pass.

    A point is split off if it follows or precedes anything but a digit. Matches of the first of
    those rules cannot overlap, so in a run of points it takes only every second one. The ends
    of the line count as such neighbours only if it is `padded`.
    """
    cdef Py_ssize_t at, copied = 0, taken = -2 if padded else -1, size
    cdef uint8_t kind
    for at in range(line.size):
        kind = KINDS[<uint8_t>line.data[at]]
        if kind == PLAIN:
            continue
        if kind == MAYBE_SPACE:
            size = space_size(line, at)
            if size:
                output.append(line.data + copied, at - copied).push_back(c" ")
                copied = at + size
            continue
        if kind == POINT:
            if not is_digit_at(line, at - 1) and taken != at - 1:
                taken = at
            elif is_digit_at(line, at + 1) or (at + 1 == line.size and not padded):
                continue
        elif kind == DASH and not is_digit_at(line, at - 1):
            continue
        output.append(line.data + copied, at - copied).push_back(c" ")
        output.push_back(line.data[at])
        output.push_back(c" ")
        copied = at + 1
    output.append(line.data + copied, line.size - copied)
    return 0


cdef Text strip_start(Text line) noexcept nogil:
    cdef int size = space_size(line, 0)
    while size:
        line = Text(line.data + size, line.size - size)
        size = space_size(line, 0)
    return line


cdef Text strip_end(Text line) noexcept nogil:
    cdef Py_ssize_t at
    for at in reversed(range(line.size)):
        if line.data[at] & 0xC0 != 0x80:           # the first byte of a character
            if not space_size(line, at):
                break
            line.size = at
    return line


cdef int replace_all(string* text, string old, const char* replacement) except -1 nogil:
    cdef string result
    cdef size_t copied = 0, found = text.find(old)
    if found == npos:
        return 0
    while found != npos:
        result.append(text.data() + copied, found - copied).append(replacement)
        copied = found + old.size()
        found = text.find(old, copied)
    result.append(text.data() + copied, text.size() - copied)
    text.swap(result)
    return 0


cdef inline bint contains(Text line, char byte) noexcept nogil:
    return memchr(line.data, byte, line.size) != NULL


cdef int split_13a(Text line, string* output) except -1 nogil:
    cdef string plain
    if contains(line, c"&") or contains(line, c"<") or contains(line, c"\n"):
        plain.append(line.data, strip_end(line).size)
        # The order counts: `&amp;lt;` becomes `<`, but `&amp;quot;` does not become `"`.
        replace_all(&plain, string(b"<skipped>"), b"")
        replace_all(&plain, string(b"-\n"), b"")
        replace_all(&plain, string(b"&quot;"), b'"')
        replace_all(&plain, string(b"&amp;"), b"&")
        replace_all(&plain, string(b"&lt;"), b"<")
        replace_all(&plain, string(b"&gt;"), b">")
        line = Text(plain.data(), plain.size())
    return split_punctuation(line, True, output)


cdef inline bint is_chinese(uint32_t code) noexcept nogil:
    """sacrebleu's ranges. It means the first for U+20000 to U+2A6D6, but drops a digit."""
    return code > 0x2000 and (
        code <= 0x2A6D
        or 0x2E80 <= code <= 0x2FDF
        or 0x2FF0 <= code <= 0x303F
        or 0x3100 <= code <= 0x312F
        or 0x31A0 <= code <= 0x31EF
        or 0x3200 <= code <= 0x4DB5
        or 0x4E00 <= code <= 0x9FBB
        or 0xF900 <= code <= 0xFA2D
        or 0xFA30 <= code <= 0xFA6A
        or 0xFA70 <= code <= 0xFAD9
        or 0xFE10 <= code <= 0xFE1F
        or 0xFE30 <= code <= 0xFE4F
        or 0xFF00 <= code <= 0xFFEF
    )


cdef inline uint8_t category_of(uint32_t code) noexcept nogil:
    return CATEGORIES[code] if code < CATEGORY_END else OTHER


cdef inline bint is_sign(uint32_t code) noexcept nogil:
    return category_of(code) == SIGN


cdef inline bint is_anything(uint32_t code) noexcept nogil:
    return True


cdef inline int isolate(Text line, CharacterTest is_alone, string* output) except -1 nogil:
    """Copy the line, with spaces round the characters that pass the test, and no other kind."""
    cdef Py_ssize_t at = 0, copied = 0
    cdef Character character
    while at < line.size:
        character = character_in(line, at)
        if character.code != c" " and (is_space(character.code) or is_alone(character.code)):
            output.append(line.data + copied, at - copied).push_back(c" ")
            if not is_space(character.code):
                output.append(line.data + at, character.size).push_back(c" ")
            copied = at + character.size
        at += character.size
    output.append(line.data + copied, line.size - copied)
    return 0


cdef int split_char(Text line, string* output) except -1 nogil:
    return isolate(line, is_anything, output)


cdef int split_zh(Text line, string* output) except -1 nogil:
    cdef string spaced
    isolate(strip_end(strip_start(line)), is_chinese, &spaced)
    return split_punctuation(Text(spaced.data(), spaced.size()), False, output)


cdef int split_beside_non_number(Text line, int mark, string* output) except -1 nogil:
    """Split off punctuation that is character `mark`, 0 or 1, of a pair with no number in it.

    As with a regular expression, the pairs do not overlap.
    """
    cdef Py_ssize_t at = 0, copied = 0, start
    cdef Character[2] pair
    pair[1] = character_in(line, 0)
    while True:
        pair[0] = pair[1]
        pair[1] = character_in(line, at + pair[0].size)
        if not pair[1].size:
            break
        if (
            category_of(pair[mark].code) == PUNCTUATION
            and category_of(pair[1 - mark].code) != NUMBER
        ):
            start = at + mark * pair[0].size
            output.append(line.data + copied, start - copied).push_back(c" ")
            output.append(line.data + start, pair[mark].size).push_back(c" ")
            copied = start + pair[mark].size
            at += pair[1].size
            pair[1] = character_in(line, at + pair[0].size)
        at += pair[0].size
    output.append(line.data + copied, line.size - copied)
    return 0


cdef int split_intl(Text line, string* output) except -1 nogil:
    cdef string once, twice
    split_beside_non_number(strip_end(line), 1, &once)
    split_beside_non_number(Text(once.data(), once.size()), 0, &twice)
    return isolate(Text(twice.data(), twice.size()), is_sign, output)


cdef Lines tokenize_lines(Lines lines, LineTokenizer tokenize):
    cdef LinesBuilder builder
    cdef Py_ssize_t index
    builder.data.reserve(len(lines.data) * 5 // 4)
    with nogil:
        for index in range(lines.view.count):
            tokenize(line_at(&lines.view, index), &builder.data)
            end_line(&builder)
    return finish_lines(&builder)


def tokenize_13a(Lines lines not None):
    """Split off ASCII punctuation as WMT's mteval-v13a does."""
    return tokenize_lines(lines, split_13a)


def tokenize_intl(Lines lines not None):
    """Split off Unicode punctuation and symbols as mteval-v14 does."""
    return tokenize_lines(lines, split_intl)


def tokenize_zh(Lines lines not None):
    """A token for each Chinese character; elsewhere, split off ASCII punctuation."""
    return tokenize_lines(lines, split_zh)


def tokenize_char(Lines lines not None):
    """A token for each character but white space."""
    return tokenize_lines(lines, split_char)


def tokenize_none(Lines lines not None):
    """Split at white space only."""
    return tokenize_lines(lines, split_at_spaces)
