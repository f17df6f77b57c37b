"""Small random models, and every derivation that they allow, found the slow and obvious way."""

import math
from typing import NamedTuple

import lm_oracles
from fastsmt.decoding import Decoder
from fastsmt.lm import LanguageModel
from fastsmt.phrases import PhraseTable


class Pair(NamedTuple):
    target: tuple
    scores: tuple = (1, 1, 1, 1)
    reordering: tuple = (1, 1, 1, 1, 1, 1)
    unknown: bool = False


def random_ngrams(random, order, words):
    """Any numbers will do, and any n-grams: their prefixes and suffixes may be missing."""
    ngrams = {(word,) for word in (*words, "<s>", "</s>", "<unk>")}
    for length in range(2, order + 1):
        for _ in range(12 * length):
            ngram = random.choices(words, k=length)
            if random.random() < 0.2:
                ngram[0] = "<s>"
            if random.random() < 0.2:
                ngram[-1] = "</s>"
            ngrams.add(tuple(ngram))
    return {
        ngram: (
            -round(random.uniform(0.1, 2), 3),
            0 if len(ngram) == order else random.choice([0, -round(random.random(), 3)]),
        )
        for ngram in sorted(ngrams)
    }


class RandomSystem:
    def __init__(self, random, folder):
        def probabilities(count):
            return tuple(round(random.uniform(0.02, 1), 3) for _ in range(count))

        self.pairs = {}
        for length in (1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3, 3):
            source = tuple(random.choices("abc", k=length))
            target = tuple(random.choices("wxyz", k=random.choice([0, 1, 1, 1, 2, 2, 3, 5])))
            pairs = self.pairs.setdefault(source, {})
            pairs[target] = Pair(target, probabilities(4), probabilities(6))
        self.table = PhraseTable.read(self._lines("scores"), self._lines("reordering"))
        self.lms, self.models = [], []
        for number in range(random.choice([0, 1, 1, 1, 2])):
            order = random.randint(1, 5)
            ngrams = random_ngrams(random, order, "xyzq")
            path = folder / f"{number}.arpa"
            path.write_text(lm_oracles.format_arpa(ngrams, order))
            self.lms.append((ngrams, order))
            self.models.append(LanguageModel.load(path))
        self.weights = {
            name: [random.uniform(-0.3, 1) for _ in weights]
            for name, weights in Decoder(self.table, self.models).weights.items()
        }

    def _lines(self, field):
        return [
            " ||| ".join(
                " ".join(map(str, part)) for part in (source, target, getattr(pair, field))
            )
            for source, pairs in self.pairs.items()
            for target, pair in pairs.items()
        ]

    def decoder(self, **options):
        return Decoder(self.table, self.models, weights=self.weights, **options)

    def derivations(self, words, limit, longest=9, covered=frozenset(), last_end=0):
        """Each list of (start, end, pair) that Moses's distortion rule allows."""
        if len(covered) == len(words):
            yield []
            return
        first_gap = min(set(range(len(words))) - covered)
        for start in range(len(words)):
            for end in range(start + 1, min(len(words), start + longest) + 1):
                too_far = abs(start - last_end) > limit or (
                    start != first_gap and end - first_gap > limit
                )
                if too_far or covered & set(range(start, end)):
                    continue
                pairs = list(self.pairs.get(tuple(words[start:end]), {}).values())
                if not pairs and end == start + 1:
                    pairs = [Pair((words[start],), unknown=True)]
                now_covered = covered | set(range(start, end))
                for rest in (
                    self.derivations(words, limit, longest, now_covered, end) if pairs else ()
                ):
                    yield from ([(start, end, pair), *rest] for pair in pairs)

    def features(self, derivation):
        target = [word for *_, pair in derivation for word in pair.target]
        reordering, jumps = [0.0] * 6, 0
        last_start, last_end, last_pair = -1, 0, None
        for start, end, pair in derivation:
            orientation = 0 if start == last_end else 1 if end == last_start else 2
            reordering[orientation] += math.log(pair.reordering[orientation])
            if last_pair:
                reordering[3 + orientation] += math.log(last_pair.reordering[3 + orientation])
            jumps += abs(start - last_end)
            last_start, last_end, last_pair = start, end, pair
        pairs = [pair for *_, pair in derivation]
        return {
            "LexicalReordering0": reordering,
            "Distortion0": [-jumps],
            **{
                f"LM{number}": [math.log(10) * lm_oracles.score(ngrams, order, " ".join(target))]
                for number, (ngrams, order) in enumerate(self.lms)
            },
            "WordPenalty0": [-len(target)],
            "PhrasePenalty0": [len(pairs)],
            "TranslationModel0": [
                sum(math.log(pair.scores[i]) for pair in pairs) for i in range(4)
            ],
            "UnknownWordPenalty0": [-100 * sum(pair.unknown for pair in pairs)],
        }

    def score(self, features):
        return sum(
            weight * value
            for name, values in features.items()
            for weight, value in zip(self.weights[name], values, strict=True)
        )
