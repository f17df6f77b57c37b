"""Runs Moses's standard recipe with its fastest parts, and times each stage."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from common import THREADS, Corpus

_SEARCH = f"-search-algorithm 1 -cube-pruning-pop-limit 1000 -threads {THREADS}"

# mert-moses.pl insists on the last three, though it does not run them.
_PROGRAMS = """lmplz build_binary extract score consolidate lexical-reordering-score moses2 mert
    processLexicalTableMin addLexROtoPT CreateProbingPT extractor pro kbmira evaluator"""

# Each is a bash script. $F and $E are the languages, and $B and $S Moses's bin/ and scripts/.
_STAGES = {
    "text": """
        prepare() {
          for part in train dev test; do
            "$S/tokenizer/normalize-punctuation.perl" -l $1 < raw.$part.$1 |
              "$S/tokenizer/tokenizer.perl" -q -l $1 > tokens.$part.$1
          done
          "$S/recaser/train-truecaser.perl" --model case.$1 --corpus tokens.train.$1
          for part in train dev test; do
            "$S/recaser/truecase.perl" --model case.$1 < tokens.$part.$1 > $part.$1
          done
        }
        prepare $F & prepare $E; wait $!
        mv train.$F all.$F; mv train.$E all.$E
        "$S/training/clean-corpus-n.perl" all $F $E train 1 80
    """,
    "word links": r"""
        paste train.$F train.$E | sed 's/\t/ ||| /' > pairs
        "$A/fast_align" -i pairs -d -o -v > forward
        "$A/fast_align" -i pairs -d -o -v -r > reverse
        "$A/atools" -i forward -j reverse -c grow-diag-final-and > links.both
    """,
    "language model": """
        "$B/lmplz" -o 5 -S 2G -T . --discount_fallback < train.$E > lm.arpa
        "$B/build_binary" lm.arpa lm.bin
    """,
    "phrase table": f"""
        mkdir model
        "$S/training/train-model.perl" -first-step 4 -root-dir $PWD -corpus $PWD/train -f $F -e $E \
          -alignment-file $PWD/links -alignment both -reordering msd-bidirectional-fe \
          -lm 0:5:$PWD/lm.bin:8 -cores {THREADS} -parallel -sort-buffer-size 2G
    """,
    "binary tables": f"""
        cat dev.$F test.$F > wanted
        "$S/training/filter-model-given-input.pl" filtered model/moses.ini wanted
        "$B/processLexicalTableMin" -in filtered/reordering-table.*-fe* -out reordering -T . \
          -threads {THREADS}
        "$B/addLexROtoPT" filtered/phrase-table.*.gz reordering.minlexr | gzip -1 > joined.gz
        "$B/CreateProbingPT" --num-scores 4 --num-lex-scores 6 --log-prob --input-pt joined.gz \
          --output-dir probing
    """,
    "tuning": f"""
        "$S/training/mert-moses.pl" $PWD/dev.$F $PWD/dev.$E "$B/moses2" start.ini --mertdir "$B" \
          --working-dir $PWD/tuning --no-filter-phrase-table --threads {THREADS} --return-best-dev \
          --decoder-flags '{_SEARCH}'
    """,
}
_TRANSLATE = f'"$B/moses2" -f tuning/moses.ini {_SEARCH} < test.$F'
_FINISH = ' | "$S/recaser/detruecase.perl" | "$S/tokenizer/detokenizer.perl" -q -l $E'


class Trained(NamedTuple):
    seconds: dict[str, float]  # by stage
    translations: Path | None  # of the test set; None if it was stopped


def missing_programs(moses: Path, fast_align: Path) -> list[str]:
    """Those that the recipe would otherwise miss only after many minutes."""
    paths = [moses / "bin" / name for name in _PROGRAMS.split()]
    paths += [fast_align / "fast_align", fast_align / "atools"]
    return [str(path) for path in paths if not os.access(path, os.X_OK)]


def train(
    moses: Path, fast_align: Path, corpus: Corpus, work: Path, limit: float | None
) -> Trained:
    """Train in the new folder `work`, but stop after `limit` seconds.

    `moses` has bin/ and scripts/, and `fast_align` has fast_align and atools.
    """
    work.mkdir()
    for part in ("train", "dev", "test"):
        for path in getattr(corpus, part):
            shutil.copyfile(path, work / f"{'' if corpus.tokenized else 'raw.'}{part}{path.suffix}")
    source, target = (path.suffix[1:] for path in corpus.train)
    folders = {"A": fast_align, "B": moses / "bin", "S": moses / "scripts"}
    names = {"F": source, "E": target} | {name: str(path) for name, path in folders.items()}
    seconds: dict[str, float] = {}
    for stage, script in _STAGES.items():
        if stage == "text" and corpus.tokenized:
            continue
        if stage == "tuning":
            text = (work / "model" / "moses.ini").read_text()
            (work / "start.ini").write_text(with_binary_tables(text, work / "probing"))
        left = None if limit is None else limit - sum(seconds.values())
        started = time.perf_counter()
        finished = _run(script, names, work, left)
        seconds[stage] = time.perf_counter() - started
        if not finished:
            return Trained(seconds, None)
    _run(f"{_TRANSLATE}{'' if corpus.tokenized else _FINISH} > test.out", names, work, None)
    return Trained(seconds, work / "test.out")


def with_binary_tables(ini: str, probing: Path) -> str:
    """A moses.ini that takes phrases and their reordering scores from CreateProbingPT's folder."""
    ini = re.sub(r"PhraseDictionaryMemory (.*)path=\S+", rf"ProbingPT \1path={probing}", ini)
    return re.sub(r"(LexicalReordering .*)path=\S+", r"\1property-index=0", ini)


def _run(script: str, names: dict[str, str], work: Path, seconds: float | None) -> bool:
    """Whether the script ended in time. Nothing that it started outlives it."""
    with open(work / "log", "wb") as log:
        process = subprocess.Popen(
            ["bash", "-e", "-o", "pipefail", "-c", script],
            cwd=work,
            env=os.environ | names | {"OMP_NUM_THREADS": str(THREADS)},
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    try:
        if process.wait(seconds):
            sys.exit(f"Moses failed:\n{(work / 'log').read_text(errors='replace')[-2000:]}")
    except subprocess.TimeoutExpired:
        return False
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    return True
