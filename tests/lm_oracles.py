"""Slow, obvious n-gram models. A model is a dict from n-gram to (log10 probability, back-off)."""

import math
from collections import Counter, defaultdict

WORD_MASK, EXTENDS_LEFT, EXTENDS_RIGHT, FILLER = 0x0FFFFFFF, 1 << 28, 1 << 29, 1 << 30


def random_sentences(random, count, words="abcdefghijklmnopqrstuvwxyz", longest=14):
    weights = [1 / rank**2 for rank in range(1, len(words) + 1)]
    return [
        " ".join(random.choices(words, weights, k=random.randint(0, longest))) for _ in range(count)
    ]


def parse_arpa(text):
    rows = (line.split("\t") for line in text.split("\n") if "\t" in line)
    return {tuple(row[1].split(" ")): (float(row[0]), float([*row, 0][2])) for row in rows}


def format_arpa(model, order):
    sections = [[ngram for ngram in model if len(ngram) == n] for n in range(1, order + 1)]
    lines = ["\\data\\", *(f"ngram {n}={len(ngrams)}" for n, ngrams in enumerate(sections, 1))]
    for n, ngrams in enumerate(sections, 1):
        lines += ["", f"\\{n}-grams:"]
        lines += [f"{model[ngram][0]}\t{' '.join(ngram)}\t{model[ngram][1]}" for ngram in ngrams]
    return "\n".join([*lines, "", "\\end\\", ""])


def back_off(model, ngram):
    if ngram in model:
        return model[ngram][0]
    return model.get(ngram[:-1], (0, 0))[1] + back_off(model, ngram[1:])


def score(model, order, sentence):
    words = ("<s>", *(word if (word,) in model else "<unk>" for word in sentence.split()), "</s>")
    ends = range(2, len(words) + 1)
    return sum(back_off(model, words[max(0, end - order) : end]) for end in ends)


def discounts_of(counts):
    seen = Counter(counts)
    if seen[1] and seen[2] and seen[3]:
        ratio = seen[1] / (seen[1] + 2 * seen[2])
        discounts = [k - (k + 1) * ratio * seen[k + 1] / seen[k] for k in (1, 2, 3)]
        if min(discounts) > 0:
            return [0, *discounts]
    return [0, 0.5, 1, 1.5]


def kneser_ney(sentences, order):
    plain = Counter()
    for sentence in sentences:
        words = ("<s>", *sentence.split(), "</s>")
        for n in range(1, order + 1):
            plain.update(words[start : start + n] for start in range(len(words) - n + 1))
    preceded = Counter(ngram[1:] for ngram in plain)
    counts = {ngram: preceded[ngram] or count for ngram, count in plain.items()}
    counts[("<s>",)] = counts[("<unk>",)] = 0
    probabilities = {(): 1 / (sum(len(ngram) == 1 for ngram in counts) - 1)}
    backoffs = {}
    for n in range(1, order + 1):
        discounts = discounts_of(count for ngram, count in counts.items() if len(ngram) == n)
        contexts = defaultdict(dict)
        for ngram, count in counts.items():
            if len(ngram) == n:
                contexts[ngram[:-1]][ngram] = count - discounts[min(count, 3)]
        for context, kept in contexts.items():
            total = sum(counts[ngram] for ngram in kept)
            backoffs[context] = 1 - sum(kept.values()) / total
            for ngram, count in kept.items():
                probabilities[ngram] = count / total + backoffs[context] * probabilities[ngram[1:]]
    probabilities[("<s>",)] = 1e-99
    return {
        ngram: (math.log10(probabilities[ngram]), math.log10(backoffs.get(ngram, 1)))
        for ngram in counts
    }


def table_flags(table):
    """Each n-gram stored in a compiled table, with its flags."""
    spellings = [*table.vocabulary, "<unk>", "<s>", "</s>"]
    flags, lower = {}, {0: ()}
    for entries in table.entries:
        ngrams = {}
        for slot, (suffix, word) in enumerate(entries[:, :2].tolist()):
            if word != WORD_MASK:
                ngrams[slot] = (spellings[word & WORD_MASK], *lower[suffix])
                flags[ngrams[slot]] = word & ~WORD_MASK
        lower = ngrams
    return flags


def expected_flags(model):
    """What `table_flags` should give for a table of `model`."""
    parts = {
        ngram[start:stop]
        for ngram in model
        for stop in range(len(ngram) + 1)
        for start in range(stop)
    }
    suffixes, prefixes = {part[1:] for part in parts}, {part[:-1] for part in parts}
    return {
        part: EXTENDS_LEFT * (part in suffixes)
        | EXTENDS_RIGHT * (part in prefixes or model.get(part, (0, 0))[1] != 0)
        | FILLER * (part not in model)
        for part in parts
    }
