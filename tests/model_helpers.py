"""A Moses system small enough to read."""

import warnings

from fastsmt.lm import LanguageModel

PHRASES = """\
la ||| the ||| 0.5 0.4 0.9 0.8 ||| 0-0 ||| 4 4 3
maison ||| home ||| 0.3 0.2 0.2 0.1 ||| 0-0 ||| 2 5 1
maison ||| house ||| 0.8 0.7 0.8 0.6 ||| 0-0 ||| 5 5 4
bleue ||| blue ||| 0.6 0.5 0.9 0.9 ||| 0-0 ||| 3 2 2
la maison ||| the house ||| 0.7 0.3 0.6 0.4 ||| 0-0 1-1 ||| 2 2 2
"""
TARGET = ["the blue house", "the blue house", "the house", "the home", "a blue home the house"]
INI = """\
[input-factors]
0
[mapping]
0 T 0
[distortion-limit]
6
[feature]
UnknownWordPenalty
WordPenalty
PhrasePenalty
PhraseDictionaryMemory name=TranslationModel0 num-features=4 path=phrases input-factor=0 \
output-factor=0
LexicalReordering num-features=6 type=wbe-msd-bidirectional-fe-allff path=reordering \
input-factor=0 output-factor=0
Distortion
KENLM name=LM0 factor=0 path=lm.arpa order=3
[weight]
WordPenalty0= -1
PhrasePenalty0= 0.25
TranslationModel0= 0.2 0.1 0.3 0.15
LexicalReordering0= 0.01 0.02 0.03 0.04 0.05 0.06
Distortion0= 0.07
LM0= 0.9
"""
OLD_INI = """\
# the older form
[input-factors]
0
[mapping]
T 0
[ttable-file]
0 0 0 5 five
[generation-file]
[lmodel-file]
1 0 3 lm.arpa
[ttable-limit]
20
0
[distortion-file]
0-0 msd-bidirectional-fe 6 reordering
[weight-d]
0.07
0.01
0.02
0.03
0.04
0.05
0.06
[weight-l]
0.9
[weight-t]
0.2
0.1
0.3
0.15
0.25  # the phrase penalty
[weight-w]
-1
[distortion-limit]
6
"""
SENTENCE = "la maison bleue"


def write_system(folder, ini=INI):
    """Write the system's files, and return the path of its moses.ini."""
    folder.mkdir(exist_ok=True)
    pairs = [line.split(" ||| ")[:2] for line in PHRASES.splitlines()]
    (folder / "phrases").write_text(PHRASES)
    (folder / "reordering").write_text(
        "".join(f"{source} ||| {target} ||| 0.5 0.3 0.2 0.6 0.3 0.1\n" for source, target in pairs)
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # too little text to estimate discounts
        LanguageModel.train(TARGET, order=3).save(folder / "lm.arpa")
    (folder / "moses.ini").write_text(ini)
    return folder / "moses.ini"
