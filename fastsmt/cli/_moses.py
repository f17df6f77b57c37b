"""Run a phrase-based Moses system, with Moses's flags and output.

A flag takes one dash or two, and overrides the section of moses.ini that has its long name.

files:
  -config, -f INI                  the system
  -input-file, -i FILE             tokenised text (default: standard input)
  -encoding NAME                   of the text and the system's files (default: UTF-8)
  -xml-input, -xi MODE             what to do with markup in the input

model:
  -weight-overwrite 'LM0= 0.5'     new weights for these features; x keeps one
  -show-weights                    print the weights and stop
  -distortion-limit, -dl N         the longest jump; 0 is monotone and -1 the widest
  -early-distortion-cost, -edc     pay for a jump back as soon as it is certain
  -max-phrase-length N             the longest source phrase (default: 20)
  -drop-unknown, -du               leave out unknown words, but for those with digits

search:
  -search-algorithm 0|1            whether the stack size or the pop limit sets the beam
  -stack, -s N                     the stack size (default: 200)
  -cube-pruning-pop-limit, -cbp N  the pop limit (default: 1000)
  -beam-threshold, -b RATIO        drop hypotheses this much less likely than a stack's best
  -threads, -th N|all              threads to use (default: 1)

output:
  -n-best-list FILE N [distinct]   with - as FILE, it replaces the translations
  -report-segmentation, -t         |first-last| source words after each phrase
  -mark-unknown, -mu               UNK before each unknown word
  -unknown-word-prefix TEXT        with -mark-unknown, this in place of UNK
  -unknown-word-suffix TEXT        and this after the word
  -print-id                        the line's number before each translation
  -start-translation-id N          the first line's number (default: 0)
  -output-hypo-score               the model score before each translation
  -print-alignment-info            word links after each translation
  -print-alignment-info-in-n-best  word links after each hypothesis
  -include-segmentation-in-n-best  source and target spans after each hypothesis
  -labeled-n-best-list false       no feature names in the n-best list
  -alignment-output-file FILE      word links, a line for each translation
  -verbose, -v N                   0 for no progress or warnings

example:
  fastsmt moses -f moses.ini -threads all -n-best-list test.nbest 100 < test.fr > test.out
"""

from fastsmt.cli._parser import UsageError
from fastsmt.compat._api import read_flags, run_moses


def run(words: list[str]) -> None:
    flags = read_flags(words)
    if len(flags.get("config", ())) != 1:
        raise UsageError("name one moses.ini with -f")
    encoding = flags.pop("encoding")[0].text if "encoding" in flags else None
    run_moses(flags.pop("config")[0].text, flags, encoding)
