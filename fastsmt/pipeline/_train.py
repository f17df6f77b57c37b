"""Training from end to end."""

import dataclasses
import time
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

from _fastsmt.support.errors import InputWarning
from fastsmt._support._api import (
    Cluster,
    PathLike,
    ProgressChoice,
    Workspace,
    check_flag,
    check_memory,
    check_seed,
    check_threads,
    connect,
    format_size,
    showing_progress,
    working_in,
)
from fastsmt.lm import LanguageModel
from fastsmt.model import Model, load
from fastsmt.model._api import Recipe
from fastsmt.phrases import PhraseTable
from fastsmt.pipeline._checkpoints import Checkpoints
from fastsmt.pipeline._extras import ExtraSources
from fastsmt.pipeline._fingerprint import fingerprint
from fastsmt.pipeline._rare_words import choose_features
from fastsmt.pipeline._recipes import choose_recipe
from fastsmt.pipeline._running import Runner
from fastsmt.pipeline._stages import train_parts
from fastsmt.pipeline._text import Text, read_text
from fastsmt.pipeline._tuning import tune_by_recipe, with_tuning
from fastsmt.pipeline._word_order import choose_phrase_length
from fastsmt.text._api import Columns, PairSource, TextSource

# Peak memory, by the words of both sides: docs/scaling.md has the measurements.
_BYTES_AT_START = 300 << 20
_BYTES_A_WORD = 500  # with everything in memory
_BYTES_A_WORD_SPILLING = 55
_WORTH_SLOW_STAGES = 1.05  # times the pairs, from which they are run again after tuning


def train(
    source: PairSource,
    target: TextSource | None = None,
    *,
    output: PathLike | None = None,
    dev: PathLike | Sequence[Any] | None = None,
    mono: TextSource | Iterable[TextSource] = (),
    lm: PathLike | LanguageModel | Iterable[PathLike | LanguageModel] = (),
    extra_corpus: PathLike | Sequence[Any] = (),
    phrase_table: PathLike | PhraseTable | Iterable[PathLike | PhraseTable] = (),
    alignment: PathLike | Iterable[Iterable[tuple[int, int]]] | None = None,
    tokenizer: str | None = None,
    languages: tuple[str, str] | None = None,
    columns: Columns | None = None,
    recipe: str = "default",
    features: str | Iterable[str] = (),
    storage: str | None = None,
    table: str | None = None,
    max_phrase_length: int | None = None,
    tight: bool | None = None,
    reordering_smoothing: str | None = None,
    estimator: str | None = None,
    phrase_smoothing: str | None = None,
    prune: str | None = None,
    lm_order: int | None = None,
    distortion_limit: int | str | None = None,
    metric: str | None = None,
    keep_corpus: bool = True,
    tune: bool = True,
    seed: int = 0,
    threads: int | None = None,
    memory: int | str | None = None,
    temp_dir: PathLike | None = None,
    cluster: "Cluster | None" = None,
    encoding: str | None = None,
    progress: ProgressChoice = False,
) -> Model:
    """Learn a tuned translator from parallel text.

    `source` and `target` are paths or lists of sentences; without `target`, `source` holds the
    pairs (a table as TSV, CSV, xlsx or ods; `|||`; TMX; or a list of tuples).

    - `output`: a folder to save the model in. A run that is interrupted is then picked up, after
      its last finished stage, by the same call. Corrections that the folder has are kept.
    - `dev`: sentences to tune on, as `(source, reference, ...)` or one file of pairs. Without it,
      some training pairs are held out. `tune=False` keeps the default weights.
    - `mono` (target-language text), `lm` (a language model), `extra_corpus` (`(source, target)` or
      a file of pairs) and `phrase_table`: each, or each of a list, adds features of its own.
    - `alignment`: your own word links, as a file of `i-j` or one list of (i, j) for each pair.
    - `tokenizer`: "default", "none", "moses", "char" or "letters"; "none" if `alignment` is given.
    - `languages`: source and target codes, for the "moses" tokeniser and for TMX files.
    - `columns`: a table's source and target, as numbers from 1 or headings. They hold for `dev`
      and `extra_corpus` too, where those have the same headings or as many columns.
    - `recipe`: "default"; "best", which is slower, adds networks, and in the end learns the tuning
      pairs too; "words", for a list of spellings or pronunciations; or "moses", the classic system.
      `features` (such as "-reordering"), `max_phrase_length`, `tight`, `reordering_smoothing`,
      `phrase_smoothing`, `prune` and `lm_order` change parts of it.
    - `metric`: what to tune for, as in `fastsmt.score`. The default recipe's is "auto": BLEU, or
      "chrf+bleu" where BLEU is below 10.
    - `estimator`: of phrase probabilities: "relative-frequency" (the default), "em" or "em-plain".
    - `storage`: "compact" (the default recipe's) rounds the scores and keeps the best translations
      of each phrase, in about a ninth of the room. "exact" keeps everything.
    - `table`: "tree" (the default), or "suffix-array" to extract phrase pairs while translating.
    - `distortion_limit`: the longest jump, in words; 0 is monotone. The default recipe's is
      "auto", which chooses it and the beam from the word links and the tuning set.
    - `keep_corpus`: store the training text in the model, for `explain` to quote.
    - `memory`: the most to use, in bytes or as "4G"; by default half of what the process may have.
      What does not fit goes to `temp_dir` (by default `output`, or else the system's folder).
    - `cluster`: a Dask scheduler's address or an executor, whose workers see that folder.
    - `progress`: True shows progress bars, on a terminal. A function is called with a `Progress` as
      the work goes on, from any thread but never from two at once. If it raises, training stops.
    """
    chosen = choose_recipe(
        recipe,
        features,
        distortion_limit,
        tokenizer="none" if tokenizer is None and alignment is not None else tokenizer,
        languages=languages,
        storage=storage,
        table=table,
        max_phrase_length=max_phrase_length,
        tight=tight,
        reordering_smoothing=reordering_smoothing,
        estimator=estimator,
        phrase_smoothing=phrase_smoothing,
        prune=prune,
        lm_order=lm_order,
        metric=metric,
        keep_corpus=check_flag("keep_corpus", keep_corpus),
        tune=check_flag("tune", tune),
        seed=check_seed(seed),
    )
    extras = ExtraSources(extra_corpus, mono, lm, phrase_table)
    started = time.perf_counter()
    threads, limit = check_threads(threads), check_memory(memory)
    with (
        showing_progress(progress),
        Checkpoints(output, temp_dir) as checkpoints,
        connect(cluster, checkpoints.folder) as workers,
        working_in(Workspace(limit, checkpoints.folder, workers)) as workspace,
        Runner(checkpoints, workspace, threads) as runner,
    ):
        with runner.timing("text"):
            text = read_text(
                source, target, dev, alignment, extras, chosen, columns, encoding, threads
            )
            chosen = _suited_to(text, chosen)
            workspace.spills = _is_short_of_memory(text, limit, chosen=memory is not None)
            checkpoints.resume(lambda: fingerprint(text, chosen))
        model = _train_and_tune(text, chosen, runner)
        if output is None:
            checkpoints.leave_to(model)
        else:
            with runner.timing("saving"):
                runner.finish_writing()
                model._save(output, link_from=checkpoints.folder())
            del model  # Windows cannot clear the work folder while its files are mapped
    if output is not None:
        model = load(output)
    model._stage_seconds = runner.seconds | {"total": time.perf_counter() - started}
    return model


