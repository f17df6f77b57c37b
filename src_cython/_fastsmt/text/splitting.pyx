"""Cutting raw text into tokens, by rules that name no language.

Each `..._end` function takes the place where something may start and the end of the line. It
returns where that thing ends, which is the place it was given if there is no such thing.
"""

from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memchr, memcmp

from _fastsmt.support.hash_table cimport ABSENT
from _fastsmt.text.casing cimport Respellings, RespellingsView, respell
from _fastsmt.text.characters cimport (
    CLOSING, DIGIT, ELLIPSIS, EM_DASH, EMOJI, LOWERCASE, MARK, OPENING, QUOTE, SPACE, SYMBOL,
    TERMINAL, UNSPACED, WIDE, ZERO_WIDTH_SPACE, Character, basic_plane, character_at,
    is_alphanumeric, is_apostrophe, is_punctuation, plain_words_end
)
from _fastsmt.text.lines cimport Lines, LinesBuilder, Text, end_line, finish_lines, line_at
from _fastsmt.text.vocabulary cimport Vocabulary, VocabularyView, find_word

ctypedef const char* Cursor

cdef enum:
    LONGEST_ABBREVIATION = 4       # bytes, for one that is guessed and not learned
    TURNED_APOSTROPHE = 0x2018
    LONGEST_OPTIONAL_ENDING = 3    # the letters in "friend(s)"


cdef struct Rules:
    const RespellingsView* apostrophes     # clitics such as l' and 't, and words like o'clock
    const VocabularyView* abbreviations    # without their full stops
    const RespellingsView* chunks          # runs of letters without spaces, and all their starts
    bint capitalized                       # sentences start with a capital
    bint glottal                           # an apostrophe is a letter, at a word's edge too
    bint marks_spaces                      # a space between such runs is a token


cdef inline bint has_byte(Cursor at, Cursor end, char byte) noexcept nogil:
    return at < end and at[0] == byte


cdef inline bint is_ascii_digit(char byte) noexcept nogil:
    return c"0" <= byte <= c"9"


cdef inline Cursor name_end(Cursor at, Cursor end) noexcept nogil:
    """ASCII letters and digits."""
    while at < end and <uint8_t>at[0] < 0x80 and basic_plane[<uint8_t>at[0]] <= DIGIT:
        at += 1
    return at


cdef inline Cursor marks_end(Cursor at, Cursor end) noexcept nogil:
    cdef Character character = character_at(at, end)
    while character.kind == MARK:
        at += character.size
        character = character_at(at, end)
    return at


cdef inline Cursor enclosed_end(Cursor at, Cursor name, Cursor end, char closer) noexcept nogil:
    """An opener that runs from `at` to `name`, then a name, then `closer`."""
    cdef Cursor stop = name_end(name, end)
    if closer == c">" and has_byte(stop, end, c"/"):
        stop += 1
    return stop + 1 if stop > name and has_byte(stop, end, closer) else at


cdef inline Cursor entity_end(Cursor at, Cursor end) noexcept nogil:
    """&amp; or &#39;"""
    if at[0] != c"&":
        return at
    return enclosed_end(at, at + 1 + has_byte(at + 1, end, c"#"), end, c";")


cdef inline Cursor markup_end(Cursor at, Cursor end) noexcept nogil:
    """<b>, </b>, <br/>, [x] or {0}"""
    if at[0] == c"<":
        return enclosed_end(at, at + 1 + has_byte(at + 1, end, c"/"), end, c">")
    if at[0] == c"[" or at[0] == c"{":
        return enclosed_end(at, at + 1, end, c"]" if at[0] == c"[" else c"}")
    return at


cdef Cursor url_end(Cursor at, Cursor end) noexcept nogil:
    """The rest of an address, without the punctuation of the sentence around it."""
    cdef Cursor stop = at
    cdef Py_ssize_t depth = 0
    cdef Character character = character_at(at, end)
    while not (character.kind == SPACE or character.flags & WIDE or at[0] in b'<>"'):
        at += character.size
        if character.kind == OPENING:
            depth += 1
        elif depth > 0 and character.code in (c")", c"]", c"}"):
            depth -= 1
            stop = at
        elif character.kind not in (CLOSING, TERMINAL, QUOTE):
            stop = at
        character = character_at(at, end)
    return stop


cdef inline bint joins_words(Cursor at, Character character, Character following) noexcept nogil:
    """Whether punctuation after a letter or digit is inside a word: t-shirt, 3,5, me@x.org."""
    if not is_alphanumeric(following) or character.flags & WIDE:
        return False
    if character.code == c",":
        return is_ascii_digit((at - 1)[0]) and following.kind == DIGIT
    if character.kind == SYMBOL:
        return character.code not in (EM_DASH, c"<", c">")
    return character.code in (c".", c":") or is_apostrophe(character)


