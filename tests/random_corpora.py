"""Seeded random text on which metrics are likely to go wrong."""

import random

WORDS = [*"aaaAbΣ.(", "aΣ", "İ", "ẞ", "1.5", "b,", "(a)", "«é", "中文", "😀", "\x00", "a\u200bb"]
SPACES = [*"      \t\x1c\x85\xa0\u2028\u3000", "", "  "]


def random_corpus(seed, size):
    """Hypotheses and three references. Some sentences lack one or two of theirs."""
    rng = random.Random(seed)

    def sentence():
        return "".join(rng.choice(WORDS) + rng.choice(SPACES) for _ in range(rng.randrange(9)))

    hypotheses, *references = ([sentence() for _ in range(size)] for _ in range(4))
    for index in range(size):
        for reference in rng.sample(references, rng.randrange(3)):
            reference[index] = None
    return hypotheses, references
