"""Training a network with one gated hidden layer, a batch of examples at a time.

An example is a row of tokens and a label. A token's vector, and a label's, is the sum of those of
its pieces, such as the word itself, its start and its end. So rare words learn from their likes.

The softmax runs over the labels of the batch and of some other examples, each weighted by the
inverse of its chance to be among them (Jean et al. 2015). A penalty keeps its sum near 1, so that
the decoder need not normalise (Devlin et al. 2014).
"""

from libc.math cimport log, sqrtf
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from _fastsmt.neural.matrices cimport (
    STRIP, add_to, by_rows, dot, multiply, positive_part, quick_exp, transposed
)
from _fastsmt.support.capacity cimport refill
from _fastsmt.support.hashing cimport scramble
from _fastsmt.support.vectors cimport vectorized


cdef enum:
    PIECES = 3
    MASKS = 1 << 16                # random dropout factors, of which a row takes a random stretch


cdef struct Table:                 # vectors that are trained by Adagrad, with one sum a row
    float* rows
    float* squares
    const int32_t* pieces          # PIECES rows for each token or label; -1 for none
    int width


cdef struct Layer:                 # trained by Adam
    float* weights
    float* means
    float* squares


cdef struct Step:
    Table inputs, outputs
    Layer layer                    # inputs by twice `outputs.width`: the gates, then the values
    float* biases                  # of the labels
    float* bias_squares
    const float* log_chances       # of each label, to be among a batch's
    const float* masks
    const int32_t* tokens
    const int32_t* labels
    int count, slots               # examples, and the tokens of each
    float rate, row_rate, decay, penalty
    uint64_t random
    double loss
    vector[int32_t] places         # of each label among `rivals`, or -1
    vector[int32_t] rivals
    vector[const float*] row_masks  # for each example's inputs, and then its hidden layer
    # Each holds values on the way forward, and one of the two gradients on the way back.
    vector[float] joined, sums, hidden, vectors, scores, slopes, changes


cdef inline void sum_pieces(const Table* table, int32_t token, float* sums) noexcept nogil:
    cdef const int32_t* pieces = table.pieces + <size_t>PIECES * token
    cdef int piece
    memcpy(sums, table.rows + <size_t>pieces[0] * table.width, table.width * sizeof(float))
    for piece in range(1, PIECES):
        if pieces[piece] >= 0:
            add_to(sums, table.rows + <size_t>pieces[piece] * table.width, 1, table.width)


cdef inline void move_pieces(
    const Table* table, int32_t token, const float* gradient, float rate
) noexcept nogil:
    cdef float square = dot(gradient, gradient, table.width) / table.width
    cdef int32_t row
    cdef int piece
    for piece in range(PIECES):
        row = table.pieces[<size_t>PIECES * token + piece]
        if row >= 0:
            table.squares[row] += square
            add_to(
                table.rows + <size_t>row * table.width, gradient,
                -rate / sqrtf(table.squares[row]), table.width,
            )


cdef inline void scale_by(float* values, const float* factors, int count) noexcept nogil:
    cdef int index
    for index in range(count):
        values[index] *= factors[index]


cdef inline int run_forward(Step* step) noexcept nogil:
    cdef int size = step.inputs.width, width = step.slots * size, units = step.outputs.width
    cdef int example, index
    cdef const float* sums
    cdef float* hidden
    for index in range(step.count * step.slots):
        sum_pieces(&step.inputs, step.tokens[index], &step.joined[index * size])
    for example in range(step.count):
        step.random += 1
        step.row_masks[example] = step.masks + scramble(step.random) % (MASKS - width - units)
        scale_by(&step.joined[example * width], step.row_masks[example], width)
    multiply(
        by_rows(step.joined.data(), width), by_rows(step.layer.weights, 2 * units),
        step.sums.data(), step.count, width, 2 * units,
    )
    for example in range(step.count):
        sums, hidden = &step.sums[example * 2 * units], &step.hidden[example * units]
        for index in range(units):
            hidden[index] = positive_part(sums[index]) * sums[units + index]
        scale_by(hidden, step.row_masks[example] + width, units)
    return 0