cdef Cursor ending_end(Cursor at, Cursor end) noexcept nogil:
    """Punctuation that belongs to the word before it: friend(s), C++, the first of "in- or out"."""
    cdef Cursor stop = at
    if at[0] == c"(" or at[0] == c"[":
        stop = enclosed_end(at, at + 1, end, c")" if at[0] == c"(" else c"]")
        if stop > at and (stop - at > LONGEST_OPTIONAL_ENDING + 2 or is_ascii_digit(at[1])):
            return at
    elif at[0] == c"+" or at[0] == c"#":
        while has_byte(stop, end, at[0]):
            stop += 1
    elif at[0] == c"-" and not has_byte(at + 1, end, c"-"):
        stop += 1
    return stop


cdef inline bint is_glottal(const Rules* rules, Character character) noexcept nogil:
    return rules.glottal and (is_apostrophe(character) or character.code == TURNED_APOSTROPHE)


cdef Cursor word_end(
    const Rules* rules, Cursor at, Cursor end, bint* has_apostrophe
) noexcept nogil:
    cdef Character character
    cdef Cursor stop
    cdef bint dotted = False
    while True:
        at = name_end(at, end)
        character = character_at(at, end)
        if is_alphanumeric(character) or character.kind == MARK or is_glottal(rules, character):
            at += character.size
            continue
        if not is_punctuation(character):
            return at
        if (dotted and at[0] == c"/") or (end - at > 3 and memcmp(at, b"://", 3) == 0):
            has_apostrophe[0] = False
            return url_end(at, end)
        stop = entity_end(at, end)
        if stop == at and joins_words(at, character, character_at(at + character.size, end)):
            stop = at + character.size
            dotted |= at[0] == c"." and not is_ascii_digit(stop[0])
            has_apostrophe[0] |= is_apostrophe(character)
        if stop == at:
            stop = ending_end(at, end)
        if stop == at:
            return at
        at = stop


cdef bint keeps_full_stop(const Rules* rules, Text word, Cursor end) noexcept nogil:
    """Whether a word is followed by a full stop that marks it as an abbreviation."""
    cdef Cursor stop = word.data + word.size
    if not has_byte(stop, end, c".") or has_byte(stop + 1, end, c"."):
        return False
    if word.size > 2 and (stop - 2)[0] == c"." and not is_ascii_digit((stop - 1)[0]):
        return True  # U.S.
    if find_word(rules.abbreviations, word) != ABSENT:
        return True
    return has_byte(stop + 1, end, c",") or (
        rules.capitalized and word.size <= LONGEST_ABBREVIATION
        and has_byte(stop + 1, end, c" ") and character_at(stop + 2, end).kind == LOWERCASE
    )


cdef inline bint is_prefix(Cursor at, Cursor end, bint after_space) noexcept nogil:
    """Whether punctuation starts a word: -5, .5, #tag, @name, /usr, or the end of "AA"-size."""
    cdef Character following = character_at(at + 1, end)
    if not after_space:
        return at[0] == c"-" and following.kind <= LOWERCASE
    if at[0] in b"-+":
        return following.kind == DIGIT
    return at[0] in b".#@/\\" and is_alphanumeric(following)


cdef inline Cursor emoticon_end(Cursor at, Cursor end) noexcept nogil:
    """:) or ;-( with a space after it."""
    cdef Cursor mouth = at + 1 + has_byte(at + 1, end, c"-")
    if at[0] in b":;" and mouth < end and mouth[0] in b"()DP":
        return mouth + 1 if character_at(mouth + 1, end).kind == SPACE else at
    return at


cdef Cursor emoji_end(Cursor at, Cursor end) noexcept nogil:
    """A run of emoji, which takes in flags and joined sequences."""
    cdef Character character = character_at(at, end)
    while character.kind == EMOJI or character.kind == MARK:
        at += character.size
        character = character_at(at, end)
    return at


cdef Cursor punctuation_end(Cursor at, Cursor end, Character first) noexcept nogil:
    """One sign, or a run such as ..., -- or ?!"""
    cdef bint repeats = first.kind == SYMBOL or first.kind == TERMINAL or first.code == ELLIPSIS
    cdef Character character
    at += first.size
    while repeats:
        character = character_at(at, end)
        repeats = character.code == first.code or (
            first.code in (c"?", c"!") and character.code in (c"?", c"!")
        )
        at += character.size if repeats else 0
    return marks_end(at, end)


cdef inline int add_token(LinesBuilder* output, Text token) except -1 nogil:
    output.data.append(token.data, token.size)
    output.data.push_back(c" ")
    return 0


cdef inline Cursor next_apostrophe(Cursor at, Cursor end) noexcept nogil:
    cdef Character character = character_at(at, end)
    while at < end and not is_apostrophe(character):
        at += character.size
        character = character_at(at, end)
    return at