def _suited_to(text: Text, recipe: Recipe) -> Recipe:
    source, target, _ = text.bitext
    length, features = recipe.max_phrase_length, recipe.features
    if "max_phrase_length" in recipe.from_data:
        length = choose_phrase_length(source, target, length)
    if undecided := features & recipe.from_data:
        features -= undecided - choose_features(source, target)
    return dataclasses.replace(recipe, max_phrase_length=length, features=features)


def _train_and_tune(text: Text, recipe: Recipe, runner: Runner) -> Model:
    model = Model(train_parts(text.bitext, text, recipe, runner))
    if (tuning_set := text.tuning_set) is None:
        return model
    tuned = runner.facts("tuning", lambda: tune_by_recipe(model, tuning_set, recipe, runner))
    if (whole := text.with_held_out) is not None:
        is_little_more = len(whole.source) < _WORTH_SLOW_STAGES * len(text.bitext.source)
        earlier = model._features if is_little_more else ()
        model = Model(train_parts(whole, text, recipe, runner, earlier))
    model = with_tuning(model, tuned)
    if text.with_held_out is not None and recipe.learns_tuning_pairs:
        model._add_note("tuning", tuned["notes"] | {"then trained on": True})
    return model


def _is_short_of_memory(text: Text, limit: int, *, chosen: bool) -> bool:
    """Whether to spill. Warn if even that will not keep to a limit that the user has `chosen`."""
    words = text.count_words()
    if chosen and limit < (least := _BYTES_AT_START + _BYTES_A_WORD_SPILLING * words):
        warnings.warn(
            f"training on this text takes about {format_size(least)} of memory however much goes "
            f"to the disk, and so will pass the limit of {format_size(limit)}",
            InputWarning,
            stacklevel=3,
        )
    return limit < _BYTES_AT_START + _BYTES_A_WORD * words
