# Fisher's exact test for a phrase pair (Johnson et al. 2007).
#
# The events are pair occurrences, whose counts the table has anyway, and not the sentences of the
# paper. As there, a pair whose phrases occur once, and together, has the significance log(total).

from libc.math cimport lgamma, log


cdef inline double log_choose(double whole, double part) noexcept nogil:
    return lgamma(whole + 1) - lgamma(part + 1) - lgamma(whole - part + 1)


cdef inline double significance(
    double pairs, double sources, double targets, double total
) noexcept nogil:
    """-log p(at least so many pairs by chance); 0 unless there are more than chance would give."""
    if not (0 < pairs <= min(sources, targets) and pairs * total > sources * targets):
        return 0
    cdef double neither = total - sources - targets + pairs
    cdef double first = (
        log_choose(sources, pairs) + log_choose(total - sources, targets - pairs)
        - log_choose(total, targets)
    )
    cdef double term = 1, terms = 1
    while term > 1e-7 * terms and pairs < min(sources, targets) and neither >= 0:
        term *= (sources - pairs) * (targets - pairs) / ((pairs + 1) * (neither + 1))
        terms += term
        pairs += 1
        neither += 1
    return max(-first - log(terms), 0)
