"""Decimal numbers to and from text, several times as fast as the C library's routines."""

from libc.math cimport INFINITY, fabs, floor, isfinite, isnan, log10, pow
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcmp
from libcpp.string cimport string

cdef enum:
    EXACT_POWERS = 23      # 10^22 is the last power of ten that a double holds exactly

cdef double[EXACT_POWERS] POWERS_OF_TEN = [10.0 ** exponent for exponent in range(EXACT_POWERS)]


cdef inline double times_power_of_ten(double value, int exponent) noexcept nogil:
    if 0 <= exponent < EXACT_POWERS:
        return value * POWERS_OF_TEN[exponent]
    if -EXACT_POWERS < exponent < 0:
        return value / POWERS_OF_TEN[-exponent]
    # In two steps, since the whole power may be out of range where the result is not.
    return value * pow(10, exponent // 2) * pow(10, exponent - exponent // 2) if value else 0


cdef inline bint is_digit(char byte) noexcept nogil:
    return c"0" <= byte <= c"9"


cdef bint parse_count(const char* text, Py_ssize_t size, int64_t* value) noexcept nogil:
    """Read a whole number of 0 or more that fills the text; return whether there was one."""
    cdef Py_ssize_t index
    value[0] = 0
    if not 0 < size <= 18:
        return False
    for index in range(size):
        if not is_digit(text[index]):
            return False
        value[0] = value[0] * 10 + (text[index] - c"0")
    return True


cdef inline const char* skip_sign(const char* text, const char* end, int* sign) noexcept nogil:
    sign[0] = -1 if text < end and text[0] == c"-" else 1
    return text + 1 if text < end and text[0] in b"+-" else text


cdef bint parse_number(const char* text, Py_ssize_t size, double* value) noexcept nogil:
    """Read a decimal number or `inf` that fills the text; return whether there was one."""
    cdef const char* end = text + size
    cdef uint64_t mantissa = 0
    cdef int64_t exponent = 0, stated = 0
    cdef int sign = 1, exponent_sign = 1
    cdef bint has_digit = False, after_point = False
    text = skip_sign(text, end, &sign)
    if end - text == 3 and memcmp(text, b"inf", 3) == 0:
        value[0] = sign * INFINITY
        return True
    while text < end and (is_digit(text[0]) or (text[0] == c"." and not after_point)):
        if text[0] == c".":
            after_point = True
        elif mantissa < 100000000000000000ULL:
            mantissa = mantissa * 10 + (text[0] - c"0")
            exponent -= after_point
            has_digit = True
        else:
            exponent += not after_point
        text += 1
    if text < end:
        if text[0] not in b"eE":
            return False
        text = skip_sign(text + 1, end, &exponent_sign)
        if not parse_count(text, end - text, &stated):
            return False
    exponent = max(-600, min(600, exponent + exponent_sign * stated))
    value[0] = sign * times_power_of_ten(<double>mantissa, <int>exponent)
    return has_digit


cdef inline char* put_digits(char* end, uint64_t value) noexcept nogil:
    """Write `value` so that it stops before `end`; return where it starts."""
    while True:
        end -= 1
        end[0] = <char>(c"0" + value % 10)
        value //= 10
        if value == 0:
            return end


cdef inline char* put_decimal(char* end, uint64_t value, int places) noexcept nogil:
    """Like `put_digits` for value / 10^places, with no zeros at the end of the fraction."""
    while places > 0 and value % 10 == 0:
        value //= 10
        places -= 1
    while places > 0:
        end = put_digits(end, value % 10)
        value //= 10
        places -= 1
        if places == 0:
            end -= 1
            end[0] = c"."
    return put_digits(end, value)


cdef inline char* put_exponent(char* end, int exponent) noexcept nogil:
    cdef int size = exponent if exponent >= 0 else -exponent
    end = put_digits(put_digits(end, size % 10), size // 10) - 2
    end[0] = c"e"
    end[1] = c"+" if exponent >= 0 else c"-"
    return end


cdef inline int decimal_exponent(double size) noexcept nogil:
    cdef int exponent = 0
    if not 1 <= size < 1e9:
        return <int>floor(log10(size))
    while size >= POWERS_OF_TEN[exponent + 1]:
        exponent += 1
    return exponent


cdef int append_signed(string* output, bint negative, char* start, char* end) except -1 nogil:
    if negative:
        start -= 1
        start[0] = c"-"
    output.append(start, end - start)
    return 0


cdef int append_integer(string* output, int64_t value) except -1 nogil:
    cdef char[24] buffer
    cdef char* end = &buffer[23]
    cdef uint64_t size = 0 - <uint64_t>value if value < 0 else <uint64_t>value
    return append_signed(output, value < 0, put_digits(end, size), end)


cdef int append_number(string* output, double value, int digits) except -1 nogil:
    """Append `value` as `%g` would, with up to 15 significant `digits`; halves round up."""
    cdef char[40] buffer
    cdef char* end = &buffer[39]
    cdef char* start
    if value == 0:
        output.push_back(c"0")
        return 0
    if not isfinite(value):
        output.append(<const char*>(b"nan" if isnan(value) else b"inf" if value > 0 else b"-inf"))
        return 0
    cdef int exponent = decimal_exponent(fabs(value))
    cdef uint64_t rounded = <uint64_t>(times_power_of_ten(fabs(value), digits - 1 - exponent) + 0.5)
    if rounded >= POWERS_OF_TEN[digits]:
        rounded //= 10
        exponent += 1
    if -4 <= exponent < digits:
        start = put_decimal(end, rounded, digits - 1 - exponent)
    else:
        start = put_decimal(put_exponent(end, exponent), rounded, digits - 1)
    return append_signed(output, value < 0, start, end)


def format_number(double value, int digits=6):
    """`value` as the text formats write it."""
    cdef string output
    append_number(&output, value, max(1, min(15, digits)))
    return output.decode()


def read_number(str text not None):
    """The number that the text formats read from `text`, or None if it is not one."""
    cdef bytes data = text.encode()
    cdef double value = 0
    return value if parse_number(data, len(data), &value) else None
