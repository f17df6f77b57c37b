"""Train on 1,000 Multi30k pairs and learn the next 4,000; compare with training on all 5,000.

The pairs go into a model that was saved and loaded, as a user's corrections do.
"""

import statistics
import tempfile
import time
from pathlib import Path

import fastsmt
from common import prepare_corpus, print_table, verdict

FIRST, ALL = 1000, 5000
LEAST_RECOVERED = 0.7
MOST_SECONDS_A_PAIR = 0.005


def main(work: Path) -> None:
    corpus = prepare_corpus("multi30k", work)
    sources, targets, tests = (
        path.read_text("utf-8").split("\n")[:-1] for path in (*corpus.train, corpus.test[0])
    )

    def bleu(model: fastsmt.Model) -> float:
        return fastsmt.score(model.translate_batch(tests), corpus.test[1]).score

    retrained = bleu(fastsmt.train(sources[:ALL], targets[:ALL], dev=corpus.dev))
    fastsmt.train(sources[:FIRST], targets[:FIRST], dev=corpus.dev).save(work / "model")
    model = fastsmt.load(work / "model")
    before, seconds = bleu(model), []
    for pair in zip(sources[FIRST:ALL], targets[FIRST:ALL], strict=True):
        started = time.perf_counter()
        model.learn(*pair)
        seconds.append(time.perf_counter() - started)
    started = time.perf_counter()
    model.translate(tests[0])
    next_translation = time.perf_counter() - started
    after = bleu(model)
    recovered, slowest = (after - before) / (retrained - before), max(seconds)
    print_table(
        ["measure", "result", "target"],
        [
            [
                "BLEU: trained, learned, retrained",
                f"{before:.2f}, {after:.2f}, {retrained:.2f}",
                "",
            ],
            ["share of the gain", f"{recovered:.0%}", verdict(recovered >= LEAST_RECOVERED)],
            ["one pair, the first", f"{1000 * seconds[0]:.1f} ms", ""],
            ["one pair, median", f"{1000 * statistics.median(seconds):.1f} ms", ""],
            [
                "one pair, slowest",
                f"{1000 * slowest:.1f} ms",
                verdict(slowest <= MOST_SECONDS_A_PAIR),
            ],
            ["the next translation", f"{1000 * next_translation:.0f} ms", ""],
        ],
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
