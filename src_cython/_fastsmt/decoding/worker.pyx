"""Translates a run of sentences, and writes their hypotheses out as flat arrays."""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.decoding.coverage cimport NO_SWAP, Gap, advance
from _fastsmt.decoding.graph cimport Arc
from _fastsmt.decoding.options cimport Lattice, OptionCache, Span, build_lattice
from _fastsmt.decoding.paths cimport NO_STEP, Paths, next_path, start_paths
from _fastsmt.decoding.scoring cimport (
    Candidate, Extension, Feature, Constraints, Input, Position, Scorer, Scoring, SparseFeature,
    add_values_alone, start_states
)
from _fastsmt.decoding.search cimport StackDecoder, run_search
from _fastsmt.decoding.segments cimport Segment
from _fastsmt.decoding.settings cimport Settings
from _fastsmt.decoding.zones cimport Zones
from _fastsmt.phrases.table cimport ORIENTATIONS, is_linked
from _fastsmt.support.arena cimport allocate, reset_arena
from _fastsmt.support.arrays cimport copy_to_array
from _fastsmt.support.capacity cimport refill
from _fastsmt.text.lines cimport (
    Lines, LinesBuilder, Text, end_line, finish_lines, line_at, next_token
)
from _fastsmt.text.vocabulary cimport built_spelling, start_vocabulary

from _fastsmt.decoding.results import Translations


cdef struct Link:
    int32_t source, target


cdef struct Output:                # see Translations
    vector[int64_t] offsets
    LinesBuilder tokens
    vector[double] scores
    vector[float] features
    LinesBuilder events
    vector[Segment] segments
    vector[int64_t] segment_offsets
    vector[Link] links
    vector[int64_t] link_offsets


cdef struct Worked:                # what is worked out once for an arc, however many paths use it
    const char* state              # after it, as is the position
    Position position
    float* values
    Text text                      # each target word and a space
    Text events


