"""Phrase tables. Start at table.pxd, and for the compact layout at compact_table.pxd.

A prefix tree over source words whose nodes each own a prefix tree over target words. The source
tree is walked depth first over a sorted index of the corpus, so only one target tree exists at a
time and it stays in the cache. Shards are source prefixes. Target totals come from a mirrored pass.
A frozen node has its pairs beside it, so one walk yields every option. A compact table stores only
the top of the source tree, and finds the rest in its suffix array. In Python each is a `Layout`,
and to the decoder an `OptionSource`.
"""
