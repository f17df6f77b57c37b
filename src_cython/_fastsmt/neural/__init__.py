"""The small networks. Start at learning.pyx.

They have their own matrix product, since that of numpy starts threads and rounds differently from
one processor to another. In the search, each part of the hidden layer is worked out once a
sentence.
"""