cdef class Worker:
    """The memory that one thread reuses from sentence to sentence."""

    cdef Settings settings
    cdef bint is_traced
    cdef Scoring* scoring
    cdef Input sentence
    cdef Lattice lattice
    cdef StackDecoder search
    cdef Paths paths
    cdef Output output
    cdef vector[Worked*] worked    # by arc; NULL until needed
    cdef Worked beginning
    cdef string text

    def translate(
        self, Scorer scorer not None, OptionCache cache not None, Lines lines not None,
        Constraints constraints not None, Zones zones not None, Py_ssize_t start, Py_ssize_t stop,
        settings, bytes traced not None,
    ):
        """The hypotheses for the tokenised lines from `start` to `stop`.

        A line whose byte in `traced` is set gets segments and links, whatever the settings say.
        """
        cdef const char* flags = traced
        cdef Py_ssize_t flag_count = len(traced)
        cdef Output* output = &self.output
        cdef Py_ssize_t line
        self.settings = settings
        self.scoring = &scorer.scoring
        with nogil:
            refill(output.offsets, 1, 0)
            refill(output.segment_offsets, 1, 0)
            refill(output.link_offsets, 1, 0)
            output.scores.clear()
            output.features.clear()
            output.segments.clear()
            output.links.clear()
            for line in range(max(start, 0), min(stop, lines.view.count)):
                self.is_traced = line < flag_count and flags[line]
                self.read_sentence(scorer, line_at(&lines.view, line), line)
                zones.lay_out(line, self.sentence.tokens.size(), &self.lattice.limits)
                self.translate_sentence(cache, constraints)
                output.offsets.push_back(output.scores.size())
        features = copy_to_array(output.features.data(), output.features.size(), "float32")
        segments = copy_to_array(output.segments.data(), 5 * output.segments.size(), "int32")
        return Translations(
            copy_to_array(output.offsets.data(), output.offsets.size(), "int64"),
            finish_lines(&output.tokens),
            copy_to_array(output.scores.data(), output.scores.size(), "float64"),
            features.reshape(-1, self.scoring.weights.size()),
            finish_lines(&output.events),
            segments.reshape(-1, 5),
            copy_to_array(output.segment_offsets.data(), output.segment_offsets.size(), "int64"),
            copy_to_array(output.links.data(), 2 * output.links.size(), "int32").reshape(-1, 2),
            copy_to_array(output.link_offsets.data(), output.link_offsets.size(), "int64"),
        )

    cdef int read_sentence(self, Scorer scorer, Text text, Py_ssize_t line) except -1 nogil:
        cdef Text token
        self.sentence.line = line
        self.sentence.tokens.clear()
        while next_token(&text, &token):
            self.sentence.tokens.push_back(token)
        reset_arena(&self.sentence.arena)
        return start_vocabulary(&self.sentence.vocabulary, &scorer.vocabulary.view)

    cdef int translate_sentence(self, OptionCache cache, Constraints constraints) except -1 nogil:
        cdef int64_t count = 0
        cdef double score = 0
        if self.sentence.tokens.empty():
            return self.write_path(NO_STEP, 0)
        build_lattice(
            &self.lattice, &self.sentence, self.scoring, &self.settings, cache, constraints
        )
        self.beginning.state = <char*>allocate(&self.sentence.arena, self.scoring.state_size)
        self.beginning.position = Position(0, 0, 0, NO_SWAP, 0, 0)
        start_states(self.scoring, <char*>self.beginning.state, &self.sentence)
        run_search(&self.search, &self.lattice, self.scoring, &self.settings, self.beginning.state)
        start_paths(
            &self.paths, &self.search.graph, self.settings.nbest == 1, self.settings.distinct
        )
        refill(self.worked, self.search.graph.arcs.size(), <Worked*>NULL)
        while count < self.settings.nbest and next_path(&self.paths, &score):
            self.write_path(self.paths.steps.size() - 1, score)
            count += 1
        return 0

    cdef int write_path(self, int64_t step, double score) except -1 nogil:
        cdef Output* output = &self.output
        cdef size_t columns = self.scoring.weights.size() if self.settings.with_features else 0
        cdef size_t column, text_start = output.tokens.data.size()
        cdef const Arc* previous = NULL
        cdef const Arc* arc
        cdef Worked* worked = &self.beginning
        cdef int32_t target_start = 0
        cdef bint sparse = self.settings.with_features and self.scoring.sparse != NULL
        output.features.resize(output.features.size() + columns)
        cdef float* values = output.features.data() + output.features.size() - columns
        while step != NO_STEP:
            arc, step = self.paths.steps[step].arc, self.paths.steps[step].next
            worked = self.work_out(arc, worked, step == NO_STEP)
            output.tokens.data.append(worked.text.data, worked.text.size)
            if sparse:
                output.events.data.append(worked.events.data, worked.events.size)
            for column in range(columns):
                values[column] += worked.values[column]
            if columns and previous != NULL:
                add_reordering(self.scoring, previous, ORIENTATIONS + arc.orientation, values)
            if self.settings.with_segments or self.is_traced:
                write_segment(output, arc, target_start)
            if self.settings.with_links or self.is_traced:
                write_links(output, arc, target_start)
            previous = arc
            target_start += arc.option.candidate.pair.target_length
        if output.tokens.data.size() > text_start:
            output.tokens.data.pop_back()
        if sparse:
            end_line(&output.events)
        output.scores.push_back(score)
        output.segment_offsets.push_back(output.segments.size())
        output.link_offsets.push_back(output.links.size())
        return end_line(&output.tokens)

    cdef inline Worked* work_out(
        self, const Arc* arc, const Worked* before, bint last
    ) except NULL nogil:
        cdef Worked** worked = &self.worked[arc - self.search.graph.arcs.data()]
        if worked[0] == NULL:
            worked[0] = <Worked*>allocate(&self.sentence.arena, sizeof(Worked))
            self.spell(&arc.option.candidate, worked[0])
            if self.settings.with_features:
                self.evaluate(arc, before, last, worked[0])
        return worked[0]

    cdef int spell(self, const Candidate* candidate, Worked* worked) except -1 nogil:
        cdef int32_t index
        cdef Text word
        self.text.clear()
        for index in range(candidate.pair.target_length):
            word = built_spelling(&self.sentence.vocabulary, candidate.pair.target[index])
            self.text.append(word.data, word.size)
            self.text.push_back(c" ")
        return self.keep(&self.text, &worked.text)

    cdef int keep(self, string* text, Text* copy) except -1 nogil:
        cdef char* data = <char*>allocate(&self.sentence.arena, text.size())
        copy[0] = Text(data, text.copy(data, text.size(), 0))
        return 0

    cdef int evaluate(
        self, const Arc* arc, const Worked* before, bint last, Worked* worked
    ) except -1 nogil:
        """The search kept only weighted scores: ask the features for their values."""
        cdef Scoring* scoring = self.scoring
        cdef size_t size = scoring.weights.size() * sizeof(float), index
        cdef char* after = <char*>allocate(&self.sentence.arena, scoring.state_size)
        cdef Extension extension = Extension(
            arc.option, before.state, after, 0, &before.position, arc.start, 0
        )
        cdef Span span = Span(arc.start, arc.start + arc.option.candidate.source_length, NULL)
        advance(&before.position, Gap(span.start, span.end), &span, False, &worked.position)
        worked.state = after
        worked.values = <float*>allocate(&self.sentence.arena, size)
        memset(worked.values, 0, size)
        self.sentence.phrase = &self.sentence.tokens[arc.start]
        add_values_alone(scoring, &arc.option.candidate, &self.sentence, worked.values)
        for index in range(scoring.in_context.size()):
            (<Feature>scoring.in_context[index]).add_context_values(&extension, last, worked.values)
        if scoring.distortion_column >= 0:
            worked.values[scoring.distortion_column] -= arc.distortion
        add_reordering(scoring, arc, arc.orientation, worked.values)
        if scoring.sparse != NULL:
            (<SparseFeature>scoring.sparse).name_events(&arc.option.candidate, &self.sentence)
            self.keep(&self.sentence.events, &worked.events)
        return 0


cdef inline void add_reordering(
    const Scoring* scoring, const Arc* arc, int which, float* values
) noexcept nogil:
    if scoring.reordering_columns[which] >= 0:
        values[scoring.reordering_columns[which]] += arc.option.candidate.pair.reordering[which]


cdef inline int write_segment(Output* output, const Arc* arc, int32_t target_start) except -1 nogil:
    cdef const Candidate* candidate = &arc.option.candidate
    output.segments.push_back(Segment(
        arc.start, arc.start + candidate.source_length,
        target_start, target_start + candidate.pair.target_length, candidate.origin,
    ))
    return 0


cdef inline int write_links(Output* output, const Arc* arc, int32_t target_start) except -1 nogil:
    cdef const Candidate* candidate = &arc.option.candidate
    cdef int32_t source, target
    for source in range(candidate.source_length):
        for target in range(candidate.pair.target_length):
            if is_linked(&candidate.pair, source, target):
                output.links.push_back(Link(arc.start + source, target_start + target))
    return 0
