"""A corpus whose right links are known."""

import random


def cipher(count):
    """Word-for-word translations in which the first two words change places."""
    generator = random.Random(0)
    numbers = [generator.sample(range(40), generator.randint(4, 9)) for _ in range(count)]
    source = [" ".join(f"s{n}" for n in words) for words in numbers]
    target = [" ".join(f"t{n}" for n in [b, a, *rest]) for a, b, *rest in numbers]
    links = [[(0, 1), (1, 0), *((i, i) for i in range(2, len(words)))] for words in numbers]
    return source, target, links
