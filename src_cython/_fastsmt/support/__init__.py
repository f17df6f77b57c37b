"""What every kernel uses. Start at hash_table.pxd and threads.py.

Offsets have 64 bits, but some things are numbered in 32. Each is checked as it is counted:

- Sentences held in memory at once; different words; a position in a link: Just under 2^31.
- Different words in a language model: Just under 2^28.
- Different n-grams of one order: Just under 2^31 for orders 2 and 3, and 2,863,000,000 above.
- The phrase pairs that start with one source word: 16 GiB.
- Phrase pairs under `--estimator em`; different n-grams in NIST's references: Just under 2^31.
- For one sentence: arcs in the search graph, spans in a chart, n-grams in its references: Just
  under 2^31.
"""
