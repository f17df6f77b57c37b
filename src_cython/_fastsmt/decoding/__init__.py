"""The decoder: stacks by number of covered words. Start at scoring.pxd and search.pyx.

- Bound first. Options are ranked once by an optimistic bound. A stack is filled best first, from
  queues cut into bands instead of heaps, and only extensions whose bound reaches the beam's edge
  are scored in full, a batch at a time (`decoding/search.pyx`). After the first language model they
  wait again, so that the other features in context see only the promising ones.
- The beam tapers. It is four times its setting at a stack's best score, and narrows with the
  distance from it down to a third. That reaches a fixed beam's model score with half the work.
- Three scores a hypothesis, one for each orientation of the next phrase. Hypotheses that differ
  only in their last phrase's reordering scores then recombine with no loss, which Moses cannot do.
- Future costs know about reordering: they include the jumps that are still unavoidable, the
  orientation scores at the edges of each gap, and what reordering inside a gap would gain. Without
  the last, a hypothesis that has already made such a gain pushes out those that have it still to
  come, and a wider beam hardly helps. Rest costs for the language model, grouping by its state, and
  a limit for each coverage gain nothing beside that.
- Distortion and reordering are part of the search, since they shape those bounds. Every other
  feature is a class that says what it scores alone, what it scores in context and how many bytes of
  state it needs (`decoding/scoring.pxd`), with a Python class over it.
- A shortlist before costly estimates. Every feature has a say in which pairs of a phrase are kept,
  as in Moses, unless one asks that the first language model thin them out beforehand. The operation
  sequence model and the networks do.
- Coverage is the first gap and a 64-bit window, with no wider form. That is exact for distortion
  limits up to 64, and for any limit in sentences of up to 64 words.
- A saved table's nodes are read, not mapped. Touching a mapping makes up to 2 MiB round each node
  resident, which is soon the whole table. The language model, which is all needed, stays mapped.
- No cache of language model queries. One keyed by state and option hits 13% of the time, and gains
  nothing over prefetching each batch.
- Weighed options of phrases that are frequent, or met again, are cached across sentences and
  threads, up to 128 MB, for one set of weights.
- N-best lists come from A* over the graph of recombined arcs. The search keeps weighted scores
  only, and feature values are worked out afterwards, once for each arc used.

- Glossaries and markup: `Constraints` are a further source of options, which can also forbid spans
  and set walls; `decoding/suggestions.pyx`.
- Keeping digits and code: A token's signature is a hash of its digits or code, and 0 for an
  ordinary word. For raw text, a pair is used only if the signatures of its two sides have the same
  sum; `decoding/signatures.pxd`.
- Brackets, quotations and the order of placeholders: A zone, once begun, must be finished before
  the search leaves it. Ordered words are covered from left to right. Tags make no zone, so that
  they do not change the translation; `decoding/zones.pxd`.
- Prefixes: A feature charges for each edit from the prefix instead of forbidding any, so a
  translation is always found; `decoding/prefix_feature.pyx`.
"""
