"""Small random tuning problems."""

import numpy as np

from fastsmt.tuning import NBestPool


def random_sentence(random):
    return " ".join(random.choice(list("abc"), random.integers(4, 10)))


def random_pool(random, draw_features, sentences=6, most=12):
    """A pool whose features come from `draw_features(number of hypotheses)`."""
    lists = [
        [random_sentence(random) for _ in range(random.integers(1, most + 1))]
        for _ in range(sentences)
    ]
    references = [random_sentence(random) for _ in lists]
    return NBestPool(lists, draw_features(sum(map(len, lists))), references)


def noisy_copies(random, sentences, copies):
    """References, damaged copies of them, and features: errors made, two of noise, a constant."""
    references = [[f"w{word}" for word in random.integers(99, size=12)] for _ in range(sentences)]
    wrong = random.random((sentences, copies, 12)) < 0.3
    lists = [
        [" ".join(np.where(mask, "x", words)) for mask in masks]
        for words, masks in zip(references, wrong, strict=True)
    ]
    features = random.normal(size=(sentences * copies, 4))
    features[:, 0] += wrong.sum(axis=2).ravel()
    features[:, 3] = 1
    return [" ".join(words) for words in references], lists, features.astype(np.float32)
