# The search graph: all that is left of the hypotheses once their stacks are gone.
#
# A phrase's reordering score towards the next phrase is known only when that is chosen. So the
# best arc into a node depends on how the node is left, and a path's score at a node is the arc's
# `score` plus its option's `exit`. Node 0 is the empty hypothesis and the last node is the goal.

from libc.stdint cimport int16_t, int32_t
from libcpp.vector cimport vector

from _fastsmt.decoding.scoring cimport Option


cdef struct Arc:
    double score                   # of the best path that ends with this arc
    const Option* option
    int32_t previous               # node
    int32_t start                  # of the source phrase
    int16_t distortion
    int16_t orientation            # towards the previous phrase


cdef struct Graph:
    vector[Arc] arcs               # by the node that they lead to
    vector[size_t] first_arc       # for each node, and one more
