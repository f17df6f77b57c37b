from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector


cdef struct Link:              # two word positions, from 0
    int32_t source
    int32_t target


cdef struct PairLinks:         # ordered by source and then target, none twice
    const Link* links
    Py_ssize_t count


cdef struct LinksView:
    const Link* links
    const int64_t* offsets     # count + 1 of them, from 0
    Py_ssize_t count           # sentence pairs


cdef struct LinksBuilder:      # call `add_link` for a pair's links in any order, then `end_pair`
    vector[Link] links
    vector[int64_t] ends


cdef class Links:
    cdef readonly object positions
    cdef readonly object offsets
    cdef LinksView view


cdef int end_pair(LinksBuilder* builder) except -1 nogil
cdef Links finish_links(LinksBuilder* builder)


cdef inline PairLinks links_at(const LinksView* links, Py_ssize_t index) noexcept nogil:
    cdef PairLinks pair
    pair.links = links.links + links.offsets[index]
    pair.count = links.offsets[index + 1] - links.offsets[index]
    return pair


cdef inline bint comes_before(Link left, Link right) noexcept nogil:
    return left.source < right.source if left.source != right.source else left.target < right.target


cdef inline int add_link(LinksBuilder* builder, int32_t source, int32_t target) except -1 nogil:
    cdef Link link
    link.source = source
    link.target = target
    builder.links.push_back(link)
    return 0