cdef inline void judge_example(
    Step* step, float* scores, const float* offsets, int32_t label
) noexcept nogil:
    """Turn an example's scores into the loss's gradient."""
    cdef int count = step.rivals.size(), place = step.places[label], index
    cdef float own = scores[place] + step.biases[label], top = own, total = 0
    add_to(scores, offsets, 1, count)
    scores[place] = own
    for index in range(count):
        top = max(top, scores[index])
    for index in range(count):
        scores[index] = quick_exp(scores[index] - top)
    for index in range(count):
        total += scores[index]
    cdef float log_sum = top + <float>log(total)
    cdef float factor = (1 + 2 * step.penalty * max(-2, min(log_sum, 2))) / total
    for index in range(count):
        scores[index] *= factor
    scores[place] -= 1
    step.loss += log_sum - own


cdef inline int learn_outputs(Step* step) noexcept nogil:
    """Leave the hidden layer's gradient in `slopes`."""
    cdef int units = step.outputs.width, count = step.rivals.size(), index
    cdef int width = (count + STRIP - 1) // STRIP * STRIP
    cdef float* offsets = step.changes.data()
    cdef int32_t label
    for index in range(count):
        label = step.rivals[index]
        sum_pieces(&step.outputs, label, &step.vectors[index * units])
        offsets[index] = step.biases[label] - step.log_chances[label]
    multiply(
        by_rows(step.hidden.data(), units), transposed(step.vectors.data(), units),
        step.scores.data(), step.count, units, width,
    )
    for index in range(step.count):
        judge_example(step, &step.scores[index * width], offsets, step.labels[index])
    memset(offsets, 0, count * sizeof(float))
    for index in range(step.count):
        add_to(offsets, &step.scores[index * width], 1, count)
    multiply(
        by_rows(step.scores.data(), width), by_rows(step.vectors.data(), units),
        step.slopes.data(), step.count, count, units,
    )
    multiply(
        transposed(step.scores.data(), width), by_rows(step.hidden.data(), units),
        step.vectors.data(), count, step.count, units,
    )
    for index in range(count):
        label = step.rivals[index]
        move_pieces(&step.outputs, label, &step.vectors[index * units], step.row_rate)
        step.bias_squares[label] += offsets[index] * offsets[index]
        step.biases[label] -= step.row_rate * offsets[index] / sqrtf(step.bias_squares[label])
    return 0


cdef inline void move_layer(Step* step, int count) noexcept nogil:
    cdef Layer layer = step.layer
    cdef const float* gradient = step.changes.data()
    cdef float rate = step.rate, kept = 1 - step.rate * step.decay
    cdef int index
    for index in range(count):
        layer.means[index] += <float>0.1 * (gradient[index] - layer.means[index])
    for index in range(count):
        layer.squares[index] += <float>0.01 * (
            gradient[index] * gradient[index] + <float>1e-10 - layer.squares[index]
        )
    for index in range(count):
        layer.weights[index] = (
            kept * layer.weights[index] - rate * layer.means[index] / sqrtf(layer.squares[index])
        )


cdef inline int run_backward(Step* step) noexcept nogil:
    cdef int size = step.inputs.width, width = step.slots * size, units = step.outputs.width
    cdef int example, index
    cdef float* sums
    cdef float* slopes
    cdef float gate
    for example in range(step.count):
        sums, slopes = &step.sums[example * 2 * units], &step.slopes[example * units]
        scale_by(slopes, step.row_masks[example] + width, units)
        for index in range(units):
            gate = positive_part(sums[index])
            sums[index] = slopes[index] * sums[units + index] * (gate / (gate + <float>1e-20))
            sums[units + index] = slopes[index] * gate
    multiply(
        transposed(step.joined.data(), width), by_rows(step.sums.data(), 2 * units),
        step.changes.data(), width, step.count, 2 * units,
    )
    multiply(
        by_rows(step.sums.data(), 2 * units), transposed(step.layer.weights, 2 * units),
        step.joined.data(), step.count, 2 * units, width,
    )
    move_layer(step, width * 2 * units)
    for example in range(step.count):
        scale_by(&step.joined[example * width], step.row_masks[example], width)
    for index in range(step.count * step.slots):
        move_pieces(&step.inputs, step.tokens[index], &step.joined[index * size], step.row_rate)
    return 0