cdef int add_with_clitics(LinesBuilder* output, const Rules* rules, Text word) except -1 nogil:
    """Add a word that has apostrophes inside it, cutting off the clitics that are known."""
    cdef Cursor start = word.data, end = word.data + word.size, after, following
    cdef Cursor apostrophe = next_apostrophe(start, end), piece = start
    cdef Text before, behind
    while apostrophe < end:
        after = apostrophe + character_at(apostrophe, end).size
        following = next_apostrophe(after, end)
        before, behind = Text(piece, after - piece), Text(apostrophe, following - apostrophe)
        if piece == start and respell(rules.apostrophes, &before):
            add_token(output, before)
            start = after
        elif respell(rules.apostrophes, &behind):
            if apostrophe > start:
                add_token(output, Text(start, apostrophe - start))
            add_token(output, behind)
            start = following
        piece, apostrophe = after, following
    if start < end:
        word = Text(start, end - start)
        respell(rules.apostrophes, &word)
        add_token(output, word)
    return 0


cdef inline Cursor add_word(
    LinesBuilder* output, const Rules* rules, Cursor start, Cursor rest, Cursor end
) except NULL nogil:
    """Add the word that begins with the text from `start` to `rest`, and return its end."""
    cdef bint has_apostrophe = False
    cdef Text word = Text(start, word_end(rules, rest, end, &has_apostrophe) - start)
    if has_apostrophe and memchr(word.data, c"@", word.size) == NULL:
        add_with_clitics(output, rules, word)
    else:
        word.size += keeps_full_stop(rules, word, end)
        rest = start + word.size
        if rules.glottal:
            respell(rules.apostrophes, &word)
        add_token(output, word)
        return rest
    return start + word.size


cdef inline Cursor chunk_end(
    const Rules* rules, Cursor start, Cursor at, Cursor end
) noexcept nogil:
    """The longest learned chunk of a script without spaces, or else one letter with its marks."""
    cdef Cursor best = marks_end(at, end)
    cdef Character character = character_at(best, end)
    cdef int32_t found
    at = best
    while character.kind == UNSPACED:
        at = marks_end(at + character.size, end)
        found = find_word(rules.chunks.words, Text(start, at - start))
        if found == ABSENT:
            break
        if rules.chunks.replacements[found] != ABSENT:
            best = at
        character = character_at(at, end)
    return best


cdef int split_line(LinesBuilder* output, const Rules* rules, Text line) except -1 nogil:
    cdef Cursor at = line.data, end = line.data + line.size, stop
    cdef Character first
    cdef bint after_space = True, after_unspaced = False, spaced = False
    cdef size_t start = output.data.size()
    while at < end:
        stop = plain_words_end(at, end)
        if stop > at:
            output.data.append(at, stop + 1 - at)
            at, after_space, after_unspaced = stop + 1, True, False
        first = character_at(at, end)
        stop = at + first.size
        if first.kind == SPACE:
            spaced |= first.code != ZERO_WIDTH_SPACE
        elif is_alphanumeric(first) or first.kind == MARK or is_prefix(at, end, after_space):
            stop = add_word(output, rules, at, stop, end)
        elif is_glottal(rules, first) and is_alphanumeric(character_at(stop, end)):
            stop = add_word(output, rules, at, stop, end)
        elif entity_end(at, end) > at:
            stop = add_word(output, rules, at, entity_end(at, end), end)
        else:
            if first.kind == UNSPACED:
                if rules.marks_spaces and after_unspaced and spaced:
                    add_token(output, Text(b"\xe2\x96\x81", 3))
                stop = chunk_end(rules, at, stop, end)
            elif first.kind == EMOJI:
                stop = emoji_end(stop, end)
            elif markup_end(at, end) > at:
                stop = markup_end(at, end)
            elif after_space and emoticon_end(at, end) > at:
                stop = emoticon_end(at, end)
            else:
                stop = punctuation_end(at, end, first)
            add_token(output, Text(at, stop - at))
        if first.kind != SPACE:
            after_unspaced, spaced = first.kind == UNSPACED, False
        after_space = first.kind == SPACE or first.kind == OPENING
        at = stop
    if output.data.size() > start:
        output.data.pop_back()
    return end_line(output)


def split_lines(
    Lines lines not None,
    Respellings apostrophes not None,
    Vocabulary abbreviations not None,
    Respellings chunks not None,
    bint capitalized,
    bint glottal,
    bint marks_spaces,
):
    """The tokens of lines in NFC, with one space between them."""
    cdef Rules rules = Rules(
        &apostrophes.view, &abbreviations.view, &chunks.view, capitalized, glottal, marks_spaces
    )
    cdef LinesBuilder builder
    cdef Py_ssize_t index
    builder.data.reserve(len(lines.data) * 5 // 4)
    with nogil:
        for index in range(lines.view.count):
            split_line(&builder, &rules, line_at(&lines.view, index))
    return finish_lines(&builder)
