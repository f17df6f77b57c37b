"""The operation sequence model as a feature.

A phrase pair's own generations are known in advance, but the jumps before and between them depend
on the gaps that the hypothesis has left. A pair with no jump inside, as most are, is scored once,
like a target phrase. The others are played through each time.
"""

from libc.limits cimport SHRT_MAX
from libc.math cimport M_LN10
from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector

from _fastsmt.decoding.ngram_fragment cimport (
    BATCH, LOOK_AHEAD, Fragment, advance_state, append_word, context_gain_of, copy_state,
    finish_fragment, fragment_size, prefetch_edge, probe_edge, score_apart, score_end,
    score_phrase, start_fragment, state_size, usual_context_gain
)
from _fastsmt.decoding.operation_speller cimport (
    Speller, find_operations, note_generation, start_spelling
)
from _fastsmt.decoding.scoring cimport Candidate, Draft, Extension, Feature, Input, Option, Scoring
from _fastsmt.lm.table cimport (
    NgramTable, NgramView, State, begin_sentence, hash_state, prefetch_probes
)
from _fastsmt.phrases.operations cimport (
    INSERT_GAP, JUMP_BACK, MOST_GAPS, Generation, Units, link_words, order_generations, plan_jump,
    start_units
)
from _fastsmt.phrases.table cimport is_linked
from _fastsmt.support.bits cimport highest_bit, low_bits
from _fastsmt.support.hashing cimport extend_hash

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


cdef struct Passage:               # an extension, on its way through the passes over its batch
    Cursor cursor
    const State* history           # the hypothesis's, and after a jump, `jumped`
    float score                    # log10
    bint joined                    # to that history, if the pair is straight
    int32_t jump_count
    int32_t[3] jumps               # the operations that lead to the pair's first source word
    State jumped


cdef inline int32_t plan_jump_to(Cursor* cursor, int32_t to, int32_t* operations) noexcept nogil:
    """Write the operations and count their gaps; return how many there are."""
    cdef int32_t frontier = highest_bit(cursor.covered[0]) + 1 if cursor.covered[0] else 0, index
    cdef int32_t count = plan_jump(cursor.covered, frontier, cursor.at, to, operations)
    for index in range(count):
        cursor.gaps += operations[index] == INSERT_GAP
    return count


cdef inline float jump_to(
    const NgramView* model, Cursor* cursor, State* state, int32_t to
) noexcept nogil:
    cdef int32_t[3] operations
    cdef int32_t index
    cdef float score = 0
    if to != cursor.at:
        for index in range(plan_jump_to(cursor, to, operations)):
            score += advance_state(model, state, operations[index])
    return score


cdef inline void prefetch_run(
    const NgramView* model, const State* history, const int32_t* operations, int32_t count
) noexcept nogil:
    """Fetch the likeliest n-grams that join up to three operations to a history."""
    cdef int32_t[5] run
    cdef int32_t known = min(history.length, 2), index
    for index in range(known):
        run[known - 1 - index] = history.history[index].word
    for index in range(count):
        run[known + index] = operations[index]
        prefetch_probes(model, run, known + index + 1, 0)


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


cdef inline int find_generations(const Candidate* candidate, Units* units) except -1 nogil:
    cdef int32_t source, target
    start_units(units, candidate.source_length, candidate.pair.target_length)
    for target in range(candidate.pair.target_length):
        for source in range(candidate.source_length):
            if is_linked(&candidate.pair, source, target):
                link_words(units, source, target)
    return order_generations(units)


