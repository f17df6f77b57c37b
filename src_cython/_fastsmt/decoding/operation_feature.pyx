"""The operation sequence model as a feature.

A phrase pair's own generations are known in advance, but the jumps before and between them depend
on the gaps that the hypothesis has left. A pair with no jump inside, as most are, is scored once,
like a target phrase. The others are played through each time.
"""

from libc.math cimport M_LN10
from libc.stdint cimport int32_t, uint64_t

from _fastsmt.decoding.ngram_fragment cimport (
    Fragment, advance_state, append_word, context_gain_of, copy_state, finish_fragment,
    fragment_size, prefetch_edge, score_end, score_phrase, start_fragment, state_size,
    usual_context_gain
)
from _fastsmt.decoding.scoring cimport (
    Candidate, Extension, Feature, Input, Option, Position, Scoring
)
from _fastsmt.lm.table cimport NgramTable, NgramView, State, begin_sentence, hash_state
from _fastsmt.phrases.operations cimport (
    INSERT_GAP, JUMP_BACK, MOST_GAPS, Generation, link_words, order_generations, plan_jump,
    spell_generation, start_units
)
from _fastsmt.phrases.table cimport is_linked
from _fastsmt.support.bits cimport highest_bit, low_bits
from _fastsmt.support.hashing cimport extend_hash
from _fastsmt.text.lines cimport Text
from _fastsmt.text.vocabulary cimport built_spelling, find_word

from _fastsmt.support.errors import ModelError

cdef enum:                         # the columns
    PROBABILITY = 0                # natural logarithm
    GAPS = 1                       # minus the counts of these three operations
    SOURCE_ONLY = 2
    TARGET_ONLY = 3


cdef struct Step:                  # a generation
    int32_t operation
    short start, length            # of its source words, within the phrase


cdef struct Script:                # then Fragment if the pair is `straight`, or else its steps
    short step_count
    short straight
    short source_only, target_only


cdef struct Cursor:                # relative to the hypothesis's first gap
    uint64_t[2] covered
    int32_t at
    int32_t gaps                   # inserted


cdef inline float jump_to(
    const NgramView* model, Cursor* cursor, State* state, int32_t to
) noexcept nogil:
    cdef int32_t[3] operations
    cdef int32_t frontier = highest_bit(cursor.covered[0]) + 1 if cursor.covered[0] else 0, index
    cdef float score = 0
    if to != cursor.at:
        for index in range(plan_jump(cursor.covered, frontier, cursor.at, to, operations)):
            score += advance_state(model, state, operations[index])
            cursor.gaps += operations[index] == INSERT_GAP
    return score


cdef float play_steps(
    const NgramView* model, const Script* script, int32_t start, Cursor* cursor, State* state
) noexcept nogil:
    cdef const Step* steps = <const Step*>(script + 1)
    cdef float score = 0
    cdef int32_t index
    for index in range(script.step_count):
        if steps[index].length:
            score += jump_to(model, cursor, state, start + steps[index].start)
            cursor.covered[0] |= low_bits(steps[index].length) << (start + steps[index].start)
            cursor.at = start + steps[index].start + steps[index].length
        score += advance_state(model, state, steps[index].operation)
    return score


cdef int find_generations(const Candidate* candidate, Input* sentence) except -1 nogil:
    cdef int32_t source, target
    start_units(&sentence.units, candidate.source_length, candidate.pair.target_length)
    sentence.words.resize(candidate.pair.target_length)
    for target in range(candidate.pair.target_length):
        sentence.words[target] = built_spelling(&sentence.vocabulary, candidate.pair.target[target])
        for source in range(candidate.source_length):
            if is_linked(&candidate.pair, source, target):
                link_words(&sentence.units, source, target)
    return order_generations(&sentence.units)


cdef Script outline(Input* sentence) noexcept nogil:
    cdef Script script = Script(0, True, 0, 0)
    cdef int32_t at = 0
    cdef Generation each
    for each in sentence.units.generations:
        script.source_only += each.target_start == each.target_end
        script.target_only += each.source_start == each.source_end
        if each.source_start < each.source_end:
            # A jump comes after any target words that open the pair, so those count as one.
            script.straight &= each.source_start == at and (at > 0 or script.target_only == 0)
            at = each.source_end
    return script


