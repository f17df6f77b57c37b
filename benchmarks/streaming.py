"""Peak memory of the streaming commands over a million lines, and of 100,000 calls of the API.

Every line has a word that no line before it had. Give `commands` or `calls` to run only that half.
"""

import resource
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from common import FASTSMT, print_table, timed, verdict

FEW_LINES, MANY_LINES = 100_000, 1_000_000
WARM_CALLS, CALLS = 10_000, 100_000
MOST_GROWTH_A_COMMAND, MOST_GROWTH_A_CALL = 20, 2  # megabytes


def in_new_process(function: Callable[..., object], *arguments: object) -> object:
    """A child's peak starts from its parent's, so the parent stays small."""
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        return executor.submit(function, *arguments).result()


def prepare(work: Path) -> None:
    import fastsmt
    from fastsmt.alignment import Aligner
    from fastsmt.cli._demo import PHRASEBOOK
    from fastsmt.lm import LanguageModel

    warnings.simplefilter("ignore")
    pairs = PHRASEBOOK / "train.tsv"
    fastsmt.train(pairs, tune=False).save(work / "model")
    Aligner.train(pairs).save(work / "aligner")
    LanguageModel.train(pairs, order=3).save(work / "lm")


def measure_commands(work: Path) -> Iterator[list[object]]:
    for count in FEW_LINES, MANY_LINES:
        with open(work / f"{count}.txt", "w", encoding="utf-8") as file:
            file.writelines(f"le chat mot{number}\n" for number in range(count))
    commands = {
        "translate": lambda text: ["translate", work / "model", text],
        "align --load": lambda text: ["align", text, text, "--load", work / "aligner"],
        "lm score": lambda text: ["lm", "score", work / "lm", text],
    }
    for name, words in commands.items():
        few, many = (
            timed([*FASTSMT, *words(work / f"{count}.txt")]).peak_megabytes
            for count in (FEW_LINES, MANY_LINES)
        )
        yield [name, f"{few:.0f}", f"{many:.0f}", verdict(many - few < MOST_GROWTH_A_COMMAND)]


def api_calls(work: Path) -> dict[str, Callable[[str], object]]:
    import fastsmt
    from fastsmt.alignment import Aligner
    from fastsmt.compat import kenlm, nltk, sacrebleu
    from fastsmt.lm import LanguageModel
    from fastsmt.metrics import sentence_scores

    model, aligner = fastsmt.load(work / "model"), Aligner.load(work / "aligner")
    lm, ken = LanguageModel.load(work / "lm"), kenlm.Model(str(work / "lm"))
    return {
        "translate": model.translate,
        "nbest": lambda text: model.nbest(text, 2),
        "score": lambda text: fastsmt.score([text], ["le chat"], threads=1),
        "sentence_scores": lambda text: sentence_scores([text], [text], metric="chrf", threads=1),
        "LanguageModel.score": lm.score,
        "Aligner.align": lambda text: aligner.align([text], ["the cat"], threads=1),
        "tokenize, detokenize": lambda text: model.target_tokenizer.detokenize(
            model.source_tokenizer.tokenize(text)
        ),
        "compat.kenlm": lambda text: (ken.score(text), list(ken.full_scores(text))),
        "compat.nltk": lambda text: nltk.sentence_bleu([text.split()], text.split(), (0.5, 0.5)),
        "compat.sacrebleu": lambda text: sacrebleu.sentence_bleu(text, ["le chat"]),
    }


def call_names(work: Path) -> list[str]:
    return list(api_calls(work))


def measure_call(work: Path, name: str) -> list[object]:
    call, peaks = api_calls(work)[name], []
    for numbers in range(WARM_CALLS), range(WARM_CALLS, CALLS):
        for number in numbers:
            call(f"le chat mot{number}")
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        peaks.append(peak / (1 << 20 if sys.platform == "darwin" else 1 << 10))
    few, many = peaks
    return [name, f"{few:.1f}", f"{many:.1f}", verdict(many - few < MOST_GROWTH_A_CALL)]


def main() -> None:
    halves = sys.argv[1:] or ["commands", "calls"]
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        in_new_process(prepare, work)
        if "commands" in halves:
            header = ["command", f"MB at {FEW_LINES:,} lines", f"at {MANY_LINES:,}", "flat"]
            print_table(header, measure_commands(work))
        if "calls" in halves:
            names = in_new_process(call_names, work)
            print_table(
                ["call", f"MB at {WARM_CALLS:,} calls", f"at {CALLS:,}", "flat"],
                (in_new_process(measure_call, work, name) for name in names),
            )


if __name__ == "__main__":
    main()
