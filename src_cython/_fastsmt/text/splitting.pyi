from _fastsmt.text.casing import Respellings
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary

def split_lines(
    lines: Lines,
    apostrophes: Respellings,
    abbreviations: Vocabulary,
    chunks: Respellings,
    capitalized: bool,
    glottal: bool,
    marks_spaces: bool,
) -> Lines: ...
