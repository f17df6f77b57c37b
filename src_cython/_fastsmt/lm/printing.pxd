# The lines of an ARPA file, printed with copies of a fixed size that may run past what is kept.
# Copies of the exact size, and digits made one by one, would mostly wait for branches.

from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.string cimport string

from _fastsmt.support.numbers cimport append_number
from _fastsmt.text.lines cimport LinesView, Text, line_at


cdef enum:
    FLOAT_DIGITS = 9       # with which every float32 is read back as it was
    OVERRUN = 16           # the size of a fixed copy


cdef struct Printer:
    const LinesView* spellings     # by word id; OVERRUN bytes can be read after each
    string buffer
    size_t size                    # how much of `buffer` has been printed


cdef inline char* make_room(Printer* printer, size_t size) except NULL nogil:
    """Where the next `size` bytes go."""
    if printer.size + size + OVERRUN > printer.buffer.size():
        printer.buffer.resize(printer.size + size + 4096)
    return &printer.buffer[printer.size]


cdef inline void put_eight_digits(char* place, uint32_t value) noexcept nogil:
    """Split `value` in halves, then quarters, then digits, side by side in a little-endian word."""
    cdef uint64_t halves = (value // 10000) | (<uint64_t>(value % 10000) << 32)
    cdef uint64_t hundreds = ((halves * 10486) >> 20) & 0x0000007F0000007FULL
    cdef uint64_t quarters = hundreds | ((halves - 100 * hundreds) << 16)
    cdef uint64_t tens = ((quarters * 103) >> 10) & 0x000F000F000F000FULL
    cdef uint64_t digits = tens | ((quarters - 10 * tens) << 8) | 0x3030303030303030ULL
    memcpy(place, &digits, 8)


cdef inline int print_any_number(Printer* printer, float value) except -1 nogil:
    cdef string text
    append_number(&text, value, FLOAT_DIGITS)
    memcpy(make_room(printer, text.size()), text.data(), text.size())
    printer.size += text.size()
    return 0


cdef inline int print_weight(Printer* printer, float weight) except -1 nogil:
    """Print what `append_number` would, faster for the usual logarithms."""
    cdef double size = -weight
    if not 0.001 <= size < 10:
        return print_any_number(printer, weight)
    cdef double[4] scales = [1e8, 1e9, 1e10, 1e11]
    cdef int zeros = <int>(size < 1) + <int>(size < 0.1) + <int>(size < 0.01)
    cdef uint32_t digits = <uint32_t>(size * scales[zeros] + 0.5)
    cdef char* start = make_room(printer, 0)
    memcpy(start, b"-0.00", 5)
    start[1 + zeros + (zeros > 0)] = <char>(c"0" + digits // 100000000U)
    put_eight_digits(start + 3 + zeros, digits % 100000000U)
    cdef int last = 10 + zeros
    while start[last] == c"0":
        last -= 1
    printer.size += last + (start[last] != c".")
    return 0


cdef inline int print_byte(Printer* printer, char byte) except -1 nogil:
    make_room(printer, 1)[0] = byte
    printer.size += 1
    return 0


cdef inline int print_word(Printer* printer, char separator, int32_t word) except -1 nogil:
    cdef Text spelling = line_at(printer.spellings, word)
    cdef char* start = make_room(printer, 1 + spelling.size)
    start[0] = separator
    if spelling.size <= OVERRUN:
        memcpy(start + 1, spelling.data, OVERRUN)
    else:
        memcpy(start + 1, spelling.data, spelling.size)
    printer.size += 1 + spelling.size
    return 0


cdef inline int print_line(
    Printer* printer, float probability, const int32_t* words, int32_t length, const float* backoff
) except -1 nogil:
    """`backoff` is NULL in the highest order."""
    cdef int32_t position
    print_weight(printer, probability)
    for position in range(length):
        print_word(printer, c" " if position else c"\t", words[position])
    if backoff != NULL:
        print_byte(printer, c"\t")
        print_weight(printer, backoff[0])
    return print_byte(printer, c"\n")
