"""The envelope sweep, and the gradients of tuning. Start at pool.pxd.

Each sentence's upper envelope is found by the dual of Quickhull, which needs no order by slope. One
path thus serves coordinate and random directions, and nothing is sorted again when the pool grows.
Breakpoints are merged, sorted and swept once.
"""
