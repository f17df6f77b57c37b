"""fast_align's parameter files: a given word, a generated word and a log probability a line."""

from libc.stdint cimport int32_t, int64_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.alignment.table cimport NULL_WORD, TranslationTable
from _fastsmt.support.arrays cimport copy_to_array
from _fastsmt.support.numbers cimport append_number, parse_number
from _fastsmt.text.lines cimport Lines, Text, line_at, next_token
from _fastsmt.text.vocabulary cimport (
    Vocabulary, VocabularyBuilder, add_word, finish_vocabulary, same_text, spelling_of,
    start_vocabulary
)

import numpy as np

from _fastsmt.support.errors import InputError

cdef int DIGITS = 6
cdef Text NULL_SPELLING = Text(b"<eps>", 5)


def format_parameters(
    TranslationTable table not None,
    Vocabulary given not None,
    Vocabulary generated not None,
    const int64_t[::1] entries,
    const double[::1] logs,
):
    """A line for each of these entries of the table. `logs` has a value for every entry."""
    if table.view.given_size > len(given) or table.view.rows > len(generated):
        raise InputError("the vocabularies do not cover the translation table")
    if len(entries) and not 0 <= np.min(entries) <= np.max(entries) < min(len(table), len(logs)):
        raise InputError("an entry is outside the translation table")
    cdef const int64_t[::1] rows = np.searchsorted(table.offsets, entries, "right") - 1
    cdef string output
    cdef Py_ssize_t index
    cdef int32_t word
    with nogil:
        for index in range(entries.shape[0]):
            word = table.view.words[entries[index]]
            append_field(
                &output, NULL_SPELLING if word == NULL_WORD else spelling_of(&given.view, word)
            )
            append_field(&output, spelling_of(&generated.view, <int32_t>rows[index]))
            append_number(&output, logs[entries[index]], DIGITS)
            output.push_back(c"\n")
    return output.data()[:output.size()]


cdef inline int append_field(string* output, Text field) except -1 nogil:
    output.append(field.data, field.size)
    output.push_back(c"\t")
    return 0


cdef class ParameterReader:
    """Collects the lines of a file that errors call `name`."""

    cdef str name
    cdef VocabularyBuilder given, generated
    cdef vector[int32_t] given_words, generated_words
    cdef vector[double] log_probabilities

    def __cinit__(self, str name):
        self.name = name
        start_vocabulary(&self.given, NULL)
        start_vocabulary(&self.generated, NULL)

    def add(self, Lines lines not None):
        cdef Py_ssize_t index = 0
        with nogil:
            while index < lines.view.count and self._add_line(line_at(&lines.view, index)):
                index += 1
        if index < lines.view.count:
            raise InputError(
                f"{self.name}, line {self.given_words.size() + 1}: expected two words and a log "
                "probability. Give a file that fast_align wrote with -p"
            )

    def finish(self):
        """The table, the given side's vocabulary, and the generated side's."""
        given, generated = finish_vocabulary(&self.given), finish_vocabulary(&self.generated)
        size = self.given_words.size()
        words = copy_to_array(self.given_words.data(), size, "int32")
        rows = copy_to_array(self.generated_words.data(), size, "int32")
        logs = copy_to_array(self.log_probabilities.data(), size, "float64")
        order = np.lexsort([words != NULL_WORD, rows])
        offsets = np.append(np.int64(0), np.cumsum(np.bincount(rows, minlength=len(generated))))
        probabilities = np.exp(logs[order]).astype(np.float32).clip(np.finfo(np.float32).tiny)
        return TranslationTable(offsets, words[order], probabilities), given, generated

    cdef int _add_line(self, Text rest) except -1 nogil:
        """Return whether the line is well formed."""
        cdef Text given, generated, number, surplus
        cdef double value = 0
        if not (
            next_token(&rest, &given)
            and next_token(&rest, &generated)
            and next_token(&rest, &number)
            and not next_token(&rest, &surplus)
            and parse_number(number.data, number.size, &value)
            and value < 1      # not 0, which a writer's rounding may pass
        ):
            return False
        self.given_words.push_back(
            NULL_WORD if same_text(given, NULL_SPELLING) else add_word(&self.given, given)
        )
        self.generated_words.push_back(add_word(&self.generated, generated))
        self.log_probabilities.push_back(value)
        return True