cdef inline int take_step(Step* step) noexcept nogil:
    run_forward(step)
    learn_outputs(step)
    return run_backward(step)


cdef inline int make_room(Step* step, const int32_t* labels, int count) except -1 nogil:
    """List the different labels, and size the buffers for them."""
    cdef size_t width = step.slots * step.inputs.width, units = step.outputs.width
    cdef int32_t label
    cdef int index
    for label in step.rivals:
        step.places[label] = -1
    step.rivals.clear()
    for index in range(count):
        if step.places[labels[index]] < 0:
            step.places[labels[index]] = step.rivals.size()
            step.rivals.push_back(labels[index])
    step.row_masks.resize(step.count)
    step.joined.resize(step.count * width)
    step.sums.resize(step.count * 2 * units)
    step.hidden.resize(step.count * units)
    step.slopes.resize(step.count * units)
    step.vectors.resize((count + STRIP) * units)
    step.scores.resize(step.count * (count + STRIP))
    step.changes.resize(max(width * 2 * units, <size_t>count))
    return 0


cdef class Learner:
    """Changes the arrays that it is given. Tokens and labels must be rows of the pieces."""

    cdef Step step
    cdef list arrays

    def __init__(
        self, float[:, ::1] inputs, const int32_t[:, ::1] input_pieces, float[:, ::1] layer,
        float[:, ::1] outputs, const int32_t[:, ::1] output_pieces, float[::1] biases,
        const float[::1] log_chances, const float[::1] masks, float penalty, float decay,
    ):
        cdef Step* step = &self.step
        cdef Py_ssize_t size = layer.shape[0] * layer.shape[1]
        if layer.shape[0] % STRIP or outputs.shape[1] % STRIP or masks.shape[0] != MASKS:
            raise ValueError("the network's arrays have the wrong shapes")
        self.arrays = [
            inputs, input_pieces, layer, outputs, output_pieces, biases, log_chances, masks
        ]
        step.inputs = Table(
            &inputs[0, 0], self.filled(inputs.shape[0], 1e-3), &input_pieces[0, 0], inputs.shape[1]
        )
        step.outputs = Table(
            &outputs[0, 0], self.filled(outputs.shape[0], 1e-2), &output_pieces[0, 0],
            outputs.shape[1],
        )
        step.layer = Layer(&layer[0, 0], self.filled(size, 0), self.filled(size, 0.1))
        step.biases, step.bias_squares = &biases[0], self.filled(biases.shape[0], 1)
        step.log_chances, step.masks = &log_chances[0], &masks[0]
        step.slots, step.penalty, step.decay = layer.shape[0] // inputs.shape[1], penalty, decay
        refill(step.places, biases.shape[0], -1)

    cdef float* filled(self, Py_ssize_t size, float value) except NULL:
        import numpy as np

        cdef float[::1] array = np.full(size, value, np.float32)
        self.arrays.append(array)
        return &array[0]

    def learn(
        self, const int32_t[:, ::1] tokens, const int32_t[::1] labels, float rate, float row_rate
    ):
        """Learn from a batch, and return its summed loss. Labels beyond it are further rivals."""
        cdef Step* step = &self.step
        if tokens.shape[1] != step.slots or not 0 < tokens.shape[0] <= labels.shape[0]:
            raise ValueError("the batch has the wrong shape")
        step.tokens, step.labels, step.count = &tokens[0, 0], &labels[0], tokens.shape[0]
        step.rate, step.row_rate, step.loss = rate, row_rate, 0
        with nogil:
            make_room(step, step.labels, labels.shape[0])
            vectorized(take_step, step)
        return step.loss
