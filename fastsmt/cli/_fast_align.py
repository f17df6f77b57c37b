"""Link words in one direction, with fast_align's flags, output and parameter files.

files:
  -i, --input FILE                      lines of source ||| target; - for standard input
  -p, --conditional_probabilities FILE  write the translation table
  -t, --beam_threshold X                write less of it as X nears 0 (default: -4)
  -f, --force_align FILE                do not train: link each line at once, by this table
  -s                                    end each line with ||| and its log probability
  --encoding NAME                       of the corpus (default: UTF-8)

model:
  -r, --reverse                         link each source word, not each target word
  -d, --favor_diagonal                  prefer links near the diagonal (advised)
  -o, --optimize_tension                learn how strongly (advised)
  -v, --variational_bayes               use a sparse prior on translations (advised)
  -a, --alpha X                         that prior's concentration (default: 0.01)
  -T, --diagonal_tension X              the tension to start from; implies -d (default: 4)
  -q, --p0 X                            with -d, the probability of no link (default: 0.08)
  -N, --no_null_word                    link every word
  -I, --iterations N                    passes, of which the last only links (default: 5)
  -m, --mean_srclen_multiplier X        with -f, the expected ratio of lengths (default: 1)
  -b, --thread_buffer_size N            has no effect

example:
  fastsmt fast_align -i corpus.fr-en -d -o -v > forward.links
"""

from fastsmt.cli._parser import UsageError
from fastsmt.compat._api import read_fast_align_options, run_fast_align


def run(words: list[str]) -> None:
    options = read_fast_align_options(words)
    if "i" not in options:
        raise UsageError("name the corpus with -i")
    run_fast_align(options)