cdef inline Script outline(Units* units) noexcept nogil:
    cdef Script script = Script(min(units.generations.size(), <size_t>SHRT_MAX), True, 0, 0)
    cdef int32_t at = 0
    cdef Generation each
    for each in units.generations:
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

    cdef inline void prefetch_inside(
        self, const Draft* draft, const Step* steps, Speller* speller
    ) noexcept nogil:
        cdef const Script* script = <const Script*>(<const char*>draft.option + self.option_offset)
        cdef int32_t[8] operations
        cdef int32_t index
        for index in range(min(script.step_count, 8)):
            operations[index] = speller.operations[steps[index].operation].id
            prefetch_probes(&self.table.view, operations, index + 1, 1)

    cdef inline void prepare_draft(
        self, Draft* draft, const Step* steps, Speller* speller
    ) noexcept nogil:
        cdef const NgramView* model = &self.table.view
        cdef Script* script = <Script*>(<char*>draft.option + self.option_offset)
        cdef Fragment* fragment = <Fragment*>(script + 1)
        cdef Step* own = <Step*>(script + 1)
        cdef Cursor cursor
        cdef State state
        cdef int32_t index
        cdef float inside
        cursor.covered[0] = cursor.covered[1] = cursor.at = cursor.gaps = state.length = 0
        if script.straight:
            start_fragment(fragment)
            for index in range(script.step_count):
                append_word(model, fragment, speller.operations[steps[index].operation].id)
            finish_fragment(fragment)
            inside = fragment.inside
        else:
            script.step_count = min(script.step_count, self.most_steps)
            for index in range(script.step_count):
                own[index] = steps[index]
                own[index].operation = speller.operations[steps[index].operation].id
            inside = play_steps(model, script, 0, &cursor, &state)
        draft.estimate += self.weigh(script, inside, cursor.gaps)

    cdef int prepare(self, Draft* drafts, Py_ssize_t count, Input* sentence) except -1 nogil:
        cdef Speller speller
        cdef vector[Step] steps    # each with its operation's place in `speller`
        cdef vector[size_t] first_step
        cdef Generation each
        cdef Py_ssize_t index, ahead
        start_spelling(&speller, count)
        for index in range(count):
            find_generations(&drafts[index].option.candidate, &sentence.units)
            (<Script*>(<char*>drafts[index].option + self.option_offset))[0] = outline(
                &sentence.units
            )
            first_step.push_back(steps.size())
            for each in sentence.units.generations:
                steps.push_back(Step(
                    note_generation(&speller, each, &drafts[index], sentence),
                    each.source_start, each.source_end - each.source_start,
                ))
        find_operations(&speller, &self.table.vocabulary.view, &self.table.view)
        for index in range(-LOOK_AHEAD, count):
            ahead = index + LOOK_AHEAD
            if ahead < count:
                self.prefetch_inside(&drafts[ahead], steps.data() + first_step[ahead], &speller)
            if index >= 0:
                self.prepare_draft(&drafts[index], steps.data() + first_step[index], &speller)
        return 0

    cdef float context_gain(self, const Option* option) noexcept nogil:
        cdef const Script* script = <const Script*>(<const char*>option + self.option_offset)
        cdef float gain = usual_context_gain()
        if script.straight:
            gain = context_gain_of(&self.table.view, <const Fragment*>(script + 1))
        return max(self.weights[PROBABILITY], 0) * gain

    cdef inline float weigh(self, const Script* script, float score, int32_t gaps) noexcept nogil:
        return (
            self.weights[PROBABILITY] * score - self.weights[GAPS] * gaps
            - self.weights[SOURCE_ONLY] * script.source_only
            - self.weights[TARGET_ONLY] * script.target_only
        )

    cdef int start(self, char* state, Input* sentence) except -1 nogil:
        cdef int32_t* at = <int32_t*>(state + self.state_offset)
        at[0] = 0
        begin_sentence(&self.table.view, <State*>(at + 1))
        return 0

    cdef inline const Script* script(self, const Extension* extension) noexcept nogil:
        return <const Script*>(<const char*>extension.option + self.option_offset)

    cdef inline void start_passage(self, Extension* extension, Passage* passage) noexcept nogil:
        """The state is the source position after the last generation, and the n-gram history."""
        cdef const int32_t* before = <const int32_t*>(extension.before + self.state_offset)
        cdef const Script* script = self.script(extension)
        cdef const Step* first = <const Step*>(script + 1)
        cdef int32_t first_gap = extension.at.first_gap, to = extension.start - first_gap
        passage.history = <const State*>(before + 1)
        passage.cursor.covered[0], passage.cursor.covered[1] = extension.at.window, 0
        passage.cursor.at, passage.cursor.gaps = before[0] - first_gap, 0
        passage.score = passage.jump_count = 0
        if not script.straight:
            to = to + first.start if first.length else passage.cursor.at
        if to != passage.cursor.at:
            passage.jump_count = plan_jump_to(&passage.cursor, to, passage.jumps)
            prefetch_run(&self.table.view, passage.history, passage.jumps, passage.jump_count)
            passage.cursor.at = to

    cdef inline void take_jump(self, Extension* extension, Passage* passage) noexcept nogil:
        cdef const NgramView* model = &self.table.view
        cdef const Script* script = self.script(extension)
        cdef int32_t index
        if passage.jump_count:
            copy_state(model, passage.history, &passage.jumped)
            for index in range(passage.jump_count):
                passage.score += advance_state(model, &passage.jumped, passage.jumps[index])
            passage.history = &passage.jumped
        if script.straight:
            prefetch_edge(model, <const Fragment*>(script + 1), passage.history)
        else:
            prefetch_run(model, passage.history, &(<const Step*>(script + 1)).operation, 1)

    cdef inline void probe(self, Extension* extension, Passage* passage) noexcept nogil:
        cdef const Script* script = self.script(extension)
        passage.joined = script.straight and probe_edge(
            &self.table.view, <const Fragment*>(script + 1), passage.history
        )

    cdef inline uint64_t finish_passage(
        self, Extension* extension, Passage* passage, bint last
    ) noexcept nogil:
        """Write the state after, and return its hash."""
        cdef const NgramView* model = &self.table.view
        cdef const Script* script = self.script(extension)
        cdef const Fragment* fragment = <const Fragment*>(script + 1)
        cdef int32_t* at = <int32_t*>(extension.after + self.state_offset)
        cdef State* state = <State*>(at + 1)
        cdef int32_t first_gap = extension.at.first_gap
        cdef uint64_t hash = 0
        at[0] = extension.start + extension.option.candidate.source_length
        if passage.joined:
            passage.score += score_phrase(model, fragment, passage.history, state, &hash)
        elif script.straight:
            passage.score += score_apart(model, fragment, passage.history, state, &hash)
        else:
            copy_state(model, passage.history, state)
            passage.score += play_steps(
                model, script, extension.start - first_gap, &passage.cursor, state
            )
            hash, at[0] = hash_state(state), passage.cursor.at + first_gap
        if last:
            passage.score += score_end(model, state)
        return extend_hash(hash, at[0])

    cdef void extend_batch(self, Extension* extensions, Py_ssize_t count, bint last) noexcept nogil:
        cdef Passage[BATCH] passages
        cdef Extension* extension
        cdef Py_ssize_t index
        cdef uint64_t hash
        for index in range(count):
            self.start_passage(&extensions[index], &passages[index])
        for index in range(count):
            self.take_jump(&extensions[index], &passages[index])
        for index in range(count):
            self.probe(&extensions[index], &passages[index])
        for index in range(count):
            extension = &extensions[index]
            hash = self.finish_passage(extension, &passages[index], last)
            extension.signature = extend_hash(extension.signature, hash)
            extension.score += self.weigh(
                self.script(extension), passages[index].score, passages[index].cursor.gaps
            )

    cdef void extend(self, Extension* extensions, Py_ssize_t count, bint last) noexcept nogil:
        cdef Py_ssize_t first = 0
        while first < count:
            self.extend_batch(extensions + first, min(count - first, <Py_ssize_t>BATCH), last)
            first += BATCH

    cdef void add_context_values(
        self, Extension* extension, bint last, float* values
    ) noexcept nogil:
        cdef Passage passage
        self.start_passage(extension, &passage)
        self.take_jump(extension, &passage)
        passage.joined = self.script(extension).straight
        self.finish_passage(extension, &passage, last)
        values += self.column
        values[PROBABILITY] += self.share * M_LN10 * passage.score
        values[GAPS] -= self.share * passage.cursor.gaps
        values[SOURCE_ONLY] -= self.share * self.script(extension).source_only
        values[TARGET_ONLY] -= self.share * self.script(extension).target_only
