"""NLTK's decoder interface, over our decoder."""

import math
import warnings
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from _fastsmt.support.errors import ArgumentTypeError, InputError, InputWarning
from _fastsmt.text.escaping import escape_lines
from _fastsmt.text.lines import Lines
from fastsmt import phrases
from fastsmt._support._api import check_integer, check_number
from fastsmt.compat.nltk._phrases import Phrase, PhraseTable
from fastsmt.decoding import Decoder
from fastsmt.lm import LanguageModel
from fastsmt.phrases._api import MAX_PHRASE_LENGTH

_LEAST_DISTORTION_FACTOR = 1e-9  # stands for 0, as in NLTK
_WIDEST_SCORE = 1e4  # the search adds up in single precision
_WORD_COST = 20  # more than a language model charges for most words
_SEARCH_STEPS = (
    "compute_future_scores",
    "distortion_score",
    "expansion_score",
    "future_score",
    "valid_phrases",
)


class _Option(NamedTuple):
    span: range
    target: Phrase
    log_prob: float


class StackDecoder:
    """Translates lists of words with a `PhraseTable` and a `fastsmt.lm.LanguageModel`.

    Attributes:
        word_penalty: Taken from the log score for each target word.
        distortion_factor: From 0 to 1. The probability is multiplied by it for each word jumped.
        stack_size: The most hypotheses in a stack.
        beam_threshold: From 0 to 1. A hypothesis needs this share of the best one's probability.
    """

    def __init__(self, phrase_table: PhraseTable, language_model: LanguageModel) -> None:
        for name in _SEARCH_STEPS:
            if hasattr(self, name):
                raise ArgumentTypeError(f"{name} cannot be overridden: the search is compiled")
        self.phrase_table = phrase_table
        self.language_model = _check_language_model(language_model)
        self.word_penalty = 0.0
        self.distortion_factor = 0.5
        self.stack_size = 100
        self.beam_threshold = 0.0

    def translate(self, src_sentence: Iterable[str]) -> list[str]:
        """The best translation; or none, with a warning, if the phrases cannot cover the words."""
        sentence = tuple(src_sentence)
        if not sentence:
            return []
        options = self._options(sentence)
        if _can_cover(options, len(sentence)):
            [best] = self._decoder(options).nbest(_numerals(range(len(sentence))), 1)
            if not any(best.features["UnknownWordPenalty0"]):
                return [word for word in best.text.split(" ") if word]
        # The first sentence is NLTK's, so that existing warning filters match.
        message = "Unable to translate all words. The table's phrases do not cover the sentence"
        warnings.warn(message, InputWarning, stacklevel=2)
        return []

    def find_all_src_phrases(self, src_sentence: Phrase) -> list[list[int]]:
        """For each position, the ends of the table's phrases that start there, in order."""
        length, table = len(src_sentence), self.phrase_table
        return [
            [end for end in range(start + 1, length + 1) if src_sentence[start:end] in table]
            for start in range(length)
        ]

    def _options(self, sentence: Phrase) -> list[_Option]:
        return [
            _Option(
                range(start, end),
                entry.trg_phrase,
                check_number("log_prob", entry.log_prob, -_WIDEST_SCORE, _WIDEST_SCORE),
            )
            for start, ends in enumerate(self.find_all_src_phrases(sentence))
            for end in ends
            for entry in self.phrase_table.translations_for(sentence[start:end])
        ]

    def _decoder(self, options: Sequence[_Option]) -> Decoder:
        """A decoder for one sentence, since the table and the settings may change at any time."""
        factor = check_number("distortion_factor", self.distortion_factor, 0, 1)
        share = check_number("beam_threshold", self.beam_threshold, 0, 1)
        penalty = check_number("word_penalty", self.word_penalty, -_WIDEST_SCORE, _WIDEST_SCORE)
        jump_cost = -math.log(factor or _LEAST_DISTORTION_FACTOR)
        # Our tables put a floor under log scores, so they are scaled down and weighted back up.
        scale = max(1, *(abs(option.log_prob) for option in options))
        return Decoder(
            phrases.PhraseTable.read([_line(option, scale) for option in options], threads=1),
            _check_language_model(self.language_model),
            weights={
                "TranslationModel0": scale,
                "LM0": 1,
                "Distortion0": jump_cost,
                "WordPenalty0": penalty,
                "PhrasePenalty0": 0,
                # NLTK never copies a word, so that costs as much as 100 of the worst phrases.
                "UnknownWordPenalty0": scale + abs(penalty) + jump_cost + _WORD_COST,
            },
            table_limit=0,
            beam=check_integer("stack_size", self.stack_size, 1),
            threshold=-math.log(share) if share else math.inf,
            distortion_limit=-1,
        )


def _check_language_model(model: object) -> LanguageModel:
    if not isinstance(model, LanguageModel):
        raise ArgumentTypeError(
            f"language_model must be a fastsmt.lm.LanguageModel, not a {type(model).__name__}: "
            "the compiled search cannot call Python. Use LanguageModel.train or LanguageModel.load"
        )
    return model


def _can_cover(options: Sequence[_Option], length: int) -> bool:
    """Whether some of the options, which are ordered by start, cover each word once."""
    reached = {0}
    for option in options:
        if option.span.start in reached:
            reached.add(option.span.stop)
    return length in reached


def _numerals(positions: range) -> str:
    """Positions stand for the source words, which therefore need no escaping."""
    return " ".join(map(str, positions))


def _line(option: _Option, scale: float) -> str:
    """The option in Moses's text form."""
    span, target, log_prob = option
    if max(len(span), len(target)) > MAX_PHRASE_LENGTH:
        raise InputError(f"the pair for {target} has over {MAX_PHRASE_LENGTH} words; remove it")
    for word in target:
        if not isinstance(word, str) or not word or set(word) & set(" \t\r\n"):
            raise InputError(f"trg_phrase has {word!r}; words must be strings without spaces")
    [words] = escape_lines(Lines.from_strings([" ".join(target)]))
    return f"{_numerals(span)} ||| {words} ||| {math.exp(log_prob / scale)}"