cdef class OperationFeature(Feature):
    """Only the first 2 * `max_length` steps of a pair that is not straight are scored."""

    cdef NgramTable table
    cdef int32_t most_steps
    cdef float[4] weights

    def __init__(self, NgramTable table not None, int32_t max_length):
        if len(table.vocabulary) < JUMP_BACK + MOST_GAPS or not 0 < max_length <= 32:
            raise ModelError("the operation sequence model is damaged")
        self.table = table
        self.most_steps = 2 * max_length
        self.size = 4

    cdef int join(self, Scoring* scoring) except -1:
        cdef size_t room = max(fragment_size(&self.table.view), self.most_steps * sizeof(Step))
        for column in range(self.size):
            self.weights[column] = self.share * scoring.weights[self.column + column]
        self.weights[PROBABILITY] *= M_LN10
        # A frequent phrase has thousands of pairs. Spelling out their operations is costly and
        # would rule out few, so this feature sees only those that the first one lets through.
        scoring.shortlist = not scoring.in_context.empty()
        state = sizeof(int32_t) + state_size(self.table.view.order - 1)
        return self.join_in_context(scoring, state, sizeof(Script) + room)

    cdef int prepare(
        self, Option* option, Input* sentence, float floor, float* estimate
    ) except -1 nogil:
        cdef const NgramView* model = &self.table.view
        cdef Script* script = <Script*>(<char*>option + self.option_offset)
        cdef Fragment* fragment = <Fragment*>(script + 1)
        cdef Generation each
        cdef int32_t operation
        cdef Text spelled
        find_generations(&option.candidate, sentence)
        script[0] = outline(sentence)
        start_fragment(model, fragment)
        for each in sentence.units.generations:
            spell_generation(&sentence.spelling, each, sentence.phrase, sentence.words.data())
            spelled = Text(sentence.spelling.data(), sentence.spelling.size())
            operation = find_word(&self.table.vocabulary.view, spelled)
            operation = operation if operation >= 0 else model.unknown
            if script.straight:
                append_word(model, fragment, operation)
            elif script.step_count < self.most_steps:
                (<Step*>fragment)[script.step_count] = Step(
                    operation, each.source_start, each.source_end - each.source_start
                )
                script.step_count += 1
        cdef Cursor cursor
        cdef State state
        cdef float inside
        cursor.covered[0] = cursor.covered[1] = cursor.at = cursor.gaps = state.length = 0
        if script.straight:
            finish_fragment(model, fragment)
            inside = fragment.inside
        else:
            inside = play_steps(model, script, 0, &cursor, &state)
        estimate[0] = self.weigh(script, inside, cursor.gaps)
        return 0

    cdef float context_gain(self, const Option* option) noexcept nogil:
        cdef const Script* script = <const Script*>(<const char*>option + self.option_offset)
        cdef float gain = usual_context_gain()
        if script.straight:
            gain = context_gain_of(<const Fragment*>(script + 1))
        return max(self.weights[PROBABILITY], 0) * gain

    cdef inline float weigh(self, const Script* script, float score, int32_t gaps) noexcept nogil:
        return (
            self.weights[PROBABILITY] * score - self.weights[GAPS] * gaps
            - self.weights[SOURCE_ONLY] * script.source_only
            - self.weights[TARGET_ONLY] * script.target_only
        )

    cdef void start(self, char* state) noexcept nogil:
        cdef int32_t* at = <int32_t*>(state + self.state_offset)
        at[0] = 0
        begin_sentence(&self.table.view, <State*>(at + 1))

    cdef inline const Script* script(self, const Extension* extension) noexcept nogil:
        return <const Script*>(<const char*>extension.option + self.option_offset)

    cdef inline float score(
        self, Extension* extension, bint last, Cursor* cursor, uint64_t* hash
    ) noexcept nogil:
        """The state is the source position after the last generation, and the n-gram history."""
        cdef const NgramView* model = &self.table.view
        cdef const Position* position = extension.at
        cdef const Script* script = self.script(extension)
        cdef const int32_t* before = <const int32_t*>(extension.before + self.state_offset)
        cdef int32_t* after = <int32_t*>(extension.after + self.state_offset)
        cdef int32_t start = extension.start - position.first_gap
        cdef State* state = <State*>(after + 1)
        cdef const State* history = <const State*>(before + 1)
        cdef State jumped
        cdef float score = 0
        cursor.covered[0], cursor.covered[1] = position.window, 0
        cursor.at, cursor.gaps = before[0] - position.first_gap, 0
        if script.straight:
            if start != cursor.at:
                copy_state(model, history, &jumped)
                score, history = jump_to(model, cursor, &jumped, start), &jumped
            score += score_phrase(model, <const Fragment*>(script + 1), history, state, hash)
            cursor.at = start + extension.option.candidate.source_length
        else:
            copy_state(model, history, state)
            score = play_steps(model, script, start, cursor, state)
            hash[0] = hash_state(state)
        after[0] = cursor.at + position.first_gap
        hash[0] = extend_hash(hash[0], after[0])
        return score + score_end(model, state) if last else score

    cdef void extend(self, Extension* extensions, Py_ssize_t count, bint last) noexcept nogil:
        cdef const int32_t* before
        cdef Extension* extension
        cdef Py_ssize_t index
        cdef uint64_t hash = 0
        cdef Cursor cursor
        cdef float score
        for index in range(count):
            extension = &extensions[index]
            before = <const int32_t*>(extension.before + self.state_offset)
            if self.script(extension).straight and before[0] == extension.start:
                prefetch_edge(
                    &self.table.view, <const Fragment*>(self.script(extension) + 1),
                    <const State*>(before + 1),
                )
        for index in range(count):
            extension = &extensions[index]
            score = self.score(extension, last, &cursor, &hash)
            extension.score += self.weigh(self.script(extension), score, cursor.gaps)
            extension.signature = extend_hash(extension.signature, hash)

    cdef void add_context_values(
        self, Extension* extension, bint last, float* values
    ) noexcept nogil:
        cdef uint64_t hash = 0
        cdef Cursor cursor
        values += self.column
        values[PROBABILITY] += self.share * M_LN10 * self.score(extension, last, &cursor, &hash)
        values[GAPS] -= self.share * cursor.gaps
        values[SOURCE_ONLY] -= self.share * self.script(extension).source_only
        values[TARGET_ONLY] -= self.share * self.script(extension).target_only
